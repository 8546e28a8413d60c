"""Finding and streaming LAS, LAZ and COPC files."""

import glob
import struct
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import laspy
import numpy as np
from lazrs import LazrsError
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError

from geo.clouds.grid import NOISE
from pipeline.errors import InputError

_CHUNK_POINTS = 1_000_000
_VERTICAL_UNITS_KEY = 4099  # of GeoTIFF
_METRES_PER_UNIT = {9001: 1.0, 9002: 0.3048, 9003: 1200 / 3937}


def find_clouds(names: Iterable[str | Path]) -> list[Path]:
    """Files, folders and patterns (which a Windows shell leaves to us), each file once."""
    paths: list[Path] = []
    for path in map(Path, names):
        if path.is_dir():
            found = [p for p in path.rglob("*") if p.suffix.lower() in (".las", ".laz")]
        else:
            matches = [str(path)] if path.exists() else glob.glob(str(path))  # noqa: PTH207
            found = [Path(match) for match in matches]
        if not found:
            raise InputError(f"{path}: no point cloud found. Give a LAS or LAZ file, or a folder.")
        paths += found
    return sorted({path.resolve() for path in paths})


@contextmanager
def _open(path: Path) -> Iterator[laspy.LasReader]:
    if path.suffix.lower() in (".e57", ".ply", ".json"):
        raise InputError(
            f"{path}: E57, PLY and EPT need PDAL. Convert the file with it first: "
            f'pdal translate "{path.name}" "{path.stem}.laz"'
        )
    try:
        with laspy.open(path) as reader:
            yield reader
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror or error}).") from error
    except (laspy.LaspyException, LazrsError, ValueError, struct.error) as error:
        raise InputError(
            f"{path}: truncated, damaged or not a LAS or LAZ file ({error}). Fetch it again."
        ) from error


def _stated_crs(header: laspy.LasHeader) -> CRS | None:
    try:
        return header.parse_crs()
    except CRSError:  # as if absent: the scan then says what it assumed
        return None


def describe(path: Path) -> tuple[CRS | None, tuple[float, ...]]:
    """A file's horizontal coordinate system, and its bounds according to its header."""
    with _open(path) as reader:
        crs, header = _stated_crs(reader.header), reader.header
        return crs.to_2d() if crs else None, (*header.mins[:2], *header.maxs[:2])


def metres_per_unit(crs: CRS | None) -> float:
    return crs.axis_info[0].unit_conversion_factor if crs and crs.is_projected else 1.0


def _metres_per_height_unit(header: laspy.LasHeader, crs: CRS | None) -> float:
    if crs and len(crs.axis_info) > 2:
        return crs.axis_info[2].unit_conversion_factor
    for directory in header.vlrs.get("GeoKeyDirectoryVlr"):
        for key in directory.geo_keys:
            if key.id == _VERTICAL_UNITS_KEY and key.value_offset in _METRES_PER_UNIT:
                return _METRES_PER_UNIT[key.value_offset]
    return metres_per_unit(crs)


def read_chunks(path: Path, crs: CRS | None) -> Iterator[dict[str, np.ndarray]]:
    """The fields of POINT, in metres along the axes of `crs`, without noise and withheld points."""
    with _open(path) as reader:
        own = _stated_crs(reader.header) or crs
        moved = own and crs and not own.to_2d().equals(crs, ignore_axis_order=True)
        move = Transformer.from_crs(own, crs, always_xy=True) if own and crs and moved else None
        unit, height_unit = metres_per_unit(crs), _metres_per_height_unit(reader.header, own)
        count = 0
        for chunk in reader.chunk_iterator(_CHUNK_POINTS):
            count += len(chunk)
            x, y, kind = np.asarray(chunk.x), np.asarray(chunk.y), np.asarray(chunk.classification)
            if move:
                x, y = move.transform(x, y)
            if not (np.abs(x) + np.abs(y) < 1e9).all():
                raise InputError(f"{path}: its coordinates do not fit its coordinate system.")
            keep = ~np.isin(kind, NOISE) & (np.asarray(chunk.withheld) == 0)
            if keep.any():
                yield {
                    "x": x[keep] * unit,
                    "y": y[keep] * unit,
                    "z": np.asarray(chunk.z)[keep] * height_unit,
                    "kind": kind[keep],
                    "multiple": np.asarray(chunk.number_of_returns)[keep] > 1,
                }
        if count < reader.header.point_count:
            raise InputError(
                f"{path}: truncated, with {count} of its {reader.header.point_count} points. "
                "Fetch it again."
            )
        if not count:
            raise InputError(f"{path}: holds no points.")
