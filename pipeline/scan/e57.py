"""E57, streamed scan by scan through pye57's binding of libE57Format."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from pipeline.errors import FileError
from pipeline.scan.precision import check_precision
from pipeline.support.messages import scanning as say

_CARTESIAN = ("cartesianX", "cartesianY", "cartesianZ")
_SPHERICAL = ("sphericalRange", "sphericalAzimuth", "sphericalElevation")
_CLASS = "classification"  # not in the standard: writers add it under a prefix of their own


@contextmanager
def _open(path: Path) -> Iterator[Any]:
    try:
        from pye57 import libe57
    except ImportError as error:  # it has no wheel for Linux on ARM
        raise FileError(path, say.E57_NEEDS_PYE57()) from error
    try:
        path.open("rb").close()  # the library does not say why it cannot open a file
        with closing(libe57.ImageFile(str(path), "r")) as file:
            yield file
    except OSError as error:
        raise FileError(path, say.UNREADABLE(cause=error.strerror)) from error
    except (libe57.E57Exception, ValueError) as error:
        cause = str(error).strip().partition("\n")[0]
        raise FileError(path, say.NO_E57(cause=cause)) from error


def stated_wkt(path: Path) -> str | None:
    with _open(path) as file:
        root = file.root()
        return root["coordinateMetadata"].value() if root.isDefined("coordinateMetadata") else None


def stream(path: Path, size: int) -> Iterator[dict[str, np.ndarray]]:
    """Chunks of x, y, z, kind, multiple and withheld, each scan moved by its own pose."""
    with _open(path) as file:
        scans = file.root()["data3D"]
        for number in range(len(scans)):
            rotation, translation = _pose(scans[number])
            for fields in _records(file, scans[number]["points"], size):
                local, invalid = _coordinates(fields)
                none = np.zeros(local.shape[1])
                no_echo = fields.get(invalid, none) != 0
                check_precision(path, *local[:2, ~no_echo])
                x, y, z = rotation @ local + translation
                kind = next((v for name, v in fields.items() if name.endswith(_CLASS)), none)
                yield {
                    "x": x,
                    "y": y,
                    "z": z,
                    "kind": kind.astype("u1"),
                    "multiple": fields.get("returnCount", none) > 1,
                    "withheld": no_echo,
                }


def _pose(scan: Any) -> tuple[np.ndarray, np.ndarray]:
    """By name: the standard does not fix the order of the parts, which pye57 relies on."""

    def parts(name: str, axes: str, absent: list[float]) -> list[float]:
        if not (scan.isDefined("pose") and scan["pose"].isDefined(name)):
            return absent
        return [scan["pose"][name][axis].value() for axis in axes]

    rotation = Rotation.from_quat(parts("rotation", "xyzw", [0, 0, 0, 1]))
    return rotation.as_matrix(), np.reshape(parts("translation", "xyz", [0, 0, 0]), (3, 1))


def _records(file: Any, points: Any, size: int) -> Iterator[dict[str, np.ndarray]]:
    """The fields that we use, scaled. The arrays are filled anew for each chunk."""
    from pye57 import libe57
    from pye57.utils import get_fields, get_node

    if not points.childCount():
        return
    prototype = libe57.StructureNode(points.prototype())
    present = get_fields(prototype)
    axes = _CARTESIAN if set(_CARTESIAN) <= set(present) else _SPHERICAL
    more = ("InvalidState", "returnCount", _CLASS)
    names = [*axes, *(name for name in present if name.endswith(more))]
    arrays = {}
    for name in names:
        node = get_node(prototype, name)
        single = isinstance(node, libe57.FloatNode) and node.precision() == libe57.E57_SINGLE
        arrays[name] = np.empty(size, "f4" if single else "f8")
    buffers = libe57.VectorSourceDestBuffer()
    for name, array in arrays.items():
        buffers.append(libe57.SourceDestBuffer(file, name, array, size, True, True))
    with closing(points.reader(buffers)) as reader:
        while count := reader.read():
            yield {name: array[:count] for name, array in arrays.items()}


def _coordinates(fields: dict[str, np.ndarray]) -> tuple[np.ndarray, str]:
    """x, y and z in the scanner's own frame, and the field that says which of them are invalid."""
    if _CARTESIAN[0] in fields:
        return np.array([fields[name] for name in _CARTESIAN]), "cartesianInvalidState"
    distance, azimuth, elevation = (fields[name] for name in _SPHERICAL)
    level = distance * np.cos(elevation)
    xyz = [level * np.cos(azimuth), level * np.sin(azimuth), distance * np.sin(elevation)]
    return np.array(xyz), "sphericalInvalidState"
