"""Terrain tiles like those of AHN: 0.5 m cells, with holes under the houses."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import rasterio
import shapely
from rasterio.features import geometry_mask
from rasterio.transform import Affine
from scipy.spatial import KDTree

from pipeline.example.dike import CRS, Dike
from pipeline.support.progress import Progress

_CELL_M = 0.5
_TILE_M = 500
_NODE_M = 5.0
_CORRIDOR_M = (-65.0, 90.0)
_PAST_THE_ENDS_M = 20.0
_NO_DATA = -9999.0


def write_terrain(dike: Dike, houses: gpd.GeoDataFrame, folder: Path, progress: Progress) -> None:
    """Write the tiles that the corridor touches, one at a time."""
    folder.mkdir()
    across = np.linspace(*_CORRIDOR_M, 16)
    corridor = dike.place(dike.chainage[:, None], across[None, :]).reshape(-1, 2)
    corners = np.unique(corridor // _TILE_M, axis=0).astype(int) * _TILE_M
    stations = KDTree(dike.xy)
    for done, (west, south) in enumerate(corners):
        progress("Writing terrain", done, len(corners))
        transform = Affine(_CELL_M, 0, west, 0, -_CELL_M, south + _TILE_M)
        chainage, offset = _locate_cells(dike, stations, west, south)
        inside = (offset > _CORRIDOR_M[0]) & (offset < _CORRIDOR_M[1])
        inside &= np.abs(chainage - dike.length / 2) < dike.length / 2 + _PAST_THE_ENDS_M
        near = houses.sindex.query(shapely.box(west, south, west + _TILE_M, south + _TILE_M))
        if len(near):
            inside &= geometry_mask(houses.geometry.iloc[near], inside.shape, transform)
        heights = np.full(inside.shape, _NO_DATA, dtype="float32")
        heights[inside] = _ground(dike, chainage[inside], offset[inside]).round(2)
        with rasterio.open(
            folder / f"dtm_{west}_{south}.tif",
            "w",
            driver="GTiff",
            width=len(heights),
            height=len(heights),
            count=1,
            dtype="float32",
            crs=CRS,
            transform=transform,
            nodata=_NO_DATA,
            tiled=True,
            compress="deflate",
        ) as tile:
            tile.write(heights, 1)


def _locate_cells(
    dike: Dike, stations: KDTree, west: float, south: float
) -> tuple[np.ndarray, np.ndarray]:
    """Chainage and offset of each cell. Both are smooth, so they are found on a coarse grid."""
    nodes = np.arange(0, _TILE_M + _NODE_M, _NODE_M)
    xy = np.stack(np.meshgrid(west + nodes, south + _TILE_M - nodes), axis=-1)
    nearest = stations.query(xy)[1]
    local = ((xy - dike.xy[nearest]) @ np.array([1, 1j])) * np.exp(-1j * dike.heading[nearest])
    node, share = np.divmod(np.arange(_CELL_M / 2, _TILE_M, _CELL_M) / _NODE_M, 1)
    node = node.astype(int)

    def refine(values: np.ndarray) -> np.ndarray:
        wide = values[:, node] + np.diff(values, axis=1)[:, node] * share
        return wide[node] + np.diff(wide, axis=0)[node] * share[:, None]

    return refine(dike.chainage[nearest] + local.real), refine(local.imag)


def _ground(dike: Dike, chainage: np.ndarray, offset: np.ndarray) -> np.ndarray:
    """Ground level [m NAP]: straight between the characteristic lines, and a ditch behind."""
    offsets = [dike.at(values, chainage) for values in dike.offsets.values()]
    levels = [dike.at(values, chainage) for values in dike.levels.values()]
    ground = levels[0].copy()
    for n in range(len(offsets) - 1):
        share = np.clip((offset - offsets[n]) / np.maximum(offsets[n + 1] - offsets[n], 0.01), 0, 1)
        if n == len(offsets) - 2:
            share = 0.2 * share + 0.8 * np.clip(4 * share - 3, 0, 1)  # a berm is flat, then steep
        ground += share * (levels[n + 1] - levels[n])
    ditch = np.clip(1.2 - 0.6 * np.abs(offset - offsets[-1] - dike.shape.ditch_m), 0, 0.9)
    return ground - ditch + 0.03 * np.sin(chainage / 23) * np.sin(offset / 11)
