from io import BytesIO

import numpy as np
import pytest
import rasterio
import shapely
from PIL import Image

from geo.dike import Dike
from geo.reference_line import reference_line
from geo.shading import shade, shade_corridor
from geo.terrain import open_tiles

SOUTH, EAST = np.mgrid[:5, :5].astype(float)


def dike(*points):
    return Dike("a", reference_line(shapely.LineString(points)), 1, {}, reach_m=50)


def terrain(path, levels, west=0, north=2000, cell=10):
    grid = {"height": len(levels), "width": len(levels[0]), "count": 1, "dtype": "float32"}
    corner = rasterio.Affine(cell, 0, west, 0, -cell, north)
    with rasterio.open(path, "w", transform=corner, crs=28992, nodata=-9999, **grid) as tile:
        tile.write(np.asarray(levels, "float32"), 1)
    return open_tiles([path], 28992)


def grey_at(shading, level, x, y):
    side = shading.side_m / 2**level
    (column, across), (row, down) = divmod(x - shading.west, side), divmod(shading.north - y, side)
    if jpeg := shading.levels[level].get((column, row)):
        return Image.open(BytesIO(jpeg)).getpixel((across / side * 256, down / side * 256))


def test_every_slope_shows_and_the_one_away_from_the_light_is_darkest():
    flat, facing, sideways, away = (
        shade(levels / 3, 1.0)[1, 1]
        for levels in (0 * EAST, EAST + SOUTH, EAST - SOUTH, -EAST - SOUTH)
    )
    assert 255 > flat > facing + 5 > sideways + 10 > away + 15
    assert shade(EAST / 3, 1.0)[1, 1] == shade(EAST, 3.0)[1, 1]


def test_a_hole_is_white_and_grows_no_larger():
    levels = EAST / 3
    levels[2, 2] = np.nan
    greys = shade(levels, 1.0)
    assert greys[1, 1] == 255
    assert set(np.delete(greys, 4)) == {shade(EAST / 3, 1.0)[1, 1]}


def test_it_follows_a_bend_and_lies_in_its_place_on_every_level(tmp_path):
    levels = np.zeros((1000, 1000))
    levels[:, 900:930] = -np.arange(30)  # falling 1:2 to the east, from x = 1800 to 1860
    levels[:, 930:] = -30
    tiles = terrain(tmp_path / "a.tif", levels, cell=2)
    shading = shade_corridor([dike((200, 1800), (1800, 1800), (1800, 200))], tiles)
    assert [len(level) for level in shading.levels] == [1, 3, 7]  # an L in pictures of 512 m
    for level in range(3):
        assert grey_at(shading, level, 1830, 1000) < 215
        assert grey_at(shading, level, 1750, 1000) == pytest.approx(250, abs=2)
        assert grey_at(shading, level, 1000, 1000) in (255, None)  # beyond the corridor


def test_a_long_corridor_gets_coarser_cells(tmp_path, monkeypatch):
    monkeypatch.setattr("geo.shading._MOST_PIXELS", 5000)
    tiles = terrain(tmp_path / "a.tif", np.zeros((400, 400)), north=400, cell=1)
    shading = shade_corridor([dike((0, 200), (400, 200))], tiles)
    assert shading.side_m / 256 == 4  # 400 m by 200 m, in 5000 cells


def test_without_terrain_near_the_dike_there_is_none(tmp_path):
    line = [dike((0, 1950), (400, 1950))]
    assert shade_corridor(line, []) is None
    assert shade_corridor(line, terrain(tmp_path / "far.tif", np.ones((9, 9)), west=9000)) is None
    assert shade_corridor(line, terrain(tmp_path / "holes.tif", np.full((9, 9), -9999))) is None
