import json
from dataclasses import replace

import numpy as np
import pytest

from assessment.errors import AssessmentError
from assessment.stability import model as m
from assessment.stability.search import Limits, Section, Space, evaluate, search, whole_section
from assessment.stability.situations import building, influence, pit, tree


def published_model(case):
    tops = [np.array(layer["top"], float) for layer in case["layers"]]
    left, right = tops[0][[0, -1], 0]
    x = np.unique(np.concatenate([top[:, 0] for top in tops]).clip(left, right))
    levels = np.minimum.accumulate([*(m.level(top, x) for top in tops), x * 0 + case["base"]])
    layers = []
    for given, top, bottom in zip(case["layers"], levels, levels[1:], strict=False):
        strength, weight = m.MohrCoulomb(given["c"], given["phi_deg"]), given["gamma"]
        soil = m.Soil("", weight, weight, strength, strength, case.get("ru", 0))
        layers.append(m.Layer(np.r_[np.c_[x, top], np.c_[x, bottom][::-1]], soil))
    water = np.array(case["piezometric_line"], float) if "piezometric_line" in case else None
    return (m.Stage(tuple(layers), water, water_weight=case.get("gamma_w", 9.81)),)


@pytest.mark.parametrize("index", range(10))
def test_published_case(shared_data, index):
    text = (shared_data / "stability/benchmarks.json").read_text(encoding="utf-8")
    case = json.loads(text)["cases"][index]
    section = Section(published_model(case))
    if "circle" in case:
        x, z, radius = case["circle"]
        slide = evaluate(section, m.Surface(x, z, z - radius))
    else:
        slide = search(section, whole_section(section.model))
    print(case["id"], case["target"], f"{slide.factor:.3f}")
    assert slide.factor == pytest.approx(case["target"], rel=0.01)


def dike(hole=()):
    soil = m.Soil("clay", 17, 17, m.MohrCoulomb(8, 25), m.Shansep(0.3, 0.8))
    outline = [(-40, 0), (-20, 0), (-5, 5), (0, 5), (12, 0), *hole, (90, 0), (90, -8), (-40, -8)]
    water = np.array([(-10, 3), (12, -0.5)])
    return (m.Stage((m.Layer(np.array(outline, float), soil, m.State(pop=25)),), water),)


BISHOP = Space((2, 14), (5, 20), (-7, -1), limits=Limits(entry=(-8, 2)))
UPLIFT_VAN = replace(BISHOP, passive=((8, 22), (1, 15)))
both_methods = pytest.mark.parametrize("space", [BISHOP, UPLIFT_VAN])


@both_methods
def test_pit_in_the_passive_zone_lowers_the_factor_like_a_hole_cut_by_hand(space):
    effect = influence(dike(), space, pit(15))
    cut = Section(dike([(13, 0), (13, -1), (17, -1), (17, 0)]))
    assert effect.change < -0.02
    assert effect.assess_further is None
    assert evaluate(cut, effect.with_object.surface).factor == pytest.approx(
        effect.with_object.factor, rel=1e-4
    )


@pytest.mark.parametrize("situation", [pit(15, depth=0), pit(80), tree(80, 20)])
def test_no_depth_or_far_away_changes_nothing(situation):
    assert influence(dike(), BISHOP, situation).change == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("situation", [tree(-1, 20), building(-4, 0, 20)])
def test_a_load_on_the_crest_lowers_the_factor(situation):
    assert influence(dike(), BISHOP, situation).change < -0.005


@both_methods
def test_a_mirrored_model_gives_the_same_factor(space):
    passive = space.passive and ((-22, -8), (1, 15))
    flipped = replace(space, x=(-14, -2), passive=passive, limits=Limits(entry=(-2, 8)))
    mirror = influence(m.mirrored(dike()), flipped, pit(-15)).with_object
    assert mirror.direction == -1
    assert mirror.factor == pytest.approx(influence(dike(), space, pit(15)).with_object.factor)


def test_a_pit_below_the_outer_water_is_flagged():
    assert "outer water" in influence(dike(), BISHOP, pit(-10)).assess_further


def test_a_surface_in_the_air_is_refused():
    with pytest.raises(AssessmentError, match="does not cut"):
        evaluate(Section(dike()), m.Surface(0, 30, 20))
