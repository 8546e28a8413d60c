"""Holes that let the outer water into a dike, which a model's water pressures do not show."""

import numpy as np

from assessment.sentences import stability as say
from assessment.stability.model import Model
from assessment.stability.stresses import ground, water_level

WATER_ENTERS = say.WATER_ENTERS()


def inlet_depths(model: Model) -> tuple[np.ndarray, np.ndarray]:
    """Evenly spaced x, and how deep a hole there may be before it lets water in.

    That is on the side of open water that stands above the water in the dike.
    """
    stage = model[-1]
    x = np.linspace(*stage.bounds[::2], 1001)
    top, water = ground(stage, x), water_level(stage, x)
    outer = np.where(water > top, water, -np.inf).argmax()
    crest = np.flatnonzero(top > top.max() - 0.25)
    side = x <= x[crest[0]] if outer < crest[0] else x >= x[crest[-1]]
    side &= top[outer] < water[outer] > water[crest].min() + 0.01
    return x, np.where(side, top - water[outer], np.inf)


def lets_water_in(
    inlets: tuple[np.ndarray, np.ndarray], start: np.ndarray, end: np.ndarray, depth: np.ndarray
) -> np.ndarray:
    x, allowed = inlets
    first, stop = (x.searchsorted(start) - 1).clip(0), (x.searchsorted(end) + 1).clip(max=len(x))
    found = np.zeros(len(start), bool)
    for each in np.unique(depth):
        passed = np.r_[0, np.cumsum(allowed < each)]
        found |= (depth == each) & (passed[stop] > passed[first])
    return found
