"""Loads that are put on a finished mesh, and moved along its ground."""

from math import radians, tan

import numpy as np

from assessment.stability.compiler import brief
from assessment.stability.crossing import ground_level
from assessment.stability.mesh import LOAD, SEGMENT, Mesh, joined
from assessment.stability.model import Load


def with_loads(mesh: Mesh, loads: tuple[Load, ...], direction: int) -> Mesh:
    """The mesh of that direction with these loads. They come too late to raise a yield stress."""
    rows = []
    for load in loads:
        drained = min(c) if isinstance(c := load.consolidation, tuple) else c
        middle, half = direction * (load.start + load.end) / 2, (load.end - load.start) / 2
        rows.append((middle, half, 0, tan(radians(load.spread)), load.magnitude, 1 - drained))
    loaded = mesh._replace(
        loads=joined(mesh.loads, np.array(rows, LOAD)),
        segments=joined(mesh.segments, np.zeros(2 * len(rows), SEGMENT)),
    )
    move_loads(loaded, 0.0)
    return loaded


@brief
def move_loads(m: Mesh, shift: float) -> None:
    """In place. The last segments are the two edges of each load's spread."""
    first = len(m.segments) - 2 * len(m.loads)
    for q in range(len(m.loads)):
        load, left, right = m.loads[q], m.segments[first + 2 * q], m.segments[first + 2 * q + 1]
        load.middle += shift
        load.level = ground_level(m.ground, min(max(load.middle, m.ground[0, 0]), m.ground[-1, 0]))
        start, end = load.middle - load.half, load.middle + load.half
        reach = (load.level - m.bottom) * load.spread
        left.x1, left.z1, left.x2, left.z2 = start - reach, m.bottom, start, load.level
        right.x1, right.z1, right.x2, right.z2 = end, load.level, end + reach, m.bottom
