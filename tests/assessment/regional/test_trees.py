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
PROFILE = {"assessment_profile_from": -6, "assessment_profile_to": 30}

# zone, mechanism, the other facts, and one input with a value that passes and one that does not
RULES = [
    (CREST, "STBI", {"safe_dimensions": True}, "offset_m", 4, 3.99),
    (UPPER, "STBI", {}, "safe_dimensions", True, False),
    (CREST, "STBI", {}, "merged_with_ground", True, False),
    (CREST, "STBI", {}, "retaining_height_m", 0.5, 0.51),
    (CREST, "STBI", {}, "inner_slope", 8.01, 8),
    (CREST, "STBU", {"inner_slope": 9}, "outer_slope", 8.01, 8),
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
    verdict = assess_regional(cases, cases[[]])["verdict"]
    assert set(verdict) == {"assess_further", "not_applicable"}
    open_ = cases[verdict == "assess_further"].groupby("zone")["mechanism"].agg(" ".join)
    assert open_.to_dict() == {
        FORE: "STBI STBU STPH STBK",
        OUTER: "STBI STBU STMI STBK",
        CREST: "HT STBI STBU",
        UPPER: "STBI STBK",
        LOWER: "STBI STPH STMI STBK",
        BERM: "STBI STPH",
        BACK: "STBI STPH",
    }


def test_a_failing_dike_passes_no_tree():
    cases = every_pair(judgement_ref="insufficient", height_m=2)
    assert set(assess_regional(cases, cases[[]])["verdict"]) == {"insufficient"}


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
        ({"safety_factor": 1.0, "p_ref": 1e-7}, "no_reference"),
    ],
)
def test_step_1(reference, verdict):
    assert assess(CREST, "STBI", height_m=3, judgement_ref=None, **reference).verdict == verdict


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
    assert assess_regional(every_pair()[:0], pd.DataFrame()).empty


@pytest.mark.parametrize(
    ("height", "name"),
    [(4.9, "<5 m"), (5, "5-10 m"), (10.1, "10-15 m"), (21, ">20 m"), (None, "unknown")],
)
def test_height_classes(height, name):
    assert assess(CREST, "STBI", height_m=height).height_class == name
