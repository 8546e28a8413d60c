import sys

import fiona
import laspy
import numpy as np
import pytest
import rasterio
import shapely
from geopandas.testing import assert_geodataframe_equal
from pyproj import CRS
from scipy import ndimage

from geo.clouds.grid import POINT, Grid, fill, near
from geo.clouds.survey import survey
from pipeline.errors import InputError
from pipeline.scan import tiles
from pipeline.scan.campaign import scan
from pipeline.scan.clouds import describe, find_clouds, read_chunks
from pipeline.scan.cutting import cut
from tests.pipeline.clusters import two_workers
from tests.pipeline.scan.scene import ORIGIN, TREES, area, halves, save, scene


@pytest.mark.parametrize("classes", [1, 0], ids=["classified", "unclassified"])
def test_a_scene_is_measured(nwo, tmp_path, classes):
    cloud = save(tmp_path / "dijk é.laz", scene() * [1, 1, 1, classes], crs=None)
    status, _, err = nwo("scan", cloud, "--out", tmp_path, "--workers", 1, "--tile-size", 250)
    assert status == 0 and "taken as Amersfoort" in err
    with fiona.open(tmp_path / "scan.gpkg", layer="trees") as layer:
        assert layer.crs.to_epsg() == 28992
        found = [
            (
                *(tree.geometry.coordinates - ORIGIN[:2]),
                tree.properties["height_m"],
                tree.properties["crown_diameter_m"],
            )
            for tree in layer
        ]
    assert np.array(found) == pytest.approx(np.array(TREES), abs=0.6)
    with fiona.open(tmp_path / "scan.gpkg", layer="buildings") as layer:
        (house,) = layer
        assert house.properties["height_m"] == pytest.approx(6, abs=0.1)
        assert layer.bounds == pytest.approx((150_244, 430_276, 150_256, 430_284), abs=0.6)
    with rasterio.open(tmp_path / "terrain.tif") as terrain:
        under_tree, under_house = terrain.sample([(150_220, 430_220), (150_250, 430_280)])
        assert under_tree[0] == pytest.approx(2, abs=0.05) and under_house[0] == terrain.nodata


def test_a_mobile_scan_adds_the_stem_and_feet_become_metres(tmp_path):
    angle, z = np.random.default_rng(1).uniform([0, 2], [np.pi, 5], (3000, 2)).T
    stem = np.column_stack([21 + 0.2 * np.cos(angle), 20 + 0.2 * np.sin(angle), z, 0 * z])
    feet = {"crs": "EPSG:2992", "unit": 0.3048}
    clouds = save(tmp_path / "air.las", scene(), **feet), save(tmp_path / "car.las", stem, **feet)
    trees = scan(clouds, tmp_path, workers=1).trees
    assert list(trees["stem_diameter_source"]) == ["measured", "estimated", "estimated"]
    assert trees["stem_diameter_m"][0] == pytest.approx(0.4, abs=0.02)
    assert trees["height_m"][0] == pytest.approx(12, abs=0.3)
    assert trees.geometry.x[0] * 0.3048 == pytest.approx(150_221, abs=0.02)


def test_a_real_mobile_scan_gives_the_stem_and_an_airborne_one_the_height(shared_data, tmp_path):
    clouds = sorted((shared_data / "lidar/mobile").glob("*_121913_487434*.laz"))
    trees = scan(clouds, tmp_path, workers=1).trees
    (tree,) = trees[trees["stem_diameter_source"] == "measured"].itertuples()
    assert tree.stem_diameter_m == pytest.approx(0.57, abs=0.05)  # stems_peer_results.csv
    assert tree.height_m == pytest.approx(14.67, abs=1)  # the mobile scan stops at 4 m


def test_small_tiles_in_a_pool_equal_the_whole(shared_data, tmp_path):
    cloud = shared_data / "lidar/delft/ahn3_delft_2.laz"
    points = laspy.read(cloud)
    for name, half in (("a.laz", points.y < 447_530), ("b.laz", points.y >= 447_530)):
        points[half].write(tmp_path / name)
    whole = scan([cloud], tmp_path / "whole", tile_m=700, workers=1)
    tiled = scan([tmp_path / "*.laz"], tmp_path / "tiled", tile_m=120, workers=2)
    assert len(whole.trees) == len(tiled.trees) > 20
    for axis in ("x", "y"):
        ours, theirs = (np.sort(getattr(one.trees.geometry, axis)) for one in (whole, tiled))
        assert ours == pytest.approx(theirs, abs=0.01)
    assert np.sort(whole.trees["height_m"]) == pytest.approx(np.sort(tiled.trees["height_m"]), 0.01)
    assert_geodataframe_equal(whole.buildings, tiled.buildings, check_less_precise=True)


def test_a_tile_too_dense_for_the_memory_is_surveyed_in_parts(tmp_path, monkeypatch):
    clouds = halves(tmp_path, scene())
    whole = scan(clouds, tmp_path / "whole", workers=1)
    sizes = []
    monkeypatch.setattr(tiles, "MOST_POINTS", 90_000)
    monkeypatch.setattr(tiles, "_PART_POINTS", 7_000)
    monkeypatch.setattr(tiles, "survey", lambda *a: sizes.append(len(a[0])) or survey(*a))
    parts = scan(clouds, tmp_path / "parts", workers=1)
    assert len(sizes) > 1 and max(sizes) <= 90_000
    for layer in ("trees", "buildings", "coverage"):
        assert_geodataframe_equal(getattr(whole, layer), getattr(parts, layer))
    with rasterio.open(whole.terrain) as one, rasterio.open(parts.terrain) as other:
        assert np.allclose(one.read(), other.read())


def test_points_go_to_every_tile_whose_overlap_holds_them_in_any_order():
    # With tiles of 100 m and 40 m of overlap, tile 0 runs from -40 up to 140 and tile 1 from 60.
    x, y = np.array([[-40.5, -40, 50, 60, 140, 9e8 + 50], [50, 50, 50, 50, 50, 9e8 + 50]])
    chunk = {"x": x, "y": y, "z": 0 * x, "kind": np.ones(6, "u1"), "multiple": x > 0}
    assert {tile: list(points["x"]) for tile, points, _ in cut(chunk, 100)} == {
        (-1, 0): [59.5, 60],
        (0, 0): [-40, 50, 60],
        (1, 0): [-40, 40],
        (9_000_000, 9_000_000): [50],
    }
    backward = {name: values[::-1].copy() for name, values in chunk.items()}
    raised = {**chunk, "z": chunk["z"] + 0.001}
    sums = [{total for *_, total in cut(one, 100)} for one in (chunk, backward, raised)]
    assert sums[0] == sums[1] and not sums[0] & sums[2]


def test_raster_helpers_equal_those_of_scipy():
    random = np.random.default_rng(1)
    points = np.zeros(500, POINT)
    points["x"], points["y"] = random.uniform(-9, 9, (2, 500))
    grid = Grid.around(points[:5], margin=0)
    raster = random.normal(size=grid.shape)
    between = ndimage.map_coordinates(raster, grid.position(points) - 0.5, order=1, mode="nearest")
    assert grid.sample(raster, points) == pytest.approx(between)
    gaps = raster < 2
    distance, nearest = ndimage.distance_transform_edt(gaps, 0.5, return_indices=True)
    assert (near(~gaps, 2.0) == (distance <= 2)).all()
    filled = raster[tuple(nearest)]
    for size in (5, 3, 3):
        filled = np.where(gaps, ndimage.uniform_filter(filled, size), filled)
    assert fill(np.where(gaps, np.nan, raster)) == pytest.approx(filled)


def test_only_files_and_tiles_that_touch_the_corridor_are_processed(tmp_path):
    clouds = halves(tmp_path, scene())
    clouds[0].write_bytes(clouds[0].read_bytes()[:-5000])  # decoding it would show
    found = scan(clouds, tmp_path, workers=1, tile_m=50, within=area(70, 25, 80, 35))
    assert found.tiles_surveyed == 1 and found.uncovered.empty
    assert found.trees.intersects(area(74, 29, 76, 31)).sum() == 1
    assert found.coverage.union_all().equals(area(50, 0, 100, 50))
    wider = scan(clouds, tmp_path, workers=1, tile_m=50, within=area(70, 25, 80, 60))
    assert (wider.tiles_surveyed, wider.tiles_reused) == (1, 1)
    with pytest.raises(InputError, match="No point cloud reaches"):
        scan(clouds, tmp_path, workers=1, within=area(500, 0, 600, 10))


@pytest.mark.parametrize("crs, unit", [("EPSG:28992", 1), ("EPSG:2992", 0.3048)])
def test_coverage_leaves_out_gaps_and_damaged_files(tmp_path, crs, unit):
    points = scene()
    out = abs(points[:, :2] - 50).max(axis=1)
    points = points[(out > 10.01) & (out < 49.99)]
    good = save(tmp_path / "good.laz", points, crs, unit)
    cut = save(tmp_path / "cut.laz", points[points[:, 0] > 80], crs, unit)
    cut.write_bytes(cut.read_bytes()[:-5000])
    corridor = shapely.transform(area(0, 0, 100, 100), lambda xy: xy / unit)
    scan([good, cut], tmp_path, workers=1, within=corridor)
    with fiona.open(tmp_path / "scan.gpkg", layer="coverage") as layer:
        (covered,) = (shapely.geometry.shape(row.geometry) for row in layer)
    assert covered.area * unit**2 == pytest.approx(80 * 100 - 20 * 20, abs=30)


@pytest.mark.parametrize("suffix, lost", [("laz", 5000), ("las", 3000), ("las", 3001)])
def test_a_truncated_file_is_named_and_the_others_finish(nwo, tmp_path, suffix, lost):
    points = scene()
    good = save(tmp_path / "good.laz", points[points[:, 0] < 40])
    cut = save(tmp_path / f"cut.{suffix}", points[points[:, 0] >= 40])
    cut.write_bytes(cut.read_bytes()[:-lost])
    status, out, err = nwo("scan", good, cut, "--out", tmp_path / "out", "--workers", 1)
    assert status == 0 and out.startswith("1 trees") and "Incomplete" in out
    assert f"{cut.name}: truncated" in err and "x 150240 to 150300" in err
    status, _, err = nwo("scan", cut, "--out", tmp_path / "out")
    assert status == 2 and f"{cut.name}: truncated" in err


@pytest.mark.parametrize(
    "suffix, start, spoilt, where",
    [
        ("laz", 100_000, bytes(512), "x 150240 to 150300"),
        ("las", 100_000, b"\x7f" * 60, "x 150240 to 150300"),
        ("las", 100, b"\xff" * 4, "an unknown area"),  # the number of VLRs
        ("las", 243, b"\xff" * 4, "an unknown area"),  # the number of EVLRs
        ("las", 131, bytes(8), "an unknown area"),  # the scale of x
    ],
    ids=["stream", "points", "vlrs", "evlrs", "scale"],
)
def test_spoilt_bytes_are_named_and_the_others_finish(tmp_path, suffix, start, spoilt, where):
    points = scene()
    good = save(tmp_path / "good.laz", points[points[:, 0] < 40])
    bad = save(tmp_path / f"bad.{suffix}", points[points[:, 0] >= 40])
    with bad.open("rb+") as file:
        file.seek(start)
        file.write(spoilt)
    found = scan([good, bad], tmp_path, workers=1)
    (issue,) = found.issues.rows
    assert bad.name in issue.message and "damaged" in issue.message and where in issue.message
    assert len(found.trees) == len(found.uncovered) == 1


def test_a_file_whose_header_has_the_wrong_bounds_is_not_skipped(tmp_path):
    cloud = save(tmp_path / "a.laz", scene())
    with cloud.open("rb+") as file:
        file.seek(179)  # the largest and smallest x
        file.write(np.array([100.0, 0.0], "<f8").tobytes())
    assert len(scan([cloud], tmp_path, workers=1, within=area(0, 0, 100, 100)).trees) == 3


def test_clouds_a_continent_apart_are_refused(tmp_path):
    clouds = (
        save(tmp_path / f"{k}.las", scene()[:99] + [0, k * 2e6, 0, 0], crs=None) for k in (0, 1)
    )
    with pytest.raises(InputError, match="2000 km apart"):
        scan(clouds, tmp_path, workers=1)


@pytest.mark.parametrize(
    "name, options, cause",
    [
        ("a.e57", [], "not an E57 file"),
        ("a.ply", [], "not a PLY file"),
        ("ept.json", [], "PDAL"),
        ("a.laz", [], "not a LAS"),
        ("a.laz", ["absent.laz"], "no point cloud found"),
        ("a.laz", ["--crs", "nonsense"], "not a known coordinate system"),
        ("a.laz", ["--crs", "EPSG:4326"], "not a map projection"),
    ],
)
def test_refusals_give_the_cause(nwo, tmp_path, monkeypatch, name, options, cause):
    monkeypatch.setitem(sys.modules, "pdal", None)
    (tmp_path / name).write_bytes(b"something else")
    status, _, err = nwo("scan", tmp_path / name, *options, "--out", tmp_path / "out")
    assert status == 2 and cause in err


def test_a_cloud_too_sparse_to_show_trees_says_so(nwo, tmp_path):
    cloud = save(tmp_path / "thin.laz", scene()[::100])
    status, _, err = nwo("scan", cloud, "--out", tmp_path, "--workers", 1)
    assert status == 0 and "will be missed" in err


def test_every_format_is_scanned(shared_data, tmp_path):
    for path in sorted((shared_data / "lidar/formats").iterdir()):
        crs, cloud = describe(path)[0], laspy.read(path)
        ground = int(np.argmax(np.asarray(cloud.classification) == 2))
        spot = shapely.Point(cloud.x[ground], cloud.y[ground])  # some span kilometres
        found = scan([path], tmp_path, workers=1, within=spot)
        assert found.coverage.crs == crs and found.coverage.intersects(spot).any(), path


def test_every_format_is_read_whole(shared_data):
    paths = sorted((shared_data / "lidar/formats").iterdir())
    assert len(paths) == 10
    for path in paths:
        count = sum(len(chunk["x"]) for chunk in read_chunks(path, describe(path)[0]))
        assert count == (np.asarray(laspy.read(path).classification) != 7).sum(), path


def test_a_dask_cluster_that_loses_a_worker_in_each_step_equals_the_local_run(tmp_path):
    clouds = halves(tmp_path, scene())
    local = scan(clouds, tmp_path / "local", workers=1, tile_m=50)
    with two_workers(tmp_path) as cluster:
        ended, victims = [], {"Reading clouds": 0, "Surveying tiles": 1}

        def end_a_worker(step, done, total):
            if step in victims and done == 1:
                ended.append(cluster.workers[victims[step]].process.process)
                cluster.sync(ended[-1].kill)

        remote = scan(
            clouds,
            tmp_path / "dask",
            scheduler=cluster.scheduler_address,
            tile_m=50,
            progress=end_a_worker,
        )
    assert [process.is_alive() for process in ended] == [False, False]
    assert_geodataframe_equal(local.trees, remote.trees)
    assert_geodataframe_equal(local.buildings, remote.buildings)


def test_rd_with_a_datum_shift_of_its_own_is_not_moved(tmp_path):
    crs = (
        "+proj=sterea +lat_0=52.156 +lon_0=5.3876 +k=0.9999079 +x_0=155000 +y_0=463000 "
        "+ellps=bessel +towgs84=593,26,478 +units=m"
    )
    cloud = save(tmp_path / "a.las", np.array([[1, 2, 3, 2.0]]), crs)
    (chunk,) = read_chunks(cloud, CRS(28992))
    assert (chunk["x"][0], chunk["y"][0]) == pytest.approx((150_201, 430_202), abs=0.001)
    assert describe(cloud)[0] == CRS(28992)


def test_a_local_system_or_a_projection_without_a_code_counts_as_none(tmp_path):
    local = save(tmp_path / "local.las", scene()[:9], 'LOCAL_CS["RD",UNIT["metre",1]]')
    cloud = laspy.convert(laspy.read(local), point_format_id=1, file_version="1.2")
    # GeoTIFF keys: a projected model, on the Amersfoort datum, with a user-defined projection.
    keys = np.array([1, 1, 0, 3, 1024, 0, 1, 1, 2048, 0, 1, 4289, 3072, 0, 1, 32767], "<u2")
    cloud.header.vlrs = [laspy.VLR("LASF_Projection", 34735, record_data=keys.tobytes())]
    cloud.write(tmp_path / "keys.las")
    for path in (local, tmp_path / "keys.las"):
        assert describe(path)[0] is None
        assert next(read_chunks(path, CRS(28992)))["x"] == pytest.approx(np.array(cloud.x))


@pytest.mark.parametrize("point_format", [1, 6])
def test_only_noise_and_withheld_points_are_dropped(tmp_path, point_format):
    cloud = laspy.create(point_format=point_format, file_version="1.4")
    cloud.x = cloud.y = cloud.z = np.arange(6.0)
    cloud.classification = [2, 7, 18, 2, 2, 12]
    cloud.withheld, cloud.synthetic = [0, 0, 0, 1, 0, 0], [0, 0, 0, 0, 1, 0]
    cloud.write(tmp_path / "a.laz")
    (chunk,) = read_chunks(tmp_path / "a.laz", None)
    assert (list(chunk["x"]), list(chunk["kind"])) == ([0, 4, 5], [2, 2, 12])


def test_a_pattern_in_a_folder_with_brackets(tmp_path):
    for name in ("ahn [45]", "ahn 4"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "a.laz").touch()
    assert [p.parent.name for p in find_clouds([tmp_path / "ahn [45]/*.laz"])] == ["ahn [45]"]
