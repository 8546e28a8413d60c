"""Where a slip surface meets the ground and other lines, in compiled code.

A surface is (xa, za, zt, xp, zp): the active centre, the tangent level and the passive centre.
Crossings are added to `nodes`, of which the first `n` are in use and sorted.
"""

from math import inf, sqrt

import numpy as np

from assessment.stability.compiler import brief, inner, inner_apart
from assessment.stability.model import Line

Arcs = tuple[float, float, float, float, float]
Segment = tuple[float, float, float, float]  # x1, z1, x2, z2
BOX = np.dtype([(name, float) for name in ("left", "right", "low", "high")])
_PER_BOX = 6
_CLEAR_M = 1e-3  # well beyond rounding


@inner
def arc_level(xc: float, zc: float, zt: float, x: float) -> float:
    return zc - sqrt(max((zc - zt) ** 2 - (x - xc) ** 2, 0.0))


@inner
def base_level(s: Arcs, x: float) -> float:
    xa, za, zt, xp, zp = s
    return arc_level(xa, za, zt, x) if x < xa else arc_level(xp, zp, zt, x) if x > xp else zt


@inner
def insert(nodes: np.ndarray, n: int, x: float) -> int:
    i = n
    while i > 0 and nodes[i - 1] > x:
        nodes[i] = nodes[i - 1]
        i -= 1
    nodes[i] = x
    return n + 1


@inner
def cross_bar(
    zt: float, start: float, stop: float, line: Segment, nodes: np.ndarray, n: int
) -> int:
    x1, z1, x2, z2 = line
    if (z1 - zt) * (z2 - zt) < 0:
        x = x1 + (x2 - x1) * (zt - z1) / (z2 - z1)
        if start < x < stop:
            n = insert(nodes, n, x)
    return n


@inner
def cross_arc(
    circle: tuple[float, float, float],
    start: float,
    stop: float,
    line: Segment,
    nodes: np.ndarray,
    n: int,
) -> int:
    """Of the lower half of a circle (x, z, tangent level), from start to stop."""
    (xc, zc, zt), (x1, z1, x2, z2) = circle, line
    if x2 < start or x1 > stop or max(z1, z2) < zt:
        return n
    dx, dz = x2 - x1, z2 - z1
    a, b = dx * dx + dz * dz, dx * (x1 - xc) + dz * (z1 - zc)
    c = (x1 - xc) ** 2 + (z1 - zc) ** 2 - (zc - zt) ** 2
    # Most segments lie wholly inside the circle, or stop short of it.
    at_end = a + 2 * b + c
    if max(c, at_end) < -1e-6 or (min(c, at_end) > 1e-6 and not 0 < -b < a):
        return n
    root = b * b - a * c
    if root > 0:
        for sign in (-1.0, 1.0):
            t = (sign * sqrt(root) - b) / a
            if -1e-9 <= t <= 1 + 1e-9 and start <= x1 + t * dx <= stop and z1 + t * dz <= zc:
                n = insert(nodes, n, x1 + t * dx)
    return n


@inner_apart
def cross(s: Arcs, line: Segment, nodes: np.ndarray, n: int) -> int:
    """Of the whole surface, with a segment that runs from left to right."""
    xa, za, zt, xp, zp = s
    n = cross_bar(zt, xa, xp, line, nodes, n)
    n = cross_arc((xa, za, zt), -inf, xa, line, nodes, n)
    return cross_arc((xp, zp, zt), xp, inf, line, nodes, n)


@inner
def ground_level(ground: Line, x: float) -> float:
    i, high = 0, len(ground) - 1
    while high - i > 1:
        middle = max((i + high) >> 1, 0)
        i, high = (middle, high) if ground[middle, 0] <= x else (i, middle)
    share = (x - ground[i, 0]) / max(ground[i + 1, 0] - ground[i, 0], 1e-9)
    return ground[i, 1] + share * (ground[i + 1, 1] - ground[i, 1])


@brief
def boxes_of(ground: Line) -> np.ndarray:
    """A BOX round each few segments of the ground, so that `ends` need not try them all."""
    boxes = np.empty((len(ground) + _PER_BOX - 2) // _PER_BOX, BOX)
    for number in range(len(boxes)):
        box, first = boxes[number], number * _PER_BOX
        box.left, box.low, box.high = ground[first, 0], inf, -inf
        for i in range(first, min(first + _PER_BOX + 1, len(ground))):
            z = ground[i, 1]
            box.right, box.low, box.high = ground[i, 0], min(box.low, z), max(box.high, z)
    return boxes


@inner
def _may_cross(s: Arcs, left: float, right: float, low: float, high: float) -> bool:
    """The surface is hollow, so within a box it is highest at one of its sides."""
    xa, _, zt, xp, _ = s
    at_left, at_right = base_level(s, left), base_level(s, right)
    lowest = at_right if right < xa else at_left if left > xp else zt
    return low < max(at_left, at_right) + _CLEAR_M and high > lowest - _CLEAR_M


@inner
def ends(s: Arcs, ground: Line, boxes: np.ndarray, nodes: np.ndarray) -> tuple[float, float]:
    """The entry and the exit. A ditch or pit may cut a surface in pieces: the widest one counts."""
    (xa, za, zt, xp, zp), n = s, 0
    for number in range(len(boxes)):
        box = boxes[number]
        if box.left > xp + zp - zt + _CLEAR_M:
            break
        if box.right > xa - za + zt - _CLEAR_M and _may_cross(
            s, box.left, box.right, box.low, box.high
        ):
            for i in range(number * _PER_BOX, min((number + 1) * _PER_BOX, len(ground) - 1)):
                x1, z1, x2, z2 = ground[i, 0], ground[i, 1], ground[i + 1, 0], ground[i + 1, 1]
                if _may_cross(s, x1, x2, min(z1, z2), max(z1, z2)):
                    n = cross(s, (x1, z1, x2, z2), nodes, n)
    entry = leave = start = end = 0.0
    for j in range(n - 1):
        x = (nodes[j] + nodes[j + 1]) / 2
        if ground_level(ground, x) > base_level(s, x):
            if nodes[j] - end > 1e-6 or end == start:
                start = nodes[j]
            end = nodes[j + 1]
            if end - start > leave - entry:
                entry, leave = start, end
    return entry, leave
