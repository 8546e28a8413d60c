"""What the report's map draws. Its coordinates are the project's, from the dike's south-west."""

import base64
from typing import Any

import numpy as np
import pandas as pd
import shapely

from assessment.terms import PASSED
from geo.shading import Shading
from pipeline.writers import legends, zoom
from pipeline.writers.backgrounds import (
    BACKGROUNDS,
    RD,
    RD_TILES,
    in_the_netherlands,
    rd_polynomial,
)

_MOST_SHADING_BYTES = 2_900_000  # as text in the page


def map_tables(
    layers: dict[str, pd.DataFrame], objects: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The `x` and `y` of each object, the shapes, and their points."""
    origin = _origin(layers)
    xy = shapely.bounds(shapely.centroid(objects["geometry"].to_numpy()))[:, :2] - origin
    return pd.DataFrame(xy.round(1), columns=["x", "y"]), *_shapes(layers, objects, origin)


def map_settings(layers: dict[str, pd.DataFrame], shading: Shading | None) -> dict[str, Any]:
    origin, lines = _origin(layers), layers["reference_lines"]
    settings = {
        "objects_up_to_scale": zoom.OBJECTS_UP_TO_SCALE,
        "stretches": zoom.STRETCHES._asdict(),
        "marks": zoom.MARKS._asdict(),
        "named_mechanism": zoom.named_mechanism(layers["sections"]),
        "passed": PASSED,
        "unknown_zone": legends.UNKNOWN_ZONE._asdict(),
        "name_colour": legends.SECTION_NAME,
        "shading": shading and _shading(shading, origin),
        "backgrounds": {},
    }
    if in_the_netherlands(lines):
        settings |= {"rd_tiles": RD_TILES, "to_rd": rd_polynomial(lines, origin)}
        settings["backgrounds"] = {
            name: {"address": address.replace("{crs}", RD), "attribution": attribution}
            for name, (address, attribution) in BACKGROUNDS.items()
        }
    return settings


def _origin(layers: dict[str, pd.DataFrame]) -> np.ndarray:
    return layers["reference_lines"].total_bounds[:2].round()


def _shading(shading: Shading, origin: np.ndarray) -> dict[str, Any]:
    """With as many levels as the page has room for."""
    levels = [
        {f"{column} {row}": base64.b64encode(jpeg).decode() for (column, row), jpeg in own.items()}
        for own in shading.levels
    ]
    sizes = np.cumsum([sum(map(len, level.values())) for level in levels])
    kept = levels[: np.searchsorted(sizes, _MOST_SHADING_BYTES)]
    west, north = [shading.west, shading.north] - origin
    return {
        "west": west,
        "north": north,
        "side_m": shading.side_m,
        "levels": len(kept),
        "pictures": kept,
    }


def _shapes(
    layers: dict[str, pd.DataFrame], objects: pd.DataFrame, origin: np.ndarray
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row per ring or line on the map, and the steps from point to point, in dm."""
    houses = objects[objects["object_type"] == "building"]
    sections = layers["sections"]
    sources = [
        ("building", houses.assign(value=houses.index.astype(str))),
        ("sections", sections.assign(value=sections["mechanism"] + " " + sections["section_id"])),
    ]
    sources += [
        (name, layers[name].assign(value=layers[name][column]))
        for name, column in (
            ("zones", "zone"),
            ("influence_zones", "permit"),
            ("reference_lines", "traject"),
        )
        if name in layers
    ]
    drawn = pd.concat(
        [pd.DataFrame(rows[["value", "geometry"]]).assign(layer=n) for n, rows in sources]
    )
    geometry = shapely.simplify(drawn["geometry"].to_numpy(), 0.1, preserve_topology=False)
    areas = shapely.get_dimensions(geometry) == 2
    geometry[areas] = shapely.boundary(geometry[areas])
    rings, shape = shapely.get_parts(geometry, return_index=True)
    points = np.round(10 * (shapely.get_coordinates(rings) - origin)).astype(int)
    table = drawn.iloc[shape][["layer", "value"]].assign(
        shape=shape, points=shapely.get_num_coordinates(rings)
    )
    return table, pd.DataFrame(np.diff(points, axis=0, prepend=0), columns=["x", "y"])
