"""Inputs in other forms than the clean one give the same result, or a message."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio.raw
import pytest
import shapely
from shapely import LineString, MultiPoint, Point, Polygon, box

from pipeline import InputError, run_project
from pipeline.inputs import read_inputs
from pipeline.inputs.lines import line_type
from pipeline.inputs.project import load_project
from pipeline.support.issues import Issues
from tests.pipeline.steps import up_to_verdicts
from tests.pipeline.worked_example import LINES, pit, write_case

X, Y = 1e5, 4e5
TREES = '{ path = "case.gpkg", layer = "trees" }'
SECTIONS = (
    'path = "case.gpkg"\nlayer = "sections"\ncolumns = { id = "vak", probability = "uitkomst" }'
)


def written(folder, changes, files=None, **case):
    project = write_case(folder, **case)
    text = project.read_text("utf-8")
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    project.write_text(text, "utf-8")
    for name, content in (files or {}).items():
        if isinstance(content, str):
            (folder / name).write_text(content, "utf-8")
        else:
            content.to_file(folder / name)
    return project


def run_with(folder, changes, files=None, **case):
    return run_project(written(folder, changes, files, **case), outputs=["gpkg"]).layers


def assess_with(folder, changes, files=None):
    return up_to_verdicts(written(folder, changes, files))


def frame(geometries, **columns):
    return gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries(geometries).translate(X, Y), crs=28992)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("path", ['"data\\trees.shp"', '"data\\\\trees.shp"', "'data\\trees.shp'"])
def test_a_project_file_from_notepad(tmp_path, encoding, path):
    project = write_case(tmp_path)
    text = project.read_text("utf-8").replace(TREES, path).replace("Worked", "Eén")
    project.write_text(text, encoding, newline="\r\n")
    loaded = load_project(project)
    assert loaded.inputs.trees[0].path == [tmp_path / "data" / "trees.shp"]
    assert loaded.name == "Eén example"


def test_the_faults_of_all_inputs_are_listed_at_once(tmp_path):
    with pytest.raises(InputError, match=r"(?s)linez.*gone\.shp.*uitkomzt"):
        run_with(tmp_path, {'"lines"': '"linez"', TREES: '"gone.shp"', "uitkomst": "uitkomzt"})


def test_dutch_line_types():
    names = [
        "Teen dijk buitenwaarts",
        "BUK",
        "binnenkruinlijn",
        "Insteek binnenberm",
        "Binnen_teen",
    ]
    assert [*map(line_type, names), line_type("Kruin binnenberm")] == [
        *("outer_toe", "outer_crest", "inner_crest", "berm_start", "inner_toe", None)
    ]


def test_characteristic_lines_in_fragments_and_separate_files(tmp_path):
    files = {
        f"{name}lijn.shp": frame([LineString([(400, y), (101, y)]), LineString([(0, y), (99, y)])])
        for name, y in LINES.items()
    }
    layers = assess_with(
        tmp_path, {'{ path = "case.gpkg", layer = "lines" }': '"*lijn.shp"'}, files
    )
    assert list(layers["results"]["zone"]) == ["inner_slope_lower"] * 2


def test_ids_are_unique_and_stable_and_heights_may_be_classes(tmp_path):
    heights = ["12 tot 15 m.", "24 m. en hoger", "Onbekend", "7,5", "0"]
    rows = [
        f"{id_};{X + 20 * n};{Y + 16};{h}"
        for n, (id_, h) in enumerate(zip(["7", "7", "", "8", "9"], heights, strict=True))
    ]
    first, second = (
        run(tmp_path, {TREES: '"t.csv"'}, {"t.csv": "\n".join(["ID;X;Y;Hoogte", *order])})
        for run, order in ((run_with, rows), (assess_with, rows[::-1]))
    )
    trees = first["trees"]
    assert list(trees["height_m"]) == pytest.approx([15, 40, np.nan, 7.5, np.nan], nan_ok=True)
    assert trees["object_id"].is_unique
    assert list(trees["object_id"]) == list(second["results"]["object_id"])[::-1]
    assert list(trees["ID"][:2]) == ["7", "7"]
    assert set(trees["object_id"][:3]) <= set(first["issues"]["object_id"])


def test_odd_geometries_and_clashing_columns(tmp_path):
    trees = frame([Point(50, 16).buffer(4), MultiPoint([(90, 16)]), MultiPoint([(9, 0), (300, 9)])])
    trees = trees.assign(fid=["x", "x", "y"], Zone="own", geom=1, Naam="A", naam="b")
    bow_tie = Polygon([(0, 30), (9, 39), (9, 30), (0, 39)])
    layers = run_with(
        tmp_path,
        {TREES: '"t.geojson"'},
        {"t.geojson": trees},
        buildings={"363100012345678": bow_tie},
    )
    assert list(layers["trees"]["zone"]) == ["inner_slope_lower", "inner_slope_lower", "unknown"]
    written = gpd.read_file(tmp_path / "results" / "nwo.gpkg", layer="trees").iloc[0]
    assert list(written[["fid_input", "Zone_input", "geom_input", "Naam", "naam_input"]]) == [
        "x",
        "own",
        1,
        "A",
        "b",
    ]
    assert list(layers["buildings"].loc[0, ["object_id", "footprint_m2"]]) == [
        "0363100012345678",
        40.5,
    ]


def test_sections_by_chainage_where_the_worse_counts_in_an_overlap(tmp_path):
    table = "vak;van;tot;probability\nA;0;150;8,9E-09\nB;90;250;1:3.000"
    layers = run_with(tmp_path, {SECTIONS: 'path = "s.csv"'}, {"s.csv": table})
    assert list(layers["results"]["verdict"]) == ["assess_further", "no_reference"]
    assert layers["results"]["p_ref"][0] == pytest.approx(1 / 3000)
    for told in ("90 to 150 m: sections overlap", "250 to 400 m: a gap"):
        assert layers["issues"]["message"].str.contains(told).any()


def test_sections_as_areas_with_return_periods(tmp_path):
    areas = frame(
        [box(0, -50, 200, 50), box(200, -9, 400, 9)], id=[1, 2], return_period=["1e8", "3.000"]
    )
    results = assess_with(
        tmp_path,
        {SECTIONS: 'path = "s.shp"\ncolumns = { return_period = "return_per" }'},
        {"s.shp": areas},
    )["results"]
    assert list(results["p_ref"]) == pytest.approx([1e-8, 1 / 3000])


def test_joined_results_need_matching_ids_or_a_stated_rule(tmp_path):
    long = "id,mechanism,beta\nDV01,STBI,5\nDV02,STBI,3\nDV01,STPH,1"
    joined = 'path = "case.gpkg"\nlayer = "sections"\nresults = {{ path = "r.csv"{} }}'
    with pytest.raises(InputError, match=r"DV01 \(likely 1\)"):
        run_with(tmp_path, {SECTIONS: joined.format("")}, {"r.csv": long})
    rule = joined.format(', id_prefix = "DV", ignore_leading_zeros = true')
    found = assess_with(tmp_path, {SECTIONS: rule})["results"]["p_ref"]
    assert list(found) == pytest.approx([2.867e-7, 1.35e-3], rel=1e-3)


@pytest.mark.parametrize(
    ("row", "told"),
    [
        (pit(9, 1e-3), "'9' is no section"),
        (pit(2, factor=1.0), "model_factor"),
        (pit(2, 1e-3).replace("pit", "collapsed"), "does not apply to a tree"),
        (pit(2, 1e-3).replace("lower", "low"), "inner_slope_low' is not known"),
    ],
)
def test_faulty_calculations_are_named(tmp_path, row, told):
    with pytest.raises(InputError, match=f"sums.csv.*row 2.*{told}"):
        run_project(write_case(tmp_path, calculations=[row]))


def test_a_project_without_objects_or_sections(tmp_path):
    layers = run_with(tmp_path, {'[[sections]]\nmechanism = "STBI"\n' + SECTIONS: ""}, trees={})
    assert layers["results"].empty
    assert len(layers["zones"]) == 6


def test_an_object_between_two_trajects_takes_the_worse_verdict(tmp_path):
    lines = frame(
        [LineString([(0, 0), (400, 0)]), LineString([(400, 45), (0, 45)])], traject=["14-2", "B"]
    )
    second = """[[trajects]]
id = "B"
signal_norm = 1e-5
lower_limit = 1e-4
water_side = "right"
profile = { outer_toe = -15, outer_crest = -2, inner_crest = 4, inner_toe = 20 }
[inputs]"""
    table = "vak,traject,van,tot,probability\n1,14-2,0,400,1e-12\n2,B,0,400,0.01"
    changes = {
        "[inputs]": second,
        '{ path = "case.gpkg", layer = "line" }': '"l.gpkg"',
        SECTIONS: 'path = "s.csv"',
    }
    layers = run_with(
        tmp_path, changes, {"l.gpkg": lines, "s.csv": table}, trees={"a": (100, 22, 20)}
    )
    assert list(layers["results"].loc[0, ["traject", "verdict"]]) == ["B", "assess_further"]
    assert layers["trees"]["traject"][0] == "14-2"


def test_a_regional_dike_is_assessed_by_its_own_scheme(tmp_path):
    norms = 'signal_norm = "1/100000"\nlower_limit = "1/30000"'
    trees = {"small": (50, 16, 4), "tall": (100, 16, 18), "weak": (300, 16, 4)}
    case = {"trees": trees, "role": "judgement", "results": ("voldoet", "voldoet niet")}
    layers = run_with(tmp_path, {norms: 'ipo_class = "III"'}, **case)
    assert list(layers["trees"]["verdict"]) == ["sufficient", "assess_further", "insufficient"]
    assert layers["trees"]["mechanisms_not_assessed"][0] == "HT,STBU,STPH,STMI,STBK"
    assert list(layers["clusters"]["traits"]) == ["15-20 m"]
    assert pd.isna(layers["sections"]["r_upper"]).all()


@pytest.mark.parametrize(
    ("table", "told"),
    [
        ("id,van,tot,category\n1,0,400,IV", "may mean Iv or IVv"),
        ("id,van,tot,mechanism,beta\n1,0,400,STPH,6", "is not STBI"),
    ],
)
def test_a_result_that_may_be_another_is_refused(tmp_path, table, told):
    with pytest.raises(InputError, match=told):
        run_with(tmp_path, {SECTIONS: 'path = "s.csv"'}, {"s.csv": table})


def test_a_row_of_totals_is_left_out_and_whole_ids_lose_their_decimals(tmp_path):
    table = "id,van,tot,beta\n1.0,0,200,6\n2.0,200,400,5\nTotaal,200,600,11"
    path = written(tmp_path, {SECTIONS: 'path = "s.csv"'}, {"s.csv": table})
    sections = read_inputs(load_project(path), Issues()).sections
    assert list(sections["section_id"]) == ["1", "2"]


def test_a_sensitive_fraction_per_section(tmp_path):
    table = "id,van,tot,probability,sensitive_fraction\n1,0,400,1e-7,0.5"
    more = '[assembly]\nlength_effect = "fraction"'
    layers = run_with(tmp_path, {SECTIONS: 'path = "s.csv"'}, {"s.csv": table}, more=more)
    assert layers["assembly"]["p_without"][0] == pytest.approx(4e-7)  # N = 0.5 × 400 / 50


@pytest.mark.filterwarnings("ignore::UserWarning", "ignore::RuntimeWarning")
@pytest.mark.parametrize("name", ["l.csv", "l.gpkg"])
def test_a_measured_3d_reference_line(tmp_path, name):
    wkt = f"LINESTRING ZM ({X} {Y} 5 0, {X + 400} {Y} 6 400)"
    (tmp_path / "l.csv").write_text(f'wkt\n"{wkt}"', "utf-8")
    wkb = shapely.to_wkb(shapely.from_wkt([wkt]), flavor="iso", output_dimension=4)
    pyogrio.raw.write(tmp_path / "l.gpkg", wkb, [], [], geometry_type="Unknown", crs="EPSG:7415")
    layers = run_with(tmp_path, {'{ path = "case.gpkg", layer = "line" }': f'"{name}"'})
    assert list(layers["trees"]["chainage_m"]) == [100, 300]


def test_a_tree_inside_a_hairpin_takes_the_worse_arm(tmp_path):
    line = frame([LineString([(0, 0), (400, 0), (400, 45), (0, 45)])])
    changes = {
        '{ path = "case.gpkg", layer = "line" }': '"l.gpkg"',
        "length_m = 19750": "profile={outer_toe=-15,outer_crest=-2,inner_crest=4,inner_toe=20}",
        SECTIONS: 'path = "s.csv"',
    }
    files = {"l.gpkg": line, "s.csv": "vak,van,tot,probability\n1,0,420,1e-12\n2,420,845,0.01"}
    layers = run_with(tmp_path, changes, files, trees={"a": (100, 22, 20)})
    assert list(layers["results"].loc[0, ["section_id", "verdict"]]) == ["2", "assess_further"]
