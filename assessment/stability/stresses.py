"""Stresses on verticals, by the conventions of D-Stability.

Throughout, `x` has one value per vertical and `z` one row of levels per vertical.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from assessment.stability.model import Stage, State, YieldPoint, level

NOWHERE = -1e6  # the level of a line that is absent


class Stresses(NamedTuple):
    layer: np.ndarray  # -1 outside the soil
    wet: np.ndarray
    total: np.ndarray
    pore: np.ndarray

    @property
    def effective(self) -> np.ndarray:
        return np.maximum(self.total - self.pore, 0)


def spans(first: np.ndarray, stop: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every pair (i, j) with j in range(first[i], stop[i])."""
    counts = stop - first
    owner = np.repeat(np.arange(len(first)), counts)
    return owner, np.arange(len(owner)) + (stop - counts.cumsum())[owner]


def _met(segments: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The levels at which each vertical meets the segments, in any order; and their numbers."""
    x1, z1, x2, z2 = segments.T
    # A segment spans few of the verticals, so only those pairs are formed. A vertical one has none.
    order = np.argsort(x, kind="stable")
    first, stop = x[order].searchsorted([np.minimum(x1, x2), np.maximum(x1, x2)])
    segment, rank = spans(first, stop)
    by_vertical = np.argsort(rank, kind="stable")
    segment, vertical = segment[by_vertical], order[rank[by_vertical]]
    counts = np.bincount(rank, minlength=len(x))
    width = max(counts.max(), 2)
    place = vertical * width + np.arange(len(rank)) - (counts.cumsum() - counts).repeat(counts)
    levels, numbers = np.full(len(x) * width, NOWHERE), np.full(len(x) * width, -1)
    slope = (z2 - z1)[segment] / (x2 - x1)[segment]
    levels[place], numbers[place] = z1[segment] + (x[vertical] - x1[segment]) * slope, segment
    return levels.reshape(-1, width), numbers.reshape(-1, width)


def crossings(segments: np.ndarray, x: np.ndarray) -> np.ndarray:
    """The levels at which each vertical meets the segments, from the top down."""
    return -np.sort(-_met(segments, x)[0], axis=1)


def _inside(stage: Stage, x: np.ndarray) -> np.ndarray:
    """A vertical on the very right edge would meet no soil."""
    return np.minimum(x, np.nextafter(stage.bounds[2], -np.inf))


def ground(stage: Stage, x: np.ndarray) -> np.ndarray:
    """The ground level, after excavations and pits."""
    x = _inside(stage, x)
    return dug_out(stage, x, _met(stage.edges, x)[0].max(axis=1))


def dug_out(stage: Stage, x: np.ndarray, top: np.ndarray) -> np.ndarray:
    """The ground level, given the top of the soil."""
    for cut in stage.excavations:
        top = np.minimum(top, np.interp(x, cut[:, 0], cut[:, 1], np.inf, np.inf))
    for pit in stage.pits:
        top = top - pit.depth * (np.abs(x - pit.x) < pit.width / 2)
    return top


def water_level(stage: Stage, x: np.ndarray) -> np.ndarray:
    return np.full(len(x), NOWHERE) if stage.phreatic is None else level(stage.phreatic, x)


def load_levels(stage: Stage) -> np.ndarray:
    """The level from which each load spreads."""
    middles = [(load.start + load.end) / 2 for load in stage.loads]
    return ground(stage, np.array(middles)) if middles else np.empty(0)


def _layers_on(stage: Stage, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The levels of the layers' edges, from the top down; and the layer past so many of those."""
    levels, edges = _met(stage.edges, _inside(stage, x))
    downward = _in_rows(levels, np.argsort(-levels, axis=1))
    outlines = [layer.edges for layer in stage.layers]
    owners = np.r_[np.arange(len(outlines)).repeat([len(e) for e in outlines]), -1]
    owners = owners[edges.take(downward)]
    areas = [abs(np.sum(e[:, 0] * e[:, 3] - e[:, 2] * e[:, 1])) for e in outlines]
    found = np.full((len(x), levels.shape[1] + 1), -1)
    for index in np.argsort(areas)[::-1]:  # a layer inside another one wins
        found[:, 1:][np.logical_xor.accumulate(owners == index, axis=1)] = index
    return levels.take(downward), found


def _passed(levels: np.ndarray, z: np.ndarray) -> np.ndarray:
    """How many of the levels on its vertical lie above each z."""
    count = np.zeros(z.shape, np.int16)
    for each in levels.T:
        count += each[:, None] > z
    return count


def _in_rows(table: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """For `take`: those columns, each in its own row of the table."""
    return columns + table.shape[1] * np.arange(len(table))[:, None]


def _between(z: np.ndarray, nodes: np.ndarray, above: np.ndarray, below: np.ndarray) -> np.ndarray:
    """Linear from the value below one node to that above the next; constant outside them."""
    order = np.argsort(-nodes, axis=1, kind="stable")
    nodes, above, below = (np.take_along_axis(a, order, 1) for a in (nodes, above, below))
    passed = _passed(nodes, z)
    last = (nodes > NOWHERE).sum(axis=1)[:, None] - 1
    upper, lower = (
        _in_rows(nodes, k) for k in (np.maximum(passed - 1, 0), np.minimum(passed, last))
    )
    z1, z2, v1, v2 = nodes.take(upper), nodes.take(lower), below.take(upper), above.take(lower)
    inner = v1 + (v2 - v1) * (z1 - z) / np.maximum(z1 - z2, 1e-12)
    return np.where(passed == 0, v2, np.where(passed > last, v1, inner))


def _head(stage: Stage, x: np.ndarray, z: np.ndarray, top: np.ndarray) -> np.ndarray:
    water = water_level(stage, x)
    first = np.minimum(water, top)
    nodes, above, below = [first], [water], [water]
    for reference in stage.references:
        node = level(reference.line, x)
        nodes.append(np.where(node > first + 1e-6, NOWHERE, np.minimum(node, first)))
        above.append(level(reference.head_above, x))
        below.append(level(reference.head_below, x))
    return _between(z, np.column_stack(nodes), np.column_stack(above), np.column_stack(below))


def stresses(stage: Stage, x: np.ndarray, z: np.ndarray) -> Stresses:
    """Total vertical stress and pore pressure. The latter is negative under a low head."""
    edges, between = _layers_on(stage, x)
    top, water = dug_out(stage, x, edges[:, 0]), water_level(stage, x)
    soils = [layer.soil for layer in stage.layers]
    limits = -np.sort(-np.minimum(np.column_stack([edges, water]), top[:, None]), axis=1)
    middles = (limits[:, :-1] + limits[:, 1:]) / 2
    # Between each two limits lies a band of one soil; above the first and below the last, none.
    layers = np.full((len(x), limits.shape[1] + 1), -1)
    layers[:, 1:-1] = between.take(_in_rows(between, _passed(edges, middles)))
    weights = np.array([(s.weight_above, s.weight_below) for s in soils] + [(0, 0)])
    tops = np.column_stack([top, limits])
    weight = weights[layers, (tops <= water[:, None]).astype(int)]
    on_band = np.zeros(tops.shape)
    on_band[:, 1:] = np.cumsum(weight[:, :-1] * (tops[:, :-1] - limits), axis=1)
    on_band += stage.water_weight * np.maximum(water - top, 0)[:, None]

    band = _in_rows(tops, _passed(limits, z))
    total = on_band.take(band) + weight.take(band) * (tops.take(band) - z)
    layer = layers.take(band)
    wet = z < water[:, None]
    pore = np.where(wet, stage.water_weight * (_head(stage, x, z, top) - z), 0)
    pore += total * np.array([soil.pore_pressure_ratio for soil in soils])[layer]
    for load, origin in zip(stage.loads, load_levels(stage), strict=True):
        half = (load.end - load.start) / 2
        reach = half + np.maximum(origin - z, 0) * np.tan(np.radians(load.spread))
        q = load.magnitude * half / reach * (np.abs(x - load.start - half)[:, None] < reach)
        total += q
        pore += q * wet * (1 - np.broadcast_to(load.consolidation, len(soils))[layer])
    return Stresses(layer, wet, total, pore)


def given_yield_stress(stage: Stage, x: np.ndarray, z: np.ndarray, now: Stresses) -> np.ndarray:
    """The yield stress that this stage's states prescribe; NaN where it has none."""
    pop, ocr = np.full(z.shape, np.nan), np.ones(z.shape)
    if lines := stage.state_lines:
        nodes = np.column_stack([level(s.line, x) for s in lines])
        values = [
            np.column_stack([np.interp(x, s.values[:, 0], s.values[:, k]) for s in lines])
            for k in range(1, 5)
        ]
        pop, ocr = (_between(z, nodes, values[k], values[k + 2]) for k in (0, 1))
    for index, layer in enumerate(stage.layers):
        state = layer.state
        if isinstance(state, YieldPoint):
            there = stresses(replace(stage, pits=()), np.array([state.x]), np.array([[state.z]]))
            state = State(pop=state.stress - there.effective.item())
        if state is not None:
            pop[now.layer == index], ocr[now.layer == index] = state.pop, state.ocr
    return ocr * now.effective + pop


def history(model: tuple[Stage, ...], x: np.ndarray, z: np.ndarray) -> tuple[Stresses, np.ndarray]:
    """The stresses of the last stage, and the yield stress that all stages leave."""
    yield_stress = np.zeros(z.shape)
    for stage in model:
        now = stresses(stage, x, z)
        given = given_yield_stress(stage, x, z, now)
        yield_stress = np.where(np.isnan(given), yield_stress, given)
        yield_stress = np.where(now.layer < 0, 0, np.maximum(yield_stress, now.effective))
    return now, yield_stress
