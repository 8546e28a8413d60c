"""Buildings in CityJSON, as the 3DBAG gives them: a row per building, with its outline."""

import re
from collections.abc import Iterator
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pipeline.errors import InputError


def is_cityjson(text: str) -> bool:
    return '"CityObjects"' in text


def read_buildings(documents: list[dict[str, Any]], place: object) -> gpd.GeoDataFrame:
    """Of a whole file, of the lines of CityJSONSeq, or of an answer of the 3DBAG's API."""
    try:
        first = documents[0]
        header = first if "transform" in first else first.get("metadata", {})
        transform = header.get("transform", {"scale": [1] * 3, "translate": [0] * 3})
        system = str(header.get("metadata", {}).get("referenceSystem", ""))
        models = [*documents, *first.get("features", []), first.get("feature", {})]
        found = [row for model in models for row in _buildings(model, transform)]
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"{place}: is no valid CityJSON ({error!r}). Download it again."
        ) from error
    code = re.search(r"EPSG.*?([0-9]{4,5})$", system)
    return gpd.GeoDataFrame(
        pd.DataFrame([attributes for attributes, _ in found]),
        geometry=[outline for _, outline in found],
        crs=f"EPSG:{code[1]}" if code else None,
    )


def _buildings(
    model: dict[str, Any], transform: dict[str, list[float]]
) -> Iterator[tuple[dict[str, Any], shapely.Geometry]]:
    objects = model.get("CityObjects", {})
    vertices = np.array(model.get("vertices", []), float).reshape(-1, 3)
    xy = (vertices * transform["scale"] + transform["translate"])[:, :2]
    for id_, building in objects.items():
        if building["type"] != "Building":
            continue
        own = (
            [building]
            if building.get("geometry")
            else map(objects.get, building.get("children", []))
        )
        coarsest = [
            min(part["geometry"], key=lambda shape: float(shape.get("lod", 0)))
            for part in own
            if part and part.get("geometry")
        ]
        faces = [
            shapely.Polygon(xy[rings[0]], [xy[hole] for hole in rings[1:]])
            for shape in coarsest
            for rings in _faces(shape["boundaries"])
        ]
        seen_from_above = shapely.make_valid(faces, method="structure", keep_collapsed=False)
        attributes = {"identificatie": id_} | building.get("attributes", {})
        yield attributes, shapely.union_all(seen_from_above)


def _faces(boundaries: list[Any]) -> Iterator[list[list[int]]]:
    """The rings of each face, however deep solids and shells nest them."""
    if isinstance(boundaries[0][0], int):
        yield boundaries
    else:
        for inner in boundaries:
            yield from _faces(inner)
