"""The rule for a slide of finite width, against references and against Bishop by columns."""

import csv
import json
from functools import cache
from itertools import product

import numpy as np
import pytest
from pytest import approx

from assessment.stability import model as m
from assessment.stability.answering import answer
from assessment.stability.requests import OWN, WIDE, Request
from assessment.stability.search import Section, evaluate
from assessment.stability.situations import building, influence, pit, tree
from assessment.stability.space import Space
from assessment.stability.widths import finite_factor, slide_width
from pipeline.readers.stix import read_stix


def given(shared_data, name):
    return json.loads((shared_data / "stability" / name).read_text(encoding="utf-8"))


@cache
def calculation(shared_data, name):
    (path,) = (shared_data / "stability").glob(f"vrtool_{name}*")
    return next(each for each in read_stix(path) if each.label == "WBN")


def slope(ground, base, weight, cohesion, friction):
    strength = m.MohrCoulomb(cohesion, friction)
    outline = np.array([*ground, (ground[-1][0], base), (ground[0][0], base)], float)
    return Section((m.Stage((m.Layer(outline, m.Soil("", weight, weight, strength, strength)),)),))


def on_surface(section, surface, pits, loads, length):
    """The slide with the object, its width and its F3."""
    slide = evaluate(section.changed(pits, loads, 1), surface)
    width = slide_width(length, slide.breadth)
    bare = evaluate(section, surface).factor
    return slide, width, float(finite_factor(slide.factor, bare, length / width))


@pytest.mark.parametrize("index", range(6))
def test_a_fixed_circle(shared_data, index):
    data = given(shared_data, "finite_width_cases.json")["bishop"]
    case, (x, z, radius) = data["cases"][index], data["circle_xc_zc_R"]
    section = slope(data["ground"], data["base"], data["gamma"], case["c_kpa"], case["phi_deg"])
    pits = (m.Pit(*case["pit"]),) if "pit" in case else ()
    loads = (m.Load(*case["load"]),) if "load" in case else ()
    slide, width, factor = on_surface(
        section, m.Surface(x, z, z - radius), pits, loads, case["L_m"]
    )
    expected = [case[name] for name in ("F1", "B_m", "F3_recommended")]
    assert [slide.factor, width, factor] == approx(expected, rel=0.005)


@pytest.mark.parametrize("index", range(4))
def test_a_stored_uplift_van_surface(shared_data, index):
    case = given(shared_data, "finite_width_cases.json")["uplift_van"]["cases"][index]
    model = calculation(shared_data, case["file"].split("_")[1])
    made = pit(case["x_m"]) if case["object"] == "pit" else tree(case["x_m"], 20)
    section = Section(model.model)
    found = (on_surface(section, model.surface, made.pits, s, case["L_m"]) for s in made.load_sets)
    _, width, factor = min(found, key=lambda each: each[-1])
    assert width == approx(case["B_m"], rel=0.005)
    # An object that helps is never credited, so only that much of the reference counts.
    assert min(factor, case["F0"]) == approx(min(case["F3"], case["F0"]), rel=0.005)


@pytest.mark.parametrize("name", ["RW001", "RW002", "RW024"])
def test_searches_on_the_finite_factor(shared_data, name):
    with (shared_data / "stability/finite_width_searches.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["model"] == name]
    kinds = {"pit": ("hole", 1.0), "tree20": ("tree", 20.0), "cellar": ("hole", 2.5)}
    places = [(float(row["x_m"]), float(row["L_m"])) for row in rows]
    requests = [
        Request(*kinds[row["object"]], x - length / 2, x + length / 2, exact=True)
        for row, (x, length) in zip(rows, places, strict=True)
    ]
    model = calculation(shared_data, name)
    answers = answer(model.model, model.space, model.surface, requests)
    reference = answers[WIDE]["factor"][0]
    for row, (_, length), request in zip(rows, places, requests, strict=True):
        slides = answers[request]
        loss = (slides["loss"] * length / slide_width(length, slides["breadth"])).max()
        change = 1 / (1 / reference + loss) - reference
        theirs = float(row["dF_finite_width"])
        assert 1.1 * theirs - 0.01 < change < theirs + 0.01  # a better search finds a larger loss


def test_a_wide_cellar_is_searched_as_well_as_a_pit(shared_data):
    """A whole new search of this hole gives ΔF = -0.485, by a short slide into its wall."""
    model, request = calculation(shared_data, "RW024"), Request("hole", 2.5, 13.0, 23.0)
    answers = answer(model.model, model.space, model.surface, [request])
    assert answers[request]["factor"].min() - answers[WIDE]["factor"] == approx(-0.485, abs=0.01)


def of_38_1(shared_data, pattern):
    (path,) = (shared_data / "dike-38-1/stix").glob(pattern)
    return next(each for each in read_stix(path) if each.label == "WBN")


def test_a_passive_centre_on_the_wall_of_a_hole_is_as_one_just_inside(shared_data):
    section = Section(of_38_1(shared_data, "RW197*_1D8.stix").model)
    holed = section.changed(pit(83.5, 11, 4).pits, (), 1)
    on_wall, inside = (
        evaluate(holed, m.Surface(25.15, 17.55, -5.1, (x, -2.7))).factor for x in (78, 78.001)
    )
    assert on_wall == approx(inside, abs=0.002)


def test_a_shared_search_finds_the_long_slide_into_a_deep_cellar_far_from_the_toe(shared_data):
    model = of_38_1(shared_data, "RW005*representatief*_1D3.stix")
    shared, exact = (Request("hole", 4.0, 88.0, 98.0, each) for each in (False, True))
    answers = answer(model.model, model.space, model.surface, [shared, exact], anew=True)
    assert answers[exact]["factor"].min() < answers[WIDE]["factor"] - 0.1
    assert answers[shared]["factor"].min() == approx(answers[exact]["factor"].min(), abs=0.01)


@pytest.mark.parametrize("soil", ["1D1", "1D7", "1D7_afgeschoven"])
def test_the_wide_search_finds_the_slide_that_comes_up_in_a_far_ditch(shared_data, soil):
    """Against a plain grid of such slides. The model's own slide ends at x = 55 or before."""
    model = of_38_1(shared_data, f"RW024*maatgevend*_{soil}.stix")
    section = Section(model.model)
    arcs = product((20, 22, 24), (14, 18, 22, 26), (-3, -2, -1.02), np.arange(80, 86, 0.5))
    rows = np.array(list(arcs))
    rows = np.c_[rows, m.level(section.mesh(1).ground, rows[:, -1]) + 0.01]
    on_grid = section.run(rows, 1, model.space.limits)["factor"].min()
    answers = answer(model.model, model.space, model.surface, [WIDE])
    assert answers[WIDE]["factor"] <= on_grid < answers[OWN]["factor"] - 0.01


def test_the_search_finds_a_short_slide_that_enters_under_a_house(shared_data):
    """No search may end above a given surface. Without the house, that one is strong."""
    model = read_stix(shared_data / "stability/geolib_Tutorial_v2023_1.stix")[1]
    loaded = Section(model.model).changed((), building(13, 23, 20).load_sets[0], 1)
    request = Request("load", 20.0, 13.0, 23.0, exact=True)
    answers = answer(model.model, model.space, model.surface, [request])
    given = evaluate(loaded, m.Surface(18.9, 15.2, 7.55)).factor
    assert answers[request]["factor"].min() < given + 0.005 < answers[WIDE]["factor"] - 0.3


def by_columns(ground, circle, half_width, weight, cohesion, friction, top=None, load=None):
    """Bishop by columns (Hungr, 1987) on an ellipsoid. It shares no code with the kernel.

    `top` and `load` give, for x and y, how much is dug off and the pressure on the ground.
    """
    (xc, zc, radius), count = circle, 500
    steps = (np.arange(count) + 0.5) / count * 2 - 1
    x, y = np.meshgrid(xc + radius * steps, half_width * steps)
    area = 4 * radius * half_width / count**2
    r = radius * np.sqrt(np.maximum(1 - (y / half_width) ** 2, 0))  # from the axis
    below = np.sqrt(np.maximum(r**2 - (x - xc) ** 2, 0))
    height = np.interp(x, *np.transpose(ground)) - (top(x, y) if top else 0) - (zc - below)
    inside = (below > 0) & (height > 0)
    x, y, r, below, height = (each[inside] for each in (x, y, r, below, height))
    force = area * (weight * height + (load(x, y) if load else 0))
    sin_dip = (xc - x) / r
    sin_dip *= np.sign((force * r * sin_dip).sum())
    cos_true_dip = below / np.sqrt(r**2 + (y * radius**2 / half_width**2) ** 2)
    tan, factor = np.tan(np.radians(friction)), 1.5
    for _ in range(40):
        resisting = r * (cohesion * area + force * tan) / (cos_true_dip + sin_dip * tan / factor)
        factor = resisting.sum() / (force * r * sin_dip).sum()
    return factor


@pytest.mark.parametrize("index", range(5))
def test_the_columns_reproduce_published_factors(shared_data, index):
    case = given(shared_data, "column_benchmarks.json")["cases"][index]
    circle, soil = (case["xc"], case["zc"], case["R"]), (case["gamma"], case["c"], case["phi"])
    expected = case["published"] or case["recomputed"]
    assert by_columns(case["ground"], circle, case["ry"], *soil) == approx(
        expected, rel=case["tolerance"]
    )


@pytest.mark.parametrize("soil", [(25, 0), (5, 25), (12, 15)])
@pytest.mark.parametrize("is_pit", [True, False])
def test_columns_never_find_a_factor_below_ours(soil, is_pit):
    ground = [(-20, 6), (10, 6), (25, 0), (60, 0)]
    if is_pit:
        made, length = pit(24), 4
        theirs = {"top": lambda x, y: 1.0 * ((abs(x - 24) < 2) & (abs(y) < 2))}
    else:
        made, length = building(6, 10, 20), 5
        theirs = {"load": lambda x, y: 20.0 * ((abs(x - 8) < 2) & (abs(y) < 2.5))}
    model = slope(ground, -10, 18, *soil).model
    space = Space((10, 30), (6, 30), (-10, 3), directions=(1,))
    ours = influence(model, space, made, length=length).with_object
    s = ours.surface
    for circle, half_width in product([(s.x, s.z, s.z - s.tangent), (19, 12, 15)], (6, 15, 40)):
        assert by_columns(ground, circle, half_width, 18, *soil, **theirs) > ours.factor


def test_a_cellar_that_moves_a_little_keeps_its_slide(shared_data):
    """The reference has F = 1.316 − 0.347 at x = 23, by a slide that ends level with the floor."""
    requests = [Request("hole", 2.5, x - 5, x + 5, exact=True) for x in (22.7, 22.8, 22.9, 23.1)]
    model = calculation(shared_data, "RW024")
    answers = answer(model.model, model.space, model.surface, requests)
    reference = answers[WIDE]["factor"][0]
    for slides in map(answers.get, requests):
        loss = (slides["loss"] * 10 / slide_width(10, slides["breadth"])).max()
        assert 1 / (1 / reference + loss) == pytest.approx(1.316 - 0.347, abs=0.01)
