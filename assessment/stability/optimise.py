"""Compiled searches for the lowest factor. Each has a fixed seed, so it is reproducible.

`evolve` varies the centres of a surface, as a model's search area states them. The others vary a
*path*: (entry, active centre x, tangent level, passive centre x, exit), or its first three for a
circle. In those terms a limit on the entry is a plain bound, and the two arcs hardly interact.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from assessment.stability.kernel import Arcs, compiled, ground_level, one_factor, scratch
from assessment.stability.mesh import Mesh
from assessment.stability.widths import SEARCHED_M

_SAMPLE, _POPULATION, _GENERATIONS, _SPREAD = 2000, 64, 150, 2e-4
_CELL_M = np.array([4.0, 3.0, 2.5])  # of a kind of path: entry, exit and tangent level
_CANDIDATES, _KINDS = 20, 60  # per object: of paths through it, and of those that end near it
_SHORTEST = 6
_SWARM = 16
NEAR_M = np.array([5.0, 6.0, 1.5, 6.0, 4.0])  # paths this close end in the same minimum
_HOPELESS = 1.25  # a start this far above the governing factor does not come below it
_PROMISE = 0.15  # of the reference: what a descent may gain, in ranking narrow slides
_FIRST_STEP_M, _LAST_STEP_M = 1.2, 0.06
_MOVES = np.vstack([np.diag([1, 1, 0.4, 1, 1]), [1, 1, 0, 0, 0], [0, 0, 0, 1, 1]])
_CIRCLE_MOVES = np.vstack(
    [_MOVES[[0, 1, 2]], [1, 0.5, 0, 0, 0], [0, 1, 0.3, 0, 0], [1, 0, -0.2, 0, 0]]
)


class Front(NamedTuple):
    """For an object of each length in SEARCHED_M, the path with the lowest F3 that was seen."""

    reference: float  # the lowest factor without the object
    factors: np.ndarray
    paths: np.ndarray


def new_front(reference: float, path: np.ndarray) -> Front:
    count = len(SEARCHED_M)
    return Front(float(reference), np.full(count, inf), np.tile(path, (count, 1)))


@compiled
def _finite(factor: float, reference: float, length: float, breadth: float) -> float:
    """F3, as in assessment.stability.widths."""
    if factor >= reference or length >= breadth:
        return factor
    return 1 / (1 / reference + length / breadth * (1 / factor - 1 / reference))


@compiled
def _offer(front: Front, path: np.ndarray, factor: float, breadth: float) -> None:
    for k in range(len(SEARCHED_M)):
        found = _finite(factor, front.reference, SEARCHED_M[k], breadth)
        if found < front.factors[k]:
            front.factors[k] = found
            for d in range(len(path)):
                front.paths[k, d] = path[d]


@compiled
def attempt(
    m: Mesh, s: Arcs, limits: np.ndarray, slices: int, nodes: np.ndarray, work: np.ndarray
) -> tuple[float, float, float, float]:
    # A passive arc round a centre in the soil cannot turn. D-Stability's optima keep to this too.
    if s[3] > s[0] and s[4] < ground_level(m, s[3]):
        return inf, 0.0, 0.0, 0.0
    return one_factor(m, s, limits, slices, nodes, work)


@compiled
def _centred(row: np.ndarray) -> Arcs:
    if len(row) == 3:
        return row[0], row[1], row[2], row[0], row[1]
    return row[0], row[1], row[2], row[3], row[4]


@compiled
def evolve(m: Mesh, box: np.ndarray, limits: np.ndarray, slices: int, seed: int) -> np.ndarray:
    """Differential evolution (Storn and Price, 1997) within rows of (lowest, highest)."""
    np.random.seed(seed)
    nodes, work = scratch(m, slices)
    size = len(box)
    # Most of a wide box holds no slide, so the population is the best of a larger sample.
    rows, cost = np.zeros((_POPULATION, size)), np.full(_POPULATION, inf)
    trial = np.empty(size)
    for _ in range(_SAMPLE):
        for d in range(size):
            trial[d] = box[d, 0] + np.random.random() * (box[d, 1] - box[d, 0])
        found, worst = attempt(m, _centred(trial), limits, slices, nodes, work)[0], cost.argmax()
        if found <= cost[worst]:
            cost[worst] = found
            for d in range(size):
                rows[worst, d] = trial[d]
    for _ in range(_GENERATIONS):
        best, scale = cost.argmin(), 0.5 + 0.5 * np.random.random()
        if cost.max() - cost[best] < 4 * _SPREAD * cost[best]:
            break
        for j in range(_POPULATION):
            a, b = np.random.randint(_POPULATION), np.random.randint(_POPULATION)
            c = np.random.randint(_POPULATION)
            for d in range(size):
                value = rows[a, d] + scale * (rows[best, d] - rows[a, d] + rows[b, d] - rows[c, d])
                value = value if np.random.random() < 0.9 else rows[j, d]
                if not box[d, 0] <= value <= box[d, 1]:
                    value = box[d, 0] + np.random.random() * (box[d, 1] - box[d, 0])
                trial[d] = value
            found = attempt(m, _centred(trial), limits, slices, nodes, work)[0]
            if found <= cost[j]:
                cost[j] = found
                for d in range(size):
                    rows[j, d] = trial[d]
    return rows[cost.argmin()]


@compiled
def _level(ground: np.ndarray, at: float) -> float:
    low, high = 0, len(ground) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if ground[middle, 0] <= at else (low, middle)
    share = (at - ground[low, 0]) / max(ground[high, 0] - ground[low, 0], 1e-9)
    return ground[low, 1] + share * (ground[high, 1] - ground[low, 1])


@compiled
def _centre_level(ground: np.ndarray, at: float, centre: float, tangent: float) -> float:
    """Of the circle that touches the tangent level, and meets the ground at x = `at`."""
    height = _level(ground, at) - tangent
    return tangent + ((at - centre) ** 2 + height**2) / (2 * max(height, 1e-3))


@compiled
def arcs(path: np.ndarray, ground: np.ndarray) -> Arcs:
    za = _centre_level(ground, path[0], path[1], path[2])
    if len(path) == 3:
        return path[1], za, path[2], path[1], za
    # The weakest surface often has no bar, or its passive centre on the ground. A path that
    # goes past those bounds is put back on them, so that a search can follow them.
    xp = max(path[3], path[1] + 0.01)
    # A far flatter passive arc is a sliver, which would let a root plate pass for a long slide.
    zp = min(_centre_level(ground, path[4], xp, path[2]), za + 2 * (za - path[2]))
    return path[1], za, path[2], xp, max(zp, _level(ground, xp) + 1e-3)


@compiled
def explore(
    m: Mesh,
    ground: np.ndarray,
    limits: np.ndarray,
    starts: np.ndarray,
    tries: int,
) -> tuple[np.ndarray, np.ndarray]:
    """The weakest path of each kind, with its factor, entry and exit.

    A kind is a cell of (entry, exit, tangent level). This is MAP-Elites (Mouret
    and Clune, 2015): the best paths so far breed, and a child only competes within its own cell.
    """
    np.random.seed(0)
    nodes, work = scratch(m, 0)
    size, count = starts.shape[1], 0
    paths, results = np.empty((len(starts) + tries, size)), np.empty((len(starts) + tries, 3))
    span = m.x[-1] - m.x[0]
    slots = np.full((int(span / _CELL_M[0]) + 1, int(span / _CELL_M[1]) + 1, 32), -1, np.int32)
    trial = np.empty(size)
    for n in range(len(paths)):
        if n < len(starts):
            for d in range(size):
                trial[d] = starts[n, d]
        elif count == 0:
            break
        else:
            a, c = np.random.randint(count), np.random.randint(count)
            for _ in range(count // 150 + 1):  # weak paths deserve more effort
                b = np.random.randint(count)
                a = a if results[a, 0] < results[b, 0] else b
            step, mix = 3 * np.random.random() ** 2, np.random.random() < 0.3
            for d in range(size):
                trial[d] = paths[c, d] if mix and np.random.random() < 0.4 else paths[a, d]
                if np.random.random() < 0.4:
                    trial[d] += np.random.normal() * step * (0.4 if d == 2 else 1.0)
        found, entry, leave, _ = attempt(m, arcs(trial, ground), limits, 0, nodes, work)
        if found < inf:
            i, j = int((entry - m.x[0]) / _CELL_M[0]), int((leave - m.x[0]) / _CELL_M[1])
            k = int(np.floor(trial[2] / _CELL_M[2])) % 32
            if slots[i, j, k] < 0:
                slots[i, j, k], results[count, 0] = count, inf
                count += 1
            slot = slots[i, j, k]
            if found < results[slot, 0]:
                results[slot, 0], results[slot, 1], results[slot, 2] = found, entry, leave
                for d in range(size):
                    paths[slot, d] = trial[d]
                paths[slot, 0] = entry  # a ditch may have cut off its first part
    return paths[:count], results[:count]


@compiled
def descend(
    m: Mesh,
    ground: np.ndarray,
    limits: np.ndarray,
    path: np.ndarray,
    beat: float,
    length: float,
    front: Front,
) -> float:
    """Move the path, in place, to the nearest minimum of F3 for that length, which it returns.

    A compass search, which also moves the arcs as a whole, to follow a valley that runs askew. It
    gives up early when it is not going to come below `beat`. All it tries is offered to `front`.
    """
    nodes, work = scratch(m, 0)
    moves = _MOVES[:, : len(path)] if len(path) == 5 else _CIRCLE_MOVES[:, :3]
    steps, trial = np.full(len(moves), _FIRST_STEP_M), path.copy()
    lowest, _, _, breadth = attempt(m, arcs(path, ground), limits, 0, nodes, work)
    _offer(front, path, lowest, breadth)
    lowest = _finite(lowest, front.reference, length, breadth)
    for round_ in range(25):
        before = lowest
        for move in range(len(moves)):
            for _ in range(2 if abs(steps[move]) >= _LAST_STEP_M else 0):
                for d in range(len(path)):
                    trial[d] = path[d] + steps[move] * moves[move, d]
                found, _, _, breadth = attempt(m, arcs(trial, ground), limits, 0, nodes, work)
                _offer(front, trial, found, breadth)
                found = _finite(found, front.reference, length, breadth)
                if found < lowest - 1e-4:
                    lowest = found
                    for d in range(len(path)):
                        path[d] = trial[d]
                    steps[move] *= 3
                    break
                steps[move] = -steps[move]
            steps[move] *= 0.4
        if round_ and lowest - beat > 0.01 * beat + 5 * (before - lowest):
            break
    return lowest


@compiled
def end_moves(size: int) -> np.ndarray:
    """What moves the entry of a path by a metre, and what its exit."""
    moves = np.zeros((2, size))
    moves[0, 0], moves[0, 1] = 1, 0.5
    if size == 3:
        moves[1, 1] = 0.5
    else:
        moves[1, 3] = moves[1, 4] = 1
    return moves


@compiled
def candidates(paths: np.ndarray, results: np.ndarray, left: float, right: float) -> np.ndarray:
    """Of paths from weak to strong: those through a stretch, and those that end near it.

    The latter come also moved, to end at its very edges and in its middle. The shortest through it
    are added, however strong: they have so little weight that one object can undo them.
    """
    size, count = paths.shape[1], 0
    found, moves = np.empty((_CANDIDATES + _SHORTEST + 8 * _KINDS, size)), end_moves(size)
    low, high = left - _CELL_M[1], right + _CELL_M[1]
    for j in range(len(paths)):
        if count < _CANDIDATES and results[j, 1] < high and results[j, 2] > low:
            for d in range(size):
                found[count, d] = paths[j, d]
            count += 1
    lengths = results[:, 2] - results[:, 1]
    lengths[(results[:, 1] >= right) | (results[:, 2] <= left)] = inf
    for _ in range(_SHORTEST):
        j = lengths.argmin()
        if lengths[j] < inf:
            for d in range(size):
                found[count, d] = paths[j, d]
            count, lengths[j] = count + 1, inf
    for end in range(2):
        kinds, seen = np.empty(_KINDS), 0
        for j in range(len(paths)):
            at = results[j, 1 + end]
            if seen == _KINDS or not low < at < high:
                continue
            # One of each depth and other end, lest all candidates be alike.
            kinds[seen] = paths[j, 2] // _CELL_M[2] * 1e3 + results[j, 2 - end] // 10
            if (kinds[:seen] == kinds[seen]).any():
                continue
            seen += 1
            for target in (at, left + 0.02, (left + right) / 2, right - 0.02):
                for d in range(size):
                    found[count, d] = paths[j, d] + (target - at) * moves[end, d]
                count += 1
    return found[:count]


@compiled
def improve(
    m: Mesh,
    ground: np.ndarray,
    limits: np.ndarray,
    paths: np.ndarray,
    front: Front,
    descents: np.ndarray,
) -> None:
    """Lower the front by descents from the most promising paths, so many for each length."""
    nodes, work = scratch(m, 0)
    plane, breadths, rank = np.empty(len(paths)), np.empty(len(paths)), np.empty(len(paths))
    for j in range(len(paths)):
        plane[j], _, _, breadths[j] = attempt(m, arcs(paths[j], ground), limits, 0, nodes, work)
        _offer(front, paths[j], plane[j], breadths[j])
    reference, last = front.reference, len(SEARCHED_M) - 1
    for k in range(last, -1, -1):
        length = SEARCHED_M[k]
        if k < last and (descents[k] == 0 or front.factors[last] > reference - 1e-3):
            continue
        for j in range(len(paths)):
            hopeful = plane[j] - _PROMISE * reference * (k < last)
            rank[j] = _finite(hopeful, reference, length, breadths[j])
        for turn in range(descents[k]):
            beat, start = min(front.factors[k], reference), rank.argmin()
            if k < last and turn == 0:
                first = front.paths[k].copy()
            elif rank[start] < _HOPELESS * beat:
                first = paths[start]
            else:
                break
            path = first.copy()
            descend(m, ground, limits, path, beat, length, front)
            for j in range(len(paths)):
                from_start = from_end = 0.0
                for d in range(len(path)):
                    from_start = max(from_start, abs(paths[j, d] - first[d]) / NEAR_M[d])
                    from_end = max(from_end, abs(paths[j, d] - path[d]) / NEAR_M[d])
                if min(from_start, from_end) < 1:
                    rank[j] = inf


@compiled
def settle(
    m: Mesh, ground: np.ndarray, limits: np.ndarray, front: Front, k: int, generations: int
) -> None:
    """Differential evolution close round the k-th path of the front.

    The weakest slide often lies in a corner, such as the foot of a pit's wall, where every single
    move of `descend` makes it stronger.
    """
    np.random.seed(k)
    nodes, work = scratch(m, 0)
    size = front.paths.shape[1]
    paths, cost, trial = np.empty((_SWARM, size)), np.full(_SWARM, inf), np.empty(size)
    for d in range(size):
        paths[0, d] = front.paths[k, d]
    if size == 5:
        paths[0, 3] = max(paths[0, 3], paths[0, 1])  # as `arcs` reads it
    for n in range(_SWARM * (generations + 1)):
        j, best, scale = n % _SWARM, cost.argmin(), 0.4 + 0.6 * np.random.random()
        a, b = np.random.randint(_SWARM), np.random.randint(_SWARM)
        for d in range(size):
            if n < _SWARM:
                trial[d] = paths[0, d] + (n > 0) * np.random.normal() * NEAR_M[d] / 6
            else:
                pull = paths[best, d] - paths[j, d] + paths[a, d] - paths[b, d]
                trial[d] = paths[j, d] + scale * pull
        trial[0] = min(max(trial[0], limits[0] + 1e-4), limits[1] - 1e-4)
        found, _, _, breadth = attempt(m, arcs(trial, ground), limits, 0, nodes, work)
        _offer(front, trial, found, breadth)
        found = _finite(found, front.reference, SEARCHED_M[k], breadth)
        if found <= cost[j]:
            cost[j] = found
            for d in range(size):
                paths[j, d] = trial[d]
