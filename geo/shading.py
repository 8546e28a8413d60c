"""Shaded terrain along the dikes, as a pyramid of small pictures. Only the corridor is read."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from io import BytesIO

import numpy as np
import shapely
from PIL import Image
from rasterio import Affine
from rasterio.features import geometry_mask

from geo.dike import Dike
from geo.terrain import Tile, quiet_rasters, sample

PIXELS = 256  # along the side of a picture
_MOST_PIXELS = 4e6  # a longer corridor gets coarser cells: 2.5 m at 70 km
_FINEST_M = 1.0
_TO_THE_TOE_M = 50.0  # from the reference line, which is on the crest
_AT_ONCE = 16  # pictures
_NO_TERRAIN, _FLAT = 255, 250

Place = tuple[int, int]  # the column and row of a picture, from the north-west


@dataclass(frozen=True)
class Shading:
    """Level 0 is one picture, and each next level halves it both ways. White is no terrain."""

    west: float
    north: float
    side_m: float
    levels: list[dict[Place, bytes]]  # the JPEGs that have any terrain


def shade_corridor(dikes: list[Dike], tiles: list[Tile]) -> Shading | None:
    """None if there is no terrain within reach of a dike."""
    if not tiles or (corridor := _corridor(dikes, tiles)).area == 0:
        return None
    cell_m = max(_FINEST_M, round(tiles[0].cell_m, 1), np.sqrt(corridor.area / _MOST_PIXELS))
    cell_m = np.ceil(2 * cell_m) / 2
    west, _, _, north = np.round(corridor.bounds)
    pictures = dict(_pictures(corridor, tiles, np.array([west, north]), cell_m))
    if not pictures:
        return None
    pyramid = [pictures]
    while set(pyramid[0]) != {(0, 0)}:
        pyramid.insert(0, _halved(pyramid[0]))
    levels = [{place: _jpeg(level[place]) for place in sorted(level)} for level in pyramid]
    return Shading(west, north, PIXELS * cell_m * 2 ** (len(levels) - 1), levels)


def shade(levels: np.ndarray, cell_m: float) -> np.ndarray:
    """Grey values for all but the border of a grid of levels [m] that has north at the top.

    The light is from the north-west. Every slope is darker than flat ground, or a dike that runs
    towards the light would not show.
    """
    east = _mean_step(np.diff(levels[1:-1], axis=1)) / cell_m
    south = _mean_step(np.diff(levels[:, 1:-1], axis=0).T).T / cell_m
    squared = east**2 + south**2
    towards_light = (east + south) * 0.5**0.5
    # Most of the greys go to slopes of up to 1:3, as a dike has. Darker ones would hide the zones.
    grey = _FLAT - (45 * np.sqrt(squared) - 28 * towards_light) / np.sqrt(squared + 1 / 3**2)
    return np.nan_to_num(grey, nan=_NO_TERRAIN).round().astype(np.uint8)


def _mean_step(steps: np.ndarray) -> np.ndarray:
    """Of the steps to the left and right of each cell; beside a hole, the one that there is."""
    left, right = steps[:, :-1], steps[:, 1:]
    return (np.fmin(left, right) + np.fmax(left, right)) / 2


def _corridor(dikes: list[Dike], tiles: list[Tile]) -> shapely.Geometry:
    lines = [shapely.linestrings(dike.line.vertices) for dike in dikes]
    widths = [dike.reach_m + _TO_THE_TOE_M for dike in dikes]
    along = shapely.buffer(shapely.simplify(lines, 1, preserve_topology=False), widths)
    covered = shapely.box(*np.transpose([tile.bounds for tile in tiles]))
    # Without the lines along which the two merely touch.
    return shapely.intersection(shapely.union_all(along), shapely.union_all(covered)).buffer(0)


def _pictures(
    corridor: shapely.Geometry, tiles: list[Tile], north_west: np.ndarray, cell_m: float
) -> Iterator[tuple[Place, np.ndarray]]:
    """The pictures of the finest level."""
    _, south, east, _ = corridor.bounds
    step, size = np.array([cell_m, -cell_m]), PIXELS + 2  # a slope needs the cells round it
    across, down = np.ceil(([east, south] - north_west) / step / PIXELS).clip(1).astype(int)
    places = np.argwhere(_touched(corridor, north_west, cell_m * PIXELS, across, down).T)
    for first in range(0, len(places), _AT_ONCE):
        batch = places[first : first + _AT_ONCE]
        corners = north_west + (batch * PIXELS - 1) * step
        with quiet_rasters():
            inside = np.array([_touched(corridor, at, cell_m, size, size) for at in corners])
        picture, row, column = np.nonzero(inside)
        levels = np.full(inside.shape, np.nan, np.float32)
        levels[inside] = sample(tiles, corners[picture] + (np.c_[column, row] + 0.5) * step)
        for place, own in zip(batch.tolist(), levels, strict=True):
            if np.isfinite(own).any():
                yield tuple(place), shade(own, cell_m)


def _touched(
    corridor: shapely.Geometry, north_west: np.ndarray, cell_m: float, across: int, down: int
) -> np.ndarray:
    """[row, column]: whether the corridor touches that cell of a grid."""
    west, north = north_west
    part = shapely.clip_by_rect(
        corridor, west, north - down * cell_m, west + across * cell_m, north
    )
    if part.is_empty:
        return np.full((down, across), False)
    grid = Affine(cell_m, 0, west, 0, -cell_m, north)
    return geometry_mask([part], (down, across), grid, all_touched=True, invert=True)


def _halved(pictures: dict[Place, np.ndarray]) -> dict[Place, np.ndarray]:
    """The next level up."""
    joined: dict[Place, np.ndarray] = defaultdict(
        lambda: np.full((PIXELS, PIXELS), _NO_TERRAIN, np.uint8)
    )
    half = PIXELS // 2
    for (column, row), picture in pictures.items():
        left, top = column % 2 * half, row % 2 * half
        quarter = joined[column // 2, row // 2][top : top + half, left : left + half]
        quarter[:] = Image.fromarray(picture).reduce(2)
    return joined


def _jpeg(picture: np.ndarray) -> bytes:
    file = BytesIO()
    Image.fromarray(picture).save(file, "JPEG", quality=75, optimize=True)
    return file.getvalue()
