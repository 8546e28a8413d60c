"""The answers of one model to a list of requests."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from assessment.errors import AssessmentError
from assessment.stability.baseline import Baseline, own_slide, restored, search_widely
from assessment.stability.inflow import saturated
from assessment.stability.influence_lines import Nodes, lower_tree_line, pit_line, tree_line
from assessment.stability.model import Model, Surface
from assessment.stability.requests import OWN, PATHS, PER_PLACE, SLIDE, WIDE, Request, no_answer
from assessment.stability.search import Section
from assessment.stability.situations import Situation, building, pit, placed, tree
from assessment.stability.space import Slide, Space, along
from assessment.stability.weakest import ANEW, EXACT, ROUNDED, Effort, Weakest, reach, weakest
from assessment.tree_load import smaller_but_worse

_SEARCHED_FROM_M = 20.0  # the line of a lower tree starts from the slides of this one
_WHOLE_MODEL = Effort(0, 2000, (0, 0, 0, 0, 0, 6), everywhere=True)


def answer(
    model: Model,
    space: Space | None,
    known: Surface | None,
    requests: list[Request],
    kept: Mapping[Request, np.ndarray] | None = None,
    anew: bool = False,
) -> dict[Request, np.ndarray]:
    """Also holds OWN, WIDE and PATHS if they were needed. Pass those as `kept` the next time.

    With `anew`, an exact request gets a whole new search, which takes some ten times as long.
    """
    work = _Work(Section(model), space, known, dict(kept or {}))
    for request in requests:
        try:
            work.answers[request] = work.answer(request, ANEW if anew else EXACT)
        except AssessmentError:
            work.answers[request] = no_answer()
    return work.answers


class _Work:
    """Shares the meshes and the searches without an object between requests."""

    def __init__(
        self,
        section: Section,
        space: Space | None,
        known: Surface | None,
        answers: dict[Request, np.ndarray],
    ) -> None:
        self.section, self.space, self.known, self.answers = section, space, known, answers
        self._tree_lines: dict[float, Nodes] = {}

    @cached_property
    def own(self) -> Slide:
        if OWN not in self.answers:
            self.answers[OWN] = _record(own_slide(self.section, self.space, self.known))
        return self._slide(OWN)

    @cached_property
    def base(self) -> Baseline:
        size = 5 if self.own.surface.passive else 3
        if WIDE not in self.answers or PATHS not in self.answers:
            self.answers[WIDE] = self.answers[PATHS] = no_answer()  # should the search fail
            found = search_widely(self.section, self.own, self.space)
            self.answers[WIDE] = _record(found.slide)
            self.answers[PATHS] = np.zeros(len(found.paths), SLIDE)
            self.answers[PATHS]["surface"][:, :size] = found.paths
        paths = np.ascontiguousarray(self.answers[PATHS]["surface"][:, :size])
        return restored(self.section, self.own, self._slide(WIDE), self.space, paths)

    def answer(self, request: Request, exact: Effort) -> np.ndarray:
        kind, size, start, end, _ = request
        if kind == "stored":
            return _record(own_slide(self.section, None if self.known else self.space, self.known))
        if kind == "own":
            return _record(self.own)
        base = self.base
        direction = base.own.direction
        if kind in ("wide", "paths"):
            return self.answers[request]
        if kind in ("pit_line", "tree_line"):
            nodes = pit_line(base) if kind == "pit_line" else self._tree_line(size)
            positions = sorted(nodes, key=lambda x: direction * x)
            return np.concatenate([_records(direction * x, nodes[x], direction) for x in positions])
        if kind == "inflow":
            wet = Section(saturated(self.section.model, size, start, end))
            return _records(end, weakest(base, [wet], (start, end), _WHOLE_MODEL), direction)
        (left, right), (first, last) = along((start, end), direction), reach(base)
        if right < first or left > last or size == 0:
            return np.zeros(PER_PLACE, SLIDE)
        effort = exact if request.exact else ROUNDED
        found = weakest(base, *placed(base, _situation(request)), effort)
        return _records((start + end) / 2, found, direction)

    def _tree_line(self, height: float) -> Nodes:
        if height < _SEARCHED_FROM_M:
            return lower_tree_line(self.base, height, self._tree_line(_SEARCHED_FROM_M))
        if height not in self._tree_lines:
            self._tree_lines[height] = tree_line(self.base, height)
        return self._tree_lines[height]

    def _slide(self, request: Request) -> Slide:
        record = self.answers[request][0]
        if np.isnan(record["factor"]):
            raise AssessmentError("No surface can slide.")
        x, z, tangent, passive_x, passive_z, entry, leave = record["surface"].tolist()
        passive = None if np.isnan(passive_x) else (passive_x, passive_z)
        surface = Surface(x, z, tangent, passive)
        return Slide(float(record["factor"]), surface, entry, leave, float(record["breadth"]))


def _situation(request: Request) -> Situation:
    kind, size, start, end, _ = request
    middle = (start + end) / 2
    if kind == "hole":
        return pit(middle, end - start, size)
    if kind == "load":
        return building(start, end, size)
    own = tree(middle, size)
    if smaller := smaller_but_worse(size):
        return replace(own, load_sets=own.load_sets + tree(middle, smaller).load_sets)
    return own


def _record(slide: Slide) -> np.ndarray:
    """Of a slide without an object. A circle has NaN for its passive centre here."""
    s, record = slide.surface, np.zeros(1, SLIDE)
    record["factor"], record["breadth"] = slide.factor, slide.breadth
    passive = s.passive or (np.nan, np.nan)
    record["surface"] = s.x, s.z, s.tangent, *passive, slide.entry, slide.exit
    return record


def _records(position: float, found: Weakest, direction: int) -> np.ndarray:
    records = np.zeros(PER_PLACE, SLIDE)
    records["position"], records["factor"] = position, found.factors
    records["loss"], records["bare_loss"] = found.losses, found.bare_losses
    records["breadth"] = found.breadths
    to_model = np.array([direction, 1, 1, direction, 1, direction, direction])
    records["surface"] = (np.c_[found.surfaces, found.entries, found.exits] * to_model).round(5)
    return records
