"""Where a model has the crest and the toes of its dike: the known profile, fitted to its surface.

Each line goes to the place of least misfit, among those where the surface could have such a line.
A misfit counts in tolerances: of width, and of level where that is known. A bend in the surface
makes up for some of it. So a model that is shaped like the dike keeps the dike's widths, also
where its toe is vague, and one of another shape gets its own crest and toes.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from assessment.stability.model import Line

STEP_M = 0.1  # of the surface
_LEVEL_M = 0.5  # the tolerance of a level
# The most tolerances that these count for, so that a sharp bend wins in a model of another shape.
_MOST_OF_LEVEL, _MOST_OF_CREST_WIDTH = 1.5, 2.5
_FULL_BEND, _BEND_WORTH = 0.15, 3.0  # a change of slope, and the tolerances that it makes up for
_CREST_ARM_M, _TOE_ARM_M = 1.5, 3.0  # to either side of a bend
_BEHIND_SLIDE_M = 20.0  # the top lies no further behind the entry than this and the slope's width
_CREST_DEPTH_M = 1.5  # below the top
_EDGE = (3.0, 0.15)  # past a crest line, the ground falls over that many metres by at least this
_SLOPE = ((4.0, 0.08), (12.0, 0.3))  # and likewise before a toe
_DITCH_M, _BANK = 32.0, 0.2  # a ditch is narrower than this, and has a steeper bank
_AHEAD_M, _STILL_FALLS = 27.0, 0.2  # past a toe, at most this share of the height above it
_LEAST_HEIGHT_M, _LEAST_BERM_M = 0.4, 0.2
_STRETCH = 0.3  # the share by which a part of the profile may be longer or shorter
_OTHER_WIDTH_M = 2.0  # or these metres


@dataclass(frozen=True)
class Shape:
    """What is known of a dike's cross-section. Offsets are in m, landward."""

    outer_toe: float
    outer_crest: float
    inner_crest: float
    berm_start: float  # the inner toe, if it has no berm
    inner_toe: float
    outline: tuple[tuple[float, float], ...] = ()  # offset and level, of the points that have one

    def depth(self, offset: float) -> float:
        """Below the top [m]; NaN if that is not known."""
        along, levels, top = self._points
        if np.isnan(top) or not along[0] <= offset <= along[-1]:
            return np.nan
        return float(top - np.interp(offset, along, levels))

    @cached_property
    def _points(self) -> tuple[np.ndarray, np.ndarray, float]:
        """The offsets and the levels of the outline, and its top."""
        along, levels = np.reshape(self.outline, (-1, 2)).T
        on_crest = (along >= self.outer_crest) & (along <= self.inner_crest)
        return along, levels, levels[on_crest].max() if on_crest.any() else np.nan

    @property
    def height(self) -> float:
        return self.depth(self.inner_toe)


class Fit(NamedTuple):
    marks: np.ndarray  # the x of LANDMARKS; NaN for one that the model does not show
    berm_start: float  # its x, if the model has a berm like the dike's


@dataclass(frozen=True)
class _Side:
    """One side of the dike, and of the model. Distances [m] count away from the crest."""

    surface: np.ndarray  # the model's depth below its top, at each step from there
    crest_depth: float  # the dike's, like all that follows
    berm: float  # from the crest line; NaN for none
    berm_depth: float
    toe: float
    toe_depth: float
    points: Line  # distance and depth, of all its points down to the toe
    is_outer: bool
    slides: bool


def fit_shape(
    ground: Line, shape: Shape, slide: tuple[float, float], landward: int, stated: np.ndarray
) -> Fit:
    """`ground` has a point at each STEP_M, and `slide` the x of an entry and exit in it.

    `stated` are the x of LANDMARKS that are not to be looked for; NaN for the others.
    """
    x, z = ground[::landward].T
    inward = landward * (slide[1] - slide[0]) > 0
    width = shape.inner_toe - shape.inner_crest if inward else shape.outer_crest - shape.outer_toe
    top = _top(x, z, slide, width, stated[1:3])
    ways = (-1, 1)
    sides = [_side(z[top] - z[top::way], shape, way, (way > 0) == inward) for way in ways]
    given = [(stated[[1, 0]] - x[top]) * -landward, (stated[[2, 3]] - x[top]) * landward]

    crests = _crest_lines(sides, shape.inner_crest - shape.outer_crest, [own[0] for own in given])
    (_, outer_toe), (berm, inner_toe) = (
        _berm_and_toe(side, crest, own[1])
        for side, crest, own in zip(sides, crests, given, strict=True)
    )
    found = x[top] + landward * np.array([-outer_toe, -crests[0], crests[1], inner_toe, berm])
    return Fit(np.where(np.isnan(stated), found[:4].round(2), stated), round(float(found[4]), 2))


def _top(
    x: np.ndarray, z: np.ndarray, slide: tuple[float, float], width: float, crests: np.ndarray
) -> int:
    """The highest point of the dike that has this slide, which may enter low on its berm."""
    entry, leave = slide
    ends = [entry - np.sign(leave - entry) * (_BEHIND_SLIDE_M + width), leave]
    if np.isfinite(crests).any():
        ends = [np.nanmin(crests), np.nanmax(crests)]
    beside = np.maximum(min(ends) - x, x - max(ends)).clip(0)
    near = beside <= beside.min() + STEP_M
    # Of ground that is as high, such as a foreland, that nearest to the slide.
    highest = near & (z >= z[near].max() - 0.01)
    return int(np.where(highest, np.abs(x - entry), np.inf).argmin())


def _side(surface: np.ndarray, shape: Shape, way: int, slides: bool) -> _Side:
    crest, toe = (
        (shape.inner_crest, shape.inner_toe) if way > 0 else (shape.outer_crest, shape.outer_toe)
    )
    berm = shape.berm_start if way > 0 and shape.berm_start < toe - STEP_M else np.nan
    offsets = [at for at, _ in shape.outline if 0 < way * (at - crest) <= abs(toe - crest)]
    points = np.array([(abs(at - crest), shape.depth(at)) for at in offsets]).reshape(-1, 2)
    return _Side(
        surface=surface,
        crest_depth=float(np.nan_to_num(shape.depth(crest))),
        berm=abs(berm - crest),
        berm_depth=shape.depth(berm),
        toe=abs(toe - crest),
        toe_depth=shape.depth(toe),
        points=points[np.isfinite(points[:, 1])],
        is_outer=way < 0,
        slides=slides,
    )


def _crest_lines(sides: list[_Side], width: float, stated: list[float]) -> list[float]:
    """How far the outer and the inner crest line lie from the top."""
    (outer, outer_misfit), (inner, inner_misfit) = map(_crest_places, sides, stated)
    apart = np.nan_to_num(_width_misfit(outer[:, None] + inner, width))
    misfit = outer_misfit[:, None] + inner_misfit + np.minimum(apart, _MOST_OF_CREST_WIDTH)
    first, second = np.unravel_index(misfit.argmin(), misfit.shape)
    return [outer[first], inner[second]]


def _crest_places(side: _Side, stated: float) -> tuple[np.ndarray, np.ndarray]:
    """Where the surface has an edge near its top, and the misfit of each. NaN if nowhere."""
    depth, (run, fall) = side.surface, _EDGE
    is_high = np.maximum.accumulate(depth) <= side.crest_depth + _CREST_DEPTH_M
    is_edge = is_high & (_ahead(depth, run) - depth >= fall)
    if np.isfinite(stated) or not is_edge.any():
        return np.array([stated]), np.zeros(1)
    distance = np.flatnonzero(is_edge) * STEP_M
    # A rounded crest has many slight bends, so here it takes twice as sharp a one.
    worth = _worth(-_bends(depth, _CREST_ARM_M) / 2)
    misfit = (np.abs(depth - side.crest_depth) / _LEVEL_M - worth)[is_edge]
    if len(side.points):  # these tell where a rounded crest has its line
        off = _off(depth, distance[:, None] + side.points[:, 0], side.points[:, 1])
        misfit += np.minimum(off / _LEVEL_M, _MOST_OF_LEVEL).mean(axis=1)
    return distance, misfit


def _berm_and_toe(side: _Side, crest: float, stated: float) -> tuple[float, float]:
    """How far the start of the berm and the toe lie from the top."""
    if np.isnan(crest) or not 0 <= round(crest / STEP_M) < len(side.surface) - 1:
        return np.nan, stated
    depth = side.surface[round(crest / STEP_M) :]
    distance = np.arange(len(depth)) * STEP_M
    outline = _without_ditches(depth)
    allowed, worth = _toe_places(side, depth, outline)
    if np.isfinite(stated):
        allowed = np.abs(crest + distance - stated) < STEP_M
    if not allowed.any():
        return np.nan, stated

    def best(among: np.ndarray, width: float, known_depth: float) -> float:
        of_level = np.minimum(np.nan_to_num(np.abs(depth - known_depth)) / _LEVEL_M, _MOST_OF_LEVEL)
        # Once the width is quite another, it hardly says which of two places is the line.
        of_width = _width_misfit(distance, width)
        misfit = np.minimum(of_width, _BEND_WORTH + of_width / 10) + of_level - worth
        return float(distance[np.where(among, misfit, np.inf).argmin()])

    berm = np.nan
    if np.isfinite(side.berm):
        berm = best(distance <= distance[allowed].max(), side.berm, side.berm_depth)
        # That bend is taken, unless the ground is level behind it: then it is the toe too.
        start, end = np.interp([berm, berm + side.toe - side.berm], distance, outline)
        if end - start >= _LEAST_BERM_M:
            worth = np.where(distance <= berm, 0, worth)
    toe = best(allowed, side.toe, side.toe_depth)
    return crest + berm if _alike(berm, side.berm) and berm < toe else np.nan, crest + toe


def _without_ditches(depth: np.ndarray) -> np.ndarray:
    size = round(_DITCH_M / STEP_M) + 1
    filled = maximum_filter1d(minimum_filter1d(depth, size, mode="nearest"), size, mode="nearest")
    is_hollow = depth > filled + 1e-6
    hollow = np.cumsum(~is_hollow) * is_hollow + is_hollow  # its number; 0 outside any
    is_bank = (depth - _ahead(depth, -_CREST_ARM_M)) / _CREST_ARM_M >= _BANK
    has_bank = np.bincount(hollow, is_bank) > 0
    return np.where(has_bank[hollow], filled, depth)


def _toe_places(
    side: _Side, depth: np.ndarray, outline: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Where the surface could have this toe, and what its bend is worth there.

    `depth` starts at the crest line, and `outline` is the same without its ditches.
    """
    is_low, is_alike = outline >= _LEAST_HEIGHT_M, _alike(np.arange(len(depth)) * STEP_M, side.toe)
    worth, has_levels = _worth(_bends(outline, _TOE_ARM_M)), np.zeros(len(depth), bool)
    has_levels[is_alike] = _has_levels(depth, side, np.flatnonzero(is_alike))
    allowed = is_low & _has_settled(outline) & (_has_come_down(outline) | has_levels)

    # A foreland may go on down to a channel, and a bank to a pond. But behind the toe of a slide
    # inland that may as well be a berm which the dike lacks. So there the levels must agree, or
    # the model must have the dike's own berm.
    bare = _worth(_bends(depth, _TOE_ARM_M))
    is_foot = is_low & is_alike & (bare >= 1) & (depth <= outline + _LEVEL_M)  # not in a ditch
    is_foot &= has_levels | _ends_same_berm(bare, side) | side.is_outer | (not side.slides)
    allowed, worth = allowed | is_foot, np.where(is_foot, np.maximum(worth, bare), worth)
    if side.slides and not allowed.any():  # the ground falls on and on, and only bends
        allowed = is_low & (worth >= 1)
    return allowed, worth


def _ends_same_berm(worth: np.ndarray, side: _Side) -> np.ndarray:
    """The clear bends at the dike's toe, if there is an earlier one at the start of its berm."""
    distance, is_clear = np.arange(len(worth)) * STEP_M, worth >= 2
    start, toe = (is_clear & (_width_misfit(distance, at) <= 1) for at in (side.berm, side.toe))
    return toe & (distance > distance[start].min(initial=np.inf) + _TOE_ARM_M)


def _has_settled(outline: np.ndarray) -> np.ndarray:
    """Where the ground does not go much further down. A slope that the edge cuts off goes on."""
    steps = round(_AHEAD_M / STEP_M)
    last_slope = max(outline[-1] - _ahead(outline, -2.0)[-1], 0) / 2.0
    onward = np.r_[outline, outline[-1] + last_slope * STEP_M * np.arange(steps)]
    lowest_ahead = maximum_filter1d(onward, steps, origin=-(steps // 2))[: len(outline)]
    return lowest_ahead - outline <= _STILL_FALLS * outline


def _has_come_down(outline: np.ndarray) -> np.ndarray:
    lowest_yet = np.maximum.accumulate(outline)
    return np.all([lowest_yet - _ahead(lowest_yet, -run) >= fall for run, fall in _SLOPE], axis=0)


def _has_levels(depth: np.ndarray, side: _Side, toes: np.ndarray) -> np.ndarray:
    """At which of these steps the dike's profile, stretched to there, lies on the surface."""
    if np.isnan(side.toe_depth) or not len(side.points):
        return np.zeros(len(toes), bool)
    stretch = toes[:, None] * STEP_M / side.toe
    # Between its points a profile is only roughly straight.
    halfway = (side.points + np.vstack([(0, side.crest_depth), side.points[:-1]])) / 2
    at_points, between = (
        _off(depth, stretch * distance, known).max(axis=1)
        for distance, known in (side.points.T, halfway.T)
    )
    return (at_points <= _LEVEL_M) & (between <= max(_LEVEL_M, _STILL_FALLS * side.toe_depth))


def _off(depth: np.ndarray, distance: np.ndarray, known: np.ndarray) -> np.ndarray:
    """How far known depths lie off the surface [m]."""
    return np.abs(np.interp(distance / STEP_M, np.arange(len(depth)), depth) - known)


def _alike(width: np.ndarray | float, known: float) -> np.ndarray:
    return np.abs(width - known) <= max(_OTHER_WIDTH_M, _STRETCH * known)


def _width_misfit(width: np.ndarray, known: float) -> np.ndarray:
    """The tolerance of a width is 1 m and a tenth of it."""
    return np.abs(width - known) / (1 + known / 10)


def _ahead(depth: np.ndarray, metres: float) -> np.ndarray:
    """The depth that much further on. Past either end it stays the same."""
    return depth.take(np.arange(len(depth)) + round(metres / STEP_M), mode="clip")


def _bends(depth: np.ndarray, arm: float) -> np.ndarray:
    """The change of slope: positive in a hollow bend, such as a toe."""
    return (2 * depth - _ahead(depth, -arm) - _ahead(depth, arm)) / arm


def _worth(bends: np.ndarray) -> np.ndarray:
    """In tolerances. Only the sharpest point of a bend counts."""
    sharpest = bends >= maximum_filter1d(bends, round(1 / STEP_M) + 1) - 1e-9
    return sharpest * _BEND_WORTH * (bends / _FULL_BEND).clip(0, 1)
