"""Where the hole of an object opens the cover over the sand, between two bounds.

On the land side it is an exit point, at its edge nearest to the water. On the water side it is an
entry point, at its edge nearest to the land. On the dike it has to get through the body first.
"""

import numpy as np
import pandas as pd

from assessment.tree_load import PIT_WIDTH_M

# Per case: `is_exit` or `is_entry`, its `offset`, the `depth` [m] that an exit takes off the cover,
# and the `floor` [m NAP] to which water must rise in a hole that ends above the cover.
OPENING = ["is_exit", "is_entry", "offset", "depth", "floor"]


def on_water_side(cases: pd.DataFrame) -> np.ndarray:
    return cases["zone"].isin(["foreland", "outer_slope"]).to_numpy()


def openings(
    cases: pd.DataFrame, depth: np.ndarray, foreland_cover: np.ndarray, cautious: bool
) -> pd.DataFrame:
    """Of holes of this depth [m]. `cautious` says which way the dike's body is taken."""
    half = np.where(cases["object_type"] == "tree", PIT_WIDTH_M / 2, 0.0)
    edges = cases.assign(start=cases["offset_from"] - half, end=cases["offset_to"] + half)
    entries = _entries(edges, depth, foreland_cover, cautious)
    exits = _exits(edges, depth, cautious)
    waterside = on_water_side(cases)
    return exits.assign(
        is_entry=waterside & entries["is_entry"],
        is_exit=~waterside & exits["is_exit"],
        offset=entries["offset"].where(waterside, exits["offset"]),
    )[OPENING]


def _entries(
    holes: pd.DataFrame, depth: np.ndarray, foreland_cover: np.ndarray, cautious: bool
) -> pd.DataFrame:
    """A hole is an entry point if it gets through the cover of the foreland."""
    up_the_slope = (holes["start"] - holes["outer_toe"]).clip(lower=0)
    # The ground at its lowest edge, above the foreland. Without a terrain that could be any height.
    rise = (up_the_slope / holes["outer_slope"]).fillna(0.0 if cautious else np.inf)
    into_cover = depth - rise.mask(up_the_slope == 0, 0.0)
    # Of a building on the slope, only the part at the toe is sure to lie that low.
    is_sure = cautious | (holes["object_type"] == "tree")
    sure_end = np.minimum(holes["end"], np.maximum(holes["start"], holes["outer_toe"]))
    return pd.DataFrame(
        {
            "is_entry": (into_cover > 0) & (into_cover >= foreland_cover),
            "offset": holes["end"].where(is_sure, sure_end),
        }
    )


def _exits(holes: pd.DataFrame, depth: np.ndarray, cautious: bool) -> pd.DataFrame:
    is_tree = holes["object_type"] == "tree"
    toe_level = holes["crest_level_m"] - holes["retaining_height_m"]
    at_the_toe = holes["end"] >= holes["inner_toe"]
    rise = (holes["ground_level_m"] - toe_level).clip(lower=0).fillna(0.0 if cautious else np.inf)
    rise = rise.mask(at_the_toe, 0.0)
    # A building that spans the dike has its entry in its case on the water side.
    offset = np.maximum(holes["start"], holes["outer_crest"])
    if cautious:  # a floor may follow the slope down
        rise = rise.mask(~is_tree & (holes["zone"] != "crest"), 0.0)
    else:  # only the part behind the toe is sure to lie that low
        offset = offset.mask(~is_tree & at_the_toe, np.maximum(offset, holes["inner_toe"]))
    in_the_body = rise >= depth
    return pd.DataFrame(
        {
            # A sandy body lets the seepage up to a hole in it; a body of clay does not.
            "is_exit": (depth > 0) & (cautious | ~in_the_body),
            "offset": offset,
            "depth": (depth - rise).clip(lower=0),
            "floor": (toe_level + rise - depth).where(cautious & (rise > depth), -np.inf),
        }
    )
