"""Which points are ground, and the terrain through them."""

import numpy as np
from scipy import ndimage

from geo.clouds.classes import IS_GROUND
from geo.clouds.grid import CELL_M, EIGHT, Grid, fill, near

_WIDEST_OBJECT_RADIUS_M = 18
_SLOPE = 0.15
_TOLERANCE_M = 0.3
_GRASS_M = 0.1
_BRIDGED_M = 2.0
_RIPPLE_M = 0.08
_WET_ECHOES_PER_M2 = 4.0  # AHN has about twice as many on land
_WET_SHARE = 0.45  # of the echoes that the banks give
_BANK_WITHIN_M = 12
_FLOODED_M = 28  # with the banks, no further than tiles overlap


def filter_ground(points: np.ndarray) -> np.ndarray:
    """Ground points, from the coordinates alone.

    After Pingel, Clarke and McBride (2013), "An improved simple morphological filter for the
    terrain classification of airborne LIDAR data". A dike is as narrow as a house, so we add
    a step: what the filter cut off is given back where it joins the ground without a jump.
    Open water is no ground: its level says nothing of the bed.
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
    above = points["z"] - grid.sample(terrain, points)
    slope = grid.sample(np.minimum(np.hypot(*np.gradient(terrain)), 1.0), points)
    low = np.abs(above) < _TOLERANCE_M + slope
    # On a slope a cell's lowest point lies at its edge, so the terrain is redrawn through the mean.
    index = grid.index(points[low])
    count = grid.total(index)
    if not count.any():
        return low
    terrain = fill(grid.total(index, points["z"][low]) / np.where(count > 0, count, np.nan))
    above = points["z"] - grid.sample(terrain, points)
    low &= above < _GRASS_M + slope / 4
    return low & ~_water(points, low, grid)


def _water(points: np.ndarray, low: np.ndarray, grid: Grid) -> np.ndarray:
    """Points on open water, given those on the lowest surface and a grid of 1 m.

    A field can be as level and as low, but only water mirrors most pulses away. From where it
    does, the water is followed for as long as the surface keeps its level.
    """
    index = grid.index(points)
    count = grid.total(index[low])
    seen = count > 0
    level = grid.total(index[low], points["z"][low]) / np.maximum(count, 1)
    unshaded = seen & (count == grid.total(index))

    def around(values: np.ndarray, cells: np.ndarray, size: int) -> np.ndarray:
        """The mean over these cells in a window; NaN if there are few."""
        share = ndimage.uniform_filter(cells.astype(float), size)
        total = ndimage.uniform_filter(np.where(cells, values, 0.0), size)
        return total / np.where(share * size**2 > 12.5, share, np.nan)

    echoes, mean = around(count, unshaded, 7), around(level, seen, 7)
    still = unshaded & (echoes < _WET_ECHOES_PER_M2)
    still &= around(level**2, seen, 7) - mean**2 < (_RIPPLE_M / 2) ** 2
    if not still.any():
        return np.zeros(len(points), bool)
    window = 2 * _BANK_WITHIN_M + 1
    bottom = ndimage.minimum_filter(np.nan_to_num(mean, nan=np.inf), window)
    bank = seen & (level > bottom + _TOLERANCE_M)
    dry = np.exp(around(np.log(count.clip(1)), bank, window))
    wet = still & (mean < bottom + _RIPPLE_M) & (echoes < _WET_SHARE * dry)
    surface = np.where(wet, mean, np.inf)
    for _ in range(_FLOODED_M if wet.any() else 0):
        beside = ndimage.minimum_filter(surface, footprint=EIGHT)
        flooded = np.isinf(surface) & seen & (np.abs(level - beside) < _RIPPLE_M)
        surface[flooded] = beside[flooded]
    # A shore that runs out flat cannot be told from water, and the waterline is terrain.
    land = ndimage.binary_opening(seen & np.isinf(surface), np.ones((2, 2)))
    surface[ndimage.binary_dilation(land, EIGHT)] = np.inf
    return np.abs(points["z"] - surface.ravel()[index]) < _TOLERANCE_M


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
    """The ground classes, and our own filter for points of unclassified files with none nearby."""
    ground = IS_GROUND[points["kind"]]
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
    return fill(mean), near(count > 0, _BRIDGED_M)
