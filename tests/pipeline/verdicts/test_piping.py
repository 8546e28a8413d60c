"""Whole runs on piping data. The categories end at 2.9e-9, 8.8e-8, 2.9e-7, 3.33e-5 and 1e-3."""

import json
from itertools import pairwise

import numpy as np
import pytest

from tests.pipeline.verdicts.straight_dike import House, Section, Tree, run, verdicts

SUBSOIL = {
    **{"water_level": 5.0, "polder_level": -0.3, "response_factor": 0.6},
    **{"cover_thickness": 4.0, "cover_weight": 17.0, "aquifer_thickness": 20.0},
    **{"d70": 2.5e-4, "permeability_m_day": 25.0, "entry_point": -45.0, "exit_point": 21.0},
}


def section(probability, objects, **facts):
    return Section(SUBSOIL | {"probability": probability} | facts, objects)


@pytest.fixture(scope="module")
def assessed(tmp_path_factory):
    thin, coarse = {"cover_thickness": 3.0}, {"permeability_m_day": 60.0}
    damped = coarse | {"cover_thickness": 5.5, "response_factor": 0.35}
    sections = [
        section(2e-8, {"exit given": Tree(26)}, **thin, exit_point=70.0),
        section(2e-8, {"exit blank": Tree(26)}, **thin, exit_point=np.nan),
        section(1e-10, {"deep cellar": House(24, 4.0)}, **damped),
        section(1e-10, {"unknown cellar": House(24, np.nan)}, **damped),
        section(1e-14, {"contradicted": House(24, 4.0)}, **coarse),
        section(2.8e-7, {"on thick clay": House(66, 0.0)}, cover_thickness=15.0),
        section(2e-7, {"foreland unknown": Tree(-30)}),
        section(2e-7, {"foreland thick": Tree(-30)}, foreland_cover=5.0),
        section(2e-7, {"foreland thin": Tree(-30)}, foreland_cover=0.5),
    ]
    named = {f"vak {number}": each for number, each in enumerate(sections)}
    return run(tmp_path_factory.mktemp("piping"), "STPH", named)


@pytest.mark.parametrize(
    ("known", "blank", "role"),
    [
        ("exit given", "exit blank", "exit_point"),
        ("deep cellar", "unknown cellar", "cellar_depth"),
        ("foreland thin", "foreland unknown", "foreland_cover"),
    ],
)
def test_leaving_a_fact_blank_opens_a_failure_and_does_not_pass_it(assessed, known, blank, role):
    results, _ = assessed
    assert results.loc[[known, blank], "verdict"].tolist() == ["insufficient", "assess_further"]
    assert role in results.loc[blank, "waits_for"].split(",")


def test_a_pit_does_not_cut_through_a_thick_foreland(assessed):
    assert assessed[0].loc["foreland thick", "verdict"] == "sufficient"


def test_a_result_that_its_own_data_contradict_passes_nothing_and_is_reported(assessed):
    results, layers = assessed
    verdict = results.loc["contradicted", ["verdict", "waits_for"]]
    assert verdict.tolist() == ["assess_further", "reference"]
    assert layers["issues"]["message"].str.contains("vak 4.*β").any()


def test_our_estimate_does_not_fail_a_house_whose_calculated_effect_is_nil(assessed):
    results, layers = assessed
    assert results.loc["on thick clay", "verdict"] != "insufficient"
    assert results.loc["on thick clay", "r_low"] == 1
    removed = layers["measures"].query("action == 'remove'")["object_id"]
    assert set(removed) == set(results.index[results["verdict"] == "insufficient"])


BLANKS = ("exit_point", "exit_level", "response_factor", "foreland_cover")
CELLARS = (0.0, 0.6, 1.5, 2.5, 4.0)


def real_section(case, rng):
    """The subsoil at a real exit point, with its levels moved to those of our dike."""
    given = case["input"]
    head, exit_level = given["h"] - given["h_exit"], rng.uniform(-0.3, 0.5)
    exit_point = rng.uniform(21, 45)
    return {
        "probability": min(case["expected"]["p"] * 10 ** rng.uniform(-0.5, 0.5), 5e-4),
        "water_level": exit_level + head,
        "polder_level": -0.3,
        "exit_level": exit_level,
        "response_factor": rng.uniform(0.6, 1),
        "cover_thickness": given["d_cover"],
        "cover_weight": given["gamma_sat"],
        "aquifer_thickness": given["D"],
        "d70": given["d70"],
        "permeability_m_day": given["k_m_per_day"],
        "entry_point": exit_point - given["L"],
        "exit_point": exit_point,
        "foreland_cover": rng.uniform(0.2, 2),
    }


@pytest.fixture(scope="module")
def variants(shared_data, tmp_path_factory):
    """Results by (subsoil, blank fact, object), of the same objects on each of six subsoils."""
    rng = np.random.default_rng(14)
    cases = json.loads((shared_data / "piping/rivierenland_cases.json").read_text("utf-8"))["cases"]
    cases = [case for case in cases if 1e-10 < case["expected"]["p"] < 1e-3]
    sections = {}
    for number, case in enumerate(rng.choice(cases, 6, replace=False)):
        facts, behind, before = real_section(case, rng), rng.uniform(22, 40), rng.uniform(-40, -25)
        objects = {
            f"cellar {d}": House(behind, d, 10 + 15 * n) for n, d in enumerate([*CELLARS, np.nan])
        }
        objects |= {
            f"tree {h}": Tree(behind, h, 110 + 12 * n) for n, h in enumerate([3, 20, np.nan])
        }
        objects |= {"paired": Tree(behind, 20, 150), "neighbour": Tree(behind, 20, 155)}
        objects |= {"foreland": Tree(before), "slope": Tree(rng.uniform(8, 20), along=180)}
        for blank in ("none", *BLANKS, "all"):
            blanked = {role: np.nan for role in BLANKS if blank in (role, "all")}
            named = {f"{number}/{blank}/{name}": each for name, each in objects.items()}
            sections[f"{number}/{blank}"] = Section(facts | blanked, named)
    results = verdicts(tmp_path_factory.mktemp("variants"), "STPH", sections)
    return results.set_axis(results.index.str.split("/", expand=True))


def assert_encloses(wider, known):
    """Where the known facts contradict the section's result, they lie outside their range."""
    fits = known["waits_for"] != "reference"
    wider, known = wider[fits], known[fits]
    assert fits.mean() > 0.7
    assert (wider["r_low"] <= known["r_low"] * 1.02).all()
    assert (wider["r_high"] >= known["r_high"] / 1.02).all()
    verdict, before = (
        each["verdict"].replace("not_applicable", "sufficient") for each in (wider, known)
    )
    assert ((verdict == before) | (verdict == "assess_further")).all()


def test_the_variants_have_every_verdict_and_their_bounds_in_order(variants):
    counts = variants.xs("none", level=1)["verdict"].value_counts()
    assert counts[["sufficient", "insufficient"]].min() >= 3 and "assess_further" in counts
    assert (variants["r_low"] <= variants["r_high"]).all()
    assert (variants["waits_for"].notna() == (variants["verdict"] == "assess_further")).all()
    assert (variants["passes_by"].notna() == (variants["verdict"] == "sufficient")).all()


@pytest.mark.parametrize("blank", [*BLANKS, "all"])
def test_a_blank_fact_of_a_section_only_widens_the_bounds(variants, blank):
    assert_encloses(variants.xs(blank, level=1), variants.xs("none", level=1))


@pytest.mark.parametrize("known", [*(f"cellar {d}" for d in CELLARS), "tree 3", "tree 20"])
def test_a_blank_fact_of_an_object_only_widens_the_bounds(variants, known):
    blank = f"{known.split()[0]} nan"
    assert_encloses(variants.xs(blank, level=2), variants.xs(known, level=2))


@pytest.mark.parametrize(
    ("less", "more"),
    [*pairwise(f"cellar {d}" for d in CELLARS), ("tree 3", "tree 20"), ("tree 20", "paired")],
)
def test_more_of_an_object_never_lowers_a_bound(variants, less, more):
    bounds = variants[["r_low", "r_high"]]
    assert (bounds.xs(more, level=2) >= bounds.xs(less, level=2) / 1.02).all(axis=None)
