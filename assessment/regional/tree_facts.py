"""What sections may state about a regional dike, and the quantities that follow for a tree."""

import numpy as np
import pandas as pd

from assessment.tree_load import PIT_DEPTH_M, PIT_WIDTH_M

_LEVELS = ("water_level", "polder_level", "foreland_level", "aquifer_top", "required_crest_level")
_OFFSETS = (
    "waterline",
    "entry_point",
    "exit_point",
    "assessment_profile_from",
    "assessment_profile_to",
)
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
)
_FLAGS = (
    "safe_dimensions",
    "merged_with_ground",
    "short_circuit_risk",
    "sand_layers_in_core",
    "erosion_relevant",
    "foreland_limits_erosion",
    "residual_profile_stable",
)
FACTS = (
    dict.fromkeys((*_LEVELS, *_OFFSETS, *_AMOUNTS), "number")
    | dict.fromkeys(_FLAGS, "bool")
    | {"core_material": "text"}
)
_OF_CASE = (
    *("offset_m", "outer_toe", "outer_crest", "inner_crest", "berm_start", "inner_toe"),
    *("height_m", "ground_level_m", "crest_level_m", "outer_crest_level_m", "retaining_height_m"),
    *("inner_slope", "outer_slope", "p_ref", "model_factor"),
)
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
    "sliding_slope": ("inner_slope", "outer_slope"),
    "off_profile": ("assessment_profile_from", "assessment_profile_to"),
    "wave_load": ("wave_height", "outer_slope"),
    "foreland_freeboard": ("foreland_level", "water_level"),
    "clay_below_pit": ("clay_cover",),
    "creep_ratio": ("entry_point", "exit_point", "water_level", "polder_level"),
    "aquifer_depth": ("aquifer_top", "polder_level"),
    "spare_height": ("required_crest_level", "crest_level_m"),
    "width_above_water": ("water_level", "crest_level_m", "inner_slope", "outer_slope"),
    "clay_core": ("core_material",),
    "sandy_core": ("core_material",),
}


def quantities(cases: pd.DataFrame, facts: pd.DataFrame) -> pd.DataFrame:
    """Per case all that a rule tests, as numbers. Unknown and impossible values are NaN."""
    q = pd.concat(
        [
            cases.reindex(columns=_OF_CASE),
            facts.reindex(columns=[*_LEVELS, *_OFFSETS, *_AMOUNTS, *_FLAGS]),
        ],
        axis=1,
    )
    q = q.astype("Float64").astype(float)
    for name in (*_LEVELS, *_AMOUNTS):
        q[name] = q[name].where(q[name].abs() < _NO_DATA)
    for name in _OFFSETS:
        q[name] = q[name].where((q[name].abs() < 10 * _NO_DATA) & (q[name] != -_NO_DATA))
    for name in _AMOUNTS:
        q[name] = q[name].where(q[name] >= 0)
    for name in ("height_m", "outer_slope", "inner_slope", "required_factor"):
        q[name] = q[name].where(q[name] > 0)

    material = facts.reindex(columns=["core_material"])["core_material"].astype("string")
    material = material.str.strip().str.lower().replace(_MATERIALS)
    q["clay_core"] = material.map({"clay": 1.0, "peat": 0.0, "sand": 0.0}).astype(float)
    q["sandy_core"] = material.map({"clay": 0.0, "peat": 0.0, "sand": 1.0}).astype(float)
    q["core_material"] = q["clay_core"]

    x, half_pit = q["offset_m"], PIT_WIDTH_M / 2
    q["behind_outer_crest"] = x - q["outer_crest"]
    q["before_inner_crest"] = q["inner_crest"] - x
    q["before_outer_toe"] = q["outer_toe"] - x
    q["behind_inner_toe"] = x - q["inner_toe"]
    q["behind_berm_start"] = x - q["berm_start"]
    q["sliding_slope"] = q["outer_slope"].where(cases["mechanism"] == "STBU", q["inner_slope"])
    # High on the dike a tree can start a slide that cuts the profile, which takes a calculation.
    high = cases["zone"].isin(["outer_slope", "crest", "inner_slope_upper"])
    start, end = q["assessment_profile_from"], q["assessment_profile_to"]
    q["off_profile"] = (np.maximum(start - x, x - end) - half_pit).where(start < end).mask(high, 0)

    q["foreland_freeboard"] = q["foreland_level"] - q["water_level"]
    edge = (q["outer_toe"] - q["foreland_width"]).where(q["foreland_freeboard"] > 0)
    q["waterline"] = q["waterline"].fillna(edge)
    q["behind_waterline"] = x - q["waterline"]
    q["wave_load"] = 4 * q["wave_height"] / q["outer_slope"]
    q["clay_below_pit"] = q["clay_cover"] - PIT_DEPTH_M
    q["aquifer_depth"] = q["polder_level"] - q["aquifer_top"]
    outer_crest_level = np.fmin(q["outer_crest_level_m"], q["crest_level_m"])
    q["spare_height"] = outer_crest_level - q["required_crest_level"]

    dry = q["crest_level_m"] - q["water_level"]
    foot = q["berm_start"].fillna(q["inner_toe"])
    outer = np.maximum(q["outer_crest"] - dry * q["outer_slope"], q["outer_toe"])
    inner = np.minimum(q["inner_crest"] + dry * q["inner_slope"], foot)
    q["width_above_water"] = (inner - outer).mask(dry <= 0, 0)

    # The pit moves the entry point or the exit point, and can only shorten the path.
    waterside = cases["zone"].isin(["foreland", "outer_slope"])
    entry = q["entry_point"].mask(waterside, np.maximum(q["entry_point"], x + half_pit))
    exit_ = q["exit_point"].where(waterside, np.minimum(q["exit_point"], x - half_pit))
    head = q["water_level"] - q["polder_level"]
    q["creep_ratio"] = (exit_ - entry) / head.where(head > 0)
    # Rounded, so that a value on a threshold does not pass by a floating-point error.
    return q.round(6).assign(p_ref=q["p_ref"])
