"""Overtopping in a run: the sections that offer data for it, and the layer `load_lines`."""

from dataclasses import fields
from math import isclose

import numpy as np
import pandas as pd

from assessment.categories import allowed_by
from assessment.effects.overtopping import Discharges, Grass, Overtopping
from assessment.overtopping import Critical
from assessment.primary.rules import SMALLEST
from pipeline.inputs.project import Project

_STATED = [field.name for field in fields(Grass) if field.name != "probabilities"]
# A table that serves all mechanisms has levels and slopes for other reasons.
_MEANT_FOR_IT = [
    *("load_lines", "overtopping_table", "water_level_table", "decimation_height"),
    *("sod", "wave_height", "wave_period", "wave_growth"),
]
_DRAWN = (0.1, 1, 10, 100, 1000)  # l/s/m, of the lines that follow from the waves
_POINTS_DRAWN = 16
_DECADES_DRAWN = 2  # beyond the section's own probability


def sections_with_grass(sections: pd.DataFrame) -> pd.DataFrame:
    stated = sections.reindex(columns=_MEANT_FOR_IT).notna().any(axis=1)
    return sections[stated & (sections["mechanism"] == "GEKB")]


def overtopping_of(project: Project, sections: pd.DataFrame, bounds: np.ndarray) -> Overtopping:
    """Of the sections that have data and a result. `bounds` are those of their categories."""
    own = {name: Critical(q.mean, q.deviation) for name, q in project.overtopping if q}
    if "GEKB" not in sections["mechanism"].tolist():
        return Overtopping({}, Discharges(**own))
    usable = sections_with_grass(sections).dropna(subset="lower_limit")  # not on regional dikes
    allowed = allowed_by(usable.assign(section=usable.index), usable, bounds)
    usable = usable.assign(lowest=allowed.lowest, highest=allowed.highest).dropna(subset="highest")
    facts = usable.reindex(columns=_STATED).astype(object)
    grass = {}
    for row, stated in zip(usable.itertuples(), facts.to_dict("records"), strict=True):
        known = {name: value for name, value in stated.items() if not pd.isna(value)}
        known.setdefault("water_level_probability", row.lower_limit)
        # Iv has no lower end. What passes at its upper end meets the requirement all the way down.
        ends = {max(row.highest, SMALLEST), row.lowest} - {0}
        grass[row.Index] = Grass(tuple(sorted(ends)), **known)
    return Overtopping(grass, Discharges(**own))


def line_layer(overtopping: Overtopping, names: pd.DataFrame) -> pd.DataFrame:
    """The lines behind the cautious bound of each section, thinned to draw them."""
    parts = []
    for (row, grass), erosion in zip(
        overtopping.sections.items(), overtopping.erosions, strict=True
    ):
        drawn, rarest = erosion.drawn, min(grass.probabilities) / 10**_DECADES_DRAWN
        for litres, levels, probabilities in zip(
            drawn.discharges, drawn.levels, drawn.probabilities, strict=True
        ):
            if grass.load_lines or any(isclose(litres, d, rel_tol=1e-5) for d in _DRAWN):
                count = min(int((probabilities > rarest).sum()) + 1, len(np.unique(levels)))
                kept = np.linspace(0, count - 1, min(count, _POINTS_DRAWN)).round().astype(int)
                basis = "supplied" if grass.load_lines else "waves"
                points = zip(levels[kept], probabilities[kept], strict=True)
                parts += [(row, basis, drawn.crest, litres, *point) for point in points]
    columns = ["section", "basis", "reference_level_m", "discharge", "level_m", "probability"]
    lines = pd.DataFrame(parts, columns=columns).round({"reference_level_m": 3, "level_m": 3})
    keys = names.loc[lines.pop("section")].reset_index(drop=True)
    return keys.join(lines.round({"discharge": 6}))
