"""Finding and streaming point clouds."""

import glob
import hashlib
import os
import struct
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

import laspy
import numpy as np
from lazrs import LazrsError
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError

from geo.clouds.classes import IS_NOISE
from geo.terrain import transformer_to
from pipeline.errors import FileError, InputError
from pipeline.scan import e57, ept, ply
from pipeline.support.files import matching
from pipeline.support.messages import scanning as say

# Small enough for the processor's cache, yet with work for each thread of the LAZ decoder.
_CHUNK_POINTS = 100_000 * min(max(os.cpu_count() or 2, 2), 10)
# LAZ 1.4 stores its fields apart, so times, colours and intensities need no decoding.
_FIELDS = laspy.DecompressionSelection.base().decompress_z().decompress_classification()
_FIELDS = _FIELDS.decompress_flags()
_SUFFIXES = (".las", ".laz", ".e57", ".ply")
_FIRST_POINTS = 1000
_FARTHEST_STRAY = 1000  # in the units of the file
_MODEL_KEY, _PROJECTED, _VERTICAL_UNITS_KEY = 1024, 1, 4099  # of GeoTIFF
_METRES_PER_UNIT = {9001: 1.0, 9002: 0.3048, 9003: 1200 / 3937}


def find_clouds(names: Iterable[str | Path]) -> list[Path]:
    """Files, folders and patterns (which a Windows shell leaves to us), each file once."""
    paths: set[Path] = set()
    for path in map(Path, names):
        found: list[Path] = []
        for match in matching(path) or map(Path, glob.glob(str(path))):  # noqa: PTH207
            found += filter(_is_cloud, match.rglob("*")) if match.is_dir() else [match]
        if not found:
            raise InputError(
                f"{path}: no point cloud found. Give a LAS, LAZ, E57 or PLY file, or a folder."
            )
        paths.update(one.resolve() for one in found)
    nodes = {path.with_name("ept-data") for path in paths if path.name == "ept.json"}
    return sorted(path for path in paths if path.parent not in nodes)


def _is_cloud(path: Path) -> bool:
    return (path.suffix.lower() in _SUFFIXES or path.name == "ept.json") and path.is_file()


def _format(path: Path) -> ModuleType | None:
    """The module that streams it; None for LAS and LAZ, which are read here."""
    return {".e57": e57, ".ply": ply, ".json": ept}.get(path.suffix.lower())


def fingerprint(path: Path) -> str:
    """Of the content of a cloud. That of an EPT lies in the folders beside its ept.json."""
    is_ept = _format(path) is ept
    digest = hashlib.sha256()
    try:
        for part in [path, *sorted(path.parent.glob("ept-*/*") if is_ept else [])]:
            with part.open("rb") as file:
                digest.update(hashlib.file_digest(file, "sha256").digest())
    except OSError as error:
        raise FileError(path, say.UNREADABLE(cause=error.strerror)) from error
    return digest.hexdigest()


def _check_record_count(path: Path) -> None:
    """laspy would try to read billions of records if a damaged header says so."""
    with path.open("rb") as file:
        start = file.read(104)
    if start.startswith(b"LASF"):
        points_at, records = struct.unpack_from("<II", start, 96)
        if 54 * records > points_at:
            raise ValueError(say.SENSELESS_HEADER())


@contextmanager
def _open(path: Path) -> Iterator[laspy.LasReader]:
    try:
        _check_record_count(path)
        with laspy.open(path, decompression_selection=_FIELDS, read_evlrs=False) as reader:
            header = reader.header
            if 60 * header.number_of_evlrs > path.stat().st_size or not header.scales.all():
                raise ValueError(say.SENSELESS_HEADER())
            reader.read_evlrs()
            yield reader
    except OSError as error:
        raise FileError(path, say.UNREADABLE(cause=error.strerror or error)) from error
    except (laspy.LaspyException, LazrsError, ValueError, OverflowError, struct.error) as error:
        raise FileError(path, say.NO_CLOUD(cause=error)) from error


def has_old_point_format(path: Path) -> bool:
    if _format(path):
        return False
    with _open(path) as reader:
        return reader.header.point_format.id < 6


def _geo_keys(path: Path) -> dict[int, int]:
    if _format(path):
        return {}
    with _open(path) as reader:
        directories = reader.header.vlrs.get("GeoKeyDirectoryVlr")
    return {key.id: key.value_offset for one in directories for key in one.geo_keys}


def _stated_crs(path: Path) -> CRS | None:
    """None also for one that is of no use: the scan then says what it assumed."""
    try:
        if (module := _format(path)) is ply:
            crs = None
        elif module:
            crs = CRS(wkt) if (wkt := module.stated_wkt(path)) else None
        else:
            with _open(path) as reader:
                crs = reader.header.parse_crs()
    except CRSError:
        return None
    if not crs or crs.is_engineering:
        return None
    # Of a projection without an EPSG code, laspy gives the degrees that it is based on.
    return None if crs.is_geographic and _geo_keys(path).get(_MODEL_KEY) == _PROJECTED else crs


def _horizontal(crs: CRS) -> CRS:
    """RD with rounded parameters or a datum shift of its own is RD, as in terrain tiles."""
    rd = CRS.from_epsg(28992)
    return rd if crs.is_projected and not transformer_to(rd, crs) else crs.to_2d()


def describe(path: Path) -> tuple[CRS | None, tuple[float, ...]]:
    """A file's horizontal coordinate system and bounds; one point if it states no true bounds."""
    crs = _stated_crs(path)
    return _horizontal(crs) if crs else None, _bounds(path)


def _bounds(path: Path) -> tuple[float, ...]:
    """A PLY states none, and writers of E57 disagree on whether theirs include the pose."""
    if not (module := _format(path)):
        return _las_bounds(path)
    if module is ept and (stated := ept.stated_bounds(path)):
        return stated
    for chunk in _stream(path, _FIRST_POINTS):
        if len(real := np.flatnonzero(~chunk["withheld"])):
            return (chunk["x"][real[0]], chunk["y"][real[0]]) * 2
    raise FileError(path, say.NO_POINTS())


def _las_bounds(path: Path) -> tuple[float, ...]:
    with _open(path) as reader:
        header = reader.header
    # LAZ too stores its first point as it is, after the 8 bytes that locate the chunk table.
    with path.open("rb") as file:
        file.seek(header.offset_to_point_data + 8 * header.are_points_compressed)
        raw = file.read(8)
    if len(raw) == 8:
        first = np.frombuffer(raw, "<i4") * header.scales[:2] + header.offsets[:2]
        if not ((header.mins[:2] - 1 <= first) & (first <= header.maxs[:2] + 1)).all():
            return (*first, *first)
    return (*header.mins[:2], *header.maxs[:2])


def metres_per_unit(crs: CRS | None) -> float:
    return crs.axis_info[0].unit_conversion_factor if crs and crs.is_projected else 1.0


def _metres_per_height_unit(path: Path, crs: CRS | None) -> float:
    if crs and len(crs.axis_info) > 2:
        return crs.axis_info[2].unit_conversion_factor
    return _METRES_PER_UNIT.get(_geo_keys(path).get(_VERTICAL_UNITS_KEY, 0), metres_per_unit(crs))


def _scaled(chunk: laspy.ScaleAwarePointRecord, axis: int) -> np.ndarray:
    values = chunk.array["XYZ"[axis]].astype(float)
    values *= chunk.scales[axis]  # in place, which laspy's own scaling is not
    values += chunk.offsets[axis]
    return values


def _stream_las(path: Path) -> Iterator[dict[str, np.ndarray]]:
    west, south, east, north = _las_bounds(path)
    with _open(path) as reader:
        count = 0
        for chunk in reader.chunk_iterator(_CHUNK_POINTS):
            if not len(chunk):
                break
            count += len(chunk)
            x, y, z = (_scaled(chunk, axis) for axis in range(3))
            # LAS has no checksum, but spoilt bytes throw points far away.
            stray = max(west - x.min(), x.max() - east, south - y.min(), y.max() - north)
            if west < east and stray > _FARTHEST_STRAY:
                raise FileError(path, say.STRAY_POINTS())
            yield {
                "x": x,
                "y": y,
                "z": z,
                "kind": np.ascontiguousarray(chunk.classification),
                "multiple": np.asarray(chunk.number_of_returns) > 1,
                "withheld": np.asarray(chunk.withheld) != 0,
            }
        if count < reader.header.point_count:
            raise FileError(path, say.TRUNCATED(count=count, total=reader.header.point_count))
        if not count:
            raise FileError(path, say.NO_POINTS())


def _stream(
    path: Path, size: int, window: tuple[float, ...] | None = None
) -> Iterator[dict[str, np.ndarray]]:
    if not (module := _format(path)):
        yield from _stream_las(path)
        return
    for chunk in ept.stream(path, size, window) if module is ept else module.stream(path, size):
        chunk["withheld"] |= np.isnan(chunk["x"] + chunk["y"] + chunk["z"])  # "no echo"
        yield chunk


def read_chunks(
    path: Path, crs: CRS | None, window: tuple[float, ...] | None = None
) -> Iterator[dict[str, np.ndarray]]:
    """The fields of POINT, in metres along the axes of `crs`, without noise and withheld points.

    Points outside `window`, bounds in those metres, may be left out.
    """
    own = _stated_crs(path) or crs
    move = None
    if (
        own
        and crs
        and not (flat := _horizontal(own)).equals(_horizontal(crs), ignore_axis_order=True)
    ):
        move = Transformer.from_crs(flat, crs, always_xy=True)
    unit, height_unit = metres_per_unit(crs), _metres_per_height_unit(path, own)
    if window:
        west, south, east, north = (edge / unit for edge in window)
        window = west, south, east, north
        if move:
            window = move.transform_bounds(west, south, east, north, direction="INVERSE")
    for chunk in _stream(path, _CHUNK_POINTS, window):
        drop = chunk.pop("withheld") | IS_NOISE[chunk["kind"]]
        if drop.all():
            continue
        if drop.any():
            chunk = {name: values[~drop] for name, values in chunk.items()}
        if move:
            chunk["x"], chunk["y"] = move.transform(chunk["x"], chunk["y"])
        for axis, factor in (("x", unit), ("y", unit), ("z", height_unit)):
            if not -1e9 < chunk[axis].min() <= chunk[axis].max() < 1e9:
                raise FileError(path, say.COORDINATES_DO_NOT_FIT())
            if factor != 1:
                chunk[axis] *= factor
        yield chunk
