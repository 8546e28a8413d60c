"""The weakest slides of a model with an object in it: the plane one, and the narrower ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from math import inf

import numpy as np

from assessment.stability.baseline import Baseline
from assessment.stability.compiler import brief
from assessment.stability.descents import (
    NARROWEST,
    PLANE,
    PLANE_DESCENT,
    Front,
    Manner,
    finite,
    improve,
    new_front,
    settle,
)
from assessment.stability.kernel import Bench, bench, factors
from assessment.stability.memory import Memory, new_memory
from assessment.stability.mesh import Mesh
from assessment.stability.model import Stage
from assessment.stability.optimise import explore
from assessment.stability.paths import surfaces_of
from assessment.stability.search import Section
from assessment.stability.space import Range, Rules, along
from assessment.stability.starts import NEAR_OBJECT_M, draws, on_walls, starts
from assessment.stability.widths import SEARCHED_M

_LEAST_FACTOR = 0.05  # keeps 1 / F finite where an object undoes a slide altogether
_NOISE = 1e-4  # in the factor
_IN_REACH = 1.03  # of the reference: a rough factor that finer slices may bring below it
_HOPELESS_IN_WIND = 1.7  # which can undo a slide that ends at just the right place
_MOST_SETTLINGS, _STILL_GAINING = 8, 0.004
_HEAVY_SOIL_KN_M3 = 20.0
_USUAL, _POLISHING = Manner(), Manner(0.25, 0.03)
_PERSISTENT = Manner(hopeless=3.0, alike=0.15)  # thin slides have minima close together
_NO_DESCENT, _ONE_EACH = np.array([0, 0, 0, 0, 0, 0]), np.array([1, 0, 0, 0, 0, 1])


@dataclass(frozen=True)
class Effort:
    guesses: int  # random paths that end at the object
    tries: int  # of a search among all kinds of slide
    descents: tuple[int, ...]  # for each of SEARCHED_M
    generations: int = 0  # to settle the slide of each length that has descents
    polish: bool = False  # end with a descent in fine slices
    # In fine slices throughout, and also among slides that stay clear of the object.
    whole: bool = False
    manner: Manner = _USUAL


HINTS_ONLY = Effort(0, 0, (1, 0, 0, 0, 0, 1))
ONE_DESCENT = Effort(0, 0, (0, 0, 0, 0, 0, 1))
SETTLED = Effort(0, 0, (1, 0, 0, 0, 0, 1), 14)
NODE = Effort(24, 0, (2, 0, 0, 0, 0, 3))  # of a line, where its neighbours help
TALLER = Effort(24, 0, (2, 0, 0, 0, 0, 2))
IN_A_DIP = Effort(200, 0, (1, 0, 0, 0, 0, 4), 10, manner=_PERSISTENT)
ROUNDED = Effort(100, 0, (2, 0, 0, 0, 0, 5), 4)
BRIEF = Effort(24, 0, (1, 0, 0, 0, 0, 2))
EXACT = Effort(300, 500, (3, 0, 2, 0, 0, 11), 20, polish=True, manner=_PERSISTENT)
ANEW = Effort(2000, 12_000, (12, 2, 4, 2, 2, 16), 100, whole=True, manner=_PERSISTENT)


@dataclass(frozen=True)
class Weakest:
    """A slide for each of SEARCHED_M, and lastly the model's own. x counts as they slide."""

    surfaces: np.ndarray  # as the kernel takes them
    sections: np.ndarray  # which of the changed sections each is in, after a `whole` search
    outcomes: np.ndarray  # of the kernel, so plane
    losses: np.ndarray  # 1 / F1 − 1 / Fref, at least 0
    bare_losses: np.ndarray  # the same without the object, at most 0
    paths: np.ndarray  # to start from for an object nearby


def weakest(
    base: Baseline,
    changed: list[Section],
    stretch: Range | None,
    effort: Effort,
    earlier: Sequence[np.ndarray] = (),
    hints: Sequence[np.ndarray] = (),
) -> Weakest:
    """The worst of several sections, each with the object on `stretch`, or changed all over.

    It starts from the `hints` too, and misses nothing that the `earlier` paths would give.
    """
    direction, reference = base.own.direction, base.slide.factor
    meshes = [each.mesh(direction) for each in changed]
    ends = None if stretch is None else along((float(stretch[0]), float(stretch[1])), direction)
    walls = ends if base.own.surface.passive and meshes[0].dug_from < inf else None
    paths = _first_paths(base, changed[0], ends, effort, [*earlier, *hints])

    memory = base.memory if ends else new_memory()  # changed all over, it has no part in common
    rough, found, lenient = new_front(reference, base.paths[0]), [], base.lenient_rules
    if effort.whole:
        benches = [bench(mesh, base.rules, memory=memory) for mesh in meshes]
    else:
        benches = _in_both_winds(memory, meshes, _near(base.rules, meshes[0], ends), rough=True)
    for on in benches:
        found += _search(on, paths, rough, walls, effort)
    paths = np.concatenate([rough.paths, *found, base.paths[:1], *earlier])

    if effort.whole or effort.polish:
        fine = [bench(mesh, lenient, memory=memory) for mesh in meshes]
    else:
        fine = _in_both_winds(memory, meshes, lenient, rough=False)
    if effort.polish and rough.factors[PLANE] < _IN_REACH * reference:
        paths = np.concatenate([_polished(base, fine, paths), paths])
    return _compared(base, fine, paths)


def _polished(base: Baseline, fine: list[Bench], paths: np.ndarray) -> np.ndarray:
    """The weakest of these paths for each length, after a last descent in fine slices."""
    front, sections = new_front(base.slide.factor, paths[0]), np.zeros(len(SEARCHED_M), int)
    for which, on in enumerate(fine):
        before = front.factors.copy()
        improve(on, paths, front, _NO_DESCENT, _USUAL)
        sections[front.factors < before] = which
    for which in {sections[NARROWEST], sections[PLANE]}:
        on = fine[which]._replace(rules=base.rules)
        improve(on, front.paths[[PLANE]], front, _ONE_EACH, _POLISHING)
    return front.paths


def _in_both_winds(memory: Memory, meshes: list[Mesh], rules: Rules, rough: bool) -> list[Bench]:
    """One bench serves a tree in both winds, which follow each other in `meshes`."""
    return [
        bench(mesh, rules, rough=rough, memory=memory, other_loads=other and other.loads)
        for mesh, other in zip_longest(meshes[::2], meshes[1::2])
    ]


def _first_paths(
    base: Baseline,
    changed: Section,
    ends: Range | None,
    effort: Effort,
    hints: Sequence[np.ndarray],
) -> np.ndarray:
    paths = [base.paths if effort.whole or not ends else base.paths[:1], *hints]
    if effort.guesses and ends:
        mesh = changed.mesh(base.own.direction)
        pool = base.pool(inf if effort.whole else _force(changed.model[-1], base))
        is_load, is_hole = len(mesh.loads) > 0, mesh.dug_from < inf
        paths.append(starts(pool, mesh.ground, ends, draws(effort.guesses), is_load, is_hole))
    return np.ascontiguousarray(np.concatenate(paths))


def _force(changed: Stage, base: Baseline) -> float:
    """All that the object weighs, lifts and digs away, in kN per metre of dike."""
    bare = base.section.model[-1]
    loads, pits = changed.loads[len(bare.loads) :], changed.pits[len(bare.pits) :]
    dug = sum(_HEAVY_SOIL_KN_M3 * pit.width * pit.depth for pit in pits)
    return dug + sum(abs(load.magnitude) * (load.end - load.start) for load in loads)


def _near(rules: Rules, mesh: Mesh, ends: Range | None) -> Rules:
    """Only the slides that the object can harm."""
    if not ends:
        return rules
    left, right = ends
    # A weight alone drives a slide only from the active arc, and takes no strength away.
    weight_alone = len(mesh.loads) and min(mesh.loads["pressure"].tolist()) >= 0
    return rules._replace(
        last_entry=min(rules.last_entry, right + NEAR_OBJECT_M),
        first_exit=max(rules.first_exit, left - NEAR_OBJECT_M),
        first_centre=left - NEAR_OBJECT_M if weight_alone else rules.first_centre,
    )


def _search(
    on: Bench, paths: np.ndarray, front: Front, walls: Range | None, effort: Effort
) -> list[np.ndarray]:
    """Lower the front. Returns other paths, which finer slices may show to be worse."""
    before = front.factors.copy()
    if effort.tries:
        paths = np.concatenate([paths, explore(on, paths, effort.tries)])
    manner = effort.manner
    if len(on.other_loads):
        manner = manner._replace(hopeless=max(manner.hopeless, _HOPELESS_IN_WIND))
    found = [improve(on, paths, front, np.array(effort.descents), manner)]
    if walls and len(walled := on_walls(front.paths, *walls)):
        found.append(improve(on, walled, front, PLANE_DESCENT, manner))
    if effort.generations:
        _settle_each(on, front, before, effort)
    return found


def _settle_each(on: Bench, front: Front, before: np.ndarray, effort: Effort) -> None:
    """The slides that this bench has lowered. One settling serves all lengths that share one."""
    to_beat, settled = np.minimum(before, front.reference - _NOISE), []
    for k in np.flatnonzero(effort.descents)[::-1].tolist():
        if front.factors[k] < to_beat[k] and front.paths[k].tolist() not in settled:
            for _ in range(_MOST_SETTLINGS):  # more than once if it follows a long valley
                enough = (1 - _STILL_GAINING) * front.factors[k]
                settle(on, front, k, effort.generations, 1 / 6)
                if front.factors[k] > enough:
                    break
            settled.append(front.paths[k].tolist())


def _compared(base: Baseline, fine: list[Bench], paths: np.ndarray) -> Weakest:
    """The weakest path for each length and the model's own slide, with and without the object."""
    surfaces = np.concatenate([surfaces_of(paths, fine[0].mesh.ground), base.own_row])
    outcomes, sections = factors(fine[0], surfaces), np.zeros(len(surfaces), int)
    for which, on in enumerate(fine[1:], 1):
        other = factors(on, surfaces)
        is_worse = other["factor"] < outcomes["factor"]
        outcomes[is_worse], sections[is_worse] = other[is_worse], which
    chosen = _governing(outcomes, base.slide.factor)
    surfaces, outcomes = surfaces.take(chosen, axis=0), outcomes.take(chosen)
    bare = factors(base.fine, surfaces[:-1])
    losses, bare_losses = _losses(outcomes, bare, base.slide.factor, base.own.factor)
    paths = paths.take(chosen[:-1], axis=0)
    return Weakest(surfaces, sections[chosen], outcomes, losses, bare_losses, paths)


@brief
def _governing(outcomes: np.ndarray, reference: float) -> np.ndarray:
    """For each of SEARCHED_M the number of the lowest F3. The last outcome counts by itself."""
    chosen = np.zeros(len(SEARCHED_M) + 1, np.int64)
    for k in range(len(SEARCHED_M)):
        lowest = inf
        for j in range(len(outcomes) - 1):
            found = finite(outcomes[j].factor, reference, SEARCHED_M[k], outcomes[j].breadth)
            if found < lowest:
                lowest, chosen[k] = found, j
    chosen[-1] = len(outcomes) - 1
    return chosen


@brief
def _losses(
    outcomes: np.ndarray, bare: np.ndarray, reference: float, own_factor: float
) -> tuple[np.ndarray, np.ndarray]:
    """With and without the object."""
    losses, bare_losses = np.zeros(len(outcomes)), np.zeros(len(outcomes))
    for j in range(len(outcomes)):
        # The board's result rests on its own surface, also where the wider search finds a weaker.
        without = own_factor
        if j < len(bare):
            # Against the same surface without the object, so that luck in a search is no influence.
            without = min(bare[j].factor, reference)
            bare_losses[j] = min(1 / bare[j].factor - 1 / reference, 0.0)
        change = outcomes[j].factor - without
        if change < -_NOISE:
            losses[j] = max(1 / max(reference + change, _LEAST_FACTOR) - 1 / reference, 0.0)
    return losses, bare_losses


def reach(base: Baseline) -> Range:
    """Where an object can touch a slide of the dike, in the direction of sliding."""
    first, last = base.outcomes["entry"].min(), base.outcomes["exit"].max()
    return first - 3 * NEAR_OBJECT_M, last + 2 * NEAR_OBJECT_M
