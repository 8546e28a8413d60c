"""Every rule of annex 6, on either side of its threshold."""

import pandas as pd

from assessment.regional.trees import FACTS, assess_regional
from assessment.terms import REGIONAL_MECHANISMS, ZONES

CASE = {
    "object_type": "tree",
    "ipo_class": "III",
    "judgement_ref": "sufficient",
    "in_reach": True,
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
OPEN, NO_EFFECT = "assess_further", "not_applicable"


def assess(rows):
    """Of cases given as zone, mechanism and values. One call serves many, since each is slow."""
    table = pd.DataFrame(
        CASE | {"zone": zone, "mechanism": mechanism, "offset_m": OFFSETS.get(zone)} | values
        for zone, mechanism, values, *_ in rows
    ).rename(index=lambda number: number + 7)
    facts = table.filter(FACTS)
    return assess_regional(table.drop(columns=facts.columns), facts).fillna("")


def wrong(rows, column="verdict"):
    """The rows whose last item is not what the column holds, with what it does hold."""
    found = assess(rows)[column]
    return [(row, value) for row, value in zip(rows, found, strict=True) if value != row[-1]]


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
    (CREST, "STBI", {"safe_dimensions": True, "outer_crest": -1}, "offset_m", 3, 2.99),
    (FORE, "STBU", {"foreland_width": 11, "water_level": 0.5}, "foreland_level", 0.51, 0.5),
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


def test_a_rule_passes_on_one_side_of_its_threshold_only_and_not_without_its_fact():
    rows = [
        (zone, mechanism, others | {name: value}, verdict)
        for zone, mechanism, others, name, good, bad in RULES
        for value, verdict in ((good, "sufficient"), (bad, OPEN), (None, OPEN))
    ]
    assert wrong(rows) == []


PAIRS = [(zone, mechanism) for zone in ZONES for mechanism in REGIONAL_MECHANISMS]
AFFECTED = {
    FORE: "STBI STBU STPH STBK",
    OUTER: "STBI STBU STPH STMI STBK",  # piping only under water
    CREST: "HT STBI STBU",
    UPPER: "STBI STBK",
    LOWER: "STBI STPH STMI STBK",
    BERM: "STBI STPH",
    BACK: "STBI STPH",
}
FAILING = {"judgement_ref": "insufficient"}
HOUSE = {"object_type": "building"}


def test_each_zone_leaves_its_own_mechanisms_open_and_fails_them_with_the_dike():
    low_and_wet = FAILING | {"height_m": 2, "water_level": 0.0, "ground_level_m": -0.5}
    rows = [
        (zone, mechanism, values, verdict if mechanism in AFFECTED[zone].split() else NO_EFFECT)
        for zone, mechanism in PAIRS
        for values, verdict in (({}, OPEN), (low_and_wet, "insufficient"))
    ]
    assert wrong(rows) == []
    result = assess(rows)
    assert (result["waits_for"] != "").equals(result["verdict"] == OPEN)


def test_the_outer_slope_has_no_piping_only_where_it_is_known_to_be_dry():
    levels = [
        ({"ground_level_m": 0, "water_level": 0}, NO_EFFECT, NO_EFFECT),
        ({"ground_level_m": -0.01, "water_level": 0}, OPEN, "insufficient"),
        ({"ground_level_m": 0}, OPEN, OPEN),
        ({"water_level": 0}, OPEN, OPEN),
    ]
    rows = [(OUTER, "STPH", values, verdict) for values, verdict, _ in levels]
    rows += [(OUTER, "STPH", values | FAILING, verdict) for values, _, verdict in levels]
    rows += [(FORE, "STPH", FAILING, "insufficient")]
    assert wrong(rows) == []


def test_a_building_is_harmless_only_clear_of_the_dike():
    places = [
        (BACK, "HT", 0.1, False),
        (FORE, "HT", 0.1, False),
        (LOWER, "HT", 0, True),
        (BACK, "STMI", 5, True),
        (BACK, "STMI", 5.01, False),
        (BACK, "STBI", 40, True),
        (OUTER, "STPH", 0, True),
        (BACK, "GEKB", 40, True),
    ]
    rows = [
        (zone, mechanism, HOUSE | dike | {"toe_distance_m": m}, verdict if affects else NO_EFFECT)
        for zone, mechanism, m, affects in places
        for dike, verdict in (({}, OPEN), (FAILING, "insufficient"))
    ]
    assert wrong(rows) == []


def test_the_limits_of_step_2():
    inland = {"assessment_profile_from": 20, "assessment_profile_to": 30}
    rows = [
        *[(zone, "STBI", inland, OPEN) for zone in (OUTER, CREST, UPPER)],
        (LOWER, "STBI", inland, "sufficient"),
        # Without a water level, a low dike may be full to its crest.
        (CREST, "STBI", LOW | {"polder_level": 0.5}, "sufficient"),
        (CREST, "STBI", LOW | {"polder_level": 0.49}, OPEN),
        (CREST, "STBI", LOW | {"water_level": 0, "polder_level": -0.4, "ditch_level_m": 0}, OPEN),
        (CREST, "STBU", LOW | {"outer_slope": 20, "ditch_level_m": 0}, OPEN),
    ]
    assert wrong(rows) == []


SMALL = {"height_m": 3, "judgement_ref": None}
REFERENCES = [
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
    ({"p_ref": 5.33e-4, "ipo_class": "IV"}, "sufficient"),
    ({"p_ref": 1.6e-4, "ipo_class": "V"}, "sufficient"),
    ({"p_ref": 1e-3, "category_ref": "VIv"}, "sufficient"),
    ({"category_ref": "IVv", "safety_factor": 2}, "insufficient"),
]
BY_MECHANISM = [
    ("STPH", {"safety_factor": 1.199}, "insufficient"),
    ("STPH", {"safety_factor": 1.2}, "assess_further"),
    ("STPH", {"safety_factor": 1.559}, "assess_further"),
    ("STPH", {"safety_factor": 1.56}, "sufficient"),
    ("STPH", {"safety_factor": 1.32, "schematisation_factor": 1.1}, "sufficient"),
    ("STPH", {"safety_factor": 1.3, "required_factor": 1.3}, "sufficient"),
    ("STPH", {"safety_factor": 1.29, "required_factor": 1.3}, "insufficient"),
    ("STPH", {"safety_factor": 1.19, "required_factor": 0.99}, "assess_further"),
    ("STPH", {"safety_factor": 1.55, "required_factor": 0.99}, "assess_further"),
    ("STPH", {"safety_factor": 1.56, "required_factor": 0.99}, "sufficient"),
    ("STPH", {}, "no_reference"),
    ("STBU", {"safety_factor": 1.17}, "sufficient"),
    ("STMI", {"safety_factor": 1.17}, "no_reference"),
    ("STMI", {"safety_factor": 1.1, "required_factor": 1.1}, "sufficient"),
    # 0.2 of 1/100, and of that 10% for the height and 2.5% for each of the others.
    ("HT", {"p_ref": 2e-4}, "sufficient"),
    ("HT", {"p_ref": 2.01e-4}, "insufficient"),
    *[(name, {"p_ref": 5e-5}, "sufficient") for name in ("STBU", "STPH", "STMI", "STBK")],
    *[(name, {"p_ref": 5.01e-5}, "insufficient") for name in ("STBU", "STPH", "STMI", "STBK")],
]


def test_step_1():
    assert wrong([(CREST, "STBI", SMALL | given, verdict) for given, verdict in REFERENCES]) == []


def test_each_mechanism_has_its_own_requirement():
    small = SMALL | {"model_factor": 1.0}
    rows = [
        (CREST if mechanism in ("HT", "STBU") else LOWER, mechanism, small | given, verdict)
        for mechanism, given, verdict in BY_MECHANISM
    ]
    assert wrong(rows) == []


def test_an_open_case_waits_for_the_roles_that_could_decide_it():
    stated = STABLE | {"wave_height": 1, "required_crest_level": 0}
    rows = [
        (UPPER, "STBK", {}, "overtopping,calculations"),
        (UPPER, "STBK", {"offset_m": 3}, "calculations"),  # too near, whatever overtops
        (CREST, "STBI", {"height_m": None}, "height,calculations"),
        (CREST, "HT", stated | {"outer_crest_level_m": None}, "terrain,calculations"),
        ("unknown", "STBI", {}, "zone"),
        (LOWER, "STPH", {"judgement_ref": None, "safety_factor": 1.3}, "review"),
        (OUTER, "STPH", FAILING | {"ground_level_m": 0}, "water_level"),
        (OUTER, "STPH", FAILING | {"water_level": 0}, "terrain"),
        (BACK, "STBI", HOUSE, "calculations"),
        (BACK, "STBI", HOUSE | {"judgement_ref": None}, "judgement"),
    ]
    assert wrong(rows, "waits_for") == []


def test_the_reason_names_the_rule_or_the_missing_facts():
    passed, lacking = assess([(BACK, "STBI", {"offset_m": 40}), (UPPER, "STBK", {})])["reason"]
    assert passed == "Step 4.7: over 7 m from the inner toe."
    assert lacking.endswith("Missing facts: overtopping.")


def test_what_the_scheme_does_not_cover():
    rows = [
        (CREST, "STBI", HOUSE | {"height_m": 3}, OPEN),
        ("unknown", "STBI", {"height_m": 3}, OPEN),
        (CREST, "GEKB", {"height_m": 3}, OPEN),
        (FORE, "STBU", {"offset_m": -7, "erosion_relevant": False}, OPEN),
        ("outside", "STBI", {}, NO_EFFECT),
        (BACK, "STBI", {"in_reach": False}, NO_EFFECT),
    ]
    assert wrong(rows) == []
    nothing = pd.DataFrame(columns=[*CASE, "zone", "mechanism"])
    assert assess_regional(nothing, pd.DataFrame()).empty


def test_height_classes():
    classes = {4.9: "<5 m", 5: "5-10 m", 10: "5-10 m", 10.1: "10-15 m", 15.1: "15-20 m"}
    classes |= {20.1: ">20 m", None: "unknown"}
    rows = [(CREST, "STBI", {"height_m": height}, name) for height, name in classes.items()]
    assert wrong(rows, "height_class") == []
