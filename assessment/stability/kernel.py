"""The compiled equilibrium of slip surfaces that slide towards +x.

A surface is (xa, za, zt, xp, zp): the active centre, the tangent level and the passive centre.
With equal centres it is a circle, and Uplift-Van reduces to Bishop. The methods are from "The use
of the slip circle in the stability analysis of slopes" (Bishop, 1955) and "New approach for uplift
induced slope failure" (Van, 2001).
"""

import os
from concurrent.futures import ThreadPoolExecutor
from math import ceil, inf, sqrt

import numpy as np
from numba import njit

from assessment.stability.mesh import MOHR_COULOMB, SHANSEP, Mesh

# No fastmath: with it, freshly compiled code rounds otherwise than code from numba's cache, and
# a search then takes another course.
compiled = njit(cache=True, nogil=True, error_model="numpy")
_CHUNK = 4096  # surfaces; fewer are not worth a thread
_MAX_SLICE_M = 1.0
_MIN_SLICES = 10
_ON_BOUNDARY_M = 0.001

Arcs = tuple[float, float, float, float, float]


@compiled
def _base(s: Arcs, x: float) -> float:
    xa, za, zt, xp, zp = s
    if x < xa:
        return za - sqrt(max((za - zt) ** 2 - (x - xa) ** 2, 0.0))
    if x > xp:
        return zp - sqrt(max((zp - zt) ** 2 - (x - xp) ** 2, 0.0))
    return zt


@compiled
def _insert(nodes: np.ndarray, n: int, x: float) -> int:
    i = n
    while i > 0 and nodes[i - 1] > x:
        nodes[i] = nodes[i - 1]
        i -= 1
    nodes[i] = x
    return n + 1


@compiled
def _cross(
    s: Arcs, segments: np.ndarray, left: float, right: float, nodes: np.ndarray, n: int
) -> int:
    """Add to the sorted nodes every x where the surface crosses a segment from left to right."""
    xa, za, zt, xp, zp = s
    for i in range(len(segments)):
        x1, z1 = segments[i, 0], segments[i, 1]
        dx, dz = segments[i, 2] - x1, segments[i, 3] - z1
        if x1 > right or x1 + dx < left or max(z1, z1 + dz) < zt:
            continue
        if (z1 - zt) * (z1 + dz - zt) < 0 and xa < x1 + dx * (zt - z1) / dz < xp:
            n = _insert(nodes, n, x1 + dx * (zt - z1) / dz)
        for side in (-1.0, 1.0):
            xc, zc = (xa, za) if side < 0 else (xp, zp)
            if max(side * (x1 - xc), side * (x1 + dx - xc)) < 0:
                continue
            a, b = dx * dx + dz * dz, dx * (x1 - xc) + dz * (z1 - zc)
            root = b * b - a * ((x1 - xc) ** 2 + (z1 - zc) ** 2 - (zc - zt) ** 2)
            if root > 0:
                for sign in (-1.0, 1.0):
                    t = (sign * sqrt(root) - b) / a
                    on_arc = side * (x1 + t * dx - xc) >= 0 and z1 + t * dz <= zc
                    if -1e-9 <= t <= 1 + 1e-9 and on_arc:
                        n = _insert(nodes, n, x1 + t * dx)
    return n


@compiled
def _strip(edges: np.ndarray, x: float) -> int:
    low, high = 0, len(edges) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if edges[middle] <= x else (low, middle)
    return low


@compiled
def ground_level(m: Mesh, x: float) -> float:
    i = _strip(m.x, x)
    return m.levels[i, 0, 0] + m.levels[i, 0, 1] * (x - m.x[i])


@compiled
def _clear_of_step(m: Mesh, x: float) -> float:
    """A centre needs a slice between itself and a wall behind it.

    Else the water that pushes on that wall would count for the wrong part of the slide.
    """
    return max(x, m.x[_strip(m.x, x)] + 1e-5)


@compiled
def _side(m: Mesh, x: float, zt: float) -> tuple[float, float]:
    """On a vertical: a third of the height above zt, and the water's moment about that level."""
    i = _strip(m.x, x)
    dx = x - m.x[i]
    third = (m.levels[i, 0, 0] + m.levels[i, 0, 1] * dx - zt) / 3
    moment = 0.0
    for k in range(m.cells.shape[1]):
        top = m.levels[i, k, 0] + m.levels[i, k, 1] * dx
        bottom = m.levels[i, k + 1, 0] + m.levels[i, k + 1, 1] * dx
        height = top - max(bottom, zt)
        if height > 1e-9:
            u1 = m.cells[i, k, 4] + m.cells[i, k, 5] * dx
            u2 = m.cells[i, k, 6] + m.cells[i, k, 7] * dx
            for part in (0.21132486540518713, 0.7886751345948129):  # Gauss
                u = max(u1 + (u2 - u1) * part * height / (top - bottom), 0.0)
                moment += u * (top - part * height - zt - third) * height / 2
    return third, moment


@compiled
def _solve(work: np.ndarray, n: int) -> float:
    """Solve Σ a / (F + tan φ tan α) = 1 by Newton on its reciprocal, which is nearly linear."""
    factor = 0.0
    for j in range(n):
        factor += work[0, j]
    for _ in range(60):
        if factor < 1e-3:
            return factor
        total = slope = 0.0
        for j in range(n):
            t, tan = work[1, j], work[2, j]
            if tan < 0 < t:  # a passive base is no steeper than 45° - φ/2
                tan = max(tan, (t - sqrt(t * t + factor * factor)) / factor)
            inverse = 1 / (factor + t * tan)
            total += work[0, j] * inverse
            slope += work[0, j] * inverse * inverse
        step = max(total * (total - 1) / slope, -factor / 2)
        factor += step
        if abs(step) < 1e-5 * factor:
            break
    return factor


@compiled
def one_factor(
    m: Mesh, s: Arcs, limits: np.ndarray, slices: int, nodes: np.ndarray, work: np.ndarray
) -> tuple[float, float, float, float]:
    """The factor of safety, the entry, the exit, and the breadth of `widths.slide_width`."""
    xa, za, zt, xp, zp = s
    nothing = (inf, 0.0, 0.0, 0.0)
    if not (za > zt and zp > zt and xp >= xa):
        return nothing
    if xa != xp or za != zp:
        xa, xp = _clear_of_step(m, xa), _clear_of_step(m, xp)
        s = (xa, za, zt, xp, zp)
    edges, levels, cells, strength = m.x, m.levels, m.cells, m.strength
    strengths, tables, water, breaks = m.strengths, m.tables, m.water, m.breaks
    loads = m.loads

    # A ditch or pit may cut the surface in pieces: the widest one is the slide.
    entry = leave = start = end = 0.0
    for j in range(_cross(s, m.ground, xa - (za - zt), xp + (zp - zt), nodes, 0) - 1):
        x = (nodes[j] + nodes[j + 1]) / 2
        if ground_level(m, x) > _base(s, x):
            if nodes[j] - end > 1e-6 or end == start:
                start = nodes[j]
            end = nodes[j + 1]
            if end - start > leave - entry:
                entry, leave = start, end
    circle = xa == xp and za == zp
    if leave - entry < max(limits[5], 0.01) or not (circle or (entry < xa and xp < leave)):
        return nothing
    if not (limits[0] <= entry <= limits[1] and limits[2] <= leave <= limits[3]):
        return nothing

    n = _insert(nodes, 0, entry)
    for j in range(len(breaks)):
        if entry < breaks[j] < leave:
            n = _insert(nodes, n, breaks[j])
    n = _cross(s, m.segments, entry, leave, nodes, _insert(nodes, n, leave))
    arm_a, arm_p, driving = za - zt, zp - zt, 0.0
    if not circle:
        n = _insert(nodes, _insert(nodes, n, xa), xp)
        third_a, water_a = _side(m, xa, zt)
        third_p, water_p = _side(m, xp, zt)
        arm_a, arm_p = arm_a - third_a, arm_p - third_p
        if min(arm_a, arm_p) <= 0:
            return nothing
        driving = water_a / arm_a - water_p / arm_p

    width = (leave - entry) / (slices if slices else _MIN_SLICES)
    width = width if slices else min(width, _MAX_SLICE_M)
    i, k, count, last = _strip(edges, entry), 0, 0, cells.shape[1] - 1
    x1, z1, depth = entry, _base(s, entry), 0.0
    top1, area, base_length = z1, 0.0, 0.0
    for j in range(n):
        stop = min(nodes[j], leave)
        if stop - x1 < 1e-6:
            continue
        parts = max(ceil((stop - x1) / width - 1e-9), 1)
        b = (stop - x1) / parts
        for _ in range(parts):
            z2 = _base(s, x1 + b)
            x, z = x1 + b / 2, (z1 + z2) / 2
            while i < len(edges) - 2 and edges[i + 1] <= x:
                i += 1
            dx = x - edges[i]
            # A bar on the boundary of two soils takes the weaker one.
            margin = _ON_BOUNDARY_M if xa < x < xp else 0.0
            shear, friction, total = inf, 0.0, 0.0
            for probe in range(2 if margin else 1):
                at = z - margin if probe else z + margin
                while k > 0 and levels[i, k, 0] + levels[i, k, 1] * dx < at:
                    k -= 1
                while k < last and levels[i, k + 1, 0] + levels[i, k + 1, 1] * dx > at:
                    k += 1
                upper = levels[i, k, 0] + levels[i, k, 1] * dx
                lower = levels[i, k + 1, 0] + levels[i, k + 1, 1] * dx
                row = strength[i, k]
                if row < 0 or at < lower - 1e-9:
                    if probe:
                        continue
                    return nothing
                down = min(max((upper - z) / max(upper - lower, 1e-9), 0.0), 1.0)
                up = 1 - down
                total = up * (cells[i, k, 0] + cells[i, k, 1] * dx)
                total += down * (cells[i, k, 2] + cells[i, k, 3] * dx)
                pore = up * (cells[i, k, 4] + cells[i, k, 5] * dx)
                pore += down * (cells[i, k, 6] + cells[i, k, 7] * dx)
                for q in range(len(loads)):
                    reach = loads[q, 1] + max(loads[q, 2] - z, 0.0) * loads[q, 3]
                    if abs(x - loads[q, 0]) < reach:
                        extra = loads[q, 4] * loads[q, 1] / reach
                        total += extra
                        pore += extra * loads[q, 5] * (z < water[i, 0] + water[i, 1] * dx)
                # The wind cannot lift more than the soil weighs: the tree would fall instead.
                total = max(total, 0.0)
                stress = max(total - max(pore, 0.0), 0.0)
                tau, t = 0.0, 0.0
                if strengths[row, 0] == MOHR_COULOMB:
                    t = strengths[row, 2]
                    tau = strengths[row, 1] + stress * t
                elif strengths[row, 0] != SHANSEP:
                    p, final = int(strengths[row, 3]), int(strengths[row, 4])
                    while p < final and tables[p + 1, 0] <= stress:
                        p += 1
                    tau = tables[p, 1]
                    if p < final and stress > tables[p, 0]:
                        share = (stress - tables[p, 0]) / (tables[p + 1, 0] - tables[p, 0])
                        tau += share * (tables[p + 1, 1] - tau)
                elif stress > 0:
                    past = up * (cells[i, k, 8] + cells[i, k, 9] * dx)
                    past += down * (cells[i, k, 10] + cells[i, k, 11] * dx)
                    tau = strengths[row, 1] * stress * max(past / stress, 1.0) ** strengths[row, 2]
                if tau < shear:
                    shear, friction = tau, t

            top = levels[i, 0, 0] + levels[i, 0, 1] * dx
            depth = max(depth, top - z)
            # From the last slice's top, so that water also pushes on a vertical step.
            top2 = z2 if x1 + b > leave - 1e-6 else top + levels[i, 0, 1] * b / 2
            middle = (top1 + top2) / 2
            head = water[i, 0] + water[i, 1] * dx - middle
            push = m.water_weight * max(head, 0.0) * (top2 - top1)
            lever = 1.0
            if margin:
                driving += push
            else:
                xc, zc, arm = (xa, za, arm_a) if x <= xa else (xp, zp, arm_p)
                driving += (total * b * (xc - x) + push * (zc - middle)) / arm
                lever = (zc - zt) / arm
            chord = sqrt(b * b + (z1 - z2) ** 2)
            area, base_length = area + (top - z) * b, base_length + chord
            work[0, count] = shear * chord * lever
            work[1, count], work[2, count] = friction, (z1 - z2) / b
            count += 1
            x1, z1, top1 = x1 + b, z2, top2
    if driving <= 1e-6 or depth < limits[4]:
        return nothing
    for j in range(count):
        work[0, j] /= driving
    return _solve(work, count), entry, leave, 4 * area / base_length


@compiled
def scratch(m: Mesh, slices: int) -> tuple[np.ndarray, np.ndarray]:
    """The `nodes` and `work` of `one_factor`."""
    size = len(m.breaks) + 5 * (len(m.segments) + len(m.ground)) + 8
    most = size + slices + _MIN_SLICES + int((m.x[-1] - m.x[0]) / _MAX_SLICE_M)
    return np.empty(size), np.empty((3, most))


@compiled
def _chunk(m: Mesh, rows: np.ndarray, limits: np.ndarray, slices: int) -> np.ndarray:
    nodes, work = scratch(m, slices)
    out = np.empty((len(rows), 4))
    for j in range(len(rows)):
        s = (rows[j, 0], rows[j, 1], rows[j, 2], rows[j, 3], rows[j, 4])
        out[j, 0], out[j, 1], out[j, 2], out[j, 3] = one_factor(m, s, limits, slices, nodes, work)
    return out


def factors(mesh: Mesh, rows: np.ndarray, limits: np.ndarray, slices: int = 0) -> np.ndarray:
    """Per surface its factor, entry, exit and breadth. The factor is infinite if none slides.

    `limits` holds the range of the entry, that of the exit, and the least depth and length.
    `slices` asks for at least that many, in place of slices of at most 1 m.
    """
    rows = np.ascontiguousarray(rows, float)
    if len(rows) < 2 * _CHUNK:
        return _chunk(mesh, rows, limits, slices)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        parts = np.array_split(rows, len(rows) // _CHUNK)
        return np.vstack(list(pool.map(lambda part: _chunk(mesh, part, limits, slices), parts)))
