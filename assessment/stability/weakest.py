"""The weakest slides of a model with an object in it: the plane one, and the narrower ones."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from assessment.stability.baseline import Baseline, paths_between, surface_row
from assessment.stability.kernel import factors
from assessment.stability.mesh import ground_line
from assessment.stability.model import Line, level
from assessment.stability.optimise import arcs, candidates, explore, improve, new_front, settle
from assessment.stability.search import Section
from assessment.stability.space import Range
from assessment.stability.widths import SEARCHED_M

_LEAST_FACTOR = 0.05  # keeps 1 / F finite where an object undoes a slide altogether
_NOISE = 1e-4  # in the factor
_DEPTH_STEP_M = 0.5
_NEAR_M = 3.0  # a load spreads, so it also acts on slides that end this far from it


@dataclass(frozen=True)
class Effort:
    guesses: int  # random paths that end at the object
    tries: int  # of a search among all kinds of slide
    descents: tuple[int, ...]  # for each of SEARCHED_M
    generations: int = 0  # to settle the narrowest and the plane slide
    everywhere: bool = False  # also among slides that stay clear of the object


HINTS_ONLY = Effort(0, 0, (1, 0, 0, 0, 0, 1))
ONE_DESCENT = Effort(0, 0, (0, 0, 0, 0, 0, 1))
SETTLED = Effort(0, 0, (1, 0, 0, 0, 0, 1), 14)
NODE = Effort(24, 0, (2, 0, 0, 0, 0, 4))  # of a line, where its neighbours help
ROUNDED = Effort(100, 0, (2, 0, 0, 0, 0, 6), 6)
EXACT = Effort(400, 700, (3, 0, 1, 0, 0, 12), 30)
ANEW = Effort(2000, 12_000, (12, 2, 4, 2, 2, 16), 100, everywhere=True)


@dataclass(frozen=True)
class Weakest:
    """A slide for each of SEARCHED_M, and lastly the model's own. x counts as they slide."""

    surfaces: np.ndarray  # as the kernel takes them
    sections: np.ndarray  # which of the changed sections each is in
    factors: np.ndarray  # plane
    entries: np.ndarray
    exits: np.ndarray
    breadths: np.ndarray
    losses: np.ndarray  # 1 / F1 − 1 / Fref, at least 0
    bare_losses: np.ndarray  # the same without the object, at most 0
    paths: np.ndarray  # to start from for an object nearby


def weakest(
    base: Baseline,
    changed: list[Section],
    stretch: Range,
    effort: Effort,
    hints: Sequence[np.ndarray] = (),
) -> Weakest:
    """The worst of several sections, each with the object on `stretch`."""
    direction, reference = base.own.direction, base.slide.factor
    meshes, limits = [each.mesh(direction) for each in changed], base.limits.packed(direction)
    ground = ground_line(meshes[0])
    left, right = sorted(float(direction * x) for x in stretch)
    starts = [base.paths if effort.everywhere else base.paths[:1], *hints]
    if effort.guesses:
        starts.append(candidates(base.paths, base.results, left, right))
        starts.append(_ending_at(base, ground, left, right, effort.guesses))
        if base.own.surface.passive and changed[0].model[-1].pits:
            starts.append(_up_to_the_wall(base, ground, left))
    paths, near = np.vstack(starts), limits.copy()
    if not effort.everywhere:
        near[2] = max(near[2], left - _NEAR_M)

    front, sections = new_front(reference, base.paths[0]), np.zeros(len(SEARCHED_M), int)
    own = surface_row(base.own)[None]
    on_own = np.array([factors(mesh, own, limits)[0, 0] for mesh in meshes])
    for which in on_own.argsort():  # the likeliest first, so that the others give up early
        mesh, before, tried = meshes[which], front.factors.copy(), paths
        if effort.tries:
            tried = np.vstack([paths, explore(mesh, ground, near, paths, effort.tries)[0]])
        improve(mesh, ground, limits, tried, front, np.array(effort.descents))
        if changed[which].model[-1].pits and len(walled := _on_walls(front.paths, left, right)):
            improve(mesh, ground, limits, walled, front, np.array(ONE_DESCENT.descents))
        for k in (len(SEARCHED_M) - 1, 0) if effort.generations else ():
            # One settling serves both if the narrowest slide is the plane one.
            other = k > 0 or (front.paths[0] != front.paths[-1]).any()
            if other and front.factors[k] < min(before[k], reference - _NOISE):
                settle(mesh, ground, limits, front, k, effort.generations)
        sections[front.factors < before] = which

    surfaces = np.vstack([[arcs(path, ground) for path in front.paths], own])
    sections = np.append(sections, on_own.argmin())
    results = np.empty((len(surfaces), 4))
    for which in set(sections):
        results[sections == which] = factors(meshes[which], surfaces[sections == which], limits)
    factor, entry, leave, breadth = results.T
    bare = factors(base.section.mesh(direction), surfaces, limits)[:, 0]
    # Against the same surface without the object, so that luck in a search is no influence.
    change = factor - np.minimum(bare, reference)
    # The board's result rests on its own surface, also where the wider search finds a weaker one.
    change[-1], bare[-1] = factor[-1] - base.own.factor, reference
    change = np.where(change < -_NOISE, change, 0)
    loss = 1 / np.maximum(reference + change, _LEAST_FACTOR) - 1 / reference
    bare_loss = np.minimum(1 / bare - 1 / reference, 0)
    return Weakest(
        surfaces, sections, factor, entry, leave, breadth, loss.clip(0), bare_loss, front.paths
    )


def reach(base: Baseline) -> Range:
    """Where an object can touch a slide of the dike, in the direction of sliding."""
    _, entry, leave, _ = base.results.T
    return entry.min() - 3 * _NEAR_M, leave.max() + 2 * _NEAR_M


def _on_walls(paths: np.ndarray, left: float, right: float) -> np.ndarray:
    """Of the narrowest and the plane path, those with a passive centre near a hole's wall, on it.

    The factor of Uplift-Van jumps there, and a descent does not see that coming.
    """
    if paths.shape[1] == 3:
        return paths[:0]
    walls = np.tile(np.add.outer([left, right], [-1e-4, 1e-4]).ravel(), 2)  # on either side
    moved = np.repeat(paths[[0, -1]], len(walls) // 2, axis=0)
    _, active, _, passive, _ = moved.T
    near = np.abs(np.maximum(active, passive) - walls) < _NEAR_M
    passive[:], active[:] = walls, np.minimum(active, walls - 0.01)
    return moved[near]


def _up_to_the_wall(base: Baseline, ground: Line, wall: float) -> np.ndarray:
    """The weakest Uplift-Van slide of each depth, with its bar drawn out to the wall of a hole.

    Its passive arc then lifts only the soil under the floor. A deep hole far from the toe does
    most harm that way, and a random guess seldom has the very depth of the weak layer.
    """
    floor = level(ground, np.array([wall + 0.01])).item()
    _, active, tangent, _, _ = base.paths.T
    under = base.paths[(tangent < floor) & (active < wall)]
    _, weakest_of_depth = np.unique(under[:, 2] // _DEPTH_STEP_M, return_index=True)
    entry, active, tangent, _, _ = under[weakest_of_depth].T
    leave = wall + floor - tangent
    sides = (np.full(len(entry), wall + side) for side in (-0.01, 0.01))
    return np.vstack([np.c_[entry, active, tangent, passive, leave] for passive in sides])


def _ending_at(base: Baseline, ground: Line, left: float, right: float, count: int) -> np.ndarray:
    """Slides that leave the ground at the object, most of them shallow.

    Without the object these are strong, so the baseline has few of them. But a hole takes away all
    that holds them, and the wind can lift them.
    """
    limits = base.limits.packed(base.own.direction)
    a, b, c, d, e = np.random.default_rng(0).random((5, count))
    earliest = max(limits[0], base.results[:, 1].min())
    entry = limits[1] - 0.002 - a**2 * (limits[1] - earliest)
    edges = np.resize([left + 0.02, (left + right) / 2, right - 0.02, np.nan], count)
    leave = np.where(np.isnan(edges), left + b * (right - left + 2 * _NEAR_M), edges)
    tangent = level(ground, leave) - 0.02 - c**3 * np.abs(leave - entry) / 3
    paths = paths_between(ground, (entry, tangent, leave), (d, e), bool(base.own.surface.passive))
    return paths[leave - entry > limits[5] - _NEAR_M]
