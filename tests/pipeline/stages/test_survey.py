"""The survey and the pruning that a run proposes, carried out and run again."""

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
from shapely import box

from assessment.advice.facts import FACTS
from assessment.advice.questions import NO_FACTS
from assessment.terms import PASSED
from pipeline import run_project
from pipeline.example.dike import Shape
from pipeline.example.models import write_model
from pipeline.inputs import read_inputs
from pipeline.inputs.project import load_project
from pipeline.inputs.surveyed import with_surveyed_objects
from pipeline.support.dutch import recognise
from pipeline.support.issues import Issues
from pipeline.support.words import words
from tests.pipeline.steps import up_to_verdicts
from tests.pipeline.verdicts import straight_dike
from tests.pipeline.verdicts.straight_dike import House, Section, Tree
from tests.pipeline.verdicts.test_regional import Stretch, write_kade
from tests.pipeline.worked_example import write_case

pytestmark = pytest.mark.usefixtures("fixed_catalogue")

SHAPE = Shape(6.0, 1.8, 0.8, 4.7, 3.0, 13 / 4.2, 16 / 5.2, 1.6, 16, 30, 0)
SUBSOIL = {
    **{"water_level": 5.0, "polder_level": -0.3, "response_factor": 0.6, "exit_level": 0.5},
    **{"cover_thickness": 5.0, "cover_weight": 17.0, "aquifer_thickness": 20.0},
    **{"d70": 2.5e-4, "permeability_m_day": 25.0, "entry_point": -45.0, "exit_point": 20.0},
}
MODELLED = SUBSOIL | {"probability": 1e-5, "model": "clay.stix"}
SECTIONS = {
    "crest": Section(
        MODELLED, {"tall": Tree(2, 24, 30), "young": Tree(2, 8, 100), "blank": Tree(2, np.nan, 170)}
    ),
    "beside": Section(
        MODELLED, {"foreland": Tree(-34, 15, 30), "house": House(38, np.nan), "far": Tree(68, 20)}
    ),
    "no model": Section(MODELLED | {"model": "absent.stix"}, {"at toe": House(19, np.nan)}),
}


def change(path, layer, **columns):
    rows = gpd.read_file(path, layer=layer)
    rows.assign(**columns).to_file(path, layer=layer)


def with_survey(path, *names):
    text = path.read_text("utf-8").replace("[inputs]", f"[inputs]\nsurvey = {list(names)}")
    (changed := path.with_name("surveyed.toml")).write_text(text, "utf-8")
    return changed


def fill_in_what_passes(workbook, language):
    header = words(language)["survey"]
    book = openpyxl.load_workbook(workbook)
    names = [cell.value for cell in book.active[1]]
    for row in book.active.iter_rows(min_row=2):
        row[names.index(header["value"])].value = row[names.index(header["passes_if"])].value
    book.create_sheet("Notes", 0).append(["Seen in May"])
    book.save(workbook)


def passed(layers):
    objects = (row for name in ("trees", "buildings") for row in layers[name].itertuples())
    return {row.object_id for row in objects if row.verdict in PASSED}


def promised(layers):
    """The objects that a fact would pass. Each section of these projects has one that waits."""
    rows, results = layers["survey"].dropna(subset="passes_if"), layers["results"]
    assert (rows["passes"] == rows["objects"]).all()
    waiting = results.dropna(subset="waits_for").drop(columns="object_type")
    of_sections = waiting.merge(rows[["mechanism", "section_id"]])["object_id"]
    return {*rows["object_id"].dropna(), *of_sections}


@pytest.fixture(scope="module")
def dike(tmp_path_factory):
    """Stability and piping, in Dutch. Returns the project file and the layers of a first run."""
    folder = tmp_path_factory.mktemp("survey")
    path = straight_dike.write_project(folder, "STBI", SECTIONS)
    piping = '[[sections]]\nmechanism = "STPH"\npath = "dike.gpkg"\nlayer = "sections"\n'
    text = path.read_text("utf-8").replace('["STBI"]', '["STBI", "STPH"]').replace('"en"', '"nl"')
    path.write_text(text + piping, "utf-8")
    write_model(folder / "clay.stix", SHAPE, False, "clay")
    change(folder / "dike.gpkg", "buildings", straat="Dijkweg", huisnummer=[12, 14])
    return path, run_project(path, outputs=["xlsx"]).layers


def test_filling_in_what_would_pass_passes_those_objects(dike):
    path, before = dike
    assert promised(before) == {"house", "blank", "foreland"}
    assert not promised(before) & passed(before)
    workbook = path.parent / "results" / "survey.xlsx"
    fill_in_what_passes(workbook, "nl")
    answers = workbook.read_bytes()

    again = run_project(with_survey(path, "results/survey.xlsx"), outputs=["xlsx"])
    assert passed(again.layers) == passed(before) | promised(before)
    assert workbook.read_bytes() == answers
    assert workbook.with_name("survey-1.xlsx") in again.files
    assert "fingerprint:survey" in set(again.layers["run_info"]["key"])
    told = again.layers["issues"].query("message.str.contains('from the survey')")
    assert len(told) == 3 and all(map(recognise, told["message"]))


def test_the_survey_says_where_to_go_and_what_would_pass(dike):
    survey = dike[1]["survey"]
    house = survey.set_index("object_id").loc["house"]
    assert house["address"] == "Dijkweg 12"
    assert (house.geometry.x, house.geometry.y) == (150_300, 425_043)
    # A pit is 1 m deep, so it leaves a thicker cover whole.
    cover = survey.set_index("fact").loc["foreland_cover"]
    assert cover[["mechanism", "section_id", "passes_if"]].tolist() == ["STPH", "beside", "1.1"]
    assert recognise(cover["in_words"]) == "Het voldoet met een waarde van minstens 1,1 (m)."


def test_an_object_that_waits_for_more_gets_no_value(dike):
    survey = dike[1]["survey"]
    house = survey.set_index("object_id").loc["at toe"]
    assert (house["passes"], pd.isna(house["passes_if"])) == (0, True)
    assert "model" in house["also_waits_for"]
    assert "alone passes nothing" in house["in_words"]
    assert "cannot hold it" in survey.set_index("fact").loc["model", "in_words"]
    assert survey["passes"].tolist() == [1, 1, 1, 0, 0]


def test_pruning_as_proposed_passes_those_trees_and_growing_to_the_limit_does_too(dike):
    path, before = dike
    pruned = before["measures"].query("action == 'prune'")
    assert pruned["object_id"].tolist() == ["tall"]
    limit = before["trees"].set_index("object_id")["max_height_m"]
    assert pruned["prune_to_m"].item() == limit["tall"] == limit["young"] >= 16
    assert np.isnan(limit["far"])

    register, today = path.with_name("dike.gpkg"), before["trees"]["height_m"].tolist()
    # The third stands as the other two do, and is made taller than the margins can explain.
    change(register, "trees", height=[*limit[:2], limit["blank"] + 4, *today[3:]])
    after = run_project(path, outputs=["gpkg"]).layers
    change(register, "trees", height=today)
    assert passed(after) == passed(before) | {"tall"}
    assert "tall" not in set(after["measures"]["object_id"])


def test_the_blanks_of_piping_data_and_a_category(tmp_path):
    def section(name, each, **facts):
        return Section(SUBSOIL | {"probability": 2e-8, "category": None} | facts, {name: each})

    sections = {
        "a": section("exit", Tree(40), exit_point=np.nan, cover_thickness=3.0),
        "b": section("class", House(26, 2.0), probability=np.nan, category="IVv"),
    }
    path = straight_dike.write_project(tmp_path, "STPH", sections)
    check_promises(path, {"exit_point", "probability"})


def test_overtopping(tmp_path):
    waves = {"probability": 3e-7, "sod": "closed", "wave_height": 0.5, "wave_period": 2.8}
    waves |= {"wave_growth": 0.2, "decimation_height": 0.6}
    blanks = ("wave_height", "decimation_height")
    sections = {name: Section(waves | {name: None}, {name: House(6, 0.0)}) for name in blanks}
    path = straight_dike.write_project(tmp_path, "GEKB", sections)
    path.write_text(path.read_text("utf-8").replace("[settings]", "N = 2\n[settings]"), "utf-8")
    check_promises(path, set(blanks))


def test_the_rules_of_a_regional_dike(tmp_path):
    stretches = {"open": Stretch(12, height=6), "low": Stretch(12, height=4)}
    path = write_kade(tmp_path, "STPH", stretches)
    layers = check_promises(path, {"short_circuit_risk"})
    # The annex passes a tree under 5 m for its small pit, which pruning does not give.
    assert layers["trees"]["max_height_m"].fillna(0).tolist() == [0, 4.9]


def check_promises(path, facts):
    before = run_project(path, outputs=["xlsx"]).layers
    assert set(before["survey"].dropna(subset="passes_if")["fact"]) >= facts
    fill_in_what_passes(path.parent / "results" / "survey.xlsx", "en")
    after = up_to_verdicts(with_survey(path, "results/survey.xlsx"))["results"]  # of one mechanism
    assert set(after.loc[after["verdict"].isin(PASSED), "object_id"]) == passed(before) | promised(
        before
    )
    return before


def test_every_role_that_a_result_can_wait_for_is_served():
    elsewhere = {"terrain", "zone", "reference", "model", "load_lines"}
    elsewhere |= {"model_probability", "scenario_probability"}
    assert set(words("en")["waits_for"]) == {*FACTS, *NO_FACTS, *elsewhere}


ANSWERS = """Opname mei;;;;
gegeven;object;mechanisme;toetsvak;waarde
cellar_depth;123100000000001;;;80 cm
Foundation;0123100000000001;;;Op palen
cellar_depth;far off;;;geen
foundation;far off;;;beton
height;tall;;;18,5
height;young;;;300
height;far;;;12
height;far;;;13
height;felled;;;9
height;foreland;;;onbekend
foreland_cover;;stph;2;1,5 m
foreland_cover;;STPH;9;1,5
polder_level;;STPH;1;6
girth;tall;;;2
"""


def test_answers_go_before_the_register_and_bad_ones_are_listed(tmp_path):
    trees = dict.fromkeys(("tall", "young", "far", "foreland"), (50, 3, 24))
    houses = {"0123100000000001": box(20, 28, 30, 38), "far off": box(100, 70, 110, 80)}
    path = write_case(tmp_path, trees, houses, mechanisms=("STPH",))
    change(tmp_path / "case.gpkg", "sections", **SUBSOIL)
    (tmp_path / "opname.csv").write_text(ANSWERS, "cp1252")
    inputs = read_inputs(load_project(with_survey(path, "opname.csv")), issues := Issues())
    objects = with_surveyed_objects(inputs.objects, inputs.survey, issues)
    assert objects["height_m"][:4].tolist() == [18.5, 24, 24, 24]
    assert objects["cellar_depth_m"][4:].tolist() == [0.8, 0]
    assert objects["foundation"][4:].fillna("").tolist() == ["piles", ""]
    assert inputs.sections["foreland_cover"].fillna(0).tolist() == [0, 1.5]
    assert inputs.sections["polder_level"].tolist() == [-0.3, -0.3]

    messages = pd.Series([issue.message for issue in issues.rows])
    refused = messages.str.extract(r"row (\d+): the answer '.*' is not used: (.*)").dropna()
    why = dict(refused.astype({0: int}).to_numpy())
    assert sorted(why) == [6, 8, 9, 10, 11, 14, 15, 16]
    assert (why[6], why[11]) == ("give one of piles, shallow.", "there is no tree 'felled'.")
    assert messages.str.contains("in place of the 24.0 that was known").sum() == 1
    assert all(map(recognise, messages))

    scanned = inputs.objects.assign(height_source="scan")
    assert with_surveyed_objects(scanned, inputs.survey, issues)["height_m"][0] == 24
