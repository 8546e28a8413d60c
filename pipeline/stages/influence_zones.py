"""Where a tree may stand: made-up trees across each calculated section, assessed like real ones."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from assessment.route import Method, what_if
from assessment.terms import PASSED
from geo.dike import LINE_TYPES, Dike, line_offsets
from geo.intervals import runs
from geo.reference_line import frame
from geo.zones import band_polygons, zones_at
from pipeline.inputs.project import Project
from pipeline.stages.cases import OF_OBJECT, describe_cases
from pipeline.stages.sections import Sections

HEIGHTS_M = (10.0, 20.0)
PERMITS = ("tree_20m", "tree_10m", "unknown", "no_tree")  # in the order of drawing
_STEP_M = 2.0  # across, and along
_SAME_PROFILE_M, _BLOCK_M = 5.0, 40.0
_STRETCHES_AT_ONCE = 1500  # some 200,000 trees
_MEASURED = ["crest_level_m", "inner_slope", "outer_slope", "retaining_height_m"]
_SHOWN = ["traject", "mechanism", "section_id", "from_m", "to_m"]


def influence_layers(
    project: Project, dikes: list[Dike], cases: pd.DataFrame, method: Method, placed: Sections
) -> dict[str, pd.DataFrame]:
    """`influence_lines` and `influence_zones` of these sections. `cases` are the real ones."""
    sections = method.calculate.sections
    spans = placed.spans[placed.spans["section"].isin(sections)]
    parts = [_stretches(dike, spans[spans["traject"] == dike.traject]) for dike in dikes]
    stretches = pd.concat(parts, ignore_index=True)
    if stretches.empty:
        return {}
    near = cases.loc[cases["section"].isin(sections) & cases["in_reach"], ["section", *_MEASURED]]
    stretches = stretches.join(near.groupby("section")[_MEASURED].median(), on="section")
    batches = stretches.groupby(stretches.index // _STRETCHES_AT_ONCE)
    trees = pd.concat([_assessed(project, batch, method, placed) for _, batch in batches])
    trees = trees.sort_values("height_m", kind="stable", ignore_index=True)

    affected = trees[trees["verdict"] != "not_applicable"]
    lines = affected[[*_SHOWN, "offset_m", "height_m", "r", "verdict"]]
    lines = lines.round({"from_m": 1, "to_m": 1, "offset_m": 2, "r": 3}).reset_index(drop=True)
    return {"influence_lines": lines, "influence_zones": _zones(project, dikes, stretches, trees)}


def _assessed(
    project: Project, stretches: pd.DataFrame, method: Method, placed: Sections
) -> pd.DataFrame:
    trees = describe_cases(project, _trees(project, stretches), placed)
    supplied = method.supplied
    found = what_if(trees, replace(method, supplied=supplied.iloc[:0], every_object=True))
    # A permit is for decades, so the calculation goes before a pass by the catalogue's estimate.
    verdict = found["verdict"].mask(found["calculated"] == "insufficient", "insufficient")
    # The worst category cannot drop, so there the method passes any r. That is no ground to plant.
    by_default = (trees["category_ref"] == "VIv") & (found["detailed_method"] == "calculated")
    verdict = verdict.mask(by_default & (found["r"] > 1), "assess_further")
    if len(supplied):  # these go before ours, by clusters that a made-up tree is not part of
        keys = ["object_type", "mechanism", "zone"]
        theirs = pd.MultiIndex.from_frame(trees[keys]).isin(
            pd.MultiIndex.from_frame(supplied[keys])
        )
        ours = (found["detailed_method"] == "calculated") & (verdict == "sufficient")
        verdict = verdict.mask(ours & theirs & trees["ipo_class"].isna(), "assess_further")
    trees = trees[[*_SHOWN, "stretch", "offset_m", "height_m"]]
    return trees.assign(verdict=verdict, r=found["r_calculated"].fillna(found["r"]))


def _stretches(dike: Dike, spans: pd.DataFrame) -> pd.DataFrame:
    """The parts of sections along which the toes hardly move, with the median line offsets."""
    station = np.arange(0, dike.line.station[-1], _STEP_M) if len(spans) else np.empty(0)
    chainage, offsets = frame(dike.line, station)[0], line_offsets(dike, station)[0]
    rows, block = [], round(_BLOCK_M / _STEP_M)
    for span in spans.itertuples():
        start, end = chainage.searchsorted([span.from_m, span.to_m])
        for first, stop in start + np.transpose(runs(np.isfinite(offsets[start:end]).all(axis=1))):
            while stop - first > 1:
                own = offsets[first:stop]
                spread = (np.maximum.accumulate(own) - np.minimum.accumulate(own)).max(axis=1)
                count = min(max(spread.searchsorted(_SAME_PROFILE_M), block), len(own))
                last = min(first + count, len(station) - 1)
                place = (span.section, span.mechanism, dike.traject, *chainage[[first, last]])
                rows.append((*place, *station[[first, last]], *np.median(own[:count], axis=0)))
                first += count
    names = ["section", "mechanism", "traject", "from_m", "to_m", "first", "last", *LINE_TYPES]
    return pd.DataFrame(rows, columns=names)


def _trees(project: Project, stretches: pd.DataFrame) -> pd.DataFrame:
    settings = project.settings
    reach = np.where(stretches["mechanism"] == "STPH", settings.piping_reach_m, settings.reach_m)
    # Counted from the inner toe, where the verdict changes fastest.
    width = (stretches["inner_toe"] - stretches["outer_toe"]).to_numpy()
    first, last = (np.floor(m / _STEP_M).astype(int) for m in (width + reach, reach))
    trees = stretches.assign(reach=reach).loc[stretches.index.repeat(first + last + 1)]
    step = trees.groupby(level=0).cumcount() - first.repeat(first + last + 1)
    trees = trees.assign(offset_m=trees["inner_toe"] + step * _STEP_M).reset_index(names="stretch")
    offset = trees["offset_m"]
    trees = trees.assign(
        offset_from=offset,
        offset_to=offset,
        zone=zones_at(offset.to_numpy(), trees[list(LINE_TYPES)].to_numpy()),
        toe_distance_m=np.maximum(trees["outer_toe"] - offset, offset - trees["inner_toe"]).clip(0),
    )
    trees = pd.concat([trees.assign(height_m=height) for height in HEIGHTS_M], ignore_index=True)
    # Whether it stands alone is left unknown, which takes the worse of the two.
    trees = trees.reindex(columns=trees.columns.union(OF_OBJECT, sort=False))
    return trees.assign(object=trees.index, object_type="tree", object_id="")


def _zones(
    project: Project, dikes: list[Dike], stretches: pd.DataFrame, trees: pd.DataFrame
) -> gpd.GeoDataFrame:
    low, tall = np.split(trees["verdict"].to_numpy(object), 2)
    fine = [np.isin(verdict, PASSED) for verdict in (low, tall)]
    permit = np.select([fine[0] & fine[1], fine[0], low == "insufficient"], [0, 1, 3], 2)
    # The ground between two made-up trees takes the worse of their verdicts.
    nodes = trees.iloc[: len(low)]
    stretch, offset = nodes["stretch"].to_numpy(), nodes["offset_m"].to_numpy()
    between = np.where(np.diff(stretch) == 0, np.maximum(permit[:-1], permit[1:]), -1)
    edges = np.flatnonzero(np.diff(between, prepend=-2, append=-2))
    first, last = edges[:-1][between[edges[:-1]] >= 0], edges[1:][between[edges[:-1]] >= 0]
    bands = stretches.loc[stretch[first]].reset_index(drop=True)
    bands = bands.assign(section_id=nodes["section_id"].to_numpy()[first], permit=between[first])
    sides, geometry = np.c_[offset[first], offset[last]], np.full(len(bands), None)
    for dike in dikes:
        own = (bands["traject"] == dike.traject).to_numpy()
        stations, lines = (bands.loc[own, n].to_numpy() for n in (["first", "last"], [*LINE_TYPES]))
        geometry[own] = band_polygons(dike, stations, sides[own], lines)
    shown = bands[[*_SHOWN, "permit"]].round(1)
    zones = gpd.GeoDataFrame(shown, geometry=geometry, crs=project.crs)
    zones = zones[~zones.is_empty].sort_values("permit", kind="stable", ignore_index=True)
    return zones.assign(permit=np.array(PERMITS, dtype=object)[zones["permit"]])
