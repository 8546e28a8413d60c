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
_MOST_PIXELS = 6e6  # a longer corridor gets coarser cells: 2 m at 70 km
_FINEST_M = 1.0
_TO_THE_TOE_M = 50.0  # from the reference line, which is on the crest
_AT_ONCE = 16  # pictures
_NO_TERRAIN, _FLAT = 255, 246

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
    pictures = dict(_pictures(corridor, tiles, Affine(cell_m, 0, west, 0, -cell_m, north)))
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
    slope = np.hypot(east, south)
    towards_light = (east + south) / np.sqrt(2)
    # Most of the greys go to slopes of up to 1:3, which is what a dike has.
    grey = _FLAT - (70 * slope - 42 * towards_light) / np.hypot(slope, 1 / 3)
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
    corridor: shapely.Geometry, tiles: list[Tile], grid: Affine
) -> Iterator[tuple[Place, np.ndarray]]:
    """The pictures of the finest level, whose pixels are the cells of `grid`."""
    places, size = _places(corridor, grid), PIXELS + 2  # a slope needs the cells round it
    for first in range(0, len(places), _AT_ONCE):
        batch = places[first : first + _AT_ONCE]
        corners = batch * PIXELS - 1
        with quiet_rasters():
            inside = np.array(
                [_inside(corridor, grid * Affine.translation(*at), size) for at in corners]
            )
        picture, row, column = np.nonzero(inside)
        x, y = grid * (corners[picture, 0] + column + 0.5, corners[picture, 1] + row + 0.5)
        levels = np.full(inside.shape, np.nan, np.float32)
        levels[inside] = sample(tiles, np.c_[x, y])
        for (across, down), own in zip(batch.tolist(), levels, strict=True):
            if np.isfinite(own).any():
                yield (across, down), shade(own, grid.a)


def _places(corridor: shapely.Geometry, grid: Affine) -> np.ndarray:
    """The column and row of each picture that the corridor touches."""
    _, south, east, _ = corridor.bounds
    pictures = grid * Affine.scale(PIXELS)
    shape = np.ceil(~pictures * (east, south)).clip(1).astype(int)[::-1]
    touched = geometry_mask([corridor], tuple(shape), pictures, all_touched=True, invert=True)
    return np.argwhere(touched.T)


def _inside(corridor: shapely.Geometry, grid: Affine, size: int) -> np.ndarray:
    (west, north), (east, south) = grid * (0, 0), grid * (size, size)
    part = shapely.clip_by_rect(corridor, west, south, east, north)
    if part.is_empty:
        return np.full((size, size), False)
    return geometry_mask([part], (size, size), grid, invert=True)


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
