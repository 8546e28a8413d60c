"""A model without objects, searched so widely that any object's effect is quickly found.

The search keeps the weakest surface of every kind: for each entry, exit and depth. An object can
only make one of those govern, so its own search starts from the few that it harms most.
"""

from dataclasses import dataclass
from math import inf

import numpy as np

from assessment.errors import AssessmentError
from assessment.stability.kernel import factors
from assessment.stability.mesh import Mesh, ground_line
from assessment.stability.model import Line, Model, Surface, level
from assessment.stability.optimise import arcs, descend, end_moves, explore, new_front
from assessment.stability.search import Section, evaluate, search
from assessment.stability.space import Limits, Slide, Space

_STARTS, _TRIES = 3000, 24_000
_LEAST_DEPTH_M = 1.0


@dataclass(frozen=True)
class Baseline:
    """Arrays count x in the direction of sliding."""

    section: Section
    own: Slide  # within the model's own search area
    slide: Slide  # within `limits`
    limits: Limits
    ground: Line
    paths: np.ndarray  # the weakest of each kind, from low to high factor
    results: np.ndarray  # their factor, entry, exit and breadth


def own_slide(section: Section, space: Space | None, known: Surface | None) -> Slide:
    """`space` is the model's own search area, and `known` the surface that it has stored."""
    if space:
        return search(section, space, known)
    if known:
        return evaluate(section, known)
    raise AssessmentError("The model has no search area and no slip surface. Give it one.")


def baseline(model: Model, space: Space | None, known: Surface | None = None) -> Baseline:
    section = Section(model)
    return search_widely(section, own_slide(section, space, known), space)


def restored(
    section: Section, own: Slide, slide: Slide, space: Space | None, paths: np.ndarray
) -> Baseline:
    """The baseline that had these slides and paths, without searching again."""
    mesh = section.mesh(own.direction)
    ground = ground_line(mesh)
    limits = _macro_limits(space.limits if space else Limits(), own, ground)
    surfaces = np.array([arcs(path, ground) for path in paths])
    results = factors(mesh, surfaces, limits.packed(own.direction))
    return Baseline(section, own, slide, limits, ground, paths, results)


def search_widely(section: Section, own: Slide, space: Space | None) -> Baseline:
    direction = own.direction
    mesh = section.mesh(direction)
    ground = ground_line(mesh)
    limits = _macro_limits(space.limits if space else Limits(), own, ground)
    packed = limits.packed(direction)

    starts = _starts(own, ground, mesh.levels[:, -1, 0].max(), packed)
    paths, results = explore(mesh, ground, packed, starts, _TRIES)
    paths = np.vstack([starts[:1], paths[np.argsort(results[:, 0])]])
    for path in paths[:6]:
        _polish(mesh, ground, packed, path)
    surfaces = np.vstack([surface_row(own), [arcs(path, ground) for path in paths]])
    results = factors(mesh, surfaces, packed)
    order = np.argsort(results[1:, 0])[: np.isfinite(results[1:, 0]).sum()]
    if not len(order):
        raise AssessmentError("No surface through the dike can slide. Check the search area.")
    slide = slide_of(section, surfaces[results[:, 0].argmin()], own, limits)
    return Baseline(section, own, slide, limits, ground, paths[order], results[1:][order])


def _polish(mesh: Mesh, ground: Line, limits: np.ndarray, path: np.ndarray) -> float:
    """A plane descent, in place."""
    return descend(mesh, ground, limits, path, inf, inf, new_front(inf, path))


def furthest_slide(base: Baseline, factor: float) -> Slide:
    """Of the slides weaker than `factor`, the one that enters furthest back; else the weakest."""
    direction, slide = base.own.direction, base.slide
    mesh, limits = base.section.mesh(direction), base.limits.packed(direction)
    back, front, limits[0] = base.ground[0, 0], direction * slide.entry, -inf
    while slide.factor < factor and front - back > 0.05:
        limits[1] = (back + front) / 2
        starts = base.paths[:200].copy()
        starts += np.outer(limits[1] - 0.01 - starts[:, 0], end_moves(starts.shape[1])[0])
        paths, results = explore(mesh, base.ground, limits, starts, _STARTS)
        best = paths[results[:, 0].argmin()] if len(paths) else starts[0]
        if _polish(mesh, base.ground, limits, best) < factor:
            slide = slide_of(base.section, np.array(arcs(best, base.ground)), base.own, Limits())
            front = min(limits[1], direction * slide.entry)
        else:
            back = limits[1]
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
    first, last = given.packed(direction)[:2]
    last = fallen(ground, own, 0.5) if last == inf else last
    entry = min(first, x[0] - 1e-3), max(last, x[0] + 1e-3)
    leave = fallen(ground, own, 0.1) - 1e-3, inf
    if direction < 0:
        entry, leave = (-entry[1], -entry[0]), (-leave[1], -leave[0])
    depth = (z - own.surface.levels(direction * x)).max()
    return Limits(
        entry,
        leave,
        min(max(given.depth, _LEAST_DEPTH_M), 0.9 * depth),
        min(max(given.length, 1.5 * drop, 5.0), 0.9 * (x[-1] - x[0])),
    )


def _starts(own: Slide, ground: Line, floor: float, limits: np.ndarray) -> np.ndarray:
    """The model's own slide as a path, then random ones of all lengths and depths."""
    xa, _, tangent, xp, _ = surface_row(own)
    first = [own.direction * own.entry, xa, tangent, xp, own.direction * own.exit]
    a, b, c, d, e = np.random.default_rng(0).random((5, _STARTS))
    earliest = max(limits[0], ground[0, 0], first[0] - (first[4] - first[0]) / 2)
    entry = earliest + a * (limits[1] - earliest)
    leave = limits[2] + b * (min(ground[-1, 0], first[4] + 60) - limits[2])
    tangents = level(ground, leave) - c**2 * (level(ground, leave) - floor)
    paths = paths_between(ground, (entry, tangents, leave), (d, e), bool(own.surface.passive))
    return np.vstack([first[: paths.shape[1]], paths])


def paths_between(
    ground: Line,
    ends: tuple[np.ndarray, np.ndarray, np.ndarray],
    shape: tuple[np.ndarray, np.ndarray],
    uplift_van: bool,
) -> np.ndarray:
    """Paths with these entries, tangent levels and exits. `shape`, from 0 to 1, sets the arcs."""
    (entry, tangents, leave), (d, e) = ends, shape
    # Each arc is at least as wide as it is high.
    high = level(ground, entry) - tangents, level(ground, leave) - tangents
    if uplift_van:
        spare = np.maximum(leave - entry - high[0] - high[1], 0)
        active = entry + high[0] + d * spare
        passive = leave - high[1] - np.minimum(1.4 * e, 0.99) * (1 - d) * spare  # often no bar
    else:
        roots = np.sqrt(np.abs(high))
        active = passive = entry + (leave - entry) * roots[0] / (roots.sum(axis=0) + 1e-9)
    paths = np.c_[entry, active, tangents, passive, leave]
    return np.ascontiguousarray(paths[:, : 5 if uplift_van else 3])
