"""Where the loss of a pit, tree, hole or load comes from: a shared line, or a search of its own."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from assessment.stability.reading import Cover, Loss, no_loss, read_line, read_places, widened
from assessment.stability.requests import PIT_LINE, Request
from assessment.tree_load import relative_moments

Answers = Mapping[Request, np.ndarray]
LINE_HEIGHTS_M = np.array([0.0, 10, 20, 30, 40, 60, 100])
_AT_EDGE_M = 4.0  # with less than this inside a model, an object lies past its edge
_DIED_OUT = 1e-3  # in loss
_STEP_M, _DEPTH_STEP_M = 1.0, 0.5  # so that like buildings share their searches


class Source(Protocol):
    @property
    def requests(self) -> list[Request]: ...

    def loss(self, answers: Answers, cover: Cover) -> Loss: ...


@dataclass(frozen=True)
class PitLine:
    x: np.ndarray

    @property
    def requests(self) -> list[Request]:
        return [PIT_LINE]

    def loss(self, answers: Answers, cover: Cover) -> Loss:
        return widened(read_line(answers[PIT_LINE], self.x, cover))


@dataclass(frozen=True)
class TreeLines:
    """Between the lines of two heights.

    The loss of one surface is nearly linear in the wind moment, so the greatest over all surfaces
    lies below the chord between the two lines, and above that of either line's own surface.
    """

    x: np.ndarray
    heights: np.ndarray

    @property
    def requests(self) -> list[Request]:
        return [request for request, _, _ in self._lines()]

    def loss(self, answers: Answers, cover: Cover) -> Loss:
        total = no_loss(len(self.x))
        for request, cases, weight in self._lines():  # from low to tall
            load = relative_moments(self.heights[cases]) / relative_moments(np.array(request.size))
            found = read_line(answers[request], self.x[cases], cover[cases], load)
            total.low[cases] = np.maximum(total.low[cases], found.low)
            total.high[cases] += weight * found.high
            total.surface[cases] = found.surface
        return widened(total)

    def _lines(self) -> list[tuple[Request, np.ndarray, np.ndarray]]:
        moments, of_lines = relative_moments(self.heights), relative_moments(LINE_HEIGHTS_M)
        lines = []
        for height in LINE_HEIGHTS_M[1:].tolist():
            weight = np.interp(moments, of_lines, LINE_HEIGHTS_M == height)
            if len(cases := np.flatnonzero(weight > 0)):
                lines.append((Request("tree_line", height), cases, weight[cases]))
        return lines


@dataclass(frozen=True)
class Searches:
    requests: list[Request]
    asked: np.ndarray  # [one exact or two rounded shapes, case]: the number of its request
    past_edge: np.ndarray  # these are tried at the edge, to see whether the effect has died out

    def loss(self, answers: Answers, cover: Cover) -> Loss:
        slides = np.array([answers[request] for request in self.requests])
        first, *others = (read_places(slides[numbers], cover) for numbers in self.asked)
        found = first
        for other in others:
            worse = first.worse(other)
            found = widened(Loss(np.minimum(first.low, other.low), worse.high, worse.surface))
        plane = slides["loss"].max(axis=1)[self.asked].max(axis=0)
        found.low[self.past_edge] = 0
        found.high[self.past_edge] = np.where(plane <= _DIED_OUT, 0, np.nan)[self.past_edge]
        found.surface[self.past_edge] = np.nan
        return found


def searches(
    kind: str,
    size: np.ndarray,
    stretch: tuple[np.ndarray, np.ndarray],
    extent: tuple[float, float],
    exact: bool,
) -> Searches:
    """At the very place and size if `exact`, and otherwise rounded both outward and inward."""
    (start, end), (left, right) = stretch, extent
    least = np.minimum(end - start, _AT_EDGE_M)
    past_edge = np.minimum(end, right) - np.maximum(start, left) < least - 1e-6
    # All that lie past one edge share a search.
    beyond, before = past_edge & (end > right), past_edge & (end <= right)
    start = np.select([beyond, before], [right - 2 * _AT_EDGE_M, left], start)
    end = np.select([beyond, before], [right, left + 2 * _AT_EDGE_M], end)
    if exact:
        shapes = [np.array([size, start, end]).round(2)]
    else:
        steps = np.array([_DEPTH_STEP_M if kind == "hole" else 1e-3, -_STEP_M, _STEP_M])[:, None]
        counted = (np.array([size, start, end]) / steps).round(6)
        shapes = [np.ceil(counted) * steps, np.floor(counted) * steps]
    sizes, starts, stops = np.hstack(shapes)
    starts = starts.clip(left, right - 0.1)
    shapes_asked = np.c_[sizes, starts, np.maximum(stops.clip(max=right), starts + 0.1)]
    distinct, asked = np.unique(shapes_asked.round(3) + 0.0, axis=0, return_inverse=True)
    requests = [Request(kind, *shape, exact=exact) for shape in distinct.tolist()]
    return Searches(requests, asked.reshape(len(shapes), -1), past_edge)
