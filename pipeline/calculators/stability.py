"""The factors of safety of a D-Stability file, as `nwo stability` reports them."""

from dataclasses import dataclass, replace
from math import inf, isfinite
from pathlib import Path
from typing import Any

import numpy as np

from assessment.errors import AssessmentError
from assessment.stability.model import Model
from assessment.stability.search import Section, Slide, Space, evaluate, search, whole_section
from assessment.stability.situations import Influence, Situation, influence
from assessment.stability.stresses import ground, water_level
from pipeline.readers.stix import Calculation, read_stix
from pipeline.support.figures import new_figure
from pipeline.support.files import write_fresh

_LEAST_DEPTH_M = 1.0  # where the model sets no search area: shallower slides are no macro-failure
_LEAST_LENGTH_M = 2.0


@dataclass(frozen=True)
class Outcome:
    calculation: Calculation
    slide: Slide | None = None
    searched: bool = False
    influence: Influence | None = None
    error: str | None = None  # why the calculation failed, for the terminal

    def record(self) -> dict[str, Any]:
        given, slide, effect = self.calculation, self.slide, self.influence
        found = {
            "label": given.label,
            "method": given.method,
            "factor_of_safety": slide and slide.factor,
            "stored_factor_of_safety": given.stored_factor,
            "slip_surface": slide and _surface(slide),
            "searched": self.searched,
            "reason": self.error or given.reason,
        }
        if slide and (length := abs(slide.exit - slide.entry)) < _LEAST_LENGTH_M:
            found["remark"] = (
                f"This slide is only {length:.2f} m long, which is no failure of the dike. Give "
                "the model's search a least depth or length."
            )
        if effect:
            found["factor_without_object"] = effect.without.factor
            found["assess_further"] = effect.assess_further
            if isfinite(effect.width):
                found["slide_width_m"] = effect.width
        return found


def _surface(slide: Slide) -> dict[str, Any]:
    s = slide.surface
    found = {"centre": [s.x, s.z], "radius": s.z - s.tangent, "tangent_level": s.tangent}
    passive = {"passive_centre": s.passive} if s.passive else {}
    return {**found, **passive, "entry_x": slide.entry, "exit_x": slide.exit}


def search_space(given: Calculation) -> Space:
    """The model's own search area, or else the whole section on the side of its slip surface."""
    if given.space:
        return given.space
    space = whole_section(given.model, given.method == "UpliftVan", _LEAST_DEPTH_M)
    if given.surface is None:
        return space
    try:
        return replace(space, directions=(evaluate(Section(given.model), given.surface).direction,))
    except AssessmentError:  # a surface that cannot slide tells no side
        return space


def _calculate(
    given: Calculation, new_search: bool, situation: Situation | None, length: float
) -> Outcome:
    if given.reason:
        return Outcome(given)
    try:
        if situation:
            space = given.space if given.surface else search_space(given)
            effect = influence(given.model, space, situation, given.surface, length)
            return Outcome(given, effect.with_object, True, effect)
        if given.surface and not new_search:
            return Outcome(given, evaluate(Section(given.model), given.surface))
        slide = search(Section(given.model), search_space(given), given.surface)
        return Outcome(given, slide, True)
    except AssessmentError as error:
        return Outcome(given, error=str(error))


def calculate_stix(
    path: Path, new_search: bool = False, situation: Situation | None = None, length: float = inf
) -> list[Outcome]:
    """Every calculation in the file, from its input. One with no slip surface is searched.

    `length` is that of the object along the dike.
    """
    return [_calculate(given, new_search, situation, length) for given in read_stix(path)]


def _draw(axes: Any, model: Model, slide: Slide) -> None:
    stage, s = model[-1], slide.surface
    left, bottom, right, top = stage.bounds
    x = np.linspace(left, right, 3000)
    surface, water = ground(stage, x), water_level(stage, x)
    names = list(dict.fromkeys(layer.soil.name for layer in stage.layers))
    # A layer inside another is the smaller one, and is drawn last.
    for layer in sorted(stage.layers, key=lambda e: -np.ptp(e.outline, axis=0).prod()):
        axes.fill(*layer.outline.T, color=f"C{names.index(layer.soil.name)}", alpha=0.45, lw=0)
    axes.fill_between(x, surface, top + 1, color="white", lw=0)
    axes.fill_between(x, surface, water, where=water > surface, color="lightblue", lw=0)
    axes.plot(x, surface, color="black", lw=1)
    axes.plot(x, water, color="blue", lw=0.8, ls="--")
    for load in stage.loads:
        ends = np.array([load.start, load.end])
        axes.plot(ends, ground(stage, ends) + 0.2, color="darkgreen", lw=3)
    along = np.linspace(slide.entry, slide.exit, 300)
    axes.plot(along, s.levels(along), color="red", lw=2)
    margin = abs(slide.exit - slide.entry) / 2 + 10
    axes.set_xlim(max(left, along.min() - margin), min(right, along.max() + margin))
    axes.set(ylim=(max(bottom, s.tangent - 5), top + 2), aspect=1, xlabel="x (m)", ylabel="z (m)")


def plot_outcomes(outcomes: list[Outcome], target: Path) -> Path:
    """Draw each calculated section with its slip surface."""
    slides = [(outcome, outcome.slide) for outcome in outcomes if outcome.slide]
    figure = new_figure(figsize=(11, 4 * len(slides)), layout="constrained")
    for row, (outcome, slide) in enumerate(slides, 1):
        given, axes = outcome.calculation, figure.add_subplot(len(slides), 1, row)
        _draw(axes, (outcome.influence or given).model, slide)
        axes.set_title(f"{given.label}: {given.method}, F = {slide.factor:.3f}", parse_math=False)
    return write_fresh(target, figure.savefig)
