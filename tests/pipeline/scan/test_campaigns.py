"""Scans and surface rasters in a run, and what changes from one campaign to the next."""

import shutil

import geopandas as gpd
import laspy
import numpy as np
import pytest
import rasterio
import shapely

from geo.matching import pair_up
from pipeline import run_project
from tests.pipeline.steps import succeed


@pytest.fixture(autouse=True)
def one_core(monkeypatch):
    """Worker processes take longer to start than these scans take. test_scan.py has a pool."""
    monkeypatch.setattr("os.cpu_count", lambda: 1)


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """The example, assessed on piping alone."""
    folder = tmp_path_factory.mktemp("scanned")
    succeed("example", folder, "--km", 0.3, "--trees", 24, "--buildings", 4, "--point-cloud")
    head, *blocks = (folder / "nwo.toml").read_text("utf-8").split("[[sections]]")
    (piping,) = (block for block in blocks if '"STPH"' in block)
    (folder / "nwo.toml").write_text(f'mechanisms = ["STPH"]\n{head}[[sections]]{piping}', "utf-8")
    return folder


@pytest.fixture
def folder(made, tmp_path):
    return shutil.copytree(made, tmp_path / "project")


def register(folder, layer="trees"):
    return gpd.read_file(folder / "objects.gpkg", layer=layer)


def standing_free(folder):
    """The trees that are furthest from anything else, first."""
    trees = register(folder)
    others = np.r_[trees.geometry, register(folder, "buildings").geometry]
    apart = np.sort(shapely.distance(trees.geometry.to_numpy()[:, None], others), axis=1)[:, 1]
    return trees.iloc[np.argsort(-apart)]


def edit_clouds(folder, change):
    for path in folder.glob("clouds/*.laz"):
        cloud = laspy.read(path)
        change(cloud).write(path)


def crown(cloud, tree):
    near = np.hypot(cloud.x - tree.geometry.x, cloud.y - tree.geometry.y) < tree.crown_diameter
    return near & (np.asarray(cloud.classification) == 1)


def test_two_campaigns_with_a_tree_felled_one_planted_and_one_grown(nwo, folder, tmp_path):
    felled, grown, planted = (row for _, row in standing_free(folder).iloc[:3].iterrows())
    # The planted one is in neither register, and only in the second scan.
    trees = register(folder)
    trees[trees["boomnummer"] != planted.boomnummer].to_file(folder / "objects.gpkg", layer="trees")
    later = shutil.copytree(folder, tmp_path / "later")
    edit_clouds(folder, lambda cloud: cloud[~crown(cloud, planted)])

    def second(cloud):
        cloud.z = cloud.z + 2.5 * crown(cloud, grown)
        return cloud[~crown(cloud, felled)]

    edit_clouds(later, second)
    for each in (folder, later):
        assert nwo("run", each / "nwo.toml", "--outputs", "gpkg").status == 0
    results = [each / "results/nwo.gpkg" for each in (folder, later)]
    assert nwo("compare", *results, "--out", tmp_path).status == 0

    changes = gpd.read_file(tmp_path / "changes.gpkg", layer="changes").query("change != 'verdict'")
    assert list(changes["change"]) == ["new", "removed", "grown"]
    assert list(changes["object_id"])[1:] == [felled.boomnummer, grown.boomnummer]
    assert changes.geometry.iloc[0].distance(planted.geometry) < 1
    now = gpd.read_file(results[1], layer="trees").set_index("object_id")
    assert now.loc[felled.boomnummer, "scan_status"] == "not_seen"
    assert now.loc[felled.boomnummer, "verdict"] is not None
    assert now.loc[grown.boomnummer, "height_m"] == pytest.approx(grown.hoogte + 2.5, abs=0.5)
    assert now.loc[changes["object_id"].iloc[0], "scan_status"] == "unregistered"


def drop_lines(folder, *starts):
    lines = (folder / "nwo.toml").read_text("utf-8").splitlines()
    kept = "\n".join(line for line in lines if not line.startswith(starts))
    (folder / "nwo.toml").write_text(kept, "utf-8")


def test_a_scan_alone_gives_objects_terrain_and_lines_and_its_ids_last(folder):
    trees, houses = register(folder), register(folder, "buildings")
    drop_lines(folder, "trees", "buildings", "terrain", "characteristic_lines")
    first = run_project(folder / "nwo.toml", outputs=["gpkg"]).layers
    found = pair_up(trees.geometry.to_numpy(), first["trees"].geometry.to_numpy(), 3)
    assert (found >= 0).mean() > 0.85
    assert first["buildings"].area.sum() == pytest.approx(houses.area.sum(), rel=0.2)
    assert first["trees"]["retaining_height_m"].median() == pytest.approx(5.2, abs=0.6)
    assert set(first["found_lines"]["type"]) >= {"outer_toe", "inner_crest", "inner_toe"}

    # The next flight lies a little aside, and covers only the western half.
    middle = trees.geometry.x.median()

    def second(cloud):
        cloud.x = cloud.x + 0.4
        return cloud[np.asarray(cloud.x) < middle]

    edit_clouds(folder, second)
    again = run_project(folder / "nwo.toml", outputs=["gpkg"]).layers["trees"]
    clear = first["trees"][(first["trees"].geometry.x - middle).abs() > 12]
    status = again.set_index("object_id")["scan_status"].reindex(clear["object_id"])
    expected = np.where(clear.geometry.x < middle, "unregistered", "not_covered")
    assert (status == expected).mean() > 0.9


def test_registered_objects_are_matched_and_not_doubled(folder):
    layers = run_project(folder / "nwo.toml", outputs=()).layers
    trees = layers["trees"].query("scan_status == 'seen'")
    assert len(trees) >= 21
    assert len(layers["trees"]) <= 25
    assert (trees["height_m"] - trees["hoogte"]).abs().median() < 0.4
    assert set(trees["stem_diameter_source"]) == {"register"}
    assert list(layers["buildings"]["scan_status"]) == ["seen"] * 4
    assert layers["buildings"]["height_m"].between(7, 11).all()


def test_heights_from_ahn_rasters(shared_data, tmp_path):
    with (
        rasterio.open(shared_data / "ahn/dsm.tif") as dsm,
        rasterio.open(shared_data / "ahn/dtm.tif") as dtm,
    ):
        canopy = dsm.read(1, masked=True) - dtm.read(1, masked=True)
        top = np.unravel_index(canopy[50:-50, 50:-50].argmax(), (900, 900)) + np.array([50, 50])
        x, y = dsm.xy(*top)
    line = shapely.LineString([(x - 100, y - 10), (x + 100, y - 10)])
    gpd.GeoDataFrame(geometry=[line], crs=28992).to_file(tmp_path / "line.gpkg")
    rows = [
        f"unmeasured,{x + 1},{y},",
        f"grown,{x},{y + 1},4",
        f"taller,{x - 1},{y},55",
        f"off,{x + 900},{y},",
    ]
    (tmp_path / "trees.csv").write_text("\n".join(["id,x,y,height", *rows]), "utf-8")
    (tmp_path / "nwo.toml").write_text(
        f"""
        trajects = [{{ id = "a", ipo_class = "III" }}]
        [inputs]
        reference_line = "line.gpkg"
        trees = "trees.csv"
        terrain = '{shared_data / "ahn/dtm.tif"}'
        surface = '{shared_data / "ahn/dsm.tif"}'
        """,
        "utf-8",
    )
    trees = run_project(tmp_path / "nwo.toml", outputs=()).layers["trees"]
    expected = [canopy[tuple(top)], canopy[tuple(top)], 55, np.nan]
    assert trees["height_m"].to_numpy() == pytest.approx(expected, abs=1.0, nan_ok=True)
    assert trees["height_source"].fillna("").tolist() == ["surface", "surface", "register", ""]


def test_pairs_are_one_to_one_and_the_nearest_go_first():
    ours = shapely.points([(0, 0), (2, 0), (4.5, 0), (50, 0)])
    theirs = np.r_[shapely.points([(1.5, 0), (-2.5, 0), (2.9, 0)]), None]
    assert pair_up(ours, theirs, 3).tolist() == [1, 0, 2, -1]
