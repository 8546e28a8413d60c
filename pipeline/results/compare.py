"""What changed between two results, such as those before and after a survey campaign."""

from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from geo.matching import SAME_TREE_M, pair_up
from pipeline.readers.result import read_result
from pipeline.support.files import publish, scratch_folder
from pipeline.support.words import words
from pipeline.writers import legends
from pipeline.writers.geopackage import write_geopackage
from pipeline.writers.report import render
from pipeline.writers.styles import layer_style

# Smaller differences are within the error of a survey.
_MOVED_M, _TALLER_M, _LARGER = 1.5, 1.0, 1.1
_CLOUDS = "fingerprint:point_clouds"
_MADE_UP = r"^(?:scan-)?-?\d+\.\d_-?\d+\.\d|~[0-9a-f]{8}"


@dataclass(frozen=True)
class Comparison:
    changes: gpd.GeoDataFrame  # a row per object and change
    sections: pd.DataFrame  # those whose r or category changed
    files: list[Path]


def compare_results(old: Path, new: Path, out: Path) -> Comparison:
    """Write changes.gpkg and changes.html in `out`. Objects are matched by type and id."""
    (objects_old, sections_old, _), (objects_new, sections_new, info) = _read(old), _read(new)
    changes = _object_changes(
        _same_ids(objects_old.to_crs(objects_new.crs), objects_new), objects_new
    )
    sections = _section_changes(sections_old, sections_new)
    with scratch_folder(out) as scratch:
        style = {"changes": layer_style("changes", info["language"], (), ())}
        layers = {"changes": changes, "section_changes": sections}
        write_geopackage(scratch / "changes.gpkg", layers, style)
        _write_page(scratch / "changes.html", changes, sections, info["language"], old, new)
        files = [publish(scratch / name, out / name) for name in ("changes.gpkg", "changes.html")]
    return Comparison(changes, sections, files)


def _write_page(
    path: Path, changes: pd.DataFrame, sections: pd.DataFrame, language: str, old: Path, new: Path
) -> None:
    label = words(language)["values"]
    kinds = {name: getattr(key, language) for name, key in legends.CHANGES.items()}
    objects = pd.DataFrame(changes.drop(columns="geometry")).assign(
        change=changes["change"].map(kinds),
        object_type=changes["object_type"].map(label),
        still_assessed=changes["still_assessed"].map({True: label["true"], False: label["false"]}),
    )
    tables = {"objects": objects, "sections": sections}
    shown = {name: table.round(2).astype(object).fillna("") for name, table in tables.items()}
    counts = objects["change"].value_counts().reindex(kinds.values(), fill_value=0)
    render(path, "changes.html", language, old=old, new=new, counts=counts, tables=shown)


def _read(path: Path) -> tuple[gpd.GeoDataFrame, pd.DataFrame, pd.Series]:
    layers = read_result(path, "trees", "buildings", "sections", "run_info")
    info = layers["run_info"].set_index("key")["value"]
    # Without a scan, a column of that name would be the user's own.
    shared = ["object_id", "verdict", "geometry"] + ["scan_status"] * (_CLOUDS in info)
    parts = [
        layers[f"{kind}s"][shared].assign(object_type=kind, size=layers[f"{kind}s"][size])
        for kind, size in (("tree", "height_m"), ("building", "footprint_m2"))
    ]
    objects = pd.concat(parts, ignore_index=True)
    objects["unseen"] = objects.pop("scan_status") == "not_seen" if _CLOUDS in info else False
    return objects.set_geometry(objects.centroid), pd.DataFrame(layers["sections"]), info


def _same_ids(old: gpd.GeoDataFrame, new: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """`old`, with the new id of each object whose id is made from its position and has changed."""
    old = old.copy()
    for kind in ("tree", "building"):
        before, after = (side[side["object_type"] == kind] for side in (old, new))
        before, after = (
            a[~a["object_id"].isin(b["object_id"])] for a, b in ((before, after), (after, before))
        )
        twin = pair_up(before.geometry.to_numpy(), after.geometry.to_numpy(), SAME_TREE_M)
        ids = after["object_id"].iloc[twin[twin >= 0]].set_axis(before.index[twin >= 0])
        # Two ids from a register are two objects, such as a felled tree and its replacement.
        made_up = ids.str.contains(_MADE_UP) | old["object_id"][ids.index].str.contains(_MADE_UP)
        old.loc[ids.index[made_up], "object_id"] = ids[made_up]
    return old


def _object_changes(old: gpd.GeoDataFrame, new: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    keys = ["object_type", "object_id"]
    both = pd.DataFrame(old).merge(
        pd.DataFrame(new), "outer", keys, suffixes=("_old", "_new"), indicator="side"
    )
    before, after = (gpd.GeoSeries(both.pop(f"geometry_{age}")) for age in ("old", "new"))
    side, is_tree = both.pop("side"), both["object_type"] == "tree"
    scanned = both["object_id"].str.contains(_MADE_UP)  # the centre of a crown wanders
    limit = (both["size_old"] + _TALLER_M).where(is_tree, both["size_old"] * _LARGER)
    vanished = both["unseen_new"].eq(True) & both["unseen_old"].eq(False)
    both["still_assessed"] = side != "left_only"
    masks = {
        "new": side == "right_only",
        "removed": (side == "left_only") | vanished,
        "grown": both["size_new"] >= limit,
        "moved": before.distance(after) > np.where(scanned, SAME_TREE_M, _MOVED_M),
        "verdict": (side == "both") & (both["verdict_old"] != both["verdict_new"]),
    }
    rows = pd.concat([both[mask].assign(change=change) for change, mask in masks.items()])
    shown = [
        *keys,
        "change",
        "verdict_old",
        "verdict_new",
        "size_old",
        "size_new",
        "still_assessed",
    ]
    places = after.fillna(before)[rows.index].to_numpy()
    return gpd.GeoDataFrame(rows[shown].reset_index(drop=True), geometry=places, crs=new.crs)


def _section_changes(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    keys = ["traject", "mechanism", "section_id"]
    old, new = (table[[*keys, "r", "category_with"]] for table in (old, new))
    both = old.merge(new, "outer", keys, suffixes=("_old", "_new"))
    other_r = (both["r_new"].fillna(0) - both["r_old"].fillna(0)).abs() > 1e-6
    return both[other_r | (both["category_with_old"] != both["category_with_new"])]
