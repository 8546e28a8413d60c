import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import LineString, Point, box

from assessment import terms
from geo.dike import LINE_TYPES, Dike, landward_side, trace_lines
from geo.errors import GeoError
from geo.locate import locate, nearest_neighbour
from geo.reference_line import project, reference_line
from geo.sections import couple, section_spans, span_lines
from geo.zones import ZONES, zone_polygons

OFFSETS = dict(zip(LINE_TYPES, (-15, -2, 4, 16, 24), strict=True))
STRAIGHT = LineString([(0, 0), (500, 0)])
ZIGZAG = LineString([(0, 0), (300, 0), (300, 300), (550, 400), (800, 250)])
HAIRPIN = LineString([(0, 0), (400, 0), (400, 90), (0, 90)])
RING = Point(0, 0).buffer(300, quad_segs=6).exterior
WAVY = LineString([(x, 60 * np.sin(x / 70)) for x in np.arange(0, 800, 0.5)])


def dike(line, offsets=OFFSETS, join="round", name="A", **more):
    """A dike with the land to the left, and lines that GEOS draws at these offsets."""
    ref = reference_line(LineString(line))
    if line.is_closed:  # clockwise, so left is out
        area = shapely.Polygon(line)
        drawn = [area.buffer(d, join_style=join).exterior for d in offsets.values()]
    else:
        drawn = [line.offset_curve(d, join_style=join) for d in offsets.values()]
    parts, of = shapely.get_parts(np.array(drawn, dtype=object), return_index=True)
    return Dike(name, ref, 1, trace_lines([ref], parts, np.array(list(offsets))[of])[0], **more)


def places(dikes, *geometries):
    return locate(dikes, np.array(geometries, dtype=object)).places


def test_both_packages_name_the_same_zones():
    assert ZONES == terms.ZONES


@pytest.mark.parametrize("line", [ZIGZAG, HAIRPIN, WAVY, LineString(RING)])
def test_feet_agree_with_geos(line):
    xy = np.random.default_rng(1).uniform(-350, 850, (2000, 2))
    feet = project(reference_line(line), xy)
    points = shapely.points(xy)
    assert np.abs(feet.offset) == pytest.approx(shapely.distance(points, line), abs=0.01)
    on_line = shapely.line_interpolate_point(line, feet.chainage)
    assert shapely.distance(points, on_line) == pytest.approx(np.abs(feet.offset), abs=1e-6)


def test_zones_across_a_straight_dike():
    across = [-66, -64, -10, 0, 9.9, 10.1, 20, 73, 75]
    found = places([dike(STRAIGHT)], *(Point(100, y) for y in across))
    assert list(found["zone"]) == ["outside", *ZONES, "outside"]
    assert list(found["offset_m"]) == pytest.approx(across)
    assert found["distance_inner_toe_m"][7] == pytest.approx(49)


@pytest.mark.parametrize("join", ["round", "mitre"])
@pytest.mark.parametrize("line", [ZIGZAG, HAIRPIN, WAVY, RING])
def test_objects_and_polygons_agree_in_bends(line, join):
    rng = np.random.default_rng(2)
    along = shapely.line_interpolate_point(
        LineString(line), rng.uniform(0.1, 0.9, 3000) * line.length
    )
    points = shapely.points(shapely.get_coordinates(along) + rng.normal(0, 22, (3000, 2)))
    one = dike(line, join=join)
    found = places([one], *points)
    assert "unknown" not in set(found["zone"][found["chainage_m"].between(5, line.length - 5)])
    polygons = pd.DataFrame(zone_polygons(one, found["station"].to_numpy()), columns=["zone", "g"])
    assert shapely.is_valid(polygons["g"]).all()
    for zone in ZONES:
        area = shapely.union_all(polygons["g"][polygons["zone"] == zone])
        assert shapely.distance(points[found["zone"] == zone], area).max() < 0.02
        assert not shapely.contains(area.buffer(-0.02), points[found["zone"] != zone]).any()


def test_zones_follow_the_drawn_lines_round_a_corner():
    points = shapely.points(np.random.default_rng(3).uniform((260, -40), (340, 40), (3000, 2)))
    found = places([dike(ZIGZAG, join="mitre")], *points)
    toes = [ZIGZAG.offset_curve(d, join_style="mitre").coords for d in (-15, 24)]
    body = shapely.Polygon([*toes[0], *toes[1][::-1]])
    clear = shapely.distance(points, body.exterior) > 0.5
    on_body = ~found["zone"].isin(["foreland", "hinterland"])
    assert (on_body == shapely.contains(body, points))[clear].all()


def test_a_building_lies_in_every_zone_that_it_touches():
    found = places([dike(STRAIGHT)], box(100, 12, 110, 30), box(200, -5, 210, 1), box(0, 70, 9, 99))
    assert list(found["zones"]) == [
        "inner_slope_lower,inner_berm,hinterland",
        "outer_slope,crest",
        "hinterland",
    ]
    assert list(found["offset_m"]) == pytest.approx([12, 0, 70])


def test_the_nominal_profile_stands_in_for_missing_lines():
    tree = Point(100, 12)
    assert places([dike(STRAIGHT, {})], tree)["zone"][0] == "unknown"
    assert places([dike(STRAIGHT, {}, profile=OFFSETS)], tree)["zone"][0] == "inner_slope_lower"


def test_lines_out_of_order_and_loose_ends_give_no_zone():
    swapped = OFFSETS | {"inner_crest": 30}
    assert places([dike(STRAIGHT, swapped)], Point(100, 12))["zone"][0] == "unknown"
    found = places([dike(STRAIGHT)], Point(501, 0), Point(520, 0), Point(900, 0))
    assert list(found["zone"]) == ["crest", "unknown", "outside"]


def test_both_arms_of_a_hairpin_and_both_trajects_are_contacts():
    contacts = locate([dike(HAIRPIN)], np.array([Point(100, 30)])).contacts
    assert sorted(contacts["chainage_m"]) == pytest.approx([100, 790])
    assert sorted(contacts["toe_distance_m"]) == pytest.approx([6, 36])
    two = [dike(STRAIGHT), dike(LineString([(500, 90), (0, 90)]), name="B")]
    assert set(locate(two, np.array([Point(100, 30)])).contacts["traject"]) == {"A", "B"}


def test_the_next_traject_takes_over_at_a_joint():
    two = [dike(STRAIGHT), dike(LineString([(500, 0), (900, 0)]), name="B")]
    contacts = locate(two, np.array([Point(520, 1)])).contacts
    assert contacts[["traject", "zone"]].to_numpy().tolist() == [["B", "crest"]]


def test_water_side():
    traces = dike(STRAIGHT).traces
    assert landward_side(traces, None) == landward_side(traces, "right") == 1
    with pytest.raises(GeoError, match="water on the right"):
        landward_side(traces, "left")


def test_nearest_neighbour():
    found = nearest_neighbour(np.array([Point(0, 0), None, Point(3, 4), Point(3, 24)]))
    assert found == pytest.approx([5, np.nan, 5, 20], nan_ok=True)


def test_sections_as_lines_areas_and_chainages():
    line = reference_line(STRAIGHT)
    sections = pd.DataFrame(
        {
            "traject": None,
            "geometry": [LineString([(100, 3), (-30, 3)]), box(100.4, -9, 250, 9), None],
            "from_m": [np.nan, np.nan, 240],
            "to_m": [np.nan, np.nan, 400],
        }
    )
    spans = section_spans({"A": line}, sections)
    expected = [[0, 100], [100.4, 250], [240, 400]]
    assert spans[["from_m", "to_m"]].to_numpy() == pytest.approx(np.array(expected))
    start, end = np.array([[50, 100.2, 245, 450, 390, 400], [50, 100.2, 245, 450, 410, 400]])
    pairs = set(zip(*couple(spans, 500, start, end), strict=True))
    assert pairs == {(0, 0), (1, 0), (1, 1), (2, 1), (2, 2), (3, -1), (4, 2), (4, -1), (5, 2)}
    assert span_lines(line, np.array([3.0]), np.array([7.5]))[0].equals(
        LineString([(3, 0), (7.5, 0)])
    )


def test_a_section_over_the_seam_of_a_ring():
    ring = reference_line(LineString([(0, 0), (100, 0), (100, 100), (0, 100), (0, 0)]))
    over = LineString([(0, 33), (0, 1), (1, 0), (45, 0)])
    sections = pd.DataFrame({"traject": [None], "geometry": over, "from_m": np.nan, "to_m": np.nan})
    at = np.array([0.5, 44, 46, 366, 368, 399.5])
    found = couple(section_spans({"A": ring}, sections), 400, at, at)[1]
    assert list(found) == [0, 0, -1, -1, 0, 0]


def test_a_section_drawn_in_chords_of_a_curve_has_no_gaps():
    drawn = LineString(WAVY.coords[::19])
    sections = pd.DataFrame(
        {"traject": [None], "geometry": drawn, "from_m": np.nan, "to_m": np.nan}
    )
    assert len(section_spans({"A": reference_line(WAVY)}, sections)) == 1
