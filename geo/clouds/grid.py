"""Points, and the raster that they are gathered on."""

from dataclasses import dataclass

import numba
import numpy as np
from scipy import ndimage

CELL_M = 0.5
EIGHT = np.ones((3, 3), bool)

# `kind` is the LAS class. `multiple` says that the pulse gave more than one return.
POINT = np.dtype([("x", "f4"), ("y", "f4"), ("z", "f4"), ("kind", "u1"), ("multiple", "?")])


@dataclass(frozen=True)
class Grid:
    """Cells that lie on multiples of their size, whatever the extent. Row 0 is the south."""

    west: float
    south: float
    shape: tuple[int, int]
    cell: float
    bounds: tuple[float, ...]  # west, south, east and north of the points themselves

    @classmethod
    def around(cls, points: np.ndarray, cell: float = CELL_M, margin: int = 5) -> "Grid":
        if not len(points):
            raise ValueError("A grid needs a point to lie around.")
        bounds = _bounds(points["x"], points["y"])
        west, south, east, north = np.floor(bounds) + [-margin, -margin, margin + 1, margin + 1]
        shape = round((north - south) / cell), round((east - west) / cell)
        return cls(west, south, shape, cell, bounds)

    def position(self, points: np.ndarray) -> np.ndarray:
        """Row and column of each point, with fractions."""
        return np.array([points["y"], points["x"]], float) / self.cell - (
            np.array([[self.south], [self.west]]) / self.cell
        )

    def index(self, points: np.ndarray) -> np.ndarray:
        """The cell of each point, in the flattened raster."""
        return _index(points, self.west, self.south, self.cell, self.shape[1])

    def sample(self, raster: np.ndarray, points: np.ndarray) -> np.ndarray:
        """The raster at each point, bilinear between the centres of cells."""
        values = _sample(raster, points, self.west, self.south, self.cell)
        return values.astype(raster.dtype, copy=False)

    def total(self, index: np.ndarray, values: np.ndarray | None = None) -> np.ndarray:
        """The sum of the values in each cell, or the number of points."""
        size = self.shape[0] * self.shape[1]
        raster = _count(index, size) if values is None else _sum(index, values, size)
        return raster.reshape(self.shape)

    def highest(self, index: np.ndarray, values: np.ndarray) -> np.ndarray:
        """The largest value in each cell; NaN in an empty one."""
        raster = np.full(self.shape[0] * self.shape[1], -np.inf)
        np.maximum.at(raster, index, values.astype(float, copy=False))
        return np.where(np.isfinite(raster), raster, np.nan).reshape(self.shape)


@numba.njit(cache=True)
def _bounds(x: np.ndarray, y: np.ndarray) -> tuple[float, ...]:
    west, south, east, north = x[0], y[0], x[0], y[0]
    for k in range(len(x)):
        west, east = min(west, x[k]), max(east, x[k])
        south, north = min(south, y[k]), max(north, y[k])
    return float(west), float(south), float(east), float(north)


@numba.njit(cache=True)
def _index(points: np.ndarray, west: float, south: float, cell: float, columns: int) -> np.ndarray:
    index, scale = np.empty(len(points), np.intp), 1 / cell
    for k in range(len(points)):
        x, y = points[k]["x"], points[k]["y"]
        index[k] = int((y - south) * scale) * columns + int((x - west) * scale)
    return index


@numba.njit(cache=True)
def _sample(
    raster: np.ndarray, points: np.ndarray, west: float, south: float, cell: float
) -> np.ndarray:
    values, scale = np.empty(len(points)), 1 / cell
    top, right = raster.shape[0] - 1, raster.shape[1] - 1
    for k in range(len(points)):
        row, column = (points[k]["y"] - south) * scale - 0.5, (points[k]["x"] - west) * scale - 0.5
        row, column = min(row, top) if row > 0 else 0.0, min(column, right) if column > 0 else 0.0
        i, j = np.uint32(row), np.uint32(column)  # unsigned, so not checked for counting back
        i1, j1 = np.uint32(min(i + 1, top)), np.uint32(min(j + 1, right))
        up, east = row - i, column - j
        below = raster[i, j] * (1 - east) + raster[i, j1] * east
        above = raster[i1, j] * (1 - east) + raster[i1, j1] * east
        values[k] = below * (1 - up) + above * up
    return values


@numba.njit(cache=True, boundscheck=True)
def _count(index: np.ndarray, size: int) -> np.ndarray:
    counts = np.zeros(size, np.intp)
    for k in range(len(index)):
        counts[np.uintp(index[k])] += 1
    return counts


@numba.njit(cache=True, boundscheck=True)
def _sum(index: np.ndarray, values: np.ndarray, size: int) -> np.ndarray:
    sums = np.zeros(size)
    for k in range(len(index)):
        sums[np.uintp(index[k])] += values[k]
    return sums


@numba.njit(cache=True, boundscheck=True)
def _compress(points: np.ndarray, mask: np.ndarray, count: int) -> np.ndarray:
    kept, free = np.empty(count + 1, points.dtype), 0
    for k in range(len(points)):
        kept[free] = points[k]  # and overwritten if unwanted, which beats guessing a branch
        free += mask[k]
    return kept[:count]


def select(points: np.ndarray, mask: np.ndarray) -> np.ndarray:
    """`points[mask]`, which for an array of records is several times slower."""
    count = int(np.count_nonzero(mask))
    return points if count == len(points) else _compress(points, mask, count)


def fill(raster: np.ndarray) -> np.ndarray:
    """Give each NaN the nearest value, smoothed so that a slope runs on through a gap."""
    gaps = np.isnan(raster)
    nearest = ndimage.distance_transform_edt(gaps, return_distances=False, return_indices=True)
    filled, cells = raster.copy(), np.flatnonzero(gaps)
    rows, columns = (axis.take(cells) for axis in nearest)
    filled.ravel()[cells] = raster.take(rows * np.intp(gaps.shape[1]) + columns)
    rows, columns = np.divmod(cells, gaps.shape[1])
    for reach in (2, 1, 1):
        padded = np.pad(filled, reach, mode="symmetric")
        filled.ravel()[cells] = _means(padded, rows, columns, 2 * reach + 1)
    return filled


@numba.njit(cache=True)
def _means(raster: np.ndarray, rows: np.ndarray, columns: np.ndarray, size: int) -> np.ndarray:
    """The mean of the square that has its first corner in each of these cells."""
    sums = np.zeros(len(rows))
    for k in range(len(rows)):
        total = 0.0
        for i in range(size):
            for j in range(size):
                total += raster[np.uintp(rows[k] + i), np.uintp(columns[k] + j)]
        sums[k] = total
    return sums / size**2


def near(mask: np.ndarray, distance_m: float) -> np.ndarray:
    """The cells within a short distance of the mask; far quicker than a distance transform."""
    reach = int(distance_m / CELL_M)
    padded, found = np.pad(mask, reach), np.zeros_like(mask)
    for i, j in np.ndindex(2 * reach + 1, 2 * reach + 1):
        if np.hypot(i - reach, j - reach) * CELL_M <= distance_m:
            found |= padded[i : i + mask.shape[0], j : j + mask.shape[1]]
    return found


def patches(mask: np.ndarray, area_m2: float) -> np.ndarray:
    """The connected parts of a mask that have at least this area."""
    labels, _ = ndimage.label(mask)
    return mask & (np.bincount(labels.ravel()) * CELL_M**2 >= area_m2)[labels]
