"""The layer `robustness`, and what each result hangs on."""

import pandas as pd

from assessment.advice.robustness import robustness
from assessment.method import Assessed, Method
from assessment.terms import PASSED
from assessment.tree_load import PIT_WIDTH_M
from geo.dike import LINE_TYPES
from geo.zones import zones_at


def with_robustness(
    results: pd.DataFrame, given: pd.DataFrame, assessed: Assessed, method: Method
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The layer, and the results with the ranks in it that each `hangs_on`.

    `given` are the cases as they went into the assessment.
    """
    cases = assessed.cases
    passed = cases["verdict"].isin(PASSED) & given["in_reach"] & (cases["object_type"] == "tree")
    fragile = robustness(assessed, _in_zones_of_pit(given[passed]), method)
    keys = pd.MultiIndex.from_frame(results[["object", "mechanism"]])
    return fragile.ranking, results.assign(hangs_on=fragile.hangs_on.reindex(keys).array)


def _in_zones_of_pit(trees: pd.DataFrame) -> pd.DataFrame:
    """The cases once more, in each other zone that an edge of their pit lies in."""
    lines = trees[list(LINE_TYPES)].to_numpy()
    moved = []
    for to_edge in (-PIT_WIDTH_M / 2, PIT_WIDTH_M / 2):
        zone = zones_at(trees["offset_m"].to_numpy() + to_edge, lines)
        is_other = (zone != trees["zone"].to_numpy()) & (zone != "unknown")
        moved.append(trees[is_other].assign(zone=zone[is_other], toe_distance_m=0.0))
    return pd.concat(moved)
