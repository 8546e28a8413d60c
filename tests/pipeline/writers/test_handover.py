"""The workbook, the QGIS project and `nwo explain`."""

import json
import os
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path
from xml.etree import ElementTree
from zipfile import ZipFile

import numpy as np
import openpyxl
import pandas as pd
import pyogrio
import pytest

from pipeline.writers.qgis_project import write_qgis_project
from pipeline.writers.workbook import write_workbook

DEMO = Path(__file__).parents[3] / "data_samples" / "demo" / "nwo.toml"
AWKWARD = ["</script>", "=1+1", "O'Neill & Zn", "één", "0012"]
LOAD_IN_QGIS = """
import json, os, sys
from qgis.core import QgsApplication, QgsProject
app = QgsApplication([], False, sys.argv[2])
app.initQgis()
project = QgsProject.instance()
project.read(sys.argv[1])
themes = project.mapThemeCollection()
trees = project.mapLayersByName("Bomen (STPH)")[0]
relation = project.relationManager().relation("trees_results")
first = next(relation.referencedLayer().getFeatures())
print(json.dumps({
    "title": project.title(),
    "crs": project.crs().authid(),
    "valid": [layer.isValid() for layer in project.mapLayers().values()],
    "theme": sorted(layer.name() for layer in themes.mapThemeVisibleLayers("STPH")),
    "drawn": {f["object_id"]: f[trees.renderer().classAttribute()] for f in trees.getFeatures()},
    "related": [f["mechanism"] for f in relation.getRelatedFeatures(first)],
    "alias": trees.attributeDisplayName(trees.fields().indexOf("verdict")),
}), flush=True)
os._exit(0)
"""


@pytest.fixture(scope="module")
def result(demo_run):
    return demo_run.files[0]


@pytest.fixture(scope="module")
def layers(result):
    names = [name for name, _ in pyogrio.list_layers(result) if name != "layer_styles"]
    return {name: pyogrio.read_dataframe(result, layer=name) for name in names}


def test_workbook_has_filters_frozen_headers_and_formats(layers, tmp_path):
    for name in ("a.xlsx", "b.xlsx"):
        write_workbook(tmp_path / name, layers, "nl")
    assert (tmp_path / "a.xlsx").read_bytes() == (tmp_path / "b.xlsx").read_bytes()
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["Resultaten"]
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", sheet.dimensions)
    assert sheet.max_row == len(layers["results"]) + 1
    cell = sheet.cell(2, layers["results"].columns.get_loc("p_ref") + 1)
    assert (cell.value, cell.number_format) == (layers["results"]["p_ref"][0], "0.00E+00")


def test_each_filter_of_the_workbook_has_the_name_that_excel_gives_it(tmp_path):
    tables = {"trees": pd.DataFrame({"a": [1, 2], "b": 3}), "issues": pd.DataFrame({"a": []})}
    write_workbook(tmp_path / "a.xlsx", tables, "en")
    with ZipFile(tmp_path / "a.xlsx") as archive:
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    hidden = {"name": "_xlnm._FilterDatabase", "hidden": "1"}
    assert [(name.attrib, name.text) for name in book.find("{*}definedNames")] == [
        (hidden | {"localSheetId": "0"}, "'Trees'!$A$1:$B$3"),
        (hidden | {"localSheetId": "1"}, "'Problems'!$A$1:$A$1"),
    ]


def test_workbook_keeps_text_as_text(tmp_path):
    table = pd.DataFrame({"<id>": [*AWKWARD, "a\x01"], "gap": None, "bag": 2**60 + 1})
    write_workbook(tmp_path / "a.xlsx", {"trees": table}, "en")
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["Trees"]
    assert [cell.value for cell in sheet["A"]] == ["<id>", *AWKWARD, "a\ufffd"]
    assert {cell.data_type for cell in sheet["A"]} == {"s"}
    assert (sheet["B2"].value, sheet["C2"].value) == (None, str(2**60 + 1))


def in_qgis(python, *arguments):
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    done = subprocess.run([python, *arguments], env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_qgis_evaluates_every_expression(result, layers, qgis_python, tmp_path):
    project = shutil.copytree(result.parent, tmp_path / "result") / "nwo.qgs"
    mechanisms = list(layers["results"]["mechanism"].unique())
    write_qgis_project(project, layers, "nl", "demo", mechanisms, [])
    seen = in_qgis(qgis_python, Path(__file__).with_name("qgis_expressions.py"), project)
    assert [row for row in seen if row["errors"]] == []
    assert {row["use"] for row in seen} == {"name", "class", "filter", "order", "offset"}
    written = project.read_text("utf-8")
    for use, mark in {"name": "<previewExpression>", "offset": 'name="expression"'}.items():
        assert sum(row["use"] == use for row in seen) == written.count(mark)
    values = {(row["layer"], row["use"]): row["values"] for row in seen}
    trees = layers["trees"]
    assert values["Bomen", "name"] == sorted(trees["object_id"] + " " + trees["verdict"])
    assert np.diff(values["Toetsvakken", "offset"]) == pytest.approx([0.6] * (len(mechanisms) - 1))
    assert all(row["values"] == [1] for row in seen if row["use"] == "filter")


@pytest.mark.parametrize("is_trial", [False, True])
def test_the_project_of_a_trial_says_so_wherever_it_shows_verdicts(layers, tmp_path, is_trial):
    removed = pd.DataFrame({"key": ["taken_as_removed"], "value": ['["a"]']})
    info = pd.concat([layers["run_info"], removed[: int(is_trial)]])
    write_qgis_project(tmp_path / "a.qgs", layers | {"run_info": info}, "nl", "demo", ["STPH"], [])
    project, mark = ElementTree.parse(tmp_path / "a.qgs"), "PROEFBEREKENING: " * is_trial
    assert project.findtext("title") == f"{mark}demo"
    listed = {node.get("name") for node in project.iter("layer-tree-layer")}
    assert {f"{mark}Bomen", f"{mark}Bomen (STPH)", f"{mark}Toetsvakken", "Zones"} <= listed


def test_qgis_loads_the_project_from_a_moved_folder(result, layers, qgis_python, tmp_path):
    first = shutil.copytree(result.parent, tmp_path / "first")
    mechanisms = list(layers["results"]["mechanism"].unique())
    write_qgis_project(first / "nwo.qgs", layers, "nl", " ".join(AWKWARD), mechanisms, [])
    moved = first.rename(tmp_path / "één map")
    seen = in_qgis(qgis_python, "-c", LOAD_IN_QGIS, moved / "nwo.qgs", tmp_path)
    assert (seen["title"], seen["crs"]) == (" ".join(AWKWARD), "EPSG:28992")
    assert set(seen["valid"]) == {True}
    assert {"Bomen (STPH)", "Toetsvakken (STPH)", "Zones"} <= set(seen["theme"])
    assert "Bomen" not in seen["theme"]
    piping = layers["results"].query("mechanism == 'STPH' and object_type == 'tree'")
    assert seen["drawn"] == dict(zip(piping["object_id"], piping["verdict"], strict=True))
    assert (sorted(seen["related"]), seen["alias"]) == (sorted(mechanisms), "Oordeel")


@pytest.mark.parametrize("kind", ["tree", "building"])
def test_explain_gives_each_verdict_and_its_rule(nwo, result, layers, kind):
    row = layers[f"{kind}s"].iloc[0]
    status, out, _ = nwo("explain", result, row["object_id"])
    assert status == 0
    assert out.startswith(f"{kind.title()} {row['object_id']}: {row['verdict']}")
    for own in layers["results"][layers["results"]["object_id"] == row["object_id"]].itertuples():
        assert f"{own.mechanism}: {own.verdict}" in out
        assert "".join(own.reason.split()) in "".join(out.split())


def test_explain_refuses_what_it_cannot_read(nwo, result, tmp_path):
    newer = shutil.copy(result, tmp_path / "newer.gpkg")
    with closing(sqlite3.connect(newer)) as database, database:
        database.execute("UPDATE run_info SET value = '2' WHERE key = 'format_version'")
    for path, words in {
        result: "no tree or building has the id 'O'Neill'",
        newer: "format version is 2",
        DEMO: "cannot be read as a result",
        tmp_path / "absent.gpkg": "no such file",
    }.items():
        status, _, err = nwo("explain", path, "O'Neill")
        assert status == 2
        assert words in err
