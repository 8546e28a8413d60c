"""Trees, pits and buildings in a section, each with a new search.

The calculation is two-dimensional: an object runs along the whole dike, which is on the safe side
for a single tree.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, product
from math import isfinite

import numpy as np

from assessment.errors import AssessmentError
from assessment.regional.tree_load import tree_load
from assessment.stability.model import Load, Model, Pit, Surface, wind_couple
from assessment.stability.search import Section, Slide, Space, evaluate, search, widened
from assessment.stability.stresses import ground, water_level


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
    load = tree_load(height_m, stem_diameter_m)
    plate, moment = load.root_plate_m, load.wind_force_kn_m * load.lever_m
    weight = Load(x - plate / 2, x + plate / 2, load.weight_kn_m / plate, load.spread_deg)
    # A gust is too short for the soil to drain, so it adds no strength; its suction is not counted.
    sets = tuple(
        (
            weight,
            *(
                replace(half, consolidation=float(half.magnitude < 0))
                for half in wind_couple(x, sign * moment, plate, load.spread_deg)
            ),
        )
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


def _lets_water_in(model: Model, hole: Pit) -> bool:
    """Whether the pit lies on the side of the highest open water, and reaches below that."""
    stage = model[-1]
    left, _, right, _ = stage.bounds
    x = np.linspace(left, right, 2001)
    top, water = ground(stage, x), water_level(stage, x)
    if not (water > top).any():
        return False
    outer = np.where(water > top, water, -np.inf).argmax()
    crest = x[top > top.max() - 0.25]
    reached = np.abs(x - hole.x) <= hole.width / 2
    reached &= x <= crest.max() if x[outer] < crest.min() else x >= crest.min()
    return bool((top[reached] - hole.depth < water[outer]).any())


def influence(
    model: Model, space: Space, situation: Situation, known: Surface | None = None
) -> Influence:
    """The governing slides with and without an object, from the same searches."""
    stage = model[-1]
    left, _, right, _ = stage.bounds
    if not left <= (middle := (situation.start + situation.end) / 2) <= right:
        raise AssessmentError(
            f"x = {middle:g} lies outside the model. Choose an x from {left:g} to {right:g}."
        )
    bare = Section(model)
    own = search(bare, space, known)
    space = replace(space, directions=(own.direction,))
    wide = widened(space, situation.start, situation.end, own)

    def lowest(section: Section, tried: Slide) -> Slide:
        slides = [search(section, each, tried.surface) for each in (space, wide)]
        return min(slides, key=lambda slide: slide.factor)

    # Each side tries the other's surface, so that luck in a search is no influence.
    without = search(bare, wide, own.surface)
    results = []
    for loads in situation.load_sets:
        changed = replace(stage, pits=stage.pits + situation.pits, loads=stage.loads + loads)
        section = Section((*model[:-1], changed))
        results.append((lowest(section, without), section.model))
    worst, changed_model = min(results, key=lambda result: result[0].factor)
    with suppress(AssessmentError):  # without the object, that surface need not slide
        without = min(without, evaluate(bare, worst.surface), key=lambda slide: slide.factor)
    reason = None
    if any(_lets_water_in(model, hole) for hole in situation.pits):
        reason = "The pit lets outer water into the dike; the phreatic line was not raised for it."
    return Influence(without, worst, changed_model, reason)
