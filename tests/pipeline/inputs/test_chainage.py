"""A table's chainage need not start where the reference line does."""

import struct

import numpy as np
import pandas as pd
import pyogrio.raw
import pytest
import shapely
from shapely.ops import substring

from geo.reference_line import reference_line
from geo.sections import section_spans
from pipeline import InputError
from tests.pipeline.straight_dike import X, Y, read, table, told

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "ignore::RuntimeWarning")


def measured(*marks):
    """A line along the dike, from pairs of a distance and its M."""
    return f"LINESTRING M ({', '.join(f'{X + along} {Y} {m}' for along, m in marks)})"


def sections(folder, limits, *lines, **project):
    rows = [f"s{n};{a};{b};1e-6" for n, (a, b) in enumerate(zip(limits, limits[1:], strict=False))]
    table(folder / "v.csv", "id;van;tot;probability", *rows)
    if lines:
        project["reference_line"] = table(folder / "m.csv", "wkt", *map('"{}"'.format, lines)).name
    found = read(folder, sections='path = "v.csv"', **project)
    return [*found.sections["from_m"], found.sections["to_m"].iloc[-1]], told(found)


@pytest.mark.parametrize(
    ("lines", "limits", "along"),
    [
        ([measured((0, 1200), (400, 1600))], [1200, 1300, 1600], [0, 100, 400]),
        ([measured((0, 900), (400, 500))], [500, 600, 900], [400, 300, 0]),
        ([measured((0, -100), (400, 300))], [-100, 0, 300], [0, 100, 400]),
        ([measured((0, 1.2), (400, 1.6))], [1200, 1300, 1600], [0, 100, 400]),
        ([measured((0, 500), (200, 720), (400, 900))], [500, 610, 900], [0, 100, 400]),
        ([measured((400, 900), (300, 800)), measured((0, 500), (300, 800))], [500, 900], [0, 400]),
        ([measured((0, 0), (400, 0))], [0, 100, 400], [0, 100, 400]),
    ],
)
def test_a_table_follows_the_m_values(tmp_path, lines, limits, along):
    assert sections(tmp_path, limits, *lines) == (pytest.approx(along), "")


def test_the_m_values_of_a_ring(tmp_path):
    corners = [(0, 0), (100, 0), (100, 100), (0, 100), (0, 0)]
    ring = ", ".join(f"{X + x} {Y + y} {500 + 100 * n}" for n, (x, y) in enumerate(corners))
    assert sections(tmp_path, [500, 850, 900], f"LINESTRING M ({ring})")[0] == [0, 350, 400]


def test_the_m_values_of_a_line_that_crosses_itself(tmp_path):
    route = [(0, 0, 1000), (200, 0, 1200), (300, 0, 1300), (300, 100, 1400), (200, 100, 1500)]
    route += [(200, 0, 1600), (200, -100, 1700)]
    line = f"LINESTRING M ({', '.join(f'{X + x} {Y + y} {m}' for x, y, m in route)})"
    assert sections(tmp_path, [1000, 1200, 1600, 1700], line)[0] == [0, 200, 600, 700]


@pytest.mark.parametrize("name", ["l.gpkg", "l.shp", "l.gdb", "l.fgb", "arc.gpkg"])
def test_m_values_in_gis_files(tmp_path, name):
    line = shapely.from_wkt(measured((0, 1200), (400, 1600)))
    wkb, kind = shapely.to_wkb(line, flavor="iso", output_dimension=4), "Measured LineString"
    if name == "arc.gpkg":  # a circular string with M, bent by a millimetre
        vertices = (X, Y, 1200, X + 200, Y + 0.001, 1400, X + 400, Y, 1600)
        wkb, kind = struct.pack("<BII9d", 1, 2008, 3, *vertices), "Unknown"
    driver = "OpenFileGDB" if name == "l.gdb" else None
    shapes = np.array([wkb], object)
    pyogrio.raw.write(
        tmp_path / name, shapes, [], [], geometry_type=kind, crs="EPSG:28992", driver=driver
    )
    along, _ = sections(tmp_path, [1200, 1300, 1600], reference_line=name)
    assert along == pytest.approx([0, 100, 400], abs=0.01)


@pytest.mark.parametrize(
    ("lines", "limits", "along", "warning"),
    [
        ([measured((0, 150), (400, 550))], [150, 400], [0, 250], "by the M values"),
        ([measured((0, 150), (400, 550))], [0, 400], [0, 400], "do not fit"),
        (
            [measured((0, 0), (200, 200)), measured((200, 0), (400, 200))],
            [0, 400],
            [0, 400],
            "order",
        ),
        ([], [0, 300, 9000], [0, 300, 400], "runs from 0 to 9000"),
    ],
)
def test_a_doubtful_chainage_is_reported(tmp_path, lines, limits, along, warning):
    found, warnings = sections(tmp_path, limits, *lines)
    assert found == pytest.approx(along) and warning in warnings


@pytest.mark.parametrize("start", [5, 150, 12_000, -50])
def test_a_table_that_starts_elsewhere_needs_the_start_of_the_line(tmp_path, start):
    limits = [start, start + 100, start + 400]
    with pytest.raises(InputError, match=f"v.csv.*400 m long.*chainage_start = {start}"):
        sections(tmp_path, limits)
    assert sections(tmp_path, limits, traject=f"chainage_start = {start}") == ([0, 100, 400], "")


def test_a_stated_start_goes_before_m_values(tmp_path):
    line = measured((0, 150), (400, 550))
    assert sections(tmp_path, [150, 400], line, traject="chainage_start = 0") == ([150, 400], "")


@pytest.mark.parametrize("shift", [0, 0.7])
@pytest.mark.parametrize(
    ("first", "last"), [(0, 640), (0, 150), (150, 250), (550, 640), (500, 550)]
)
def test_a_section_goes_straight_on_where_the_line_crosses_itself(first, last, shift):
    loop = shapely.LineString([(0, 0), (250, 0), (250, 100), (150, 100), (150, -90)])
    drawn = shapely.transform(substring(loop, first, last), lambda xy: xy + shift)
    section = pd.DataFrame({"traject": ["t"], "geometry": drawn, "from_m": np.nan, "to_m": np.nan})
    spans = section_spans({"t": reference_line(loop)}, section)
    assert spans[["from_m", "to_m"]].to_numpy() == pytest.approx(np.array([[first, last]]), abs=1)
