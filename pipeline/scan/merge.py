"""Joining the results of tiles, and writing them."""

from collections.abc import Iterator
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import shapely
from rasterio.features import shapes
from rasterio.transform import Affine
from rasterio.windows import Window

from geo.clouds.grid import CELL_M
from geo.clouds.survey import TREE_COLUMNS
from pipeline.scan.clouds import metres_per_unit
from pipeline.scan.footprints import roof_height, simplified, unpacked
from pipeline.scan.tiles import COVERAGE_M, Job, Tile

_NODATA = -9999.0


def stored(results: dict[Tile, Path], name: str) -> Iterator[tuple[Tile, np.ndarray]]:
    """One array of each tile that has it, a tile at a time."""
    for tile, path in sorted(results.items()):
        with np.load(path) as arrays:  # a zip file, to which the cache's seal makes no difference
            if name in arrays:
                yield tile, arrays[name]


def _layer(job: Job, columns: dict, geometry: np.ndarray) -> gpd.GeoDataFrame:
    """Objects named after where they stand, so that a name does not depend on other objects."""
    x, y = shapely.get_coordinates(shapely.centroid(geometry)).T
    names = pd.Series([f"{a:.1f}_{b:.1f}" for a, b in zip(x, y, strict=True)], dtype="str")
    repeat = names.groupby(names).cumcount()
    names = names.where(repeat == 0, names + "_" + repeat.astype("str"))
    geometry = shapely.transform(geometry, lambda xy: xy / metres_per_unit(job.crs))
    layer = gpd.GeoDataFrame({"object_id": names, **columns}, geometry=geometry, crs=job.crs)
    return layer.iloc[np.lexsort((y, x))].reset_index(drop=True)


def merge_trees(job: Job, results: dict[Tile, Path]) -> gpd.GeoDataFrame:
    parts = [np.empty((0, len(TREE_COLUMNS)))]
    for tile, rows in stored(results, "trees"):
        rows[:, :2] += np.array(tile) * job.tile_m
        parts.append(rows)
    trees = pd.DataFrame(np.concatenate(parts).round(3), columns=TREE_COLUMNS)
    source = trees["measured"].map({1.0: "measured", 0.0: "estimated"}).astype("str")
    sizes = trees[["height_m", "crown_diameter_m", "stem_diameter_m"]]
    points = shapely.points(trees[["x", "y"]].to_numpy())
    return _layer(job, {**sizes, "stem_diameter_source": source}, points)


def merge_buildings(job: Job, results: dict[Tile, Path]) -> gpd.GeoDataFrame:
    """Footprints, joined across tiles, with the height that 95% of the roof is under."""
    footprints, cut = (
        np.array([one for _, packed in stored(results, name) for one in unpacked(packed)], object)
        for name in ("whole_roofs", "cut_roofs")
    )
    height, cells = (
        np.concatenate([values for _, values in stored(results, name)])
        for name in ("whole_heights", "cut_heights")
    )
    heights = np.split(cells, np.cumsum(np.round(shapely.area(cut) / CELL_M**2).astype(int)))
    pieces = shapely.STRtree(shapely.point_on_surface(cut))
    joined = shapely.simplify(shapely.get_parts(shapely.union_all(cut)), 0)
    joined_height = [
        roof_height(np.concatenate([heights[k] for k in pieces.query(one, "contains")]))
        for one in joined
    ]
    height = np.concatenate([height, joined_height]).round(2)
    return _layer(job, {"height_m": height}, np.concatenate([footprints, simplified(joined)]))


def merge_coverage(
    job: Job, results: dict[Tile, Path], uncovered: gpd.GeoDataFrame
) -> gpd.GeoDataFrame:
    """Where there are points. Not where a file failed, even if another reaches there."""
    outlines = []
    for (i, j), cells in stored(results, "covered"):
        west, south = i * job.tile_m, j * job.tile_m
        tile = shapely.box(west, south, west + job.tile_m, south + job.tile_m)
        place = Affine(COVERAGE_M, 0, west, 0, COVERAGE_M, south)
        for outline, _ in shapes(cells.view("u1"), mask=cells, transform=place):
            outlines.append(shapely.geometry.shape(outline) & tile)
    whole = shapely.simplify(shapely.union_all(outlines), 0)
    whole = shapely.transform(whole, lambda xy: xy / metres_per_unit(job.crs))
    parts = shapely.get_parts(whole - shapely.union_all(uncovered.geometry.to_numpy()))
    return gpd.GeoDataFrame(geometry=parts[shapely.area(parts) > 0], crs=job.crs)


def write_terrain(job: Job, results: dict[Tile, Path], path: Path) -> None:
    """A sparse GeoTIFF: the land between the tiles of a winding dike takes no room."""
    cells, unit = round(job.tile_m / CELL_M), metres_per_unit(job.crs)
    (west, south), (east, north) = np.min(list(results), 0), np.max(list(results), 0) + 1
    size, cell = job.tile_m / unit, CELL_M / unit
    with rasterio.open(
        path,
        "w",
        driver="GTiff",
        width=int(east - west) * cells,
        height=int(north - south) * cells,
        count=1,
        dtype="float32",
        crs=job.crs.to_wkt() if job.crs else None,
        transform=Affine(cell, 0, west * size, 0, -cell, north * size),
        nodata=_NODATA,
        tiled=True,
        compress="deflate",
        predictor=3,
        zlevel=1,
        num_threads="all_cpus",
        sparse_ok=True,
        bigtiff="if_safer",
    ) as raster:
        for (i, j), levels in stored(results, "terrain"):
            window = Window((i - west) * cells, (north - 1 - j) * cells, cells, cells)
            raster.write(np.nan_to_num(levels, nan=_NODATA), 1, window=window)
