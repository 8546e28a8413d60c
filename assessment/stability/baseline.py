"""A model without objects, searched so widely that any object's effect is quickly found.

The search keeps the weakest surface of every kind: for each entry, exit and depth. An object can
only make one of those govern, so its own search starts from the few that it harms most.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf, log

import numpy as np

from assessment.errors import AssessmentError
from assessment.stability.descents import PLANE, PLANE_DESCENT, Manner, improve, new_front, settle
from assessment.stability.kernel import Bench, bench, factors
from assessment.stability.memory import Memory, new_memory
from assessment.stability.model import Line, Model, Surface, level
from assessment.stability.optimise import explore
from assessment.stability.paths import (
    ACTIVE,
    ENTRY,
    EXIT,
    PASSIVE,
    TANGENT,
    UPLIFT_VAN,
    move_end,
    paths_between,
    size_of,
    surfaces_of,
)
from assessment.stability.search import Section, evaluate, search
from assessment.stability.space import Limits, Rules, Slide, Space, along
from assessment.stability.starts import Pool, pool_of

_STARTS, _TRIES, _TRIES_AGAIN = 1500, 5000, 2500
_DEPTHS, _DRAWN_BY_M = 6, 1.0
_POLISHED, _CLOSE_TO_WEAKEST = 4, 0.03
_LEAST_DEPTH_M = 1.0
# An object adds to the force that drives a slide, and takes strength away too. On real models, the
# two together did as much as 1.3 times its own force.
_LEVERAGE = 1.7
_UNSETTLED = 1.25  # a descent can still lower the factor of a start this much
_FORCE_STEP = 1.4  # objects within such a step share their pool


@dataclass(frozen=True)
class Baseline:
    """Arrays count x in the direction of sliding."""

    section: Section
    own: Slide  # within the model's own search area
    slide: Slide  # within `limits`
    limits: Limits
    ground: Line
    paths: np.ndarray  # the weakest of each kind, from low to high factor
    outcomes: np.ndarray  # theirs, in rough slices
    _pools: dict[float, Pool] = field(default_factory=dict)  # by force

    @cached_property
    def rules(self) -> Rules:
        return self.limits.rules(self.own.direction)

    @cached_property
    def lenient_rules(self) -> Rules:
        """A slide that is just deep enough in rough slices must not be lost in fine ones."""
        return self.rules._replace(depth=0.9 * self.rules.depth)

    @cached_property
    def fine(self) -> Bench:
        return bench(self.section.mesh(self.own.direction), self.lenient_rules, memory=self.memory)

    @cached_property
    def own_row(self) -> np.ndarray:
        return surface_row(self.own)[None]

    @cached_property
    def memory(self) -> Memory:
        return new_memory()

    def pool(self, force: float) -> Pool:
        """The slides that an object of that force [kN/m] could make govern, and some more."""
        force = _FORCE_STEP ** np.ceil(log(max(force, 1.0), _FORCE_STEP))
        if force not in self._pools:
            factor, driving = self.outcomes["factor"], self.outcomes["driving"]
            at_best = factor * driving / (driving + _LEVERAGE * force) / _UNSETTLED
            kept = at_best <= max(self.slide.factor, at_best[0])
            self._pools[force] = pool_of(self.paths, self.outcomes, kept, self.rules, self.ground)
        return self._pools[force]


def own_slide(section: Section, space: Space | None, known: Surface | None) -> Slide:
    """`space` is the model's own search area, and `known` the surface that it has stored."""
    stored = None
    if known:
        try:
            stored = evaluate(section, known)
        except AssessmentError:
            if not space:
                raise
    if space and stored:  # whose side the search keeps to, and whose factor it can only lower
        return search(section, replace(space, directions=(stored.direction,)), known, rough=True)
    if space:
        return search(section, space)
    if stored:
        return stored
    raise AssessmentError("The model has no search area and no slip surface. Give it one.")


def baseline(model: Model, space: Space | None, known: Surface | None = None) -> Baseline:
    section = Section(model)
    return search_widely(section, own_slide(section, space, known), space)


def restored(
    section: Section, own: Slide, slide: Slide, space: Space | None, paths: np.ndarray
) -> Baseline:
    """The baseline that had these slides and paths, without searching again."""
    mesh = section.mesh(own.direction)
    limits = _macro_limits(space.limits if space else Limits(), own, mesh.ground)
    on = bench(mesh, limits.rules(own.direction), rough=True)
    outcomes = factors(on, surfaces_of(paths, mesh.ground))
    slides = np.isfinite(outcomes["factor"])
    if not slides[0]:  # the weakest was polished in fine slices
        ends = (own.direction * x for x in (slide.entry, slide.exit))
        outcomes[0] = slide.factor, *ends, 0.0, 0.0
        slides[0] = True
    return Baseline(section, own, slide, limits, mesh.ground, paths[slides], outcomes[slides])


def search_widely(section: Section, own: Slide, space: Space | None) -> Baseline:
    mesh = section.mesh(own.direction)
    limits = _macro_limits(space.limits if space else Limits(), own, mesh.ground)
    rules = limits.rules(own.direction)
    memory = new_memory()
    rough, fine = (bench(mesh, rules, rough=each, memory=memory) for each in (True, False))

    starts = _starts(own, mesh.ground, mesh.bottom, rules)
    kinds = explore(rough, starts, _TRIES)
    kinds = explore(rough, np.vstack([kinds, *_drawn_out(kinds, mesh.ground)]), _TRIES_AGAIN)
    settled = _settled(rough, np.vstack([_of_each_depth(kinds), kinds[1:3]]))
    best, factor = _polished(fine, np.vstack([starts[:1], *settled[:_POLISHED]]))
    if factor == inf:
        raise AssessmentError("No surface through the dike can slide. Check the search area.")
    row = surfaces_of(best, mesh.ground)[0] if factor < own.factor else surface_row(own)
    slide = slide_of(section, row, own, limits)
    return restored(section, own, slide, space, np.vstack([best, starts[:1], kinds]))


def _of_each_depth(paths: np.ndarray) -> np.ndarray:
    """Of paths from weak to strong, the weakest within each of a few whole metres."""
    firsts = np.unique(np.floor(paths[:, TANGENT]), return_index=True)[1]
    return paths[np.sort(firsts)[:_DEPTHS]]


def _drawn_out(paths: np.ndarray, ground: Line) -> Iterator[np.ndarray]:
    """The weakest Uplift-Van slides of several depths, with the bar ending at every next metre.

    A slide along a weak layer may come up in a ditch far inland. It is weak only with its passive
    arc right under that ditch, which a random search can miss.
    """
    if paths.shape[1] == UPLIFT_VAN:
        for path in _of_each_depth(paths):
            ends = np.arange(path[ACTIVE], ground[-1, 0], _DRAWN_BY_M)
            drawn = np.tile(path, (len(ends), 1))
            drawn[:, PASSIVE] = drawn[:, EXIT] = ends  # the tightest passive arc
            yield drawn


def _settled(on: Bench, paths: np.ndarray) -> list[np.ndarray]:
    """The minimum near each path, from weak to strong: those that could be the weakest of all."""
    fronts = [new_front(inf, path) for path in paths]
    for front in fronts:
        improve(on, front.paths[[PLANE]], front, PLANE_DESCENT, Manner(hopeless=inf))
        settle(on, front, PLANE, 20, 0.3)
    fronts.sort(key=lambda front: front.factors[PLANE])
    return [
        front.paths[PLANE]
        for front in fronts
        if front.factors[PLANE] < (1 + _CLOSE_TO_WEAKEST) * fronts[0].factors[PLANE]
    ]


def _polished(on: Bench, paths: np.ndarray) -> tuple[np.ndarray, float]:
    """The weakest plane slide near any of these, as one row; and its factor."""
    front = new_front(inf, paths[0])
    for path in paths:
        improve(on, path[None].copy(), front, PLANE_DESCENT, Manner(last_step_m=0.06, hopeless=inf))
    settle(on, front, PLANE, 12, 0.1)
    return front.paths[[PLANE]], front.factors[PLANE]


def furthest_slide(base: Baseline, factor: float) -> Slide:
    """Of the slides weaker than `factor`, the one that enters furthest back; else the weakest."""
    direction, slide = base.own.direction, base.slide
    back, front = base.ground[0, 0], direction * slide.entry
    while slide.factor < factor and front - back > 0.05:
        middle = (back + front) / 2
        rules = base.rules._replace(first_entry=-inf, last_entry=middle)
        on, starts = bench(base.section.mesh(direction), rules), base.paths[:200].copy()
        for path in starts:
            move_end(path, ENTRY, middle - 0.01 - path[ENTRY])
        best, found = _polished(on, np.vstack([explore(on, starts, _STARTS), starts])[:1])
        if found < factor:
            slide = slide_of(base.section, surfaces_of(best, base.ground)[0], base.own, Limits())
            front = min(middle, direction * slide.entry)
        else:
            back = middle
    return slide


def fallen(ground: Line, slide: Slide, share: float) -> float:
    """Where the ground has made that share of its drop over a slide, in its direction."""
    x = np.linspace(slide.direction * slide.entry, slide.direction * slide.exit, 200)
    z = level(ground, x)
    top = z.argmax()
    return float(x[top + np.argmax(z[top:] <= z[top] - share * np.ptp(z[top:]))])


def surface_row(slide: Slide) -> np.ndarray:
    s = slide.surface
    x, z = s.passive or (s.x, s.z)
    return np.array([slide.direction * s.x, s.z, s.tangent, slide.direction * x, z])


def slide_of(section: Section, row: np.ndarray, like: Slide, limits: Limits) -> Slide:
    return section.slide(row if like.surface.passive else row[:3], like.direction, limits)


def _macro_limits(given: Limits, own: Slide, ground: Line) -> Limits:
    """Slides that take a part of the dike, with any exit.

    Without such limits the wall of a pit, or the ground under a root plate, would govern anywhere
    in the polder. The model's own slide always counts, and so does its limit on the entry.
    """
    direction = own.direction
    x = np.linspace(direction * own.entry, direction * own.exit, 200)
    z = level(ground, x)
    drop = np.ptp(z[z.argmax() :])
    first, last = along(given.entry, direction)
    last = fallen(ground, own, 0.5) if last == inf else last
    entry = min(first, x[0] - 1e-3), max(last, x[0] + 1e-3)
    leave = fallen(ground, own, 0.1) - 1e-3, inf
    depth = (z - own.surface.levels(direction * x)).max()
    return Limits(
        along(entry, direction),
        along(leave, direction),
        min(max(given.depth, _LEAST_DEPTH_M), 0.9 * depth),
        min(max(given.length, 1.5 * drop, 5.0), 0.9 * (x[-1] - x[0])),
    )


def _starts(own: Slide, ground: Line, floor: float, rules: Rules) -> np.ndarray:
    """The model's own slide as a path, then random ones of all lengths and depths."""
    xa, _, tangent, xp, _ = surface_row(own)
    own_entry, own_exit = own.direction * own.entry, own.direction * own.exit
    a, b, c, d, e = np.random.default_rng(0).random((5, _STARTS))
    earliest = max(rules.first_entry, ground[0, 0], own_entry - (own_exit - own_entry) / 2)
    entry = earliest + a * (rules.last_entry - earliest)
    leave = rules.first_exit + b * (min(ground[-1, 0], own_exit + 60) - rules.first_exit)
    tangents = level(ground, leave) - c**2 * (level(ground, leave) - floor)
    ends, size = np.array([entry, tangents, leave]), size_of(own.surface)
    paths = paths_between(ground, ends, np.array([d, e]), size)
    return np.vstack([[own_entry, xa, tangent, xp, own_exit][:size], paths])
