import tomllib
from pathlib import Path
from zipfile import ZipFile

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from scipy.stats import norm

from assessment.terms import MECHANISMS
from pipeline import run_project
from pipeline.example import write_example

DEMO = Path(__file__).resolve().parents[3] / "data_samples" / "demo"


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    return write_example(tmp_path_factory.mktemp("example")).parent


def heights(folder, points):
    found = np.full(len(points), np.nan)
    for path in folder.glob("terrain/*.tif"):
        with rasterio.open(path) as tile:
            values = np.ma.concatenate(
                list(tile.sample(shapely.get_coordinates(points), masked=True))
            )
        found = np.fmax(found, values.filled(np.nan))
    return found


def members(path):
    with ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_the_demo_is_what_the_defaults_write_and_is_small(example):
    for name in ("dike.gpkg", "objects.gpkg"):
        for layer in gpd.list_layers(example / name)["name"]:
            ours, kept = (gpd.read_file(folder / name, layer=layer) for folder in (example, DEMO))
            assert ours.drop(columns="geometry").equals(kept.drop(columns="geometry"))
            assert ours.geom_equals_exact(kept, 0.02).all()
    for name in ("nwo.toml", "load_lines.csv"):
        assert (example / name).read_text("utf-8") == (DEMO / name).read_text("utf-8")
    for path in example.glob("models/*"):
        assert members(path) == members(DEMO / "models" / path.name)
    for path in example.glob("terrain/*"):
        with rasterio.open(path) as ours, rasterio.open(DEMO / "terrain" / path.name) as kept:
            assert ours.transform == kept.transform
            assert np.allclose(ours.read(), kept.read(), rtol=0, atol=0.02)
    for pattern in ("models/*", "terrain/*"):
        assert len(list(example.glob(pattern))) == len(list(DEMO.glob(pattern)))
    assert sum(path.stat().st_size for path in example.rglob("*") if path.is_file()) < 2e6


def test_sections_of_every_mechanism_cover_the_line(example):
    blocks = tomllib.loads((example / "nwo.toml").read_text("utf-8"))["sections"]
    assert [block["mechanism"] for block in blocks] == list(MECHANISMS)
    for block in blocks:
        sections = gpd.read_file(example / block["path"], layer=block["layer"])
        assert len(sections) >= 3
        assert sections.length.sum() == pytest.approx(2000, abs=0.1)
        assert set(block["columns"].values()) <= set(sections)


def test_terrain_follows_the_lines_and_has_holes_under_houses_only(example):
    lines = gpd.read_file(example / "dike.gpkg", layer="characteristic_lines").set_index("type")
    levels = {"outer_toe": 1.8, "outer_crest": 6, "inner_crest": 6, "inner_toe": 0.8}
    for name, level in levels.items():
        points = lines.geometry[name].interpolate(np.linspace(0, 1, 40), normalized=True)
        assert np.nanmax(np.abs(heights(example, points) - level)) < 0.5
    houses = gpd.read_file(example / "objects.gpkg", layer="buildings")
    trees = gpd.read_file(example / "objects.gpkg", layer="trees")
    assert np.isnan(heights(example, houses.centroid)).all()
    assert np.isfinite(heights(example, trees.geometry)).all()
    assert houses.intersects(lines.geometry["inner_crest"]).any()


@pytest.mark.parametrize(("trees", "buildings"), [(0, 0), (1, 0), (0, 1), (500, 16)])
def test_the_shortest_dike_gets_the_numbers_asked(nwo, tmp_path, trees, buildings):
    done = nwo("example", tmp_path, "--km", 0.1, "--trees", trees, "--buildings", buildings)
    assert done.status == 0
    inputs = tomllib.loads((tmp_path / "nwo.toml").read_text("utf-8"))["inputs"]
    for layer, count in {"trees": trees, "buildings": buildings}.items():
        assert (layer in inputs) == (count > 0)
        if count:
            assert len(gpd.read_file(tmp_path / "objects.gpkg", layer=layer)) == count


@pytest.mark.parametrize("name", ["nwo.toml", "dike.gpkg", "objects.gpkg", "terrain"])
def test_nothing_is_overwritten(nwo, tmp_path, name):
    (tmp_path / name).write_bytes(b"mine")
    done = nwo("example", tmp_path)
    assert done.status == 2
    assert name in done.err
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"mine"]


@pytest.mark.parametrize(
    "option", ["--km=0", "--km=nan", "--trees=-1", "--trees=99999", "--buildings=999", "--seed=-1"]
)
def test_an_impossible_size_is_refused(nwo, tmp_path, option):
    done = nwo("example", tmp_path / "new", option)
    assert done.status == 2
    assert option.split("=")[0] in done.err
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize("regional", [False, True])
def test_the_examples_end_in_decided_verdicts(request, tmp_path, regional):
    if regional:
        layers = run_project(write_example(tmp_path, regional=True), outputs=()).layers
    else:
        layers = request.getfixturevalue("demo_run").layers
    assert layers["trees"]["verdict"].isin(["sufficient", "insufficient"]).mean() > 0.8
    calculated = layers["results"].query("detailed_method == 'calculated'")
    assert {"STBI", "STPH"} <= set(calculated["mechanism"])
    assert {"sufficient", "insufficient"} == set(calculated["verdict"])
    assert layers["models"]["problem"].isna().all()
    if regional:
        assert layers["results"]["reason"].str.contains("Annex 5 gives waves").any()
        assert not layers["issues"]["message"].str.contains("not used").any()
        assert len(layers["worklist"])
    else:
        assert_results_follow_from_the_data(layers)


def assert_results_follow_from_the_data(layers):
    assert not layers["results"]["waits_for"].eq("reference").any()
    grass = gpd.read_file(DEMO / "dike.gpkg", layer="sections_gekb")
    lines = layers["load_lines"].drop_duplicates("section_id")
    assert set(lines["basis"]) == {"supplied", "waves"}
    assert list(lines["reference_level_m"]) == pytest.approx(list(grass["crest_level"]), abs=0.05)
    single = layers["models"].drop_duplicates(["mechanism", "section_id"], keep=False)
    single = single.merge(layers["sections"][["mechanism", "section_id", "p_ref"]])
    model_factor = single["mechanism"].map({"STBI": 1.06, "STBU": 1.11})
    beta = (single["factor"] / model_factor - 0.41) / 0.15
    assert len(single) >= 3
    assert norm.isf(single["p_ref"]) == pytest.approx(beta, abs=0.03)
