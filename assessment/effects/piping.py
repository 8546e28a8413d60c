"""The hole of an object as a new exit or entry point, from what its section states."""

from dataclasses import replace

import numpy as np
import pandas as pd

from assessment.effects import hole_depths
from assessment.piping import Seepage, piping_beta, safety_factors, with_entry_pit, with_exit_pit
from assessment.tree_load import PIT_WIDTH_M

# The section columns, with their plausible range and unit.
NEEDED = {
    "water_level": (-20, 400, "m NAP"),
    "polder_level": (-20, 400, "m NAP"),
    "cover_thickness": (0, 50, "m"),
    "cover_weight": (9, 25, "kN/m³, saturated"),
    "aquifer_thickness": (0.1, 500, "m"),
    "d70": (5e-5, 2e-3, "m"),
    "permeability": (1e-7, 0.02, "m/s; for m/day, use the role permeability_m_day"),
}
OPTIONAL = {"exit_level": (-20, 400, "m NAP"), "response_factor": (0.01, 1, "a share")}
_OF_CASE = [
    *("section", "object_type", "zone", "offset_from", "offset_to", "outer_crest", "inner_toe"),
    *("ground_level_m", "crest_level_m", "retaining_height_m", "cellar_depth_m"),
]
_BETAS = (-8.0, 20.0)  # no load, or no resistance, gives an infinite one
_ANY_NORM = 1e-3  # a regional dike compares factors, and needs no β


def piping_effects(cases: pd.DataFrame, sections: pd.DataFrame) -> list[pd.DataFrame]:
    """The effects of the cases whose `section` is in `sections`, which has the columns above.

    It also has `entry_point` and `exit_point` (by default the inner toe), and `lower_limit`.
    """
    cases = cases.loc[
        cases["section"].isin(sections.index) & (cases["zone"] != "unknown"), _OF_CASE
    ]
    if cases.empty:
        return []
    given = {
        name: column.to_numpy(float) for name, column in sections.loc[cases["section"]].items()
    }
    water, polder, entry = given["water_level"], given["polder_level"], given["entry_point"]
    exit_ = np.where(np.isnan(given["exit_point"]), cases["inner_toe"], given["exit_point"])
    bare = Seepage(
        water_level=water,
        exit_level=np.where(np.isnan(given["exit_level"]), polder, given["exit_level"]),
        aquifer_head=polder + np.nan_to_num(given["response_factor"], nan=1) * (water - polder),
        cover_thickness=given["cover_thickness"],
        cover_weight=given["cover_weight"],
        length=np.where(exit_ > entry, exit_ - entry, np.nan),
        aquifer_thickness=given["aquifer_thickness"],
        d70=given["d70"],
        permeability_m_s=given["permeability"],
    )
    norm = np.nan_to_num(given["lower_limit"], nan=_ANY_NORM)

    def strength(seepage: Seepage) -> np.ndarray:
        factors = safety_factors(seepage)
        factor = np.maximum(factors["uplift"], factors["sellmeijer"]).clip(max=99)
        return np.array([piping_beta(seepage, norm).clip(*_BETAS), factor])

    half = (cases["object_type"] == "tree").to_numpy() * PIT_WIDTH_M / 2
    waterside = cases["zone"].isin(["foreland", "outer_slope"]).to_numpy()
    as_entry = strength(
        with_entry_pit(bare, (exit_ - cases["offset_to"].to_numpy() - half).clip(1))
    )
    # A building that spans the dike has its entry in its case on the water side.
    edge = np.maximum(cases["offset_from"].to_numpy() - half, cases["outer_crest"].to_numpy())
    # On the dike a hole starts above the cover, and the water has to rise to its floor.
    toe_level = (cases["crest_level_m"] - cases["retaining_height_m"]).to_numpy(float)
    rise = np.nan_to_num(cases["ground_level_m"].to_numpy(float) - toe_level).clip(0)
    rise[(cases["offset_to"] + half >= cases["inner_toe"]).to_numpy()] = 0
    rise[(half == 0) & (cases["zone"] != "crest").to_numpy()] = 0  # a footprint slopes downward

    without = strength(bare)
    cellar, hole, assumed = hole_depths(cases)
    found = []
    for depth in (cellar, hole):
        pit = with_exit_pit(bare, (edge - entry).clip(1), (depth - rise).clip(0))
        floor = np.where(rise > depth, toe_level + rise - depth, -np.inf)
        as_exit = strength(replace(pit, exit_level=np.maximum(pit.exit_level, floor)))
        changed = np.minimum(np.where(waterside, as_entry, as_exit), without)
        found.append(np.where(depth > 0, changed, without))
    effects = {
        "shift_standing": found[0][0] - without[0],
        "shift_failed": found[1][0] - without[0],
        "factor_without": without[1],
        "factor_standing": found[0][1],
        "factor_failed": found[1][1],
        "assumed": assumed,
        "estimate_stays": 1.0,  # roots and foundations are not calculated
    }
    return [pd.DataFrame(effects, index=cases.index)]
