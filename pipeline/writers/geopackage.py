"""The result GeoPackage, with a default style for each map layer."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pyogrio

from geo.shading import PIXELS, Shading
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
    "verdict_stretches": "LineString",
    "kilometre_marks": "Point",
    "changes": "Point",
    # Of a plan.
    "stretches": "LineString",
    "actions": "Point",
    "growth": "Point",
    "remaining": "Point",
}


def write_geopackage(
    path: Path,
    layers: dict[str, pd.DataFrame],
    styles: dict[str, str],
    shading: Shading | None = None,
) -> None:
    """Write a new file. Version 1.3, since QGIS 3.22 warns about anything later."""
    if styles:
        layers = layers | {"layer_styles": _style_table(styles)}
    with new_geopackage(path) as path:
        for name, table in layers.items():
            _write_layer(path, name, table)
        if shading:
            try:
                with closing(sqlite3.connect(path)) as database, database:
                    _write_shading(database, shading)
            except sqlite3.OperationalError as error:  # such as a full disk
                raise OSError(str(error)) from error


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


def _write_shading(database: sqlite3.Connection, shading: Shading) -> None:
    """As the tiles of `shaded_terrain`. GDAL would go through the empty land between the bends."""
    name, west, north = "shaded_terrain", shading.west, shading.north
    (srs,) = database.execute("SELECT srs_id FROM gpkg_contents WHERE table_name = 'zones'")
    picture_m = shading.side_m / 2 ** (len(shading.levels) - 1)
    columns, rows = (1 + max(numbers) for numbers in zip(*shading.levels[-1], strict=True))
    covered = (west, north - rows * picture_m, west + columns * picture_m, north)
    whole = (west, north - shading.side_m, west + shading.side_m, north)
    database.execute(
        f"CREATE TABLE {name} (id INTEGER PRIMARY KEY AUTOINCREMENT, zoom_level INTEGER NOT NULL, "
        "tile_column INTEGER NOT NULL, tile_row INTEGER NOT NULL, tile_data BLOB NOT NULL, "
        "UNIQUE (zoom_level, tile_column, tile_row))"
    )
    database.execute(
        "INSERT INTO gpkg_contents VALUES (?, 'tiles', ?, '', ?, ?, ?, ?, ?, ?)",
        (name, name, GEOPACKAGE_DATE, *covered, *srs),
    )
    database.execute(
        "INSERT INTO gpkg_tile_matrix_set VALUES (?, ?, ?, ?, ?, ?)", (name, *srs, *whole)
    )
    for level, pictures in enumerate(shading.levels):
        across, cell_m = 2**level, shading.side_m / 2**level / PIXELS
        database.execute(
            "INSERT INTO gpkg_tile_matrix VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            (name, level, across, across, PIXELS, PIXELS, cell_m, cell_m),
        )
        database.executemany(
            f"INSERT INTO {name} VALUES (NULL, ?, ?, ?, ?)",
            [(level, *place, picture) for place, picture in pictures.items()],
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
