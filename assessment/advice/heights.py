"""The height up to which a tree passes, and the trees that pruning would pass.

A pruned tree catches less wind, but keeps its stem and roots, and so leaves the same pit.
"""

from functools import lru_cache

import numpy as np
import pandas as pd

from assessment.advice.calculators import SLIDES
from assessment.advice.limits import NOT_FAILING, PASSING, found
from assessment.advice.what_if import SEARCHED_M, goes_by_cluster
from assessment.catalogue import Catalogue
from assessment.catalogue.entries import MATCHED_BY
from assessment.columns import Table, arrays, one_of
from assessment.effects.holes import SMALL_TREE_M
from assessment.method import Assessed, Method
from assessment.primary.situations import FAILED, STANDING, influences, of_entries
from assessment.terms import OPEN, PASSED
from assessment.tree_load import LEFT_BY_PRUNING

_LOWEST_M, _HIGHEST_M = 1.0, 100.0
_JUST_BELOW_M = 0.1
_OF_TREES = [
    *(*MATCHED_BY, "object", "section", "ipo_class", "entry", "cluster_id"),
    *("verdict_simple", "verdict", "detailed_method"),
]
_ROOM = 4 / 3  # height decides nothing for a tree that passes at so many times what is searched


def height_steps(catalogue: Catalogue) -> np.ndarray:
    """Whole metres, and the top of each class of height."""
    tops = (np.r_[SMALL_TREE_M, _class_edges(catalogue)] - _JUST_BELOW_M).round(3)
    return np.union1d(np.arange(_LOWEST_M, _HIGHEST_M), tops)


def height_searches(assessed: Assessed, method: Method) -> pd.DataFrame:
    """For `limits`: upward to where a tree stops passing and to where it fails, and downward."""
    cases, effects = assessed.cases, assessed.effects
    trees = cases.loc[(cases["object_type"] == "tree") & cases["in_reach"], _OF_TREES]
    harmed = trees.index.isin(effects.index[effects["shift_standing_cautious"] != 0])
    trees = trees.assign(harms_by_wind=trees["mechanism"].isin(SLIDES) & harmed)
    is_held = trees["object"].isin(trees.loc[~trees["verdict"].isin(PASSED), "object"])
    fails = trees["object"].isin(trees.loc[trees["verdict"] == "insufficient", "object"])
    # One of unknown height that has passed, has done so as the tallest that there is.
    upward = _upward(trees[~fails & trees["height_m"].notna()], method)
    # Only a calculation can fail a tree.
    may_fail = trees["section"].isin(method.calculate.sections) & (trees["height_m"] < SEARCHED_M)
    parts = [
        upward[~is_held[upward.index]].assign(goal=PASSING),
        upward[may_fail[upward.index]].assign(goal=NOT_FAILING),
        _downward(trees[_stands_in_the_way(trees)], method).assign(goal=PASSING),
    ]
    searches = pd.concat(parts).reset_index(names="case")
    searches = searches.join(trees[["object", "height_m"]], on="case")
    top = np.fmax(searches.pop("height_m"), SEARCHED_M)
    return searches.assign(fact="height", top=top)


def _stands_in_the_way(cases: pd.DataFrame) -> pd.Series:
    """Not where a section has no result, or a regional dike fails without its trees too."""
    return cases["verdict"].isin(OPEN) & (cases["verdict_simple"] != "insufficient")


def _upward(trees: pd.DataFrame, method: Method) -> pd.DataFrame:
    height, is_regional = trees["height_m"], trees["ipo_class"].notna()
    tall = np.fmax(height, SEARCHED_M) * _ROOM
    # A result that was supplied for the standing tree says nothing of a taller one.
    is_supplied = trees["detailed_method"].isin(["supplied", "qualitative"])
    standing = influences(trees["entry"].fillna(-1), method.catalogue)[STANDING]
    is_supplied &= is_regional | (standing > 1)
    # No slide starts beyond the toe on the other side of the dike.
    is_across = trees["zone"] == trees["mechanism"].map({"STBI": "foreland", "STBU": "hinterland"})
    may_harm = trees["section"].isin(method.calculate.sections) & ~is_across
    matters = trees["mechanism"].isin(SLIDES) & (may_harm | is_supplied) | trees["harms_by_wind"]
    matters |= is_regional & (height < SMALL_TREE_M)
    matters |= ~is_regional & (_entries(trees, tall, method.catalogue) != trees["entry"])
    return pd.DataFrame({"limit": height, "fails": np.inf, "first": tall})[matters]


def _downward(trees: pd.DataFrame, method: Method) -> pd.DataFrame:
    height, is_regional = trees["height_m"], trees["ipo_class"].notna()
    lowest = _lowest_with_same_pit(trees, method.catalogue)
    matters = trees["harms_by_wind"] | (is_regional & height.isna())
    matters |= ~is_regional & (_entries(trees, lowest, method.catalogue) != trees["entry"])
    # Pruned, it would leave its cluster, and the results of the others might lapse.
    stays = trees["cluster_id"].notna() & goes_by_cluster(trees, method)
    matters &= height.isna() | ((lowest < height) & ~stays)
    # A tree that cannot pass anyway is of interest only if its height is still to be measured.
    matters &= height.isna() | ~trees["object"].isin(trees.loc[~matters, "object"])
    fails = height.fillna(_HIGHEST_M)
    return pd.DataFrame({"limit": np.nan, "fails": fails, "first": lowest})[matters]


def _lowest_with_same_pit(trees: pd.DataFrame, catalogue: Catalogue) -> pd.Series:
    """The lowest height at which no rule or entry takes it for a tree with smaller roots."""
    own = arrays(trees, MATCHED_BY)
    height, in_slide = own["height_m"], one_of(own["mechanism"], SLIDES)
    by_wind, on_primary = trees["harms_by_wind"].to_numpy(), trees["ipo_class"].isna().to_numpy()
    lowest = np.where(height >= SMALL_TREE_M, SMALL_TREE_M, _LOWEST_M)
    today = influences(trees["entry"].fillna(-1), catalogue)
    for edge in _class_edges(catalogue):
        entry = _entries(own, edge - _JUST_BELOW_M, catalogue)
        is_milder = influences(entry, catalogue) < today
        # Only in a slide does a standing tree harm by the wind, and not by its roots.
        shrinks = is_milder[FAILED] | (is_milder.any(axis=0) & ~in_slide)
        # Our calculation goes before our own entries, and takes the same pit at every height.
        is_calculated = by_wind & of_entries(catalogue, "built_in", entry, True)
        counts = on_primary & ~is_calculated
        lowest = np.where(shrinks & counts & (height >= edge), lowest.clip(edge), lowest)
    return pd.Series(lowest, trees.index)


@lru_cache(maxsize=4)
def _class_edges(catalogue: Catalogue) -> np.ndarray:
    edges = np.unique([edge for e in catalogue.entries for edge in e.ranges.get("height_m", ())])
    return edges[(edges > _LOWEST_M) & np.isfinite(edges)]


def _entries(trees: Table, height: pd.Series | float, catalogue: Catalogue) -> np.ndarray:
    own = arrays(trees, MATCHED_BY)
    return catalogue.match(own | {"height_m": np.broadcast_to(height, own["zone"].shape)})


def height_limits(cases: pd.DataFrame, searches: pd.DataFrame) -> pd.DataFrame:
    """By object, the height up to which all its cases pass, and that from which one fails.

    The first is NaN if all heights pass, or none. The second is NaN if none was found to fail.
    """
    passing = _least(cases, ~cases["verdict"].isin(PASSED), searches)
    failing = found(searches, "height", NOT_FAILING).groupby("object")["fails"].min()
    return pd.DataFrame(
        {
            "max_height_m": passing.replace(np.inf, np.nan),
            "failing_height_m": failing.where(failing <= SEARCHED_M),
        }
    )


def prunings(cases: pd.DataFrame, searches: pd.DataFrame) -> pd.DataFrame:
    """The cases of the trees that pruning passes: their `object`, and `height_m` and `r` then."""
    passing = cases["object"].map(_least(cases, _stands_in_the_way(cases), searches))
    share = (1 - passing / cases["height_m"]).round(9)
    pruned = cases.loc[(share > 0) & (share <= round(1 - LEFT_BY_PRUNING, 9)), ["object", "r"]]
    r = found(searches, "height")["r"].reindex(pruned.index).fillna(pruned["r"])
    return pruned.assign(height_m=passing[pruned.index], r=r)


def _least(cases: pd.DataFrame, held: pd.Series, searches: pd.DataFrame) -> pd.Series:
    """A case that was not searched passes at every height, or at none if it is `held`."""
    limit = found(searches, "height")["limit"].reindex(cases.index)
    limit = limit.mask(limit.isna() & ~held, np.inf)
    return limit.groupby(cases["object"]).min(skipna=False)
