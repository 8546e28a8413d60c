"""A made-up airborne scan of the example, classified like AHN."""

from pathlib import Path

import geopandas as gpd
import laspy
import numpy as np
import shapely
from pyproj import CRS as Crs

from geo.terrain import ground_around, open_tiles, sample
from pipeline.example.dike import CRS
from pipeline.support.progress import Progress

_PER_M2 = 6
_OTHER, _GROUND, _BUILDING = 1, 2, 6
_EAVES_M = 5.5


def write_clouds(
    terrain: Path,
    trees: gpd.GeoDataFrame,
    houses: gpd.GeoDataFrame,
    folder: Path,
    rng: np.random.Generator,
    progress: Progress,
) -> None:
    """One LAZ file for each tile of the terrain."""
    folder.mkdir()
    tiles = open_tiles(sorted(terrain.glob("*.tif")), CRS)
    stems, middles = (shapely.get_coordinates(each.centroid) for each in (trees, houses))
    above = [
        _crowns(trees, stems, ground_around(tiles, stems), rng),
        _roofs(houses, ground_around(tiles, middles), rng),
    ]
    for done, tile in enumerate(tiles):
        progress("Writing point clouds", done, len(tiles))
        low, high = np.array(tile.bounds[:2]), np.array(tile.bounds[2:])
        xy = rng.uniform(low, high, (round(np.prod(high - low) * _PER_M2), 2))
        ground = np.c_[
            xy, sample([tile], xy) + rng.normal(0, 0.02, len(xy)), np.full(len(xy), _GROUND)
        ]
        points = np.vstack([ground, *above])
        points = points[((points[:, :2] >= low) & (points[:, :2] < high)).all(axis=1)]
        points = points[np.isfinite(points[:, 2])]
        if not len(points):
            continue
        header = laspy.LasHeader(version="1.4", point_format=6)
        header.offsets, header.scales = np.r_[low, 0], np.full(3, 0.01)
        header.add_crs(Crs(CRS))
        cloud = laspy.LasData(header)
        cloud.x, cloud.y, cloud.z = points[:, :3].T
        cloud.classification = points[:, 3].astype("uint8")
        cloud.return_number = np.ones(len(points), "uint8")
        cloud.number_of_returns = np.where(points[:, 3] == _OTHER, 2, 1).astype("uint8")
        cloud.write(folder / f"{tile.path.stem.replace('dtm', 'scan')}.laz")


def _crowns(
    trees: gpd.GeoDataFrame, stems: np.ndarray, level: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Rows of (x, y, z, class): a paraboloid for each tree, with returns from inside it too."""
    height, radius = trees["hoogte"].to_numpy(), trees["crown_diameter"].to_numpy() / 2
    tree = np.repeat(np.arange(len(trees)), (np.pi * (radius**2 + 1) * 3 * _PER_M2).astype(int))
    out, angle, inside = rng.random((3, len(tree)))
    xy = (
        stems[tree] + (radius[tree] * out**0.5 * np.array([np.cos(7 * angle), np.sin(7 * angle)])).T
    )
    z = level[tree] + height[tree] * (1 - 0.55 * out) * (1 - 0.35 * inside**3)
    return np.c_[xy, z, np.full(len(z), _OTHER)]


def _roofs(houses: gpd.GeoDataFrame, level: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    house = np.repeat(np.arange(len(houses)), (houses.area * 2 * _PER_M2).astype(int))
    corners = shapely.get_coordinates(houses.geometry).reshape(-1, 5, 2)[house]
    along, across = rng.random((2, len(house), 1))
    first = corners[:, 0]
    xy = first + along * (corners[:, 1] - first) + across * (corners[:, 3] - first)
    z = level[house] + _EAVES_M + 3 * (1 - np.abs(2 * across[:, 0] - 1))
    return np.c_[xy, z, np.full(len(z), _BUILDING)]
