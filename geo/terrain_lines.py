"""Characteristic lines found in the terrain, for dikes that have none drawn.

Going down from the top of a profile, a slope starts and ends where the ground's gradient passes
half that of the slope itself. Those are the extremes of level + threshold × distance, which small
bumps do not move.
"""

import numpy as np
import pandas as pd
import shapely
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from geo.dike import LINE_TYPES
from geo.intervals import runs
from geo.reference_line import ReferenceLine, frame
from geo.terrain import Tile, sample

CELL_M = 0.5
OFFSETS = np.arange(-75, 75.1, CELL_M)
_SPACING_M = 5.0
_NEIGHBOURS = 3  # profiles on either side that a point is smoothed with
_TOP_WITHIN_M = 15.0  # of the reference line
_SIDE_M = 60.0
_LOWEST_DIKE_M = 0.6
_LEAST_CONFIDENCE = 0.5
_AGREE_M = np.array([2.0, 1.0, 1.0, 2.0, 2.0])
_BATCH = 4000  # profiles


def find_lines(line: ReferenceLine, landward: int, tiles: list[Tile]) -> pd.DataFrame:
    """Lines with their `type`, `confidence` (0 to 1) and `geometry`; none where it is doubtful.

    The confidence is the share of neighbouring profiles that put the line in the same place.
    """
    station = np.linspace(0, line.station[-1], int(line.station[-1] / _SPACING_M) + 2)
    _, foot, left = frame(line, station)
    across = landward * left
    found = []
    for first in range(0, len(station), _BATCH):
        batch = slice(first, first + _BATCH)
        xy = foot[batch, None] + across[batch, None] * OFFSETS[:, None]
        found.append(profile_points(sample(tiles, xy.reshape(-1, 2)).reshape(xy.shape[:2])))
    offsets, confidence = _smooth(np.vstack(found))

    rows = []
    for name, offset, sure in zip(LINE_TYPES, offsets.T, confidence.T, strict=True):
        xy = foot + across * offset[:, None]
        for first, stop in zip(*runs(sure >= _LEAST_CONFIDENCE), strict=True):
            if stop - first > 1:
                rows.append((name, sure[first:stop].mean(), shapely.LineString(xy[first:stop])))
    return pd.DataFrame(rows, columns=["type", "confidence", "geometry"])


def profile_points(levels: np.ndarray) -> np.ndarray:
    """Offsets [m] of LINE_TYPES on profiles with levels at OFFSETS; NaN where there is no slope.

    Without a berm, its start is the inner toe.
    """
    bridged = pd.DataFrame(levels.T).interpolate(limit_area="inside").to_numpy().T
    known = np.isfinite(bridged)
    smooth = uniform_filter1d(np.where(known, bridged, 0), 3) / np.where(
        known, uniform_filter1d(known.astype(float), 3), np.nan
    )
    near = np.where(known & (np.abs(OFFSETS) <= _TOP_WITHIN_M), smooth, -np.inf)
    top = (near - 0.02 * np.abs(OFFSETS)).argmax(axis=1)  # of two ridges, the nearer
    steps = np.arange(int(_SIDE_M / CELL_M))
    sides = []
    for direction in (-1, 1):
        columns = (top[:, None] + direction * steps).clip(0, len(OFFSETS) - 1)
        points = _descend(np.take_along_axis(smooth, columns, axis=1))
        sides.append(OFFSETS[top, None] + direction * CELL_M * points)
    return np.c_[sides[0][:, [2, 0]], sides[1]]


def _descend(z: np.ndarray) -> np.ndarray:
    """Cells from the top to the crest line, the foot of the first slope, and the toe."""
    rows, cells = np.arange(len(z)), np.arange(z.shape[1])
    gradient = np.nan_to_num(z[:, :-8] - z[:, 8:]) / (8 * CELL_M)
    upper = np.nan_to_num(z[:, :1] - z[:, :-8], nan=np.inf) < 2.0  # so that no ditch counts
    threshold = (0.5 * (gradient * upper).max(axis=1)).clip(0.06, 0.2)
    tilted = z + threshold[:, None] * cells * CELL_M
    shoulder, foot = _slope_after(tilted, np.zeros(len(z), dtype=int))
    # A crest is rounded and a berm runs out gently, so these end at a lower gradient.
    gentle = z + 0.6 * threshold[:, None] * cells * CELL_M
    rounded = (gentle + tilted) / 2
    crest = np.where(
        cells <= shoulder[:, None], np.nan_to_num(rounded, nan=-np.inf), -np.inf
    ).argmax(axis=1)
    edge, bottom = _slope_after(gentle, foot)

    # A second slope makes a berm if the ground stays down after it, as it does not past a ditch.
    ahead = maximum_filter1d(np.nan_to_num(z, nan=-np.inf), 17, axis=1, origin=-8)[rows, bottom]
    step, height = z[rows, edge] - ahead, z[:, 0] - ahead
    berm = (step > np.maximum(0.7, 0.2 * height)) & (bottom > edge) & ((edge - foot) * CELL_M < 30)
    toe = np.where(berm, bottom, foot)
    real = (foot > crest) & (z[rows, crest] - z[rows, toe] > _LOWEST_DIKE_M)
    points = np.where(real[:, None], np.c_[crest, foot, toe], np.nan)
    # A slope that runs off the terrain has no known foot.
    points[np.isnan(z[rows, (toe + 2).clip(max=cells[-1])]) | (toe == cells[-1]), 1:] = np.nan
    return points


def _slope_after(tilted: np.ndarray, start: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Top and foot of the first slope from `start` on: a peak of `tilted`, and the next trough."""
    cells = np.arange(tilted.shape[1])
    turns = []
    for sign, enough in ((1, 0.15), (-1, 0.25)):
        signed = np.where(cells >= start[:, None], sign * tilted, np.nan)
        passed = np.logical_or.accumulate(np.fmax.accumulate(signed, axis=1) - signed > enough, 1)
        start = np.where(passed | np.isnan(signed), -np.inf, signed).argmax(axis=1)
        turns.append(start)
    return turns[0], turns[1]


def _smooth(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    padded = np.pad(points, ((_NEIGHBOURS, _NEIGHBOURS), (0, 0)), mode="reflect")
    windows = sliding_window_view(padded, 2 * _NEIGHBOURS + 1, axis=0)
    median = np.ma.median(np.ma.masked_invalid(windows), axis=2).filled(np.nan)
    return median, (np.abs(windows - median[..., None]) <= _AGREE_M[:, None]).mean(axis=2)
