"""Terrain that cannot be right, found by looking at it along the dike."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from geo.terrain import Tile, patches, sample

_PATCH_M = 200.0
_HOLE_VALUES = (0, -99, -100, -128, 99, 255, 999)  # that programs write for "no level"
_LEAST_CLIFF_M = 0.25
_DUTCH_LEVELS_M = (-70, 330)  # the bed of the Westerschelde; the Vaalserberg
_RUN_M = 10.0
_STEEPEST_RISE_M = 20.0  # over that run
_HIGHEST_ROOF_M = 200.0
_STRAY_SHARE = 0.02  # of the cells, which may be noise, a quay or a quarry
_AGREEING_M = 0.2


class Findings(NamedTuple):
    hole_value: float | None  # a stored value that is no level, though the tile does not say so
    impossible: tuple[float, float] | None  # its lowest and highest level, if those are no metres


class Disagreement(NamedTuple):
    first: Tile  # the one that counts
    second: Tile
    metres: float
    x: float
    y: float


def inspect(
    tile: Tile, dike: np.ndarray, looks: int, in_netherlands: bool, surface: bool
) -> Findings:
    """Look at the tile round at most `looks` of the points `dike`, which are in order of x."""
    near = _near(dike, tile.bounds, 0)
    near = near if len(near) else _near(dike, tile.bounds, _PATCH_M / 2)
    _, first = np.unique(near // _PATCH_M, axis=0, return_index=True)
    centres = _spread(near[np.sort(first)], looks)
    grids = list(patches(tile, centres, _PATCH_M))
    hole = None if surface else _hole_value(grids, tile)
    if hole is not None:
        grids = [np.where(grid == hole, np.nan, grid) for grid in grids]
    grids = [grid * tile.scale + tile.offset for grid in grids]
    levels = np.concatenate([np.empty(0), *(grid[np.isfinite(grid)] for grid in grids)])
    if not len(levels):
        return Findings(hole, None)

    roofs = _HIGHEST_ROOF_M if surface else 0.0
    run = max(1, round(_RUN_M / tile.cell_m))
    rise = max(_STEEPEST_RISE_M * max(1, tile.cell_m / _RUN_M), roofs / 2)
    steep = sum((np.abs(g[run:] - g[:-run]) > rise).sum() for g in _both_ways(grids))
    low, high = _DUTCH_LEVELS_M
    foreign = ((levels < low) | (levels > high + roofs)).sum() if in_netherlands else 0
    wrong = max(steep, foreign) > _STRAY_SHARE * len(levels)
    return Findings(hole, (levels.min(), levels.max()) if wrong else None)


def _near(points: np.ndarray, bounds: tuple[float, ...], margin: float) -> np.ndarray:
    low, high = np.array(bounds[:2]) - margin, np.array(bounds[2:]) + margin
    points = points[slice(*points[:, 0].searchsorted([low[0], high[0]]))]
    return points[(points[:, 1] >= low[1]) & (points[:, 1] <= high[1])]


def _spread(points: np.ndarray, most: int) -> np.ndarray:
    step = max(1, -(-len(points) // most))
    return points[step // 2 :: step]


def _both_ways(grids: list[np.ndarray]) -> Iterator[np.ndarray]:
    for grid in grids:
        yield from (grid, grid.T)


def _hole_value(grids: list[np.ndarray], tile: Tile) -> float | None:
    """A value that fills flat patches which end in cliffs. Real ground meets its neighbours."""
    for value in _HOLE_VALUES:
        having = [grid for grid in grids if (grid == value).sum() > 3]
        if not having:
            continue
        if value == 0 and all(((grid == 0) | np.isnan(grid)).all() for grid in grids):
            return value  # no dike is that flat
        whole = all((grid % 1 == 0)[np.isfinite(grid)].all() for grid in having)
        least = max(_LEAST_CLIFF_M / abs(tile.scale), 1.5 if whole else 0)
        edges = cliffs = 0
        for grid in (side for g in _both_ways(having) for side in (g, g[::-1])):
            # Two cells of the patch, the first cell beyond it, and the next.
            edge = (grid[:-3] == value) & (grid[1:-2] == value) & (grid[2:-1] != value)
            beyond, next_ = grid[2:-1][edge], grid[3:][edge]
            jump, slope = np.abs(beyond - value), np.abs(next_ - beyond)
            edges += np.isfinite(slope).sum()
            cliffs += ((jump > least) & (jump > 3 * slope)).sum()
        if cliffs > max(3, edges / 2):
            return value
    return None


def disagreements(tiles: list[Tile], dike: np.ndarray) -> Iterator[Disagreement]:
    """The pairs of tiles that give different levels near the dike, with the largest difference."""
    boxes = shapely.box(*np.array([tile.bounds for tile in tiles]).reshape(-1, 4).T)
    steps = np.arange(-40, 41, 2.0)
    cross = np.vstack([np.c_[steps, 0 * steps], np.c_[0 * steps, steps]])
    for a, b in sorted(zip(*shapely.STRtree(boxes).query(boxes), strict=True)):
        first, second = tiles[a], tiles[b]
        shared = shapely.intersection(boxes[a], boxes[b]).buffer(-2 * second.cell_m)
        if a >= b or shared.is_empty:
            continue
        centres = _spread(_near(dike, shared.bounds, steps.max()), 100)
        xy = (centres[:, None] + cross).reshape(-1, 2)
        xy = xy[shapely.contains_xy(shared, xy)]
        apart = np.abs(sample([first], xy) - sample([second], xy))
        # A coarser grid rounds off a crest by itself.
        differs = apart > _AGREEING_M + 0.25 * abs(second.cell_m - first.cell_m)
        if differs.sum() > 0.005 * np.isfinite(apart).sum():
            worst = np.nanargmax(apart)
            yield Disagreement(first, second, apart[worst], *xy[worst])
