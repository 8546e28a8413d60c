"""E57, PLY and EPT, streamed by PDAL."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from pipeline.errors import FileError
from pipeline.support.messages import scanning as say

DRIVERS = {".e57": "readers.e57", ".ply": "readers.ply", ".json": "readers.ept"}


@contextmanager
def _pipeline(path: Path, **options: object) -> Iterator[Any]:
    try:
        import pdal
    except (ImportError, OSError) as error:
        raise FileError(path, say.NEEDS_PDAL(name=path.name, stem=path.stem)) from error
    driver = DRIVERS[path.suffix.lower()]
    try:
        yield pdal.Reader(str(path), type=driver, **options).pipeline()
    except RuntimeError as error:  # PDAL raises no other kind
        if "create reader stage" in str(error):
            raise FileError(path, say.PDAL_LACKS_DRIVER(driver=driver)) from error
        raise FileError(path, say.PDAL_CANNOT_READ(cause=str(error).strip())) from error


def _summary(path: Path) -> dict[str, Any]:
    with _pipeline(path) as pipeline:
        return pipeline.quickinfo[DRIVERS[path.suffix.lower()]]


def stated_wkt(path: Path) -> str | None:
    system = _summary(path).get("srs", {})
    return system.get("compoundwkt") or system.get("wkt")


def stated_bounds(path: Path) -> tuple[float, ...]:
    """Those of an EPT; else the first point. A PLY states none, and an E57 need not."""
    if path.suffix.lower() == ".json" and (bounds := _summary(path).get("bounds")):
        return tuple(bounds[key] for key in ("minx", "miny", "maxx", "maxy"))
    with _pipeline(path, count=1) as pipeline:
        for points in pipeline.iterator(chunk_size=10_000):
            return (float(points["X"][0]), float(points["Y"][0])) * 2
    raise FileError(path, say.NO_POINTS())


def stream(
    path: Path, size: int, window: tuple[float, ...] | None
) -> Iterator[dict[str, np.ndarray]]:
    """Chunks of x, y, z, kind, multiple and withheld. An EPT is read in `window` only."""
    options = {}
    if window and path.suffix.lower() == ".json":
        options["bounds"] = "([{0}, {2}], [{1}, {3}])".format(*window)
    with _pipeline(path, **options) as pipeline:
        for points in pipeline.iterator(chunk_size=size):
            yield {
                **{axis: points[axis.upper()].astype(float) for axis in "xyz"},
                "kind": _field(points, "Classification").astype("u1"),
                "multiple": _field(points, "NumberOfReturns") > 1,
                # Omit marks a pulse of an E57 that had no echo.
                "withheld": (_field(points, "Withheld") != 0) | (_field(points, "Omit") != 0),
            }


def _field(points: np.ndarray, name: str) -> np.ndarray:
    return points[name] if name in (points.dtype.names or ()) else np.zeros(len(points), "u1")
