"""Ground levels from raster tiles, read by window. Each tile is sampled on its own grid."""

import os
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import rasterio
from pyproj import CRS, Transformer
from rasterio.enums import ColorInterp, MaskFlags
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.windows import Window

from geo.errors import GeoError

# A hole takes the ground on the first of these circles that has any.
FILL_RADII_M = (1.0, 2.0, 4.0, 7.0, 10.0)
_BARE = {"GEOREF_SOURCES": "PAM"}
_WINDOW = 512  # cells
_LEVELS_M = (-500, 9000)  # anything else is a nodata value, tagged or not
_USUAL_NODATA = (-32768, -32767, -9999, 32767, 65535)
_METRES_PER_UNIT = {
    **dict.fromkeys(("dm", "decimetre", "decimeter"), 0.1),
    **dict.fromkeys(("cm", "centimetre", "centimeter"), 0.01),
    **dict.fromkeys(("mm", "millimetre", "millimeter"), 0.001),
    **dict.fromkeys(("ft", "foot", "feet"), 0.3048),
    "us survey foot": 1200 / 3937,
}


class Grid(NamedTuple):
    path: Path
    member: str | None = None  # its name in the zip at `path`
    unit: str | None = None  # of its stored values, whatever it says itself


@dataclass(frozen=True)
class Tile:
    path: Path
    member: str | None
    bounds: tuple[float, float, float, float]  # in the project's CRS
    cell_m: float
    to_tile: Transformer | None
    has_crs: bool
    transform: rasterio.Affine
    scale: float  # with `offset`, from a stored value to metres
    offset: float
    has_nodata: bool
    hole_value: float | None = None  # stored for "no level", beside its own nodata value

    @property
    def name(self) -> str:
        return self.member or self.path.name

    def __str__(self) -> str:
        return _place(self)


def open_tiles(grids: Sequence[Path | Grid], crs: object) -> list[Tile]:
    """Read the tiles' headers. Finer tiles come first, and win where tiles overlap."""
    target = CRS.from_user_input(crs).to_2d()
    transformers: dict[str, Transformer | None] = {"": None}
    tiles = []
    with quiet_rasters():
        for grid in (grid if isinstance(grid, Grid) else Grid(grid) for grid in grids):
            with _opened(grid) as raster:
                wkt = raster.crs.to_wkt() if raster.crs else ""
                width, height, transform = raster.width, raster.height, raster.transform
                if transform.is_identity or raster.count != 1 + _has_alpha(raster):
                    fault = "no coordinates" if transform.is_identity else f"{raster.count} bands"
                    raise GeoError(
                        f"{_place(grid)}: this is no terrain grid, which has coordinates and one "
                        f"band of levels: it has {fault}. Use AHN's terrain model (DTM) as GeoTIFF."
                    )
                # Beside a vertical CRS, a GeoTIFF keeps these in its georeferencing.
                unit = _METRES_PER_UNIT.get((grid.unit or raster.units[0] or "").lower(), 1)
                scale, offset = raster.scales[0] * unit, raster.offsets[0] * unit
                has_nodata = MaskFlags.all_valid not in raster.mask_flag_enums[0]
            if wkt not in transformers:
                transformers[wkt] = transformer_to(target, CRS.from_wkt(wkt))
            to_tile = transformers[wkt]
            x, y = _apply(transform, np.array([0, width] * 2), np.array([0, 0, height, height]))
            box = (x.min(), y.min(), x.max(), y.max())
            if to_tile:
                box = to_tile.transform_bounds(*box, direction="INVERSE")
            tile = Tile(
                path=grid.path,
                member=grid.member,
                bounds=box,
                cell_m=(box[2] - box[0]) / width,
                to_tile=to_tile,
                has_crs=bool(wkt),
                transform=transform,
                scale=scale,
                offset=offset,
                has_nodata=has_nodata,
            )
            tiles.append(tile)
    return sorted(tiles, key=lambda tile: round(tile.cell_m, 3))


@contextmanager
def quiet_rasters() -> Iterator[None]:
    """The settings under which tiles are read. Enter it once, outside any threads."""
    with (
        warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning),
        rasterio.Env(GDAL_CACHEMAX=64 * 2**20),
    ):
        yield


@contextmanager
def _opened(grid: Grid | Tile, bare: bool = False) -> Iterator[rasterio.DatasetReader]:
    """`bare` skips a GeoTIFF's coordinate system, which takes longer to read than its cells."""
    address = f"/vsizip/{{{grid.path.resolve()}}}/{grid.member}" if grid.member else grid.path
    options = _BARE if bare and str(address).lower().endswith(".tif") else {}
    try:
        with rasterio.open(address, **options) as raster:
            yield raster
    except RasterioError as error:
        raise GeoError(
            f"{_place(grid)}: cannot be read as terrain ({error.__cause__ or error}). "
            "Download this tile again, or leave it out."
        ) from error


def _place(grid: Grid | Tile) -> str:
    return str(grid.path / grid.member if grid.member else grid.path)


def _has_alpha(raster: rasterio.DatasetReader) -> bool:
    return raster.count == 2 and raster.colorinterp[1] == ColorInterp.alpha


def transformer_to(target: CRS, own: CRS) -> Transformer | None:
    """From the project's system to a file's own; None if that is, or stands for, the same."""
    own = own.to_2d()
    # Many AHN tiles state RD as a local system, or with rounded parameters or a home-made datum
    # shift. Transforming those would move the terrain by metres.
    if own.is_engineering or own.equals(target, ignore_axis_order=True):
        return None
    transformer = Transformer.from_crs(target, own, always_xy=True)
    if area := target.area_of_use:
        middle = (area.west + area.east) / 2, (area.south + area.north) / 2
        xy = Transformer.from_crs(4326, target, always_xy=True).transform(*middle)
        if np.hypot(*np.subtract(transformer.transform(*xy), xy)) < 250 and (
            target.to_epsg() == 28992
        ):
            return None
    return transformer


def sample(tiles: list[Tile], xy: np.ndarray) -> np.ndarray:
    """The level [m] at each point, bilinear; NaN in a hole, off the tiles or for a NaN point."""
    levels = np.full(len(xy), np.nan)
    if not tiles:
        return levels
    order = np.argsort(xy[:, 0])
    x, y = xy[order, 0], xy[order, 1]

    def read(tile: Tile) -> tuple[np.ndarray, np.ndarray]:
        left, bottom, right, top = tile.bounds
        strip = slice(x.searchsorted(left, "left"), x.searchsorted(right, "right"))
        points = order[strip][(y[strip] >= bottom) & (y[strip] <= top)]
        return points, _sample_tile(tile, xy[points]) if len(points) else np.empty(0)

    with quiet_rasters(), ThreadPoolExecutor(os.cpu_count()) as pool:
        for points, found in pool.map(read, tiles):
            levels[points] = np.where(np.isnan(levels[points]), found, levels[points])
    return levels


def ground_around(tiles: list[Tile], xy: np.ndarray, within_m: float = np.inf) -> np.ndarray:
    """The level [m] of the nearest ground round each point; NaN if none is within 10 m.

    Ground that lies to one side, on a slope, is higher or lower than the point. A ring of ground
    counts only if that makes it no more than `within_m` off.
    """
    angles = np.arange(12) * np.pi / 6
    radii = [*FILL_RADII_M, FILL_RADII_M[-1] + 2]
    rings = np.multiply.outer(radii, np.c_[np.cos(angles), np.sin(angles)])
    levels = sample(tiles, (xy[:, None, None] + rings).reshape(-1, 2))
    levels, ground = levels.reshape(len(xy), *rings.shape[:2]), np.full(len(xy), np.nan)
    if (some := np.isfinite(levels).any(axis=(1, 2))).any():
        levels = np.ma.masked_invalid(levels[some])
        usable = (_lopsidedness(rings, levels) <= within_m).filled(False)
        nearest = levels.mean(axis=2)[np.arange(len(levels)), usable.argmax(axis=1)]
        ground[some] = np.where(usable.any(axis=1), nearest.filled(np.nan), np.nan)
    return ground


def _lopsidedness(rings: np.ndarray, levels: np.ma.MaskedArray) -> np.ma.MaskedArray:
    """[point, ring]: the rise [m] from the point to the middle of that ring's ground.

    The slope is that of a plane through the ring and the next, so the last ring has none.
    """
    places = np.ma.stack([levels * 0 + axis for axis in rings.transpose(2, 0, 1)], axis=-1)

    def with_next_ring(values: np.ma.MaskedArray) -> np.ndarray:
        both = np.ma.concatenate([values[:, :-1], values[:, 1:]], axis=2)
        return (both - both.mean(axis=2, keepdims=True)).filled(0)

    slope = np.linalg.pinv(with_next_ring(places), 1e-6) @ with_next_ring(levels[..., None])
    return np.ma.abs((places[:, :-1].mean(axis=2) * slope[..., 0]).sum(axis=-1))


def highest_around(tiles: list[Tile], xy: np.ndarray, radius: float = 2.5) -> np.ndarray:
    """The highest level [m] within `radius` of each point, on the half-metre grid of AHN."""
    steps = np.arange(-radius, radius + 0.25, 0.5)
    pattern = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    pattern = pattern[np.hypot(*pattern.T) <= radius]
    around = sample(tiles, (xy[:, None] // 0.5 * 0.5 + 0.25 + pattern).reshape(-1, 2))
    return np.fmax.reduce(around.reshape(len(xy), len(pattern)), axis=1)


def patches(tile: Tile, xy: np.ndarray, size_m: float) -> Iterator[np.ndarray]:
    """The stored values in a square round each point, as far as it is on the tile; NaN in holes."""
    if not len(xy):
        return
    half = int(np.clip(size_m / 2 / tile.cell_m, 4, _WINDOW / 2))
    with _opened(tile, bare=True) as raster:
        for column, row in zip(*_cell_of(tile, xy), strict=True):
            window = Window(int(column) - half, int(row) - half, 2 * half, 2 * half)
            window = window.crop(raster.height, raster.width)
            if window.width and window.height:
                stored, known = _read(raster, window, np.s_[:, :])
                known &= (np.abs(stored) < 1e6) & ~np.isin(stored, (*_USUAL_NODATA, -999, 9999))
                yield np.where(known, stored, np.nan).astype(np.float32)


def _cell_of(tile: Tile, xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The column and the row, with their fractions."""
    x, y = tile.to_tile.transform(*xy.T) if tile.to_tile else xy.T
    return _apply(~tile.transform, x, y)


def _sample_tile(tile: Tile, xy: np.ndarray) -> np.ndarray:
    column, row = _cell_of(tile, xy)
    levels = np.full(len(xy), np.nan)
    with _opened(tile, bare=True) as raster:
        on = np.flatnonzero(
            (column >= 0) & (column <= raster.width) & (row >= 0) & (row <= raster.height)
        )
        key = row[on] // _WINDOW * raster.width + column[on] // _WINDOW
        order = np.argsort(key)
        for points in np.split(on[order], np.flatnonzero(np.diff(key[order])) + 1):
            if len(points):
                levels[points] = _bilinear(tile, raster, column[points], row[points])
    return levels


def _read(
    raster: rasterio.DatasetReader, window: Window, cells: tuple
) -> tuple[np.ndarray, np.ndarray]:
    """The stored values of these cells of a window, and whether the file calls each a level."""
    stored = raster.read(1, window=window)[cells]
    known = np.full(stored.shape, True) if raster.nodata is None else stored != raster.nodata
    if _has_alpha(raster):  # GDAL takes only one of whole numbers for a mask
        known &= raster.read(2, window=window)[cells] > 0
    elif MaskFlags.per_dataset in raster.mask_flag_enums[0]:
        known &= raster.read_masks(1, window=window)[cells] > 0
    return stored, known


def _bilinear(
    tile: Tile, raster: rasterio.DatasetReader, column: np.ndarray, row: np.ndarray
) -> np.ndarray:
    (left, across), (top, down) = np.divmod(column - 0.5, 1), np.divmod(row - 0.5, 1)
    columns = (left.astype(int) + [[0], [1], [0], [1]]).clip(0, raster.width - 1)
    rows = (top.astype(int) + [[0], [0], [1], [1]]).clip(0, raster.height - 1)
    window = Window(columns.min(), rows.min(), np.ptp(columns) + 1, np.ptp(rows) + 1)
    stored, known = _read(raster, window, (rows - rows.min(), columns - columns.min()))
    levels = stored.astype(float) * tile.scale + tile.offset
    known &= (levels > _LEVELS_M[0]) & (levels < _LEVELS_M[1])
    if tile.scale != 1:  # in centimetres, -9999 would pass for a level
        known &= ~np.isin(stored, _USUAL_NODATA)
    if tile.hole_value is not None:
        known &= stored != tile.hole_value
    weights = known * np.array([1 - across, across] * 2) * np.array([1 - down] * 2 + [down] * 2)
    total = weights.sum(axis=0)
    mean = (np.where(known, levels, 0) * weights).sum(axis=0) / np.maximum(total, 1e-9)
    return np.where(total >= 0.25, mean, np.nan)


def _apply(t: rasterio.Affine, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return t.a * x + t.b * y + t.c, t.d * x + t.e * y + t.f
