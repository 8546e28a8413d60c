"""The paths from which the search for an object starts. It stands from `left` to `right`.

Each way of finding them adds rows to `found`, of which `n` are in use, and returns the new `n`.
In `seen` it ticks off the kinds of slide that it has had.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from assessment.stability.compiler import brief, inner
from assessment.stability.crossing import ground_level
from assessment.stability.model import Line
from assessment.stability.optimise import EXIT_CELL_M, FLAT, TANGENT_CELL_M
from assessment.stability.paths import (
    ACTIVE,
    ENTRY,
    EXIT,
    PASSIVE,
    TANGENT,
    UPLIFT_VAN,
    copy,
    move_end,
    path_between,
)
from assessment.stability.space import Range, Rules

NEAR_OBJECT_M = 3.0  # a load spreads, so it also acts on slides that end this far from it
_WEAKEST, _SHORTEST, _KINDS = 12, 6, 30
_DEPTH_STEP_M = 0.5
_PAST_THE_WALL_M = (-1.0, -0.03, 0.01)  # where to try the passive centre
_FLAT_TO_THE_WALL = 0.73  # the share of such a slide that is active arc
_BEHIND_THE_FRONT_M = (0.0, 1.5, 3.0)
_UNDER_THE_LOAD_M = (0.5, 1.0, 1.6, 2.3, 3.0, 3.7, 4.5, 5.5, 7.0)
_LENGTHS_AHEAD = 4.0  # least lengths of a slide; past that, a load is too far from any entry
_INTO_THE_HOLE_M = (-0.011, 1.0, 2.0, 3.0, 4.5, 6.0)
# Slides are of one kind if they are about as deep, and both flat or both not. The other fields
# split those kinds further.
_SLIDE = np.dtype(
    [("entry", float), ("exit", float)]
    + [(name, int) for name in ("kind", "by_entry", "by_exit", "by_depth")]
)


class Pool(NamedTuple):
    """The slides of a model without objects, from weak to strong."""

    paths: np.ndarray
    slides: np.ndarray
    by_length: np.ndarray  # their numbers, from short to long
    of_each_kind: np.ndarray  # the numbers of the weakest ones
    earliest: float  # entry
    rules: Rules
    ground: Line


def pool_of(
    paths: np.ndarray, outcomes: np.ndarray, kept: np.ndarray, rules: Rules, ground: Line
) -> Pool:
    earliest = max(outcomes["entry"].min(), rules.first_entry)
    paths, entry, leave = paths[kept], outcomes["entry"][kept], outcomes["exit"][kept]
    is_flat = paths[:, ACTIVE] - entry > FLAT * (leave - entry)

    def kinds(depth_step_m: float, also: np.ndarray | int = 0) -> np.ndarray:
        labels = (paths[:, TANGENT] // depth_step_m * 2 + is_flat) * 1e3 + also
        return np.unique(labels, return_inverse=True)[1]

    slides = np.empty(len(paths), _SLIDE)
    slides["entry"], slides["exit"] = entry, leave
    slides["kind"], slides["by_depth"] = kinds(TANGENT_CELL_M), kinds(_DEPTH_STEP_M)
    slides["by_entry"] = kinds(TANGENT_CELL_M, entry // 10)
    slides["by_exit"] = kinds(TANGENT_CELL_M, leave // 10)
    firsts = np.sort(np.unique(kinds(TANGENT_CELL_M, leave // 20), return_index=True)[1])
    return Pool(paths, slides, (leave - entry).argsort(), firsts[:_KINDS], earliest, rules, ground)


@cache
def draws(count: int) -> np.ndarray:
    """Five random numbers for each guess, always the same ones."""
    return np.random.default_rng(0).random((5, count)).T.copy()


@brief
def starts(
    pool: Pool, ground: Line, stretch: Range, guesses: np.ndarray, is_load: bool, is_hole: bool
) -> np.ndarray:
    """`ground` is that with the object."""
    (left, right), (count, size) = stretch, pool.paths.shape
    # Compiled code checks no bounds. Each slide of the pool can be chosen, and drawn out to the
    # wall in four ways; each of the first kinds moves in eight; and each guess serves twice.
    room = 5 * count + 8 * _KINDS + 2 * len(guesses)
    room += len(_BEHIND_THE_FRONT_M) * len(_UNDER_THE_LOAD_M) + 2 * len(_INTO_THE_HOLE_M)
    found, n, chosen = np.empty((room, size)), 0, np.zeros(count, np.bool_)
    _choose_through(pool, left, right, chosen, np.zeros_like(chosen))
    for end in (ENTRY, EXIT):
        n = _ending_near(pool, end, stretch, chosen, np.zeros_like(chosen), found, n)
    for j in range(count):
        if chosen[j]:
            copy(pool.paths[j], found[n])
            n += 1
    n = _guessed(pool, ground, left, right, guesses, found, n)
    if is_load and left < pool.rules.last_entry:
        n = _entering_under(pool, left, right, found, n)
        n = _guessed_under(pool, ground, left, right, guesses, found, n)
    if is_load and right < pool.rules.last_entry + _LENGTHS_AHEAD * pool.rules.length:
        n = _turning_ahead(pool, ground, left, right, found, n)
    if is_hole:
        n = _into_the_hole(pool, ground, left, right, found, n)
    if is_hole and size == UPLIFT_VAN:
        floor = ground_level(ground, left + 0.01)
        n = _up_to_the_wall(pool, floor, left, np.zeros_like(chosen), found, n)
    return found[:n]


@inner
def _choose_through(
    pool: Pool, left: float, right: float, chosen: np.ndarray, seen: np.ndarray
) -> None:
    """The weakest slides through it, one of each kind, and the shortest, which it can undo."""
    near = short = 0
    for j in range(len(chosen)):
        slide = pool.slides[j]
        if near < _WEAKEST and max(slide.entry - right, left - slide.exit) < EXIT_CELL_M:
            chosen[j], near = True, near + 1
        if slide.entry < right and slide.exit > left and not seen[slide.kind]:
            chosen[j] = seen[slide.kind] = True
        other = pool.slides[pool.by_length[j]]
        if short < _SHORTEST and other.entry < right and other.exit > left:
            chosen[pool.by_length[j]], short = True, short + 1


@inner
def _ending_near(
    pool: Pool,
    end: int,
    stretch: Range,
    chosen: np.ndarray,
    seen: np.ndarray,
    found: np.ndarray,
    n: int,
) -> int:
    """Chooses slides with that end near it, and adds them as moved to its edges and its middle."""
    (left, right), kinds = stretch, 0
    for j in range(len(chosen)):
        slide = pool.slides[j]
        x, kind = (slide.entry, slide.by_exit) if end == ENTRY else (slide.exit, slide.by_entry)
        if left - EXIT_CELL_M < x < right + EXIT_CELL_M and not seen[kind] and kinds < _KINDS:
            chosen[j] = seen[kind] = True
            kinds += 1
            for target in (left + 0.02, (left + right) / 2, right - 0.02):
                copy(pool.paths[j], found[n])
                move_end(found[n], end, target - x)
                n += 1
    return n


@inner
def _allowed_entry(rules: Rules, x: float, clear_m: float) -> float:
    """The nearest to x that stays so far inside the limits."""
    return min(max(x, rules.first_entry + clear_m), rules.last_entry - clear_m)


@inner
def _entering_under(pool: Pool, left: float, right: float, found: np.ndarray, n: int) -> int:
    """The weakest slide of each kind, entering as steeply as it can under a load, or just past it.

    So it catches what spreads out of a load that stands behind the first entry that is allowed.
    """
    for j in range(len(pool.of_each_kind)):
        for x in (left, (left + right) / 2):
            path, n = found[n], n + 1
            copy(pool.paths[pool.of_each_kind[j]], path)
            path[ENTRY] = _allowed_entry(pool.rules, x, 0.01)
            if len(path) == UPLIFT_VAN:  # the bar makes up for the shorter arc
                height = ground_level(pool.ground, path[ENTRY]) - path[TANGENT]
                path[PASSIVE] = max(path[ACTIVE], path[PASSIVE])
                path[ACTIVE] = path[ENTRY] + 1.1 * height
    return n


@inner
def _guessed(
    pool: Pool,
    ground: Line,
    left: float,
    right: float,
    guesses: np.ndarray,
    found: np.ndarray,
    n: int,
) -> int:
    """Slides that leave the ground at the object, most of them shallow.

    Without the object these are strong, so the baseline has few of them. But a hole takes away all
    that holds them, and the wind can lift them.
    """
    rules, earliest = pool.rules, pool.earliest
    for j in range(len(guesses)):
        back, ahead, down, active, passive = guesses[j]
        anywhere = left + ahead * (right - left + 2 * NEAR_OBJECT_M)
        leave = (left + 0.02, (left + right) / 2, right - 0.02, anywhere)[j % 4]
        latest = min(rules.last_entry, max(leave - rules.length, earliest))
        entry = latest - 0.002 - back**2 * (latest - earliest)
        if leave - entry > rules.length - NEAR_OBJECT_M:
            tangent = ground_level(ground, leave) - 0.02 - down**3 * abs(leave - entry) / 3
            path_between(ground, (entry, tangent, leave), (active, passive), found[n])
            n += 1
    return n


@inner
def _guessed_under(
    pool: Pool,
    ground: Line,
    left: float,
    right: float,
    guesses: np.ndarray,
    found: np.ndarray,
    n: int,
) -> int:
    """Slides that enter steeply under a load, most of them as short as they may be.

    These too are strong without the object, and light enough for it to undo them.
    """
    rules = pool.rules
    for j in range(len(guesses)):
        back, ahead, down, active, passive = guesses[j]
        entry = (left, (left + right) / 2, left + back * (right - left))[j % 3]
        entry = _allowed_entry(rules, entry, 0.002)
        leave = entry + rules.length * (1.02 + 2 * ahead**2)
        tangent = ground_level(ground, leave) - 0.02 - down**2 * (leave - entry) / 3
        path_between(ground, (entry, tangent, leave), (active**2, passive), found[n])
        n += 1
    return n


@inner
def _turning_ahead(
    pool: Pool, ground: Line, left: float, right: float, found: np.ndarray, n: int
) -> int:
    """A single arc round a centre near the front of a load, so that most of its weight drives."""
    entry = _allowed_entry(pool.rules, left, 0.002)
    for back in _BEHIND_THE_FRONT_M:
        centre = right - back
        if back > (right - left) / 3:
            break
        for depth in _UNDER_THE_LOAD_M:
            path, n = found[n], n + 1
            path[ENTRY], path[ACTIVE] = entry, centre
            path[TANGENT] = ground_level(ground, centre) - depth
            if len(path) == UPLIFT_VAN:  # wide enough to come out above the bank of a ditch
                path[PASSIVE], path[EXIT] = centre, centre + 1.3 * depth + 1
    return n


@inner
def _into_the_hole(
    pool: Pool, ground: Line, left: float, right: float, found: np.ndarray, n: int
) -> int:
    """A single arc that ends level with the floor: at the foot of the wall, or further in.

    Nothing holds it back. A little higher it is cut off, and a little lower it is stronger.
    """
    rules = pool.rules
    for past in _INTO_THE_HOLE_M:
        end = left + past
        tangent = ground_level(ground, max(end, left + 0.01)) + (0.02 if past < 0 else -0.02)
        for back in (0.002, 2.5):
            if end < right and end - rules.last_entry + back > rules.length - NEAR_OBJECT_M:
                path, n = found[n], n + 1
                path[ENTRY] = max(
                    min(rules.last_entry, end - rules.length) - back, rules.first_entry + 0.002
                )
                path[ACTIVE], path[TANGENT] = end, tangent
                if len(path) == UPLIFT_VAN:
                    path[PASSIVE], path[EXIT] = end + 0.01, end + (0.01 if past < 0 else 0.3)
    return n


@inner
def _up_to_the_wall(
    pool: Pool, floor: float, wall: float, seen: np.ndarray, found: np.ndarray, n: int
) -> int:
    """The weakest Uplift-Van slide of each depth, with its bar drawn out to the wall of a hole.

    Its passive arc then lifts only the soil under the floor. Above the floor it leaves by the wall,
    and is weakest with the tightest arc. A deep hole far from the toe does most harm in these ways,
    and a random guess seldom has the very depth of the weak layer.
    """
    for j in range(len(pool.paths)):
        if pool.paths[j, ACTIVE] < wall and not seen[pool.slides[j].by_depth]:
            seen[pool.slides[j].by_depth] = True
            under_floor = floor - pool.paths[j, TANGENT]
            for past in _PAST_THE_WALL_M:
                path, n = found[n], n + 1
                copy(pool.paths[j], path)
                path[PASSIVE] = wall + past
                path[EXIT] = wall + (under_floor if under_floor > 0 else -0.02)
            if under_floor <= 0:  # also with a flat active arc, which hardly needs a bar
                path, n = found[n], n + 1
                copy(pool.paths[j], path)
                path[PASSIVE], path[EXIT] = wall - 0.03, wall - 0.02
                path[ENTRY] = pool.rules.last_entry - 0.002
                path[ACTIVE] = path[ENTRY] + _FLAT_TO_THE_WALL * (wall - path[ENTRY])
    return n


@brief
def on_walls(paths: np.ndarray, left: float, right: float) -> np.ndarray:
    """Of the narrowest and the plane path, those with a passive centre near a hole's wall, on it.

    The factor of Uplift-Van jumps there, and a descent does not see that coming.
    """
    walls = (left - 0.03, left - 1e-4, left + 1e-4, right - 1e-4, right + 1e-4)
    found, n = np.empty((2 * len(walls), paths.shape[1])), 0
    for j in (0, len(paths) - 1):
        for wall in walls:
            if abs(max(paths[j, ACTIVE], paths[j, PASSIVE]) - wall) < NEAR_OBJECT_M:
                path, n = found[n], n + 1
                copy(paths[j], path)
                path[PASSIVE], path[ACTIVE] = wall, min(path[ACTIVE], wall - 0.01)
                if wall == walls[0]:  # the tightest passive arc
                    path[EXIT] = left - 0.02
    return found[:n]
