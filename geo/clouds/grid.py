"""Points, and the raster that they are gathered on."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

CELL_M = 0.5
EIGHT = np.ones((3, 3), bool)

# `kind` is the LAS class. `multiple` says that the pulse gave more than one return.
POINT = np.dtype([("x", "f4"), ("y", "f4"), ("z", "f4"), ("kind", "u1"), ("multiple", "?")])
GROUND, BUILDING, WATER = 2, 6, 9
NOISE = (7, 18)
STRUCTURES = (13, 14, 16, 17, 26)  # wires, their fittings, bridges, and AHN's "kunstwerk"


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
        bounds = tuple(float(end(points[axis])) for end in (np.min, np.max) for axis in "xy")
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
        row, column = self.position(points).astype(np.intp)
        return row * self.shape[1] + column

    def sample(self, raster: np.ndarray, points: np.ndarray) -> np.ndarray:
        return ndimage.map_coordinates(raster, self.position(points) - 0.5, order=1, mode="nearest")

    def total(self, index: np.ndarray, values: np.ndarray | None = None) -> np.ndarray:
        return np.bincount(index, values, self.shape[0] * self.shape[1]).reshape(self.shape)

    def highest(self, index: np.ndarray, values: np.ndarray) -> np.ndarray:
        """The largest value in each cell; NaN in an empty one."""
        raster = np.full(self.shape[0] * self.shape[1], -np.inf)
        np.maximum.at(raster, index, values.astype(float))
        return np.where(np.isfinite(raster), raster, np.nan).reshape(self.shape)


def fill(raster: np.ndarray) -> np.ndarray:
    """Give each NaN the nearest value, smoothed so that a slope runs on through a gap."""
    gaps = np.isnan(raster)
    nearest = ndimage.distance_transform_edt(gaps, return_distances=False, return_indices=True)
    filled = raster[tuple(nearest)]
    for size in (5, 3, 3):
        filled = np.where(gaps, ndimage.uniform_filter(filled, size), filled)
    return filled


def patches(mask: np.ndarray, area_m2: float) -> np.ndarray:
    """The connected parts of a mask that have at least this area."""
    labels, _ = ndimage.label(mask)
    return mask & (np.bincount(labels.ravel()) * CELL_M**2 >= area_m2)[labels]
