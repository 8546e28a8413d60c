"""The answers of one model to a list of requests."""

from collections.abc import Mapping
from dataclasses import replace
from math import inf

import numpy as np

from assessment.errors import AssessmentError
from assessment.stability.baseline import Baseline, own_slide, restored, search_widely
from assessment.stability.descents import NARROWEST, PLANE
from assessment.stability.inflow import saturated
from assessment.stability.influence_lines import (
    Nodes,
    lower_tree_line,
    pit_line,
    taller_tree_line,
    tree_line,
)
from assessment.stability.mesh import joined
from assessment.stability.model import Model, Surface, level
from assessment.stability.paths import moved, size_of
from assessment.stability.requests import (
    BRIEFLY,
    LINE_HEIGHTS_M,
    OWN,
    PATHS,
    PER_PLACE,
    PIT_LINE,
    SLIDE,
    WIDE,
    Request,
    inside,
    no_answer,
    outward,
)
from assessment.stability.search import Meshes, Section, cut_by, evaluate
from assessment.stability.situations import Situation, building, pit, placed, tree
from assessment.stability.space import Range, Slide, Space, along
from assessment.stability.weakest import ANEW, BRIEF, EXACT, ROUNDED, Effort, reach, weakest
from assessment.tree_load import PIT_DEPTH_M, PIT_WIDTH_M, smaller_but_worse

_TREE_LINE = Request("tree_line", 20.0)  # any other tree starts from the slides of this one
_BEHIND_ENTRY_M = 15.0  # no object further back bears on a slide
_MOST_MESHES = 6  # to keep
_WHOLE_MODEL = Effort(0, 1200, (0, 0, 0, 0, 0, 6), 20, polish=True)


def answer(
    model: Model,
    space: Space | None,
    known: Surface | None,
    requests: list[Request],
    kept: Mapping[Request, np.ndarray] | None = None,
    anew: bool = False,
    meshes: Meshes | None = None,
) -> dict[Request, np.ndarray]:
    """Also holds the shared searches that those needed. Pass them as `kept` the next time.

    With `anew`, an exact request gets a whole new search, which takes far longer.
    `meshes` keeps those of this model for a next call.
    """
    work = _Work(
        Section(model, 0, _span(model, space, known), meshes), space, known, dict(kept or {})
    )
    for request in requests:
        if request in work.answers:
            continue
        try:
            work.answers[request] = work.answer(request, ANEW if anew else EXACT)
        except AssessmentError:
            work.answers[request] = no_answer()
    if meshes and len(meshes) > _MOST_MESHES:  # as with cellars of many depths
        meshes.clear()
    return work.answers


def _span(model: Model, space: Space | None, known: Surface | None) -> Range:
    """Where slides can enter, with a margin. The far side of the dike then needs no mesh."""
    if not known:
        return -inf, inf
    ends = *(space.limits.entry if space else (-inf, inf)), *cut_by(model, known)
    return min(ends) - _BEHIND_ENTRY_M, max(ends) + _BEHIND_ENTRY_M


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
        self._base: Baseline | None = None

    @property
    def own(self) -> Slide:
        if OWN not in self.answers:
            self.answers[OWN] = _record(own_slide(self.section, self.space, self.known))
        return self._slide(OWN)

    @property
    def base(self) -> Baseline:
        # No cached_property: before Python 3.12 that lets only one thread search at a time.
        self._base = self._base or self._searched_widely()
        return self._base

    def _searched_widely(self) -> Baseline:
        size = size_of(self.own.surface)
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
            return _record(evaluate(self.section, self.known)) if self.known else no_answer()
        if kind == "own":
            return _record(self.own)
        base = self.base
        direction = base.own.direction
        if kind in ("wide", "paths"):
            return self.answers[request]
        if kind == "pit_line":
            return _records(pit_line(base), direction)
        if kind == "tree_line":
            return self._tree_line(size)
        if kind == "inflow":
            wet = Section(saturated(self.section.model, size, start, end), span=self.section.span)
            return _records({direction * end: weakest(base, [wet], None, _WHOLE_MODEL)}, direction)
        (left, right), (first, last) = along((start, end), direction), reach(base)
        if right < first or left > last or size == 0:
            return np.zeros(PER_PLACE, SLIDE)
        effort, earlier = ROUNDED, []
        if request.exact:
            effort = BRIEF if request.exact == BRIEFLY else exact
            earlier = [self._found_before(request)]
        found = weakest(base, *placed(base, _situation(request)), effort, earlier)
        return _records({(left + right) / 2: found}, direction)

    def _kept(self, request: Request) -> np.ndarray:
        """The answer to a request that is not exact, a row for each of its places."""
        if request not in self.answers:
            self.answers[request] = self.answer(request, EXACT)
        return self.answers[request].reshape(-1, PER_PLACE)

    def _tree_line(self, height: float) -> np.ndarray:
        base, direction = self.base, self.base.own.direction
        if height == _TREE_LINE.size:
            return _records(tree_line(base, height), direction)
        places = self._kept(_TREE_LINE).copy()
        is_taller = height > _TREE_LINE.size
        needed = places["loss"].any(axis=1) | is_taller
        positions = (direction * places["position"][needed, 0]).tolist()
        hints = dict(zip(positions, self._paths(places[needed]), strict=True))
        if is_taller:
            return _records(taller_tree_line(base, height, hints), direction)
        if needed.any():
            lower = _records(lower_tree_line(base, height, hints), direction)
            places[needed] = lower.reshape(-1, PER_PLACE)
        return places.ravel()

    def _found_before(self, request: Request) -> np.ndarray:
        """The paths of the shared search, so that an exact one misses nothing that it found."""
        kind, size, start, end, _ = request
        is_pit = (kind, size, round(end - start, 1)) == ("hole", PIT_DEPTH_M, PIT_WIDTH_M)
        if not (is_pit or kind == "tree"):
            shared = inside(outward(size, start, end), *self.section.model[-1].bounds[::2])
            size, start, end = map(float, shared)
            return self._paths(self._kept(Request(kind, size, start, end)))[0]
        height = LINE_HEIGHTS_M[LINE_HEIGHTS_M[:-1].searchsorted(max(size, _TREE_LINE.size))]
        places = self._kept(PIT_LINE if is_pit else Request("tree_line", float(height)))
        ahead = self.base.own.direction * ((start + end) / 2 - places["position"][:, 0])
        nearest = np.abs(ahead).argsort()[:2]
        return np.vstack(list(map(moved, self._paths(places[nearest]), ahead[nearest])))

    def _paths(self, places: np.ndarray) -> np.ndarray:
        """For each place those of its narrowest and its plane slide."""
        surfaces: np.ndarray = places["surface"][:, [NARROWEST, PLANE]]
        active, _, tangent, passive, passive_z, entry, leave = surfaces.T
        way = self.base.own.direction
        # The tightest passive arc has its centre on the ground, and must stay so.
        is_tight = passive_z < level(self.base.ground, way * passive) + 0.01
        end = np.where(is_tight, way * passive, way * leave) - 1e-3
        paths = np.array([way * entry, way * active, tangent, way * passive, end])
        return np.nan_to_num(paths[: self.base.paths.shape[1]].T.copy(), copy=False)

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


def _records(nodes: Nodes, direction: int) -> np.ndarray:
    """PER_PLACE slides for each node, in the x of the model."""
    positions = sorted(nodes, key=lambda x: direction * x)
    found, records = [nodes[x] for x in positions], np.zeros(len(nodes) * PER_PLACE, SLIDE)
    outcomes = joined(*(each.outcomes for each in found))
    records["position"] = direction * np.repeat(positions, PER_PLACE)
    records["factor"], records["breadth"] = outcomes["factor"], outcomes["breadth"]
    records["loss"] = np.concatenate([each.losses for each in found])
    records["bare_loss"] = np.concatenate([each.bare_losses for each in found])
    arcs = np.concatenate([each.surfaces for each in found])
    to_model = np.array([direction, 1, 1, direction, 1, direction, direction])
    surfaces = np.column_stack([arcs, outcomes["entry"], outcomes["exit"]])
    records["surface"] = (surfaces * to_model).round(5)
    return records
