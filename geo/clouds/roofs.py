"""The cells that are roof."""

import numba
import numpy as np

from geo.clouds.classes import BUILDING
from geo.clouds.grid import Grid, patches

_LOWEST_ROOF_M = 2.0
_STREET_M = 0.3
_SMALLEST_M2 = 4.0
_ROUGHNESS_M = 0.06
_REACH_CELLS = 8  # from a plane to the last of its ridges, dormers and eaves


def find_roofs(
    points: np.ndarray, height: np.ndarray, grid: Grid, classified: np.ndarray
) -> np.ndarray:
    """Roof height above the ground per cell, NaN elsewhere.

    Points are `classified` if their file has the building class. For the others, a roof is a
    raised plane that lets no pulse through.
    """
    index = grid.index(points)
    size = grid.shape[0] * grid.shape[1]
    top, roof, decided = (
        raster.reshape(grid.shape)
        for raster in _by_class(index, points["kind"], height, classified, size)
    )
    if not classified.all():
        found, underside = _opaque_planes(points, index, height, ~_grow(decided, 2), grid)
        top = np.where(found, underside, top)
        roof |= found
    if not roof.any():
        return np.full(grid.shape, np.nan)
    roof = ~_grow(~_grow(roof, 1), 1)
    roof |= ~patches(~roof, _SMALLEST_M2)
    roof = patches(_squares(roof), _SMALLEST_M2)
    levels = np.where(roof, top, np.nan).astype(float)
    # A cell without a roof point of its own takes the highest within a metre.
    rows, columns = np.nonzero(roof & (top <= 0))
    for i, j in np.ndindex(5, 5):
        beside = top.take((rows + i - 2) * grid.shape[1] + columns + j - 2, mode="clip")
        levels[rows, columns] = np.maximum(levels[rows, columns], beside)
    return levels


@numba.njit(cache=True)
def _by_class(
    index: np.ndarray, kind: np.ndarray, height: np.ndarray, classified: np.ndarray, size: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Per cell: the highest building point, whether it is roof, and whether classes decide."""
    top, decided = np.zeros(size, np.float32), np.zeros(size, np.bool_)
    seen, street = np.zeros(size, np.int32), np.zeros(size, np.int32)
    for point, cell in enumerate(index):
        decided[cell] |= classified[point]
        street[cell] += height[point] < _STREET_M
        if kind[point] == BUILDING:
            seen[cell] += 1
            top[cell] = max(top[cell], height[point])
    # A wall's points lie in cells that are mostly street.
    return top, (seen > 0) & (seen >= street), decided


def _opaque_planes(
    points: np.ndarray, index: np.ndarray, height: np.ndarray, undecided: np.ndarray, grid: Grid
) -> tuple[np.ndarray, np.ndarray]:
    """The roofs among the `undecided` cells, and the height of each cell's lowest point."""
    lowest, single, aloft = _undersides(index, height, points["multiple"], undecided.size)
    underside = np.where(lowest >= 0, height[lowest], 0).reshape(grid.shape)
    raised = (underside > _LOWEST_ROOF_M) & undecided
    flat = _flat(points["x"], points["y"], points["z"], lowest.reshape(grid.shape), raised)
    roof = patches(flat, _SMALLEST_M2)
    # Ridges, dormers and eaves are not flat, but they adjoin what is.
    solid = raised & single.reshape(grid.shape)
    for _ in range(_REACH_CELLS):
        roof |= _grow(roof, 1) & solid
    roof |= _grow(roof, 1) & raised
    # The cells on a roof's edge also hold some street.
    edge = _grow(roof, 1) & ~roof & undecided & aloft.reshape(grid.shape)
    return roof | edge, np.where(edge, 0, underside)


@numba.njit(cache=True)
def _undersides(
    index: np.ndarray, height: np.ndarray, multiple: np.ndarray, size: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Per cell: its lowest point or -1, whether it stopped a pulse whole, and mostly aloft."""
    lowest, single = np.full(size, -1), np.zeros(size, np.bool_)
    aloft = np.zeros(size, np.int32)
    for point, cell in enumerate(index):
        single[cell] |= not multiple[point]
        if not multiple[point]:
            aloft[cell] += 1 if height[point] > _LOWEST_ROOF_M else -1
        if lowest[cell] < 0 or height[point] < height[lowest[cell]]:
            lowest[cell] = point
    return lowest, single, aloft > 0


@numba.njit(cache=True)
def _flat(
    x: np.ndarray, y: np.ndarray, z: np.ndarray, lowest: np.ndarray, raised: np.ndarray
) -> np.ndarray:
    """The raised cells whose lowest point lies in one plane with those of the cells around."""
    flat, around = np.zeros_like(raised), np.empty((3, 9))
    for row in range(1, raised.shape[0] - 1):
        for column in range(1, raised.shape[1] - 1):
            if not raised[row, column]:
                continue
            count = 0
            for i in range(row - 1, row + 2):
                for j in range(column - 1, column + 2):
                    if raised[i, j]:
                        point = lowest[i, j]
                        around[0, count], around[1, count] = x[point], y[point]
                        around[2, count] = z[point]
                        count += 1
            flat[row, column] = count >= 6 and _in_plane(around, count)
    return flat


@numba.njit(cache=True)
def _in_plane(xyz: np.ndarray, count: int) -> bool:
    """Whether the scatter matrix has an eigenvalue below what a rough plane would give.

    It has none if, less that limit on its diagonal, all its leading minors are positive.
    """
    mx, my, mz = xyz[0, :count].mean(), xyz[1, :count].mean(), xyz[2, :count].mean()
    xx = yy = zz = -(_ROUGHNESS_M**2) * (count - 3)
    xy = xz = yz = 0.0
    for point in range(count):
        x, y, z = xyz[0, point] - mx, xyz[1, point] - my, xyz[2, point] - mz
        xx, yy, zz = xx + x * x, yy + y * y, zz + z * z
        xy, xz, yz = xy + x * y, xz + x * z, yz + y * z
    minor = xx * yy - xy * xy
    determinant = zz * minor - xx * yz * yz + 2 * xy * xz * yz - yy * xz * xz
    return min(xx, minor, determinant) <= 0


def _grow(mask: np.ndarray, cells: int) -> np.ndarray:
    """A dilation by a square; shifted copies are many times faster than ndimage."""
    grown = mask.copy()
    for _ in range(cells):
        for view in (grown, grown.T):
            view[1:] |= view[:-1]
            view[:-1] |= view[1:]
    return grown


def _squares(mask: np.ndarray) -> np.ndarray:
    """The cells that belong to a square of two by two in the mask."""
    kept = np.zeros_like(mask)
    kept[:-1, :-1] = mask[:-1, :-1] & mask[1:, :-1] & mask[:-1, 1:] & mask[1:, 1:]
    for view in (kept, kept.T):
        view[1:] |= view[:-1]
    return kept
