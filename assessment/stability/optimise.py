"""Compiled searches over a whole model. Each has a fixed seed, so it is reproducible."""

from math import inf

import numpy as np

from assessment.stability.compiler import compiled, inner
from assessment.stability.crossing import Arcs
from assessment.stability.kernel import Bench, one_factor
from assessment.stability.paths import ACTIVE, ENTRY, EXIT, PASSIVE, TANGENT, UPLIFT_VAN, arcs, copy

_SAMPLE, _POPULATION, _GENERATIONS, _SPREAD = 1500, 48, 150, 1e-3
# Paths are of one kind if they share a cell of this size, and are both flat or both not.
ENTRY_CELL_M, EXIT_CELL_M, TANGENT_CELL_M = 4.0, 3.0, 2.5
_TANGENT_CELLS = 32
FLAT = 0.65  # a flat slide has more than this share of its length on the active arc


@inner
def _centred(row: np.ndarray) -> Arcs:
    if len(row) == 3:
        return row[0], row[1], row[2], row[0], row[1]
    return row[0], row[1], row[2], row[3], row[4]


@inner
def lowest_of(values: np.ndarray) -> int:
    """As argmin, which takes long to compile."""
    best = 0
    for j in range(len(values)):
        best = j if values[j] < values[best] else best
    return best


@inner
def any_below(count: int) -> int:
    return int(np.random.random() * count)


@compiled
def evolve(on: Bench, low: np.ndarray, high: np.ndarray, seed: int) -> np.ndarray:
    """Differential evolution (Storn and Price, 1997) of centres and tangent level, in a box."""
    np.random.seed(seed)
    size = len(low)
    rows, cost, trial = np.empty((_POPULATION, size)), np.empty(_POPULATION), np.empty(size)
    # Most of a wide box holds no slide, so each member is the best of a sample.
    for n in range(_SAMPLE + _GENERATIONS * _POPULATION):
        j, best, scale = n % _POPULATION, lowest_of(cost), 0.5 + 0.5 * np.random.random()
        if n >= _SAMPLE and j == 0:
            spread = 0.0
            for each in cost:
                spread = max(spread, each - cost[best])
            if spread < _SPREAD * cost[best]:
                break
        a, b, c = any_below(_POPULATION), any_below(_POPULATION), any_below(_POPULATION)
        for d in range(size):
            value = rows[a, d] + scale * (rows[best, d] - rows[a, d] + rows[b, d] - rows[c, d])
            value = value if np.random.random() < 0.9 else rows[j, d]
            if n < _SAMPLE or not low[d] <= value <= high[d]:
                value = low[d] + np.random.random() * (high[d] - low[d])
            trial[d] = value
        found = one_factor(on, _centred(trial), is_search=True)[0]
        if n < _POPULATION or found <= cost[j]:
            cost[j] = found
            copy(trial, rows[j])
    return rows[lowest_of(cost)]


def explore(on: Bench, starts: np.ndarray, tries: int) -> np.ndarray:
    """The weakest path of each kind, from weak to strong.

    This is MAP-Elites (Mouret and Clune, 2015): the best paths so far breed, and a child only
    competes within its own kind.
    """
    span = np.ptp(on.mesh.ground[:, 0])
    cells = int(span / ENTRY_CELL_M) + 1, int(span / EXIT_CELL_M) + 1, 2 * _TANGENT_CELLS
    paths, factors = _breed(on, starts, tries, np.full(cells, -1, np.int32))
    return paths[factors.argsort(kind="stable")]


@compiled
def _breed(
    on: Bench, starts: np.ndarray, tries: int, slots: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    np.random.seed(0)
    ground, size, count = on.mesh.ground, starts.shape[1], 0
    paths, factors = np.empty((len(starts) + tries, size)), np.empty(len(starts) + tries)
    trial = np.empty(size)
    for n in range(len(paths)):
        if n < len(starts):
            copy(starts[n], trial)
        elif count == 0:
            break
        else:
            a, c = any_below(count), any_below(count)
            for _ in range(count // 150 + 1):  # weak paths deserve more effort
                b = any_below(count)
                a = a if factors[a] < factors[b] else b
            step, mix = 3 * np.random.random() ** 2, np.random.random() < 0.3
            for d in range(size):
                trial[d] = paths[c, d] if mix and np.random.random() < 0.4 else paths[a, d]
            shake(trial, step)
        found, entry, leave, _, _ = one_factor(on, arcs(trial, ground), is_search=True)
        if found < inf:
            i = int((entry - ground[0, 0]) / ENTRY_CELL_M)
            j = int((leave - ground[0, 0]) / EXIT_CELL_M)
            k = int(trial[TANGENT] // TANGENT_CELL_M) % _TANGENT_CELLS
            k += _TANGENT_CELLS * (trial[ACTIVE] - entry > FLAT * (leave - entry))
            if slots[i, j, k] < 0:
                slots[i, j, k], factors[count] = count, inf
                count += 1
            slot = slots[i, j, k]
            if found < factors[slot]:
                factors[slot] = found
                copy(trial, paths[slot])
                paths[slot, ENTRY] = entry  # a ditch may have cut off its first part
    return paths[:count], factors[:count]


@inner
def bell() -> float:
    """Nearly a standard normal draw."""
    return 2 * (np.random.random() + np.random.random() + np.random.random()) - 3


@inner
def shake(path: np.ndarray, step: float) -> None:
    """Move some of its numbers at random, in place."""
    for d in range(len(path)):
        if np.random.random() < 0.4:
            path[d] += bell() * step * (0.4 if d == TANGENT else 1.0)
    # A thin slide is often weakest with a bar up to its exit, and no small step leads there.
    if len(path) == UPLIFT_VAN and np.random.random() < 0.05:
        path[PASSIVE] = path[EXIT]
