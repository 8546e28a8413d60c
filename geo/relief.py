"""The relief between the characteristic lines and behind the toe: steep stretches and ditches."""

import numpy as np
import pandas as pd

from geo.dike import Dike
from geo.reference_line import frame
from geo.terrain import Tile, sample

_STEP_M = 0.5
# A stretch counts once it falls this far: less may be a rut, or the noise of a terrain model.
_FALL_M = 0.5
_LONGEST_STRETCH_M = 8.0  # one that needs more to fall so far is no steeper than 1:16
_SLOPE_PAST_TOE_M = 5.0  # the bank of a ditch this near belongs to the inner slope
_DITCH_PAST_TOE_M = 15.0
_WIDEST_HOLE_M = 1.5  # a wider one may hide a ditch, since water gives a laser no return
_AT_ONCE = 20_000


def measure_relief(dikes: list[Dike], places: pd.DataFrame, tiles: list[Tile]) -> pd.DataFrame:
    """Per row of `places`: the steepest stretch of each slope (the n of 1:n), and `ditch_level_m`.

    That is the lowest ground from the crest to 15 m behind the toe [m NAP]. Each is NaN where the
    terrain has a hole that could hide it.
    """
    columns = ["steepest_inner_slope", "steepest_outer_slope", "ditch_level_m"]
    relief = pd.DataFrame(np.nan, places.index, columns)
    if not tiles:
        return relief
    places = places.dropna(subset=["outer_toe", "outer_crest", "inner_crest", "inner_toe"])
    for dike in dikes:
        own = places[places["traject"] == dike.traject]
        for _, part in own.groupby(np.arange(len(own)) // _AT_ONCE):
            crest, toe = part["inner_crest"], part["inner_toe"]
            inner = _levels(dike, part, crest, toe + _DITCH_PAST_TOE_M, tiles)
            slope = inner[inner["distance"] <= (toe - crest)[inner.index] + _SLOPE_PAST_TOE_M]
            outer = _levels(dike, part, part["outer_crest"], part["outer_toe"], tiles)
            lowest = inner["level"].groupby(level=0).min().where(_is_whole(inner))
            measured = pd.concat([_steepest(slope), _steepest(outer), lowest], axis=1)
            relief.loc[measured.index] = measured.to_numpy()
    return relief


def _levels(
    dike: Dike, places: pd.DataFrame, start: pd.Series, end: pd.Series, tiles: list[Tile]
) -> pd.DataFrame:
    """Points across the dike from one offset to another, under the index of their place."""
    width = (end - start).to_numpy()
    counts = np.ceil(np.abs(width) / _STEP_M).astype(int) + 1
    place = np.repeat(np.arange(len(places)), counts)
    step = np.arange(len(place)) - np.repeat(counts.cumsum() - counts, counts)
    distance = np.minimum(step * _STEP_M, np.abs(width)[place])
    offset = start.to_numpy()[place] + np.sign(width)[place] * distance
    _, foot, left = frame(dike.line, places["station"].to_numpy())
    level = sample(tiles, foot[place] + dike.landward * left[place] * offset[:, None])
    return pd.DataFrame({"distance": distance, "level": level}, places.index[place])


def _is_whole(points: pd.DataFrame) -> pd.Series:
    """Per place: no hole is wider than the widest that is bridged."""
    last_seen = points["distance"].where(points["level"].notna()).groupby(level=0).ffill()
    unseen = points["distance"] - last_seen.fillna(0.0)
    return unseen.groupby(level=0).max() <= _WIDEST_HOLE_M


def _steepest(points: pd.DataFrame) -> pd.Series:
    """Per place the least run per fall, of its stretches and from its first point to its lowest.

    Ground that does not fall at all is infinitely flat.
    """
    place = points.index.to_numpy()
    distance, level = points["distance"].to_numpy(), points["level"].to_numpy()
    first = points["level"].groupby(level=0).transform("first")
    fall = (first - points["level"]).to_numpy()
    is_lowest = (points["level"] == points["level"].groupby(level=0).transform("min")).to_numpy()
    slope = np.full(len(points), np.inf)
    np.divide(distance, fall, out=slope, where=is_lowest & (fall > 0))
    for lag in range(1, round(_LONGEST_STRETCH_M / _STEP_M) + 1):
        fall = np.round(level[:-lag] - level[lag:], 3)
        counts = (place[:-lag] == place[lag:]) & (fall >= _FALL_M)
        run = distance[lag:] - distance[:-lag]
        slope[lag:][counts] = np.minimum(slope[lag:][counts], run[counts] / fall[counts])
    return pd.Series(slope, place).groupby(level=0).min().where(_is_whole(points))
