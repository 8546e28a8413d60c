"""The forces on one part of a slide, summed over its slices, in compiled code.

A slide of Uplift-Van has three parts: the active arc, the bar and the passive arc. A circle is one.
"""

from math import ceil, inf, sqrt
from typing import NamedTuple

import numpy as np

from assessment.stability.compiler import Record, inner
from assessment.stability.crossing import arc_level, cross_arc, cross_bar
from assessment.stability.mesh import (
    LOOKUP_STEP_M,
    MOHR_COULOMB,
    NO_SOIL,
    SHANSEP,
    Mesh,
    area_up_to,
    top_of,
)

CIRCLE, ACTIVE_ARC, BAR, PASSIVE_ARC = range(4)
_ON_BOUNDARY_M = 0.001
_SOIL_KN_M3 = 17.0  # only for the bumps on the ground within a rough slice
WITH_FRICTION = np.dtype([(name, float) for name in ("resistance", "friction", "dip")])


class Part(NamedTuple):
    kind: int
    start: float
    stop: float
    xc: float
    zc: float  # a bar has this at its tangent level
    zt: float
    width: float  # of its widest slice
    is_rough: bool


class Sums(NamedTuple):
    """Forces are in kN per metre of dike, at the height at which the parts push on each other."""

    driving: float
    frictionless: float  # what resists, of the slices that are not listed as WITH_FRICTION
    with_friction: int  # how many are
    area: float
    length: float  # of its base
    depth: float


@inner
def strip_at(m: Mesh, x: float) -> Record:
    strips, lookup = m.strips, m.lookup
    step = min(max((x - strips[0].left) / LOOKUP_STEP_M, 0.0), len(lookup) - 1.0)
    i = max(lookup[np.uintp(step)], 0)
    while i < len(strips) - 1 and strips[i + 1].left <= x:
        i += 1
    return strips[i]


@inner
def _side(m: Mesh, x: float, zt: float) -> tuple[float, float]:
    """On a vertical: a third of the height above zt, and the water's moment about that level."""
    strip = strip_at(m, x)
    dx, third, moment = x - strip.origin, (top_of(strip, x) - zt) / 3, 0.0
    for k in range(strip.first, strip.last + 1):
        cell = m.cells[k]
        top, bottom = cell.top + cell.top_slope * dx, cell.bottom + cell.bottom_slope * dx
        if top < zt:
            break
        height = top - max(bottom, zt)
        if height > 1e-9:
            upper = cell.pore_top + cell.pore_top_slope * dx
            change = cell.pore_bottom + cell.pore_bottom_slope * dx - upper
            change *= height / (top - bottom)
            for share in (0.21132486540518713, 0.7886751345948129):  # Gauss
                pore = max(upper + change * share, 0.0)
                moment += pore * (top - share * height - zt - third) * height / 2
    return third, moment


@inner
def _from_table(su_points: np.ndarray, cell: Record, stress: float) -> float:
    row = cell.first_row
    while row < cell.last_row and su_points[row + 1].stress <= stress:
        row += 1
    point = su_points[row]
    if row == cell.last_row or stress <= point.stress:
        return point.su
    after = su_points[row + 1]
    return point.su + (stress - point.stress) / (after.stress - point.stress) * (
        after.su - point.su
    )


@inner
def _strength(
    m: Mesh, cell: Record, dx: float, z: float, added: tuple[float, float, float]
) -> tuple[float, float, float]:
    """The shear strength, tan φ and the total stress at a point of a cell.

    `added` are the stresses of bumps on the ground and of loads, and the water's share of the last.
    """
    bumps, loaded, undrained = added
    upper, lower = cell.top + cell.top_slope * dx, cell.bottom + cell.bottom_slope * dx
    down = min(max((upper - z) / max(upper - lower, 1e-9), 0.0), 1.0)
    up = 1 - down
    total = up * (cell.total_top + cell.total_top_slope * dx)
    total += down * (cell.total_bottom + cell.total_bottom_slope * dx)
    pore = up * (cell.pore_top + cell.pore_top_slope * dx)
    pore += down * (cell.pore_bottom + cell.pore_bottom_slope * dx)
    # The wind cannot lift more than the soil weighs: the tree would fall instead.
    total = max(total + bumps + loaded, 0.0)
    stress = max(total - max(pore + undrained, 0.0), 0.0)
    if cell.kind == MOHR_COULOMB:
        return cell.strength + stress * cell.gain, cell.gain, total
    if cell.kind != SHANSEP:
        return _from_table(m.su_points, cell, stress), 0.0, total
    if stress <= 0:
        return 0.0, 0.0, total
    past = bumps + up * (cell.yield_top + cell.yield_top_slope * dx)
    past += down * (cell.yield_bottom + cell.yield_bottom_slope * dx)
    ocr = np.float32(max(past / stress, 1.0))  # its power is dear in full precision
    return cell.strength * stress * ocr ** np.float32(cell.gain), 0.0, total


@inner
def _cell_at(cells: np.ndarray, strip: Record, dx: float, z: float, guess: int) -> int:
    """The cell of a strip that holds that level; -1 if there is no soil."""
    first, last = max(strip.first, 0), strip.last
    k = max(min(first + guess, last), 0)
    while k > first and cells[k].top + cells[k].top_slope * dx < z:
        k -= 1
    while cells[k].bottom + cells[k].bottom_slope * dx > z + 1e-9:
        if k >= last:
            return -1
        k += 1
    return -1 if cells[k].kind == NO_SOIL else k


@inner
def _loads_at(loads: np.ndarray, x: float, z: float) -> tuple[float, float]:
    """Their stress, and the share of that which the water takes."""
    loaded = undrained = 0.0
    for q in range(len(loads)):
        load = loads[q]
        reach = load.half + max(load.level - z, 0.0) * load.spread
        if abs(x - load.middle) < reach:
            extra = load.pressure * load.half / reach
            loaded, undrained = loaded + extra, undrained + extra * load.undrained
    return loaded, undrained


@inner
def _nodes(m: Mesh, part: Part, nodes: np.ndarray) -> int:
    """Fills in every x at which a slice must end, and returns their number."""
    kind, start, stop, xc, zc, zt, _, is_rough = part
    breaks, n = m.corners if is_rough else m.breaks, 0
    for j in range(len(breaks)):
        if start < breaks[j] < stop:
            nodes[n] = breaks[j]
            n += 1
    for j in range(len(m.segments)):
        each = m.segments[j]
        line = each.x1, each.z1, each.x2, each.z2
        if kind == BAR:
            n = cross_bar(zt, start, stop, line, nodes, n)
        else:
            n = cross_arc((xc, zc, zt), start, stop, line, nodes, n)
    nodes[n] = stop
    return n + 1


@inner
def sliced(m: Mesh, loads: np.ndarray, part: Part, nodes: np.ndarray, listed: np.ndarray) -> Sums:
    """Also fills `listed` with the slices WITH_FRICTION. Outside the soil, `driving` is -inf."""
    kind, start, stop, xc, zc, zt, width, is_rough = part
    nothing = Sums(-inf, 0.0, 0, 0.0, 0.0, 0.0)
    is_bar, arm, driving = kind == BAR, zc - zt, 0.0
    if kind in (ACTIVE_ARC, PASSIVE_ARC):
        third, water = _side(m, xc, zt)
        arm -= third
        if arm <= 0:
            return nothing
        driving = (water if kind == ACTIVE_ARC else -water) / arm
    per_arm = 0.0 if is_bar else 1 / arm
    lever = 1.0 if is_bar else (zc - zt) * per_arm
    # On the boundary of two soils, a bar takes the weaker one. An arc sags into the lower one.
    margin = _ON_BOUNDARY_M if is_bar else -1e-7

    x1, z1 = start, arc_level(xc, zc, zt, start)
    under1 = area_up_to(strip_at(m, start), start)
    top1 = top_of(strip_at(m, start), start) if kind in (BAR, PASSIVE_ARC) else z1
    leave = stop if kind in (CIRCLE, PASSIVE_ARC) else inf
    depth = area = length = frictionless = 0.0
    down_to = count = 0
    for j in range(_nodes(m, part, nodes)):
        if nodes[j] - x1 < 1e-6:
            continue
        pieces = max(ceil((nodes[j] - x1) / width - 1e-9), 1)
        b = (nodes[j] - x1) / pieces
        for _ in range(pieces):
            x2, z2 = x1 + b, arc_level(xc, zc, zt, x1 + b)
            x, z = x1 + b / 2, (z1 + z2) / 2
            strip, at_end = strip_at(m, x), strip_at(m, max(x2 - 2e-5, x))
            dx, top = x - strip.origin, top_of(strip, x)
            water = strip.water + strip.water_slope * dx
            # In a rough slice, the ground in the middle is not its mean.
            under2 = area_up_to(at_end, x2)
            bumps = (under2 - under1) / b - top if is_rough and b > 0.1 else 0.0
            bumps *= _SOIL_KN_M3 - m.water_weight * (water > top)
            loaded, undrained = _loads_at(loads, x, z)
            added = bumps, loaded, undrained * (z < water)

            k = _cell_at(m.cells, strip, dx, max(z + margin, zt), down_to)
            if k < 0:
                return nothing
            shear, friction, total = _strength(m, m.cells[k], dx, z, added)
            down_to = k - strip.first
            if is_bar:
                below = _cell_at(m.cells, strip, dx, z - margin, down_to)
                if below > k:
                    shear = min(shear, _strength(m, m.cells[below], dx, z, added)[0])

            # From the last slice's top, so that water also pushes on a vertical step.
            top2 = z2 if x2 > leave - 1e-6 else top_of(at_end, x2)
            middle = (top1 + top2) / 2
            push = m.water_weight * max(water - middle, 0.0) * (top2 - top1)
            driving += push if is_bar else (total * b * (xc - x) + push * (zc - middle)) * per_arm
            chord = sqrt(b * b + (z1 - z2) ** 2)
            depth, area, length = max(depth, top - z), area + (top - z) * b, length + chord
            if friction == 0 or is_bar:
                frictionless += shear * chord * lever
            else:
                own, count = listed[count], count + 1
                own.resistance, own.friction = shear * chord * lever, friction
                own.dip = (z1 - z2) / b
            x1, z1, top1, under1 = x2, z2, top2, under2
    return Sums(driving, frictionless, count, area, length, depth)
