"""Trees, pits and buildings in a section, each with a new search."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain, product
from math import inf, isfinite

import numpy as np

from assessment.errors import AssessmentError
from assessment.stability.baseline import Baseline, baseline, slide_of
from assessment.stability.inflow import WATER_ENTERS, inlet_depths, lets_water_in
from assessment.stability.model import Load, Model, Pit, Surface, wind_couple
from assessment.stability.search import Section, evaluate
from assessment.stability.space import Range, Slide, Space
from assessment.stability.weakest import ANEW, weakest
from assessment.stability.widths import finite_factor, slide_width
from assessment.tree_load import tree_load

_tree_load = lru_cache(tree_load)  # a line asks for the same tree at every node


@dataclass(frozen=True)
class Situation:
    """What an object does to the last stage. Of several sets of loads, the worst one counts."""

    start: float
    end: float
    pits: tuple[Pit, ...] = ()
    load_sets: tuple[tuple[Load, ...], ...] = ((),)


@dataclass(frozen=True)
class Influence:
    without: Slide
    with_object: Slide
    model: Model  # with the object
    assess_further: str | None  # why this calculation alone cannot pass the object
    width: float = inf  # of the slide along the dike. `with_object` has the factor of that width

    @property
    def change(self) -> float:
        """ΔF. An object is never credited with an improvement."""
        return min(self.with_object.factor - self.without.factor, 0.0)


def pit(x: float, width: float = 4.0, depth: float = 1.0) -> Situation:
    """An uprooting pit, or the hole that a building leaves, with its middle at x."""
    if not (isfinite(x + width + depth) and width >= 0.01 and depth >= 0):
        raise AssessmentError(
            f"A pit at x = {x:g} of {width:g} by {depth:g} m is impossible. Give a positive "
            "width and a depth of 0 or more."
        )
    return Situation(x - width / 2, x + width / 2, (Pit(x, width, depth),) if depth else ())


def tree(x: float, height_m: float, stem_diameter_m: float | None = None) -> Situation:
    """A standing tree: its weight, and the wind from either side."""
    load = _tree_load(height_m, stem_diameter_m)
    plate, moment = load.root_plate_m, load.wind_force_kn_m * load.lever_m
    weight = Load(x - plate / 2, x + plate / 2, load.weight_kn_m / plate, load.spread_deg)
    sets = tuple(
        (weight, *wind_couple(x, sign * moment, plate, load.spread_deg, gust=True))
        for sign in (1, -1)
    )
    return Situation(weight.start, weight.end, load_sets=sets)


def building(start: float, end: float, pressure_kpa: float) -> Situation:
    """A building on a shallow foundation. Its weight is not credited with consolidation."""
    if not (end > start and pressure_kpa >= 0):
        raise AssessmentError("A building needs a positive width and a pressure of 0 or more.")
    return Situation(start, end, load_sets=((Load(start, end, pressure_kpa, consolidation=0.0),),))


def together(situations: list[Situation]) -> Situation:
    return Situation(
        min(each.start for each in situations),
        max(each.end for each in situations),
        tuple(hole for each in situations for hole in each.pits),
        tuple(tuple(chain(*sets)) for sets in product(*(each.load_sets for each in situations))),
    )


def placed(base: Baseline, situation: Situation) -> tuple[list[Section], Range]:
    """The section with the object, once for each of its sets of loads, and where it stands."""
    pits, direction = situation.pits, base.own.direction
    changed = [base.section.changed(pits, loads, direction) for loads in situation.load_sets]
    return changed, (situation.start, situation.end)


def influence(
    model: Model,
    space: Space | None,
    situation: Situation,
    known: Surface | None = None,
    length: float = inf,
) -> Influence:
    """The governing slides with and without an object of that length along the dike [m]."""
    if not length > 0:
        raise AssessmentError(f"A length of {length:g} m is impossible. Give one above 0.")
    left, _, right, _ = model[-1].bounds
    if not left <= (middle := (situation.start + situation.end) / 2) <= right:
        raise AssessmentError(
            f"x = {middle:g} lies outside the model. Choose an x from {left:g} to {right:g}."
        )
    base = baseline(model, space, known)
    changed, stretch = placed(base, situation)
    found = weakest(base, changed, stretch, ANEW)
    widths = slide_width(length, found.outcomes["breadth"])
    shares = length / widths if isfinite(length) else 1.0
    finite = finite_factor(found.outcomes["factor"], base.slide.factor, shares)
    worst = finite.argmin()
    if not isfinite(finite[worst]):
        raise AssessmentError("With the object, no surface can slide as a whole.")
    section = changed[found.sections[worst]]
    slide = slide_of(section, found.surfaces[worst], base.own, base.limits)
    slide = replace(slide, factor=float(finite[worst]))
    without = base.slide
    with suppress(AssessmentError):  # without the object, that surface need not slide
        again = evaluate(base.section, slide.surface)
        without = min(without, again, key=lambda slide: slide.factor)
    holes = [(p.x - p.width / 2, p.x + p.width / 2, p.depth) for p in situation.pits]
    wet = holes and lets_water_in(inlet_depths(model), *np.transpose(holes)).any()
    reason = WATER_ENTERS if wet else None
    return Influence(without, slide, section.model, reason, float(widths[worst]))
