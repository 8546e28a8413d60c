"""What sections may state about a regional dike, and the quantities that follow for a tree."""

import numpy as np
import pandas as pd

from assessment.regional.own_facts import Known, add_own_facts
from assessment.tree_load import PIT_DEPTH_M, PIT_WIDTH_M

_LEVELS = ("water_level", "polder_level", "foreland_level", "aquifer_top", "required_crest_level")
_OFFSETS = (
    "waterline",
    "entry_point",
    "exit_point",
    "assessment_profile_from",
    "assessment_profile_to",
)
_WIDTHS = ("water_width",)  # a lake may be wider than the value that stands for "no data"
_AMOUNTS = (
    "foreland_width",
    "wave_height",
    "overtopping",
    "clay_cover",
    "clay_unit_weight",
    "uplift_safety",
    "uplift_safety_pit",
    "safety_factor",
    "required_factor",
    "schematisation_factor",
    *("wind_speed", "water_depth", "level_allowance"),
    *("undrained_strength", "friction_angle"),
)
_FLAGS = (
    "safe_dimensions",
    "merged_with_ground",
    "short_circuit_risk",
    "sand_layers_in_core",
    "erosion_relevant",
    "foreland_limits_erosion",
    "residual_profile_stable",
    *("uplift_occurs", "hazardous_objects"),
)
FACTS = (
    dict.fromkeys((*_LEVELS, *_OFFSETS, *_WIDTHS, *_AMOUNTS), "number")
    | dict.fromkeys(_FLAGS, "bool")
    | {"core_material": "text"}
)
_OF_CASE = (
    *("offset_m", "outer_toe", "outer_crest", "inner_crest", "berm_start", "inner_toe"),
    *("height_m", "ground_level_m", "crest_level_m", "outer_crest_level_m", "retaining_height_m"),
    *("inner_slope", "outer_slope", "steepest_inner_slope", "steepest_outer_slope"),
    *("ditch_level_m", "toe_distance_m", "p_ref", "model_factor"),
)
# Of a section's piping data. They tell where its sand lies, if `aquifer_top` does not.
COVER = ("cover_thickness", "exit_level")
WATER_SIDE = ("foreland", "outer_slope")
_MATERIALS = {"klei": "clay", "veen": "peat", "zand": "sand"}
_NO_DATA = 999  # and beyond, either way, as in -9999

# The inputs that a reason names when a quantity is unknown; any other quantity is its own input.
SOURCES = {
    "behind_outer_crest": ("outer_crest",),
    "before_inner_crest": ("inner_crest",),
    "before_outer_toe": ("outer_toe",),
    "behind_inner_toe": ("inner_toe",),
    "behind_berm_start": ("berm_start",),
    "behind_waterline": ("waterline",),
    "wave_load": ("wave_height", "outer_slope"),
    "foreland_freeboard": ("foreland_level", "water_level"),
    "clay_below_pit": ("clay_cover",),
    "creep_ratio": ("entry_point", "exit_point", "water_level", "polder_level"),
    "aquifer_depth": ("aquifer_top", "polder_level"),
    "spare_height": ("required_crest_level", "outer_crest_level_m"),
    "width_above_water": ("water_level", "crest_level_m", "inner_slope", "outer_slope"),
    "clay_core": ("core_material",),
    "sandy_core": ("core_material",),
}
# What supplies an input, where that is not the role of the same name.
ROLES = (
    {"height_m": "height"}
    | dict.fromkeys(("outer_toe", "outer_crest", "inner_crest", "berm_start", "inner_toe"), "zone")
    | dict.fromkeys(
        ("crest_level_m", "outer_crest_level_m", "inner_slope", "outer_slope"), "terrain"
    )
)


def quantities(cases: pd.DataFrame, facts: pd.DataFrame) -> pd.DataFrame:
    """Per case all that a rule tests, as numbers. Unknown and impossible values are NaN."""
    known = _stated(cases, facts)
    material = _core_material(facts)
    _add_core(known, material)
    _add_position(known, cases)
    add_own_facts(known, material)
    _add_water(known)
    known["retained"] = _retained(known, cases)
    known["depth_below_cover"] = _depth_below_cover(known)
    known["width_above_water"] = _width_above_water(known)
    known["creep_ratio"] = _creep_ratio(known, cases)
    # Rounded, so that a value on a threshold does not pass by a floating-point error.
    table = np.array([each.to_numpy(float) for each in known.values()]).T
    return pd.DataFrame(table.round(6), cases.index, list(known)).assign(p_ref=known["p_ref"])


def _stated(cases: pd.DataFrame, facts: pd.DataFrame) -> Known:
    """The numbers of the case and its section, without those that stand for "no data"."""
    known = {name: _numbers(cases, name) for name in _OF_CASE}
    of_section = (*_LEVELS, *_OFFSETS, *_WIDTHS, *_AMOUNTS, *_FLAGS, *COVER)
    known |= {name: _numbers(facts, name) for name in of_section}
    for name in (*_LEVELS, *_AMOUNTS):
        known[name][np.abs(known[name]) >= _NO_DATA] = np.nan
    for name in (*_OFFSETS, *_WIDTHS):
        known[name][(np.abs(known[name]) >= 10 * _NO_DATA) | (known[name] == -_NO_DATA)] = np.nan
    for name in _AMOUNTS:
        known[name][known[name] < 0] = np.nan
    for name in ("height_m", "outer_slope", "inner_slope", "required_factor"):
        known[name][known[name] <= 0] = np.nan
    return {name: pd.Series(values, cases.index, copy=False) for name, values in known.items()}


def _numbers(table: pd.DataFrame, name: str) -> np.ndarray:
    if name not in table:
        return np.full(len(table), np.nan)
    return table[name].to_numpy(float, copy=True, na_value=np.nan)


def _core_material(facts: pd.DataFrame) -> pd.Series:
    material = facts.reindex(columns=["core_material"])["core_material"].astype("string")
    material = material.str.strip().str.lower().replace(_MATERIALS)
    return material.where(material.isin(_MATERIALS.values()))


def _add_core(known: Known, material: pd.Series) -> None:
    known["clay_core"] = material.map({"clay": 1.0, "peat": 0.0, "sand": 0.0}).astype(float)
    known["sandy_core"] = material.map({"clay": 0.0, "peat": 0.0, "sand": 1.0}).astype(float)
    known["core_material"] = known["clay_core"]


def _add_position(known: Known, cases: pd.DataFrame) -> None:
    """Where the tree stands among the lines of the dike, in m."""
    x, half_pit = known["offset_m"], PIT_WIDTH_M / 2
    known["behind_outer_crest"] = x - known["outer_crest"]
    known["before_inner_crest"] = known["inner_crest"] - x
    known["before_outer_toe"] = known["outer_toe"] - x
    known["behind_inner_toe"] = x - known["inner_toe"]
    known["behind_berm_start"] = x - known["berm_start"]
    known["sliding_slope"] = known["steepest_outer_slope"].where(
        cases["mechanism"] == "STBU", known["steepest_inner_slope"]
    )
    # High on the dike a tree can start a slide that cuts the profile, which takes a calculation.
    high = cases["zone"].isin(["outer_slope", "crest", "inner_slope_upper"])
    start, end = known["assessment_profile_from"], known["assessment_profile_to"]
    known["off_profile"] = (
        (np.maximum(start - x, x - end) - half_pit).where(start < end).mask(high, 0)
    )


def _add_water(known: Known) -> None:
    """The waterline and the waves, and the margins in height and depth."""
    known["foreland_freeboard"] = known["foreland_level"] - known["water_level"]
    known["ground_freeboard"] = known["ground_level_m"] - known["water_level"]
    edge = (known["outer_toe"] - known["foreland_width"]).where(known["foreland_freeboard"] > 0)
    known["waterline"] = known["waterline"].fillna(edge)
    known["behind_waterline"] = known["offset_m"] - known["waterline"]
    known["wave_load"] = 4 * known["wave_height"] / known["outer_slope"]
    known["clay_below_pit"] = known["clay_cover"] - PIT_DEPTH_M
    known["aquifer_depth"] = known["polder_level"] - known["aquifer_top"]
    known["spare_height"] = known["outer_crest_level_m"] - known["required_crest_level"]


def _retained(known: Known, cases: pd.DataFrame) -> pd.Series:
    """The most of the crest above the toe, the crest above the ditch, and the stated head, in m.

    An outward slide has the outer slope to go down as well.
    """
    crest = known["crest_level_m"]
    measured = np.maximum(known["retaining_height_m"], crest - known["ditch_level_m"])
    outer = (known["outer_crest"] - known["outer_toe"]) / known["outer_slope"]
    measured = measured.mask(cases["mechanism"] == "STBU", np.maximum(measured, outer))
    head = known["water_level"].fillna(crest) - known["polder_level"]
    return measured.mask(head > measured, head)


def _depth_below_cover(known: Known) -> pd.Series:
    """The least depth of the sand below polder level, in m.

    The cover is given at the exit point, and reaches no higher than the exit level or the toe.
    """
    toe = known["crest_level_m"] - known["retaining_height_m"]
    top = np.fmax(toe, known["exit_level"])
    return known["polder_level"] - (top - known["cover_thickness"])


def _width_above_water(known: Known) -> pd.Series:
    """Of the dike at the water level, in m, without its berm."""
    dry = known["crest_level_m"] - known["water_level"]
    foot = known["berm_start"].fillna(known["inner_toe"])
    outer = np.maximum(known["outer_crest"] - dry * known["outer_slope"], known["outer_toe"])
    inner = np.minimum(known["inner_crest"] + dry * known["inner_slope"], foot)
    return (inner - outer).mask(dry <= 0, 0)


def _creep_ratio(known: Known, cases: pd.DataFrame) -> pd.Series:
    """Seepage path over head. The pit moves the entry or exit point, and only shortens the path."""
    x, half_pit = known["offset_m"], PIT_WIDTH_M / 2
    waterside = cases["zone"].isin(WATER_SIDE)
    entry = known["entry_point"].mask(waterside, np.maximum(known["entry_point"], x + half_pit))
    exit_ = known["exit_point"].where(waterside, np.minimum(known["exit_point"], x - half_pit))
    head = known["water_level"] - known["polder_level"]
    return (exit_ - entry) / head.where(head > 0)
