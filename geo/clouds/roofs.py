"""The cells that are roof."""

import numpy as np
from scipy import ndimage

from geo.clouds.grid import BUILDING, EIGHT, Grid, patches

_LOWEST_ROOF_M = 2.0
_SMALLEST_M2 = 4.0
_ROUGHNESS_M = 0.06


def find_roofs(
    points: np.ndarray, height: np.ndarray, grid: Grid, classified: np.ndarray
) -> np.ndarray:
    """Roof height above the ground per cell, NaN elsewhere.

    Points are `classified` if their file has the building class. For the others, a roof is a
    raised plane that lets no pulse through.
    """
    index = grid.index(points)
    building = points["kind"] == BUILDING
    top = grid.highest(index[building], height[building])
    seen = grid.total(index[building])
    # A wall's points lie in cells that are mostly street.
    roof = (seen > 0) & (seen >= grid.total(index[height < 0.3]))
    undecided = ndimage.maximum_filter(grid.total(index[classified]), 5) == 0
    if undecided.ravel()[index].any():
        underside = -grid.highest(index, -height)
        found = undecided & _opaque_planes(points, index, underside, grid)
        top = np.where(found, underside, top)
        roof |= found
    roof = ndimage.binary_closing(roof, EIGHT)
    roof |= ~patches(~roof, _SMALLEST_M2)
    roof = patches(ndimage.binary_opening(roof, np.ones((2, 2), bool)), _SMALLEST_M2)
    top = np.nan_to_num(top)
    return np.where(roof, np.where(top > 0, top, ndimage.maximum_filter(top, 5)), np.nan)


def _opaque_planes(
    points: np.ndarray, index: np.ndarray, underside: np.ndarray, grid: Grid
) -> np.ndarray:
    raised = underside > _LOWEST_ROOF_M
    floor = -grid.highest(index, -points["z"])
    lowest = raised.ravel()[index] & (points["z"] == floor.ravel()[index])
    cells, first = np.unique(index[lowest], return_index=True)
    xyz = np.full((raised.size, 3), np.nan)
    xyz[cells] = np.column_stack([points[axis][lowest][first] for axis in "xyz"])
    offsets = (np.arange(-1, 2)[:, None] * grid.shape[1] + np.arange(-1, 2)).ravel()
    around = xyz[cells[:, None] + offsets]
    count = np.isfinite(around[:, :, 0]).sum(axis=1)
    around = np.nan_to_num(around - np.nanmean(around, axis=1, keepdims=True))
    scatter = np.linalg.eigvalsh(around.transpose(0, 2, 1) @ around)[:, 0]
    flat = np.zeros(raised.size, bool)
    flat[cells] = (count >= 6) & (scatter < _ROUGHNESS_M**2 * (count - 3))
    planes = patches(flat.reshape(grid.shape), _SMALLEST_M2)
    # Ridges, dormers and eaves are not flat, but they adjoin what is.
    solid = raised & (grid.total(index, points["multiple"]) < grid.total(index))
    roof = ndimage.binary_dilation(planes, EIGHT, iterations=4, mask=solid)
    return ndimage.binary_dilation(roof, EIGHT, mask=raised)
