"""From stated effects to a verdict. Unless a test says otherwise, the section has 2e-6 per year.

That is in IVv, which ends at 3.33e-5: the category stays up to r = 16.7.
"""

import numpy as np
import pytest
from scipy.stats import norm

from assessment.catalogue import load_catalogue
from assessment.effects import Gap
from assessment.route import assess
from tests.assessment.tables import PIT_ALONE, PIT_IN_GROUP, Stated, cases_of, effect, method_of

PASS, OPEN, FAIL = "sufficient", "assess_further", "insufficient"
HOUSE = {"object_type": "building", "height_m": np.nan, "footprint_m2": 80.0}
FAR = {"zone": "hinterland", "offset_m": 55.0, "offset_from": 55.0, "toe_distance_m": 35.0}
ROOTED = {"mechanism": "STPH", "zone": "hinterland", "toe_distance_m": 45.0}


def factor(shift, p_ref=2e-6):
    return norm.cdf(norm.ppf(p_ref) - shift) / p_ref


def r_of_pit(shift, p_ref=2e-6, chance=PIT_ALONE):
    return 1 + chance * (factor(shift, p_ref) - 1)


def assessed(harm, catalogue=None, explained=False, **facts):
    more = {"catalogue": load_catalogue({"entry": [catalogue]})} if catalogue else {}
    method = method_of(Stated(a=harm), explained=explained, **more)
    return assess(cases_of(a=facts), method).cases.iloc[0]


@pytest.mark.parametrize(
    ("mild", "cautious", "verdict"),
    [(-0.1, -0.5, PASS), (-0.5, -1.5, OPEN), (0.0, -3.0, OPEN), (-1.2, -1.5, FAIL)],
)
def test_the_cautious_bound_passes_and_the_mild_one_fails(mild, cautious, verdict):
    case = assessed(effect(failed=(mild, cautious)))
    assert case["verdict"] == verdict
    assert case["r_low"] == pytest.approx(r_of_pit(mild))
    assert case["r"] == case["r_high"] == pytest.approx(r_of_pit(cautious))
    assert case["r_mild"] == case["r_low"]
    if verdict == OPEN:
        assert case[["r_detailed", "detailed_method", "passes_by"]].isna().all()
    else:
        assert (case["r_detailed"], case["detailed_method"]) == (case["r_high"], "calculated")
        assert case[["waits_for"]].isna().all()


@pytest.mark.parametrize(
    ("p_ref", "shift", "ground", "words"),
    [
        (1e-9, -0.5, "requirement", "IIv"),
        (2e-6, -0.1, "risk_class", "table 2-4"),
        (2e-6, -0.5, "same_category", "IVv"),
    ],
)
def test_a_pass_says_what_it_rests_on(p_ref, shift, ground, words):
    case = assessed(effect(failed=shift), explained=True, p_ref=p_ref)
    assert (case["verdict"], case["passes_by"]) == (PASS, ground)
    assert words in case["reason"]


def test_a_calculation_may_pass_by_table_2_4_at_the_edge_of_a_category():
    case = assessed(effect(failed=-0.05), explained=True, p_ref=3.3e-5)
    assert case["p_with"] == pytest.approx(3.3e-5 * r_of_pit(-0.05, 3.3e-5))
    assert (case["category_with"], case["passes_by"]) == ("Vv", "risk_class")


@pytest.mark.parametrize(
    ("gaps", "waits_for", "words"),
    [
        (Gap.CELLAR_DEPTH | Gap.MODEL, "cellar_depth,model", "Not known: the depth of its cellar"),
        (Gap.HEIGHT | Gap.SLIDE_WIDTH, "height", "the width of the slide"),
        (Gap.SLIDE_WIDTH, "review", "the width of the slide"),
    ],
)
def test_an_open_case_says_what_it_waits_for(gaps, waits_for, words):
    case = assessed(effect(failed=(0.0, -2.0), gaps=gaps.value), explained=True)
    assert (case["verdict"], case["waits_for"]) == (OPEN, waits_for)
    assert words in case["reason"]


def test_without_a_cautious_bound_a_case_can_fail_but_not_pass():
    assert assessed(effect(failed=(0.0, np.nan)), p_ref=1e-12)["verdict"] == OPEN
    assert assessed(effect(failed=(np.nan, np.nan)))["verdict"] == OPEN
    assert assessed(effect(failed=(-1.5, np.nan)))["verdict"] == FAIL


def test_a_standing_tree_counts_also_if_it_snaps_later():
    case = assessed(effect(standing=-0.8))
    assert case["r_high"] == pytest.approx((1 - PIT_ALONE) * factor(-0.8) + PIT_ALONE)
    assert case["verdict"] == FAIL


def test_a_neighbour_makes_a_pit_likelier_but_a_standing_tree_no_safer():
    pit = assessed(effect(failed=-0.5), solitary=False)
    assert pit["r_low"] == pytest.approx(r_of_pit(-0.5, chance=PIT_IN_GROUP))
    alone, grouped = (assessed(effect(standing=-0.5), solitary=s) for s in (True, False))
    assert (grouped["r_low"], grouped["r_high"]) == (alone["r_low"], alone["r_high"])


def test_a_tree_that_may_get_neighbours_lies_between_solitary_and_grouped():
    cases = cases_of(a={"solitary": None}).astype({"solitary": object})
    case = assess(cases, method_of(Stated(a=effect(failed=-0.5)))).cases.iloc[0]
    assert case["r_low"] == pytest.approx(r_of_pit(-0.5))
    assert case["r_high"] == pytest.approx(r_of_pit(-0.5, chance=PIT_IN_GROUP))


def test_a_calculation_goes_before_the_published_entry():
    case = assessed(effect(failed=-1.5))
    assert (case["basis"], case["verdict_simple"], case["verdict"]) == ("published", PASS, FAIL)


def test_a_boards_own_entry_keeps_its_pass_with_the_bounds_beside_it():
    entry = {"object_type": "tree", "mechanism": "STBI", "zone": "inner_slope_lower"}
    entry |= {"influence": {"standing": 1, "broken": 1, "pit": 1.2}, "reason": "Sheet piles."}
    case = assessed(effect(failed=-1.5), entry, explained=True)
    assert (case["verdict"], case["passes_by"]) == (PASS, "risk_class")
    assert case["r"] == pytest.approx(1 + 0.2 * PIT_ALONE)
    assert case["r_high"] == pytest.approx(r_of_pit(-1.5))


@pytest.mark.parametrize(
    ("shift", "verdict"), [(0.0, "not_applicable"), (-0.005, "not_applicable"), (-0.02, PASS)]
)
def test_not_applicable_stands_only_while_the_calculation_finds_next_to_nothing(shift, verdict):
    assert assessed(effect(failed=shift), **FAR)["verdict"] == verdict


def test_cases_with_next_to_no_effect_beside_one_that_the_catalogue_rules_out():
    harms = {
        "open": effect(),
        "contradicted": effect(failed=-0.005, beta_without=2.0),
        "far": effect(failed=-1.5),
    }
    cases = cases_of(open={"solitary": False}, contradicted=FAR, far=FAR, estimated={})
    found = assess(cases, method_of(Stated(**harms))).cases
    assert found["verdict"].tolist() == [PASS, OPEN, FAIL, PASS]
    assert found["r_low"][2] == pytest.approx(r_of_pit(-1.5, chance=0.2875 * 0.99))
    assert found["detailed_method"].notna().tolist() == [True, False, True, False]


def test_the_slides_of_a_model_go_before_the_stated_reach():
    def beyond(offset, **more):
        place = {"offset_from": offset, "offset_to": offset, "toe_distance_m": 60.0}
        return place | {"zone": "outside", "in_reach": False} | more

    objects = {
        "near": ({}, FAIL, "inner_slope_lower"),
        "inland": (beyond(80.0), FAIL, "hinterland"),
        "outward": (beyond(-80.0), FAIL, "foreland"),
        "standing": (beyond(80.0), FAIL, "hinterland"),
        "unsure": (beyond(80.0), OPEN, "hinterland"),
        "clear": (beyond(80.0), "not_applicable", "outside"),
        "removed": (beyond(80.0, removed=True), "not_applicable", "outside"),
        "piping": (beyond(80.0, mechanism="STPH"), "not_applicable", "outside"),
        "past the end": (beyond(10.0), "not_applicable", "outside"),
        "no result": (beyond(80.0, p_ref=np.nan, category_ref="VIIv"), "not_applicable", "outside"),
    }
    harms = dict.fromkeys(objects, effect(failed=-1.5))
    harms |= {"standing": effect(-1.5), "unsure": effect(failed=(0.0, -1.5)), "clear": effect()}
    cases = cases_of(**{name: facts for name, (facts, *_) in objects.items()})
    found = assess(cases, method_of(Stated(**harms))).cases[["verdict", "zone"]]
    assert found.to_numpy().tolist() == [expected for _, *expected in objects.values()]


@pytest.mark.parametrize("shift", [(0.0, -0.1), -1.5])
def test_a_result_that_contradicts_its_data_decides_nothing(shift):
    # The section's β is 4.61.
    contradicted = assessed(effect(failed=shift, beta_without=3.55), explained=True)
    assert (contradicted["verdict"], contradicted["waits_for"]) == (OPEN, "reference")
    assert "β = 3.55" in contradicted["reason"]
    assert assessed(effect(failed=shift, beta_without=3.65))["verdict"] != OPEN


def test_an_object_without_any_effect_needs_no_reference_that_fits():
    assert assessed(effect(beta_without=2.0))["verdict"] == PASS


def test_our_estimate_for_roots_can_pass_a_house_but_not_fail_it():
    house = HOUSE | ROOTED | {"cellar_depth_m": 0.0, "foundation": "shallow"}
    case = assessed(effect(), explained=True, **house, p_ref=9e-4)
    assert (case["verdict"], case["waits_for"], case["r_low"]) == (OPEN, "review", 1)
    assert case["r_high"] == pytest.approx(0.9025 * 1.5 + 0.0975)
    assert "roots or piles" in case["reason"]
    assert assessed(effect(), **house)["verdict"] == PASS


@pytest.mark.parametrize("cellar", [3.0, np.nan])
def test_our_entry_for_a_cellar_does_not_count_beside_its_calculation(cellar):
    case = assessed(effect(), **HOUSE | ROOTED, cellar_depth_m=cellar, p_ref=3e-5)
    assert (case["risk_class"], case["verdict"]) == ("V", PASS)
    assert case["r_high"] == pytest.approx(0.9025 * 1.5 + 0.0975)


def test_an_estimate_that_hangs_on_an_unknown_cellar_waits_for_that():
    entry = {"object_type": "building", "mechanism": "STPH", "zone": "hinterland", "reason": "-"}
    entry |= {"cellar_depth_m": {"below": 1}, "influence": {"standing": 1, "collapsed": 1}}
    house = HOUSE | ROOTED | {"toe_distance_m": 5.0, "foundation": "shallow"}
    case = assessed(effect(), entry, **house, p_ref=3e-5)
    assert (case["verdict"], case["waits_for"]) == (OPEN, "cellar_depth")


def test_a_boards_own_estimate_for_roots_counts_in_both_bounds():
    entry = {"object_type": "tree", "mechanism": "STPH", "zone": "hinterland", "reason": "Seen."}
    entry |= {"influence": {"standing": 30, "broken": 30, "pit": 30}}
    case = assessed(effect(), entry, **ROOTED)
    assert case["r_low"] == case["r_high"] == pytest.approx(30 - 29 * PIT_ALONE, rel=0.1)
    assert case["verdict"] == FAIL


@pytest.mark.parametrize(
    ("category", "shift", "verdict"),
    [
        ("IIv", -0.3, PASS),  # 2.85e-8 becomes 5.4e-8
        ("IIv", -1.0, OPEN),  # 9.5e-10 becomes 6e-8, and 2.85e-8 becomes 1e-6
        ("IIv", -1.5, FAIL),
        ("IVv", -0.1, PASS),  # r = 1.16 at most
        ("IVv", -0.5, OPEN),
        ("IVv", -2.5, FAIL),
        ("Iv", -3.0, OPEN),  # it has no lower end
        ("VIv", -3.0, PASS),
    ],
)
def test_without_a_probability_a_verdict_holds_over_the_whole_class(category, shift, verdict):
    case = assessed(effect(failed=shift), p_ref=np.nan, category_ref=category)
    assert case["verdict"] == verdict
    assert verdict != OPEN or case["waits_for"] == "probability"
    assert case["r_low"] < case["r_high"]


@pytest.mark.parametrize(
    ("category", "lowest", "highest"),
    [("IIv", 9.5e-10, 2.85e-8), ("IIIv", 2.85e-8, 9.5e-8), ("IVv", 9.5e-8, 3.33e-5)],
)
def test_a_verdict_for_a_class_is_that_of_every_probability_in_it(category, lowest, highest):
    shifts = -(np.random.default_rng(1).random((30, 2)) ** 2) * [1, 3]
    references = [{"p_ref": p} for p in np.geomspace(lowest * 1.01, highest * 0.99, 24)]
    references.append({"p_ref": np.nan, "category_ref": category})
    cases = cases_of(**{str(n): facts for n, facts in enumerate(references * len(shifts))})
    harms = np.repeat(shifts, len(references), axis=0)
    calculate = Stated(**{str(n): effect(*harm) for n, harm in enumerate(harms)})
    verdicts = assess(cases, method_of(calculate, explained=False)).cases["verdict"]
    verdicts = verdicts.to_numpy().reshape(len(shifts), -1)
    assert {PASS, FAIL} <= set(verdicts[:, -1])
    for *each, of_class in verdicts:
        assert of_class == OPEN or set(each) == {of_class}


def test_only_a_stated_probability_or_category_can_fail_an_object():
    in_iiv = {"p_ref": np.nan, "category_ref": "IIv"}
    cases = cases_of(in_iv={"p_ref": 5e-10}, stated=in_iiv, judged=in_iiv | {"section": 1})
    calculate = Stated(**dict.fromkeys(cases["object_id"], effect(failed=-2.0)))
    assessed = assess(cases, method_of(calculate)).cases
    assert assessed["verdict"].tolist() == [FAIL, FAIL, OPEN]
    assert assessed["waits_for"][2] == "probability"


def test_a_class_fails_no_object_that_table_2_4_or_the_category_passes_at_one_end():
    # With the first shift r is 2.86 at the high end of IIIv. The second stays in it at the low end.
    in_iiiv = {"p_ref": np.nan, "category_ref": "IIIv"}
    shifts = {"table": -0.437, "category": -0.455, "neither": -0.5}
    calculate = Stated(**{name: effect(failed=shift) for name, shift in shifts.items()})
    cases = assess(cases_of(**dict.fromkeys(shifts, in_iiiv)), method_of(calculate)).cases
    for name, case in cases.set_index("object_id").iterrows():
        ends = [r_of_pit(shifts[name], p) for p in (9.5e-8, 2.85e-8)]
        assert [case["r_low"], case["r_high"]] == pytest.approx(ends, rel=1e-3)
    assert cases["verdict"].tolist() == [OPEN, OPEN, FAIL]


def test_a_class_contradicts_the_data_only_if_its_worst_end_does():
    # IVv runs from β = 5.21 to 3.99.
    in_ivv = {"p_ref": np.nan, "category_ref": "IVv"}
    assert assessed(effect(failed=-0.1, beta_without=3.1), **in_ivv)["verdict"] == PASS
    assert assessed(effect(failed=-0.1, beta_without=2.9), **in_ivv)["waits_for"] == "reference"


def test_the_effects_keep_what_the_advice_needs_of_each_bound():
    calculate = Stated(a=effect(failed=(-0.5, -1.5)), b=effect(failed=-0.5, plane=-1.5))
    assessed = assess(cases_of(a={}, b={}), method_of(calculate))
    assert assessed.effects["category_low"].tolist() == ["IVv", "IVv"]
    assert assessed.effects["category_high"].tolist() == ["Vv", "IVv"]
    assert not assessed.factors["plane_passes"].any()
    assert assessed.factors["failed"].tolist() == pytest.approx([factor(-1.5), factor(-0.5)])


def test_a_probability_of_zero_is_shifted_too():
    case = assessed(effect(failed=-1.0, beta_without=40.0), explained=True, p_ref=0.0)
    assert (case["verdict"], case["category_with"]) == (PASS, "Iv")
    assert assessed(effect(failed=-1.0), p_ref=0.0)["waits_for"] == "reference"


def test_a_section_without_a_result_has_nothing_to_shift():
    case = assessed(effect(failed=-1.5), p_ref=np.nan, category_ref="VIIv")
    assert case["verdict"] == "no_reference"
    assert np.isnan(case["r_high"])


def test_only_a_case_that_rounding_could_decide_is_calculated_exactly():
    rough = {
        "passes": effect(failed=(-0.3, -0.5), shift_slack_failed=0.2),
        "could_pass": effect(failed=(0.0, -1.1), shift_slack_failed=0.2),
        "could_fail": effect(standing=(-0.6, -3.0), shift_slack_standing=0.2),
        "far_apart": effect(failed=(0.0, -2.0), shift_slack_failed=0.2),
    }
    exactly = {"could_pass": effect(failed=-0.9), "could_fail": effect(standing=-0.8)}
    calculate = Stated(exactly, **rough)
    cases = assess(cases_of(**dict.fromkeys(rough, {})), method_of(calculate)).cases
    assert calculate.asked_briefly == ["could_pass", "could_fail"]
    assert calculate.asked_without_margins == ["passes", "far_apart"]
    assert cases["verdict"].tolist() == [PASS, PASS, FAIL, OPEN]


def test_the_slack_of_the_cautious_bound_does_not_put_the_mild_one_in_doubt():
    def rough(of_mild):
        slack = {"shift_slack_standing": 0.2, "shift_slack_standing_mild": of_mild}
        return effect(standing=(-0.6, -3.0), **slack)

    calculate = Stated(sure=rough(0.01), doubtful=rough(0.2))
    assess(cases_of(sure={}, doubtful={}), method_of(calculate))
    assert calculate.asked_briefly == ["doubtful"]


@pytest.mark.parametrize(
    ("rough", "brief", "full", "verdict"),
    [
        ((0.0, -1.1), (0.0, -1.05), None, OPEN),
        ((0.0, -1.1), (0.0, -0.9), (0.0, -0.95), PASS),
        ((0.0, -1.1), (0.0, -0.9), (0.0, -1.05), OPEN),
        ((-0.9, -3.0), (-1.05, -3.0), None, FAIL),
        ((-0.9, -3.0), (-0.95, -3.0), (-1.05, -3.0), FAIL),
        ((-0.9, -1.1), (-0.9, -0.9), (-1.05, -1.05), FAIL),
    ],
)
def test_a_brief_search_will_do_only_if_more_harm_could_not_change_its_verdict(
    rough, brief, full, verdict
):
    """A pit passes up to a shift of about -1, and fails beyond that."""
    calculate = Stated(
        exactly={"a": effect(failed=full)} if full else {},
        briefly={"a": effect(failed=brief)},
        a=effect(failed=rough, shift_slack_failed=0.2),
    )
    assert assess(cases_of(a={}), method_of(calculate)).cases["verdict"].item() == verdict
    assert calculate.asked_exactly == ["a"] * bool(full)


def test_what_an_estimated_case_waits_for():
    cases = cases_of(
        grouped={"solitary": False},
        unused_model={"solitary": False, "section": 2},
        unmeasured={"solitary": False, "height_m": np.nan, "zone": "inner_berm"},
        at_the_toe=HOUSE | {"zone": "hinterland", "toe_distance_m": 5.0},
        on_the_slope=HOUSE,  # it stays open without a cellar too
        lost={"zone": "unknown"},
    )
    assert assess(cases, method_of()).cases.set_index("object_id")["waits_for"].to_dict() == {
        "grouped": "calculations",
        "unused_model": "model",
        "unmeasured": "height,calculations",
        "at_the_toe": "cellar_depth,calculations",
        "on_the_slope": "calculations",
        "lost": "zone",
    }


def test_only_an_estimate_that_is_not_ours_is_a_mild_bound():
    cases = assess(cases_of(published={}, ours={"solitary": False}), method_of()).cases
    assert cases["r_mild"].tolist() == pytest.approx([1 + 0.5 * PIT_ALONE, 1])
    assert cases["r"].tolist() == pytest.approx([1 + 0.5 * PIT_ALONE, 1 + 2 * PIT_IN_GROUP])


@pytest.mark.parametrize(("zone", "r"), [("hinterland", 30), ("inner_slope_lower", 1)])
def test_an_estimate_for_overtopping_counts_only_beside_the_flow(zone, r):
    place = {"mechanism": "GEKB", "zone": zone}
    entry = place | {"object_type": "tree", "reason": "Seen."}
    entry |= {"influence": {"standing": 30, "broken": 30, "pit": 30}}
    case = assessed(effect(), entry, **place)
    assert case["r_low"] == case["r_high"] == pytest.approx(r)
    assert case["verdict"] == (PASS if r == 1 else FAIL)
