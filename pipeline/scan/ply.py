"""The vertices of a PLY file, as text or binary, streamed.

Not by plyfile, which loads a text file or a mesh whole, and has the GPL for its licence.
"""

from codecs import BOM_UTF8
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import BinaryIO, Literal

import numpy as np

from pipeline.errors import FileError
from pipeline.scan.precision import check_precision
from pipeline.support.messages import scanning as say

_Order = Literal["<", ">"] | None
_BYTE_ORDERS: dict[str, _Order] = {
    "ascii": None,
    "binary_little_endian": "<",
    "binary_big_endian": ">",
}
# The format's older names. numpy knows the others, such as float32.
_TYPES = {
    **{"char": "i1", "short": "i2", "int": "i4", "float": "f4", "double": "f8"},
    **{"uchar": "u1", "ushort": "u2", "uint": "u4"},
}
_MOST_HEADER_LINES, _LONGEST_LINE = 10_000, 100_000


@dataclass
class _Element:
    name: str
    count: int
    properties: list[tuple[str, str]] = field(default_factory=list)  # name and type


def stream(path: Path, size: int) -> Iterator[dict[str, np.ndarray]]:
    """Chunks of x, y, z, kind, multiple and withheld."""
    try:
        with path.open("rb") as file:
            for vertices in _vertices(path, file, size):
                yield _chunk(path, vertices)
    except OSError as error:
        raise FileError(path, say.UNREADABLE(cause=error.strerror)) from error
    except (ValueError, TypeError, LookupError, OverflowError) as error:
        raise FileError(path, say.NO_PLY(cause=error)) from error


def _header(file: BinaryIO) -> tuple[_Order, list[_Element]]:
    """The byte order, or None for text, and the elements as they follow."""
    order, elements = None, []
    if file.readline(_LONGEST_LINE).removeprefix(BOM_UTF8).strip() == b"ply":
        for _ in range(_MOST_HEADER_LINES):
            match file.readline(_LONGEST_LINE).decode("latin-1").split():
                case ["format", name, _]:
                    order = _BYTE_ORDERS[name]
                case ["element", name, count] if count.isdecimal():
                    elements.append(_Element(name, int(count)))
                case ["property", kind, *_, name]:
                    elements[-1].properties.append((name, _TYPES.get(kind, kind)))
                case ["end_header"]:
                    return order, elements
    raise ValueError(say.SENSELESS_HEADER())


def _vertices(path: Path, file: BinaryIO, size: int) -> Iterator[np.ndarray]:
    """Elements before the vertices are read to get past them; a mesh's faces come after."""
    order, elements = _header(file)
    for element in elements:
        is_vertex = element.name == "vertex"
        if (order or is_vertex) and any(kind == "list" for _, kind in element.properties):
            raise FileError(path, say.PLY_WITH_LISTS())
        for start in range(0, element.count, size):
            wanted = min(size, element.count - start)
            if not order and not is_vertex:
                rows = np.array(list(islice(file, wanted)), object)
            else:
                rows = _rows(file, element, order, wanted)
            if len(rows) < wanted:
                raise FileError(path, say.TRUNCATED(count=start + len(rows), total=element.count))
            if is_vertex:
                yield rows
        if is_vertex:
            return


def _rows(file: BinaryIO, element: _Element, order: _Order, count: int) -> np.ndarray:
    if order:
        record = np.dtype(element.properties).newbyteorder(order)
        raw = file.read(count * record.itemsize)
        return np.frombuffer(raw, record, len(raw) // record.itemsize)
    # Text may hold more digits than the `float` of its header could.
    record = np.dtype([(name, "f8") for name, _ in element.properties])
    lines = list(islice(file, count))
    return np.loadtxt(lines, record, ndmin=1) if lines else np.empty(0, record)


def _chunk(path: Path, vertices: np.ndarray) -> dict[str, np.ndarray]:
    # CloudCompare writes scalar_Classification, and PDAL numberofreturns.
    fields = {
        name.lower().removeprefix("scalar_").replace("_", ""): vertices[name]
        for name in vertices.dtype.names or ()
    }
    check_precision(path, fields["x"], fields["y"])
    none = np.zeros(len(vertices))
    return {
        **{axis: fields[axis].astype(float) for axis in "xyz"},
        "kind": np.nan_to_num(fields.get("classification", none)).astype("u1"),
        "multiple": fields.get("numberofreturns", none) > 1,
        "withheld": fields.get("withheld", none) > 0,
    }
