"""The result GeoPackage."""

import sqlite3
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from pipeline.writers.columns import writable
from pipeline.writers.styles import Style, qml

# Stated, since an empty layer cannot tell. In drawing order, top first.
GEOMETRY_TYPES = {
    "trees": "Point",
    "buildings": "MultiPolygon",
    "sections": "MultiLineString",
    "reference_lines": "LineString",
    "profiles": "LineString Z",
    "zones": "MultiPolygon",
}
# Equal input gives equal bytes, so the file holds no clock time.
_DATE = "2000-01-01T00:00:00.000Z"


def write_geopackage(layers: dict[str, pd.DataFrame], styles: dict[str, Style], path: Path) -> None:
    """Write a new GeoPackage 1.3, which older QGIS versions open without a warning."""
    earlier = pyogrio.get_gdal_config_option("OGR_CURRENT_DATE")
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": _DATE})
    try:
        for name, frame in layers.items():
            _write_layer(frame, name, path)
        if styles:
            _write_layer(_style_table(styles), "layer_styles", path)
        _check_complete(layers, path)
    except (DataLayerError, DataSourceError, sqlite3.Error) as error:
        raise OSError(f"{path.name}: {str(error)[-200:]}") from error
    finally:
        pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": earlier})


def _write_layer(frame: pd.DataFrame, name: str, path: Path) -> None:
    geometry = frame.geometry.name if isinstance(frame, gpd.GeoDataFrame) else None
    frame = frame.reset_index(drop=True)
    for column in frame.columns:
        if column != geometry:
            frame[column] = writable(frame[column])
    kind = GEOMETRY_TYPES.get(name) if geometry else None
    pyogrio.write_dataframe(
        frame,
        path,
        layer=name,
        driver="GPKG",
        geometry_type=kind,
        promote_to_multi=kind.startswith("Multi") if kind else None,
        use_arrow=True,
        dataset_options={"VERSION": "1.3"},
    )


def _style_table(styles: dict[str, Style]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "f_table_catalog": "",
            "f_table_schema": "",
            "f_table_name": name,
            "f_geometry_column": "geom",
            "styleName": name,
            "styleQML": qml(style),
            "styleSLD": "",
            "useAsDefault": True,
            "description": "",
            "owner": "",
            "ui": "",
            "update_time": pd.Timestamp(_DATE),
        }
        for name, style in styles.items()
    )


def _check_complete(layers: dict[str, pd.DataFrame], path: Path) -> None:
    """GDAL writes part of a layer while closing it, when a full disk raises no error."""
    with closing(sqlite3.connect(path)) as database:
        tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
        for name, frame in layers.items():
            (rows,) = database.execute(f'SELECT count(*) FROM "{name}"').fetchone()
            unindexed = isinstance(frame, gpd.GeoDataFrame) and f"rtree_{name}_geom" not in tables
            if rows != len(frame) or unindexed:
                raise OSError(f"{path.name}: layer {name} is incomplete")
