"""A download that says that it is incomplete stops the run, unless the user accepts it."""

import gzip
import json
import zipfile

import pytest

from pipeline import InputError
from tests.pipeline.straight_dike import X, Y, collection, point, read, table, told

NEXT = [{"rel": "next", "href": "items?cursor=b"}]


def geojson(numbers=(1, 2), **members):
    return collection([({"id": f"t{n}"}, point(20 * n)) for n in numbers], **members)


def wfs(attributes, numbers=(1, 2), tail=""):
    members = "".join(
        f'<wfs:member><g:boom gml:id="b{n}"><g:id>t{n}</g:id><g:geom><gml:Point srsName='
        f'"EPSG:28992"><gml:pos>{X + 20 * n} {Y}</gml:pos></gml:Point></g:geom></g:boom>'
        "</wfs:member>"
        for n in numbers
    )
    return (
        '<wfs:FeatureCollection xmlns:wfs="http://www.opengis.net/wfs/2.0" xmlns:g="urn:g" '
        f'xmlns:gml="http://www.opengis.net/gml/3.2"\n{attributes}>{members}{tail}'
        "</wfs:FeatureCollection>"
    )


def arcgis(exceeded):
    features = [{"attributes": {"id": f"t{n}"}, "geometry": {"x": X + n, "y": Y}} for n in (1, 2)]
    fields = [{"name": "id", "type": "esriFieldTypeString"}]
    head = {"geometryType": "esriGeometryPoint", "spatialReference": {"wkid": 28992}}
    return json.dumps(
        head | {"fields": fields, "features": features, "exceededTransferLimit": exceeded}
    )


PARTIAL = {
    "matched.json": (geojson(numberMatched=1502, numberReturned=2), "1,500 are missing"),
    "geoserver.geojson": (geojson(totalFeatures=5.0), "3 are missing"),
    "ogc_api.json": (geojson(links=NEXT, numberReturned=2), "more features"),
    "hal.json": (geojson(_links={"next": {"href": "page=2"}}), "more features"),
    "last_page.json": (geojson(links=[{"rel": "prev", "href": "items"}]), "more features"),
    "arcgis.json": (arcgis(True), "more features"),
    "arcgis.geojson": (geojson(properties={"exceededTransferLimit": True}), "more features"),
    "matched.gml": (wfs('numberMatched="9" numberReturned="2"'), "7 are missing"),
    "next.xml": (wfs('numberMatched="unknown" numberReturned="2" next="p2"'), "more features"),
    "truncated.gml": (wfs("", tail="<wfs:truncatedResponse/>"), "more features"),
}


@pytest.mark.parametrize("name", PARTIAL)
def test_a_part_is_refused_unless_accepted(tmp_path, name):
    text, lack = PARTIAL[name]
    table(tmp_path / name, text)
    with pytest.raises(InputError, match=f"{name}.*incomplete.*{lack}.*incomplete = true"):
        read(tmp_path, trees=name)
    accepted = read(tmp_path, trees=f'{{ path = "{name}", incomplete = true }}')
    assert accepted.ids == ["t1", "t2"] and lack in told(accepted)


@pytest.mark.parametrize("name", ["matched.json", "matched.gml"])
def test_a_packed_part_is_refused_too(tmp_path, name):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr(name, PARTIAL[name][0])
    (tmp_path / f"{name}.gz").write_bytes(gzip.compress(PARTIAL[name][0].encode()))
    for packed in ("a.zip", f"{name}.gz"):
        with pytest.raises(InputError, match="are missing"):
            read(tmp_path, trees=packed)


WHOLE = {
    "a.json": geojson(numberMatched=2, links=NEXT),
    "b.json": geojson(totalFeatures="unknown", links=[{"rel": "self", "href": "items"}]),
    "c.json": arcgis(False),
    "d.gml": wfs('numberMatched="2" numberReturned="2"'),
    "e.gml": wfs('numberMatched="unknown" numberReturned="2"'),
}


@pytest.mark.parametrize("name", WHOLE)
def test_a_whole_download_passes(tmp_path, name):
    table(tmp_path / name, WHOLE[name])
    found = read(tmp_path, trees=name)
    assert found.ids == ["t1", "t2"] and not told(found)


PAGES = {
    "counted.json": [geojson(numberMatched=3, links=NEXT), geojson([3], numberMatched=3)],
    "linked.json": [
        geojson(links=NEXT),
        geojson([3], links=[{"rel": "self", "href": "items?f=json&cursor=b"}]),
    ],
    "counted.gml": [wfs('numberMatched="3" next="2"'), wfs('numberMatched="3"', [3])],
}


@pytest.mark.parametrize("name", PAGES)
def test_all_pages_together_are_whole(tmp_path, name):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for number, page in enumerate(PAGES[name]):
            archive.write(table(tmp_path / f"p{number}{name}", page), f"p{number}{name}")
    for path in (f"p?{name}", "all.zip"):
        assert read(tmp_path, trees=path).ids == ["t1", "t2", "t3"]


def test_one_page_twice_is_not_two_pages(tmp_path):
    for name in ("a.json", "b.json"):
        table(tmp_path / name, geojson(numberMatched=4))
    with pytest.raises(InputError, match="2 of 4"):
        read(tmp_path, trees="*.json")


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.json", '{"error": {"message": "Token Required"}}', "error report.*Token Required"),
        ("a.json", geojson(numberMatched=2)[:-9] + '"next"', "breaks off"),
        ("a.gml", wfs('numberMatched="2"')[:-40], "a.gml"),
        ("a.json", geojson().replace('"Feature"', '"boom"', 1), "1 of its 2 features"),
        ("a.gml", "<ows:ExceptionReport/>", "error report"),
        ("a.gml", "<!DOCTYPE html><html></html>", "web page"),
    ],
    ids=range(6),
)
def test_a_failed_download_is_called_so(tmp_path, name, text, cause):
    table(tmp_path / name, text)
    with pytest.raises(InputError, match=cause):
        read(tmp_path, trees=name)


def test_a_bag_extract_that_lacks_a_file(shared_data, tmp_path):
    with zipfile.ZipFile(shared_data / "dike-48-2/0221PND15092020.zip") as archive:
        whole = archive.read(archive.namelist()[1])
    short = whole[: whole.index(b"</sl:stand>")] + whole[whole.rindex(b"</sl:stand>") :]
    (tmp_path / "bag").mkdir()
    for number in (1, 3):
        (tmp_path / f"bag/0221PND15092020-00000{number}.xml").write_bytes(short)
    with pytest.raises(InputError, match="incomplete"):
        read(tmp_path, buildings="bag")
