"""A local Entwine Point Tile set (ept.json), streamed by PDAL."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from pipeline.errors import FileError
from pipeline.support.messages import scanning as say

_DRIVER = "readers.ept"


@contextmanager
def _pipeline(path: Path, **options: object) -> Iterator[Any]:
    try:
        import pdal
    except (ImportError, OSError) as error:
        raise FileError(path, say.EPT_NEEDS_PDAL(name=path.name)) from error
    try:
        yield pdal.Reader(str(path), type=_DRIVER, **options).pipeline()
    except RuntimeError as error:  # PDAL raises no other kind
        raise FileError(path, say.PDAL_CANNOT_READ(cause=str(error).strip())) from error


def _summary(path: Path) -> dict[str, Any]:
    with _pipeline(path) as pipeline:
        return pipeline.quickinfo[_DRIVER]


def stated_wkt(path: Path) -> str | None:
    system = _summary(path).get("srs", {})
    return system.get("compoundwkt") or system.get("wkt")


def stated_bounds(path: Path) -> tuple[float, ...] | None:
    bounds = _summary(path).get("bounds")
    return tuple(bounds[key] for key in ("minx", "miny", "maxx", "maxy")) if bounds else None


def stream(
    path: Path, size: int, window: tuple[float, ...] | None = None
) -> Iterator[dict[str, np.ndarray]]:
    """Chunks of x, y, z, kind, multiple and withheld. Only `window` is read."""
    options = {}
    if window:
        options["bounds"] = "([{0}, {2}], [{1}, {3}])".format(*window)
    with _pipeline(path, **options) as pipeline:
        for points in pipeline.iterator(chunk_size=size):
            yield {
                **{axis: points[axis.upper()].astype(float) for axis in "xyz"},
                "kind": _field(points, "Classification").astype("u1"),
                "multiple": _field(points, "NumberOfReturns") > 1,
                "withheld": _field(points, "Withheld") != 0,
            }


def _field(points: np.ndarray, name: str) -> np.ndarray:
    return points[name] if name in (points.dtype.names or ()) else np.zeros(len(points), "u1")
