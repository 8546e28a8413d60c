"""A column with a domain means what the user's GIS shows, not the code that it stores."""

import json
import shutil
import sqlite3
import subprocess
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

from pipeline import InputError
from pipeline.readers import domains
from tests.pipeline.straight_dike import X, Y, house, layer, point, read, stretch, table, told

CLASSES = {1: "6 tot 9 m.", 2: "18 tot 24 m."}
STYLE = """<qgis><fieldConfiguration><field name="hoogte"><editWidget type="ValueMap"><config>
<Option type="Map"><Option type="List" name="map">{}</Option></Option>
</config></editWidget></field></fieldConfiguration></qgis>""".format(
    "".join(
        f'<Option type="Map"><Option type="QString" name="{text}" value="{code}"/></Option>'
        for code, text in CLASSES.items()
    )
)


def with_domains(path, **columns):
    with closing(sqlite3.connect(path)) as base, base:
        base.executescript(
            "CREATE TABLE gpkg_data_columns (table_name, column_name, name, title, description, "
            "mime_type, constraint_name); CREATE TABLE gpkg_data_column_constraints "
            "(constraint_name, constraint_type, value TEXT, min, min_is_inclusive, max, "
            "max_is_inclusive, description);"
        )
        for column, codes in columns.items():
            base.execute(
                "INSERT INTO gpkg_data_columns VALUES (?, ?, NULL, NULL, NULL, NULL, ?)",
                [path.stem, column, column],
            )
            base.executemany(
                "INSERT INTO gpkg_data_column_constraints VALUES "
                "(?, 'enum', ?, NULL, NULL, NULL, NULL, ?)",
                [(column, *pair) for pair in codes.items()],
            )
    return path


def coded_trees(path, codes=(2, 1), **more):
    return layer(path, [point(20 * n) for n in range(len(codes))], hoogte=np.array(codes), **more)


def geopackage(folder):
    return with_domains(coded_trees(folder / "bomen.gpkg", np.int32([2, 1])), hoogte=CLASSES)


def zipped_geodatabase(folder):
    if not shutil.which("ogr2ogr"):
        pytest.skip("only GDAL's own program writes a geodatabase with domains")
    command = ["ogr2ogr", "-f", "OpenFileGDB", folder / "b.gdb", geopackage(folder)]
    subprocess.run(command, check=True, capture_output=True)
    return folder / shutil.make_archive(folder / "b", "zip", folder, "b.gdb")


def arcgis_json(folder):
    values = [{"code": code, "name": text} for code, text in CLASSES.items()]
    field = {"name": "hoogte", "type": "esriFieldTypeInteger", "domain": {"codedValues": values}}
    features = [
        {"attributes": {"hoogte": code}, "geometry": {"x": X + code, "y": Y}} for code in (2, 1)
    ]
    head = {"geometryType": "esriGeometryPoint", "spatialReference": {"wkid": 28992}}
    return table(folder / "b.json", json.dumps(head | {"fields": [field], "features": features}))


def arcgis_shapefile(folder):
    return coded_trees(folder / "b.shp", d_hoogte=[CLASSES[2], CLASSES[1]])


def style_beside(folder):
    table(folder / "b.qml", STYLE)
    return coded_trees(folder / "b.shp")


def style_inside(folder):
    styles = pd.DataFrame({"f_table_name": ["b"], "styleQML": STYLE, "useAsDefault": 1})
    with closing(sqlite3.connect(coded_trees(folder / "b.gpkg"))) as base:
        styles.to_sql("layer_styles", base)
    return folder / "b.gpkg"


@pytest.mark.parametrize(
    "write",
    [geopackage, zipped_geodatabase, arcgis_json, arcgis_shapefile, style_beside, style_inside],
)
def test_a_height_class_is_its_description(tmp_path, write):
    assert list(read(tmp_path, trees=write(tmp_path).name).objects["height_m"]) == [24, 9]


def test_a_code_that_is_not_listed_is_no_height(tmp_path):
    with_domains(coded_trees(tmp_path / "b.gpkg", [2, 3, np.nan]), hoogte=CLASSES)
    found = read(tmp_path, trees="b.gpkg")
    assert list(found.objects["height_m"]) == pytest.approx([24, np.nan, np.nan], nan_ok=True)
    assert "'code 3'" in told(found)


def test_a_list_of_allowed_values_changes_nothing(tmp_path):
    with_domains(coded_trees(tmp_path / "b.gpkg", [12, 7]), hoogte={12: None, 15: "15"})
    assert list(read(tmp_path, trees="b.gpkg").objects["height_m"]) == [12, 7]


def test_the_subtypes_of_a_geodatabase_have_their_own_domains():
    def domain(text):
        value = f"<CodedValue><Name>{text}</Name><Code>1</Code></CodedValue>"
        return f"<GPCodedValueDomain2><CodedValues>{value}</CodedValues></GPCodedValueDomain2>"

    definition = """<DEFeatureClassInfo><GPFieldInfoExs><GPFieldInfoEx><Name>H</Name>
    <DomainName>low</DomainName></GPFieldInfoEx></GPFieldInfoExs>
    <SubtypeFieldName>soort</SubtypeFieldName><Subtypes><Subtype><SubtypeName>populier</SubtypeName>
    <SubtypeCode>7</SubtypeCode><FieldInfos><SubtypeFieldInfo><FieldName>H</FieldName>
    <DomainName>tall</DomainName></SubtypeFieldInfo></FieldInfos></Subtype>
    <Subtype><SubtypeName>meidoorn</SubtypeName><SubtypeCode>8</SubtypeCode></Subtype></Subtypes>
    </DEFeatureClassInfo>"""
    items = [("Bomen", definition), ("low", domain("5 m")), ("tall", domain("30 m"))]
    stored = pd.DataFrame({"soort": [7, 8], "h": 1})
    rows, _ = domains.describe(stored, domains.of_definitions(items, "bomen"))
    assert rows.to_numpy().tolist() == [["populier", "30 m"], ["meidoorn", "5 m"]]


def test_the_roles_of_buildings_and_a_register_status(tmp_path):
    columns = {"fundering": [1, 2, 2], "kelderdiepte": [1, 0, 0], "beschermd": [1, 2, 2]}
    with_domains(
        layer(tmp_path / "p.gpkg", map(house, (0, 20, 40)), status=[5, 5, 9], **columns),
        fundering={1: "op palen", 2: "op staal"},
        kelderdiepte={0: "onbekend", 1: "2,5 m"},
        beschermd={1: "Nee", 2: "Rijksmonument"},
        status={5: "Pand in gebruik", 9: "Pand gesloopt"},
    )
    found = read(tmp_path, buildings="p.gpkg").objects
    assert list(found["foundation"]) == ["piles", "shallow"]
    assert list(found["cellar_depth_m"]) == pytest.approx([2.5, np.nan], nan_ok=True)
    assert list(found["protected"]) == [False, True]


@pytest.mark.parametrize(
    ("role", "codes", "column", "meant"),
    [
        ("probability", {0: "1/100", 1: "1/5000"}, "p_ref", [0.01, 0.0002]),
        ("beta", {7: "1,2816", 8: "2,3263"}, "p_ref", [0.1, 0.01]),
        ("return_period", {100: "100 jaar", 5000: "1/5000"}, "p_ref", [0.01, 0.0002]),
        ("category", {1: "Vv", 2: "Iv"}, "category", ["Vv", "Iv"]),
        ("category", {"Vv": "voldoet niet", "Iv": "voldoet ruim"}, "category", ["Vv", "Iv"]),
    ],
)
def test_results_of_sections(tmp_path, role, codes, column, meant):
    lines = [stretch(0, 200), stretch(200, 400)]
    with_domains(layer(tmp_path / "v.gpkg", lines, id=["A", "B"], u=list(codes)), u=codes)
    found = read(tmp_path, sections=f'path = "v.gpkg"\ncolumns = {{ {role} = "u" }}').sections
    assert list(found[column]) == (pytest.approx(meant, rel=1e-3) if column == "p_ref" else meant)


def test_a_code_with_words_for_a_description_is_no_number(tmp_path):
    with_domains(layer(tmp_path / "v.gpkg", [stretch()], id=["A"], beta=[6]), beta={6: "slecht"})
    with pytest.raises(InputError, match="'slecht' is not a number"):
        read(tmp_path, sections='path = "v.gpkg"')


@pytest.mark.parametrize("name", ["1", "Noord"])
def test_where_and_a_join_take_the_code_or_the_description(tmp_path, name):
    sections = layer(tmp_path / "v.gpkg", [stretch(0, 200), stretch(200, 400)], id=[1, 2])
    with_domains(sections, id={1: "Noord", 2: "Zuid"})
    table(tmp_path / "r.csv", "id,probability", f"{name},0.001")
    block = f'path = "v.gpkg"\nwhere = {{ id = "{name}" }}\nresults = "r.csv"'
    assert read(tmp_path, sections=block).sections["p_ref"].to_dict() == {"Noord": 0.001}


def test_line_types(tmp_path):
    lines = layer(tmp_path / "k.gpkg", [stretch(across=4), stretch(across=22)], type=["3", "BIT"])
    with_domains(lines, type={3: "Binnenkruinlijn", "BIT": "voet van het talud"})
    found = read(tmp_path, characteristic_lines="k.gpkg").inputs.characteristic_lines
    assert list(found["type"]) == ["inner_crest", "inner_toe"]
