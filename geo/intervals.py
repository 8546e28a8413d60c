"""Stretches of chainage as whole arrays."""

import numpy as np


def ranges(first: np.ndarray, stop: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """All integers of each range(first, stop), and the index of the range that each is from."""
    counts = np.maximum(stop - first, 0)
    owner = np.repeat(np.arange(len(first)), counts)
    return first[owner] + np.arange(len(owner)) - (counts.cumsum() - counts)[owner], owner


def overlaps(
    start: np.ndarray, end: np.ndarray, short_start: np.ndarray, short_end: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Index pairs of the stretches, and the short stretches or points, that touch."""
    order = np.argsort(short_start)
    longest = np.max(short_end - short_start, initial=0)
    first = np.searchsorted(short_start[order], start - longest, "left")
    position, stretch = ranges(first, np.searchsorted(short_start[order], end, "right"))
    short = order[position]
    touch = short_end[short] >= start[stretch]
    return stretch[touch], short[touch]


def runs(mask: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """First index and stop of each run of True."""
    changes = np.flatnonzero(np.diff(np.r_[False, mask, False]))
    return changes[::2], changes[1::2]
