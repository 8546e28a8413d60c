import numpy as np
import pytest
import rasterio
from pyproj import Transformer
from shapely import Point, box

from geo.errors import GeoError
from geo.locate import locate
from geo.profiles import measure_profiles
from geo.terrain import ground_around, open_tiles, sample
from tests.geo.test_locate import STRAIGHT, dike

RD = "EPSG:28992"


def tile(path, level, left=0.0, top=50.0, cell=0.5, size=200, crs=RD, nodata=None):
    x, y = np.meshgrid(left + (np.arange(size) + 0.5) * cell, top - (np.arange(size) + 0.5) * cell)
    transform = rasterio.Affine(cell, 0, left, 0, -cell, top)
    grid = {"width": size, "height": size, "count": 1, "dtype": "float32", "nodata": nodata}
    with rasterio.open(path, "w", "GTiff", crs=crs, transform=transform, **grid) as raster:
        raster.write(level(x, y).astype("float32"), 1)
    return path


def plane(x, y):
    return 0.1 * x + 0.05 * y


@pytest.mark.parametrize(
    ("value", "tag"),
    [(3.4028235e38,) * 2, (3.4e38, None), (-9999, None), (-32, -32), (np.nan,) * 2],
)
def test_holes_are_no_levels_and_take_the_ground_round_them(tmp_path, value, tag):
    def holed(x, y):
        return np.where((np.hypot(x - 20, y) < 3) | (np.hypot(x - 70, y) < 15), value, plane(x, y))

    tiles = open_tiles([tile(tmp_path / "a.tif", holed, nodata=tag)], RD)
    xy = np.array([[10, 10], [20, 0], [70, 0], [500, 0.0]])
    assert sample(tiles, xy) == pytest.approx([1.5, np.nan, np.nan, np.nan], nan_ok=True)
    assert ground_around(tiles, xy[1:]) == pytest.approx([2, np.nan, np.nan], nan_ok=True)


def test_each_tile_keeps_its_own_grid_and_crs(tmp_path):
    paths = [
        tile(tmp_path / "a.tif", plane),
        tile(tmp_path / "b.tif", plane, left=100.3, cell=2, size=50, crs="EPSG:7415"),
        tile(tmp_path / "c.tif", plane, left=200.1, cell=1, size=100, crs=None),
    ]
    xy = np.array([[50.1, 3.3], [150.7, -8.2], [250.2, 11.1]])
    assert sample(open_tiles(paths, RD), xy) == pytest.approx(plane(*xy.T), abs=1e-4)


def test_a_tile_in_another_crs(tmp_path):
    x, y = Transformer.from_crs(RD, 25831, always_xy=True).transform(155000, 463000)
    path = tile(tmp_path / "a.tif", lambda e, n: plane(e - x, n - y) + 7, x - 50, y + 50, crs=25831)
    assert sample(open_tiles([path], RD), np.array([[155000, 463000.0]])) == pytest.approx([7])


def test_a_vrt(tmp_path):
    tile(tmp_path / "a.tif", plane)
    (tmp_path / "all.vrt").write_text(
        '<VRTDataset rasterXSize="200" rasterYSize="200">'
        "<GeoTransform>0, 0.5, 0, 50, 0, -0.5</GeoTransform>"
        '<VRTRasterBand dataType="Float32" band="1"><SimpleSource><SourceFilename '
        'relativeToVRT="1">a.tif</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>',
        encoding="utf-8",
    )
    tiles = open_tiles([tmp_path / "all.vrt"], RD)
    assert sample(tiles, np.array([[10, 10.0]])) == pytest.approx([1.5])


def test_a_damaged_tile_is_named(tmp_path):
    path = tile(tmp_path / "cut.tif", plane)
    path.write_bytes(path.read_bytes()[:20000])
    with pytest.raises(GeoError, match=r"cut\.tif"):
        sample(open_tiles([path], RD), np.array([[10, -40.0]]))


def test_what_a_profile_measures(tmp_path):
    def body(x, y):  # 1:2.6 up to a crest at 6 m, 1:3 down to a berm at 2 m, and a toe at 0.5 m
        level = np.interp(y, [-15, -2, 4, 16, 24], [1, 6, 6, 2, 0.5])
        return np.where((abs(x - 65) < 5) & (abs(y - 35) < 5), np.nan, level)

    tiles = open_tiles([tile(tmp_path / "a.tif", body, top=45, cell=0.1, size=800)], RD)
    dikes, objects = [dike(STRAIGHT)], np.array([Point(20, 10), box(60, 30, 70, 40), Point(300, 0)])
    found = measure_profiles(dikes, locate(dikes, objects).places, objects, tiles)
    names = ["ground_level_m", "crest_width_m", "inner_slope", "outer_slope", "retaining_height_m"]
    assert list(found.loc[0, names]) == pytest.approx([4, 6, 3, 2.6, 5.5], abs=0.02)
    assert found["ground_level_m"][1] == pytest.approx(0.5)
    assert list(found["ground_level_source"][:2]) == ["terrain", "surroundings"]
    assert np.isnan(found["ground_level_m"][2])
    ends = np.array(found["profile"][0].coords)[[0, -1]]
    assert ends == pytest.approx(np.array([[20, -20, 1], [20, 29, 0.5]]))


@pytest.mark.parametrize(
    ("crs", "tags", "level"),
    [
        (RD, {"scales": [0.01], "offsets": [1]}, 3.5),
        ("EPSG:7415", {"scales": [0.01], "offsets": [1]}, 3.5),
        (RD, {"units": ["cm"]}, 2.5),
    ],
)
def test_stored_values_become_metres(tmp_path, crs, tags, level):
    grid = {"width": 2, "height": 2, "count": 1, "transform": rasterio.Affine(1, 0, 0, 0, -1, 2)}
    with rasterio.open(tmp_path / "a.tif", "w", "GTiff", crs=crs, dtype="int16", **grid) as raster:
        for name, value in tags.items():
            setattr(raster, name, value)
        raster.write(np.full((2, 2), 250, "int16"), 1)
    assert sample(open_tiles([tmp_path / "a.tif"], RD), np.ones((1, 2))) == pytest.approx([level])


@pytest.mark.parametrize("internal", [True, False])
def test_a_mask_band_makes_holes(tmp_path, internal):
    path = tile(tmp_path / "a.tif", lambda x, y: np.where(x < 50, 4, 0))
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=internal), rasterio.open(path, "r+") as raster:
        raster.write_mask(raster.read(1) > 0)
    levels = sample(open_tiles([path], RD), np.array([[10, 0], [70, 0.0]]))
    assert levels == pytest.approx([4, np.nan], nan_ok=True)


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
def test_a_world_file_gives_the_centre_of_the_first_cell(tmp_path):
    with rasterio.open(tmp_path / "a.tif", "w", "GTiff", 2, 1, 1, dtype="float32") as raster:
        raster.write(np.array([[1, 3]], "float32"), 1)
    (tmp_path / "a.tfw").write_text("2\n0\n0\n-2\n100\n200\n", encoding="ascii")
    levels = sample(open_tiles([tmp_path / "a.tif"], RD), np.array([[100, 200], [101, 200.0]]))
    assert levels == pytest.approx([1, 2])


@pytest.mark.parametrize(
    ("slope", "half_length", "level"), [(0.0, 99, 2.0), (0.3, 99, np.nan), (0.3, 2.5, 2.0)]
)
def test_a_hole_takes_no_level_from_the_slope_above_it(tmp_path, slope, half_length, level):
    def ground(x, y):
        in_hole = (y > 16) & (np.abs(x - 20) < half_length)
        return np.where(in_hole, np.nan, 2 + slope * np.maximum(20 - y, 0))

    tiles = open_tiles([tile(tmp_path / "a.tif", ground)], RD)
    found = ground_around(tiles, np.array([[20, 20.0]]), within_m=0.5)
    assert found == pytest.approx([level], abs=0.5, nan_ok=True)
    assert ground_around(tiles, np.empty((0, 2))).size == 0
