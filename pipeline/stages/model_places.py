"""Where a model has its dike: its crest and toes, and how its shape compares. No search needed."""

import json
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from assessment.effects.slides.fitting import STEP_M, Fit, Shape, fit_shape
from assessment.effects.slides.placing import INNER_TOE, is_other_shape, slope_widths
from assessment.effects.slides.scenarios import Scenario
from assessment.errors import ModelError
from assessment.sentences import Text
from assessment.stability.landmarks import find_landmarks
from assessment.stability.model import Line, Model, level
from assessment.stability.stresses import ground, water_level
from geo.dike import LINE_TYPES
from pipeline.inputs.geotechnics import MARK_ROLES
from pipeline.stages.shapes import SectionShape
from pipeline.support.messages import models as say
from pipeline.support.messages.places import span


@dataclass(frozen=True)
class Landscape:
    """A model, with the x at which its slide enters and leaves the ground."""

    model: Model
    entry: float
    leave: float

    @cached_property
    def surface(self) -> Line:
        left, _, right, _ = self.model[-1].bounds
        x = np.arange(np.ceil(left / STEP_M), np.floor(right / STEP_M) + 1) * STEP_M
        return np.c_[x, ground(self.model[-1], x.clip(left, right))]

    def landward(self, inward: bool) -> int:
        return 1 if (self.leave > self.entry) == inward else -1

    def fit(self, shape: Shape | None, stated: np.ndarray, inward: bool) -> Fit:
        """Without a shape, what is not `stated` is looked for on the surface alone."""
        slide, landward = (self.entry, self.leave), self.landward(inward)
        if shape:
            return fit_shape(self.surface, shape, slide, landward, stated)
        found = find_landmarks(self.model, *slide, landward)
        return Fit(np.where(np.isnan(stated), found, stated), np.nan)

    def height(self, marks: np.ndarray) -> float:
        """From the crest to the inner toe; NaN if that is not known."""
        crest = marks[1:3][np.isfinite(marks[1:3])]
        levels = level(self.surface, np.r_[crest, crest.mean(), marks[INNER_TOE]])
        return float(levels[:-1].max() - levels[-1])

    def check(self, marks: np.ndarray, inward: bool, stated: bool) -> None:
        wrong_way = ModelError(say.NOT_INWARD() if inward else say.NOT_OUTWARD())
        if (np.diff(self.landward(inward) * marks[np.isfinite(marks)]) < 0).any():
            raise wrong_way
        crest, toe = sliding = marks[2:] if inward else marks[1::-1]
        if np.isnan(sliding).any():
            roles = ", ".join(f"`{role}`" for role in np.array(MARK_ROLES)[np.isnan(marks)])
            raise ModelError(say.LANDMARKS_IN_DOUBT(roles=roles))
        left, _, right, _ = self.model[-1].bounds
        direction = np.sign(toe - crest)
        on_slope = direction * (self.leave - crest) > 0 and direction * (toe - self.entry) > 0
        if np.nanmin(marks) < left or np.nanmax(marks) > right or not on_slope:
            raise ModelError(say.LANDMARKS_OFF_SLIDE())
        # The water that counts stands higher outside than inside, except after a fall.
        behind, ahead = water_level(self.model[-1], np.array([crest - (toe - crest) * 2, toe]))
        if not stated and (behind - ahead < -0.5 if inward else behind - ahead > 1.0):
            raise wrong_way


def other_shape(
    section: str, mechanism: str, dike: SectionShape, scenarios: tuple[Scenario, ...]
) -> Text | None:
    """Both shapes in numbers, for the model that differs along most of the section; if one does."""
    side = "inner" if mechanism == "STBI" else "outer"
    heights, widths, chainage = (
        dike.sizes[n].to_numpy(float) for n in ("height", side, "chainage")
    )
    differ = [is_other_shape(heights, widths, np.array(side == "inner"), s) for s in scenarios]
    most = int(np.sum(differ, axis=1).argmax())
    there, scenario = differ[most], scenarios[most]
    if not there.any():
        return None
    height = heights[there & ~np.isnan(heights)]
    width = getattr(slope_widths(scenario), side)
    return say.OF_OTHER_SHAPE(
        mechanism=mechanism,
        section=section,
        span=span(chainage[there].min(), chainage[there].max()),
        dike=_in_numbers(np.median(height) if len(height) else np.nan, np.median(widths[there])),
        model=scenario.name,
        theirs=_in_numbers(scenario.height, width),
    )


def _in_numbers(height: float, width: float) -> Text:
    return say.WIDTH(width=width) if np.isnan(height) else say.SIZES(height=height, width=width)


def fit_drawing(shape: Shape, scenario: Scenario, inward: bool) -> str:
    """The dike in the x and z of the model, for a sheet. It hangs on the crest line that slides."""
    crest, at = (
        (shape.inner_crest, scenario.marks[2]) if inward else (shape.outer_crest, scenario.marks[1])
    )
    top = level(scenario.ground, at) + np.nan_to_num(shape.depth(crest))

    def x(offset: float) -> float:
        return round(float(at + scenario.landward * (offset - crest)), 2)

    depths = [(offset, shape.depth(offset)) for offset, _ in shape.outline]
    drawing = {
        "lines": [x(getattr(shape, name)) for name in LINE_TYPES],
        "ground": [
            [x(o), round(float(top - depth), 2)] for o, depth in depths if np.isfinite(depth)
        ],
    }
    return json.dumps(drawing, separators=(",", ":"))
