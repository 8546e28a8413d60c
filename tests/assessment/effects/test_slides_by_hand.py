"""The bounds of objects in a made-up model, as losses: 1 / F − 1 / Fref.

Its slides are 10 m wide, and the mild bound takes 20 m. So a pit of 4 m counts for 0.4 and 0.2 of
its plane loss, a root plate of 5 m for 0.5 and 0.25, and a house of 10 m for 1 and 0.5.
"""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from assessment.effects import Gap
from assessment.effects.slides.bounds import Bounds
from assessment.effects.slides.reading import Loss
from assessment.effects.slides.sites import find_sites
from assessment.effects.slides.weighing import weighed
from assessment.effects.stability import Scenario, StabilitySettings, stability_effects
from tests.assessment.effects.made_up import FACTOR, NODES, Answers
from tests.assessment.effects.test_stability import house, table, tree

NAN = np.nan
GROUND = np.array([(-60.0, 0), (-23, 0), (-3, 6), (3, 6), (21, 0), (80, 0)])
MODEL = Scenario("a", "a", GROUND, 4.0, 1.0, FACTOR, 1.0, 1, GROUND[1:5, 0], 6.0)
BOUNDS = ("mild", "cautious", "plane")


def effects(*objects, ask=None, exact=False, margins=False, scenarios=(MODEL,), **settings):
    cases = table(objects)
    given = {0: scenarios}, ask or Answers(), StabilitySettings(**settings), exact, margins
    return stability_effects(cases, cases, *given)[0]


def losses(found, situation, bounds=BOUNDS):
    return 1 / found[[f"factor_{situation}_{bound}" for bound in bounds]].to_numpy() - 1 / FACTOR


def change(loss):
    return 1 / (1 / FACTOR + loss) - FACTOR


PIT, CRAWL_SPACE, NARROW = (0.008, 0.016, 0.04), (0, 0.1, 0.1), Gap.SLIDE_WIDTH
OBJECTS = [
    (tree(30, 20), (0.015, 0.03, 0.06), PIT, NARROW),
    (tree(30, 10), (0.002, 0.004, 0.01), PIT, NARROW),
    (tree(30, NAN), (0, 0.2, 0.4), (0, 0.016, 0.04), NARROW | Gap.HEIGHT),
    (tree(30, 0), (0, 0, 0), (0, 0.016, 0.04), NARROW | Gap.SMALL_PIT),
    (tree(-20, 20), (0.015, 0.03, 0.06), (0.008, 0.046, 0.07), NARROW | Gap.PHREATIC_LINE),
    (tree(-20, 0), (0, 0, 0), (0, 0.046, 0.07), NARROW | Gap.PHREATIC_LINE | Gap.SMALL_PIT),
    (house(30, 2), (0.1, 0.2, 0.2), (0.1, 0.2, 0.2), NARROW),
    (house(30, 2.5), (0.125, 0.25, 0.25), (0.125, 0.25, 0.25), NARROW),
    (house(30, 0.5), (0.025, 0.1, 0.1), (0.025, 0.1, 0.1), NARROW | Gap.CRAWL_SPACE),
    (house(30, 0), (0.01, 0.1, 0.1), CRAWL_SPACE, NARROW | Gap.CRAWL_SPACE),
    (house(30, 0, foundation="piles"), CRAWL_SPACE, CRAWL_SPACE, NARROW | Gap.CRAWL_SPACE),
    (house(30, 0, foundation=None), *[CRAWL_SPACE] * 2, NARROW | Gap.CRAWL_SPACE | Gap.FOUNDATION),
    (house(30, NAN), (0.01, 0.4, 0.4), (0, 0.4, 0.4), NARROW | Gap.CELLAR_DEPTH),
    (house(-25, 2), (0.1, 0.23, 0.23), (0.1, 0.23, 0.23), NARROW | Gap.PHREATIC_LINE),
    (house(30, 2, length=20, footprint_m2=200), (0.2, 0.2, 0.2), (0.2, 0.2, 0.2), 0),
    (house(30, 2, inner_toe=NAN), (0, NAN, NAN), (0, NAN, NAN), Gap.MODEL),
]


@pytest.mark.parametrize("how", [{}, {"exact": True, "margins": True, "thorough": True}])
def test_each_kind_of_object(how):
    objects, standing, failed, gaps = zip(*OBJECTS, strict=True)
    found = effects(*objects, **how)
    for situation, expected in (("standing", standing), ("failed", failed)):
        assert losses(found, situation) == approx(np.array(expected), nan_ok=True)
        shifts = found[[f"shift_{situation}_{bound}" for bound in BOUNDS]].to_numpy()
        assert shifts == approx(change(np.array(expected)) / 0.15, nan_ok=True)
    assert (found["gaps"] & ~int(Gap.ROUNDING)).tolist() == list(gaps)


def test_the_settings_for_a_building():
    found = effects(house(30, NAN), building_load_kpa=50, deepest_cellar_m=2.5)
    assert losses(found, "standing")[0] == approx([0.025, 0.25, 0.25])


def test_in_the_dikes_body_a_shallower_cellar_may_be_the_worst():
    ask = Answers(hole=lambda asked: 0.3 if asked.size == 3 else 0.1)
    found = effects(house(5, NAN), house(30, NAN), house(5, 2), house(30, 3.5), ask=ask)
    expected = [(0, 0.3, 0.3), (0, 0.1, 0.1), (0.05, 0.1, 0.1), (0.15, 0.3, 0.3)]
    assert losses(found, "failed") == approx(np.array(expected))


def test_an_exact_search_is_at_the_very_place_and_only_of_what_could_govern():
    ask = Answers()
    found = effects(tree(30.3, 20), house(40.5, 2), ask=ask, exact=True, margins=True)
    assert {asked[:4] for asked in ask.asked if asked.exact} == {
        ("tree", 20, 27.8, 32.8),
        ("hole", 1, 28.3, 32.3),
        ("hole", 2, 40.5, 50.5),
    }
    assert losses(found, "failed") == approx(np.array([PIT, (0.1, 0.2, 0.2)]))


def test_shared_searches_have_margins_unless_those_are_left_out():
    found = effects(tree(30, 20), house(40, 2), margins=True)
    tree_, house_ = losses(found, "standing", ["mild", "plane"])
    assert tree_ == approx([0.25 * (0.92 * 0.06 - 0.002), 0.06 * 1.098 + 0.002])
    assert house_ == approx([0.5 * (0.95 * 0.2 - 0.002), 0.2 * 1.26 + 0.016])
    assert losses(found, "failed", ["plane"])[0] == approx(0.04 * 1.092 + 0.002)


def test_a_row_is_sure_to_do_the_harm_of_its_lowest_member():
    """The first of each pair: two root plates of 5 or of 4 m, or two cellars, in 20 m.

    A row of trees keeps the margin of its line. No exact search checks it, and it could condemn.
    """
    pairs = [
        (tree(30, 22), tree(30, 20), 0.5 * (0.92 * 0.06 - 0.002)),
        (tree(30, 12), tree(30, 30), 0.4 * (0.92 * 0.01 - 0.002)),
        (house(30, 3), house(30, 2), 0.2),
        (house(30, 2), house(30, 3), 0.2),
        (house(30, 0), house(30, 0), 0.02),
        (house(30, 0), house(30, 0, foundation=None), 0.01),
    ]
    objects = [
        each | {"from_m": 500 * number + 10 * second}
        for number, pair in enumerate(pairs)
        for second, each in enumerate(pair[:2])
    ]
    found = effects(*objects)[::2]
    assert losses(found, "standing")[:, 0] == approx([mild for *_, mild in pairs])
    assert losses(found, "failed")[0, 0] == approx(0.4 * 0.04)
    assert (found["gaps"] & int(Gap.NEIGHBOURS) > 0).tolist()[2:] == [True, False, False, True]


def test_of_two_places_the_better_is_mild_and_the_worse_cautious():
    """It stands at x = 23 if measured from the crest, and at x = 1 from the toe."""
    ask = Answers(pit_line=lambda _: 0.1 + 0.001 * NODES)
    found = effects(tree(23, inner_toe=43, slope_width_m=40), tree(23), ask=ask)
    each = losses(found, "failed", [*BOUNDS, "mild_placed", "cautious_placed"])
    shares = np.array([0.2, 0.4, 1, 0.2, 0.4])
    assert each == approx(shares * np.array([[0.101, 0.123, 0.123, 0.123, 0.101], [0.123] * 5]))
    assert (found["gaps"] & int(Gap.MODEL) > 0).tolist() == [True, False]
    assert found["factor_slack_failed"].tolist() == approx([0, 0])


def test_without_weights_the_scenario_that_shifts_most_is_cautious():
    scenarios = tuple(
        replace(MODEL, probability=NAN, factor=factor, model_factor=model_factor)
        for factor, model_factor in ((FACTOR, 1.0), (1.5, 1.25))
    )
    found = effects(tree(30), scenarios=scenarios).loc[0]
    assert found["shift_failed_cautious"] == approx(change(0.016) / 0.15)
    assert found["shift_failed_mild"] >= change(0.008) / 0.15 / 1.25 - 1e-9
    assert found["factor_failed_mild"] == approx(FACTOR + change(0.008))
    assert found["factor_without"] == FACTOR and np.isnan(found["model_factor"])
    assert found["gaps"] & Gap.MODEL_PROBABILITY
    assert effects(tree(30))["model_factor"].item() == 1


@pytest.mark.parametrize(
    ("mild", "cautious", "moves"),
    [((0.01, 0.05), (0.06, 0.07), (0.01, 0.05)), ((0.01, 0.02), (0.03, 0.07), (0.03, 0.07))],
)
def test_the_slack_is_that_of_the_bound_that_could_move_most(mild, cautious, moves):
    def loss(low, high):
        return Loss(np.array([low]), np.array([high]), np.zeros((1, 7)))

    found = Bounds(loss(*mild), loss(*cautious), loss(0.1, 0.2), np.zeros(1, int))
    sites = find_sites(table([tree(30)]), {0: (MODEL,)})
    row = weighed(sites, {"failed": found}, np.array([FACTOR]))
    assert losses(row, "failed")[0] == approx([0.01, 0.07, 0.2])
    slack = change(moves[0]) - change(moves[1])
    assert row.loc[0, "factor_slack_failed"] == approx(slack)
    assert row.loc[0, "shift_slack_failed"] == approx(slack / 0.15)
    assert row.loc[0, "factor_slack_failed_mild"] == approx(change(mild[0]) - change(mild[1]))
