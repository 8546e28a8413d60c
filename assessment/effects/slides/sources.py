"""Where the loss of a pit, tree, hole or load comes from: a shared line, or a search of its own."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from assessment.effects.slides.reading import (
    DIED_OUT,
    OF_INNER_METRES,
    OF_LINES,
    OF_WHOLE_METRES,
    Cover,
    Loss,
    no_loss,
    read_lines,
    read_places,
    widened,
)
from assessment.stability.requests import (
    LINE_HEIGHTS_M,
    PER_PLACE,
    PIT_LINE,
    SLIDE,
    Exact,
    Request,
    Shape,
    inside,
    outward,
)
from assessment.tree_load import relative_moments

Question = tuple[str, Request]  # with the id of a model
Answers = Mapping[Question, np.ndarray]
_TALL_M, _BOW = 20.0, 1.6
# A line misses more of a tall tree, which undoes thin slides from a narrow strip of ground.
_VERY_TALL_M, _MISSED_WHEN_TALL = 25.0, 1.5
_AT_EDGE_M = 4.0  # with less than this inside a model, an object lies past its edge


class Source(Protocol):
    @property
    def questions(self) -> list[Question]: ...

    def loss(self, answers: Answers, cover: Cover) -> Loss: ...


@dataclass(frozen=True)
class Models:
    """The model of each case."""

    ids: list[str]
    numbers: np.ndarray  # in `ids`

    def __getitem__(self, cases: np.ndarray) -> "Models":
        return Models(self.ids, self.numbers[cases])

    def asked(self, request: Request) -> list[Question]:
        return [(self.ids[number], request) for number in np.flatnonzero(np.bincount(self.numbers))]

    def lines(self, request: Request, answers: Answers) -> tuple[list[np.ndarray], np.ndarray]:
        """Their answers, and for each case the number of its own."""
        own = (np.bincount(self.numbers) > 0).cumsum()[self.numbers] - 1
        return [answers[question] for question in self.asked(request)], own


@dataclass(frozen=True)
class PitLine:
    models: Models
    x: np.ndarray
    margins: bool

    @property
    def questions(self) -> list[Question]:
        return self.models.asked(PIT_LINE)

    def loss(self, answers: Answers, cover: Cover) -> Loss:
        found = read_lines(*self.models.lines(PIT_LINE, answers), self.x, cover)
        return widened(found, OF_LINES) if self.margins else found


@dataclass(frozen=True)
class TreeLines:
    """Between the lines of two heights.

    The loss of one surface is nearly linear in the wind moment, so the greatest over all surfaces
    lies below the chord between the two lines, and above that of either line's own surface. But
    the soil limits what a strong wind can lift. So the chord is taken over the root of the moment,
    and for tall trees it is bent upward too.
    """

    models: Models
    x: np.ndarray
    heights: np.ndarray
    margins: bool

    @property
    def questions(self) -> list[Question]:
        return [q for request, cases, _ in self._lines for q in self.models[cases].asked(request)]

    def loss(self, answers: Answers, cover: Cover) -> Loss:
        total = no_loss(len(self.x))
        for request, cases, weight in self._lines:  # from low to tall
            load = relative_moments(self.heights[cases]) / relative_moments(np.array(request.size))
            lines = self.models[cases].lines(request, answers)
            found = read_lines(*lines, self.x[cases], cover[cases], load)
            total.low[cases] = np.maximum(total.low[cases], found.low)
            total.high[cases] += weight * found.high
            total.surface[cases] = found.surface
        if not self.margins:
            return total
        more = np.interp(self.heights, (_TALL_M, _VERY_TALL_M), (1.0, _MISSED_WHEN_TALL))
        return widened(Loss(total.low, more * total.high, total.surface), OF_LINES)

    @cached_property
    def _lines(self) -> list[tuple[Request, np.ndarray, np.ndarray]]:
        moments, of_lines = (np.sqrt(relative_moments(h)) for h in (self.heights, LINE_HEIGHTS_M))
        below, part = np.divmod(np.interp(moments, of_lines, np.arange(len(of_lines))), 1)
        part = np.where(self.heights > _TALL_M, 1 - (1 - part) ** _BOW, part)
        lines = []
        for number, height in enumerate(LINE_HEIGHTS_M[1:].tolist(), 1):
            weight = 1 - np.abs(below + part - number)
            if len(cases := np.flatnonzero(weight > 0)):
                lines.append((Request("tree_line", height), cases, weight[cases]))
        return lines


@dataclass(frozen=True)
class Searches:
    questions: list[Question]
    outer: np.ndarray  # per case the number of its question
    inner: np.ndarray  # and that of the one rounded inward; the same if there is none
    certain: np.ndarray
    past_edge: np.ndarray  # these are tried at the edge, to see whether the effect has died out
    exact: Exact
    margins: bool = True

    def loss(self, answers: Answers, cover: Cover) -> Loss:
        packed = b"".join(answers[question].tobytes() for question in self.questions)
        slides = np.frombuffer(packed, SLIDE).reshape(-1, PER_PLACE)
        found = read_places(slides[self.outer], cover)
        if not self.exact:
            inner = read_places(slides[self.inner], cover)
            least = Loss(np.minimum(inner.low, found.low), inner.high, inner.surface)
            if self.margins:
                least, found = widened(least, OF_INNER_METRES), widened(found, OF_WHOLE_METRES)
            found.low[self.certain] = least.low[self.certain]
        died_out = slides["loss"][self.outer[self.past_edge]].max(axis=1) <= DIED_OUT
        found.low[self.past_edge], found.high[self.past_edge] = 0, np.where(died_out, 0, np.nan)
        found.surface[self.past_edge] = np.nan
        return found


def searches(
    models: Models,
    kind: str,
    size: np.ndarray,
    stretch: tuple[np.ndarray, np.ndarray],
    extent: np.ndarray,
    exact: Exact,
    certain: np.ndarray,
) -> Searches:
    """At the very place if `exact`. Otherwise outward to whole metres, which like objects share.

    What is `certain` can fail an object, and so is rounded inward too. `extent` has the left and
    the right edge of each model.
    """
    (start, end), (left, right) = stretch, extent
    least = np.minimum(end - start, _AT_EDGE_M)
    past_edge = np.minimum(end, right) - np.maximum(start, left) < least - 1e-6
    # All that lie past one edge share a search.
    beyond, before = past_edge & (end > right), past_edge & (end <= right)
    start = np.select([beyond, before], [right - 2 * _AT_EDGE_M, left], start).round(2)
    end = np.select([beyond, before], [right, left + 2 * _AT_EDGE_M], end).round(2)

    def asked_as(shape: Shape) -> np.ndarray:
        return np.column_stack([models.numbers, *inside(shape, left, right)])

    outer = inner = asked_as((size, start, end))
    if not exact:
        outer = asked_as(outward(size, start, end))
        first, last = np.ceil(start), np.floor(end)
        inner = asked_as((np.floor(size * 10 + 1e-6) / 10 * (last > first), first, last))
        inner = np.where((certain & ~past_edge)[:, None], inner, outer)
    distinct, asked = np.unique(np.vstack([outer, inner]), axis=0, return_inverse=True)
    questions = [
        (models.ids[int(number)], Request(kind, amount, x1, x2, exact))
        for number, amount, x1, x2 in distinct.tolist()
    ]
    return Searches(questions, asked[: len(size)], asked[len(size) :], certain, past_edge, exact)
