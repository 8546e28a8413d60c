"""Where an object stands in a model."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from assessment.columns import Columns, arrays
from assessment.effects.slides.scenarios import Scenario, Scenarios, side_by_side
from assessment.stability.landmarks import LANDMARKS
from assessment.stability.model import level
from assessment.tree_load import PIT_WIDTH_M

OUTER_TOE, OUTER_CREST, INNER_CREST, INNER_TOE = range(len(LANDMARKS))
# A model differs much from the dike beyond both an amount in metres and a share.
_HEIGHT_TOLERANCE, _WIDTH_TOLERANCE = (1.0, 0.2), (5.0, 0.3)
_MOST_STRETCH = 2.0  # of a slope or a berm, if the start of the berm is to be matched
_BEFORE_TOE_M = 5.0  # a hole further out on the foreland lets no water into the dike's body
PLACED_BY = [
    *("mechanism", "object_type", "offset_from", "offset_to", *LANDMARKS, "berm_start"),
    *("retaining_height_m", "slope_width_m"),
]
Model = Scenario | Scenarios  # one for all cases, or one for each


class SlopeWidths(NamedTuple):
    outer: np.ndarray
    inner: np.ndarray


@dataclass(frozen=True)
class Places:
    """Objects in their models. A case that its model does not fit is there twice."""

    cases: np.ndarray  # first each in turn, and then those again
    start: np.ndarray  # along x
    end: np.ndarray
    differs: np.ndarray  # per case

    @property
    def middle(self) -> np.ndarray:
        return (self.start + self.end) / 2

    def both(self, values: np.ndarray) -> np.ndarray:
        """Two rows with a value per case: in its first place, and in its second."""
        first = values[: len(self.differs)]
        second = first.copy()
        second[self.differs] = values[len(self.differs) :]
        return np.array([first, second])


def place(cases: Columns, scenario: Model) -> Places:
    """In proportion between the characteristic lines, and at its own distance outside the toes.

    In a model of another shape: at its own distance from the crest, and from the toe, that slide.
    """
    lines, other = _numbers(cases, *LANDMARKS).T, differs(cases, scenario)
    offsets = _numbers(cases, "offset_from", "offset_to")
    inward, row = np.asarray(cases["mechanism"] == "STBI"), np.arange(len(lines))
    marks = np.broadcast_to(scenario.marks, lines.shape)

    def measured_from(mark: np.ndarray) -> np.ndarray:
        return marks[row, mark] + scenario.landward * (offsets - lines[row, mark])

    from_crest = measured_from(np.where(inward, INNER_CREST, OUTER_CREST))
    from_toe = measured_from(np.where(inward, INNER_TOE, OUTER_TOE))
    first = np.where(other, from_crest, model_x(offsets, cases, scenario))
    start, end = np.sort(np.hstack([first, from_toe[:, other]]), axis=0)
    return Places(np.r_[row, row[other]], start, end, other)


def model_x(offset: np.ndarray, cases: Columns, scenario: Model) -> np.ndarray:
    """Offsets [..., case] as x in a model, by their place among the case's lines."""
    lines = _numbers(cases, *LANDMARKS).T
    landward, row = np.broadcast_to(scenario.landward, len(lines)), np.arange(len(lines))
    marks = landward[:, None] * np.asarray(scenario.marks, float)
    # A model may show one side of the dike only. The other is then measured from that side.
    outward = ((OUTER_CREST, INNER_CREST), (OUTER_TOE, OUTER_CREST))
    for mark, known in (*outward, (INNER_CREST, OUTER_CREST), (INNER_TOE, INNER_CREST)):
        measured = marks[:, known] + lines[:, mark] - lines[:, known]
        marks[:, mark] = np.where(np.isnan(marks[:, mark]), measured, marks[:, mark])
    if np.isfinite(scenario.berm_start).any():
        berms = np.asarray(cases["berm_start"], float), landward * scenario.berm_start
        lines, marks = _with_berms(lines, marks, *berms)
    passed = np.sum([offset > line for line in lines.T], axis=0)
    before, after = (row, (passed - 1).clip(0)), (row, passed.clip(max=lines.shape[1] - 1))
    width = lines[after] - lines[before]
    scale = np.where(width > 0, (marks[after] - marks[before]) / np.maximum(width, 1e-9), 1)
    x = marks[before] + (offset - lines[before]) * scale
    return landward * np.where(np.isnan(lines).any(axis=1), np.nan, x)


def _with_berms(
    lines: np.ndarray, marks: np.ndarray, ours: np.ndarray, theirs: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """With the start of the berm as one more line. Where it is unlike the model's, the toe is."""
    lines, marks = np.insert(lines, INNER_TOE, ours, axis=1), np.insert(marks, INNER_TOE, theirs, 1)
    dike, model = np.diff(lines[:, INNER_CREST:]), np.diff(marks[:, INNER_CREST:])
    unlike = ~((dike <= _MOST_STRETCH * model) & (model <= _MOST_STRETCH * dike)).all(axis=1)
    for table in (lines, marks):
        table[unlike, -2] = table[unlike, -1]
    return lines, marks


def differs(cases: Columns, scenario: Model) -> np.ndarray:
    heights, widths = _numbers(cases, "retaining_height_m", "slope_width_m")
    inward = np.asarray(cases["mechanism"] == "STBI")
    by_profile = np.isnan(heights) & scenario.other_height
    return is_other_shape(heights, widths, inward, scenario) | by_profile


def is_other_shape(
    heights: np.ndarray, widths: np.ndarray, inward: np.ndarray, scenario: Model
) -> np.ndarray:
    """Where the dike's height, or the width of the slope that slides, is not that of the model."""
    outer, inner = slope_widths(scenario)
    other_width = _is_beyond(_WIDTH_TOLERANCE, widths, np.where(inward, inner, outer))
    return other_width | is_other_height(heights, scenario.height)


def is_other_height(dike: np.ndarray | float, model: np.ndarray | float) -> np.ndarray:
    return _is_beyond(_HEIGHT_TOLERANCE, dike, model)


def slope_widths(scenario: Model) -> SlopeWidths:
    """From crest line to toe [m]."""
    outer, _, inner = np.abs(np.diff(scenario.marks)).T
    return SlopeWidths(outer, inner)


def _is_beyond(
    tolerance: tuple[float, float], dike: np.ndarray | float, model: np.ndarray | float
) -> np.ndarray:
    metres, share = tolerance
    return np.abs(dike - model) > np.maximum(metres, share * dike)


def dry_depths(cases: Columns, scenarios: Sequence[Scenario], number: np.ndarray) -> np.ndarray:
    """How deep an object's hole may be [m] before it lets the outer water into the dike.

    Each case has the scenario of its `number`.
    """
    half = np.asarray(cases["object_type"] == "tree") * PIT_WIDTH_M / 2
    far, near = _numbers(cases, "offset_from", "offset_to") + [-half, half]
    lines = _numbers(cases, *LANDMARKS).T
    exposed = (far < lines[:, OUTER_CREST]) & (near > lines[:, OUTER_TOE] - _BEFORE_TOE_M)
    exposed &= np.asarray(cases["mechanism"] == "STBI")
    depths, rows = np.full(len(far), np.inf), np.flatnonzero(exposed)
    x = model_x(far[rows], arrays(cases, PLACED_BY, rows), side_by_side(scenarios)[number[rows]])
    for n in np.unique(number[rows]):
        own, scenario = number[rows] == n, scenarios[n]
        above_water = level(scenario.ground, x[own]) - scenario.outer_water
        left, right = scenario.extent
        depths[rows[own]] = np.where((x[own] >= left) & (x[own] <= right), above_water, 0).clip(0)
    return depths


def _numbers(cases: Columns, *names: str) -> np.ndarray:
    return np.array([cases[name] for name in names], float)
