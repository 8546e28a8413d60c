"""Tree crowns in a raster of vegetation heights."""

import numba
import numpy as np
import pandas as pd
from scipy import ndimage

from geo.clouds.grid import CELL_M, EIGHT, Grid

LOWEST_FOLIAGE_M = 2.0
_LOWEST_TREE_M = 3.0
_SMALLEST_CROWN_M2 = 3.0
_NARROWEST_CROWN_M = 1.5  # lamp posts, signs and wires are narrower
_CLOSEST_TOPS_M = 2.5
# The pairs below hold in the open and in a closed stand, whose crowns are narrower and pointed.
_COVER = (0.55, 0.75)  # of the 30 m square around a cell
_SMOOTHING_M = (0.5, 0.25)
_DIP_M2 = (0.9, 0.0)  # two tops are two trees if the dip between, times their distance, is more
_PULL_OF_TOP = (0, 8)  # the power of the height that weighs a crown's position


def find_crowns(canopy: np.ndarray, grid: Grid) -> tuple[pd.DataFrame, np.ndarray]:
    """Crowns (x, y, height_m, crown_diameter_m), indexed by their label, and each cell's label.

    `canopy` is the height of the highest vegetation per cell, NaN where there is none.
    """
    canopy = np.nan_to_num(canopy)
    closed = ndimage.grey_closing(canopy, footprint=EIGHT)  # pulses that slipped through
    cover = ndimage.uniform_filter((closed > 0).astype(float), round(30 / CELL_M) + 1)
    stand = np.interp(cover, _COVER, (0, 1))
    broad, fine = (ndimage.gaussian_filter(closed, sigma / CELL_M) for sigma in _SMOOTHING_M)
    # Rounded, so that the order of equal cells does not depend on where the tile begins.
    smooth = (broad + stand * (fine - broad)).round(4)
    cells = np.flatnonzero(closed > 0)
    cells = cells[np.argsort(-smooth.ravel()[cells], kind="stable")]
    dip = np.interp(cover.ravel(), _COVER, _DIP_M2) / CELL_M
    labels = _flood(smooth.ravel(), cells, grid.shape[1], _CLOSEST_TOPS_M / CELL_M, dip)
    names, member = np.unique(labels[cells], return_inverse=True)
    row, column = np.divmod(cells, grid.shape[1])
    x, y = grid.west + (column + 0.5) * CELL_M, grid.south + (row + 0.5) * CELL_M

    def mean(values: np.ndarray, weight: np.ndarray) -> np.ndarray:
        return np.bincount(member, values * weight) / np.bincount(member, weight)

    pull = np.interp(cover.ravel()[names], _COVER, _PULL_OF_TOP)
    even, weight = np.ones(len(cells)), closed.ravel()[cells] ** pull[member]
    dx, dy = x - mean(x, even)[member], y - mean(y, even)[member]
    xx, yy, xy = mean(dx * dx, even), mean(dy * dy, even), mean(dx * dy, even)
    width = 4 * np.sqrt(np.maximum((xx + yy) / 2 - np.hypot((xx - yy) / 2, xy), 0))
    area = np.bincount(member) * CELL_M**2
    # Near its own top only: the rim of a crown may lie under a taller neighbour.
    upper = smooth.ravel()[cells] >= 0.9 * smooth.ravel()[names][member]
    height = np.zeros(len(names))
    np.maximum.at(height, member[upper], closed.ravel()[cells][upper])
    crowns = pd.DataFrame(
        {
            "x": mean(x, weight),
            "y": mean(y, weight),
            "height_m": height,
            "crown_diameter_m": 2 * np.sqrt(area / np.pi),
        },
        index=names,
    )
    for axis, along, edges in (("x", x, grid.bounds[::2]), ("y", y, grid.bounds[1::2])):
        for edge, inward in zip(edges, (1, -1), strict=True):
            centre = _centre_of_cut(member, (along - edge) * inward)
            crowns[axis] = np.where(centre < 0, edge + inward * centre, crowns[axis])
    seen = np.bincount(member, canopy.ravel()[cells] > 0) * CELL_M**2
    tree = (height >= _LOWEST_TREE_M) & (seen >= _SMALLEST_CROWN_M2) & (width >= _NARROWEST_CROWN_M)
    return crowns[tree], labels.reshape(grid.shape)


def _centre_of_cut(member: np.ndarray, inside: np.ndarray) -> np.ndarray:
    """How far inside the scan's edge each crown is centred, as a circle that the edge cuts."""
    chord = np.bincount(member, inside < 2 * CELL_M) * CELL_M / 2
    depth = np.full(len(chord), CELL_M)
    np.maximum.at(depth, member, inside + CELL_M / 2)
    return np.maximum(depth / 2 - chord**2 / (8 * depth), -4.0)


@numba.njit(cache=True)
def _flood(
    surface: np.ndarray, cells: np.ndarray, columns: int, closest: float, dip: np.ndarray
) -> np.ndarray:
    """A watershed from the highest cell down. A cell's label is the cell of its top, or -1."""
    top = np.full(len(surface), -1)
    steps = (-columns - 1, -columns, -columns + 1, -1, 1, columns - 1, columns, columns + 1)
    for cell in cells:
        uphill = -1
        for step in steps:
            other = cell + step
            if top[other] >= 0 and (uphill < 0 or surface[other] > surface[uphill]):
                uphill = other
        top[cell] = cell if uphill < 0 else _root(top, uphill)
        for step in steps:
            if top[cell + step] < 0:
                continue
            high, low = _root(top, cell), _root(top, cell + step)
            if surface[low] > surface[high]:
                high, low = low, high
            apart = np.hypot(high // columns - low // columns, high % columns - low % columns)
            if apart < closest or (surface[low] - surface[cell]) * apart < dip[low]:
                top[low] = high
    for cell in cells:
        top[cell] = _root(top, cell)
    return top


@numba.njit(cache=True)
def _root(top: np.ndarray, cell: int) -> int:
    while top[cell] != cell:
        cell = top[cell]
    return cell
