"""The residual width behind the slip circle of a D-Stability model."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from assessment.checks import positive
from assessment.errors import AssessmentError
from assessment.regional.residual_width import ResidualWidth, residual_width
from assessment.stability.baseline import baseline, furthest_slide
from assessment.stability.landmarks import find_landmarks
from assessment.stability.stresses import ground
from pipeline.errors import about
from pipeline.readers.stix import choose_calculation, read_stix


def residual_width_of(
    path: Path, label: str | None, required_factor: float | None, given: dict[str, Any]
) -> ResidualWidth:
    """`given` are arguments of `residual_width`; the model supplies the sizes that they lack."""
    with about(path):
        calculation = (found := read_stix(path))[choose_calculation(found, label)]
        base = baseline(calculation.model, calculation.space, calculation.surface)
        slide = base.own
        if required_factor is not None:
            slide = furthest_slide(base, float(positive("The required factor", required_factor)))
        # Counted in the direction of sliding, whichever side of the dike that is.
        marks = find_landmarks(calculation.model, base.own.entry, base.own.exit, slide.direction)
        _, far_crest, crest, toe = marks
        levels = ground(calculation.model[-1], np.nan_to_num([crest, toe, slide.entry]))
        primary = slide.direction * (crest - slide.entry)
        sizes = {
            "crest_width": abs(crest - far_crest),
            "height": levels[0] - levels[1] if np.isfinite(toe) else np.nan,
            "primary": primary,
            "entry_depth": max(levels[0] - levels[2], 0.01) if primary < 0 else 0.0,
        }
        sizes = {name: float(value) for name, value in sizes.items() if name not in given}
        if lacking := [f"--{name}".replace("_", "-") for name in sizes if np.isnan(sizes[name])]:
            raise AssessmentError(f"Its crest or toe is in doubt. Give {', '.join(lacking)}.")
        result = residual_width(**sizes, **given)

    notes = [f"The slide enters at x = {slide.entry:.2f}, with a factor of {slide.factor:.3f}."]
    if required_factor is None:
        notes.append("That is the critical circle. For the norm circle, give --required-factor.")
        if result.verdict == "sufficient":
            result = replace(result, verdict="assess_further")
    elif base.slide.factor >= required_factor:
        notes.append("No slide falls below the required factor, so no residual width is needed.")
    return replace(result, warnings=(*result.warnings, *notes))
