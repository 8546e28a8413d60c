"""The weakest slides of a model, by the position of a pit or a standing tree.

All trees of about one height share a line, and all pits another. A line does not depend on which
objects there are, so it can be kept from one run to the next.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from assessment.stability.baseline import Baseline, fallen
from assessment.stability.descents import NARROWEST, NEAR_M, PLANE
from assessment.stability.model import bends
from assessment.stability.paths import moved
from assessment.stability.peaks import peaks
from assessment.stability.search import Section
from assessment.stability.situations import Situation, pit, placed, tree
from assessment.stability.space import Range
from assessment.stability.weakest import (
    HINTS_ONLY,
    IN_A_DIP,
    NODE,
    ONE_DESCENT,
    SETTLED,
    TALLER,
    Weakest,
    reach,
    weakest,
)

_COARSE_M = 4.0  # a pit or root plate at each of these leaves no ground untried
_STEP_M = 1.0
# A line that bends by less than this loss, plus a share of its own, needs no more nodes.
_STRAIGHT, _STRAIGHT_SHARE = 0.0015, 0.03
_DIP_M, _DIP_SHARE = 7.0, 0.75
_WORTH_A_NODE = 0.002  # in the factor
_WEAKEST = 6  # of the slides without an object

Nodes = dict[float, Weakest]  # by position, in the direction of sliding
Hints = dict[float, np.ndarray]  # likewise: paths to start from
Place = Callable[[float], tuple[list[Section], Range]]


def pit_line(base: Baseline) -> Nodes:
    place = _placer(base, pit)
    nodes = _line(base, place)
    _fill_dips(base, place, nodes)
    return nodes


def tree_line(base: Baseline, height: float) -> Nodes:
    place = _placer(base, lambda x: tree(x, height))
    nodes = _line(base, place)
    _add_peaks(base, place, nodes)
    _fill_dips(base, place, nodes)
    return nodes


def taller_tree_line(base: Baseline, height: float, lower: Hints) -> Nodes:
    """At the nodes of a lower tree, whose slides it starts from."""
    place, positions = _placer(base, lambda x: tree(x, height)), sorted(lower)
    nodes: Nodes = {}
    for before, x in zip([None, *positions], positions, strict=False):
        hints = [] if before is None else [_moved(nodes, before, x)]
        nodes[x] = weakest(base, *place(x), TALLER, [lower[x]], hints)
    _add_peaks(base, place, nodes)
    _pass_back(base, place, nodes)
    _fill_deep_dips(base, place, nodes)
    return nodes


def _add_peaks(base: Baseline, place: Place, nodes: Nodes) -> None:
    positions = np.array(sorted(nodes))
    lowest = np.array([nodes[x].outcomes["factor"].min() for x in positions]).clip(
        max=base.slide.factor
    )
    to_beat = np.minimum(lowest[1:], lowest[:-1]) - _WORTH_A_NODE
    for at, path in peaks(base, place(positions[0])[0], positions, to_beat):
        after = positions.searchsorted(at)
        hints = [nodes[x].paths for x in positions[after - 1 : after + 1]]
        nodes[at] = weakest(base, *place(at), SETTLED, [path], hints)
        for x in positions[np.abs(positions - at) < _STEP_M / 4]:  # the worse of the two stays
            if x in nodes and at in nodes and x != at:
                del nodes[min(x, at, key=lambda each: nodes[each].losses.max())]
        positions = np.array(sorted(nodes))


def lower_tree_line(base: Baseline, height: float, taller: Hints) -> Nodes:
    """A low tree governs no slide that a taller one leaves alone, so it needs little search."""
    place, bare = _placer(base, lambda x: tree(x, height)), base.paths[:_WEAKEST]
    return {
        x: weakest(base, *place(x), ONE_DESCENT, [paths], [bare]) for x, paths in taller.items()
    }


def _placer(base: Baseline, situation: Callable[[float], Situation]) -> Place:
    return cache(lambda x: placed(base, situation(base.own.direction * x)))


def _line(base: Baseline, place: Place) -> Nodes:
    """Coarse nodes first. A gap is halved on the slope, and wherever the line bends."""
    first, last = np.clip(reach(base), *base.ground[[0, -1], 0])
    positions = np.linspace(first, last, max(int(np.ceil((last - first) / _COARSE_M)), 2) + 1)
    nodes: Nodes = {}
    for before, x in zip([None, *positions], positions, strict=False):
        hints = [] if before is None else [_moved(nodes, before, x)]
        nodes[x] = weakest(base, *place(x), NODE, hints=hints)
    _pass_back(base, place, nodes)

    slope = base.own.direction * base.own.entry - _COARSE_M, fallen(base.ground, base.own, 0.9)
    for step in (2 * _STEP_M, _STEP_M):
        positions = np.array(sorted(nodes))
        losses = np.array([nodes[x].losses.max() for x in positions])
        bend = np.abs(bends(positions, losses)) > _STRAIGHT + _STRAIGHT_SHARE * losses
        on_slope = (positions > slope[0]) & (positions < slope[1] + _COARSE_M)
        wanted = bend | (on_slope & (step > _STEP_M))
        # The second halving stays so near its neighbours that their slides are enough.
        effort = NODE if step > _STEP_M else replace(HINTS_ONLY, descents=(1, 0, 0, 0, 0, 2))
        for gap in np.flatnonzero(wanted[1:] | wanted[:-1]):
            before, after = positions[gap : gap + 2]
            x = (before + after) / 2
            hints = [_moved(nodes, before, x), _moved(nodes, after, x)]
            nodes[x] = weakest(base, *place(x), effort, hints=hints)
    return nodes


def _fill_dips(base: Baseline, place: Place, nodes: Nodes) -> None:
    """Search again where a line is rough, since that is mostly a search that stopped early."""
    positions = np.array(sorted(nodes))
    losses = np.array([nodes[x].losses.max() for x in positions])
    rough = np.abs(bends(positions, losses)) > 2 * (_STRAIGHT + _STRAIGHT_SHARE * losses)
    for n in sorted(np.flatnonzero(rough), key=lambda n: -losses[n]):
        before, x, after = positions[n - 1 : n + 2]
        hints = [_moved(nodes, before, x), _moved(nodes, after, x)]
        nodes[x] = weakest(base, *place(x), SETTLED, [nodes[x].paths], hints)


def _fill_deep_dips(base: Baseline, place: Place, nodes: Nodes) -> None:
    """Search longer where a line is far lower than on both sides. It may have lost a thin slide."""
    positions = np.array(sorted(nodes))
    losses = np.array([nodes[x].losses.max() for x in positions])
    ahead = positions - positions[:, None]
    before, after = (
        np.where((way * ahead > 0) & (way * ahead < _DIP_M), losses, 0) for way in (-1, 1)
    )
    rim = np.minimum(before.max(axis=1), after.max(axis=1))
    for n in np.flatnonzero(losses < _DIP_SHARE * rim - _STRAIGHT).tolist():
        x, sources = positions[n], positions[[before[n].argmax(), after[n].argmax(), n - 1]]
        hints = [_moved(nodes, source, x) for source in sources]
        nodes[x] = weakest(base, *place(x), IN_A_DIP, [nodes[x].paths], hints)


def _moved(nodes: Nodes, source: float, target: float) -> np.ndarray:
    """From the narrowest and the plane slide of a node."""
    return moved(nodes[source].paths.take((NARROWEST, PLANE), axis=0), target - source)


def _pass_back(base: Baseline, place: Place, nodes: Nodes) -> None:
    """Let each node try the slides of the next, where those are of another kind."""
    positions = sorted(nodes, reverse=True)
    for after, x in zip(positions, positions[1:], strict=False):
        own, other = nodes[x].paths, nodes[after].paths
        apart = (np.abs(other - own) > NEAR_M[: own.shape[1]] / 2).any()
        if apart and nodes[after].losses.any():
            nodes[x] = weakest(base, *place(x), HINTS_ONLY, [own], [_moved(nodes, after, x)])
