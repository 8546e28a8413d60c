"""Bringing the register of trees and buildings up to date with a scan or a surface raster."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geo.dike import WIDEST_M, Dike
from geo.locate import locate
from geo.matching import SAME_TREE_M, covering, pair_up, unregistered
from geo.terrain import Tile, ground_around, highest_around
from pipeline.inputs import Inputs
from pipeline.inputs.project import Project
from pipeline.readers.result import read_result
from pipeline.support.issues import Issues
from pipeline.support.messages import scanning as say
from pipeline.support.progress import Progress

if TYPE_CHECKING:
    from pipeline.scan.campaign import Scan

SCAN_PREFIX = "scan-"
_SIZES = ["height_m", "crown_diameter_m", "stem_diameter_m"]
_LOWEST_TREE_M = 3.0  # a lower surface shows no tree: it may be in bare leaf, or younger
_HIGHEST_TREE_M = 60.0
_WIDEST_MATCH_M = 6.0
_COVERAGE_EDGE_M = 5.0  # there a scan sees only a part of a crown
_COUNTED = {
    "seen": say.SEEN,
    "not_seen": say.NOT_SEEN,
    "not_covered": say.NOT_COVERED,
    "unregistered": say.UNREGISTERED,
}


def scan_corridor(
    project: Project,
    inputs: Inputs,
    folder: Path,
    scheduler: str | None,
    issues: Issues,
    progress: Progress,
    fresh: bool,
) -> "Scan":
    from pipeline.scan.campaign import scan  # it loads the compiler

    reach = max(project.settings.reach_m, project.settings.piping_reach_m) + WIDEST_M
    lines = [shapely.linestrings(line.vertices) for line in inputs.lines.values()]
    corridor = shapely.union_all(shapely.buffer(shapely.simplify(lines, 1), reach))
    scanned = scan(
        inputs.point_clouds,
        folder,
        crs=project.crs,
        scheduler=scheduler,
        within=corridor,
        progress=progress,
        fresh=fresh,
    )
    issues.rows += scanned.issues.rows
    return scanned


def with_scan(
    inputs: Inputs, scanned: "Scan", dikes: list[Dike], previous: Path | None, issues: Issues
) -> Inputs:
    """Matched objects keep their id and get new sizes. No registered object is dropped."""
    objects = inputs.objects.assign(scan_status=None, height_source=None, stem_diameter_source=None)
    for name in ("height", "stem_diameter"):
        objects.loc[objects[f"{name}_m"].notna(), f"{name}_source"] = "register"
    is_tree = objects["object_type"] == "tree"
    trees, new_trees = _update_trees(objects[is_tree].copy(), scanned.trees, issues)
    buildings, new_buildings = _update_buildings(objects[~is_tree].copy(), scanned.buildings)
    objects = pd.concat([trees, buildings])

    coverage = shapely.STRtree(scanned.coverage.buffer(-_COVERAGE_EDGE_M).to_numpy())
    covered = _within(objects.geometry.to_numpy(), coverage)
    objects["scan_status"] = objects["scan_status"].fillna(
        pd.Series(np.where(covered, "not_seen", "not_covered"), objects.index)
    )
    new = pd.concat([new_trees, new_buildings], ignore_index=True)
    new = new.assign(object_id=SCAN_PREFIX + new["object_id"], scan_status="unregistered")
    if len(new):
        new = new[(locate(dikes, new.geometry.to_numpy()).places["zone"] != "outside").to_numpy()]
    if previous:
        new = _with_earlier(new.reset_index(drop=True), objects, previous, coverage)
    new = _with_free_ids(new, objects)
    objects = pd.concat([objects, new], ignore_index=True).astype({"object_id": "str"})
    _report_scan(objects, issues)
    return replace(inputs, objects=objects)


def _with_free_ids(new: gpd.GeoDataFrame, registered: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """An id that is taken gets a "+", as often as needed."""
    keys, new = ["object_type", "object_id"], new.copy()
    while (taken := pd.concat([registered[keys], new[keys]]).duplicated().to_numpy()).any():
        new.loc[taken[len(registered) :], "object_id"] += "+"
    return new


def _report_scan(objects: pd.DataFrame, issues: Issues) -> None:
    not_seen = objects[objects["scan_status"] == "not_seen"]
    for kind, ids in not_seen.groupby("object_type")["object_id"]:
        issues.add_objects("warning", kind, ids, say.NOT_SHOWN())
    counts = objects["scan_status"].value_counts().sort_index()
    counted = [_COUNTED[status](count=count) for status, count in counts.items()]
    issues.add("info", say.SUMMARY(counts=counted))


def _within(geometries: np.ndarray, coverage: shapely.STRtree) -> np.ndarray:
    inside, _ = coverage.query(shapely.centroid(geometries), "intersects")
    return np.isin(np.arange(len(geometries)), inside)


def _match_trees(trees: gpd.GeoDataFrame, seen: gpd.GeoDataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Per registered tree the scanned one that it is, or -1; and whether that match is sure."""
    stems, tops = trees.geometry.to_numpy(), seen.geometry.to_numpy().copy()
    close = pair_up(stems, tops, SAME_TREE_M)
    sure = close >= 0
    # The top of a wide or leaning crown may be further from its stem.
    tops[close[sure]] = None
    radius = (seen["crown_diameter_m"] / 2).fillna(0).clip(0, _WIDEST_MATCH_M).to_numpy()
    far = pair_up(np.where(sure, np.array(None), stems), tops, radius)
    return np.where(sure, close, far), sure


def _update_trees(
    trees: gpd.GeoDataFrame, seen: gpd.GeoDataFrame, issues: Issues
) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """The registered trees, and the scanned ones that are none of them."""
    twin, sure = _match_trees(trees, seen)
    now = seen.reindex(twin).set_axis(trees.index)

    # A lower height could pass a tree, so it takes a sure match. A bush beside it is none.
    doubtful = (now["height_m"] < trees["height_m"] * np.where(sure, 0.5, 1)).to_numpy()
    issues.add_objects(
        "warning",
        "tree",
        trees.loc[doubtful & sure, "object_id"],
        say.MUCH_LOWER(),
    )
    fresh = (twin >= 0) & ~doubtful
    better = (now["stem_diameter_source"] == "measured") | trees["stem_diameter_m"].isna()
    for names, rows in (
        (["height_m"], fresh & now["height_m"].notna()),
        (["crown_diameter_m"], fresh & now["crown_diameter_m"].notna()),
        (["stem_diameter_m", "stem_diameter_source"], fresh & better),
    ):
        trees.loc[rows, names] = now.loc[rows, names]
    trees.loc[fresh & now["height_m"].notna(), "height_source"] = "scan"
    trees.loc[twin >= 0, "scan_status"] = "seen"
    new = seen[~np.isin(np.arange(len(seen)), twin)]
    return trees, new.assign(object_type="tree", height_source="scan")


def _update_buildings(
    buildings: gpd.GeoDataFrame, roofs: gpd.GeoDataFrame
) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """A registered footprint is kept, since it is better than a roof's outline."""
    footprints = buildings.geometry.to_numpy()
    roof = covering(footprints, roofs.geometry.to_numpy())
    buildings["height_m"] = roofs["height_m"].reindex(roof).to_numpy()
    buildings.loc[roof >= 0, "scan_status"] = "seen"
    parts, roof_of_part = unregistered(roofs.geometry.to_numpy(), footprints)
    new = roofs.iloc[roof_of_part].set_geometry(gpd.array.from_shapely(parts, roofs.crs))
    return buildings, new.assign(object_type="building")


def _with_earlier(
    new: gpd.GeoDataFrame, registered: gpd.GeoDataFrame, previous: Path, coverage: shapely.STRtree
) -> gpd.GeoDataFrame:
    """Unregistered objects keep their earlier id, and stay where this campaign is blind."""
    parts = []
    for name, layer in read_result(previous, "trees", "buildings").items():
        kind = name.removesuffix("s")
        current = new[new["object_type"] == kind].copy()
        earlier = layer[layer["object_id"].str.startswith(SCAN_PREFIX)].to_crs(new.crs)
        earlier = earlier.filter(
            ["object_id", "geometry", *_SIZES, "height_source", "stem_diameter_source"]
        )
        places = earlier.geometry.to_numpy()
        twin = pair_up(current.geometry.to_numpy(), places, SAME_TREE_M)
        current.loc[twin >= 0, "object_id"] = earlier["object_id"].to_numpy()[twin[twin >= 0]]
        listed = registered.geometry[registered["object_type"] == kind].to_numpy()
        # An earlier object goes if this scan can see its place, has found it, or it is registered.
        gone = _within(places, coverage) | np.isin(np.arange(len(earlier)), twin)
        gone |= pair_up(places, listed, SAME_TREE_M) >= 0
        parts += [current, earlier[~gone].assign(object_type=kind, scan_status="not_covered")]
    return pd.concat(parts, ignore_index=True)


def with_surface(inputs: Inputs, surface: list[Tile], terrain: list[Tile]) -> Inputs:
    """Tree heights from the surface raster minus the terrain, where no scan has measured them.

    A raster smooths a tree's top and may be years old, so it never lowers a registered height.
    """
    objects = inputs.objects.copy()
    if "height_source" not in objects:
        objects["height_source"] = np.where(objects["height_m"].notna(), "register", np.array(None))
    asked = (objects["object_type"] == "tree") & objects.geometry.notna()
    trees = objects[asked & (objects["height_source"] != "scan")]
    xy = shapely.get_coordinates(trees.geometry.to_numpy())
    height = pd.Series(highest_around(surface, xy) - ground_around(terrain, xy), trees.index)
    height = height[
        height.between(_LOWEST_TREE_M, _HIGHEST_TREE_M) & ~(trees["height_m"] >= height)
    ]
    objects.loc[height.index, "height_m"] = height.round(2)
    objects.loc[height.index, "height_source"] = "surface"
    return replace(inputs, objects=objects)
