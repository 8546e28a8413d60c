"""Older workbooks, drawings and arcs; and refusals that name the real cause."""

import math
import sqlite3
from contextlib import closing

import openpyxl
import pandas as pd
import pyogrio
import pytest
import xlwt

from pipeline import InputError, run_project
from pipeline.readers import Source, read_table, tables
from pipeline.support.issues import Issues
from tests.pipeline.straight_dike import X, Y, layer, point, read, table, told, write_project

TREES = [["boomnummer", "x", "y", "hoogte"], ["007", X + 10.5, Y, "12,5"], [8, X + 30, Y, 20]]


def write_xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("bomen")
    book.add_sheet("leeg")
    sheet.write(1, 1, "Bomen langs de dijk")
    for number, row in enumerate(TREES, 3):
        for position, cell in enumerate(row, 1):
            sheet.write(number, position, cell)
    book.save(path)


def write_ods(path):
    rows = pd.DataFrame(TREES[1:], columns=TREES[0]).astype({"boomnummer": str, "hoogte": str})
    pyogrio.write_dataframe(rows, path, driver="ODS")


@pytest.mark.parametrize(("name", "write"), [("b.xls", write_xls), ("b.ods", write_ods)])
def test_other_workbooks(tmp_path, name, write):
    write(tmp_path / name)
    found = read(tmp_path, trees=name)
    assert found.ids == ["007", "8"] and list(found.objects["height_m"]) == [12.5, 20]
    assert list(found.objects.geometry.x) == [X + 10.5, X + 30]
    whole = (tmp_path / name).read_bytes()
    (tmp_path / name).write_bytes(whole[: len(whole) // 3])
    with pytest.raises(InputError, match=f"{name}: cannot be read as a workbook"):
        read(tmp_path, trees=name)


def drawing(path):
    def entity(kind, name, *pairs):
        return [0, kind, 100, "AcDbEntity", 8, name, *pairs]

    def polyline(name, closed, *xy):
        vertices = [value for x, y in xy for value in (10, X + x, 20, Y + y)]
        return entity("LWPOLYLINE", name, 90, len(xy), 70, closed, *vertices)

    symbol = entity("LINE", "0", 10, -1, 20, 0, 11, 5, 21, 0)
    values = [
        *(0, "SECTION", 2, "HEADER", 9, "$ACADVER", 1, "AC1015", 0, "ENDSEC"),
        *(0, "SECTION", 2, "BLOCKS", 0, "BLOCK", 2, "boom", *symbol, 0, "ENDBLK", 0, "ENDSEC"),
        *(0, "SECTION", 2, "ENTITIES"),
        *polyline("Binnenkruin", 0, (0, 4), (400, 4)),
        *polyline("Binnenteen", 0, (0, 22), (400, 22)),
        *polyline("Panden", 1, (0, 30), (8, 30), (8, 35), (0, 35)),
        *entity("INSERT", "Bomen", 2, "boom", 10, X + 50, 20, Y + 9),
        *entity("CIRCLE", "Bomen", 10, X + 90, 20, Y + 9, 40, 4),
        *entity("TEXT", "Bomen", 100, "AcDbText", 10, X + 52, 20, Y + 9, 40, 1, 1, "eik"),
        *(0, "ENDSEC", 0, "EOF"),
    ]
    return table(path, *map(str, values))


def test_a_drawing_by_its_layers(tmp_path):
    drawing(tmp_path / "a.dxf")
    found = read(
        tmp_path,
        characteristic_lines="a.dxf",
        trees='{ path = "a.dxf", layer = "bomen" }',
        buildings='{ path = "a.dxf", layer = "Panden" }',
    )
    assert list(found.inputs.characteristic_lines["type"]) == ["inner_crest", "inner_toe"]
    assert list(found.objects.centroid.x - X) == pytest.approx([50, 90, 4], abs=0.01)
    assert found.objects.area[2] == 40
    with pytest.raises(InputError, match="several layers.*Panden, Bomen"):
        read(tmp_path, trees="a.dxf")


def test_arcs_in_wkt(tmp_path):
    circle = f"CURVEPOLYGON(CIRCULARSTRING({X} {Y}, {X + 20} {Y}, {X} {Y}))"
    table(tmp_path / "p.csv", "id;wkt", f"tank;{circle}", "broken;CURVEPOLYGON((1")
    found = read(tmp_path, buildings="p.csv").objects
    assert found.area[0] == pytest.approx(math.pi * 100, rel=0.002) and found.geometry[1] is None


def test_a_column_of_photos_is_left_out(tmp_path):
    with closing(sqlite3.connect(layer(tmp_path / "b.gpkg", [point(9)], id=["a"]))) as base:
        for (name,) in base.execute(
            "SELECT name FROM sqlite_master WHERE type = 'trigger'"
        ).fetchall():
            base.execute(f'DROP TRIGGER "{name}"')
        base.executescript("ALTER TABLE b ADD foto BLOB; UPDATE b SET foto = x'89504e47ff'")
    found = read(tmp_path, trees="b.gpkg")
    assert "foto" not in found.inputs.object_columns["tree"]
    assert "'foto' holds binary data" in told(found, "info")


def test_more_columns_than_a_result_can_hold(tmp_path):
    names = ",".join(f"c{n}" for n in range(1993))
    table(tmp_path / "b.csv", f"x,y,{names}", f"{X},{Y}" + ",1" * 1993)
    with pytest.raises(InputError, match="b.csv: has 1,995 columns.*at most 1,900"):
        run_project(write_project(tmp_path, trees="b.csv"))


@pytest.mark.parametrize("preamble", ["Toelichting", "Datum;1 mei", "Eik, es en iep"])
@pytest.mark.parametrize("rows", [59, 300])
def test_a_header_that_is_too_far_down(tmp_path, preamble, rows):
    lines = [f"{preamble} {n}" for n in range(rows)]
    path = table(tmp_path / "b.csv", *lines, "id;x;y", f"a;{X};{Y}")
    with pytest.raises(InputError, match=f"header seems to be on row {rows + 1}.*first 50"):
        read_table(Source(path), Issues())


def test_too_many_cells_are_refused_before_a_table_is_built(tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "MAX_CELLS", 1000)
    quoted = table(tmp_path / "line.csv", "id,wkt", f'a,"{"1 2, " * 2000}"')
    assert len(read_table(Source(quoted), Issues())) == 1

    monkeypatch.setattr(tables, "from_rows", None)
    book = openpyxl.Workbook()
    for row in range(1, 5):
        book.active.cell(row, 400, "far")
    book.save(tmp_path / "b.xlsx")
    for path in (tmp_path / "b.xlsx", table(tmp_path / "b.csv", *["1,2,3"] * 400)):
        with pytest.raises(InputError, match="more than 1,000 cells"):
            read_table(Source(path), Issues())
