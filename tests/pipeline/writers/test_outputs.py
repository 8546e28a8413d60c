import shutil
import sqlite3
import subprocess
from contextlib import closing

import fiona
import geopandas as gpd
import pandas as pd
import pytest

from pipeline import InputError, run_project
from pipeline.writers.outputs import OUTPUTS, write_outputs
from tests.pipeline.worked_example import write_case

CONTRACT = "trees buildings results zones profiles sections clusters assembly issues run_info"


@pytest.fixture(scope="module", params=["demo", "bare"])
def result(request, tmp_path_factory):
    """The demo; and a project with no terrain and no buildings, and a tree without geometry."""
    if request.param == "demo":
        return request.getfixturevalue("demo_run")
    folder = tmp_path_factory.mktemp("bare")
    return run_project(write_case(folder, trees={"lost": None, "a": (50, 9, 9)}), folder / "out")


def test_fiona_reads_every_layer(result):
    path = result.files[0]
    assert set(CONTRACT.split()) <= set(fiona.listlayers(path))
    for name, table in result.layers.items():
        with fiona.open(path, layer=name) as layer:
            assert len(list(layer)) == len(table)
            assert set(layer.schema["properties"]) == set(table.columns) - {"geometry"}
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("pragma user_version").fetchone() == (10300,)


def test_qgis_draws_every_feature_in_its_default_style(result, shared_data, qgis_python, tmp_path):
    render = shared_data.parent / "tools" / "qgis_render.py"
    copy = shutil.copy(result.files[0], tmp_path)  # QGIS may write beside what it opens
    done = subprocess.run([qgis_python, render, copy, tmp_path / "map.png"], capture_output=True)
    assert done.returncode == 0, done.stdout


def test_the_legend_is_in_the_project_language_and_names_what_is_left_out(worked_run):
    path = worked_run.files[0]
    styles = gpd.read_file(path, layer="layer_styles").set_index("f_table_name")["styleQML"]
    assert "verder beoordelen (zonder STBU, STPH, STMI, GEKB, GEBU)" in styles["trees"]


def test_a_new_result_keeps_nothing_of_the_old_one(tmp_path, earlier_files, worked_run):
    path = tmp_path / "results" / "nwo.gpkg"
    gpd.read_file(path, layer="trees").to_file(path, layer="stale")
    assert write_outputs(worked_run.layers, path.parent, ["gpkg"])[0] == path
    assert "stale" not in fiona.listlayers(path)


@pytest.mark.parametrize("stop", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_run_that_stops_while_writing_loses_nothing(
    tmp_path, earlier_files, worked_run, monkeypatch, stop
):
    def fail(*_):
        raise stop

    renamed = worked_run.layers["run_info"].replace("Worked example", "Other")
    monkeypatch.setattr("pipeline.writers.outputs.write_worklist", fail)
    with pytest.raises(InputError if isinstance(stop, OSError) else KeyboardInterrupt):
        write_outputs(worked_run.layers | {"run_info": renamed}, tmp_path / "results", OUTPUTS)
    assert {path: path.read_bytes() for path in (tmp_path / "results").iterdir()} == earlier_files


def test_a_filled_in_worklist_is_kept_and_its_ids_are_no_formulas(tmp_path):
    project = write_case(tmp_path, trees={"=1+1": (300, 16, 15)})
    path = run_project(project).files[-1]
    worklist = pd.read_csv(path).assign(probability=3e-4)
    assert worklist["object_id"][0] == "'=1+1"
    worklist.to_csv(path, index=False)
    text = project.read_text("utf-8")
    project.write_text(
        text.replace("[inputs]", "[inputs]\ncalculations = 'results/worklist.csv'"), "utf-8"
    )
    again = run_project(project)
    assert again.files[-1].name == "worklist-1.csv"
    assert list(again.layers["trees"]["verdict"]) == ["sufficient"]
