"""Holes that let the outer water into a dike, which a model's water pressures do not show."""

from dataclasses import replace

import numpy as np

from assessment.sentences import stability as say
from assessment.stability.model import Line, Model, ReferenceLine, level
from assessment.stability.stresses import ground, water_level

WATER_ENTERS = say.WATER_ENTERS()
_RUN_OUT_M = 0.1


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


def outer_water_level(model: Model, crest: float, landward: int) -> float:
    """The highest that the phreatic line stands on the water side of that x."""
    left, _, right, _ = model[-1].bounds
    x = np.linspace(left if landward > 0 else right, crest, 500)
    top, water = ground(model[-1], x), water_level(model[-1], x)
    # Rain may bulge the line under the crest, so open water goes first.
    return float(water[water > top].max() if (water > top).any() else water.max())


def saturated(model: Model, outer_level: float, start: float, end: float) -> Model:
    """The model as wet as a hole could make it, from `start` on the water side to the toe at `end`.

    The phreatic line keeps the outer level until it meets the inner slope, and then follows that.
    """
    stage = model[-1]
    if (old := stage.phreatic) is None:
        return model
    left, right = sorted((start, end))
    corners = np.concatenate([layer.outline[:, 0] for layer in stage.layers])
    inner = np.r_[corners, np.arange(left, right, 1.0), right]
    inner = inner[(inner >= left) & (inner <= right)]
    x = np.unique(np.r_[old[:, 0], inner, left - _RUN_OUT_M, right + _RUN_OUT_M].round(3))
    raised = np.minimum(outer_level, ground(stage, x))
    raised[(x < left - 1e-3) | (x > right + 1e-3)] = -np.inf
    new = np.c_[x, np.maximum(level(old, x), raised)]

    def head(line: Line) -> Line:
        return new if np.array_equal(line, old) else line

    references = tuple(
        ReferenceLine(r.line, head(r.head_above), head(r.head_below)) for r in stage.references
    )
    return (*model[:-1], replace(stage, phreatic=new, references=references))
