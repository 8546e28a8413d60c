"""Which points are ground, and the terrain through them."""

import numpy as np
from scipy import ndimage

from geo.clouds.grid import CELL_M, GROUND, Grid, fill

_WIDEST_OBJECT_RADIUS_M = 18
_SLOPE = 0.15
_TOLERANCE_M = 0.3
_BRIDGED_M = 2.0


def filter_ground(points: np.ndarray) -> np.ndarray:
    """Ground points, from the coordinates alone.

    After Pingel, Clarke and McBride (2013), "An improved simple morphological filter for the
    terrain classification of airborne LIDAR data". A dike is as narrow as a house, so we add
    a step: what the filter cut off is given back where it joins the ground without a jump.
    """
    grid = Grid.around(points, cell=1.0)
    lowest = -grid.highest(grid.index(points), -points["z"])
    surface = fill(lowest)
    # Echoes from below the ground would drag every opening down with them.
    lowest[surface < ndimage.rank_filter(surface, 3, size=7) - 1.5] = np.nan
    if np.isnan(lowest).all():
        return np.zeros(len(points), bool)
    surface = fill(lowest)
    raised = np.zeros(grid.shape, bool)
    for radius in range(1, _WIDEST_OBJECT_RADIUS_M + 1):
        opened = ndimage.grey_opening(surface, size=2 * radius + 1)
        raised |= surface - opened > _SLOPE * radius + 0.1
        surface = opened
    bare = _regrow(lowest, ~raised & ~np.isnan(lowest))
    if not bare.any():
        return np.zeros(len(points), bool)
    terrain = fill(np.where(bare, lowest, np.nan))
    slope = np.minimum(np.hypot(*np.gradient(terrain)), 1.0)
    above = points["z"] - grid.sample(terrain, points)
    return np.abs(above) < _TOLERANCE_M + grid.sample(slope, points)


def _regrow(lowest: np.ndarray, bare: np.ndarray) -> np.ndarray:
    """Add cells that continue the line through two ground cells beside them, up to 1:1.4."""
    steps = []
    for axis in (0, 1):
        for shift in (1, -1):
            rise = lowest - np.roll(lowest, shift, axis)
            bend = rise - np.roll(rise, shift, axis)
            steps.append((shift, axis, (np.abs(rise) < 0.7) & (np.abs(bend) < 0.3)))
    for _ in range(_WIDEST_OBJECT_RADIUS_M):
        for shift, axis, smooth in steps:
            bare = bare | (smooth & np.roll(bare, shift, axis) & np.roll(bare, 2 * shift, axis))
    return bare


def find_ground(points: np.ndarray, grid: Grid, classified: np.ndarray) -> np.ndarray:
    """Class 2, and our own filter for points of unclassified files that have none nearby."""
    ground = points["kind"] == GROUND
    if classified.all():
        return ground
    orphans = ~classified
    if ground.any():
        index = grid.index(points)
        distance = ndimage.distance_transform_edt(grid.total(index[ground]) == 0) * CELL_M
        orphans &= distance.ravel()[index] > _BRIDGED_M
    return ground | (orphans & filter_ground(points)) if orphans.any() else ground


def terrain_levels(ground: np.ndarray, grid: Grid) -> tuple[np.ndarray, np.ndarray]:
    """The ground level of every cell, and whether a ground point is near enough to vouch for it."""
    index = grid.index(ground)
    count = grid.total(index)
    mean = grid.total(index, ground["z"]) / np.where(count > 0, count, np.nan)
    return fill(mean), ndimage.distance_transform_edt(count == 0) * CELL_M <= _BRIDGED_M
