"""The compiled equilibrium of slip surfaces that slide towards +x.

With equal centres a surface is a circle, and Uplift-Van reduces to Bishop. The methods are from
"The use of the slip circle in the stability analysis of slopes" (Bishop, 1955) and "New approach
for uplift induced slope failure" (Van, 2001).
"""

import os
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from assessment.stability.compiler import brief, compiled, inner
from assessment.stability.crossing import Arcs, base_level, cross, ends, ground_level
from assessment.stability.memory import (
    UNCHANGED,
    Memory,
    holds,
    new_memory,
    place_of,
    recall,
    remember,
)
from assessment.stability.mesh import LOAD, Mesh, top_of
from assessment.stability.slices import (
    ACTIVE_ARC,
    BAR,
    CIRCLE,
    PASSIVE_ARC,
    WITH_FRICTION,
    Part,
    Sums,
    sliced,
    strip_at,
)
from assessment.stability.space import Rules

_CHUNK = 4096  # surfaces; fewer are not worth a thread
# A rough slice is at most this wide, and in proportion to its arc's radius and the slide's
# thickness.
_ROUGH_SLICE_M, _OF_RADIUS, _OF_THICKNESS = 4.0, 0.11, 1.5
_VARIANTS = count(1)
_NO_LOADS = np.empty(0, LOAD)

# The factor is infinite if the surface does not slide. For `breadth`, see widths.slide_width.
# Of a slide that is only too shallow it is negative, by what that lacks in depth.
# `driving` is in kN per metre of dike.
OUTCOME = np.dtype([(name, float) for name in ("factor", "entry", "exit", "breadth", "driving")])
Outcome = tuple[float, float, float, float, float]


class Bench(NamedTuple):
    """All that it takes to try surfaces. It serves one thread."""

    mesh: Mesh
    rules: Rules
    is_rough: bool
    other_loads: np.ndarray  # if any, they replace the mesh's where they drive a slide more
    memory: Memory
    variant: float  # in the memory, of the parts that its object touches; minus in the other wind
    nodes: np.ndarray  # room for the x at which slices end
    slices: np.ndarray  # and for those with friction


def bench(
    mesh: Mesh,
    rules: Rules,
    *,
    rough: bool = False,
    memory: Memory | None = None,
    other_loads: np.ndarray | None = None,
) -> Bench:
    """`rough` slices are some three times as fast. They steer a search, but give no result.

    Meshes that differ only in their pits and loads can share a `memory`.
    """
    # Compiled code checks no bounds. A surface crosses a segment five times at most, and a slice is
    # never made narrower than half of what the rules ask.
    nodes = len(mesh.breaks) + 5 * (len(mesh.segments) + len(mesh.ground)) + 8
    width = mesh.ground.item(-1, 0) - mesh.ground.item(0, 0)
    slices = nodes + int(2 * rules.fewest_slices + width / rules.widest_slice)
    return Bench(
        mesh,
        rules,
        rough,
        _NO_LOADS if other_loads is None else other_loads,
        memory or new_memory(1),
        float(next(_VARIANTS)),
        np.empty(nodes),
        np.empty(slices, WITH_FRICTION),
    )


def packed(on: Bench) -> tuple:
    """In plain tuples, for what is called often. numba takes long to recognise a named one."""
    mesh, rules, is_rough, other_loads, memory, variant, nodes, slices = on
    return tuple(mesh), tuple(rules), is_rough, other_loads, tuple(memory), variant, nodes, slices


@brief
def unpacked(plain: tuple) -> Bench:
    mesh, rules, is_rough, other_loads, memory, variant, nodes, slices = plain
    return Bench(
        Mesh(*mesh), Rules(*rules), is_rough, other_loads, Memory(*memory), variant, nodes, slices
    )


@inner
def _drive(loads: np.ndarray, s: Arcs, entry: float, leave: float) -> float:
    """Roughly what the loads add to the driving force."""
    xa, za, zt, xp, zp = s
    total = 0.0
    for q in range(len(loads)):
        load = loads[q]
        reach = load.half + max(load.level - base_level(s, load.middle), 0.0) * load.spread
        for first, last, centre, radius in ((entry, xa, xa, za - zt), (xp, leave, xp, zp - zt)):
            start, end = max(load.middle - reach, first), min(load.middle + reach, last)
            force = load.pressure * load.half / reach * max(end - start, 0.0)
            total += force * (centre - (start + end) / 2) / radius
    return total


@inner
def _solve(slices: np.ndarray, n: int, frictionless: float, driving: float) -> float:
    """Solve Σ R / (F + tan φ tan α) = D by Newton on its reciprocal, which is nearly linear."""
    factor = frictionless
    for j in range(n):
        factor += slices[j].resistance
    factor /= driving
    for _ in range(60):
        if factor < 1e-3:
            return factor
        total = frictionless / factor
        slope = total / factor
        for j in range(n):
            friction, dip = slices[j].friction, slices[j].dip
            # A passive base is no steeper than 45° - φ/2.
            if dip < 0 and dip * (factor * dip - 2 * friction) > factor:
                dip = (friction - sqrt(friction * friction + factor * factor)) / factor
            inverse = 1 / (factor + friction * dip)
            total += slices[j].resistance * inverse
            slope += slices[j].resistance * inverse * inverse
        step = max(total * (total / driving - 1) / slope, -factor / 2)
        factor += step
        if abs(step) < 1e-4 * factor:
            break
    return factor


@inner
def _is_allowed(on: Bench, s: Arcs, entry: float, leave: float) -> bool:
    rules = on.rules
    if leave - entry < max(rules.length, 0.01):
        return False
    if not rules.first_entry <= entry <= rules.last_entry:
        return False
    if not rules.first_exit <= leave <= rules.last_exit:
        return False
    for i in range(len(on.mesh.forbidden)):
        line = on.mesh.forbidden[i]
        for j in range(cross(s, (line.x1, line.z1, line.x2, line.z2), on.nodes, 0)):
            if entry < on.nodes[j] < leave:
                return False
    return True


@inner
def _slice_width(on: Bench, radius: float, thickness: float, length: float) -> float:
    width, widest = on.rules.widest_slice, length / on.rules.fewest_slices
    if on.is_rough:
        width = max(width, min(_OF_RADIUS * radius, _OF_THICKNESS * thickness, _ROUGH_SLICE_M))
        if widest > 1:  # in steps, so that moving one arc leaves the slices of the other alone
            widest = int(2 * widest + 0.5) / 2
    return min(width, widest)


@inner
def _is_loaded(loads: np.ndarray, part: Part) -> bool:
    for q in range(len(loads)):
        load = loads[q]
        reach = load.half + max(load.level - part.zt, 0.0) * load.spread + 1e-3
        if part.start < load.middle + reach and part.stop > load.middle - reach:
            return True
    return False


@inner
def _sums(on: Bench, part: Part, in_other_wind: bool, listed: np.ndarray) -> Sums:
    loads, variant = (on.other_loads, -on.variant) if in_other_wind else (on.mesh.loads, on.variant)
    if not _is_loaded(loads, part):
        loads = loads[:0]
        if part.stop < on.mesh.dug_from - 1e-3:
            variant = UNCHANGED
    place = place_of(on.memory, part, variant)
    if holds(on.memory, place, part, variant):
        return recall(on.memory, place, listed)
    sums = sliced(on.mesh, loads, part, on.nodes, listed)
    remember(on.memory, place, part, variant, sums, listed)
    return sums


@inner
def one_factor(on: Bench, s: Arcs, is_search: bool) -> Outcome:
    """The fields of OUTCOME. A search keeps to more rules than a surface that is given."""
    m, (xa, za, zt, xp, zp) = on.mesh, s
    nothing = (inf, 0.0, 0.0, 0.0, 0.0)
    if not (za > zt and zp > zt and xp >= xa):
        return nothing
    # A passive arc round a centre in the soil cannot turn. D-Stability's optima keep to this too.
    if is_search and (xa < on.rules.first_centre or (xp > xa and zp < ground_level(m.ground, xp))):
        return nothing
    circle, at_active = xa == xp and za == zp, strip_at(m, xa)
    if not circle:
        # A centre needs a slice between itself and a wall behind it. Else the water that pushes
        # on that wall would count for the wrong part of the slide.
        xa, xp = max(xa, at_active.left + 1e-5), max(xp, strip_at(m, xp).left + 1e-5)
        s = (xa, za, zt, xp, zp)
    entry, leave = ends(s, m.ground, m.boxes, on.nodes)
    if not (circle or min(xa - entry, leave - xp) > 1e-6) or not _is_allowed(on, s, entry, leave):
        return nothing
    in_other_wind = len(on.other_loads) > 0 and (
        _drive(on.other_loads, s, entry, leave) > _drive(m.loads, s, entry, leave)
    )

    thickness = top_of(at_active, xa) - zt
    driving = frictionless = area = length = depth = 0.0
    filled = 0
    for kind, start, stop, xc, zc in (
        (CIRCLE if circle else ACTIVE_ARC, entry, leave if circle else xa, xa, za),
        (BAR, xa, xp, xa, zt),
        (PASSIVE_ARC, leave if circle else xp, leave, xp, zp),
    ):
        if stop > start:
            width = _slice_width(on, inf if kind == BAR else zc - zt, thickness, leave - entry)
            part = Part(kind, start, stop, xc, zc, zt, width, on.is_rough)
            own = _sums(on, part, in_other_wind, on.slices[filled:])
            if own.driving == -inf:
                return nothing
            driving, frictionless = driving + own.driving, frictionless + own.frictionless
            area, length, depth = area + own.area, length + own.length, max(depth, own.depth)
            filled += own.with_friction
    if driving <= 1e-6:
        return nothing
    if depth < on.rules.depth:
        return inf, 0.0, 0.0, depth - on.rules.depth, 0.0
    factor = _solve(on.slices, filled, frictionless, driving)
    return factor, entry, leave, 4 * area / length, driving


@compiled
def _fill(plain: tuple, rows: np.ndarray, outcomes: np.ndarray) -> None:
    on = unpacked(plain)
    last, found = (0.0, 0.0, 0.0, 0.0, 0.0), (inf, 0.0, 0.0, 0.0, 0.0)
    for j in range(len(rows)):
        out, s = outcomes[j], (rows[j, 0], rows[j, 1], rows[j, 2], rows[j, 3], rows[j, 4])
        if s != last:  # one slide often governs several lengths
            last, found = s, one_factor(on, s, is_search=False)
        out.factor, out.entry, out.exit, out.breadth, out.driving = found


def factors(on: Bench, surfaces: np.ndarray) -> np.ndarray:
    """An OUTCOME for each row of `surfaces`."""
    rows, outcomes = np.ascontiguousarray(surfaces, float), np.empty(len(surfaces), OUTCOME)
    if len(rows) < 2 * _CHUNK:
        _fill(packed(on), rows, outcomes)
        return outcomes

    def fill(first: int) -> None:
        part = slice(first, first + _CHUNK)
        own = bench(on.mesh, on.rules, rough=on.is_rough, other_loads=on.other_loads)
        _fill(packed(own), rows[part], outcomes[part])

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(fill, range(0, len(rows), _CHUNK)))
    return outcomes
