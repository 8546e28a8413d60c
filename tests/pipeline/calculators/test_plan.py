"""`nwo lifecycle` on the results of small runs."""

import json
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest
from shapely import LineString, MultiLineString, box

from pipeline import run_project
from pipeline.writers.plan.wording import Wording
from tests.pipeline.verdicts.test_assembly import replace_layer
from tests.pipeline.worked_example import pit, write_case

ROOT = Path(__file__).parents[3]
EXAMPLE = ROOT / "data_samples" / "lifecycle" / "unit-costs.toml"
MARKUP = "<b>{{7*7}}</b>"
# Own entries, so that the supplied pits decide. In section 1 that is 400 times as bad as no pit.
CATALOGUE = """
[[entry]]
object_type = "tree"
mechanism = "STBI"
zone = "inner_slope_lower"
influence = { standing = "none", broken = "none", pit = "very_large" }
reason = "To be calculated."
"""
R = 1 + 0.215625 * 399  # which takes that section from IIIv to IVv
COSTS = {
    **{"horizon": 9, "discount_rate": 0.1, "damage": 1e9, "beta_loss_per_year": 0},
    **{"inspection_per_object": 1e6, "removal_per_object": 5000},
    **{"reinforcement_per_m": 1000, "reinforcement_per_m_per_beta": 0},
}


def cost_file(folder, **values):
    lines = (f"{key} = {value}\n" for key, value in (COSTS | values).items())
    (folder / "costs.toml").write_text("".join(lines), "utf-8")
    return folder / "costs.toml"


def failing_in_section_1(folder, trees, buildings=None, more=""):
    pits = [pit(1, 3.6e-5), pit(2, 2e-9)]
    project = write_case(folder, trees, buildings, (9e-8, 1e-9), calculations=pits, more=more)
    (folder / "own.toml").write_text(CATALOGUE, "utf-8")
    project.write_text(f'catalogue = "own.toml"{project.read_text("utf-8")}', "utf-8")
    return result_of(project)


def result_of(project):
    return run_project(project, outputs=["gpkg"]).files[0]


def edit(result, *statements):
    with closing(sqlite3.connect(result)) as database, database:
        for statement in statements:
            database.execute(statement)


@pytest.fixture
def planned(nwo, tmp_path):
    def tables(result, *options, costs=None, **values):
        costs = costs or cost_file(tmp_path, **values)
        status, out, err = nwo("lifecycle", result, "--costs", costs, "--json", *options)
        assert status == 0, err
        found = json.loads(out)
        return {k: rows if k == "notes" else pd.DataFrame(rows) for k, rows in found.items()}

    return tables


@pytest.fixture(scope="module")
def one_failing_tree(tmp_path_factory):
    folder = tmp_path_factory.mktemp("failing")
    trees = {MARKUP: (125, 16, 15), "far": (300, 16, 15)}
    return failing_in_section_1(folder, trees, {"house": box(10, 14, 20, 19)})


def test_from_a_run_to_a_plan_by_hand(planned, tmp_path):
    result = failing_in_section_1(tmp_path, {"a": (125, 16, 15)})
    tables = planned(result, "--out", tmp_path / "plan")
    stretches, actions = (
        gpd.read_file(tmp_path / "plan" / "plan.gpkg", layer=n) for n in ("stretches", "actions")
    )
    assert stretches["best"].tolist() == ["remove", "keep"]
    assert stretches.length.tolist() == pytest.approx([200, 200])
    assert stretches["total_p50"][0] == pytest.approx(5000 + 4 * 90 * 6.759024, rel=1e-4)
    assert tables["probabilities"]["p_no_plan_low"][0] == pytest.approx((3 + R) * 9e-8 + 4e-9, 1e-4)
    names = ["year", "action", "object_type", "object_id", "cost"]
    assert actions[names].values.tolist() == [[0, "remove", "tree", "a", 5000]]
    assert actions.geometry[0].coords[0] == (100_125, 400_016)


@pytest.mark.parametrize("how", ["protected", "overruled"])
def test_a_protected_tree_and_one_that_an_engineer_passed_stay(planned, tmp_path, how):
    more = '[measures]\nprotected = ["a", "b"]' if how == "protected" else ""
    trees = {"a": (125, 16, 15), "b": (300, 16, 15)}  # b passes, with r = 1.216
    result = failing_in_section_1(tmp_path, trees, more=more)
    if how == "overruled":
        edit(result, "ALTER TABLE results ADD override_verdict TEXT DEFAULT 'sufficient'")
    actions = planned(result, removal_per_object=0)["actions"]
    assert list(actions.get("action", [])) == ["reinforce"] * (how == "protected")


@pytest.mark.parametrize(
    "more",
    ['level = "section"', "[assembly]\ncap = 3"],
)
def test_year_0_is_the_assembly_of_the_run(planned, tmp_path, more):
    trees = {f"t{n}": (23 * n + 8, (16, 25, 1, -10)[n % 4], 15) for n in range(25)}
    trees["on_the_border"] = (200, 16, 15)
    houses = {"across": box(190, 10, 215, 30), "long": box(330, 16, 470, 22)}
    case = {"results": (1, 1, 1), "calculations": [pit(1, 4e-4), pit(2, 1e-5)]}
    project = write_case(
        tmp_path, trees, houses, mechanisms=("GEKB", "STPH", "STBI"), more=more, **case
    )
    in_parts = MultiLineString([[(200, 0), (330, 0)], [(460, 0), (600, 0)]])
    lines = [LineString([(0, 0), (200, 0)]), in_parts, LineString([(330, 0), (460, 0)])]
    replace_layer(tmp_path, "sections", lines, vak=list("123"), uitkomst=[4e-5, 1e-7, 0])
    run = run_project(project, outputs=["gpkg"])
    assembled, tables = run.layers["assembly"].iloc[-1], planned(run.files[0], costs=EXAMPLE)
    assert tables["stretches"]["to_m"].tolist() == pytest.approx([200, 330, 460, 600])
    for bound, name in (("low", "p_with_low"), ("high", "p_with")):
        expected = pytest.approx(assembled[name], rel=1e-9)
        assert tables["probabilities"][f"p_no_plan_{bound}"][0] == expected
        assert 1 - (1 - tables["stretches"][f"p_{bound}"]).prod() == expected


@pytest.mark.parametrize(("own", "action"), [("NULL", "prune"), ("'insufficient'", "remove")])
def test_pruning_does_not_answer_an_engineers_verdict(
    planned, one_failing_tree, tmp_path, own, action
):
    result = shutil.copy(one_failing_tree, tmp_path)
    trees = gpd.read_file(result, layer="trees")
    trees.assign(max_height_m=12.0, is_protected=own == "NULL").to_file(result, layer="trees")
    edit(
        result,
        "ALTER TABLE results ADD override_verdict TEXT",
        f"UPDATE results SET override_verdict = {own} WHERE verdict = 'insufficient'",
    )
    actions = planned(result, "--out", tmp_path, pruning_per_tree=1, damage=1e6)["actions"]
    assert set(actions.loc[actions["object_id"] == MARKUP, "action"]) == {action}
    page = (tmp_path / "plan.html").read_text("utf-8")
    assert ("(10,5 m; beschermd)" in page or "(10.5 m; protected)" in page) == (action == "prune")


def test_a_result_of_the_first_version_gives_a_plan(nwo, planned, tmp_path):
    stored = shutil.copy(ROOT / "tests" / "format_1" / "nwo.gpkg", tmp_path)
    tables = planned(stored, "--out", tmp_path / "plan", costs=EXAMPLE)
    assembled = json.loads(nwo("assemble", stored, "--json").out)["assembly"][-1]
    today = tables["probabilities"].iloc[0]
    assert today.p_no_plan_low == pytest.approx(assembled["p_with_low"])
    assert today.p_no_plan_high == pytest.approx(assembled["p_with"])
    assert "remove" not in set(tables["actions"]["action"])
    assert "eerdere versie" in (tmp_path / "plan" / "plan.html").read_text("utf-8")


def test_a_result_that_does_not_store_protection_fells_only_what_measures_lists(
    planned, one_failing_tree, tmp_path
):
    old = shutil.copy(one_failing_tree, tmp_path)
    free = {"removal_per_object": 0}
    assert set(planned(old, **free)["actions"]["object_id"]) == {MARKUP, "far"}
    dropped = {"trees": "is_protected max_height_m failing_height_m", "measures": "prune_to_m"}
    edit(old, *(f"ALTER TABLE {t} DROP {c}" for t, names in dropped.items() for c in names.split()))
    tables = planned(old, **free)
    assert list(tables["actions"]["object_id"]) == [MARKUP]
    assert sum("Run the project again" in note for note in tables["notes"]) == 2


@pytest.mark.parametrize("role", ["probability", "judgement"])
def test_a_regional_dike_gets_a_plan_where_it_has_probabilities(planned, tmp_path, role):
    # Class V allows STBI 0.8 × 0.2 / 1000 = 1.6e-4.
    results = (1e-6, 2e-4) if role == "probability" else ("voldoende", "voldoende")
    project = write_case(
        tmp_path, {} if role == "probability" else None, results=results, role=role
    )
    norms = 'signal_norm = "1/100000"\nlower_limit = "1/30000"\nlength_m = 19750'
    project.write_text(project.read_text("utf-8").replace(norms, 'ipo_class = "V"'), "utf-8")
    tables = planned(result_of(project), "--out", tmp_path / "plan", damage=1e6)
    if role == "probability":
        assert tables["stretches"]["reinforce_year"].fillna(-1).tolist() == [-1, 6]
        assert tables["trajects"]["partial"].item()
    else:
        assert set(tables["stretches"]["best"]) == {"unknown"}
        assert "Regional dike 14-2 has no section with a probability" in tables["notes"][0]


def test_a_project_without_sections_has_an_unknown_plan(planned, tmp_path):
    project = write_case(tmp_path)
    project.write_text(project.read_text("utf-8").partition("[[sections]]")[0], "utf-8")
    tables = planned(result_of(project), "--out", tmp_path / "plan", budget_per_year=1000)
    assert tables["stretches"][["best", "objects_open"]].values.tolist() == [["unknown", 2]]


def test_the_summary_marks_partial_totals_and_works_that_cannot_be_ready(
    nwo, one_failing_tree, tmp_path
):
    costs = cost_file(tmp_path, horizon=3, removal_per_object=1e9)
    out = nwo("lifecycle", one_failing_tree, "--costs", costs, "--out", tmp_path).out
    assert ">= " in out and "shorter than the lead time" in out
    assert "≥ €" in (tmp_path / "plan.html").read_text("utf-8").partition('id="stretches"')[2]


def test_growth_is_measured_between_two_results(planned, worked_run, tmp_path):
    old = result_of(write_case(tmp_path / "old", {"a": (100, 16, 12), "b": (300, 16, 15)}))
    new = shutil.copy(worked_run.files[0], tmp_path)  # in which both are 15 m
    trees = gpd.read_file(new, layer="trees")
    trees.assign(max_height_m=17.0).to_file(new, layer="trees")
    growth = planned(new, "--earlier", old, "--years-between", 4)["growth"]
    assert growth["growth_m_per_year"].tolist() == [0.75, 0.3]
    assert growth["stops_passing_year"].tolist() == [3, 7]


def test_the_table_per_section_removes_a_house_only_at_its_own_price(
    nwo, one_failing_tree, tmp_path
):
    def first_row(**values):
        costs, out = (
            cost_file(tmp_path, damage=0, reinforcement_per_m=0, **values),
            tmp_path / "s.csv",
        )
        assert nwo("lifecycle", one_failing_tree, "--costs", costs, "--out", out).status == 0
        return pd.read_csv(out).iloc[0]

    assert first_row()[["objects", "total_remove"]].tolist() == [2, 5000]
    assert first_row(removal_per_building=3e5)["total_remove"] == 305_000


@pytest.mark.parametrize(
    ("language", "lead"), [("en", "remove one tree"), ("nl", "één boom verwijderen")]
)
def test_the_page_works_offline_in_both_languages(
    nwo, browser, one_failing_tree, tmp_path, language, lead
):
    result = shutil.copy(one_failing_tree, tmp_path)
    edit(result, f"UPDATE run_info SET value = '{language}' WHERE key = 'language'")
    assert nwo("lifecycle", result, "--costs", cost_file(tmp_path), "--out", tmp_path).status == 0
    page, asked = browser.new_page(), []
    page.on("request", lambda request: asked.append(request.url))
    page.goto((tmp_path / "plan.html").as_uri())
    assert len(asked) == 1
    assert lead in page.inner_text(".lead")
    assert MARKUP in page.inner_text("#actions")
    assert page.locator("svg polygon").count() == 2
    assert "STPH" in page.inner_text(".notice")


def test_both_languages_have_the_same_blanks():
    english, dutch = Wording("en").words, Wording("nl").words
    for table, texts in english.items():
        for key, text in texts.items():
            blanks = [
                sorted(p.partition("}")[0] for p in t.split("{")[1:])
                for t in (text, dutch[table][key])
            ]
            assert blanks[0] == blanks[1], key


def test_qgis_draws_the_plan_in_its_styles(
    nwo, one_failing_tree, shared_data, qgis_python, tmp_path
):
    nwo("lifecycle", one_failing_tree, "--costs", cost_file(tmp_path), "--out", tmp_path)
    render = shared_data.parent / "tools" / "qgis_render.py"
    command = [qgis_python, render, tmp_path / "plan.gpkg", tmp_path / "map.png"]
    done = subprocess.run(command, capture_output=True)
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ({"budget_per_year": -1}, [], "costs.toml, budget_per_year"),
        ({"removal_per_object": "5.000"}, [], "removal_per_object: 5.000 may mean 5000 euros"),
        ({"pruning_per_three": 1}, [], "unknown key"),
        ({}, ["--out", "plan.xlsx"], "give a folder for the plan"),
        ({}, ["--years-between", 3], "give both"),
    ],
)
def test_bad_input_is_named(nwo, one_failing_tree, tmp_path, values, options, message):
    costs = cost_file(tmp_path, **values)
    status, _, err = nwo("lifecycle", one_failing_tree, "--costs", costs, *options)
    assert status == 2
    assert message in err
