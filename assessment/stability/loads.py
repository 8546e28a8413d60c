"""Loads that are put on a finished mesh, and moved along its ground."""

from math import radians, tan

import numpy as np

from assessment.stability.compiler import brief, inner
from assessment.stability.crossing import ground_level
from assessment.stability.mesh import LOAD, SEGMENT, Mesh
from assessment.stability.model import Line, Load


def with_loads(mesh: Mesh, loads: tuple[Load, ...], direction: int) -> Mesh:
    """The mesh of that direction with these loads. They come too late to raise a yield stress."""
    rows = []
    for load in loads:
        drained = min(c) if isinstance(c := load.consolidation, tuple) else c
        middle, half = direction * (load.start + load.end) / 2, (load.end - load.start) / 2
        rows.append((middle, half, tan(radians(load.spread)), load.magnitude, 1 - drained))
    every, segments = _added(mesh.loads, mesh.segments, np.array(rows), mesh.ground, mesh.bottom)
    return mesh._replace(loads=every, segments=segments)


@brief
def _added(
    old: np.ndarray, old_segments: np.ndarray, rows: np.ndarray, ground: Line, bottom: float
) -> tuple[np.ndarray, np.ndarray]:
    """The loads and the segments with those of the rows."""
    loads = np.empty(len(old) + len(rows), LOAD)
    segments = np.empty(len(old_segments) + 2 * len(rows), SEGMENT)
    for j in range(len(old_segments)):
        segments[j] = old_segments[j]
    for q in range(len(old)):
        loads[q] = old[q]
    for q in range(len(rows)):
        load = loads[len(old) + q]
        load.middle, load.half, load.spread, load.pressure, load.undrained = rows[q]
    _lay(loads, segments, ground, bottom)
    return loads, segments


@brief
def move_loads(m: Mesh, shift: float) -> None:
    """In place."""
    for q in range(len(m.loads)):
        m.loads[q].middle += shift
    _lay(m.loads, m.segments, m.ground, m.bottom)


@inner
def _lay(loads: np.ndarray, segments: np.ndarray, ground: Line, bottom: float) -> None:
    """Put them on the ground. The last segments are the two edges of each load's spread."""
    first = len(segments) - 2 * len(loads)
    for q in range(len(loads)):
        load, left, right = loads[q], segments[first + 2 * q], segments[first + 2 * q + 1]
        load.level = ground_level(ground, min(max(load.middle, ground[0, 0]), ground[-1, 0]))
        start, end = load.middle - load.half, load.middle + load.half
        reach = (load.level - bottom) * load.spread
        left.x1, left.z1, left.x2, left.z2 = start - reach, bottom, start, load.level
        right.x1, right.z1, right.x2, right.z2 = end, load.level, end + reach, bottom
