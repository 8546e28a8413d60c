"""The shape of the dike in each section that has models, to fit those to."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from assessment.effects.slides.fitting import Shape
from geo.dike import LINE_TYPES, Dike
from geo.profile_points import CRESTS_AND_TOES, POINTS, Outlines
from geo.profiles import cross_sections
from geo.terrain import Tile
from pipeline.stages.sections import Sections

_APART_M, _FEWEST, _MOST = 50.0, 3, 9  # the cross-sections of one section
_BODY = list(POINTS[POINTS.index("outer_toe") : POINTS.index("inner_toe") + 1])


@dataclass(frozen=True)
class SectionShape:
    usual: Shape  # the median
    # Per cross-section: `chainage`, `height`, and the widths `outer` and `inner` of its slopes.
    sizes: pd.DataFrame


def section_shapes(
    dikes: list[Dike], sections: Sections, tiles: list[Tile], rows: pd.Index | None = None
) -> dict[int, SectionShape]:
    """By the row of each section that has lines somewhere; by default, of those with models."""
    if rows is None:
        rows = sections.table.reindex(columns=["models"])["models"].dropna().index
    spans = sections.spans[sections.spans["section"].isin(rows)]
    shapes: dict[int, SectionShape] = {}
    for dike in dikes:
        places = _places(spans[spans["traject"] == dike.traject])
        if places.empty:
            continue
        offsets, levels = cross_sections(dike, places["chainage"].to_numpy(), tiles)
        has_lines = offsets[CRESTS_AND_TOES].notna().all(axis=1)
        shapes |= _shapes(places[has_lines], Outlines(offsets[has_lines], levels[has_lines]))
    return shapes


def _places(spans: pd.DataFrame) -> pd.DataFrame:
    """A `section` and a `chainage`, in the middle of each of the equal parts of its spans."""
    length = spans["to_m"] - spans["from_m"]
    count = (length / _APART_M).clip(_FEWEST, _MOST).astype(int)
    places = spans.assign(step=length / count).loc[spans.index.repeat(count)]
    chainage = places["from_m"] + (places.groupby(level=0).cumcount() + 0.5) * places["step"]
    return places[["section"]].assign(chainage=chainage.to_numpy()).reset_index(drop=True)


def _shapes(places: pd.DataFrame, outlines: Outlines) -> dict[int, SectionShape]:
    offsets, levels = outlines
    top = levels[["outer_crest", "inner_crest"]].max(axis=1)
    sizes = places.assign(
        height=top - levels["inner_toe"],
        outer=offsets["outer_crest"] - offsets["outer_toe"],
        inner=offsets["inner_toe"] - offsets["inner_crest"],
    )
    along, up = (table[_BODY].groupby(places["section"]).median().round(2) for table in outlines)
    shapes = {}
    usual = zip(along.to_dict("records"), up.to_numpy().tolist(), strict=True)
    for (section, own), (offset, level) in zip(sizes.groupby("section"), usual, strict=True):
        points = zip(offset.values(), level, strict=True)
        outline = tuple(sorted({x: z for x, z in points if np.isfinite(x + z)}.items()))
        lines = {name: offset[name] for name in LINE_TYPES}
        shapes[int(section)] = SectionShape(Shape(**lines, outline=outline), own)
    return shapes
