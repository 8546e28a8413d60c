"""Where a tree may stand, from made-up trees that take the route of real ones."""

from dataclasses import replace

import numpy as np
import pandas as pd

from assessment.route import Method, assess
from assessment.terms import PASSED

LOW_M, TALL_M = 10.0, 20.0
PERMITS = ("tree_20m", "tree_10m", "unknown", "no_tree")  # from generous to strict


def planting_verdicts(trees: pd.DataFrame, method: Method) -> pd.DataFrame:
    """The `verdict` and `r` of made-up trees, which are held to more than one that stands."""
    supplied = method.supplied
    assessed = assess(trees, replace(method, supplied=supplied.iloc[:0], every_object=True))
    cases, calculated = assessed.cases, assessed.effects.reindex(trees.index)
    by_calculation = cases["detailed_method"] == "calculated"
    # A permit is for decades, so the calculation goes before a pass by the catalogue's estimate.
    verdict = cases["verdict"].mask(calculated["verdict"] == "insufficient", "insufficient")
    # The worst category cannot drop, so there the method passes any r. That is no ground to plant.
    cannot_drop = (trees["category_ref"] == "VIv") & by_calculation & (cases["r"] > 1)
    overruled = by_calculation & (verdict == "sufficient") & _has_supplied(trees, supplied)
    return pd.DataFrame(
        {
            "verdict": verdict.mask(cannot_drop | overruled, "assess_further"),
            "r": calculated["r"].fillna(cases["r"]),
        }
    )


def _has_supplied(trees: pd.DataFrame, supplied: pd.DataFrame) -> pd.Series:
    """Supplied results go before ours, by clusters that a made-up tree is not part of."""
    keys = ["object_type", "mechanism", "zone"]
    alike = pd.MultiIndex.from_frame(trees[keys]).isin(pd.MultiIndex.from_frame(supplied[keys]))
    return trees["ipo_class"].isna() & alike


def permit_bands(places: pd.DataFrame) -> pd.DataFrame:
    """Bands of one `permit`, with their `stretch`, `offset_from` and `offset_to`.

    `places` go across one `stretch` after another, by rising `offset_m`. Each has the verdict of
    a `low` and of a `tall` tree. The ground between two places takes the stricter permit.
    """
    low_passes, tall_passes = places["low"].isin(PASSED), places["tall"].isin(PASSED)
    strictness = np.select(
        [low_passes & tall_passes, low_passes, places["low"] == "insufficient"],
        [PERMITS.index(name) for name in ("tree_20m", "tree_10m", "no_tree")],
        PERMITS.index("unknown"),
    )
    places = places.assign(strictness=strictness)
    following = places[["stretch", "offset_m", "strictness"]].shift(-1)
    strips = pd.DataFrame(
        {
            "stretch": places["stretch"],
            "offset_from": places["offset_m"],
            "offset_to": following["offset_m"],
            "strictness": np.maximum(places["strictness"], following["strictness"]),
        }
    )[places["stretch"] == following["stretch"]]

    starts_band = strips[["stretch", "strictness"]].diff().ne(0).any(axis=1)
    bands = strips.groupby(starts_band.cumsum()).agg(
        {"stretch": "first", "offset_from": "first", "offset_to": "last", "strictness": "first"}
    )
    bands = bands.sort_values("strictness", kind="stable", ignore_index=True)
    return bands.assign(permit=np.array(PERMITS, object)[bands.pop("strictness").astype(int)])
