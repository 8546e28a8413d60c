"""The plugin, as Debian's QGIS installs it from its zip. One session, in_qgis.py, serves all."""

import ast
import json
import os
import shutil
import subprocess
import sys
import tomllib
from contextlib import redirect_stderr
from importlib.metadata import version
from pathlib import Path
from string import Formatter
from unittest.mock import patch
from zipfile import ZipFile

import numpy as np
import pyogrio
import pytest
import rasterio

import pipeline.plugin
from pipeline.plugin import write_plugin
from pipeline.plugin.nwo_toets.process import own_environment
from pipeline.support.cache import FOLDER
from pipeline.support.progress import show_progress
from pipeline.writers import legends
from tests.pipeline.scan.scene import ORIGIN, halves, scene
from tests.pipeline.straight_dike import X, Y, house, layer, point, stretch, write_project

DEMO = Path(__file__).parents[3] / "data_samples" / "demo"
CODE = Path(pipeline.plugin.__file__).with_name("nwo_toets")
OWN = "één dijk & co"
AWKWARD = "--x [% 1 %] <b>'\"é"


@pytest.fixture(scope="module")
def work(tmp_path_factory, demo_run):
    work = tmp_path_factory.mktemp("plugin")
    write_plugin(work / "plugin.zip")
    demo = shutil.copytree(DEMO, work / "de demo", ignore=shutil.ignore_patterns("results*"))
    # With the cache of the tests' own run, QGIS's run need not search.
    shutil.copytree(demo_run.files[0].with_name(FOLDER), demo / "uit" / FOLDER)
    shutil.copy(demo_run.files[0], work / "expected.gpkg")

    own, elsewhere = work / OWN, work / "elders"
    own.mkdir()
    elsewhere.mkdir()
    for name, across in {"a": 0, "c": -20, "d": -2, "e": 4, "f": 22}.items():
        layer(own / "x.gpkg", [stretch(across=across)], name=name)
    layer(own / "x.gpkg", [stretch()], name="b", vaknaam=["1"], kans=[1e-6])
    ids = [AWKWARD, "gewoon", "geveld"]
    layer(elsewhere / "groen.gpkg", map(point, (50, 150, 250)), boomnummer=ids, hoogte=[15] * 3)
    (work / "house.wkt").write_text(house(300).wkt, "utf-8")
    grid = {"width": 60, "height": 40, "count": 1, "dtype": "float32", "crs": "EPSG:28992"}
    corner = rasterio.Affine(10, 0, X - 100, 0, -10, Y + 200)
    with rasterio.open(elsewhere / "tile_1.tif", "w", transform=corner, **grid) as tile:
        tile.write(np.ones((1, 40, 60), "float32"))
    # A scan starts worker processes. This is the run to cancel, into the same results.
    halves(own, scene() + [X - ORIGIN[0], Y - ORIGIN[1], 0, 0])
    write_project(own, point_clouds="*.laz")
    (work / "wrong.toml").write_text('"<b>één</b>" = 1', "utf-8")
    with (
        (work / "progress.log").open("w", encoding="utf-8") as log,
        redirect_stderr(log),
        patch("pipeline.support.progress.monotonic", side_effect=[0, 60, 240, 300, 310]),
        show_progress() as progress,
    ):
        for done, total in ((0, 4), (1, 4), (4, 4), (0, 2), (1, 2)):
            progress("Calculating stability models", done, total)
    return work


@pytest.fixture(scope="module")
def seen(qgis_python, work):
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen", "LANG": "C.UTF-8", "PATH": ""}
    environment["XDG_CONFIG_HOME"] = str(work / "settings")  # not those of whoever runs the tests
    script = Path(__file__).with_name("in_qgis.py")
    done = subprocess.run([qgis_python, script, work], env=environment, capture_output=True)
    assert done.returncode == 0 and b"Traceback" not in done.stderr, done.stderr.decode()
    return json.loads(done.stdout)


def test_qgis_loads_the_plugin_from_its_zip(seen):
    assert seen["install"] == {
        "algorithms": ["nwo:check", "nwo:compare", "nwo:init", "nwo:run"],
        "version": version("nwo-toets"),
    }


def test_the_demo_runs_and_each_object_has_the_colour_of_its_verdict(seen, work):
    demo = seen["demo"]
    assert set(demo["valid"]) == {True}
    assert demo["outputs"]["OUTPUT"] == str(work / "de demo" / "uit")
    assert Path(demo["outputs"]["REPORT"]).is_file()
    for name, table, where in (
        ("Trees", "trees", None),
        ("Buildings", "buildings", None),
        ("Trees (STPH)", "results", "mechanism = 'STPH' AND object_type = 'tree'"),
    ):
        rows = pyogrio.read_dataframe(work / "expected.gpkg", layer=table, where=where)
        colours = [legends.VERDICTS[verdict].colour.lower() for verdict in rows["verdict"]]
        assert demo["colours"][name] == dict(zip(rows["object_id"], colours, strict=True))


def test_the_bar_only_rises_and_its_steps_follow_the_locale(seen):
    percents = seen["demo"]["percents"]
    assert percents == sorted(percents) and len(percents) > 5 and percents[-1] == 100
    assert seen["demo"]["steps"][0] == "Reading" and seen["rerun"]["steps"][0] == "Invoer lezen"


def test_the_plugin_reads_the_counts_of_a_log_over_several_rounds(seen):
    assert [step.partition(": ")[2] for step in seen["counts"]["steps"][1:]] == [
        "1 van 4, nog ongeveer 3 min",
        "4 van 4",
        "1 van 2, nog ongeveer 10 s",
    ]
    percents = seen["counts"]["percents"]
    assert percents == sorted(set(percents)) and len(percents) == 4 and percents[-1] < 100


def test_a_draft_of_open_layers_names_files_in_place_and_copies_the_rest(seen, work):
    assert seen["draft"]["PROJECT"] == str(work / OWN / "nwo-2.toml")  # nwo.toml was there
    project = tomllib.loads(Path(seen["draft"]["PROJECT"]).read_text("utf-8"))
    inputs = project["inputs"]
    assert inputs["reference_line"] == {"path": "x.gpkg", "layer": "a"}
    assert inputs["terrain"] == [(work / "elders" / "tile_1.tif").as_posix()]
    assert inputs["trees"]["path"] == "qgis_Bomen.gpkg"
    assert inputs["buildings"]["path"] == "qgis_Panden.gpkg"
    assert project["trajects"][0]["water_side"] == "right"
    assert seen["rerun"]["trees"][0] == [AWKWARD, "gewoon"]  # it ran, with the layer's filter


def test_a_rerun_replaces_the_result_that_the_map_holds_open(seen, work):
    rerun, folder = seen["rerun"], work / OWN / "results"
    assert rerun["held"] and rerun["trees"][1] == [AWKWARD]
    assert rerun["layers"][0] == rerun["layers"][1]
    assert rerun["groups"] == [f"Toets ({OWN}/results)", "Assessment (de demo/uit)"]
    assert [str(path) for path in folder.glob("*.gpkg")] == [rerun["result"]]
    assert rerun["result"] == str(folder / "nwo.gpkg")
    assert "nwo-1.gpkg" not in (folder / "nwo.qgs").read_text("utf-8")


def test_a_second_result_on_the_map_shows_its_own_verdicts(seen):
    where = "mechanism = 'STBI' AND object_type = 'tree'"
    (verdict,) = pyogrio.read_dataframe(seen["rerun"]["result"], "results", where=where)["verdict"]
    assert seen["rerun"]["stbi"] == {AWKWARD: legends.VERDICTS[verdict].colour.lower()}


def test_a_click_opens_the_sheet_whatever_the_id(seen):
    (page,) = seen["sheet"]  # `nwo explain` writes none for an id that it does not know
    assert Path(page).stat().st_size


def test_changes_load_styled(seen):
    assert seen["compare"] == {"gewoon": legends.CHANGES["removed"].colour.lower()}


@pytest.mark.skipif(os.cpu_count() == 1, reason="One core starts no workers")
def test_cancelling_ends_the_run_and_its_workers_and_keeps_results_and_map(seen):
    cancel = seen["cancel"]
    assert cancel["message"].startswith("Geannuleerd") and cancel["kept"]
    assert cancel["started"] >= 3 and cancel["left"] == 0


def test_an_error_arrives_in_the_words_of_nwo(seen):
    assert "Unknown key '<b>één</b>'" in seen["errors"]["wrong"]
    assert "Traceback" not in seen["errors"]["wrong"]


def test_without_nwo_it_says_how_to_install_it_and_asks_for_the_path(seen):
    errors = seen["errors"]
    assert "-m pip install" in errors["absent"] and "-m pip install" in errors["questions"][0]
    assert "is niet het programma" in errors["questions"][1] and errors["remembered"]


def test_nothing_of_qgis_on_windows_reaches_nwo():
    of_qgis = {
        "OSGEO4W_ROOT": r"C:\OSGeo4W",
        "PATH": r"C:\OSGeo4W\apps\qgis\bin;c:/osgeo4w/bin;C:\WINDOWS;C:\OSGeo4W-tools",
        **dict.fromkeys(("PYTHONHOME", "PYTHONUTF8", "PROJ_DATA", "GDAL_FILENAME_IS_UTF8"), "x"),
        "SYSTEMROOT": r"C:\WINDOWS",
    }
    assert own_environment(of_qgis) == {
        "PATH": r"C:\WINDOWS;C:\OSGeo4W-tools",
        "SYSTEMROOT": r"C:\WINDOWS",
        "PYTHONIOENCODING": "utf-8",
        "PYTHONUNBUFFERED": "1",
    }


def test_the_zip_needs_only_what_qgis_brings(nwo, tmp_path):
    assert nwo("plugin", "--out", tmp_path / "a.zip").status == 0
    with ZipFile(tmp_path / "a.zip") as archive:
        sources = [archive.read(name) for name in archive.namelist() if name.endswith(".py")]
    imported = set()
    for source in sources:
        for node in ast.walk(ast.parse(source, feature_version=(3, 8))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.split(".")[0])
    assert imported - sys.stdlib_module_names == {"qgis", "processing"}


def test_the_zip_replaces_no_other_kind_of_file(nwo, tmp_path):
    status, _, err = nwo("plugin", "--out", tmp_path / "nwo.toml")
    assert status == 2 and ".zip" in err and not any(tmp_path.iterdir())


def test_both_languages_have_the_same_blanks():
    words = ast.literal_eval((CODE / "words.py").read_text("utf-8").partition("\nWORDS = ")[2])
    for key, pair in words.items():
        english, dutch = ({part[1] for part in Formatter().parse(text)} - {None} for text in pair)
        assert english == dutch, key
