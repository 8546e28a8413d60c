"""CAD drawings (DXF): one heap of entities, each on a named layer."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pyogrio
import shapely

LAYER = "Layer"


def read_entities(path: Path, layer: str | None, kind: str | None) -> gpd.GeoDataFrame:
    """Those on a layer, or all. Labels are left out; for objects, a closed line is an area."""
    # A tree is drawn as a symbol, whose insertion point is its stem.
    pyogrio.set_gdal_config_options({"DXF_INLINE_BLOCKS": kind != "tree"})
    try:
        rows = pyogrio.read_dataframe(path, layer="entities", force_2d=True, on_invalid="fix")
    finally:
        pyogrio.set_gdal_config_options({"DXF_INLINE_BLOCKS": None})
    is_label = rows["SubClasses"].fillna("").str.contains("AcDbM?Text|AcDbDimension|Leader")
    rows = rows[~is_label & (layer is None or rows[LAYER] == layer)]
    if kind:
        shapes = rows.geometry.to_numpy().copy()
        rings = shapely.is_closed(shapes) & (shapely.get_num_coordinates(shapes) > 3)
        shapes[rings] = [shapely.build_area(shapely.node(ring)) for ring in shapes[rings]]
        # An outline and its hatching are one object.
        _, first = np.unique(
            shapely.to_wkt(shapely.normalize(shapes), 3).astype(str), return_index=True
        )
        rows = rows.set_geometry(shapes).iloc[np.sort(first)]
    return rows[[LAYER, "EntityHandle", "geometry"]]
