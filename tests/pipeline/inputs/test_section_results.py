"""Results that are no results: a zero for an empty cell, or several for one section."""

import numpy as np
import pytest

from pipeline import InputError
from tests.pipeline.straight_dike import house, layer, read, stretch, table, told


def two_sections(path, **columns):
    return layer(path, [stretch(0, 200), stretch(200, 400)], id=["A", "B"], **columns).name


@pytest.mark.parametrize(
    ("role", "value"),
    [("probability", 1e-4), ("beta", 4.0), ("return_period", 3000), ("safety_factor", 1.2)],
)
@pytest.mark.parametrize("joined", [False, True])
def test_a_zero_in_a_shapefile_is_no_result(tmp_path, role, value, joined):
    two_sections(tmp_path / "v.shp", uitkomst=[value, 0])
    mapping = f'columns = {{ {role} = "uitkomst" }}'
    mapping = f'results = {{ path = "v.dbf", {mapping} }}' if joined else mapping
    found = read(tmp_path, sections=f'path = "v.shp"\nmodel_factor = 1.06\n{mapping}')
    assert list(found.sections["p_ref"].notna()) == [True, False]
    assert "row 2: 0 is taken for an empty cell" in told(found)


def test_a_zero_leaves_the_other_result_column_to_count(tmp_path):
    two_sections(tmp_path / "v.shp", beta=[0, 2.3263], kans=[1e-7, 0])
    block = 'path = "v.shp"\ncolumns = { beta = "beta", probability = "kans" }'
    found = read(tmp_path, sections=block).sections
    assert list(found["p_ref"]) == pytest.approx([1e-7, 0.01], rel=1e-3)


@pytest.mark.parametrize(("role", "meant"), [("probability", 0), ("beta", np.nan)])
def test_where_a_cell_can_be_empty_only_a_probability_of_zero_is_meant(tmp_path, role, meant):
    found = read(tmp_path, sections=f'path = "{two_sections(tmp_path / "v.gpkg", **{role: 0})}"')
    assert found.sections["p_ref"]["B"] == pytest.approx(meant, nan_ok=True) and told(found)


def test_a_zero_in_a_calculation_from_a_dbf_answers_nothing(tmp_path):
    two_sections(tmp_path / "v.gpkg", probability=1e-3)
    keys = {"mechanism": "STBI", "object_type": "tree", "zone": "crest", "situation": "pit"}
    keys["kind"] = keys.pop("object_type")
    two_sections(tmp_path / "c.shp", section_id=["A", "B"], p=[0.002, 0], **keys)
    calculations = '{ path = "c.dbf", columns = { object_type = "kind", probability = "p" } }'
    found = read(tmp_path, sections='path = "v.gpkg"', calculations=calculations)
    assert list(found.inputs.calculations["section_id"]) == ["A"]


@pytest.mark.parametrize(("depths", "doubted"), [([0, 2.0], True), ([0, np.nan], False)])
def test_a_cellar_of_zero_in_a_shapefile_is_questioned(tmp_path, depths, doubted):
    layer(tmp_path / "p.shp", [house(0), house(50)], kelder=depths)
    found = read(tmp_path, buildings='{ path = "p.shp", columns = { cellar_depth = "kelder" } }')
    assert found.objects["cellar_depth_m"][0] == 0
    assert ("also has it for an empty cell" in told(found)) == doubted


def joined(folder, *rows, more=""):
    table(folder / "r.csv", *rows)
    block = f'path = "{two_sections(folder / "v.gpkg")}"\nresults = {{ path = "r.csv"{more} }}'
    return read(folder, sections=block).sections


@pytest.mark.parametrize(
    ("role", "cells", "column", "worst"),
    [
        ("probability", ["1e-6", "1e-3", "1e-5"], "p_ref", 1e-3),
        ("probability", ["1e-6", "", "1e-5"], "p_ref", np.nan),
        ("category", ["IIv", "Vv", "Iv"], "category", "Vv"),
        ("judgement", ["voldoet", "voldoet niet", "voldoet"], "judgement", "insufficient"),
    ],
)
def test_of_several_results_the_worst_may_count(tmp_path, role, cells, column, worst):
    rows = [f"id,{role}", *(f"A,{cell}" for cell in cells)]
    with pytest.raises(InputError, match='one row per section.*combine = "worst"'):
        joined(tmp_path, *rows)
    found = joined(tmp_path, *rows, more=', combine = "worst"')
    assert found[column]["A"] == pytest.approx(worst, nan_ok=True)


def test_results_of_several_mechanisms_are_never_combined(tmp_path):
    rows = ["id,mechanisme,beta", "A,Piping,3", "A,Overflow,5"]
    with pytest.raises(InputError, match='`where`, such as { mechanisme = "Piping" }'):
        joined(tmp_path, *rows, more=', combine = "worst"')
