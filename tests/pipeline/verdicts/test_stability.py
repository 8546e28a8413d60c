"""Whole runs on real models. The categories end at 9.5e-10, 2.85e-8, 9.5e-8, 3.33e-5 and 1e-3."""

import shutil
from itertools import pairwise

import numpy as np
import pytest

from assessment.advice.planting import PERMITS
from tests.pipeline.verdicts.straight_dike import House, Section, Tree, permit, run, verdicts

pytestmark = pytest.mark.usefixtures("fixed_catalogue")

MODEL = "vrutils_RW029_009_38004_A_1D5b.stix"
OTHER_MODEL = "vrutils_RW029_009_38004_A_1D1.stix"  # the same dike on another subsoil


def section(probability, objects=None, model=MODEL, **facts):
    return Section({"probability": probability, "model": model} | facts, objects or {})


@pytest.fixture(scope="module")
def folder(shared_data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("stability")
    for name in (MODEL, OTHER_MODEL):
        shutil.copy(shared_data / "stability" / name, folder)
    return folder


@pytest.fixture(scope="module")
def assessed(folder):
    sections = {
        "houses": section(2.5e-5, {"near": House(35.5, 2.5, 30), "far": House(36.5, 2.5, 150)}),
        "tall": section(2.5e-5, {"crest": Tree(1, 30, 50), "published": Tree(12.1, 25, 150)}),
        "middle": section(5e-4, {"above": Tree(11.9, 25, 50), "below": Tree(12.1, 25, 150)}),
        "heights": section(5e-4, {"even": Tree(10, 20, 50), "taller": Tree(10, 20.1, 150)}),
        "weak": section(9e-4, {"sapling": Tree(23, 1.5)}),
        "better": section(9e-8),
        "worse": section(1e-7),
        "unused": section(1e-12, model="absent.stix"),
    }
    return run(folder, "STBI", sections)


def test_a_house_is_calculated_also_where_our_estimate_would_pass_it(assessed):
    results = assessed[0].loc[["near", "far"]]
    assert results["verdict_simple"].tolist() == ["assess_further", "sufficient"]
    assert not results["verdict"].isin(["sufficient", "not_applicable"]).any()


@pytest.mark.parametrize(("tree", "basis"), [("crest", "default"), ("published", "published")])
def test_a_tall_tree_does_not_pass_by_an_entry_that_knows_no_height(assessed, tree, basis):
    result = assessed[0].loc[tree]
    assert (result["verdict_simple"], result["basis"]) == ("sufficient", basis)
    assert result["verdict"] in ("insufficient", "assess_further")


@pytest.mark.parametrize("pair", [["above", "below"], ["even", "taller"]])
def test_trees_that_are_nearly_alike_have_about_the_same_r(assessed, pair):
    one, other = assessed[0].loc[pair, ["r_low", "r_high"]].to_numpy()
    assert one == pytest.approx(other, rel=0.3)


def test_a_sapling_is_not_condemned_for_the_pit_of_a_tree(assessed):
    assert assessed[0].loc["sapling", "verdict"] != "insufficient"


def test_a_worse_dike_permits_no_more_than_a_better_one(assessed):
    _, layers = assessed
    permits = [
        [permit(layers, name, offset) for offset in np.arange(-40.5, 60)]
        for name in ("better", "worse")
    ]
    heights = {"tree_20m": 20, "tree_10m": 10, "unknown": 0, "no_tree": 0}
    assert set(heights) == set(PERMITS)
    assert all(heights[worse] <= heights[better] for better, worse in zip(*permits, strict=True))
    assert "tree_20m" in permits[1]
    assert heights[permit(layers, "worse", 1)] < 20


def test_no_permit_rests_on_a_model_that_was_not_used(assessed):
    zones = assessed[1]["influence_zones"]
    assert set(zones.loc[zones["section_id"] == "unused", "permit"]) == {"unknown"}


def test_a_taller_neighbour_does_not_hide_the_worse_pit_on_the_route_of_the_method(folder):
    short, tall = {"short": Tree(12.5, 10, 40)}, {"tall": Tree(20.5, 11, 160)}
    alone, together = (
        verdicts(folder, "STBI", {"A": section(2e-4, trees)}, 'calculate = "governing_object"')
        for trees in (short, short | tall)
    )
    assert together.loc["short", "r_high"] >= alone.loc["short", "r_high"] > 1.02


HEIGHTS, CELLARS = (3, 9, 17, 28), (0.0, 1.5, 4.0)
TOLERANCE = 1.35  # on r, of a search that is 0.01 off in the safety factor


@pytest.fixture(scope="module")
def variants(folder):
    """Results by (place, object). Each object has a section to itself."""
    rng, sections = np.random.default_rng(14), {}
    for place, (start, end) in {"crest": (-2, 3), "slope": (5, 19), "behind": (22, 30)}.items():
        offset, probability = rng.uniform(start, end), 10 ** rng.uniform(-4.7, -4.5)
        objects = {f"tree {h}": Tree(offset, h) for h in (*HEIGHTS, np.nan)}
        if place != "slope":
            objects |= {f"cellar {d}": House(offset, d) for d in (*CELLARS, np.nan)}
        for name, each in objects.items():
            sections[f"{place}/{name}"] = section(probability, {f"{place}/{name}": each})
        for count in (2, 3):
            row = {f"{place}/{n} of {count}": Tree(offset, 17, 100 + 5 * n) for n in range(count)}
            sections[f"{place}/row of {count}"] = section(probability, row)
        for name, weights in {"weighted": "0.95; 0.05", "unweighted": None}.items():
            tree, both = {f"{place}/{name}": Tree(offset, 17)}, f"{MODEL}; {OTHER_MODEL}"
            sections[f"{place}/{name}"] = section(
                probability, tree, both, model_probability=weights
            )
    results = verdicts(folder, "STBI", sections)
    return results.set_axis(results.index.str.split("/", expand=True))


def test_the_variants_have_every_verdict_and_their_bounds_in_order(variants):
    assert {"sufficient", "insufficient", "assess_further"} == set(variants["verdict"])
    assert (variants["r_low"] <= variants["r_high"]).all()
    assert (variants["waits_for"].notna() == (variants["verdict"] == "assess_further")).all()


@pytest.mark.parametrize(
    ("known", "blank"),
    [
        *((f"tree {height}", "tree nan") for height in HEIGHTS),
        *((f"cellar {depth}", "cellar nan") for depth in CELLARS),
        ("weighted", "unweighted"),
    ],
)
def test_a_blank_fact_leaves_a_verdict_as_it_is_or_opens_it(variants, known, blank):
    known, blank = variants.xs(known, level=1), variants.xs(blank, level=1)
    assert ((blank["verdict"] == known["verdict"]) | (blank["verdict"] == "assess_further")).all()
    assert (blank["r_low"] <= known["r_low"] * TOLERANCE).all()
    assert (blank["r_high"] >= known["r_high"] / TOLERANCE).all()


@pytest.mark.parametrize(
    ("less", "more"),
    [
        *pairwise(f"tree {height}" for height in HEIGHTS),
        *pairwise(f"cellar {depth}" for depth in CELLARS),
        *pairwise(["tree 17", "0 of 2", "0 of 3"]),
    ],
)
def test_more_of_an_object_never_lowers_a_bound(variants, less, more):
    bounds = variants[["r_low", "r_high"]]
    assert (bounds.xs(more, level=1) >= bounds.xs(less, level=1) / TOLERANCE).all(axis=None)
