"""The BAG and the BGT in every form give what stands today, each object once."""

import datetime
import gzip
import json
import zipfile

import pandas as pd
import pyogrio
import pytest
import shapely

from pipeline import InputError
from pipeline.readers import Source, read_features
from pipeline.readers.dates import read_dates
from pipeline.support.issues import Issues
from tests.pipeline.straight_dike import X, Y, collection, house, layer, point, read, table, told

A, B = "0513100000000001", "0513100000000002"
PAST = "2021-05-20"
# id, end of the version, end of the object, status, type
BGT = [
    ("G0513.oak", PAST, None, "bestaand", "boom"),
    ("G0513.oak", None, None, "bestaand", "boom"),
    ("G0513.felled", None, PAST, "bestaand", "boom"),
    ("G0513.planned", None, None, "plan", "boom"),
    ("G0513.hedge", None, None, "bestaand", "haag"),
]
BGT_NAMES = {
    "ogc_api": "lokaal_id eind_registratie termination_date status plus_type",
    "light": "identificatie.lokaalID eindRegistratie objectEindTijd bgt-status plus-type",
    "database": "identificatie_lokaalid eindregistratie objecteindtijd bgt_status plus_type",
    "arcgis": "IDENTIFICATIE EINDREGISTRATIE OBJECTEINDTIJD STATUS TYPE",
}


@pytest.mark.filterwarnings("ignore::UserWarning", "ignore::RuntimeWarning")
@pytest.mark.parametrize("suffix", ["geojson", "shp"])
@pytest.mark.parametrize("names", BGT_NAMES)
def test_the_bgt_under_other_names(tmp_path, names, suffix):
    columns = dict(zip(BGT_NAMES[names].split(), zip(*BGT, strict=True), strict=True))
    columns["id"] = [f"{n}e0c5a52-1111-2222-3333-444455556666" for n in range(5)]
    layer(tmp_path / f"b.{suffix}", map(point, range(0, 100, 20)), **columns)
    found = read(tmp_path, trees=f"b.{suffix}")
    assert found.ids == ["G0513.oak"] and not told(found)
    assert found.objects.geometry[0] == point(20)


def gml(shape):
    xy = " ".join(map(str, shapely.get_coordinates(shape).ravel()))
    if shape.geom_type == "Point":
        return f"<gml:Point><gml:pos>{xy}</gml:pos></gml:Point>"
    ring = f"<gml:LinearRing><gml:posList>{xy}</gml:posList></gml:LinearRing>"
    return f"<gml:Polygon><gml:exterior>{ring}</gml:exterior></gml:Polygon>"


def elements(names, row):
    return "".join(f"<{n}>{v}</{n}>" for n, v in zip(names.split(), row, strict=True) if v)


def gml_light(kind, rows, shape, label):
    members = "".join(
        f"<gml:featureMember><{kind}>{elements(BGT_NAMES['light'], row)}"
        f"<geometrie2d>{gml(shape(20 * n))}</geometrie2d>{label}</{kind}></gml:featureMember>"
        for n, row in enumerate(rows)
    )
    return (
        '<gml:FeatureCollection xmlns:gml="http://www.opengis.net/gml" '
        f'xmlns="http://www.geostandaarden.nl/imgeo/2.1/simple/gml31">{members}'
        "</gml:FeatureCollection>"
    )


def stuf_geo(kind, rows, shape, label):
    names = "identificatie eindRegistratie terminationDate bgt-status plus-type"
    members = "".join(
        f'<object StUF:entiteittype="{"PND" if kind == "Pand" else "VGO"}">'
        f"{elements(names, row).replace(PAST, '20210520120000')}"
        f"<geometrie2d><vlak>{gml(shape(20 * n))}</vlak></geometrie2d>{label}</object>"
        for n, row in enumerate(rows)
    )
    return (
        '<bericht xmlns:gml="http://www.opengis.net/gml" '
        f'xmlns:StUF="http://www.egem.nl/StUF/StUF0301">{members}</bericht>'
    )


@pytest.mark.parametrize(("write", "suffix"), [(gml_light, "gml"), (stuf_geo, "xml")])
def test_the_other_download_formats_of_the_bgt(tmp_path, write, suffix):
    label = f"<nummer.plaatsingspunt>{gml(point(25, 35))}</nummer.plaatsingspunt>"
    with zipfile.ZipFile(tmp_path / "bgt.zip", "w") as archive:
        for area in ("west", "east"):
            trees = write("VegetatieObject", BGT, point, "")
            archive.writestr(f"{area}/bgt_vegetatieobject.{suffix}", trees)
        archive.writestr(f"bgt_pand.{suffix}", write("Pand", BGT[:4], house, label))
    found = read(tmp_path, trees="bgt.zip", buildings="bgt.zip")
    assert found.ids == ["G0513.oak"] * 2 and not told(found)
    assert list(found.objects.area) == [0, 100]


@pytest.mark.parametrize(
    "written",
    [
        *("2019-09-15", "15-09-2019", "15/9/2019 00:00", "9/15/2019", "15.09.19", "2019/09/15"),
        *("20190915", "15092019", "20190915000000", "2019-09-15T00:00:00.000+02:00"),
        *(
            "15 sep 2019",
            "15-sep-19",
            "September 15, 2019",
            "43723",
            43723.0,
            20190915000000.0,
            1568505600000,
        ),
        *(datetime.date(2019, 9, 15), pd.Timestamp("2019-09-15", tz="UTC")),
    ],
    ids=str,
)
def test_dates_in_any_order(written):
    dates = read_dates(pd.Series([written, None]))
    assert dates.loc[0].tolist() == [20190915000000, 20190915000000, True]
    assert not dates.loc[1, "stated"]


def test_other_cells_show_whether_the_day_comes_first():
    assert read_dates(pd.Series(["03-04-2020"])).iloc[0, :2].tolist() == [20200304e6, 20200403e6]
    assert read_dates(pd.Series(["03-04-2020", "13-04-2020"]))["earliest"][0] == 20200403e6
    assert read_dates(pd.Series(["03-04-2020", "04-13-2020"]))["latest"][0] == 20200304e6


def bag(folder, header, *rows, name="bag.csv"):
    """Each row ends with the place of its house along the dike."""
    lines = [";".join([*cells, house(along).wkt]) for *cells, along in rows]
    return table(folder / name, f"{header};wkt", *lines).name


@pytest.mark.parametrize("no_end", ["", "0", "30-12-1899", "31-12-9999", "01-01-2299"])
def test_a_bag_from_a_dutch_spreadsheet(tmp_path, no_end):
    name = bag(
        tmp_path,
        "Pand identificatie;Pandstatus;Eind geldigheid",
        (A[1:], "Pand in gebruik", "1-2-2019", 0),
        (A[1:], "PandGesloopt", no_end, 0),
        (B[1:], "pand in gebruik", no_end, 50),
    )
    found = read(tmp_path, buildings=name)
    assert found.ids == [B] and not told(found)


@pytest.mark.parametrize(
    ("header", "old", "new"),
    [
        ("voorkomenidentificatie", "9", "10"),
        ("tijdstip_registratie", "30-01-2019", "02-01-2020"),
        ("eindRegistratie", PAST, ""),
        ("aanduidingrecordinactief", "J", "N"),
        ("begingeldigheid", "2199-01-01", PAST),
    ],
)
def test_a_newer_download_overrules_an_older(tmp_path, header, old, new):
    header = f"identificatie;status;{header}"
    bag(tmp_path, header, (A, "Pand in gebruik", old, 0), name="bag_z.csv")
    rows = (A, "Pand gesloopt", new, 0), (B, "Pand in gebruik", new, 50)
    bag(tmp_path, header, *rows, name="bag_a.csv")
    assert read(tmp_path, buildings="bag_*.csv").ids == [B]


def test_a_version_that_a_later_download_has_ended(tmp_path):
    version = {"lokaal_id": "G0513.a", "status": "bestaand", "tijdstip_registratie": "2016-01-01"}
    for name, end in (("old", None), ("new", PAST)):
        rows = [(version | {"eind_registratie": end}, point(0))]
        table(tmp_path / f"{name}.json", collection(rows))
    assert read(tmp_path, trees="*.json").ids == []


@pytest.mark.parametrize(
    ("header", "rows", "cause"),
    [
        ("oorspronkelijkBouwjaar", [(A, "1930")], "without its status"),
        ("status;eindGeldigheid", [(A, "Pand in gebruik", "25:00.0")], "no clear date"),
        ("status;documentnummer", [(A, "7", "x")], "no status of the BAG"),
        ("status", [(A, "Pand in gebruik"), (A, "Pand gesloopt")], "no date tells"),
    ],
)
def test_what_cannot_be_filtered_is_kept_and_said(tmp_path, header, rows, cause):
    name = bag(tmp_path, f"identificatie;{header}", *[(*row, 0) for row in rows])
    found = read(tmp_path, buildings=name)
    assert found.ids == [A] and cause in told(found)


@pytest.mark.parametrize("rounded", ["1903100000000010", "1,9031E+15"])
def test_neighbours_whose_ids_a_spreadsheet_rounded_stay_apart(tmp_path, rounded):
    rows = [(rounded, "Pand in gebruik", str(n), 10 * n) for n in (1, 2)]
    found = read(
        tmp_path, buildings=bag(tmp_path, "identificatie;status;voorkomenidentificatie", *rows)
    )
    assert len(found.ids) == 2 and "lost digits" in told(found)


def test_a_list_of_ones_own_is_no_register(tmp_path):
    name = bag(tmp_path, "id;status;einddatum", ("a", "plan", PAST, 0))
    found = read(tmp_path, buildings=name)
    assert found.ids == ["a"] and not told(found)


@pytest.mark.parametrize("columns", [{"lokaalID": "G0513.a", "bronhouder": "G0513"}, {"id": "a"}])
def test_a_tree_in_two_downloads_counts_once_at_its_greater_height(tmp_path, columns):
    layer(tmp_path / "w.geojson", [point(50)], hoogte=[9], **columns)
    moved = layer(tmp_path / "e.geojson", [point(50.1)], hoogte=[14], **columns)
    found = read(tmp_path, trees="*.geojson")
    assert list(found.objects["height_m"]) == [14] and "disagree" in told(found)
    layer(moved, [point(60)], hoogte=[14], **columns)
    assert len(read(tmp_path, trees="*.geojson").ids) == 2


def solid(outline):
    ring = shapely.get_coordinates(outline)
    floors = [[(*xy, z) for xy in ring] for z in (0, 7)]
    walls = [[(*a, 0), (*b, 0), (*b, 7), (*a, 7)] for a, b in zip(ring, ring[1:], strict=False)]
    return shapely.MultiPolygon(map(shapely.Polygon, floors + walls))


@pytest.mark.parametrize("name", ["", "lod13_2d", "lod22_3d"])
def test_the_3dbag_gives_a_building_once(tmp_path, name):
    path, id_ = tmp_path / "tile.gpkg", f"NL.IMBAG.Pand.{A}"
    layer(path, [house(0, 14)], 7415, "pand", identificatie=[id_], status="Pand in gebruik")
    parts = [house(0, 13.8), house(13.8, 0.2)]
    layer(path, parts, 7415, "lod13_2d", identificatie=id_, b3_dd_id=[0, 1])
    layer(path, [solid(house(0, 14))], 7415, "lod22_3d", identificatie=[id_], b3_pand_deel_id=0)
    (tmp_path / "tile.gpkg.gz").write_bytes(gzip.compress(path.read_bytes()))
    found = read(tmp_path, buildings=f'{{ path = "tile.gpkg.gz", layer = "{name}" }}')
    assert found.ids == [A] and not told(found)
    assert found.objects.area[0] == pytest.approx(140)


@pytest.mark.parametrize("form", ["file", "lines", "api"])
def test_the_3dbag_as_cityjson(tmp_path, form):
    header = {
        "type": "CityJSON",
        "transform": {"scale": [0.001] * 3, "translate": [X, Y, 0]},
        "metadata": {"referenceSystem": "https://www.opengis.net/def/crs/EPSG/0/7415"},
    }
    shell = {"type": "Solid", "lod": "1.2", "boundaries": [[[[0, 1, 2, 3]], [[0, 1, 4]]]]}
    model = {
        "vertices": [[0, 0, 0], [8000, 0, 0], [8000, 5000, 0], [0, 5000, 0], [0, 0, 6000]],
        "CityObjects": {
            f"NL.IMBAG.Pand.{A}": {"type": "Building", "children": ["part"]},
            "part": {"type": "BuildingPart", "geometry": [shell]},
        },
    }
    documents = {
        "file": [header | model],
        "lines": [header | {"CityObjects": {}, "vertices": []}, model],
        "api": [{"metadata": header, "features": [model], "numberMatched": 1}],
    }[form]
    table(tmp_path / "tile.city.json", *map(json.dumps, documents))
    found = read(tmp_path, buildings="tile.city.json")
    assert found.ids == [A] and found.objects.geometry[0].equals(shapely.box(X, Y, X + 8, Y + 5))


def test_xml_that_is_no_register_is_named(tmp_path):
    with zipfile.ZipFile(tmp_path / "old.zip", "w") as archive:
        archive.writestr("pand.xml", "<xb:BAG-Extract-Deelbestand-LVC/>")
        archive.writestr("note.xml", '<?xml version="1.0"?><levering/>')
    with pytest.raises(InputError, match=r"(?s)note.xml.*<levering>.*pand.xml.*BAG 1.0"):
        read(tmp_path, buildings="old.zip")


@pytest.mark.filterwarnings("ignore::UserWarning", "ignore::RuntimeWarning")
def test_the_real_bgt_through_a_shapefile(shared_data, tmp_path):
    with zipfile.ZipFile(shared_data / "registers/bgt_otterlo.zip") as archive:
        rows = pyogrio.read_dataframe(archive.extract("bgt_vegetatieobject.gml", tmp_path))
    rows[rows.geom_type == "Point"].to_file(tmp_path / "bomen.shp")
    assert len(read_features(Source(tmp_path / "bomen.shp"), 28992, Issues(), kind="tree")) == 2088
