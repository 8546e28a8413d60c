"""Where a tree may stand: made-up trees across each calculated section, and the bands between."""

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd

from assessment.advice.planting import LOW_M, TALL_M, permit_bands, planting_verdicts
from assessment.cases import names
from assessment.method import Method
from geo.dike import LINE_TYPES, Dike, line_offsets
from geo.intervals import runs
from geo.reference_line import frame
from geo.zones import band_polygons, zones_at
from pipeline.inputs.project import Project
from pipeline.stages.cases import describe_cases
from pipeline.stages.sections import Sections

_STEP_M = 2.0  # across, and along
_SAME_PROFILE_M = 5.0  # within a stretch no line moves more than this
_SHORTEST_STRETCH_M = 40.0
_STRETCHES_AT_ONCE = 1500  # some 200,000 trees
_MEASURED = ["crest_level_m", "inner_slope", "outer_slope", "retaining_height_m"]
_SHOWN = ["traject", "mechanism", "section_id", "from_m", "to_m"]


def influence_layers(
    project: Project, dikes: list[Dike], cases: pd.DataFrame, method: Method, sections: Sections
) -> dict[str, pd.DataFrame]:
    """`influence_lines` and `influence_zones` of the calculated sections.

    `cases` are the real ones, which tell the usual profile of each section.
    """
    # Where a model was not used, its zones say `unknown`, or those of piping would stand alone.
    unused = method.sections.index[method.sections["model_unused"]]
    calculated = [*method.calculate.sections, *unused]
    spans = sections.spans[sections.spans["section"].isin(calculated)]
    parts = [_stretches(dike, spans[spans["traject"] == dike.traject]) for dike in dikes]
    stretches = pd.concat(parts, ignore_index=True)
    if stretches.empty:
        return {}
    near = cases.loc[cases["section"].isin(calculated) & cases["in_reach"], ["section", *_MEASURED]]
    stretches = stretches.join(near.groupby("section")[_MEASURED].median(), on="section")
    stretches = stretches.join(sections.table["section_id"], on="section")

    batches = stretches.groupby(stretches.index // _STRETCHES_AT_ONCE)
    trees = pd.concat([_assessed_trees(project, batch, method, sections) for _, batch in batches])
    trees = trees.sort_values("height_m", kind="stable", ignore_index=True)
    return {
        "influence_lines": _line_layer(stretches, trees),
        "influence_zones": _zone_layer(project, dikes, stretches, trees),
    }


def _stretches(dike: Dike, spans: pd.DataFrame) -> pd.DataFrame:
    """The parts of sections along which the toes hardly move, with the median line offsets."""
    station = np.arange(0, dike.line.station[-1], _STEP_M) if len(spans) else np.empty(0)
    chainage, *_ = frame(dike.line, station)
    offsets, _ = line_offsets(dike, station)
    rows = []
    for span in spans.itertuples():
        for first, stop in _even_parts(offsets, *chainage.searchsorted([span.from_m, span.to_m])):
            ends = [first, min(stop, len(station) - 1)]
            lines = np.median(offsets[first:stop], axis=0)
            place = span.section, span.mechanism, dike.traject
            rows.append((*place, *chainage[ends], *station[ends], *lines))
    columns = ["section", "mechanism", "traject", "from_m", "to_m", "station_from", "station_to"]
    return pd.DataFrame(rows, columns=[*columns, *LINE_TYPES])


def _even_parts(offsets: np.ndarray, start: int, end: int) -> Iterator[tuple[int, int]]:
    """The first row and the stop of each part in which all lines are known, and move little."""
    shortest = round(_SHORTEST_STRETCH_M / _STEP_M)
    known = np.isfinite(offsets[start:end]).all(axis=1)
    for first, stop in start + np.transpose(runs(known)):
        while stop - first > 1:
            ahead = offsets[first:stop]
            moved = (np.maximum.accumulate(ahead) - np.minimum.accumulate(ahead)).max(axis=1)
            count = min(max(moved.searchsorted(_SAME_PROFILE_M), shortest), len(ahead))
            yield first, first + count
            first += count


def _assessed_trees(
    project: Project, stretches: pd.DataFrame, method: Method, sections: Sections
) -> pd.DataFrame:
    places = _places(project, stretches)
    trees = pd.concat([places.assign(height_m=m) for m in (LOW_M, TALL_M)], ignore_index=True)
    # Whether it stands alone is left unknown, which takes the worse of the two.
    trees = trees.reindex(columns=trees.columns.union(names("locate", "measure"), sort=False))
    trees = trees.assign(object=trees.index, object_type="tree", object_id="")
    verdicts = planting_verdicts(describe_cases(project, trees, sections), method)
    return trees[["stretch", "offset_m", "height_m"]].join(verdicts)


def _places(project: Project, stretches: pd.DataFrame) -> pd.DataFrame:
    """A row for every step across each stretch, as far as its mechanism reaches."""
    settings = project.settings
    reach = np.where(stretches["mechanism"] == "STPH", settings.piping_reach_m, settings.reach_m)
    # Counted from the inner toe, where the verdict changes fastest.
    width = (stretches["inner_toe"] - stretches["outer_toe"]).to_numpy()
    outward = np.floor((width + reach) / _STEP_M).astype(int)
    count = outward + 1 + np.floor(reach / _STEP_M).astype(int)
    places = stretches[["section", "mechanism", "traject", *LINE_TYPES, *_MEASURED]]
    places = places.assign(reach=reach).loc[stretches.index.repeat(count)]
    step = places.groupby(level=0).cumcount() - outward.repeat(count)
    places = places.assign(offset_m=places["inner_toe"] + step * _STEP_M)
    places = places.reset_index(names="stretch")
    offset = places["offset_m"]
    past_toe = np.maximum(places["outer_toe"] - offset, offset - places["inner_toe"])
    return places.assign(
        offset_from=offset,
        offset_to=offset,
        zone=zones_at(offset.to_numpy(), places[list(LINE_TYPES)].to_numpy()),
        toe_distance_m=past_toe.clip(0),
    )


def _line_layer(stretches: pd.DataFrame, trees: pd.DataFrame) -> pd.DataFrame:
    lines = trees[trees["verdict"] != "not_applicable"].join(stretches[_SHOWN], on="stretch")
    lines = lines[[*_SHOWN, "offset_m", "height_m", "r", "verdict"]]
    return lines.round({"from_m": 1, "to_m": 1, "offset_m": 2, "r": 3}).reset_index(drop=True)


def _zone_layer(
    project: Project, dikes: list[Dike], stretches: pd.DataFrame, trees: pd.DataFrame
) -> gpd.GeoDataFrame:
    """The strictest permit comes last, so that it is drawn on top."""
    low, tall = trees[trees["height_m"] == LOW_M], trees[trees["height_m"] == TALL_M]
    places = low[["stretch", "offset_m"]].assign(low=low["verdict"], tall=tall["verdict"].array)
    bands = permit_bands(places).join(stretches, on="stretch")
    geometry = np.full(len(bands), None)
    for dike in dikes:
        on_dike = bands[bands["traject"] == dike.traject]
        geometry[on_dike.index] = band_polygons(
            dike,
            on_dike[["station_from", "station_to"]].to_numpy(),
            on_dike[["offset_from", "offset_to"]].to_numpy(),
            on_dike[list(LINE_TYPES)].to_numpy(),
        )
    zones = gpd.GeoDataFrame(
        bands[[*_SHOWN, "permit"]].round(1), geometry=geometry, crs=project.crs
    )
    return zones[~zones.is_empty].reset_index(drop=True)
