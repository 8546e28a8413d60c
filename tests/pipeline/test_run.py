import shutil
import tempfile
from functools import cache
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import box

from pipeline.run import run_project
from tests.pipeline.steps import up_to_verdicts
from tests.pipeline.worked_example import HEADER, pit, write_case

pytestmark = pytest.mark.usefixtures("fixed_catalogue")

P_PIT = 0.215625


def layers_of(folder, **case):
    return run_project(write_case(folder, **case), outputs=()).layers


def assessed(folder, **case):
    return up_to_verdicts(write_case(folder, **case))


def results_of(folder, run=assessed, **case):
    return run(folder, **case)["results"].set_index("object_id")


def read(folder, layer):
    return gpd.read_file(folder / "results" / "nwo.gpkg", layer=layer)


def test_the_worked_example_from_geometry_to_verdict(tmp_path, nwo):
    project = write_case(tmp_path, more="model_factor = 1.11")
    status, out, _ = nwo("run", project)
    assert status == 0
    assert "do not cover STBU" in out
    results = read(tmp_path, "results")
    assert list(results["r_simple"]) == pytest.approx([1.1078] * 2, abs=5e-5)
    shown = ["zone", "risk_class", "basis", "category_ref", "verdict"]
    assert results[shown].to_numpy().tolist() == [
        ["inner_slope_lower", "II", "published", "IIv", "sufficient"],
        ["inner_slope_lower", "II", "published", "Vv", "assess_further"],
    ]

    # The user fills in the worklist, and names it in the project file.
    worklist = pd.read_csv(tmp_path / "results" / "worklist.csv", sep=None, engine="python")
    assert worklist[["section_id", "situation", "object_id"]].to_numpy().tolist() == [
        [2, "pit", "b"]
    ]
    header, row = worklist.assign(safety_factor=1.0).to_csv(index=False).splitlines()
    write_case(tmp_path, calculations=[row], header=header, more="model_factor = 1.11")
    assert nwo("run", project).status == 0
    second = read(tmp_path, "results").iloc[1]
    assert second["r_detailed"] == pytest.approx(1.199, abs=1e-3)
    assert second["p_with"] == pytest.approx(3.32e-4, abs=1e-6)
    assert list(second[["category_with", "detailed_method"]]) == ["Vv", "supplied"]
    assert "only because" in second["reason"]
    assert list(read(tmp_path, "trees")["verdict"]) == ["sufficient"] * 2
    assert read(tmp_path, "worklist").empty


def test_twenty_trees_raise_r_upper_but_not_r(tmp_path):
    trees = {
        f"t{n}": (5 + 15 * (n // 2) + 7 * (n % 2), 12.1 + 7.8 * (n % 2), 15) for n in range(20)
    }
    sections = layers_of(tmp_path, trees=trees)["sections"]
    assert list(sections["r"]) == pytest.approx([1.108, 1], abs=5e-4)
    assert list(sections["r_upper"]) == pytest.approx([1.496, 1], abs=5e-4)


THREE = {
    "trees": {"a": (100, 16, 10), "b": (300, 16, 20), "c": (500, 16, 15)},
    "results": (5e-5, 2e-4, 9e-4),
}


def test_the_higher_r_of_both_ends_holds_for_the_whole_cluster(tmp_path):
    layers = layers_of(tmp_path, **THREE, calculations=[pit(1, 2e-4), pit(3, 1e-3)])
    assert list(layers["results"]["r_detailed"]) == pytest.approx([1 + 3 * P_PIT] * 3)
    assert list(layers["results"]["verdict"]) == ["sufficient", "sufficient", "insufficient"]
    ends = ["governing_object_id", "section_highest", "section_lowest"]
    assert layers["clusters"][ends].to_numpy().tolist() == [["b", "3", "1"]]
    assert list(layers["sections"]["r_upper"]) == pytest.approx([1 + 3 * P_PIT] * 3)


def test_one_end_decides_only_its_own_section(tmp_path):
    layers = assessed(tmp_path, **THREE, calculations=[pit(1, 2e-4), pit(2, 3e-4)])
    assert list(layers["results"]["verdict"]) == ["sufficient", "assess_further", "assess_further"]
    assert list(layers["worklist"]["section_id"]) == ["3"]


def test_section_columns_split_clusters(tmp_path):
    clusters = assessed(tmp_path, **THREE, more='cluster_by = ["grond"]')["clusters"]
    assert dict(zip(clusters["traits"], clusters["objects"], strict=True)) == {
        "grond = klei": 2,
        "grond = zand": 1,
    }


def test_no_situation_is_better_than_the_reference_and_no_probability_exceeds_one(tmp_path):
    assert results_of(tmp_path, calculations=[pit(2, 1e-9)])["r_detailed"]["b"] == pytest.approx(1)
    found = results_of(
        tmp_path, layers_of, results=(1e-4, 0.95), calculations=[pit(1, 0.5), pit(2, 1)]
    )
    assert found["p_with"]["b"] == 1


def test_a_row_lapses_when_its_object_no_longer_governs(tmp_path):
    case = {"header": HEADER + ",object_id", "calculations": [pit(2, 3e-4, rest=",b")]}
    layers = layers_of(tmp_path, trees={"b": (300, 16, 15), "new": (350, 16, 25)}, **case)
    assert set(layers["results"]["verdict"]) == {"assess_further"}
    assert layers["issues"]["message"].str.contains("lapsed.*'new'").any()


def test_a_row_for_trees_in_a_group_does_not_decide_a_solitary_one(tmp_path):
    case = {"header": HEADER + ",solitary", "calculations": [pit(2, 3e-4, rest=",false")]}
    assert results_of(tmp_path, **case)["verdict"]["b"] == "assess_further"


def test_the_qualitative_route(tmp_path):
    house = {
        name: box(x, 13, x + 8, 18) for name, x in zip("abcd", range(50, 800, 200), strict=True)
    }
    rows = [
        f"STMI,{section},building,inner_slope_lower,{situation},,,{judgement}"
        for section, judgement in ((1, "sufficient"), (2, "insufficient"), (3, "insufficient"))
        for situation in ("standing", "collapsed")
    ]
    found = results_of(
        tmp_path,
        layers_of,
        trees={},
        buildings=house,
        mechanisms=["STMI"],
        role="category",
        results=("IVv", "IVv", "Vv", "Vv"),
        calculations=rows,
    )
    assert list(found["verdict"]) == ["sufficient", "insufficient", "sufficient", "assess_further"]
    assert list(found["detailed_method"][:3]) == ["qualitative"] * 3


def test_what_is_unknown_never_passes(tmp_path):
    trees = {"lost": None, "past": (-20, 0, 9), "far": (100, 500, 9), "bare": (300, 16, 9)}
    layers = layers_of(tmp_path, trees=trees, results=(1e-12, np.nan))
    assert dict(layers["trees"][["object_id", "verdict"]].to_numpy()) == {
        "lost": "assess_further",
        "past": "assess_further",
        "far": "not_applicable",
        "bare": "no_reference",
    }
    assert {"lost", "past"} <= set(layers["issues"]["object_id"])
    assert layers["sections"]["category_with"][0] == "VIIv"


def test_a_building_takes_the_worst_section_that_it_spans(tmp_path):
    house = {"h": box(180, 13, 203, 18)}
    found = results_of(tmp_path, trees={}, buildings=house, results=(1e-12, 2e-4))
    assert list(found.loc["h", ["section_id", "verdict"]]) == ["2", "assess_further"]


def test_piping_reaches_further_than_stability(tmp_path):
    trees = {"near": (100, 100, 20), "far": (150, 125, 20)}
    layers = layers_of(tmp_path, trees=trees, mechanisms=["STBI", "STPH"])
    assert list(layers["trees"]["zone"]) == ["hinterland", "outside"]
    passed_over = layers["results"]["verdict"] == "not_applicable"
    assert list(passed_over) == [True, False, True, True]


@cache
def verdicts(**moves):
    rng = np.random.default_rng(5)
    spots = rng.uniform((5, -80, 3), (795, 130, 30), (150, 3))
    with tempfile.TemporaryDirectory() as folder:
        layers = assessed(
            Path(folder),
            trees={f"t{n}": tuple(spot) for n, spot in enumerate(spots[:120])},
            buildings={f"h{n}": box(x, y, x + 4, y + d) for n, (x, y, d) in enumerate(spots[120:])},
            results=(1e-10, 5e-8, 1e-5, 2e-4),
            mechanisms=["STBI", "STPH", "GEKB"],
            calculations=[pit(4, 3e-4)],
            bend=lambda geometry: shapely.transform(
                geometry.segmentize(20), lambda xy: xy + [0, 40] * np.sin(xy[:, :1] / 90)
            ),
            **moves,
        )
    results = layers["results"].set_index(["object_id", "mechanism"]).sort_index()
    return results[["zone", "risk_class", "verdict"]]


@settings(max_examples=8)
@given(st.floats(0, 360), st.tuples(*[st.floats(0, 9e4)] * 2), st.booleans(), st.integers(0, 99))
def test_turning_moving_reversing_and_shuffling_change_no_verdict(angle, shift, reverse, seed):
    assert {"sufficient", "assess_further", "not_applicable"} <= set(verdicts()["verdict"])
    moved = verdicts(angle=angle, shift=shift, reverse=reverse, seed=seed)
    pd.testing.assert_frame_equal(moved, verdicts())


def test_equal_input_gives_equal_output(tmp_path):
    write_case(tmp_path / "a", buildings={"h": box(50, 10, 60, 30), "lost": None})
    shutil.copytree(tmp_path / "a", tmp_path / "b")
    first, second = (run_project(tmp_path / name / "nwo.toml").files for name in "ab")
    assert [path.read_bytes() for path in first] == [path.read_bytes() for path in second]


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ('"case.gpkg", layer = "trees"', '"gone.gpkg"', "gone.gpkg"),
        ('layer = "trees"', 'layer = "treez"', "treez"),
        ('"uitkomst"', '"uitkomzt"', "uitkomzt"),
        ("length_m", "lenght_m", "length_m"),
        ('"1/100000"', '"1/1000"', "signal_norm"),
        ("length_m = 19750", 'water_side = "left"', "water_side"),
    ],
)
@pytest.mark.parametrize("command", ["run", "check"])
def test_bad_input_exits_with_2_and_says_why(tmp_path, nwo, command, old, new, told):
    project = write_case(tmp_path)
    project.write_text(project.read_text("utf-8").replace(old, new), encoding="utf-8")
    status, _, err = nwo(command, project)
    assert status == 2
    assert told in err
    assert str(tmp_path) in err


def test_a_failed_run_leaves_the_earlier_result_whole(tmp_path, nwo):
    assert nwo("run", write_case(tmp_path), "--outputs", "gpkg").status == 0
    status, _, err = nwo("run", write_case(tmp_path, results=(1e-5, 1.7)))
    assert status == 2
    assert "1.7" in err
    assert len(read(tmp_path, "trees")) == 2


def test_check_lists_what_was_read_and_writes_nothing(tmp_path, nwo):
    status, out, _ = nwo("check", write_case(tmp_path, trees={"lost": None, "a": (9, 9, 9)}))
    assert status == 0
    assert "lost" in out
    assert "trees" in out
    assert not (tmp_path / "results").exists()


def test_a_boards_inspections_replace_the_chance_of_earlier_failure(tmp_path):
    more = "[inspection]\ninterval_months = 6\ndetection_chance = 0.5\nrepair_months = 3\n"
    found = results_of(tmp_path, layers_of, more=more + "tree_failures_per_year = 0.01")
    # Damage lasts 3 + 3 + 6 months, so 1% of the trees lie at any time.
    assert found["r_simple"]["a"] == pytest.approx(1 + 0.5 * 0.75 * (0.01 + 0.99 * 0.25))
    assert found["basis"]["a"] == "user"
