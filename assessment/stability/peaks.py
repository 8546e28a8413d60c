"""Where a standing tree does most harm between two nodes of its influence line.

A short and shallow slide weighs so little that a tree can undo it, but often only from a stretch
narrower than the line's step. So these slides are searched with the tree's position as a variable.
"""

from math import inf

import numpy as np

from assessment.stability.baseline import Baseline
from assessment.stability.compiler import compiled
from assessment.stability.kernel import Bench, bench, one_factor
from assessment.stability.loads import move_loads
from assessment.stability.memory import MOVING
from assessment.stability.optimise import any_below, bell, shake
from assessment.stability.paths import TANGENT, arcs, copy
from assessment.stability.search import Section

_SHORT = 1.3  # such a slide ends within this many least lengths of the last entry
_SHORTEST, _CLOSEST, _AMONG, _TRIES = 6, 8, 40, 5000
_REACH_M = 3.0  # of a tree, before the entry
# After so many tries, a gap is given up at that many times the factor to beat.
_GIVEN_UP = (0, 4.5), (500, 1.5), (1500, 1.1)


def peaks(
    base: Baseline, changed: list[Section], nodes: np.ndarray, to_beat: np.ndarray
) -> list[tuple[float, np.ndarray]]:
    """For each gap between nodes: the position and path of a short slide weaker than `to_beat`.

    Positions count in the direction of sliding. `changed` has the tree on the first node.
    """
    entry, leave, rules = base.outcomes["entry"], base.outcomes["exit"], base.rules
    short = _short_slides(base)
    last_exit = max(rules.last_entry + _SHORT * rules.length, leave[short[0]])
    gaps = np.flatnonzero((nodes[1:] > entry[short].min() - _REACH_M) & (nodes[:-1] < last_exit))
    found: dict[int, tuple[float, np.ndarray]] = {}
    for section in changed if len(gaps) else ():
        mesh = section.mesh(base.own.direction)
        mesh = mesh._replace(loads=mesh.loads.copy(), segments=mesh.segments.copy())
        on = bench(mesh, rules._replace(last_exit=last_exit), rough=True, memory=base.memory)
        on = on._replace(variant=MOVING)
        factors = np.full(len(to_beat), inf)
        positions, paths = _search(on, base.paths[short], nodes, gaps, to_beat, factors)
        for gap in np.flatnonzero(factors < to_beat).tolist():
            found[gap] = positions[gap], paths[[gap]]
        to_beat = np.minimum(to_beat, factors)
    return [found[gap] for gap in sorted(found)]


def _short_slides(base: Baseline) -> np.ndarray:
    """The numbers of the very shortest, and of the short ones that take least force to undo."""
    slides = base.outcomes
    short = (slides["exit"] - slides["entry"]).argsort()[:_AMONG]
    reserve = slides["driving"] * (slides["factor"] - base.slide.factor)
    return np.r_[short[:_SHORTEST], short[reserve[short].argsort()[:_CLOSEST]]]


@compiled
def _search(
    on: Bench,
    starts: np.ndarray,
    nodes: np.ndarray,
    gaps: np.ndarray,
    to_beat: np.ndarray,
    factors: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Lowers the `factors` of the gaps, and gives their position and path.

    As in `explore`, a child competes within its own gap.
    """
    np.random.seed(0)
    size, seeds, at = starts.shape[1], len(gaps) * len(starts), nodes[0]
    positions, paths, trial = np.empty(len(factors)), np.empty((len(factors), size)), np.empty(size)
    hopeless = inf
    for n in range(-seeds, _TRIES):
        if n < 0:
            gap = gaps[n % len(gaps)]
            x = nodes[gap] + np.random.random() * (nodes[gap + 1] - nodes[gap])
            copy(starts[(n + seeds) // len(gaps)], trial)
        else:
            a, b = gaps[any_below(len(gaps))], gaps[any_below(len(gaps))]
            gap = a if factors[a] * to_beat[b] < factors[b] * to_beat[a] else b
            for tries, times in _GIVEN_UP:
                hopeless = times if n == tries else hopeless
            if not factors[gap] < hopeless * to_beat[gap]:
                continue
            step = 1.5 * np.random.random() ** 2
            ahead = bell() * step * (np.random.random() < 0.6)
            x = positions[gap] + ahead
            copy(paths[gap], trial)
            if ahead and np.random.random() < 0.4:  # the shortest slide can only move as a whole
                for d in range(size):
                    trial[d] += ahead * (d != TANGENT)
                step /= 10
            shake(trial, step)
        if not nodes[0] < x < nodes[-1]:
            continue
        while not nodes[gap] <= x <= nodes[gap + 1]:
            gap += 1 if x > nodes[gap] else -1
        move_loads(on.mesh, x - at)
        at, found = x, one_factor(on, arcs(trial, on.mesh.ground), is_search=True)[0]
        if found < factors[gap]:
            factors[gap], positions[gap] = found, x
            copy(trial, paths[gap])
    return positions, paths
