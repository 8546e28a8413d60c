"""Measures, robustness and overrides, on the straight dike of the worked example."""

import geopandas as gpd
import pytest

from assessment.terms import OPEN
from pipeline import run_project
from pipeline.example import write_example
from tests.pipeline.side_by_side import Case, by_case, write_cases
from tests.pipeline.steps import succeed
from tests.pipeline.worked_example import HEADER, pit, write_case

pytestmark = pytest.mark.usefixtures("fixed_catalogue")

IV = 2e-6  # a solitary tree on the lower slope passes in IVv, and one in a group does not
# With this result for its pit, a tree in a group has r = 22.3 and drops the section to Vv.
FAILING = [pit("{}", 55 * IV)]
ROW = {name: (20 + 7 * n, 16, 15) for n, name in enumerate("abcde")}


def layers_of(path, **more):
    return run_project(path, outputs=(), **more).layers


def test_removing_the_proposed_objects_makes_their_sections_pass(tmp_path):
    path = write_example(tmp_path, km=1.2)
    measures = layers_of(path)["measures"]
    assert {"remove", "examine"} <= set(measures["action"])
    assert measures["section_passes"].all()
    for layer, id_ in (("trees", "boomnummer"), ("buildings", "identificatie")):
        register = gpd.read_file(tmp_path / "objects.gpkg", layer=layer)
        left = register[~register[id_].isin(measures["object_id"])]
        assert len(register) / 4 < len(left) < len(register)
        left.to_file(tmp_path / "objects.gpkg", layer=layer)
    after = layers_of(path)
    assert not after["results"]["verdict"].isin(OPEN).any()
    last = measures.drop_duplicates("section_id", keep="last").set_index("section_id")
    r = after["sections"].set_index("section_id")["r"][last.index]
    assert (r <= last["r_after"] + 1e-3).all()


ROWS = {
    "failing": Case(ROW, IV, calculations=FAILING),
    "open": Case(ROW, IV),
    "protected": Case(ROW, IV, calculations=FAILING),
}


@pytest.fixture(scope="module")
def rows(tmp_path_factory, fixed_catalogue):
    more = '[measures]\nprotected = ["b/protected", "nobody"]\n'
    return by_case(layers_of(write_cases(tmp_path_factory.mktemp("rows"), ROWS, more=more)), ROWS)


def test_thinning_a_row_leaves_solitary_trees_that_pass(rows, tmp_path):
    measures = rows["failing"]["measures"]
    assert list(measures["object_id"]) == ["b", "d"]
    assert set(measures["cause"]) == {"frees_neighbour"}
    path = write_cases(tmp_path, {"failing": ROWS["failing"]})
    trial = layers_of(path, without=["b/failing", "d/failing"])
    assert list(trial["trees"]["verdict"]) == ["sufficient", "not_applicable"] * 2 + ["sufficient"]
    assert "This is a trial" in trial["issues"]["message"][0]
    # The first step gains nothing, since the other tree takes over. The row is in one stretch.
    group, alone = 1 + 0.525 * 0.75 * 54, 1.1078125
    assert list(measures["gain"]) == pytest.approx([0, IV * (group - alone)], rel=1e-3)


def test_a_row_that_is_merely_open_is_examined_and_not_felled(rows):
    measures = rows["open"]["measures"]
    assert measures["action"].tolist() == ["examine"] * 5


def test_a_protected_tree_stays(rows, tmp_path):
    layers = rows["protected"]
    assert "b" not in set(layers["measures"]["object_id"])
    assert {"a", "c"} <= set(layers["measures"]["object_id"])
    assert "'nobody', which is no object" in layers["issues"]["message"][0]

    more = '[measures]\nprotected = ["a"]\n'
    stuck = layers_of(write_case(tmp_path, results=(2.77e-4,) * 2, more=more))["measures"]
    stuck = stuck.set_index("object_id")
    assert tuple(stuck.loc["a", ["action", "cause", "section_passes"]]) == (
        "examine",
        "protected",
        False,
    )
    assert stuck.loc["b", "section_passes"]


def test_the_next_object_takes_over_when_the_governing_one_goes(tmp_path):
    trees = {"tall": (300, 16, 25), "low": (100, 16, 10)}
    rows = [pit(1, 5.1e-4, rest=",tall"), pit(2, 1.5e-3, rest=",tall")]
    path = write_case(
        tmp_path, trees, results=(5e-4, 9.5e-4), calculations=rows, header=f"{HEADER},object_id"
    )
    layers = layers_of(path)
    assert list(layers["trees"]["verdict"]) == ["insufficient", "sufficient"]
    causes = layers["measures"].set_index("object_id")["cause"].to_dict()
    assert causes == {"tall": "verdict", "low": "after_removal"}


def test_a_trial_does_not_replace_the_results(nwo, tmp_path):
    assert nwo("run", write_case(tmp_path), "--without", "a", "--outputs", "gpkg").status == 0
    assert (tmp_path / "results-trial/nwo.gpkg").exists()
    assert not (tmp_path / "results/nwo.gpkg").exists()


def test_a_pass_hangs_on_the_estimates_that_would_undo_it(tmp_path):
    # Solitary, near the toe: r = 1 + 0.2875 × 0.99 × 0.5 = 1.142, and IVv allows 1.5. With the
    # pit a class worse (3) it is 1.569. No likelihood, and neither other influence, gets it there.
    trees = {"fragile": (50, 24, 15), "firm": (150, 45, 15), "published": (100, 16, 15)}
    layers = layers_of(write_case(tmp_path, trees, results=(IV,)))
    assert list(layers["trees"]["fragile"]) == [True, False, False]
    (row,) = layers["robustness"].to_dict("records")
    assert (row["estimate"], row["value"], row["worse"], row["verdicts"]) == ("pit", 1.5, 3, 1)
    assert layers["results"]["hangs_on"].fillna("").tolist() == ["1", "", ""]


def test_a_pit_that_reaches_into_a_worse_zone_is_flagged(tmp_path):
    trees = {"at the toe": (50, -16.5, 15), "clear": (150, -17.5, 15)}
    layers = layers_of(write_case(tmp_path, trees, results=(2e-4,), mechanisms=("GEKB",)))
    assert set(layers["trees"]["verdict"]) == {"not_applicable"}
    assert list(layers["trees"]["fragile"]) == [True, False]
    assert list(layers["robustness"]["kind"]) == ["pit_reach"]


def with_overrides(path):
    text = path.read_text("utf-8").replace("[inputs]", '[inputs]\noverrides = "overrides.csv"')
    path.write_text(text, "utf-8")
    return path


OVERRIDDEN = Case({"=b": (100, 16, 15)}, 2.77e-4)
# What has become of that case in a next campaign, and why its override then lapses.
LATER = {
    "alike": (Case({"=b": (100.4, 16, 15.6)}, 2.77e-4), None),
    "grown": (Case({"=b": (100, 16, 17)}, 2.77e-4), "size has changed"),
    "moved": (Case({"=b": (104, 16, 15)}, 2.77e-4), "has moved"),
    "joined": (Case({"=b": (100, 16, 15), "new": (105, 16, 9)}, 2.77e-4), "for STBI has changed"),
    "weaker": (Case({"=b": (100, 16, 15)}, 4e-4), "for STBI has changed"),
    "gone": (Case({"other": (100, 16, 15)}, 2.77e-4), "is not there"),
}


@pytest.fixture(scope="module")
def next_campaign(tmp_path_factory, fixed_catalogue):
    """The layers by case, and the table of overrides."""
    folder = tmp_path_factory.mktemp("overridden")
    first = write_cases(folder, dict.fromkeys(LATER, OVERRIDDEN))
    result, table = run_project(first, outputs=["gpkg"]).files[0], folder / "overrides.csv"
    given = ["--verdict", "sufficient", "--reason", "Damwand; zie 'één', 2", "--mechanism", "stbi"]
    for name in LATER:
        succeed("override", result, f"=b/{name}", *given, "--table", table)
    cases = {name: case for name, (case, _) in LATER.items()}
    return by_case(layers_of(with_overrides(write_cases(folder, cases))), cases), table


def test_an_override_shows_beside_the_computed_verdict_in_a_next_campaign(next_campaign):
    layers, table = next_campaign[0]["alike"], next_campaign[1]
    (tree,) = layers["trees"].to_dict("records")
    assert (tree["verdict"], tree["override_verdict"]) == ("assess_further", "sufficient")
    assert tree["override_reason"] == "Damwand; zie 'één', 2"
    assert layers["measures"].empty
    assert ",=b" not in table.read_text("utf-8")


@pytest.mark.parametrize(("name", "why"), [(name, why) for name, (_, why) in LATER.items() if why])
def test_an_override_lapses_with_a_notice(next_campaign, name, why):
    layers = next_campaign[0][name]
    assert layers["trees"]["override_verdict"].isna().all()
    assert list(layers["overrides"]["status"]) == ["lapsed"]
    assert layers["issues"]["message"].str.contains(f"=b/{name}.*{why}").any()


def test_a_typed_override_counts_once_it_has_the_state_that_the_run_names(nwo, tmp_path):
    path, table = with_overrides(write_case(tmp_path)), tmp_path / "overrides.csv"
    table.write_text("object_id;Oordeel;reden\nb;Voldoende;ter plaatse bekeken\n", "utf-8")
    (row,) = layers_of(path)["overrides"].to_dict("records")
    assert row["status"] == "unconfirmed"
    table.write_text(
        f"object_id;oordeel;reden;state\nb;voldoende;gezien;{row['state_now']}", "utf-8"
    )
    assert list(layers_of(path)["overrides"]["status"]) == ["active"]
    table.write_text("object_id,verdict,reason\nb,sufficient,\n", "utf-8")
    assert "column 'reason', row 2" in nwo("run", path).err


def test_a_measure_does_not_count_on_an_override_that_it_would_make_lapse(nwo, tmp_path):
    trees = {"a": (300, 16, 15), "b": (305, 16, 15)}
    result = run_project(write_case(tmp_path, trees), outputs=["gpkg"]).files[0]
    given = ["--verdict", "sufficient", "--reason", "Sheltered by its neighbour"]
    assert nwo("override", result, "b", *given, "--table", tmp_path / "overrides.csv").status == 0
    path = with_overrides(write_case(tmp_path, trees))
    assert list(layers_of(path, without=["a"])["overrides"]["status"]) == ["lapsed"]
    causes = layers_of(path)["measures"].set_index("object_id")["cause"].to_dict()
    assert causes == {"a": "verdict", "b": "after_removal"}
