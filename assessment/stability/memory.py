"""The parts of slides that were summed lately, so that a search need not slice them again.

A search mostly moves one arc at a time, and most objects leave the active arc alone. A part
from memory equals a new one to the last digit, so no result depends on what was remembered.
"""

from math import nan
from typing import NamedTuple

import numpy as np

from assessment.stability.compiler import inner
from assessment.stability.slices import WITH_FRICTION, Part, Sums

UNCHANGED = 0.0  # the `variant` of a part that no object touches
MOVING = nan  # and that of loads that move. It equals no other, so such a part is never recalled
_MOST_LISTED = 24  # slices with friction; a part that has more is not remembered
_PART = np.dtype(
    [*Part.__annotations__.items(), ("variant", float), *Sums.__annotations__.items()], align=True
)


class Memory(NamedTuple):
    """It serves one model, in one direction, on one thread."""

    parts: np.ndarray
    listed: np.ndarray  # a row of slices WITH_FRICTION for each


def new_memory(size: int = 4096) -> Memory:
    """Of a power of two."""
    return Memory(np.zeros(size, _PART), np.empty((size, _MOST_LISTED), WITH_FRICTION))


@inner
def place_of(memory: Memory, part: Part, variant: float) -> int:
    """Any part has one place, which it shares with some others."""
    scattered = 7.31e5 * part.start + 1.93e6 * part.stop + 3.7e5 * part.zc + 5.47e6 * part.zt
    return (int(scattered) + (variant != UNCHANGED)) & (len(memory.parts) - 1)


@inner
def holds(memory: Memory, place: int, part: Part, variant: float) -> bool:
    p = memory.parts[place]
    known = Part(p.kind, p.start, p.stop, p.xc, p.zc, p.zt, p.width, p.is_rough)
    return known == part and p.variant == variant


@inner
def recall(memory: Memory, place: int, listed: np.ndarray) -> Sums:
    p = memory.parts[place]
    for j in range(p.with_friction):
        listed[j] = memory.listed[place, j]
    return Sums(p.driving, p.frictionless, p.with_friction, p.area, p.length, p.depth)


@inner
def remember(
    memory: Memory, place: int, part: Part, variant: float, sums: Sums, listed: np.ndarray
) -> None:
    if sums.with_friction <= _MOST_LISTED:
        p = memory.parts[place]
        p.kind, p.start, p.stop, p.xc, p.zc, p.zt, p.width, p.is_rough = part
        p.driving, p.frictionless, p.with_friction, p.area, p.length, p.depth = sums
        p.variant = variant
        for j in range(sums.with_friction):
            memory.listed[place, j] = listed[j]
