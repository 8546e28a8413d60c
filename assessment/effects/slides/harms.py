"""Each way in which an object may harm a model, and whether that is certain."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from assessment.effects import SITUATIONS, Gap
from assessment.effects.holes import CRAWL_SPACE_M, Holes
from assessment.effects.slides.rows import Rows
from assessment.effects.slides.sites import Sites
from assessment.effects.slides.sources import Models, PitLine, Source, TreeLines, searches
from assessment.stability.requests import Exact
from assessment.tree_load import PIT_DEPTH_M, PIT_WIDTH_M, root_plates

# In the mild bound, a row counts as trees of one of these heights, if all are at least that tall.
_ROW_HEIGHTS_M = (10.0, 15.0, 20.0, 25.0, 30.0)
_ALONE = np.array(False)
# Gives the source for some places: exact, or else shared.
SourceOf = Callable[[np.ndarray, Exact], Source]


@dataclass(frozen=True)
class Harm:
    situations: tuple[str, ...]
    where: np.ndarray  # the places that have it
    source_of: SourceOf
    certain: np.ndarray  # the share of a slide's width that counts in the mild bound; 0 if none
    gap: np.ndarray  # the fact that would make it certain
    mild_only: bool = False  # another harm of the same object is at least as great
    exact: Exact = False

    @cached_property
    def source(self) -> Source:
        return self.source_of(self.where, self.exact)

    def exact_at(self, chosen: np.ndarray, exact: Exact = True) -> Iterator["Harm"]:
        """In two parts: exact at the `chosen` ones of its places, and shared at the others."""
        for part, is_exact in ((chosen, True), (~chosen, False)):
            if part.any():
                own = {name: getattr(self, name)[part] for name in ("where", "certain", "gap")}
                yield replace(self, exact=is_exact and exact, **own)


@dataclass(frozen=True)
class Site:
    """Objects at their places in the models. `rows` and `holes` are by case."""

    sites: Sites
    rows: Rows
    holes: Holes
    margins: bool

    @cached_property
    def models(self) -> Models:
        return Models(self.sites.models, self.sites.model)

    def harm(
        self,
        situations: tuple[str, ...],
        has: np.ndarray,
        source_of: SourceOf,
        certain: np.ndarray,
        gap: np.ndarray | int,
        mild_only: bool = False,
    ) -> Iterator[Harm]:
        """`has` is by place; `certain` and `gap` are by case."""
        if len(where := np.flatnonzero(has & np.isfinite(self.sites.middle))):
            cases = self.sites.case[where]
            gaps = np.broadcast_to(gap, certain.shape)[cases]
            yield Harm(situations, where, source_of, certain[cases], gaps, mild_only)


def tree_harms(site: Site) -> Iterator[Harm]:
    own, other, models = site.rows.own, site.rows.other, site.models
    x, case = site.sites.middle, site.sites.case

    def searched(
        kind: str, size: np.ndarray, width: np.ndarray, where: np.ndarray, exact: Exact
    ) -> Source:
        stretch, extent = (x[where] - width / 2, x[where] + width / 2), site.sites.extent[:, where]
        return searches(models[where], kind, size, stretch, extent, exact, size > 0)

    def load(where: np.ndarray, exact: Exact) -> Source:
        height = own.tallest[case[where]]
        if exact:
            return searched("tree", height, root_plates(height), where, exact)
        return TreeLines(models[where], x[where], height, site.margins)

    def pit(where: np.ndarray, exact: Exact) -> Source:
        if exact:
            each = np.ones(len(where))
            return searched("hole", each * PIT_DEPTH_M, each * PIT_WIDTH_M, where, exact)
        return PitLine(models[where], x[where], site.margins)

    def lower(height: float) -> SourceOf:
        """It keeps its margins, since no exact search checks it."""
        return lambda where, _: TreeLines(
            models[where], x[where], np.full(len(where), height), margins=True
        )

    alone = site.rows.certain(_ALONE, root_plates(own.tallest))
    certain, stands = np.where(np.isnan(own.height), 0, alone), own.is_tree & (own.tallest > 0)
    yield from site.harm(("standing",), stands[case], load, certain, Gap.HEIGHT)
    for height in _ROW_HEIGHTS_M:
        share = site.rows.certain(other.height >= height, root_plates(np.array(height)))
        in_row = own.is_tree & (own.height >= height) & (share > alone + 1e-6)
        yield from site.harm(("standing",), in_row[case], lower(height), share, 0, mild_only=True)

    share = site.rows.certain(other.uproots, PIT_WIDTH_M) * (site.holes.mild > 0)
    yield from site.harm(("failed",), own.is_tree[case], pit, share, site.holes.gap)


def building_harms(site: Site, load_kpa: float) -> Iterator[Harm]:
    own, other, holes, sites = site.rows.own, site.rows.other, site.holes, site.sites
    case, built = sites.case, ~own.is_tree[sites.case]
    if not built.any():
        return

    def harm(
        kind: str, size: np.ndarray | float, has: np.ndarray, share: np.ndarray
    ) -> Iterator[Harm]:
        def source(where: np.ndarray, exact: Exact) -> Source:
            sizes, certain = np.broadcast_to(size, share.shape)[case[where]], share[case[where]] > 0
            stretch, extent = (sites.start[where], sites.end[where]), sites.extent[:, where]
            found = searches(site.models[where], kind, sizes, stretch, extent, exact, certain)
            return replace(found, margins=site.margins)

        if kind == "load":
            return site.harm(("standing",), built & has, source, share, Gap.FOUNDATION)
        return site.harm(SITUATIONS, built & has, source, share, holes.gap)

    share = site.rows.certain(other.shallow, 0.1) * own.shallow
    yield from harm("load", load_kpa, ~own.piles[case] & (load_kpa > 0), share)

    # In the dike's body a deeper hole can unload a slide, so there each whole metre counts too.
    known = np.maximum(holes.mild, CRAWL_SPACE_M)
    stepped = np.where(sites.in_body, holes.cautious[case], known[case])
    for depth in np.arange(1.0, np.floor(stepped[built].max()) + 1).tolist():
        share = site.rows.certain(other.cellar >= depth, 0.1) * (holes.mild >= depth)
        yield from harm("hole", depth, stepped >= depth, share)
    alone = site.rows.certain(_ALONE, 0.1)
    yield from harm("hole", holes.mild, holes.mild[case] % 1 > 0, alone)
    yield from harm("hole", holes.cautious, (holes.cautious > known)[case], 0 * alone)
