"""PDOK's map and aerial photograph. Only a browser or QGIS fetches them, and only when asked."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
from pyproj import Transformer


class Background(NamedTuple):
    address: str  # of a WMTS tile, in the tile matrix set of {crs}
    attribution: str


BACKGROUNDS = {
    "pdok_map": Background(
        "https://service.pdok.nl/kadaster/brt-achtergrondkaart/wmts/v2_0/grijs/"
        "{crs}/{z}/{x}/{y}.png",
        "© Kadaster, PDOK (CC BY 4.0)",
    ),
    "pdok_photo": Background(
        "https://service.pdok.nl/hwh/luchtfotorgb/wmts/v1_0/Actueel_orthoHR/{crs}/{z}/{x}/{y}.jpeg",
        "© Beeldmateriaal Nederland, PDOK (CC BY 4.0)",
    ),
}
RD = "EPSG:28992"
RD_TILES = {"west": -285401.92, "north": 903401.92, "side_m": 256 * 3440.64, "levels": 15}
_NETHERLANDS = {"x": (-7000, 300_000), "y": (289_000, 629_000)}  # where RD is valid


def in_the_netherlands(lines: gpd.GeoDataFrame) -> bool:
    middle = lines.total_bounds.reshape(2, 2).mean(axis=0)
    in_rd = Transformer.from_crs(lines.crs, RD, always_xy=True).transform(*middle)
    return all(
        low < at < high for at, (low, high) in zip(in_rd, _NETHERLANDS.values(), strict=True)
    )


def rd_polynomial(lines: gpd.GeoDataFrame, origin: np.ndarray) -> list[list[float]]:
    """For RD's x and y, the factors of 1, x, y, x², xy and y², with those in km from `origin`.

    It spares the report a projection library, and is within 0.5 m over 70 km of UTM.
    """
    west, south, east, north = lines.total_bounds + [-1000, -1000, 1000, 1000]
    grid = np.meshgrid(np.linspace(west, east, 7), np.linspace(south, north, 7))
    points = np.reshape(grid, (2, -1))
    in_rd = Transformer.from_crs(lines.crs, RD, always_xy=True).transform(*points)
    x, y = (points - origin[:, None]) / 1000
    terms = np.c_[np.ones_like(x), x, y, x * x, x * y, y * y]
    return np.linalg.lstsq(terms, np.transpose(in_rd))[0].T.round(7).tolist()
