"""Where a standing tree does most harm between two nodes of its influence line.

A short and shallow slide weighs so little that a tree can undo it, but often only from a stretch
narrower than the line's step. So these slides are searched with the tree's position as a variable.
"""

from math import inf

import numpy as np

from assessment.stability.baseline import Baseline
from assessment.stability.kernel import compiled, scratch
from assessment.stability.loads import move_loads
from assessment.stability.mesh import Mesh
from assessment.stability.optimise import arcs, attempt
from assessment.stability.search import Section

_SHORT = 1.3  # such a slide ends within this many least lengths of the last entry
_STARTS, _TRIES = 8, 2000
_REACH_M = 3.0  # of a tree, before the entry
# A gap is given up at this many times the factor to beat: in the first quarter of the tries, later.
_HOPELESS = 4.5, 1.5


def peaks(
    base: Baseline, changed: list[Section], nodes: np.ndarray, to_beat: np.ndarray
) -> list[tuple[float, np.ndarray]]:
    """For each gap between nodes: the position and path of a short slide weaker than `to_beat`.

    Positions count in the direction of sliding. `changed` has the tree on the first node.
    """
    direction = base.own.direction
    limits = base.limits.packed(direction)
    _, entry, leave, _ = base.results.T
    short = (leave - entry).argsort()[:_STARTS]
    limits[3] = max(limits[1] + _SHORT * limits[5], leave[short[0]])
    gaps = np.flatnonzero((nodes[1:] > entry[short].min() - _REACH_M) & (nodes[:-1] < limits[3]))
    if not len(gaps):
        return []
    meshes = [section.mesh(direction) for section in changed]
    own = [m._replace(loads=m.loads.copy(), segments=m.segments.copy()) for m in meshes]
    found = np.array(
        [_search(m, base.ground, limits, base.paths[short], nodes, gaps, to_beat) for m in own]
    )
    best = found[found[..., 0].argmin(axis=0), np.arange(len(to_beat))]
    return [(row[1], row[2:]) for row in best[best[:, 0] < to_beat]]


@compiled
def _search(
    m: Mesh,
    ground: np.ndarray,
    limits: np.ndarray,
    starts: np.ndarray,
    nodes: np.ndarray,
    gaps: np.ndarray,
    to_beat: np.ndarray,
) -> np.ndarray:
    """Rows of (factor, position, path). As in `explore`, a child competes within its own gap."""
    np.random.seed(0)
    buffer, work = scratch(m, 0)
    size, seeds, at = starts.shape[1], len(gaps) * len(starts), nodes[0]
    best, trial = np.full((len(to_beat), 2 + size), inf), np.empty(size)
    for n in range(-seeds, _TRIES):
        if n < 0:
            gap = gaps[n % len(gaps)]
            x = nodes[gap] + np.random.random() * (nodes[gap + 1] - nodes[gap])
            for d in range(size):
                trial[d] = starts[(n + seeds) // len(gaps), d]
        else:
            a, b = gaps[np.random.randint(len(gaps))], gaps[np.random.randint(len(gaps))]
            a = a if best[a, 0] * to_beat[b] < best[b, 0] * to_beat[a] else b
            if not best[a, 0] < _HOPELESS[0 if n < _TRIES // 4 else 1] * to_beat[a]:
                continue
            step = 1.5 * np.random.random() ** 2
            x = best[a, 1] + np.random.normal() * step * (np.random.random() < 0.5)
            for d in range(size):
                trial[d] = best[a, 2 + d]
                if np.random.random() < 0.4:
                    trial[d] += np.random.normal() * step * (0.4 if d == 2 else 1.0)
        if not nodes[0] < x < nodes[-1]:
            continue
        move_loads(m, x - at)
        at, gap = x, np.searchsorted(nodes, x) - 1
        found = attempt(m, arcs(trial, ground), limits, 0, buffer, work)[0]
        if found < best[gap, 0]:
            best[gap, 0], best[gap, 1] = found, x
            for d in range(size):
                best[gap, 2 + d] = trial[d]
    return best
