"""One object in several rows: in downloads that overlap, or in parts as the 3DBAG has it."""

import numpy as np
import pandas as pd
import shapely

from pipeline.support.issues import Issues
from pipeline.support.messages import objects as say

_SAME_PLACE_M = 0.5  # a download in degrees comes back to RD a few decimetres off
_SIZES = ["height_m", "stem_diameter_m", "crown_diameter_m", "cellar_depth_m"]


def merge_repeats(objects: pd.DataFrame, kind: str, issues: Issues) -> pd.DataFrame:
    """A row per object, under the index of its first. `file` and `official` say where each is from.

    Rows are one object if they have one id and place and are from different files. A register's
    own id is enough within one file too, and for a building wherever its parts lie.
    """
    first = _first_row(objects, kind)
    rows = objects[first.duplicated(keep=False)]
    if rows.empty:
        return objects
    groups = rows.groupby(first)
    merged = groups.first()
    merged[_SIZES] = groups[_SIZES].max()
    merged["protected"] = groups["protected"].any()
    differ = groups[[*_SIZES, "foundation"]].nunique() > 1
    merged["foundation"] = merged["foundation"].mask(differ["foundation"])
    merged.loc[differ.any(axis=1), "fault"] = say.ROWS_DIFFER()
    if kind == "building":
        for label, parts in groups["geometry"]:
            merged.at[label, "geometry"], agree = _outline(parts.to_numpy())
            if not agree:
                merged.at[label, "fault"] = say.OUTLINES_DIFFER()
    issues.add("info", say.ROWS_MERGED(rows=len(rows), count=len(merged)))
    return pd.concat([objects.drop(rows.index), merged]).sort_index()


def _first_row(objects: pd.DataFrame, kind: str) -> pd.Series:
    """For each row, the label of the first row of its object."""
    first = objects.index.to_series()
    rows = objects[objects["geometry"].notna()]
    ids = rows["object_id"].fillna("")
    if kind == "building":
        official = rows["official"].eq(True)
        first.update(first[rows.index[official]].groupby(ids).transform("first"))
        rows, ids = rows[~official], ids[~official]
    shared = ids.duplicated(keep=False)
    rows, ids = rows[shared], ids[shared].to_numpy()
    file, official = rows["file"].to_numpy(), rows["official"].eq(True).to_numpy()
    if rows["file"].nunique() < 2 and not official.any():
        return first
    shapes = rows["geometry"].to_numpy()
    later, earlier = shapely.STRtree(shapes).query(shapes, "dwithin", _SAME_PLACE_M)
    apart = shapely.hausdorff_distance(shapes[later], shapes[earlier])
    same = (earlier < later) & (ids[earlier] == ids[later])
    same &= apart <= np.where(ids[later] == "", 0.01, _SAME_PLACE_M)
    same &= (file[earlier] != file[later]) | official[earlier] & official[later]
    leader = np.arange(len(rows))
    np.minimum.at(leader, later[same], earlier[same])
    while (leader != leader[leader]).any():
        leader = leader[leader]
    first.loc[rows.index] = rows.index[leader]
    return first


def _outline(parts: np.ndarray) -> tuple[shapely.Geometry, bool]:
    """All the ground that they cover; and whether they are repeats or parts, not rival versions."""
    same = shapely.hausdorff_distance(parts[:, None], parts) <= _SAME_PLACE_M
    parts = parts[~np.tril(same & (shapely.area(parts)[:, None] > 5), -1).any(axis=1)]
    whole = shapely.union_all(parts)
    return whole, bool(shapely.area(parts).sum() < 1.05 * whole.area)
