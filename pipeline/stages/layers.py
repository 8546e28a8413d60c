"""The tables of a run, shaped into the layers that docs/outputs.md describes."""

import os
import re
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from assessment.method import Assessed
from assessment.primary.sections import sections_with_objects
from assessment.primary.verdicts import object_verdicts, worst_cases
from assessment.sentences.primary import REMOVED
from assessment.terms import PASSED
from geo.dike import LINE_TYPES, Dike
from geo.sections import span_lines
from geo.zones import zone_polygons
from pipeline.inputs import Inputs
from pipeline.inputs.project import Project
from pipeline.stages.dikes import assessed_mechanisms, mechanism_table
from pipeline.stages.objects import Objects
from pipeline.stages.sections import Sections
from pipeline.support.issues import Issue, Issues
from pipeline.support.workers import Spread
from pipeline.writers.columns import with_user_columns

_VERDICT = ["verdict", "risk_class", "governing_mechanism", "mechanisms_not_assessed"]
_PLACE = ["traject", "chainage_m", "offset_m", "ground_level_m", "ground_level_source"]
_PROFILE = ["crest_level_m", "crest_width_m", "inner_slope", "outer_slope", "retaining_height_m"]
_DISTANCES = [f"distance_{name}_m" for name in LINE_TYPES]
_OF_KIND = {
    "tree": [
        "zone",
        "height_m",
        "stem_diameter_m",
        "crown_diameter_m",
        "nearest_tree_m",
        "solitary",
    ],
    "building": ["zones", "footprint_m2", "foundation", "cellar_depth_m"],
}
_HEIGHTS = ["max_height_m", "failing_height_m"]
# Only in a project with a scan or a surface raster.
_SCANNED = {
    "tree": ["scan_status", "height_source", "stem_diameter_source"],
    "building": ["scan_status", "height_m"],
}
_ALONG_PROFILE = {name: f"{name}_m" for name in ("start", *LINE_TYPES, "offset_from", "offset_to")}
_RESULTS = [
    "object_type",
    "object_id",
    "mechanism",
    "traject",
    "zone",
    "section_id",
    "p_ref",
    "category_ref",
    "event_tree",
    "r_simple",
    "basis",
    "risk_class",
    "verdict_simple",
    "cluster_id",
    "detailed_method",
    "r_detailed",
    "p_with",
    "category_with",
    "verdict",
    "reason",
]
_BOUNDS = ["r_low", "r_high", "passes_by", "waits_for"]
_SECTIONS = [
    "section_id",
    "mechanism",
    "traject",
    "from_m",
    "to_m",
    "p_ref",
    "category_ref",
    "objects",
    "objects_unknown",
    "r",
    "r_upper",
    "p_with",
    "category_with",
    "level",
    "omega",
    "a",
    "b",
    "N",
    "r_low",
    "objects_unbounded",
    "a_section",
    "covered_m",
    "factor_ref",
]


def result_rows(cases: pd.DataFrame) -> pd.DataFrame:
    """The worst case of each object and mechanism."""
    ranked = worst_cases(
        cases[["object", "mechanism", "p_ref", "r", "verdict"]], ["object", "mechanism"]
    )
    order = ranked["object"].sort_values(kind="stable").index
    results = cases.loc[order, [*_RESULTS, *_BOUNDS, "object", "r", "removed"]]
    reason = results["reason"].mask(results["removed"], REMOVED())
    return results.assign(reason=reason)


def object_layers(
    project: Project,
    inputs: Inputs,
    objects: Objects,
    cases: pd.DataFrame,
    results: pd.DataFrame,
    issues: Issues,
) -> dict[str, pd.DataFrame]:
    """`trees`, `buildings`, `results` and `profiles`."""
    table = objects.shown.join(object_verdicts(cases))
    table["mechanisms_not_assessed"] = _not_assessed(project, table["traject"])
    hanging = results.loc[results["hangs_on"].notna(), "object"]
    table["fragile"] = table["verdict"].isin(PASSED) & table.index.isin(hanging)
    table["is_protected"] = table["protected"]  # a register may have a column of that name
    override_columns = []
    if project.inputs.overrides:
        override_columns = ["override_verdict", "override_reason"]
        table = table.join(_object_overrides(results))
    table = table.round(dict.fromkeys(table.select_dtypes(float), 3))

    layers = {}
    for kind in _OF_KIND:
        rows = table[table["object_type"] == kind]
        shown = rows[[*_object_columns(kind, table), *override_columns]]
        layer = gpd.GeoDataFrame(shown, geometry=rows["geometry"].array, crs=project.crs)
        user_columns = inputs.object_columns.get(kind, pd.DataFrame())
        layers[f"{kind}s"] = with_user_columns(layer, user_columns, issues, f"{kind}s")
    layers["results"] = results[[*_RESULTS, "hangs_on", *override_columns, *_BOUNDS]].reset_index(
        drop=True
    )
    drawn = table[table["profile"].notna()]
    layers["profiles"] = gpd.GeoDataFrame(
        drawn[["object_type", "object_id", *_ALONG_PROFILE, "profile_source"]].rename(
            columns=_ALONG_PROFILE
        ),
        geometry=drawn["profile"].to_numpy(),
        crs=project.crs,
    )
    return layers


def _not_assessed(project: Project, trajects: pd.Series) -> pd.Series:
    """Per object the mechanisms that are left out on its traject; on any, if that is unknown."""
    left_out = mechanism_table(project).query("~assessed")
    per_traject = left_out.groupby("traject")["mechanism"].agg(",".join)
    listed = trajects.map(per_traject).astype("str").fillna("")
    return listed.mask(trajects.isna(), ",".join(left_out["mechanism"].unique()))


def _object_overrides(results: pd.DataFrame) -> pd.DataFrame:
    """Per object with an override: its worst verdict once those count, and their reasons."""
    final = results.assign(verdict=results["override_verdict"].fillna(results["verdict"]))
    worst = worst_cases(final, ["object"]).set_index("object")["verdict"]
    reasons = results.dropna(subset="override_verdict").groupby("object")["override_reason"]
    joined = reasons.unique().str.join(" | ").astype("str")
    return pd.DataFrame({"override_verdict": worst[joined.index], "override_reason": joined})


def _object_columns(kind: str, table: pd.DataFrame) -> list[str]:
    names = ["object_id", *_VERDICT, *_OF_KIND[kind], *_PLACE, *_PROFILE, "profile_filled"]
    names += _DISTANCES
    if "height_source" in table:
        names += [name for name in _SCANNED[kind] if name in table]
    return [*names, "fragile", "is_protected", *(_HEIGHTS if kind == "tree" else ())]


def dike_layers(
    project: Project, dikes: list[Dike], objects: Objects, spread: Spread
) -> dict[str, pd.DataFrame]:
    """`zones`, `reference_lines` and `trajects`."""
    places = objects.table.loc[objects.table["zone"] != "outside", ["traject", "station"]]
    stations = {name: rows.to_numpy() for name, rows in places.groupby("traject")["station"]}
    tasks = [(dike, stations.get(dike.traject, np.empty(0))) for dike in dikes]
    drawn = zip(dikes, spread(zone_polygons, tasks), strict=True)
    zones = [(dike.traject, *zone) for dike, polygons in drawn for zone in polygons]
    trajects = pd.DataFrame(
        {
            "traject": [t.id for t in project.trajects],
            "signal_norm": np.array([t.signal_norm for t in project.trajects], dtype=float),
            "lower_limit": np.array([t.lower_limit for t in project.trajects], dtype=float),
            "ipo_class": pd.array([t.ipo_class for t in project.trajects], dtype="str"),
            "load_event": [t.load_event for t in project.trajects],
            "length_m": [dike.line.length for dike in dikes],
        }
    )
    lines = [span_lines(d.line, np.zeros(1), np.array([d.line.length]))[0] for d in dikes]
    return {
        "zones": gpd.GeoDataFrame(zones, columns=["traject", "zone", "geometry"], crs=project.crs),
        "reference_lines": gpd.GeoDataFrame(trajects[["traject"]], geometry=lines, crs=project.crs),
        "trajects": trajects,
    }


def section_layer(
    project: Project, dikes: list[Dike], sections: Sections, assessed: Assessed
) -> gpd.GeoDataFrame:
    """`sections`, still without the user's columns."""
    asked = assessed_mechanisms(project)[["traject", "mechanism"]]
    keys = pd.MultiIndex.from_frame(sections.table[asked.columns])
    table = sections.table.assign(assessed=keys.isin(pd.MultiIndex.from_frame(asked)))
    table = table.join(
        sections_with_objects(table, sections.bounds, assessed.cases, assessed.outcomes)
    )

    geometry = np.full(len(table), None)
    for dike in dikes:
        spans = sections.spans[sections.spans["traject"] == dike.traject].sort_values("section")
        if len(spans):
            pieces = span_lines(dike.line, spans["from_m"].to_numpy(), spans["to_m"].to_numpy())
            shapely.multilinestrings(pieces, indices=spans["section"], out=geometry)
    parts = sections.spans["to_m"] - sections.spans["from_m"]
    covered = parts.groupby(sections.spans["section"]).sum()
    table["covered_m"] = covered.reindex(table.index).clip(upper=table["to_m"] - table["from_m"])
    table["a_section"] = table.get("sensitive_fraction", np.nan)
    table["factor_ref"] = table.get("safety_factor", np.nan)
    shown = table[_SECTIONS].round({"from_m": 3, "to_m": 3, "covered_m": 3})
    return gpd.GeoDataFrame(shown, geometry=geometry, crs=project.crs)


def issue_layer(issues: Issues, folder: Path) -> pd.DataFrame:
    table = pd.DataFrame(list(dict.fromkeys(issues.rows)), columns=Issue._fields, dtype="str")
    # Paths relative to the project's folder, so that a moved project gives the same result.
    table["message"] = table["message"].str.replace(
        rf"(^|\s){re.escape(f'{folder}{os.sep}')}", r"\1", regex=True
    )
    rank = pd.Index(["error", "warning", "info"]).get_indexer(table["severity"])
    return table.iloc[np.lexsort((table["object_id"].notna(), rank))].reset_index(drop=True)
