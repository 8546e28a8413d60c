import numpy as np
import pandas as pd
import pytest
import shapely

from geo.dike import Dike
from geo.reference_line import reference_line
from pipeline.stages.overview import overview_layers, shaded_terrain
from tests.geo.test_shading import terrain

# East for 2 km, and then north; and a ring.
LINES = {"a": [(0, 0), (2000, 0), (2000, 1300)], "b": [(0, 0), (0, 50), (50, 50), (50, 0), (0, 0)]}
DIKES = [Dike(name, reference_line(shapely.LineString(xy)), 1, {}) for name, xy in LINES.items()]
OBJECTS = [
    ("a", 10, "crest", "sufficient", "sufficient"),
    ("a", 20, "crest", "sufficient", "no_reference"),
    ("a", 999, "crest", "not_applicable", "sufficient"),
    ("a", 1500, "outside", "not_applicable", "not_applicable"),
    ("a", 2000, "unknown", "assess_further", "insufficient"),
    ("a", 3300, "crest", "assess_further", "sufficient"),
    ("b", 200, "crest", "sufficient", "not_applicable"),
    (None, np.nan, "unknown", "assess_further", "assess_further"),
]


def layers_of(rows):
    objects = pd.DataFrame(rows, columns=["traject", "chainage_m", "zone", "STBI", "STPH"])
    results = objects.reset_index(names="object").melt(
        "object", ["STBI", "STPH"], var_name="mechanism", value_name="verdict"
    )
    return overview_layers(DIKES, objects, results, "EPSG:28992")


@pytest.fixture(scope="module")
def layers():
    return layers_of(OBJECTS)


def test_a_stretch_has_its_worst_verdict_and_an_empty_one_none(layers):
    rows = layers["verdict_stretches"].query("step_m == 1000")
    verdicts = rows.fillna({"verdict": "-"}).groupby("mechanism")["verdict"].agg(" ".join)
    assert verdicts.to_dict() == {
        "all": "no_reference - insufficient assess_further sufficient",
        "STBI": "sufficient - assess_further assess_further sufficient",
        "STPH": "no_reference - insufficient sufficient not_applicable",
    }
    rows = rows.query("mechanism == 'all'")
    assert rows[["objects", "no_reference", "sufficient"]].iloc[0].tolist() == [3, 1, 2]
    assert rows["to_m"].tolist() == [1000, 2000, 3000, 3300, 200]
    assert rows.length.tolist() == pytest.approx([1000, 1000, 1000, 300, 200])


def test_every_length_counts_each_object_within_reach_once(layers):
    counted = layers["verdict_stretches"].groupby(["step_m", "mechanism"])["objects"].sum()
    assert set(counted) == {6}


def test_without_objects_no_stretch_has_a_verdict():
    stretches = layers_of([])["verdict_stretches"]
    assert len(stretches) and stretches["verdict"].isna().all()


def test_marks_stand_every_100_m_and_know_the_direction(layers):
    marks = layers["kilometre_marks"].query("traject == 'a'").set_index("chainage_m")
    assert marks.index.tolist() == list(range(0, 3301, 100))
    assert marks.loc[[0, 2000, 2500], "bearing"].tolist() == [90, 45, 0]
    assert marks.geometry[2500] == shapely.Point(2000, 500)


def test_a_broken_tile_costs_only_the_shading(tmp_path, capsys):
    tiles = terrain(path := tmp_path / "a.tif", np.ones((200, 200)), north=100, cell=1)
    path.write_bytes(path.read_bytes()[:2000])
    assert shaded_terrain(DIKES, tiles) is None
    assert "a.tif: cannot be read as terrain" in capsys.readouterr().err
