"""Compiled searches from given paths, for the lowest F3 of objects of several lengths at once."""

from math import inf
from typing import NamedTuple

import numpy as np

from assessment.stability.compiler import compiled, inner, inner_apart
from assessment.stability.kernel import Bench, one_factor, packed, unpacked
from assessment.stability.optimise import any_below, bell, lowest_of
from assessment.stability.paths import ACTIVE, ENTRY, PASSIVE, TANGENT, UPLIFT_VAN, arcs, copy
from assessment.stability.widths import SEARCHED_M, SLIDE_WIDTH_M

NARROWEST, PLANE = 0, len(SEARCHED_M) - 1
PLANE_DESCENT = np.array([0, 0, 0, 0, 0, 1])  # as `descents`: one, for the plane slide
NEAR_M = np.array([5.0, 6.0, 1.5, 6.0, 4.0])  # paths this close end in the same minimum
_NONE_YET = np.full(len(SEARCHED_M), inf)
_SWARM = 16
_PROMISE = 0.15  # of the reference: what a descent may gain, in ranking narrow slides
_NEARLY_DEEP_M = 0.4
_ROUGH_ERROR = 0.02  # of a factor
_MOVES = np.vstack([np.diag([1, 1, 0.4, 1, 1]), [1, 1, 0, 0, 0], [0, 0, 0, 1, 1]])
_CIRCLE_MOVES = np.vstack(
    [_MOVES[[0, 1, 2]], [1, 0.5, 0, 0, 0], [0, 1, 0.3, 0, 0], [1, 0, -0.2, 0, 0]]
)


class Front(NamedTuple):
    """For an object of each length in SEARCHED_M, the path with the lowest F3 that was seen."""

    reference: float  # the lowest factor without the object
    factors: np.ndarray
    paths: np.ndarray


class Manner(NamedTuple):
    """Of descents."""

    first_step_m: float = 1.2
    last_step_m: float = 0.1
    hopeless: float = 1.25  # none starts at this many times the governing factor
    alike: float = 1.0  # nor within this share of NEAR_M from where another began or ended


def new_front(reference: float, path: np.ndarray) -> Front:
    return Front(float(reference), _NONE_YET.copy(), path[None].repeat(len(SEARCHED_M), 0))


@inner
def finite(factor: float, reference: float, length: float, breadth: float) -> float:
    """F3, as in assessment.stability.widths."""
    if factor >= reference or length >= breadth:
        return factor
    return 1 / (1 / reference + length / breadth * (1 / factor - 1 / reference))


@inner_apart
def _offer(on: Bench, path: np.ndarray, front: Front) -> tuple[float, float]:
    """Try a path for the front. Returns its plane factor and its breadth.

    The weakest slide is often just as deep as it must be. One that is a little too shallow is
    lowered in place, so that a search can follow that limit.
    """
    factor = breadth = 0.0
    for _attempt in range(2):
        factor, _, _, breadth, _ = one_factor(on, arcs(path, on.mesh.ground), is_search=True)
        if not -_NEARLY_DEEP_M < breadth < 0:
            break
        path[TANGENT] += 1.15 * breadth - 0.002
    for k in range(len(SEARCHED_M)):
        found = finite(factor, front.reference, SEARCHED_M[k], breadth)
        if found < front.factors[k]:
            front.factors[k] = found
            copy(path, front.paths[k])
    return factor, breadth


@inner
def _is_near(path: np.ndarray, other: np.ndarray, share: float) -> bool:
    """Within that share of NEAR_M."""
    d = len(path) - 1
    while d >= 0 and abs(path[d] - other[d]) <= share * NEAR_M[d]:
        d -= 1
    return d < 0


def improve(
    on: Bench, paths: np.ndarray, front: Front, descents: np.ndarray, manner: Manner
) -> np.ndarray:
    """Lower the front by descents from the most promising paths, so many for each length.

    Each is a compass search. It also moves the arcs as a whole, to follow a valley that runs askew.
    Returns the paths that ended near the front.
    """
    return _improve(packed(on), paths, tuple(front), descents, tuple(manner))


@compiled
def _improve(
    plain: tuple, paths: np.ndarray, plain_front: tuple, descents: np.ndarray, plain_manner: tuple
) -> np.ndarray:
    on, front, manner = unpacked(plain), Front(*plain_front), Manner(*plain_manner)
    count, size = paths.shape
    plane, breadths, rank = np.empty(count), np.empty(count), np.empty(count)
    for j in range(count):
        plane[j], breadths[j], is_new = inf, 0.0, True
        for earlier in range(max(j - 12, 0), j):
            is_new = is_new and not _is_near(paths[j], paths[earlier], 0.0)
        if is_new:
            plane[j], breadths[j] = _offer(on, paths[j], front)
    reference, moves = front.reference, _MOVES if size == UPLIFT_VAN else _CIRCLE_MOVES
    ends, ended = np.empty((64, size)), 0
    first, trial, steps = np.empty(size), np.empty(size), np.empty(len(moves))
    for k in range(PLANE, -1, -1):
        if k < PLANE and front.factors[PLANE] > reference - 1e-3:
            break
        for j in range(count if descents[k] else 0):
            hopeful = plane[j] - _PROMISE * reference * (k < PLANE)
            rank[j] = finite(hopeful, reference, SEARCHED_M[k], breadths[j])
        for turn in range(descents[k]):
            beat, start = min(front.factors[k], reference), lowest_of(rank)
            if turn == 0 and k < PLANE:
                # A slide that is wider than any that counts has the same minimum for all lengths.
                widest = finite(front.factors[PLANE], reference, SEARCHED_M[k], SLIDE_WIDTH_M)
                if front.factors[k] > widest:
                    continue
                copy(front.paths[k], first)
            elif rank[start] < manner.hopeless * beat:
                copy(paths[start], first)
            else:
                break
            path = ends[ended]
            copy(first, path)
            for move in range(len(moves)):
                steps[move] = manner.first_step_m
            lowest = _descend(on, path, front, k, beat, moves, steps, manner.last_step_m, trial)
            ended += lowest < (1 + _ROUGH_ERROR) * beat and ended < len(ends) - 1
            for j in range(count):
                if _is_near(paths[j], first, manner.alike) or _is_near(
                    paths[j], path, manner.alike
                ):
                    rank[j] = inf
    return ends[:ended]


@inner
def _descend(
    on: Bench,
    path: np.ndarray,
    front: Front,
    k: int,
    beat: float,
    moves: np.ndarray,
    steps: np.ndarray,
    last_step: float,
    trial: np.ndarray,
) -> float:
    """Move the path, in place, to the nearest minimum of F3 for the k-th length. Returns that F3.

    It gives up early when it is not going to come below `beat`.
    """
    factor, breadth = _offer(on, path, front)
    lowest = finite(factor, front.reference, SEARCHED_M[k], breadth)
    for round_ in range(25):
        before = lowest
        for move in range(len(moves)):
            for _ in range(2 if abs(steps[move]) >= last_step else 0):
                for d in range(len(path)):
                    trial[d] = path[d] + steps[move] * moves[move, d]
                factor, breadth = _offer(on, trial, front)
                found = finite(factor, front.reference, SEARCHED_M[k], breadth)
                if found < lowest - 1e-4:
                    lowest = found
                    copy(trial, path)
                    steps[move] *= 3
                    break
                steps[move] = -steps[move]
            steps[move] *= 0.4
        if round_ and lowest - beat > 0.01 * beat + 5 * (before - lowest):
            break
    return lowest


@compiled
def settle(on: Bench, front: Front, k: int, generations: int, spread: float) -> None:
    """Differential evolution round the k-th path of the front, within that share of NEAR_M.

    The weakest slide often lies in a corner, such as the foot of a pit's wall, where every single
    move of a descent makes it stronger.
    """
    np.random.seed(k)
    size, rules = front.paths.shape[1], on.rules
    paths, cost, trial = np.empty((_SWARM, size)), np.empty(_SWARM), np.empty(size)
    copy(front.paths[k], paths[0])
    if size == UPLIFT_VAN:
        paths[0, PASSIVE] = max(paths[0, PASSIVE], paths[0, ACTIVE])  # as `arcs` reads it
    for n in range(_SWARM * (generations + 1)):
        j, best, scale = n % _SWARM, lowest_of(cost), 0.4 + 0.6 * np.random.random()
        a, b = any_below(_SWARM), any_below(_SWARM)
        for d in range(size):
            if n < _SWARM:
                trial[d] = paths[0, d] + (n > 0) * bell() * NEAR_M[d] * spread
            else:
                pull = paths[best, d] - paths[j, d] + paths[a, d] - paths[b, d]
                trial[d] = paths[j, d] + scale * pull
        trial[ENTRY] = min(max(trial[ENTRY], rules.first_entry + 1e-4), rules.last_entry - 1e-4)
        factor, breadth = _offer(on, trial, front)
        found = finite(factor, front.reference, SEARCHED_M[k], breadth)
        if n < _SWARM or found <= cost[j]:
            cost[j] = found
            copy(trial, paths[j])
