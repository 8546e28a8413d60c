"""What objects do in the stability models of their section, between two bounds.

The steps are in `slides`: place each object, list how it may harm each model, ask for those
searches, take the bounds per model, and weigh the models. docs/stability.md gives the rules.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from assessment.effects import SITUATIONS, Gap
from assessment.effects.holes import CRAWL_SPACE_M, holes
from assessment.effects.slides.bounds import (
    Bounds,
    Reading,
    bounds,
    could_govern,
    read,
    with_inflow,
)
from assessment.effects.slides.harms import Harm, Site, building_harms, tree_harms
from assessment.effects.slides.placing import PLACED_BY
from assessment.effects.slides.reading import Cover, read_places, unbroken
from assessment.effects.slides.rows import find_rows
from assessment.effects.slides.scenarios import Scenario as Scenario
from assessment.effects.slides.sites import Sites, find_sites, inflow
from assessment.effects.slides.sources import Answers, Question
from assessment.effects.slides.weighing import weighed
from assessment.stability.requests import WIDE, Exact
from assessment.stability.widths import SLIDE_WIDTH_M

_OF_OBJECTS = [
    *("object", "traject", "object_type", "from_m", "to_m", "offset_from", "offset_to"),
    *("height_m", "crown_diameter_m", "footprint_m2", "foundation", "cellar_depth_m"),
]

Ask = Callable[[set[Question]], Answers]


@dataclass(frozen=True)
class StabilitySettings:
    building_load_kpa: float = 20.0
    deepest_cellar_m: float = 4.0
    slide_width_m: float = SLIDE_WIDTH_M  # 0 for plane slides only
    thorough: bool = False  # an exact search also of the harms that cannot govern


def stability_effects(
    cases: pd.DataFrame,
    neighbours: pd.DataFrame,
    scenarios: Mapping[int, tuple[Scenario, ...]],
    ask: Ask,
    settings: StabilitySettings,
    exact: Exact = False,
    margins: bool = True,
) -> list[pd.DataFrame]:
    """Tables of EFFECTS, for the cases whose `section` has scenarios.

    With `exact`, each object is searched at its very place and size. Otherwise it shares its
    searches, with or without `margins` for what those can miss.
    """
    needed = list(dict.fromkeys(["section", *_OF_OBJECTS, *PLACED_BY]))
    cases = cases.filter(needed)[cases["section"].isin(scenarios)]
    if cases.empty:
        return []
    sites = find_sites(cases, scenarios)
    rows = find_rows(cases, neighbours, settings.slide_width_m)
    site = Site(sites, rows, holes(cases, settings.deepest_cellar_m), margins)
    harms = [*tree_harms(site), *building_harms(site, settings.building_load_kpa)]
    covers = {situation: rows.possible(situation)[sites.case] for situation in SITUATIONS}

    wet = site.holes.cautious[sites.case] > sites.dry_depth
    always = {(model, WIDE) for model in sites.models} | set(_inflows(sites, wet)[0])

    def searched(wanted: list[Harm]) -> tuple[Answers, list[Reading]]:
        answers = ask(always.union(*(harm.source.questions for harm in wanted)))
        return answers, [read(harm, answers, covers) for harm in wanted]

    answers, readings = searched(harms)
    if exact:
        answers, readings = searched(_exactly(readings, covers, exact, settings.thorough))

    dry = _bounds(readings, covers)
    found = {name: _with_inflow(dry[name], site, answers, wet, name) for name in SITUATIONS}
    references = np.array([answers[model, WIDE]["factor"][0] for model in sites.models])
    return [weighed(sites, found, references[sites.model]).set_axis(cases.index)]


def _bounds(readings: list[Reading], covers: dict[str, Cover]) -> dict[str, Bounds]:
    """By situation."""
    return {name: bounds(readings, name, cover) for name, cover in covers.items()}


def _exactly(
    readings: list[Reading], covers: dict[str, Cover], exact: Exact, thorough: bool
) -> list[Harm]:
    """With exact searches, but not of a harm that is sure to be less than another of its object."""
    shared = _bounds(readings, covers)
    parts: list[Harm] = []
    for reading in readings:
        chosen = could_govern(reading, shared) | thorough
        parts += reading.harm.exact_at(chosen & (not reading.harm.mild_only), exact)
    return parts


def _inflows(sites: Sites, wet: np.ndarray) -> tuple[list[Question], np.ndarray]:
    """The questions of the `wet` places, and for each of those the number of its own."""
    numbers, own = np.unique(sites.scenario[wet], return_inverse=True)
    return [(sites.scenarios[n].id, inflow(sites.scenarios[n])) for n in numbers], own


def _with_inflow(
    dry: Bounds, site: Site, answers: Answers, wet: np.ndarray, situation: str
) -> Bounds:
    sites, own = site.sites, site.rows.own
    wet = wet & (~own.is_tree[sites.case] | (situation == "failed"))
    if not wet.any():
        return dry
    questions, asked = _inflows(sites, wet)
    slides = np.array([answers[question] for question in questions])[asked]
    raised = read_places(slides, unbroken(len(slides))).spread(wet, len(wet))
    by_cellar = np.isnan(own.cellar[sites.case]) & (sites.dry_depth >= CRAWL_SPACE_M)
    return with_inflow(dry, raised, Gap.PHREATIC_LINE | Gap.CELLAR_DEPTH * by_cellar)
