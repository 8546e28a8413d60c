"""The maps of one run, in a browser and in QGIS. PDOK is played by the tests themselves.

The dike runs 6 km to the east in RD. The project is in UTM, so all that is in RD has to be turned.
"""

import json
import os
import re
import subprocess
from io import BytesIO
from pathlib import Path
from unittest.mock import Mock

import geopandas as gpd
import numpy as np
import pytest
import shapely
from PIL import Image, ImageDraw
from playwright.sync_api import expect
from pyproj import Transformer

from geo.shading import Shading
from pipeline.run import run_project
from pipeline.writers import legends
from pipeline.writers.backgrounds import in_the_netherlands, rd_polynomial
from pipeline.writers.qgis_project import write_qgis_project
from pipeline.writers.report.map_data import map_settings
from tests.geo.test_shading import terrain
from tests.pipeline.straight_dike import X, Y, layer, point, stretch, write_project

TRAJECT, SECTION = "<img src=x>[% 1 %]'", "</script><b>é\"' & [% 2 %]"
UTM = Transformer.from_crs(28992, 25831, always_xy=True)
OPEN, PASSED = (legends.VERDICTS[name].colour for name in ("assess_further", "sufficient"))


@pytest.fixture(scope="module")
def run(tmp_path_factory, fixed_catalogue):
    """For stability, the trees of km 0 to 1 pass and two of the three of km 4 to 5 do not.

    The terrain, round km 2.5, is flat but for a slope at 40 to 60 m south of the line.
    """
    folder = tmp_path_factory.mktemp("maps")
    spans = [stretch(0, 1500), stretch(1500, 4700), stretch(4700, 6000)]
    layer(folder / "vakken.gpkg", spans, id=["7", SECTION, "c"], p=[8.9e-9, 2.77e-4, 8.9e-9])
    trees = [point(along, 16) for along in (150, 650, 4150, 4450, 4850)]
    layer(folder / "bomen.gpkg", [*trees, None], id=list("abcdef"), height=[15] * 6)
    levels = np.zeros((200, 200)) - np.arange(-140, 60).clip(0, 20)[:, None] / 2
    terrain(folder / "ahn.tif", levels, X + 2400, Y + 100, cell=1)
    block = 'path = "vakken.gpkg"\ncolumns = { id = "id", probability = "p" }'
    path = write_project(folder, block, trees="bomen.gpkg", terrain="ahn.tif")
    layer(folder / "line.gpkg", [stretch(0, 6010)])
    text = path.read_text("utf-8").replace("line.csv", "line.gpkg")
    text = text.replace('["STBI"]', '["STBI", "STPH"]').replace('"16-1"', json.dumps(TRAJECT))
    path.write_text(f'crs = "EPSG:25831"\nlanguage = "nl"\n{text}', "utf-8")
    result = run_project(path, outputs=["report", "qgis"])
    return (folder / "results").rename(folder / "één andere map"), result.layers


def in_utm(along, across=0):
    return UTM.transform(X + along, Y + across)


@pytest.fixture
def page(browser, run):
    """With the verdicts for stability. `page.asked` are its requests, which all fail."""
    context, faults = browser.new_context(offline=True), []
    page = context.new_page()
    page.asked = []
    page.on("pageerror", faults.append)
    page.on("request", lambda r: r.resource_type == "document" or page.asked.append(r.url))
    context.route(re.compile("^http"), lambda route: route.abort())
    page.goto((run[0] / "report.html").as_uri())
    page.wait_for_selector("body[data-ready]")
    page.select_option("[name=mechanism]", "STBI")
    expect(page.locator("#map-legend")).to_contain_text("alleen STBI")
    yield page
    context.close()
    assert faults == []


def look_at(page, run, zoom, along, across=0):
    x, y = in_utm(along, across) - run[1]["reference_lines"].total_bounds[:2].round()
    page.evaluate(f"void map.view.setView([{y}, {x}], {zoom}, {{animate: false}})")


def colour_at(page, *view):
    look_at(page, *view)
    expect(page.locator("#map .leaflet-tile:not(.leaflet-tile-loaded)")).to_have_count(0)
    picture = Image.open(BytesIO(page.locator("#map").screenshot())).convert("RGB")
    return "#" + bytes(picture.getpixel((picture.width // 2, picture.height // 2))).hex()


def counts(page, name="map"):
    return page.locator(f"#{name} .counts").evaluate_all(
        "all => all.map(e => [...e.children].map(c => `${c.textContent} ${c.className}`).join())"
    )


def test_the_stretches_follow_the_filters_and_hide_nothing_open_under_a_pass(page, run):
    assert [colour_at(page, run, -4.5, km * 1000) for km in (0.5, 4.5)] == [PASSED, OPEN]
    assert counts(page) == ["2 sufficient", "2 assess_further,1 sufficient"]
    assert colour_at(page, run, -4.5, 3500, -50) == "#ffffff"  # where a band would be
    expect(page.locator("#map-legend")).to_contain_text("zonder ligging: 1.")

    page.uncheck("[value=assess_further]")
    expect(page.locator("#map-legend")).to_contain_text("de filters verbergen")
    assert counts(page) == ["2 sufficient", "1 sufficient"]
    assert colour_at(page, run, -4.5, 4500) != PASSED
    page.locator("#map").hover()
    expect(page.locator(".leaflet-tooltip")).to_contain_text(f"{TRAJECT}: km 4–5voldoende: 1")
    page.locator("#map").click()
    expect(page.locator("#map-legend")).to_contain_text("kruin")

    # Paper has the whole dike, wherever the screen is.
    page.emulate_media(media="print")
    assert not page.locator("#map").is_visible()
    for text in (f"{TRAJECT}: km 0", "km 6", "vak 7", SECTION, "500 m", "verder beoordelen"):
        expect(page.locator("#printed-part")).to_contain_text(text, use_inner_text=True)
    assert counts(page, "printed-map") == ["1 sufficient"] * 3
    assert page.asked == []


def test_terrain_and_backgrounds_lie_in_their_place_and_pdok_is_left_alone_until_asked(page, run):
    page.select_option("[name=mechanism]", "")
    shaded = colour_at(page, run, 1, 2500, -50)
    page.uncheck("[name=shading]")
    expect(page.locator("#map .leaflet-tile")).to_have_count(0)
    bare = colour_at(page, run, 1, 2500, -50)
    assert bare == legends.ZONES["foreland"].colour
    assert int(shaded[1:3], 16) < int(bare[1:3], 16) - 25
    assert page.asked == []

    page.select_option("[name=background]", "pdok_map")
    expect(page.locator("#map-unreachable")).to_be_visible()

    def tile(route):
        """White, with a dot of 3 m at one point. By Geonovum's tiling scheme for RD."""
        level, column, row = map(int, re.findall(r"28992/(\d+)/(\d+)/(\d+)", route.request.url)[0])
        cell = 3440.64 / 2**level
        x = (X + 5900 + 285401.92) / cell - 256 * column
        y = (903401.92 - Y - 300) / cell - 256 * row
        picture, file = Image.new("RGB", (256, 256), "white"), BytesIO()
        ImageDraw.Draw(picture).circle((x, y), 1.5 / cell, "#00ff00")
        picture.save(file, "PNG")
        route.fulfill(body=file.getvalue(), content_type="image/png")

    look_at(page, run, 2, 5900, 300)
    page.route("https://service.pdok.nl/hwh/luchtfotorgb/**", tile)
    page.select_option("[name=background]", "pdok_photo")
    expect(page.locator("#map .leaflet-control-attribution")).to_contain_text("Beeldmateriaal")
    assert colour_at(page, run, 2, 5900, 300) == "#00ff00"
    expect(page.locator("#map-unreachable")).to_be_hidden()


@pytest.fixture(scope="module")
def in_qgis(run, qgis_python):
    folder, layers = run
    older = {n: t for n, t in layers.items() if n not in ("verdict_stretches", "kilometre_marks")}
    write_qgis_project(folder / "older.qgs", older, "nl", "older", ["STBI"], [])
    views = {
        "whole": (70_000, *in_utm(3000)),
        "start": (10_000, *in_utm(750)),
        "open": (70_000, *in_utm(4850)),
        "empty": (70_000, *in_utm(3500, -50)),
        "open tree": (2000, *in_utm(4150, 16)),
        "open tree, far": (70_000, *in_utm(4150, 16)),
        "slope": (1000, *in_utm(2500, -50)),
    }
    command = [qgis_python, Path(__file__).with_name("maps_in_qgis.py"), folder, json.dumps(views)]
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen", "LANG": "C.UTF-8"}
    done = subprocess.run(command, env=environment, capture_output=True, timeout=300)
    assert done.returncode == 0, done.stderr.decode()
    return json.loads(done.stdout)


def test_qgis_shows_stretches_from_afar_and_objects_from_near(in_qgis):
    assert in_qgis["valid"] == [True]
    assert [in_qgis[view]["colour"] for view in ("open", "open tree")] == [OPEN, OPEN]
    assert in_qgis["empty"]["colour"] not in (OPEN, PASSED)
    assert in_qgis["piping"]["colour"] == legends.VERDICTS["no_reference"].colour
    marks = [f"{TRAJECT}\nkm 0", "km 2", "km 4", "km 6"]
    names = ("vak 7", SECTION, "c")  # which of these have room depends on the font
    assert [text for text in in_qgis["whole"]["labels"] if text not in names] == ["2", "2", *marks]
    assert "vak 7" in in_qgis["start"]["labels"]
    assert {"km 4,1", "km 4,2", SECTION} == set(in_qgis["open tree"]["labels"])


def test_without_stretches_qgis_shows_the_objects_at_every_scale(in_qgis):
    assert (in_qgis["older"]["valid"], in_qgis["older"]["colour"]) == ([True], OPEN)


def test_the_shaded_terrain_moves_with_the_geopackage(in_qgis):
    slope, off_the_terrain = in_qgis["shading"]
    assert "#a0a0a0" < slope < "#d8d8d8" and off_the_terrain == "#ffffff"


def test_qgis_leaves_pdok_alone_until_a_background_is_switched_on(in_qgis):
    assert in_qgis["unasked"] == []
    address = r"/hwh/luchtfotorgb/wmts/v1_0/Actueel_orthoHR/EPSG:3857/\d+/\d+/\d+\.jpeg"
    assert re.fullmatch(address, in_qgis["photo"]["requests"][0])
    assert re.fullmatch("#00[89a-e].00", in_qgis["photo"]["colour"])  # through zone and shading


def test_terrain_is_shaded_only_for_a_map(run, monkeypatch):
    site = Mock(dikes=[], tiles=[])
    monkeypatch.setattr("pipeline.run._assess_project", Mock(return_value=(run[1], site, ())))
    monkeypatch.setattr("pipeline.run.write_outputs", Mock())
    monkeypatch.setattr("pipeline.run.shaded_terrain", shade := Mock())
    for outputs, calls in ((["gpkg", "xlsx"], 0), (["report"], 1), (["qgis"], 2)):
        run_project(run[0].parent / "nwo.toml", outputs=outputs)
        assert shade.call_count == calls


def test_the_report_leaves_out_the_finest_shading_if_that_is_too_large(run):
    levels = [{(n, 0): bytes(400_000) for n in range(count)} for count in (1, 2, 4)]
    kept = map_settings(run[1], Shading(0, 0, 1024, levels))["shading"]
    assert kept["levels"] == 2 and len(json.dumps(kept)) < 3e6


def test_the_polynomial_gives_rd_within_half_a_metre_over_70_km():
    lines = gpd.GeoSeries([shapely.LineString([(X, Y), (X + 50e3, Y + 50e3)])], crs=28992)
    in_rd, lines = lines.segmentize(5000).get_coordinates().to_numpy(), lines.to_crs(25831)
    origin = lines.total_bounds[:2]
    x, y = (np.transpose(UTM.transform(*in_rd.T)) - origin).T / 1000
    found = np.array(rd_polynomial(lines, origin)) @ [x**0, x, y, x * x, x * y, y * y]
    assert np.abs(found.T - in_rd).max() < 0.5


def test_a_dike_abroad_gets_no_backgrounds():
    in_the_alps = gpd.GeoSeries([shapely.LineString([(974e3, 6581e3), (975e3, 6581e3)])], crs=2154)
    assert not in_the_netherlands(in_the_alps)
