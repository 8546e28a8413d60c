"""Where the hole of an object opens the cover over the sand, between two bounds.

On the land side it is an exit point, at its edge nearest to the water. On the water side it is an
entry point, at its edge nearest to the land. On the dike it has to get through the body first.
"""

import numpy as np

from assessment.columns import Columns, Table, one_of
from assessment.tree_load import PIT_WIDTH_M

_NUMBERS = (
    *("offset_from", "offset_to", "outer_toe", "outer_crest", "inner_toe", "outer_slope"),
    *("ground_level_m", "crest_level_m", "retaining_height_m"),
)


def on_water_side(cases: Table) -> np.ndarray:
    return one_of(cases["zone"], ["foreland", "outer_slope"])


def openings(
    cases: Table, depth: np.ndarray, foreland_cover: np.ndarray, cautious: bool
) -> Columns:
    """Of holes of this depth [m]. `cautious` says which way the dike's body is taken.

    Per case: `is_exit` or `is_entry`, its `offset`, the `depth` [m] that an exit takes off the
    cover, and the `floor` [m NAP] to which water must rise in a hole that ends above the cover.
    """
    holes = {name: np.asarray(cases[name], float) for name in _NUMBERS}
    holes["is_tree"] = one_of(cases["object_type"], ["tree"])
    holes["on_crest"] = one_of(cases["zone"], ["crest"])
    half = np.where(holes["is_tree"], PIT_WIDTH_M / 2, 0.0)
    holes |= {"start": holes["offset_from"] - half, "end": holes["offset_to"] + half}
    entries = _entries(holes, depth, foreland_cover, cautious)
    exits = _exits(holes, depth, cautious)
    waterside = on_water_side(cases)
    either = {
        "is_entry": waterside & entries["is_entry"],
        "is_exit": ~waterside & exits["is_exit"],
        "offset": np.where(waterside, entries["offset"], exits["offset"]),
    }
    return {**exits, **either}


def _entries(
    holes: Columns, depth: np.ndarray, foreland_cover: np.ndarray, cautious: bool
) -> Columns:
    """A hole is an entry point if it gets through the cover of the foreland."""
    up_the_slope = np.maximum(holes["start"] - holes["outer_toe"], 0)
    # The ground at its lowest edge, above the foreland.
    with np.errstate(divide="ignore", invalid="ignore"):
        rise = _or_any_height(up_the_slope / holes["outer_slope"], cautious)
    into_cover = depth - np.where(up_the_slope == 0, 0.0, rise)
    # Of a building on the slope, only the part at the toe is sure to lie that low.
    is_sure = cautious | holes["is_tree"]
    sure_end = np.minimum(holes["end"], np.maximum(holes["start"], holes["outer_toe"]))
    return {
        "is_entry": (into_cover > 0) & (into_cover >= foreland_cover),
        "offset": np.where(is_sure, holes["end"], sure_end),
    }


def _exits(holes: Columns, depth: np.ndarray, cautious: bool) -> Columns:
    is_tree = holes["is_tree"]
    toe_level = holes["crest_level_m"] - holes["retaining_height_m"]
    at_the_toe = holes["end"] >= holes["inner_toe"]
    rise = _or_any_height(np.maximum(holes["ground_level_m"] - toe_level, 0), cautious)
    rise = np.where(at_the_toe, 0.0, rise)
    # A building that spans the dike has its entry in its case on the water side.
    offset = np.maximum(holes["start"], holes["outer_crest"])
    if cautious:  # a floor may follow the slope down
        rise = np.where(~is_tree & ~holes["on_crest"], 0.0, rise)
    else:  # only the part behind the toe is sure to lie that low
        offset = np.where(~is_tree & at_the_toe, np.maximum(offset, holes["inner_toe"]), offset)
    in_the_body = rise >= depth
    return {
        # A sandy body lets the seepage up to a hole in it; a body of clay does not.
        "is_exit": (depth > 0) & (cautious | ~in_the_body),
        "offset": offset,
        "depth": np.maximum(depth - rise, 0),
        "floor": np.where(cautious & (rise > depth), toe_level + rise - depth, -np.inf),
    }


def _or_any_height(rise: np.ndarray, cautious: bool) -> np.ndarray:
    """Without a terrain, the ground could lie at any height."""
    return np.where(np.isnan(rise), 0.0 if cautious else np.inf, rise)
