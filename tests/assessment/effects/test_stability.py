"""The two bounds on real models. The dike's inner crest lies at offset 3, and its toe at 21."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import norm

from assessment.effects import EFFECTS, SITUATIONS, Gap
from assessment.effects.slides.placing import place
from assessment.effects.slides.scenarios import shifts, side_by_side
from assessment.effects.slides.sources import Models, searches
from assessment.effects.stability import StabilitySettings, stability_effects
from assessment.stability.requests import BRIEFLY
from assessment.stability.situations import influence, pit
from assessment.stability.situations import tree as standing
from pipeline.inputs.geotechnics import MARK_ROLES
from pipeline.stages.answers import Store
from pipeline.stages.models import check_models, read_models
from pipeline.support.issues import Issues

TOLERANCE = 0.06  # of a search, in β: 0.01 in the factor
LINES = {"outer_toe": -23.0, "outer_crest": -3.0, "inner_crest": 3.0, "inner_toe": 21.0}
UNKNOWN = ("height_m", "crown_diameter_m", "footprint_m2", "cellar_depth_m", "retaining_height_m")
CASE = LINES | dict.fromkeys(UNKNOWN, np.nan)
CASE |= {"traject": "A", "section": 0, "mechanism": "STBI", "slope_width_m": 18, "foundation": None}
SHIFTS = [f"shift_{situation}_{b}" for situation in SITUATIONS for b in ("mild", "cautious")]
MILD, CAUTIOUS = SHIFTS[0::2], SHIFTS[1::2]


def tree(offset, height=15.0, **facts):
    where = {"offset_from": offset, "offset_to": offset, "length": 0}
    return {"object_type": "tree", "height_m": height} | where | facts


def house(offset, cellar=2.0, **facts):
    """Of 10 m square."""
    where = {"offset_from": offset, "offset_to": offset + 10, "length": 10, "footprint_m2": 100}
    known = {"cellar_depth_m": cellar, "foundation": "shallow"}
    return {"object_type": "building"} | known | where | facts


def table(objects):
    """Objects stand far apart along the dike, unless they say where."""
    rows = pd.DataFrame([CASE | {"from_m": 500.0 * n} | own for n, own in enumerate(objects)])
    return rows.assign(object=rows.index, to_m=rows["from_m"] + rows["length"])


@pytest.fixture(scope="module")
def models(shared_data):
    paths = [shared_data / f"stability/vrutils_RW029_009_38004_A_{n}.stix" for n in ("1D5b", "1D9")]
    given = [
        [(paths[0], 1.0)],
        [(paths[1], 1.0)],
        list(zip(paths, (0.7, 0.3), strict=True)),
        [(path, np.nan) for path in paths],
    ]
    unstated = dict.fromkeys((*MARK_ROLES, "model_calculation", "model_factor"), np.nan)
    sections = pd.DataFrame({"models": given, "mechanism": "STBI", "section_id": "", **unstated})
    return check_models(read_models(sections, store := Store(), False), store, Issues())


@pytest.fixture(scope="module")
def effects(models):
    def calculate(*objects, exact=False, ask=models.store.ask, **settings):
        cases = table(objects)
        given = cases, cases, models.scenarios, ask, StabilitySettings(**settings), exact
        return pd.concat(stability_effects(*given)).sort_index()

    return calculate


def has(found, gap):
    return (found["gaps"] & int(gap) > 0).tolist()


def some_trees(seed, count=40):
    rng = np.random.default_rng(seed)
    return [tree(*each) for each in rng.uniform((-25, 2), (60, 30), (count, 2))]


HOUSES = [house(offset) for offset in (-2.4, 9.7, 22.3, 35.5)]


@pytest.mark.parametrize("exact", [False, True])
def test_the_order_of_the_bounds(effects, exact):
    found = effects(*some_trees(0, 6 if exact else 60), *HOUSES, exact=exact)
    assert set(EFFECTS) - set(found.columns) == {"factor_without_highest", "factor_if_harmed"}
    for situation in SITUATIONS:
        bounds = found[[f"shift_{situation}_{b}" for b in ("mild", "cautious", "plane")]]
        assert (np.diff(bounds, prepend=0) <= 1e-9).all()
        assert (bounds.iloc[:, 1] > bounds.iloc[:, 2]).any()


def test_rounded_bounds_enclose_the_exact_ones_within_their_slack(effects):
    objects = *some_trees(0, 6), *HOUSES, tree(11.3, 24), tree(1.6, 19), tree(22.5, 12)
    rounded, exact = effects(*objects), effects(*objects, exact=True)
    brief = effects(*objects, exact=BRIEFLY)
    for situation in SITUATIONS:
        mild, cautious = (f"shift_{situation}_{bound}" for bound in ("mild", "cautious"))
        slack = f"shift_slack_{situation}"
        assert (rounded[mild] - exact[mild]).between(-0.01, rounded[f"{slack}_mild"] + 0.01).all()
        assert (exact[cautious] - rounded[cautious]).between(-0.01, rounded[slack] + 0.01).all()
        for bound in (mild, cautious):  # a brief search finds no more harm, and not much less
            assert (brief[bound] > exact[bound] - 0.01).all()
            assert brief[bound].sum() == pytest.approx(exact[bound].sum(), rel=0.1)
        assert (exact[slack] == 0).all()
    assert not any(has(exact, Gap.ROUNDING))


def test_a_new_search_agrees_with_an_exact_one(effects, models):
    exact = effects(tree(23), exact=True)
    anew = effects(tree(23), exact=True, ask=models.store.anew().ask)
    assert anew[SHIFTS].to_numpy() == approx(exact[SHIFTS].to_numpy(), abs=TOLERANCE)


@pytest.mark.parametrize(
    ("objects", "blank"),
    [
        (some_trees(1), {"height_m": np.nan}),
        (HOUSES, {"cellar_depth_m": np.nan}),
        (HOUSES, {"foundation": None}),
        ([each | {"foundation": "piles"} for each in HOUSES], {"foundation": None}),
    ],
)
def test_a_blank_only_widens_the_bounds(effects, objects, blank):
    known, unknown = effects(*objects), effects(*(each | blank for each in objects))
    assert (unknown[MILD] >= known[MILD] - 1e-9).all(axis=None)
    assert not (unknown[CAUTIOUS] > known[CAUTIOUS] + 0.01).any(axis=None)


@pytest.mark.parametrize("offset", [-6.2, -2.4, 3.1, 9.7])
def test_an_unknown_cellar_encloses_each_depth_in_the_dikes_body(effects, offset):
    found = effects(*(house(offset, depth) for depth in (np.nan, 0, 1, 2, 3, 4)))
    assert (found.loc[0, CAUTIOUS] <= found[CAUTIOUS].min() + 1e-9).all()
    assert (found.loc[0, MILD] >= found[MILD].max()).all()


def test_an_unknown_cellar_is_as_deep_as_the_setting(effects):
    for depth, settings in ((4, {}), (2, {"deepest_cellar_m": 2})):
        unknown, known = effects(house(35.5, np.nan), house(35.5, depth), **settings)[SHIFTS].values
        assert unknown[[1, 3]] == approx(known[[1, 3]])
        assert unknown[3] < known[2] < unknown[2] == 0


def test_an_unknown_height_counts_as_40_m(effects):
    unknown, known = effects(tree(1, np.nan), tree(1, 40))[SHIFTS].to_numpy()
    assert unknown[1] == known[1] < known[0] < unknown[0] == 0


def test_a_wide_crown_counts_as_a_taller_tree(effects):
    """A crown of 15 m on a tree of 15 m has the moment of the annex's tree of 17.4 m."""
    found = effects(tree(1, 15, crown_diameter_m=15), tree(1, 17.434), tree(1, 15))
    wide, tall, usual = found["shift_standing_cautious"]
    assert wide == approx(tall, rel=0.01)
    assert wide < usual


def test_a_building_weighs_on_the_crest_unless_it_stands_on_piles(effects):
    foundations = ("shallow", "piles", None)
    found = effects(*(house(-1, 0, foundation=each) for each in foundations), exact=True)
    (mild, cautious), on_piles, unknown = found[SHIFTS[:2]].to_numpy()
    assert cautious <= mild < -0.1
    assert on_piles[0] == unknown[0] == 0
    assert on_piles[1] > unknown[1] == cautious
    assert (found["shift_failed_mild"] == 0).all()


def test_a_shared_search_is_rounded_outward_and_what_is_certain_inward_too():
    stretch, certain = (np.array([22.9, 40.2]), np.array([27.1, 45.8])), np.array([True, False])
    models = Models(["a"], np.zeros(2, int))
    found = searches(models, "hole", np.array([1.25, 4]), stretch, (0, 100), False, certain)
    outer, inner = (
        [found.questions[n][1][1:4] for n in each] for each in (found.outer, found.inner)
    )
    assert outer == [(1.3, 22, 28), (4, 40, 46)]
    assert inner == [(1.2, 23, 27), (4, 40, 46)]


def test_a_shed_is_not_failed_on_whole_metres(effects):
    """Rounded outward, this one would be twice as wide."""
    shed = house(22.9, 2, offset_to=25.1, length=20, footprint_m2=44)
    rounded, exact = (effects(shed, exact=each).loc[0] for each in (False, True))
    assert rounded["shift_failed_cautious"] < exact["shift_failed_cautious"] < -0.1
    assert exact["shift_failed_mild"] < rounded["shift_failed_mild"] < -0.1


@pytest.mark.parametrize(
    ("alone", "situation", "made", "length"),
    [
        (tree(26), "failed", pit, 4),
        (tree(17, 20), "standing", lambda x: standing(x, 20), 5),
        (house(22), "standing", lambda x: pit(x + 5, 10, 2), 10),
    ],
)
def test_the_bounds_of_one_object_follow_the_rule(effects, models, alone, situation, made, length):
    """From the searches of `nwo stability`: the mild slide is 20 m wide."""
    scenario = models.scenarios[0][0]
    given, marks = models.store.calculations[scenario.id], scenario.marks
    lines = dict(zip(LINES, marks, strict=True)) | {"slope_width_m": marks[3] - marks[2]}
    found = effects(alone | lines, exact=True).loc[0]
    plane, finite = (
        influence(given.model, given.space, made(alone["offset_from"]), given.surface, each)
        for each in (np.inf, length)
    )
    share, without = length / 20, plane.without.factor
    mild = 1 / (share / plane.with_object.factor + (1 - share) / without) - without
    for bound, change in (("mild", mild), ("cautious", finite.change), ("plane", plane.change)):
        shift = found[f"shift_{situation}_{bound}"]
        assert shift == approx(change / (0.15 * 1.06), rel=0.1, abs=0.006)  # 0.001 in F
        assert shift < -0.01


def test_a_mirrored_model_gives_the_same_places(models):
    scenario = models.scenarios[0][0]
    cases = table([tree(-30), tree(10), house(22.3), tree(23, inner_toe=43, slope_width_m=40)])
    ours, mirror = (
        place(cases, each)
        for each in (scenario, replace(scenario, landward=-1, marks=-scenario.marks))
    )
    assert np.r_[ours.start, ours.end] == approx(-np.r_[mirror.end, mirror.start])
    outer_toe, _, crest, toe = scenario.marks
    assert ours.start[:3] == approx([outer_toe - 7, crest + (toe - crest) * 7 / 18, toe + 1.3])


def test_for_the_outer_slope_another_shape_is_measured_from_the_outer_crest_and_toe(models):
    scenario = replace(models.scenarios[0][0], marks=np.array([-10.0, 0, 5, 24]))
    found = place(table([tree(-18, mechanism="STBU", slope_width_m=20)]), scenario)
    assert found.middle == approx([0 - 15, -10 + 5])


def test_in_the_dikes_body_each_metre_of_an_unknown_cellar_is_tried(effects, models):
    def depths(offset):
        asked = set()
        effects(house(offset, np.nan), ask=lambda new: asked.update(new) or models.store.ask(new))
        return {request.size for _, request in asked if request.kind == "hole"}

    assert (depths(9.7), depths(35.5)) == ({1, 2, 3, 4}, {1, 4})


def test_a_taller_tree_is_never_better(effects):
    heights = [1, 4.9, 5, 5.1, 9.9, 10, 10.1, 15, 15.1, 20, 20.1, 25, 30, 35, 40]
    for offset in np.random.default_rng(2).uniform(-5, 50, 12):
        found = effects(*(tree(offset, height) for height in heights))[SHIFTS].to_numpy()
        assert (found <= np.minimum.accumulate(found) + TOLERANCE).all()


@pytest.mark.parametrize("offset", [-2.4, 9.7, 22.3])
def test_a_deeper_cellar_is_never_better(effects, offset):
    found = effects(*(house(offset, depth) for depth in (0, 1, 2, 2.5, 3)))[SHIFTS].to_numpy()
    assert (found <= np.minimum.accumulate(found) + TOLERANCE).all()


@pytest.mark.parametrize("first", [tree(18, 22), tree(23), house(22.3)])
def test_one_more_neighbour_is_never_better(effects, first):
    row = [first | {"from_m": chainage} for chainage in (0, 11, -12, 30, 21, -25)]
    found = np.array([effects(*row[:count]).loc[0, SHIFTS] for count in range(1, 7)], float)
    assert (np.diff(found, axis=0) <= 0.01).all()
    assert (found[-1] < found[0]).sum() >= 2


@pytest.mark.parametrize(
    ("first", "unlike", "situation"),
    [
        (tree(23), {"height_m": 3}, "failed"),
        (tree(18, 20), {"height_m": 8}, "standing"),
        (house(22.3), {"cellar_depth_m": 0.5}, "failed"),
        (house(-1, 0), {"foundation": None}, "standing"),
    ],
)
def test_only_a_like_neighbour_counts_in_the_mild_bound(effects, first, unlike, situation):
    beside = first | {"from_m": 10}
    alone, other, like = (
        effects(first, *more).loc[0, f"shift_{situation}_mild"]
        for more in ([], [beside | unlike], [beside])
    )
    assert other == approx(alone)
    assert like < 1.7 * alone < 0


def test_a_cellar_counts_to_its_very_depth(effects):
    found = effects(*(house(22.3, depth) for depth in (0, 0.5, 2, 2.5)))["shift_failed_mild"]
    assert (np.diff(found) < -0.01).all()


def test_a_neighbour_counts_across_a_section_border(effects):
    alone, beside = effects(tree(23)), effects(tree(23), tree(23, from_m=5, section=9))
    assert len(beside) == 1
    assert beside.loc[0, "shift_failed_mild"] < 1.8 * alone.loc[0, "shift_failed_mild"]


def test_a_long_building_or_no_width_gives_the_plane_result(effects):
    long = effects(house(22.3, length=20, footprint_m2=200), exact=True)
    for found in (long, effects(tree(23), exact=True, slide_width_m=0)):
        plane = found.loc[0, "shift_failed_plane"]
        assert plane < -0.1
        assert found.loc[0, SHIFTS[2:]].tolist() == approx([plane, plane])
        assert not any(has(found, Gap.SLIDE_WIDTH | Gap.NEIGHBOURS))


def test_a_made_up_tree_lies_between_a_single_one_and_an_unbroken_row(effects):
    found = effects(tree(23, 20), tree(23, 20, from_m=np.nan))
    assert found.loc[1, MILD].tolist() == approx(found.loc[0, MILD].tolist())
    assert found.loc[1, "shift_failed_cautious"] == approx(found.loc[0, "shift_failed_plane"])
    assert has(found, Gap.NEIGHBOURS) == [False, True]


@pytest.mark.parametrize("pair", [(tree(10, 20), tree(10, 20.1)), (tree(11.9, 25), tree(12.1, 25))])
def test_like_trees_get_like_bounds(effects, pair):
    one, other = effects(*pair)[SHIFTS].to_numpy()
    assert one[1] < -0.1
    assert one == approx(other, rel=0.12, abs=0.02)


@pytest.mark.parametrize("exact", [False, True])
def test_out_of_reach_is_exactly_nothing(effects, exact):
    blank = {"cellar_depth_m": np.nan, "foundation": None}
    found = effects(tree(-60, np.nan), house(-70, **blank), tree(200), house(200), exact=exact)
    assert (found[[*SHIFTS, "gaps"]] == 0).all(axis=None)
    assert found["doubt"].isna().all()


def test_past_an_edge_where_the_effect_lives_on_there_is_no_cautious_bound(models):
    def ask(wanted):
        """The model ends at x = 40."""
        answers = models.store.ask(wanted)
        return {key: slides[slides["position"] <= 40] for key, slides in answers.items()}

    cases = table([tree(50)])
    (found,) = stability_effects(cases, cases, models.scenarios, ask, StabilitySettings())
    assert found.loc[0, SHIFTS[2:]].tolist() == approx([0, np.nan], nan_ok=True)
    assert has(found, Gap.MODEL) == [True]
    assert "does not reach" in found.loc[0, "doubt"]


def test_a_house_past_the_edge_has_no_cautious_bound_if_it_would_do_harm_there(models):
    scenario = models.scenarios[0][0]
    short = {0: (replace(scenario, ground=scenario.ground[scenario.ground[:, 0] <= 40]),)}
    cases = table([house(50)])
    (found,) = stability_effects(cases, cases, short, models.store.ask, StabilitySettings())
    assert found.loc[0, SHIFTS[2:]].tolist() == approx([0, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("gap", "matters", "does_not"),
    [
        (Gap.HEIGHT, tree(1, np.nan), tree(1)),
        (Gap.SMALL_PIT, tree(23, 1.5), tree(-60, 1.5)),
        (Gap.CELLAR_DEPTH, house(22.3, np.nan), house(22.3)),
        (Gap.CRAWL_SPACE, house(22.3, 0), house(22.3)),
        (Gap.FOUNDATION, house(-2.4, foundation=None), house(22.3, foundation=None)),
        (Gap.PHREATIC_LINE, tree(-29.5), tree(-30.5)),  # the pit's edge is 5 m from the toe
        (Gap.MODEL, tree(10, retaining_height_m=11), tree(10, retaining_height_m=6)),
    ],
)
def test_a_gap_is_named_only_where_it_matters(effects, gap, matters, does_not):
    assert has(effects(matters, does_not), gap) == [True, False]


def test_a_sapling_may_leave_no_pit(effects):
    found = effects(tree(23, 1.5)).loc[0]
    assert found["shift_failed_cautious"] < found["shift_failed_mild"] == 0


def test_only_a_hole_below_the_outer_water_raises_the_phreatic_line(models):
    """The outer slope of this model rises from about NAP +4.5 to +10 m."""
    low_water = {0: (replace(models.scenarios[0][0], outer_water=7.0),)}
    cases = table([tree(-20), tree(-3.5), house(-25)])
    (found,) = stability_effects(cases, cases, low_water, models.store.ask, StabilitySettings())
    assert has(found, Gap.PHREATIC_LINE) == [True, False, True]
    wet = found.loc[0]
    assert found.loc[2, "shift_standing_cautious"] == approx(wet["shift_failed_cautious"])
    assert wet["shift_failed_plane"] == wet["shift_failed_cautious"] < wet["shift_failed_mild"] == 0
    assert wet["shift_standing_cautious"] == 0


def test_a_model_of_another_shape_gives_both_places(effects, models):
    """On a slope of 40 m, offset 23 is 20 m from the crest and 20 m before the toe."""
    _, _, crest, toe = marks = models.scenarios[0][0].marks
    same = dict(zip(LINES, marks, strict=True)) | {"slope_width_m": toe - crest}
    found = effects(tree(23, inner_toe=43, slope_width_m=40)).loc[0]
    either = effects(tree(crest + 20, **same), tree(toe - 20, **same))
    assert found[MILD].tolist() == approx(either[MILD].max().tolist())
    assert found[CAUTIOUS].tolist() == approx(either[CAUTIOUS].min().tolist())
    assert found["gaps"] & Gap.MODEL
    assert "differs much from the measured profile" in found["doubt"]


def test_scenarios_with_and_without_weights(effects):
    found = effects(*(house(22.3, section=section) for section in range(4)))
    beta, shift = found["beta_without"], found["shift_failed_cautious"]
    assert beta[0] == approx((found.loc[0, "factor_without"] / 1.06 - 0.41) / 0.15)
    assert beta[2] == approx(norm.isf(norm.sf(beta[:2]) @ [0.7, 0.3]))
    assert beta[2] + shift[2] == approx(norm.isf(norm.sf((beta + shift)[:2]) @ [0.7, 0.3]))
    assert (beta[3], shift[3]) == approx((beta[:2].max(), shift[:2].min()))
    assert found.loc[3, "shift_failed_mild"] >= found.loc[:2, "shift_failed_mild"].max()
    factors = found["factor_failed_cautious"]
    assert factors[2] == factors[3] == factors[:2].min()
    assert has(found, Gap.MODEL_PROBABILITY) == [False, False, False, True]


def test_unknown_weights_enclose_every_weighting(models):
    pair = [replace(models.scenarios[0][0], factor=factor) for factor in (0.8, 1.4)]
    changes = -np.random.default_rng(3).uniform(0, 0.1, (2, 50))
    both = np.indices(changes.shape)[0]
    unknown = [replace(s, probability=np.nan) for s in pair]
    mild, cautious = shifts(side_by_side(unknown)[both], changes)
    for share in (1e-9, 1e-4, 0.01, 0.5, 0.999):
        known = replace(pair[0], probability=share), replace(pair[1], probability=1 - share)
        shift, _ = shifts(side_by_side(known)[both], changes)
        assert ((cautious - 1e-9 <= shift) & (shift <= mild + 1e-9)).all()


def test_a_later_run_reads_the_same_answers_from_disk(models, shared_data, tmp_path):
    path = shared_data / "stability/vrutils_RW029_009_38004_A_1D5b.stix"
    calculation = models.store.calculations[models.scenarios[0][0].id]
    cases, found = table([house(22.3)]), []
    for store in (Store(tmp_path), Store(tmp_path, spread=lambda _, tasks: [1 / 0 for _ in tasks])):
        scenario = replace(models.scenarios[0][0], id=store.add(path, 0, calculation))
        found += stability_effects(cases, cases, {0: (scenario,)}, store.ask, StabilitySettings())
    pd.testing.assert_frame_equal(*found)
