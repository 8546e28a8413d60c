import io
import json
import os
import shutil
import subprocess
import sys
import zipfile

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely
from pyproj import CRS

from pipeline.errors import InputError
from pipeline.readers import Source, read_features, read_table
from pipeline.readers.values import numbers, parse_probability, probabilities, texts
from pipeline.support.issues import Issues

NEAR = (200000, 450000, 201000, 450100)
XY = [[200010.5, 450020.25], [200030.0, 450040.0]]
NAMES = ["’t Eikje", "één €"]
CSV = "naam;X;Y\n’t Eikje;200010,5;450020,25\néén €;200030;450040\n"


def read(path, kind=None, issues=None, **options):
    return read_features(Source(path, **options), "EPSG:28992", issues or Issues(), NEAR, kind)


def trees(crs=28992):
    return gpd.GeoDataFrame({"naam": NAMES}, geometry=shapely.points(XY), crs=crs)


def saved(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path


def assert_trees(frame):
    assert list(frame["naam"]) == NAMES
    np.testing.assert_allclose(shapely.get_coordinates(frame.geometry), XY, atol=0.01, rtol=0)
    assert frame.crs == 28992 and not frame.has_z.any()


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize("suffix", ["gpkg", "shp", "gdb", "geojson", "gml", "fgb"])
def test_formats(tmp_path, suffix, zipped):
    path = tmp_path / "in" / f"bomen.{suffix}"
    path.parent.mkdir()
    trees().to_file(path, driver="OpenFileGDB" if suffix == "gdb" else None)
    before = set(path.parent.iterdir())
    archive = tmp_path / shutil.make_archive(tmp_path / "all", "zip", path.parent)
    assert_trees(read(archive if zipped else path).sort_values("naam", ascending=False))
    assert set(path.parent.iterdir()) == before


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le"])
@pytest.mark.parametrize(
    "text",
    [
        CSV,
        CSV + "Totaal;400040,5;900060,25",
        CSV.replace(",", ".").replace(";", ","),
        CSV.replace(";", "\t").replace("\n", "\r\n"),
        "sep=;\n" + CSV.replace(";", " ; ").replace("200010", "200.010"),
        "Bomen, stand 2024\nDatum;1-1-2024\n\n" + CSV.replace("\n", ";\n;;;\n"),
        'naam,WKT\n’t Eikje,POINT Z (200010.5 450020.25 3)\néén €,"POINT (200030 450040)"',
    ],
)
def test_csv_forms(tmp_path, text, encoding):
    assert_trees(read(saved(tmp_path / "bomen.csv", text, encoding)))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("x,y\n200010,5,450020,25\n", "row 2: 4 cells"),
        ('naam,x,y\n"eik,200010,450020\nes,200010,450020\n', "row 2: a quote"),
        ("x;y\n200.010;450.020\n", "two ways"),
        ("x;y\n450020;200010\n", "swapped"),
        ("x;y;x\n200010;450020;1\n", "two columns"),
        ("a;b\n1;2\n", "no geometry"),
    ],
)
def test_an_unclear_csv_is_refused_with_its_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(saved(tmp_path / "bomen.csv", text))


def test_mixed_encodings_are_refused(tmp_path):
    (tmp_path / "a.csv").write_bytes(CSV.encode() + "één;200010;450020".encode("cp1252"))
    with pytest.raises(InputError, match="line 4"):
        read(tmp_path / "a.csv")


def test_a_bad_position_stays_as_a_row_without_geometry(tmp_path):
    text = CSV + "a;;\nb;0;0\nc;450040;200030\nd;1e30;450040\ne;zie kaart;450040\n"
    frame = read(saved(tmp_path / "bomen.csv", text))
    assert list(frame.index[frame.geometry.isna()]) == [4, 5, 6, 7, 8]


def test_workbook_with_a_title_and_numbers_as_text(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Vakken"], [], ["vak", "beta"], ["01", "3,5"], [2, 4.259], [3, "hoog"]):
        book.active.append(row)
    book.create_sheet("leeg")
    book.save(tmp_path / "vakken.xlsx")
    frame = read_table(Source(tmp_path / "vakken.xlsx"), Issues())
    assert list(texts(frame["vak"])) == ["01", "2", "3"]
    assert list(numbers(frame["beta"][:2], "vakken")) == [3.5, 4.259]
    with pytest.raises(InputError, match="column 'beta', row 6: 'hoog'"):
        numbers(frame["beta"], "vakken")


@pytest.mark.parametrize("text", ["1/4000", "1 : 4000", "1/4.000", "2,5E-04", "0.025%", 0.00025])
def test_probability_forms(text):
    assert parse_probability(text) == pytest.approx(0.00025)


@pytest.mark.parametrize("text", ["3000", "1/0", "-0,1", "3000-01-01 00:00:00", "inf", "<1/300"])
def test_what_is_no_probability(text):
    with pytest.raises(InputError, match="row 0"):
        probabilities(pd.Series([text]), "vakken")


def test_a_point_among_decimal_commas_is_not_taken_for_thousands():
    cells = pd.Series(["3,5", "4.259"])
    with pytest.raises(InputError, match="two ways"):
        numbers(cells, "vakken")
    assert list(numbers(cells, "vakken", ",")) == [3.5, 4259]


@pytest.mark.parametrize("cpg", [None, "UTF-8"])
@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
def test_shapefile_with_a_missing_or_wrong_cpg(tmp_path, encoding, cpg):
    trees().to_file(tmp_path / "a.shp", encoding=encoding)
    (tmp_path / "a.cpg").unlink(missing_ok=True)
    if cpg:
        saved(tmp_path / "a.cpg", cpg)
    frame = read(tmp_path / "a.shp")
    assert_trees(frame)
    assert f"text in {encoding}" in frame.attrs["notes"]


@pytest.mark.parametrize("prj", ["missing", "rounded", "compound"])
def test_rd_in_disguise(tmp_path, prj):
    trees(7415).force_3d(2).to_frame("geometry").assign(naam=NAMES).to_file(tmp_path / "a.shp")
    if prj == "missing":
        (tmp_path / "a.prj").unlink()
    elif prj == "rounded":
        rough = "+proj=sterea +lat_0=52.156 +lon_0=5.388 +k=0.9999 +x_0=155000 +y_0=463000"
        saved(tmp_path / "a.prj", CRS(f"{rough} +ellps=bessel").to_wkt("WKT1_ESRI"))
    issues = Issues()
    assert_trees(read(tmp_path / "a.shp", issues=issues))
    assert len(issues.rows) == (prj != "compound")


def test_degrees_and_a_geojson_that_only_claims_them(tmp_path):
    trees().to_crs(4326).to_file(tmp_path / "a.gpkg")
    assert_trees(read(tmp_path / "a.gpkg"))
    bare = {"type": "FeatureCollection", "features": list(trees().iterfeatures())}
    assert_trees(read(saved(tmp_path / "a.geojson", json.dumps(bare), "utf-8-sig")))


def test_bgt_buildings_are_current_footprints_with_arcs_straightened(tmp_path):
    def member(id_, extra=""):
        return f"""<cityObjectMember><BuildingPart>{extra}<bronhouder>G1</bronhouder>
        <identificatie><NEN3610ID><lokaalID>{id_}</lokaalID></NEN3610ID></identificatie>
        <geometrie2dGrondvlak><gml:Polygon><gml:exterior><gml:Ring><gml:curveMember><gml:Curve>
        <gml:segments><gml:Arc>
        <gml:posList srsDimension="2">200000 450000 200010 450010 200020 450000</gml:posList>
        </gml:Arc><gml:LineStringSegment>
        <gml:posList srsDimension="2">200020 450000 200010 450000 200000 450000</gml:posList>
        </gml:LineStringSegment></gml:segments></gml:Curve></gml:curveMember></gml:Ring>
        </gml:exterior></gml:Polygon></geometrie2dGrondvlak>
        <plaatsingspunt><gml:Point><gml:pos>200010 450005</gml:pos></gml:Point></plaatsingspunt>
        </BuildingPart></cityObjectMember>"""

    model = '<CityModel xmlns:gml="http://www.opengis.net/gml">{}</CityModel>'
    members = [
        member("old", "<eindRegistratie>2019-01-01T10:00:00</eindRegistratie>"),
        member("gone", "<terminationDate>2019-01-01</terminationDate>"),
        member("history", "<bgt-status>historie</bgt-status>"),
        *[member("stands")] * 2,
    ]
    frame = read(saved(tmp_path / "bgt_pand.gml", model.format("".join(members))), "building")
    assert list(frame["lokaalID"]) == ["stands"]
    assert frame.area.iloc[0] == pytest.approx(np.pi * 50, rel=0.01)
    with pytest.raises(InputError, match="bgt_mast"):
        read(saved(tmp_path / "bgt_mast.gml", model.format("")))


def test_an_exported_bag_keeps_what_stands(tmp_path):
    rows = [
        "NL.IMBAG.Pand.0221100000000001;Pand in gebruik;2011-09-06",
        "NL.IMBAG.Pand.0221100000000001;Pand gesloopt;",
        "221100000000002;Sloopvergunning verleend;",
        "NL.IMBAG.Pand.0221100000000003;Bouw gestart;2199-01-01",
        "0221100000000004;Bouwvergunning verleend;",
    ]
    text = "identificatie;status;eindGeldigheid;x;y\n" + "".join(
        f"{row};200010;450020\n" for row in rows
    )
    issues = Issues()
    frame = read(saved(tmp_path / "bag.csv", text), "building", issues)
    assert list(frame["identificatie"]) == ["0221100000000002", "0221100000000003"]
    assert "Bouw gestart" in issues.rows[0].message


@pytest.mark.parametrize("ends", ["tijdstipInactief;tijdstipNietBagLV", "tijdstipIn;tijdstipNi"])
def test_each_way_of_withdrawing_a_bag_version_counts(tmp_path, ends):
    rows = ["a;2020-01-01T10:00:00;", "b;;2020-01-01T10:00:00", "c;;"]
    text = f"identificatie;{ends};status;x;y\n" + "".join(
        f"{row};Verbouwing pand;200010;450020\n" for row in rows
    )
    assert list(read(saved(tmp_path / "bag.csv", text), "building")["identificatie"]) == ["c"]


def test_archives_past_the_limits(tmp_path):
    with zipfile.ZipFile(tmp_path / "huge.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", bytes(60 * 2**20))
    data = b""
    for _ in range(5):
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
            archive.writestr("inner.zip", data)
        data = buffer.getvalue()
    (tmp_path / "deep.zip").write_bytes(data)
    for name in ("huge.zip", "deep.zip"):
        with pytest.raises(InputError, match="limits"):
            read(tmp_path / name)


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "gml", "xlsx", "zip", "xls", "csv"])
def test_a_damaged_file_is_named(tmp_path, suffix):
    (tmp_path / f"bad.{suffix}").write_bytes(bytes(range(256)))
    with pytest.raises(InputError, match=f"bad.{suffix}"):
        read(tmp_path / f"bad.{suffix}")


def test_one_of_several_layers_is_never_guessed(tmp_path):
    for layer in ("bomen", "struiken"):
        trees().to_file(tmp_path / "a.gpkg", layer=layer)
    with pytest.raises(InputError, match="bomen, struiken"):
        read(tmp_path / "a.gpkg")
    assert_trees(read(tmp_path / "a.gpkg", layer="Bomen"))


def test_the_proj_data_of_another_program_is_ignored(tmp_path):
    (tmp_path / "proj.db").touch()
    script = (
        "import contextlib, pipeline.cli\n"
        "with contextlib.suppress(SystemExit): pipeline.cli.main(['--version'])\n"
        "import rasterio; print(rasterio.CRS.from_epsg(28992).to_wkt())"
    )
    foreign = os.environ | {"PROJ_LIB": str(tmp_path), "PROJ_DATA": str(tmp_path)}
    assert b"Amersfoort" in subprocess.check_output([sys.executable, "-c", script], env=foreign)


def test_real_registers(shared_data):
    line = read(shared_data / "dike-48-2/dijkvakken.shp").union_all()
    bag = read(shared_data / "dike-48-2/0221PND15092020.zip", "building")
    in_use = bag[bag["status"] == "Pand in gebruik"]
    assert (len(in_use), (in_use.distance(line) <= 50).sum()) == (7204, 81)
    assert read(shared_data / "registers/amsterdam_trees.shp", "tree").is_valid.sum() == 1018
    bgt = shared_data / "registers/bgt_otterlo.zip"
    assert len(read(bgt, "tree")) == 2088
    assert set(read(bgt, "building").geom_type) == {"MultiPolygon"}
