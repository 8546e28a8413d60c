import os
import subprocess
from pathlib import Path

import fiona
import geopandas as gpd
import pandas as pd
import pytest
from shapely import LineString, Point, box

from pipeline.issues import Issues
from pipeline.writers import OUTPUTS, write_outputs
from pipeline.writers.columns import with_user_columns

IDS = ["</script>", "=1+1", "O'Neill & Zn", "één"]
VERDICTS = ["insufficient", "sufficient", "assess_further", None]


def made_up_layers():
    def layer(geometry, **columns):
        return gpd.GeoDataFrame(columns, geometry=geometry, crs=28992)

    line = LineString([(0, 0), (40, 0)])
    return {
        "trees": layer(
            [Point(5, 5), Point(9, 5), None, Point(20, 5)], object_id=IDS, verdict=VERDICTS
        ),
        "buildings": layer([], object_id=pd.Series(dtype=object), verdict=pd.Series(dtype=object)),
        "zones": layer([box(0, 0, 40, 8), box(0, 8, 40, 12)], zone=["crest", "unknown"]),
        "profiles": layer([LineString([(5, 0, 1), (5, 9, float("nan"))])], object_id=IDS[:1]),
        "sections": layer([line, None], mechanism="STPH", category_with=["IIv", None]),
        "results": pd.DataFrame(
            {"object_type": "tree", "object_id": IDS, "mechanism": "STPH", "p_ref": 1e-5}
        ).assign(verdict=VERDICTS),
        "worklist": pd.DataFrame({"section_id": IDS, "probability": float("nan")}),
        "issues": pd.DataFrame(columns=["severity", "object_id", "message"]),
        "run_info": pd.DataFrame({"key": ["format_version"], "value": ["1"]}),
    }


def write(folder, layers=None):
    return write_outputs(
        layers or made_up_layers(), folder, OUTPUTS, "nl", "A & B", ["STPH"], ["STBI"]
    )


def qgis(*arguments):
    python = Path("/usr/bin/python3")
    if not python.exists() or subprocess.run([python, "-c", "import qgis"]).returncode:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("QGIS is absent")
    done = subprocess.run([python, *arguments], capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_fiona_reads_every_layer_and_equal_input_gives_equal_bytes(tmp_path):
    path = write(tmp_path / "a")[0]
    assert path.read_bytes() == write(tmp_path / "b")[0].read_bytes()
    for name, frame in made_up_layers().items():
        with fiona.open(path, layer=name) as layer:
            assert len(list(layer)) == len(frame)
    with fiona.open(path, layer="buildings") as layer:
        assert layer.schema["geometry"] == "MultiPolygon"
    assert b"Voldoende (geldt niet voor STBI)" in path.read_bytes()


def test_qgis_draws_every_feature(tmp_path, shared_data):
    tool = shared_data.parent / "tools" / "qgis_render.py"
    assert qgis(tool, write(tmp_path)[0], tmp_path / "map.png").count("undrawn=0") == 5


def test_a_filled_in_worklist_is_kept(tmp_path):
    path = tmp_path / "worklist.csv"
    write(tmp_path)
    assert path in write(tmp_path)
    filled = path.read_bytes().replace(b"'=1+1;", b"'=1+1;0,001")
    path.write_bytes(filled)
    assert tmp_path / "worklist-1.csv" in write(tmp_path)
    assert path.read_bytes() == filled


def test_clashing_and_odd_user_columns_are_written(tmp_path):
    layers, issues = made_up_layers(), Issues()
    theirs = pd.DataFrame(
        {"FID": [2**60 + 1, 2], "Verdict": [[1], "a"], "a": [b"x", None], "A": [True, None]}
    ).assign(age=pd.Timedelta(days=1), seen=pd.Timestamp("2020-01-01", tz="UTC"))
    layers["trees"] = with_user_columns(layers["trees"], theirs, issues, "trees")
    with fiona.open(write(tmp_path, layers)[0], layer="trees") as layer:
        first = next(iter(layer)).properties
    assert (first["FID_input"], first["Verdict_input"], first["A_input"]) == (
        2**60 + 1,
        "[1]",
        True,
    )
    assert (first["verdict"], len(issues.rows)) == ("insufficient", 3)
