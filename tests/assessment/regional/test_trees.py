"""Every rule of annex 6, on either side of its threshold."""

import pandas as pd
import pytest

from assessment.regional.trees import FACTS, assess_regional
from assessment.terms import REGIONAL_MECHANISMS, ZONES

CASE = {
    "object_type": "tree",
    "ipo_class": "III",
    "judgement_ref": "sufficient",
    "height_m": 12.0,
    "outer_toe": -6.0,
    "outer_crest": 0.0,
    "inner_crest": 5.0,
    "berm_start": 14.0,
    "inner_toe": 30.0,
    "crest_level_m": 1.0,
    "outer_crest_level_m": 1.0,
    "ditch_level_m": -2.0,
    "steepest_inner_slope": 3.0,
    "steepest_outer_slope": 2.0,
    "inner_slope": 3.0,
    "outer_slope": 2.0,
    "retaining_height_m": 3.0,
}
OFFSETS = dict(zip(ZONES, (-9, -1, 2.5, 6, 12, 16, 32), strict=True))
FORE, OUTER, CREST, UPPER, LOWER, BERM, BACK = ZONES


def assess(zone, mechanism, **values):
    case = CASE | {"zone": zone, "mechanism": mechanism, "offset_m": OFFSETS.get(zone)} | values
    table = pd.DataFrame([case], index=[7])
    facts = table.filter(FACTS)
    return assess_regional(table.drop(columns=facts.columns), facts).loc[7]


DRY = {"foreland_level": 0.1, "water_level": 0.0}
OFF_WATER = {"waterline": -20, "wave_height": 0.05}
HEAD = {"water_level": 0.0, "polder_level": -1.0}
STABLE = {"residual_profile_stable": True}
CLAY = {"clay_cover": 2, "clay_unit_weight": 14}
DEEP = {"polder_level": -1.0, "aquifer_top": -3}
WIDE = {"water_level": 0.0, "wave_height": 0.05, "core_material": "Klei"}
TIGHT = DEEP | {"core_material": "clay", "sand_layers_in_core": False}
LOW = {"retaining_height_m": 0.3, "ditch_level_m": 0.7}
PROFILE = {"assessment_profile_from": -6, "assessment_profile_to": 30}

# zone, mechanism, the other facts, and one input with a value that passes and one that does not
RULES = [
    (CREST, "STBI", {"safe_dimensions": True}, "offset_m", 4, 3.99),
    (UPPER, "STBI", {}, "safe_dimensions", True, False),
    (CREST, "STBI", {}, "merged_with_ground", True, False),
    (CREST, "STBI", LOW, "retaining_height_m", 0.5, 0.51),
    (CREST, "STBI", LOW, "ditch_level_m", 0.5, 0.49),
    (CREST, "STBI", LOW | {"polder_level": 0.3}, "water_level", 0.8, 0.81),
    (CREST, "STBU", LOW | {"outer_crest": 1}, "outer_slope", 14, 13.9),  # 7 m wide
    (CREST, "STBI", {"inner_slope": 9}, "steepest_inner_slope", 8.01, 8),
    (CREST, "STBU", {"steepest_inner_slope": 9}, "steepest_outer_slope", 8.01, 8),
    (BACK, "STBI", PROFILE | {"offset_m": 33}, "assessment_profile_from", 29.9, 30),
    (BACK, "STBI", PROFILE | {"offset_m": 33}, "assessment_profile_from", -998, -999),
    (BACK, "STBI", PROFILE | {"offset_m": 33}, "assessment_profile_from", -9989, -9990),
    (CREST, "HT", {}, "required_crest_level", -998, -999),
    (CREST, "HT", {"required_crest_level": -0.5}, "outer_crest_level_m", 0.51, 0.5),
    (FORE, "STPH", OFF_WATER, "outer_slope", 1.01, -2),
    (FORE, "STPH", OFF_WATER | {"wave_height": 0}, "outer_slope", 0.5, 0),
    (FORE, "STPH", {"wave_height": 0, "foreland_width": 9} | DRY, "foreland_level", 0.01, 0),
    (FORE, "STPH", HEAD | {"exit_point": 20}, "entry_point", 1.99, 2),
    (FORE, "STBK", {}, "erosion_relevant", False, True),
    (OUTER, "STPH", HEAD | {"entry_point": -40}, "exit_point", 19.01, 19),
    (BACK, "STPH", HEAD | {"entry_point": 0}, "exit_point", 18.01, 18),
    (BACK, "STPH", HEAD | {"entry_point": 0, "exit_point": 40}, "water_level", -0.9, -1),
    (BACK, "STPH", HEAD | {"entry_point": 1, "exit_point": 40}, "water_level", 0.61, 0.62),
    (OUTER, "STBK", WIDE | {"inner_crest": 9}, "water_level", 0.9, 1),
    (OUTER, "STBK", WIDE | {"inner_crest": 3, "outer_toe": -1}, "water_level", -0.34, -0.33),
    (OUTER, "STBK", WIDE | {"berm_start": 5.5}, "water_level", -0.26, -0.25),
    (OUTER, "STBK", WIDE | {"berm_start": None}, "inner_toe", 6.01, 6),
    (OUTER, "STBK", WIDE, "core_material", "veen", "zand"),
    (OUTER, "STBI", {}, "core_material", "clay", "peat"),
    (BACK, "STBI", PROFILE, "offset_m", 32.01, 32),
    (FORE, "STBU", PROFILE, "offset_m", -8.01, -8),
    (CREST, "STBI", {}, "height_m", 4.99, 5),
    (CREST, "STBI", {}, "height_m", 0.1, 0),
    (FORE, "STBU", {}, "offset_m", -13.01, -13),
    (FORE, "STBU", DRY, "foreland_width", 10.01, 10),
    (FORE, "STBU", DRY | {"foreland_width": 11}, "foreland_level", 0.01, 0),
    (FORE, "STPH", OFF_WATER, "waterline", -13.01, -13),
    (FORE, "STPH", OFF_WATER, "waterline", -14, -4),
    (FORE, "STPH", OFF_WATER, "wave_height", 0.099, 0.1),
    (FORE, "STPH", OFF_WATER, "wave_height", 0, -1),
    (FORE, "STPH", DRY | {"wave_height": 0}, "foreland_width", 7.01, 7),
    (FORE, "STPH", CLAY, "clay_cover", 2, 1.99),
    (FORE, "STPH", CLAY, "clay_unit_weight", 12.01, 12),
    (FORE, "STPH", {}, "uplift_safety", 1.21, 1.2),
    (FORE, "STPH", HEAD | {"entry_point": -40}, "exit_point", 11.01, 11),
    (FORE, "STBI", DRY | OFF_WATER, "waterline", -13.01, -13),
    (FORE, "STBI", DRY | OFF_WATER, "foreland_level", 0.01, 0),
    (FORE, "STBI", DRY | OFF_WATER, "wave_height", 0.099, 0.1),
    (FORE, "STBI", {}, "clay_cover", 2, 1.99),
    (FORE, "STBK", {"foreland_limits_erosion": False}, "offset_m", -8.01, -8),
    (FORE, "STBK", {}, "foreland_limits_erosion", False, True),
    (FORE, "STBK", WIDE, "offset_m", -8, -8.01),
    *[
        (OUTER, mechanism, *rule)
        for mechanism in ("STBI", "STMI")
        for rule in (
            (DRY | OFF_WATER, "waterline", -5.01, -5),
            (CLAY, "clay_cover", 2, 1.99),
            (CLAY, "clay_unit_weight", 12.01, 12),
            ({}, "core_material", " KLEI", "zandige klei"),
        )
    ],
    (OUTER, "STPH", {"ground_level_m": -1, "water_level": 0}, "uplift_safety", 1.21, 1.2),
    (OUTER, "STBK", DRY | STABLE, "waterline", -5.01, -5),
    (OUTER, "STBK", DRY | {"waterline": -9}, "residual_profile_stable", True, False),
    (OUTER, "STBK", WIDE, "water_level", 0.39, 0.4),  # 5 + 0.6 x (2 + 3) = 8 m
    (OUTER, "STBK", WIDE, "wave_height", 0.099, 0.1),
    (OUTER, "STBK", WIDE, "core_material", "peat", "sand"),
    (OUTER, "STBK", {}, "erosion_relevant", False, True),
    (CREST, "HT", STABLE | {"wave_height": 0.05}, "offset_m", 1, 1.01),
    (CREST, "HT", STABLE | {"offset_m": 1}, "wave_height", 0.099, 0.1),
    (CREST, "HT", STABLE, "offset_m", 4, 3.99),
    (CREST, "HT", {"offset_m": 4}, "residual_profile_stable", True, False),
    (CREST, "HT", {}, "required_crest_level", -0.01, 0),
    (CREST, "HT", {}, "required_crest_level", -1, -9999),
    *[(zone, "STBK", {}, "overtopping", 0.099, 0.1) for zone in (UPPER, LOWER)],
    *[(zone, "STBK", {"overtopping": 0}, "offset_m", 4, 3.99) for zone in (UPPER, LOWER)],
    (LOWER, "STPH", TIGHT, "sand_layers_in_core", False, True),
    (LOWER, "STPH", TIGHT, "core_material", "clay", "sand"),
    (LOWER, "STPH", TIGHT, "aquifer_top", -1.51, -1.5),
    *[(zone, "STPH", {}, "short_circuit_risk", False, True) for zone in (LOWER, BERM, BACK)],
    *[
        (zone, "STPH", HEAD | {"exit_point": 40}, "entry_point", entry - 0.01, entry)
        for zone, entry in ((LOWER, -8), (BERM, -4), (BACK, 12))
    ],
    *[(zone, "STPH", DEEP, "uplift_safety_pit", 1.21, 1.2) for zone in (BERM, BACK)],
    *[
        (zone, "STPH", DEEP | {"uplift_safety_pit": 2}, "aquifer_top", -1.51, -1.5)
        for zone in (BERM, BACK)
    ],
    (BERM, "STBI", {}, "offset_m", 21.01, 21),
    (BACK, "STBI", {}, "offset_m", 37.01, 37),
]


@pytest.mark.parametrize(("zone", "mechanism", "others", "name", "good", "bad"), RULES)
def test_a_rule_passes_on_one_side_of_its_threshold_only(zone, mechanism, others, name, good, bad):
    rows = [others | {name: value} for value in (good, bad, None)]
    base = CASE | {"zone": zone, "mechanism": mechanism, "offset_m": OFFSETS[zone]}
    table = pd.DataFrame([base | row for row in rows])
    facts = table.filter(FACTS)
    verdicts = assess_regional(table.drop(columns=facts.columns), facts)["verdict"]
    assert list(verdicts) == ["sufficient", "assess_further", "assess_further"]


def every_pair(**values):
    return pd.DataFrame(
        CASE | {"zone": zone, "mechanism": mechanism, "offset_m": OFFSETS[zone]} | values
        for zone in ZONES
        for mechanism in REGIONAL_MECHANISMS
    )


def test_without_facts_each_zone_leaves_its_own_mechanisms_open():
    cases = every_pair()
    result = assess_regional(cases, cases[[]])
    verdict = result["verdict"]
    assert set(verdict) == {"assess_further", "not_applicable"}
    assert result["waits_for"].notna().equals(verdict == "assess_further")
    open_ = cases[verdict == "assess_further"].groupby("zone")["mechanism"].agg(" ".join)
    assert open_.to_dict() == {
        FORE: "STBI STBU STPH STBK",
        OUTER: "STBI STBU STPH STMI STBK",
        CREST: "HT STBI STBU",
        UPPER: "STBI STBK",
        LOWER: "STBI STPH STMI STBK",
        BERM: "STBI STPH",
        BACK: "STBI STPH",
    }


def test_a_failing_dike_passes_no_tree_that_can_affect_the_mechanism():
    wet = {"water_level": 0.0, "ground_level_m": -0.5}
    passing, failing = (
        assess_regional(cases, cases[["water_level"]])["verdict"]
        for cases in (
            every_pair(**wet),
            every_pair(**wet, judgement_ref="insufficient", height_m=2),
        )
    )
    assert list(failing) == list(passing.where(passing == "not_applicable", "insufficient"))


@pytest.mark.parametrize(
    ("levels", "on_passing", "on_failing", "waits_for"),
    [
        ({"ground_level_m": 0, "water_level": 0}, "not_applicable", "not_applicable", None),
        ({"ground_level_m": -0.01, "water_level": 0}, "assess_further", "insufficient", None),
        ({"ground_level_m": 0}, "assess_further", "assess_further", "water_level"),
        ({"water_level": 0}, "assess_further", "assess_further", "terrain"),
    ],
)
def test_the_outer_slope_has_no_piping_only_where_it_is_known_to_be_dry(
    levels, on_passing, on_failing, waits_for
):
    assert assess(OUTER, "STPH", **levels).verdict == on_passing
    failing = assess(OUTER, "STPH", judgement_ref="insufficient", **levels)
    assert (failing.verdict, failing.dropna().get("waits_for")) == (on_failing, waits_for)


@pytest.mark.parametrize(
    ("zone", "mechanism", "distance", "can_affect"),
    [
        (BACK, "HT", 0.1, False),
        (FORE, "HT", 0.1, False),
        (LOWER, "HT", 0, True),
        (BACK, "STMI", 5, True),
        (BACK, "STMI", 5.01, False),
        (BACK, "STBI", 40, True),
        (OUTER, "STPH", 0, True),
        (BACK, "GEKB", 40, True),
    ],
)
def test_a_building_is_harmless_only_clear_of_the_dike(zone, mechanism, distance, can_affect):
    house = {"object_type": "building", "toe_distance_m": distance}
    verdicts = [
        assess(zone, mechanism, judgement_ref=judgement, **house).verdict
        for judgement in ("sufficient", "insufficient")
    ]
    assert verdicts == (
        ["assess_further", "insufficient"] if can_affect else ["not_applicable"] * 2
    )


@pytest.mark.parametrize("zone", [OUTER, CREST, UPPER])
def test_the_assessment_profile_passes_no_tree_high_on_the_dike(zone):
    profile = {"assessment_profile_from": 20, "assessment_profile_to": 30}
    assert assess(zone, "STBI", **profile).verdict == "assess_further"
    assert assess(LOWER, "STBI", **profile).verdict == "sufficient"


def test_a_low_dike_without_a_water_level_may_be_full_to_its_crest():
    assert assess(CREST, "STBI", **LOW, polder_level=0.5).verdict == "sufficient"
    assert assess(CREST, "STBI", **LOW, polder_level=0.49).verdict == "assess_further"
    assert (
        assess(CREST, "STBI", **LOW | HEAD | {"polder_level": -0.4, "ditch_level_m": 0}).verdict
        == "assess_further"
    )


@pytest.mark.parametrize(
    ("reference", "verdict"),
    [
        ({}, "no_reference"),
        ({"category_ref": "IIIv"}, "sufficient"),
        ({"category_ref": "IVv"}, "insufficient"),
        ({"p_ref": 1.59e-3}, "sufficient"),
        ({"p_ref": 1.61e-3}, "insufficient"),
        ({"safety_factor": 1.17, "model_factor": 1.0}, "sufficient"),
        ({"safety_factor": 1.16, "model_factor": 1.0, "p_ref": 1e-7}, "insufficient"),
        ({"safety_factor": 1.0, "model_factor": 1.0, "schematisation_factor": 1.1}, "sufficient"),
        ({"safety_factor": 1.0, "required_factor": 1.01}, "insufficient"),
        ({"safety_factor": 1.0, "required_factor": 1.0}, "sufficient"),
        ({"safety_factor": 1.0, "required_factor": 0, "model_factor": 1.0}, "insufficient"),
        ({"safety_factor": 0.89, "model_factor": 1, "schematisation_factor": 0.5}, "insufficient"),
        ({"safety_factor": 0.9, "model_factor": 1, "schematisation_factor": 1}, "sufficient"),
        ({"safety_factor": 1.28, "model_factor": 1.1}, "insufficient"),  # 0.9 x 1.1 x 1.3 = 1.287
        ({"safety_factor": 1.29, "model_factor": 1.1, "p_ref": 0.1}, "sufficient"),
        # Without a model factor: from 0.9 x 1.3 = 1.17 to 1.12 times that.
        ({"safety_factor": 1.169}, "insufficient"),
        ({"safety_factor": 1.17, "p_ref": 1e-7}, "no_reference"),
        ({"safety_factor": 1.31}, "no_reference"),
        ({"safety_factor": 1.311}, "sufficient"),
        ({"p_ref": 1.6e-3}, "sufficient"),
        ({"p_ref": 1e-3, "category_ref": "VIv"}, "sufficient"),
        ({"category_ref": "IVv", "safety_factor": 2}, "insufficient"),
    ],
)
def test_step_1(reference, verdict):
    assert assess(CREST, "STBI", height_m=3, judgement_ref=None, **reference).verdict == verdict


@pytest.mark.parametrize(
    ("mechanism", "reference", "verdict"),
    [
        ("STPH", {"safety_factor": 1.199}, "insufficient"),
        ("STPH", {"safety_factor": 1.2}, "assess_further"),
        ("STPH", {"safety_factor": 1.559}, "assess_further"),
        ("STPH", {"safety_factor": 1.56}, "sufficient"),
        ("STPH", {"safety_factor": 1.32, "schematisation_factor": 1.1}, "sufficient"),
        ("STPH", {"safety_factor": 1.3, "required_factor": 1.3}, "sufficient"),
        ("STPH", {"safety_factor": 1.29, "required_factor": 1.3}, "insufficient"),
        ("STPH", {"safety_factor": 1.19, "required_factor": 0.99}, "assess_further"),
        ("STPH", {"safety_factor": 1.2, "required_factor": 0.99}, "sufficient"),
        ("STPH", {}, "no_reference"),
        ("STBU", {"safety_factor": 1.17}, "sufficient"),
        ("STMI", {"safety_factor": 1.17}, "no_reference"),
        ("STMI", {"safety_factor": 1.1, "required_factor": 1.1}, "sufficient"),
        # 0.2 of 1/100, and of that 10% for the height and 2.5% for each of the others.
        ("HT", {"p_ref": 2e-4}, "sufficient"),
        ("HT", {"p_ref": 2.01e-4}, "insufficient"),
        *[(name, {"p_ref": 5e-5}, "sufficient") for name in ("STBU", "STPH", "STMI", "STBK")],
        *[(name, {"p_ref": 5.01e-5}, "insufficient") for name in ("STBU", "STPH", "STMI", "STBK")],
    ],
)
def test_each_mechanism_has_its_own_requirement(mechanism, reference, verdict):
    zone = CREST if mechanism in ("HT", "STBU") else LOWER
    given = {"height_m": 3, "judgement_ref": None, "model_factor": 1.0} | reference
    assert assess(zone, mechanism, **given).verdict == verdict


def test_an_open_tree_waits_for_the_roles_that_could_pass_it():
    assert assess(UPPER, "STBK").waits_for == "overtopping,calculations"
    assert assess(CREST, "STBI", height_m=None).waits_for == "height,calculations"
    assert "terrain" in assess(CREST, "HT", outer_crest_level_m=None).waits_for
    assert assess("unknown", "STBI").waits_for == "zone"
    assert assess(LOWER, "STPH", judgement_ref=None, safety_factor=1.3).waits_for == "review"
    assert assess(BACK, "STBI", object_type="building").waits_for == "calculations"
    house = assess(BACK, "STBI", object_type="building", judgement_ref=None)
    assert (house.verdict, house.waits_for) == ("assess_further", "judgement")


def test_the_reason_names_the_rule_or_the_missing_facts():
    assert assess(BACK, "STBI", offset_m=40).reason == "Step 4.7: over 7 m from the inner toe."
    assert assess(UPPER, "STBK").reason.endswith("Missing facts: overtopping.")
    assert "Missing" not in assess(UPPER, "STBK", offset_m=3).reason
    assert assess(CREST, "STBI", height_m=None).reason.endswith("Missing facts: height_m.")


def test_what_the_scheme_does_not_cover():
    assert assess(CREST, "STBI", object_type="building", height_m=3).verdict == "assess_further"
    assert assess("unknown", "STBI", height_m=3).verdict == "assess_further"
    assert assess(CREST, "GEKB", height_m=3).verdict == "assess_further"
    assert assess("outside", "STBI").verdict == "not_applicable"
    assert assess(BACK, "STBI", in_reach=False).verdict == "not_applicable"
    assert assess_regional(every_pair()[:0], pd.DataFrame()).empty


@pytest.mark.parametrize(
    ("height", "name"),
    [(4.9, "<5 m"), (5, "5-10 m"), (10.1, "10-15 m"), (21, ">20 m"), (None, "unknown")],
)
def test_height_classes(height, name):
    assert assess(CREST, "STBI", height_m=height).height_class == name
