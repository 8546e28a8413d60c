"""Whole runs on the files of real water boards."""

import pandas as pd
import pytest

from pipeline.run import run_project

DIKE_48_1 = """
name = "Traject 48-1"
mechanisms = ["STPH", "GEKB"]

[[trajects]]
id = "48-1"
signal_norm = "1/30000"
lower_limit = "1/10000"
length_m = 26967
water_side = "right"
load_event = "river"

[inputs]
reference_line = { path = "DATA/dike.gpkg", layer = "referentielijn" }
characteristic_lines = { path = "DATA/dike.gpkg", layer = "kenmerkende_lijnen" }
trees = { path = "DATA/objects.gpkg", layer = "bomen", columns = { id = "boomnummer", height = "hoogte" } }
buildings = { path = "DATA/objects.gpkg", layer = "panden", columns = { id = "identificatie" } }
terrain = "DATA/terrain/*.tif"

[[sections]]
mechanism = "STPH"
path = "DATA/dike.gpkg"
layer = "vakken_stph"
columns = { id = "Vaknaam", probability = "Faalkans_BASIS" }

[[sections]]
mechanism = "GEKB"
path = "DATA/dike.gpkg"
layer = "vakken_gekb"
columns = { id = "Vaknaam", return_period = "Faalkans_Eind" }
N = 1
"""  # noqa: E501

DIKE_48_2 = """
name = "Traject 48-2"

[[trajects]]
id = "48-2"
signal_norm = "1/10000"
lower_limit = "1/3000"
water_side = "left"
profile = { outer_toe = -17, outer_crest = 0, inner_crest = 8, inner_toe = 20 }

[inputs]
reference_line = "DATA/dijkvakken.shp"
buildings = "DATA/0221PND15092020.zip"
"""


def layers_of(text, data, folder):
    (folder / "nwo.toml").write_text(text.replace("DATA", data.as_posix()), encoding="utf-8")
    return run_project(folder / "nwo.toml").layers


def test_traject_48_1(shared_data, tmp_path):
    layers = layers_of(DIKE_48_1, shared_data / "dike-48-1", tmp_path)
    expected = pd.read_csv(shared_data / "dike-48-1" / "expected_trees.csv", index_col=0)
    trees = layers["trees"].set_index("object_id").loc[expected.index]
    assert len(trees) == len(layers["trees"]) == 192
    assert list(trees["zone"]) == list(expected["zone"])
    for name, tolerance in (("offset_m", 0.25), ("ground_level_m", 0.3)):
        assert list(trees[name]) == pytest.approx(list(expected[name]), abs=tolerance)
    assert layers["buildings"]["ground_level_m"].count() == 28
    sections = layers["sections"]
    assert len(sections) == 8
    assert list(sections["category_ref"]) == list(
        sections["Cat_BASIS"].fillna(sections["Categorie_Eind"])
    )


def test_traject_48_2_with_its_bag_extract(shared_data, tmp_path):
    buildings = layers_of(DIKE_48_2, shared_data / "dike-48-2", tmp_path)["buildings"]
    in_use = buildings[buildings["status"] == "Pand in gebruik"]
    assert (in_use["offset_m"].abs() <= 50).sum() == 81
    assert "sufficient" not in set(buildings["verdict"])  # it has no sections


DIKE_38_1 = """
mechanisms = ["STPH"]
trajects = [{ id = "38-1", signal_norm = "1/30000", lower_limit = "1/10000" }]

[inputs]
reference_line = "DATA/sections-38-1/38-1.geojson"
trees = ["DATA/registers/amsterdam_trees.shp", "DATA/registers/bgt_otterlo.zip"]
buildings = "DATA/registers/bgt_otterlo.zip"

[[sections]]
mechanism = "STPH"
path = "DATA/sections-38-1/38-1.geojson"
level = "section"

[sections.results]
path = "DATA/sections-38-1/betas.csv"
where = { mechanism = "Piping" }
columns = { id = "name", beta = "0" }
id_prefix = "DV"
ignore_leading_zeros = true
"""


def test_traject_38_1_with_its_betas_and_two_far_registers(shared_data, tmp_path):
    layers = layers_of(DIKE_38_1, shared_data, tmp_path)
    sections = layers["sections"].set_index("section_id")
    assert len(sections) == 62
    assert set(sections.index[sections["p_ref"].isna()]) == {"22A", "53B"}
    assert sections["p_ref"]["01A"] == pytest.approx(4.403e-4, rel=1e-3)  # β = 3.326
    assert len(layers["trees"]) == 1018 + 2088
    assert (layers["buildings"].area > 0).all()


def test_traject_48_1_with_lines_from_its_terrain(shared_data, tmp_path):
    text = DIKE_48_1.replace("characteristic_lines", "#") + "[settings]\nlines_from_terrain = true"
    layers = layers_of(text, shared_data / "dike-48-1", tmp_path)
    expected = pd.read_csv(shared_data / "dike-48-1" / "expected_trees.csv", index_col=0)
    zones = layers["trees"].set_index("object_id")["zone"]
    assert (zones[expected.index] == expected["zone"]).mean() > 0.8
    assert layers["found_lines"]["confidence"].between(0.5, 1).all()
