"""The result GeoPackage, with a default style for each map layer."""

from pathlib import Path

import pandas as pd
import pyogrio

from pipeline.support.files import GEOPACKAGE_DATE, new_geopackage

GEOMETRY_TYPES = {
    "trees": "Point",
    "buildings": "MultiPolygon",
    "zones": "MultiPolygon",
    "influence_zones": "MultiPolygon",
    "measures": "Point",
    "survey": "Point",
    "profiles": "LineString Z",
    "sections": "MultiLineString",
    "reference_lines": "LineString",
    "found_lines": "LineString",
    "changes": "Point",
    # Of a plan.
    "stretches": "LineString",
    "actions": "Point",
    "growth": "Point",
    "remaining": "Point",
}


def write_geopackage(path: Path, layers: dict[str, pd.DataFrame], styles: dict[str, str]) -> None:
    """Write a new file. Version 1.3, since QGIS 3.22 warns about anything later."""
    if styles:
        layers = layers | {"layer_styles": _style_table(styles)}
    with new_geopackage(path) as path:
        for name, table in layers.items():
            _write_layer(path, name, table)


def _write_layer(path: Path, name: str, table: pd.DataFrame) -> None:
    blank = [c for c in table if table[c].dtype == object and table[c].isna().all()]
    kind = GEOMETRY_TYPES.get(name)
    pyogrio.write_dataframe(
        table.assign(**{c: table[c].astype("string") for c in blank}).reset_index(drop=True),
        path,
        layer=name,
        driver="GPKG",
        geometry_type=kind,
        promote_to_multi=bool(kind and kind.startswith("Multi")),
        use_arrow=len(table) > 0,
        dataset_options={"VERSION": "1.3"},
    )


def _style_table(styles: dict[str, str]) -> pd.DataFrame:
    # QGIS finds a style only if all of these columns are there, with an empty schema.
    return pd.DataFrame(
        {
            "f_table_catalog": "",
            "f_table_schema": "",
            "f_table_name": list(styles),
            "f_geometry_column": "geom",
            "styleName": list(styles),
            "styleQML": list(styles.values()),
            "styleSLD": "",
            "useAsDefault": True,
            "description": "",
            "owner": "",
            "ui": "",
            "update_time": GEOPACKAGE_DATE,
        }
    )
