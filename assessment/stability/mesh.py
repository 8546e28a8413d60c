"""A model cut into trapezoids with one soil and bilinear stresses, for the kernel to look up."""

from math import ceil, cos, inf, radians, sin, tan
from typing import NamedTuple

import numpy as np

from assessment.stability import stresses as st
from assessment.stability.compiler import Record, brief, inner
from assessment.stability.crossing import boxes_of
from assessment.stability.model import Line, Model, MohrCoulomb, Shansep, Stage, level

MOHR_COULOMB, SHANSEP, SU_TABLE, NO_SOIL = range(4)
_STRIP_M = 2.0  # heads and yield stresses are only nearly bilinear
LOOKUP_STEP_M = 0.125
_CORNER_M = 0.3  # a bend in the ground that stands out by less ends no rough slice


def _linear(*names: str) -> list[tuple[str, type]]:
    """Fields for a value at the `origin` of a strip, and for its change per metre of x."""
    return [(field, float) for name in names for field in (name, f"{name}_slope")]


# `area` is that under the ground up to `left`. The cells are `first` to `last`, from the top down.
STRIP = np.dtype(
    [("left", float), ("origin", float), ("area", float), *_linear("ground", "water")]
    + [("first", int), ("last", int)]
)
_STRESSES = ("total", "pore", "yield")
# `strength` and `gain` are c and tan φ, or S and m. A su table is `first_row` to `last_row`.
_SOIL = [("kind", int), ("strength", float), ("gain", float), ("first_row", int), ("last_row", int)]
CELL = np.dtype(
    _linear("top", "bottom", *(f"{s}_{end}" for s in _STRESSES for end in ("top", "bottom")))
    + _SOIL
)
SU_POINT = np.dtype([("stress", float), ("su", float)])
SEGMENT = np.dtype([(name, float) for name in ("x1", "z1", "x2", "z2")])  # from left to right
# `spread` is a tangent, and `undrained` the share that goes to the water.
LOAD = np.dtype(
    [(name, float) for name in ("middle", "half", "level", "spread", "pressure", "undrained")]
)


class Mesh(NamedTuple):
    strips: np.ndarray  # from left to right
    lookup: np.ndarray  # the strip at every LOOKUP_STEP_M from the left edge
    cells: np.ndarray
    su_points: np.ndarray
    ground: Line  # from edge to edge
    boxes: np.ndarray  # round it
    bottom: float
    water_weight: float
    breaks: np.ndarray  # every x at which a slice must end
    corners: np.ndarray  # the few of those at which a rough slice does
    segments: np.ndarray  # a slice ends, too, where its base crosses one of these
    forbidden: np.ndarray  # segments that no slide crosses
    loads: np.ndarray  # on top of the stresses in `cells`
    dug_from: float = inf  # the x at which its first added pit starts


def _segments(line: Line, left: float, right: float) -> np.ndarray:
    ends = [[min(left, line[0, 0]), line[0, 1]]], [[max(right, line[-1, 0]), line[-1, 1]]]
    points = np.vstack([ends[0], line, ends[1]])
    return np.hstack([points[:-1], points[1:]])


def _slice_lines(stage: Stage) -> np.ndarray:
    left, bottom, right, _ = stage.bounds
    parts = [stage.edges, *(np.hstack([cut[:-1], cut[1:]]) for cut in stage.excavations)]
    for pit in stage.pits:
        solid = np.vstack(parts)
        x1, x2 = pit.x - pit.width / 2, pit.x + pit.width / 2
        x = _distinct(np.clip(np.r_[solid[:, 0], solid[:, 2], _meetings(solid)], x1, x2))
        floor = _outline(x, *_pairs(st.ground(stage, _samples(x)), x))
        parts.append(np.hstack([floor[:-1], floor[1:]]))
    water = [] if stage.phreatic is None else [stage.phreatic]
    parts += [_segments(line, left, right) for line in water + [r.line for r in stage.references]]
    for load, z in zip(stage.loads, st.load_levels(stage), strict=True):
        reach = (z - bottom) * np.tan(np.radians(load.spread))
        for x0, x1 in ((load.start, load.start - reach), (load.end, load.end + reach)):
            parts.append(np.array([[x0, z, x1, bottom]]))
    return np.vstack(parts)


def _within(segments: np.ndarray, left: float, right: float) -> np.ndarray:
    """Those that touch that stretch, each once and from left to right."""
    x1, z1, x2, z2 = segments.T
    rows = np.where((x1 > x2)[:, None], np.column_stack([x2, z2, x1, z1]), segments)
    rows = rows[(np.maximum(x1, x2) >= left) & (np.minimum(x1, x2) <= right)]
    rows = rows[np.lexsort(rows.T[::-1])]
    return rows[np.diff(rows, axis=0, prepend=np.inf).any(axis=1)]


def _meetings(segments: np.ndarray) -> np.ndarray:
    """The x of every point where two segments cross."""
    x, z, x2, z2 = _within(segments, -np.inf, np.inf).T
    dx, dz = x2 - x, z2 - z
    one, other = st.spans(np.arange(len(x)) + 1, x.searchsorted(x2, "right"))
    apart_x, apart_z = x[other] - x[one], z[other] - z[one]
    with np.errstate(divide="ignore", invalid="ignore"):
        turn = dx[one] * dz[other] - dz[one] * dx[other]
        on_one, on_other = ((apart_x * dz[k] - apart_z * dx[k]) / turn for k in (other, one))
        crosses = (on_one > 0) & (on_one < 1) & (on_other > 0) & (on_other < 1)
        return (x[one] + on_one * dx[one])[crosses]


def _distinct(x: np.ndarray) -> np.ndarray:
    x = np.sort(x)
    return x[np.r_[True, np.diff(x) > 1e-5]]


def _samples(x: np.ndarray) -> np.ndarray:
    """Two verticals in each strip, clear of the jumps at its edges."""
    return (x[:-1, None] + np.diff(x)[:, None] * [0.25, 0.75]).ravel()


def _pairs(sampled: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From values on the `_samples`: that at the left of each strip, and its slope."""
    first, change = sampled[0::2], sampled[1::2] - sampled[0::2]
    width = np.diff(x).reshape(-1, *[1] * (sampled.ndim - 1))
    return first - change / 2, 2 * change / width


def _outline(x: np.ndarray, level: np.ndarray, slope: np.ndarray) -> Line:
    """Of strips, joined over vertical steps, without the points that lie on a straight line."""
    points = np.column_stack([x[:-1], level, x[1:], level + slope * np.diff(x)]).reshape(-1, 2)
    apart = np.abs(points[1:] - points[:-1]).max(axis=1) > 1e-6
    points = points[np.concatenate([[True], apart])]
    step = points[1:] - points[:-1]
    angle = np.arctan2(step[:, 1], step[:, 0])
    return points[np.concatenate([[True], np.abs(angle[1:] - angle[:-1]) > 1e-6, [True]])]


def _soils(stage: Stage) -> tuple[np.ndarray, np.ndarray]:
    """For each layer its soil above and below the water, and lastly none; and their su tables."""
    rows: list[tuple[float, ...]] = []
    points: list[tuple[float, float]] = []
    for soil in (layer.soil for layer in stage.layers):
        for s in (soil.strength_above, soil.strength_below):
            if isinstance(s, MohrCoulomb):
                phi = radians(s.friction_angle)
                psi = phi if s.dilatancy is None else radians(s.dilatancy)
                k = cos(psi) * cos(phi) / (1 - sin(psi) * sin(phi))
                rows.append((MOHR_COULOMB, k * s.cohesion, k * tan(phi), 0, 0))
            elif isinstance(s, Shansep):
                rows.append((SHANSEP, s.ratio, s.exponent, 0, 0))
            else:
                rows.append((SU_TABLE, 0, 0, len(points), len(points) + len(s.points) - 1))
                points += s.points
    return np.array([*rows, (NO_SOIL, 0, 0, 0, 0)], _SOIL), np.array(points, SU_POINT)


def _boundaries(stage: Stage, lines: np.ndarray, at: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Per vertical the levels of the lines, from the ground down; and the cells in each strip."""
    edges = st.crossings(stage.edges, at)
    floor = np.where(edges > st.NOWHERE, edges, -st.NOWHERE).min(axis=1)[:, None]
    top = st.dug_out(stage, at, edges[:, 0])[:, None]
    z = np.clip(np.column_stack([top, st.crossings(lines, at), floor]), floor, top)
    # Lines that coincide bound no cell: move them to the bottom, and cut them off.
    gaps = -np.diff(z, axis=1)
    repeated = np.maximum(gaps[0::2], gaps[1::2]) < 1e-6
    z[:, 1:] = np.where(np.repeat(repeated, 2, axis=0), floor, z[:, 1:])
    counts = (~repeated).sum(axis=1).clip(1)
    return -np.sort(-z, axis=1)[:, : counts.max() + 1], counts


def _cells(model: Model, x: np.ndarray, z: np.ndarray, soils: np.ndarray) -> np.ndarray:
    """By strip and from the ground down, between the levels `z` on the `_samples`."""
    within = z[:, :-1, None] + np.diff(z, axis=1)[:, :, None] * [0.25, 0.75]
    now, yield_stress = st.history(model, _samples(x), within.reshape(len(z), -1))
    sampled = {"top": z[:, :-1], "bottom": z[:, 1:]}
    for name, values in zip(_STRESSES, (now.total, now.pore, yield_stress), strict=True):
        upper, lower = values[:, 0::2], values[:, 1::2]
        sampled[f"{name}_top"] = 1.5 * upper - 0.5 * lower
        sampled[f"{name}_bottom"] = 1.5 * lower - 0.5 * upper
    layer, wet = now.layer[0::2, 0::2], now.wet[0::2, 0::2]
    cells = np.empty(layer.shape, CELL)
    for name, values in sampled.items():
        cells[name], cells[f"{name}_slope"] = _pairs(values, x)
    cells[[name for name, _ in _SOIL]] = soils[np.where(layer < 0, -1, 2 * layer + wet)]
    return cells


def build_mesh(model: Model, start: float = -inf) -> Mesh:
    """Of the part of the model from that x on."""
    stage = model[-1]
    first, bottom, right, _ = stage.bounds
    left = max(first, min(start, right - _STRIP_M))
    cuts = _within(_slice_lines(stage), left, right)
    parts = [cuts, *map(_slice_lines, model[:-1])]
    parts += [_segments(s.line, left, right) for each in model for s in each.state_lines]
    lines = _within(np.vstack(parts), left, right)
    heads = [h[:, 0] for s in model for r in s.references for h in (r.head_above, r.head_below)]
    even = np.linspace(first, right, int((right - first) / _STRIP_M) + 2)
    x = np.concatenate([lines[:, 0], lines[:, 2], _meetings(lines), even, *heads])
    x = _distinct(np.clip(x, left, right))

    z, counts = _boundaries(stage, lines, _samples(x))
    soils, su_points = _soils(stage)
    cells = _cells(model, x, z, soils)
    strips = np.empty(len(counts), STRIP)
    strips["left"] = strips["origin"] = x[:-1]
    strips["ground"], strips["ground_slope"] = _pairs(z[:, 0], x)
    strips["water"], strips["water_slope"] = _pairs(st.water_level(stage, _samples(x)), x)
    strips["first"], strips["last"] = counts.cumsum() - counts, counts.cumsum() - 1
    ground = _outline(x, strips["ground"], strips["ground_slope"])
    forbidden = np.array([line.ravel() for line in stage.forbidden]).reshape(-1, 4)
    return Mesh(
        strips=strips,
        lookup=indexed(strips, float(right)),
        cells=cells[np.arange(cells.shape[1]) < counts[:, None]],
        su_points=su_points,
        ground=ground,
        bottom=float(bottom),
        boxes=boxes_of(ground),
        water_weight=float(stage.water_weight),
        breaks=_distinct(np.concatenate([cuts[:, 0], cuts[:, 2], ground[:, 0]])),
        corners=_corners(ground),
        segments=_buried(cuts, ground).view(SEGMENT).ravel(),
        forbidden=_within(forbidden, -inf, inf).view(SEGMENT).ravel(),
        loads=np.empty(0, LOAD),
    )


@brief
def indexed(strips: np.ndarray, right: float) -> np.ndarray:
    """Fills in the `area` of the strips, and returns their `lookup`."""
    left, step = strips[0].left, 0
    lookup = np.empty(ceil((right + 1 - left) / LOOKUP_STEP_M), np.int64)
    strips[0].area = 0.0
    for i in range(len(strips)):
        end = right + 2
        if i + 1 < len(strips):
            end = strips[i + 1].left
            strips[i + 1].area = area_up_to(strips[i], end)
        while step < min((end - left) / LOOKUP_STEP_M, len(lookup)):
            lookup[step], step = i, step + 1
    return lookup


@inner
def top_of(strip: Record, x: float) -> float:
    return strip.ground + strip.ground_slope * (x - strip.origin)


@inner
def area_up_to(strip: Record, x: float) -> float:
    return strip.area + (x - strip.left) * top_of(strip, (strip.left + x) / 2)


def _corners(ground: Line) -> np.ndarray:
    """The x of the main bends, by the algorithm of Douglas and Peucker (1973) on heights.

    A ground line from a scan has a point every half metre, and few of those matter to a search.
    """
    x, z = ground.T
    kept = np.zeros(len(x), bool)
    kept[[0, -1]] = True
    while True:
        miss = np.abs(z - np.interp(x, x[kept], z[kept])) * ~kept
        worst_in_gap = np.maximum.reduceat(miss, np.flatnonzero(kept))[kept.cumsum() - 1]
        more = (miss == worst_in_gap) & (miss > _CORNER_M)
        if not more.any():
            return x[kept]
        kept |= more


def _buried(segments: np.ndarray, ground: Line) -> np.ndarray:
    """The segments that a slide can cross: all but the ground itself, and the vertical ones."""
    x1, z1, x2, z2 = segments.T
    share = np.array([[0.01], [0.5], [0.99]])
    on_ground = np.abs(level(ground, x1 + share * (x2 - x1)) - z1 - share * (z2 - z1)) < 1e-6
    return segments[~on_ground.all(axis=0) & (x2 > x1)]


def joined(*parts: np.ndarray) -> np.ndarray:
    """A new array of them all. np.concatenate and `copy` are slow on records."""
    return np.concatenate([part.view(np.uint8) for part in parts]).view(parts[0].dtype)
