"""The tables of a run, shaped into the layers that docs/outputs.md describes."""

import os
import re
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from assessment.categories import category
from assessment.primary.detailed import Detailed
from assessment.primary.governing import object_verdicts, section_influence, worst_cases
from assessment.terms import NO_CATEGORY, PASSED
from geo.dike import LINE_TYPES, Dike
from geo.sections import span_lines
from geo.zones import zone_polygons
from pipeline.inputs import Inputs
from pipeline.inputs.project import Project
from pipeline.stages.dikes import mechanism_table
from pipeline.stages.objects import Objects
from pipeline.stages.sections import Sections
from pipeline.support.issues import Issue, Issues
from pipeline.support.workers import Spread
from pipeline.writers.columns import with_user_columns

_VERDICT = ["verdict", "risk_class", "governing_mechanism", "mechanisms_not_assessed"]
_PLACE = ["traject", "chainage_m", "offset_m", "ground_level_m", "ground_level_source"]
_PROFILE = ["crest_level_m", "crest_width_m", "inner_slope", "outer_slope", "retaining_height_m"]
_DISTANCES = [f"distance_{name}_m" for name in LINE_TYPES]
_OWN = {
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
]


def result_rows(cases: pd.DataFrame) -> pd.DataFrame:
    """The worst case of each object and mechanism."""
    ranked = worst_cases(
        cases[["object", "mechanism", "p_ref", "r", "verdict"]], ["object", "mechanism"]
    )
    order = ranked["object"].sort_values(kind="stable").index
    results = cases.loc[order, [*_RESULTS, "object", "r", "removed"]]
    reason = results["reason"].mask(results["removed"], "Taken as removed, in this trial.")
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
    left_out = mechanism_table(project).query("~assessed")
    per_traject = left_out.groupby("traject")["mechanism"].agg(",".join)
    table = objects.table.join(object_verdicts(cases))
    table["mechanisms_not_assessed"] = table["traject"].map(per_traject).astype("str").fillna("")
    table.loc[table["traject"].isna(), "mechanisms_not_assessed"] = ",".join(
        left_out["mechanism"].unique()
    )
    fragile = results["hangs_on"].notna().groupby(results["object"]).any()
    table["fragile"] = table["verdict"].isin(PASSED) & fragile.reindex(
        table.index, fill_value=False
    )
    own_verdicts = ["override_verdict", "override_reason"] * bool(project.inputs.overrides)
    if own_verdicts:
        final = results.assign(verdict=results["override_verdict"].fillna(results["verdict"]))
        worst = worst_cases(final, ["object"]).set_index("object")["verdict"]
        overruled = results.dropna(subset="override_verdict").groupby("object")["override_reason"]
        table["override_reason"] = overruled.unique().str.join(" | ").astype("str")
        table["override_verdict"] = worst.where(table["override_reason"].notna()).astype("str")
    table = table.round(dict.fromkeys(table.select_dtypes(float), 3))

    layers = {}
    for kind, own in _OWN.items():
        names = ["object_id", *_VERDICT, *own, *_PLACE, *_PROFILE, "profile_filled", *_DISTANCES]
        names += [name for name in _SCANNED[kind] if name in table] * ("height_source" in table)
        rows = table[table["object_type"] == kind]
        layer = gpd.GeoDataFrame(
            rows[[*names, "fragile", *own_verdicts]],
            geometry=rows["geometry"].array,
            crs=project.crs,
        )
        theirs = inputs.object_columns.get(kind, pd.DataFrame())
        layers[f"{kind}s"] = with_user_columns(layer, theirs, issues, f"{kind}s")
    layers["results"] = results[[*_RESULTS, "hangs_on", *own_verdicts]].reset_index(drop=True)
    drawn = table[table["profile"].notna()]
    layers["profiles"] = gpd.GeoDataFrame(
        drawn[["object_type", "object_id", *_ALONG_PROFILE]].rename(columns=_ALONG_PROFILE),
        geometry=drawn["profile"].to_numpy(),
        crs=project.crs,
    )
    return layers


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
    project: Project, dikes: list[Dike], sections: Sections, detailed: Detailed
) -> gpd.GeoDataFrame:
    """`sections`, still without the user's columns."""
    table = sections.table.join(
        section_influence(detailed.cases, detailed.outcomes, len(sections.table))
    )
    assessed = mechanism_table(project).query("assessed")[["traject", "mechanism"]]
    unseen = ~pd.MultiIndex.from_frame(table[assessed.columns]).isin(
        pd.MultiIndex.from_frame(assessed)
    )
    table.loc[unseen, ["r", "r_upper"]] = np.nan
    table["p_with"] = np.minimum(table["r"] * table["p_ref"], 1.0)
    table["category_with"] = category(table["p_with"], sections.bounds[:-1])
    # Without a probability, a section keeps its category if all its objects have passed.
    cases = detailed.cases
    not_passed = cases.loc[~cases["verdict"].isin(PASSED), "section"]
    kept = table["p_ref"].isna() & ~table.index.isin(not_passed) & ~unseen
    table["category_with"] = table["category_with"].mask(kept, table["category_ref"])
    table.loc[table["objects_unknown"] > 0, "category_with"] = NO_CATEGORY

    geometry = np.full(len(table), None)
    for dike in dikes:
        spans = sections.spans[sections.spans["traject"] == dike.traject].sort_values("section")
        if len(spans):
            pieces = span_lines(dike.line, spans["from_m"].to_numpy(), spans["to_m"].to_numpy())
            shapely.multilinestrings(pieces, indices=spans["section"], out=geometry)
    shown = table[_SECTIONS].round({"from_m": 3, "to_m": 3})
    return gpd.GeoDataFrame(shown, geometry=geometry, crs=project.crs)


def issue_layer(issues: Issues, folder: Path) -> pd.DataFrame:
    table = pd.DataFrame(list(dict.fromkeys(issues.rows)), columns=Issue._fields, dtype="str")
    # Paths relative to the project's folder, so that a moved project gives the same result.
    table["message"] = table["message"].str.replace(
        rf"(^|\s){re.escape(f'{folder}{os.sep}')}", r"\1", regex=True
    )
    rank = pd.Index(["error", "warning", "info"]).get_indexer(table["severity"])
    return table.iloc[np.lexsort((table["object_id"].notna(), rank))].reset_index(drop=True)
