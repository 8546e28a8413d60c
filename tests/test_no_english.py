"""What a Dutch reader is shown holds no English, but for keys between backticks."""

import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from assessment.catalogue import built_in_reasons, load_catalogue
from assessment.regional import tree_rules
from assessment.regional.tree_facts import SOURCES
from assessment.sentences import regional
from pipeline import InputError, compare_results, explain_object
from pipeline.readers.result import read_result
from pipeline.support.dutch import declared, recognise
from pipeline.support.messages import models, survey
from pipeline.support.words import words
from pipeline.writers.entry_names import entry_name
from pipeline.writers.report.data import page_words
from pipeline.writers.workbook import write_workbook

# English function words, and words of our own keys, that are no Dutch words too.
WORDS = """the an and or but not no with without from to at by for on as than that this these it its
    are be has have does which where when if below above since only any each there their they you
    tree building height depth crest slope inner outer group river surge solitary default
    standing pit broken sufficient insufficient unknown section layer calculated supplied"""
ENGLISH = re.compile(rf"\b(?:{'|'.join(WORDS.split())}|[a-z]+_[a-z_]+)\b", re.IGNORECASE)


def english_in(*texts):
    """Blanks, keys between backticks and names of files are no part of the language."""
    return ENGLISH.findall(re.sub(r"`[^`]*`|\{[^}]*\}|\S+\.[a-z]{3,4}\b", "", "\n".join(texts)))


@pytest.fixture
def stored(tmp_path):
    return Path(shutil.copy(Path(__file__).with_name("format_1") / "nwo.gpkg", tmp_path))


def test_english_is_found():
    assert english_in("Het voldoet with `water_side` en cellar_depth.") == ["with", "cellar_depth"]


def test_no_dutch_form_of_a_sentence_holds_english():
    assert english_in(*(s.nl for s in (*declared().values(), *built_in_reasons()))) == []


@pytest.mark.parametrize(
    "package", ["pipeline.support", "pipeline.results.explain", "pipeline.writers.plan"]
)
def test_no_dutch_label_holds_english(package):
    tables = words("nl", package)
    # The header of the survey workbook is made of keys, and the notes of a plan name some.
    labels = [
        text for name in tables.keys() - {"survey", "notes"} for text in tables[name].values()
    ]
    assert english_in(*labels) == []


def test_every_entry_of_the_catalogue_has_a_dutch_name_and_dutch_events():
    known, entries = page_words("nl"), load_catalogue().entries
    assert english_in(*(entry_name(entry.id, known) for entry in entries)) == []
    events = {e for entry in entries for e in re.findall(r"(\w[a-z ]+) \d", str(entry.event_tree))}
    assert len(events) > 5 and events <= known["values"].keys()


def test_conditions_read_as_words():
    id_ = "building/STBI/crest/river/foundation piles, cellar_depth_m from 0.5 below 2/user"
    assert entry_name(id_, page_words("nl")) == (
        "gebouw; STBI; kruin; rivierhoogwater; op palen, een kelder van 0,5 tot 2 m diep; "
        "van het waterschap"
    )


def test_every_fact_that_a_regional_rule_can_lack_has_a_dutch_name():
    checks = [*tree_rules.STEP_4.values(), tree_rules.OUTER_EROSION]
    rules = [tree_rules.STEP_3, *(rule for c in checks for part in c.parts for rule in part)]
    facts = {f for rule in rules for name, *_ in rule.conditions for f in SOURCES.get(name, [name])}
    dutch = recognise(regional.MISSING_FACTS(facts=", ".join(facts)))
    assert "`" not in dutch and english_in(dutch) == []


@pytest.mark.parametrize(
    ("message", "dutch"),
    [
        (models.DAMAGED(cause="File is not a zip file"), "(het is geen zip-archief)"),
        (models.DAMAGED(cause=models.PART_TOO_LARGE(part="a.json")), "(a.json is te groot)"),
        (models.DAMAGED(cause="Expecting value: line 1"), "(de technische oorzaak staat in"),
        (models.INCOMPLETE(cause=repr(KeyError("Soils"))), "('Soils' ontbreekt)"),
        (survey.REPLACES(fact="foundation", source="a", old="piles"), "Eerder bekend: op palen."),
        (survey.REPLACES(fact="cellar_depth", source="a", old=1.5), "Eerder bekend: 1,5."),
    ],
)
def test_what_a_message_quotes_is_dutch_too(message, dutch):
    assert dutch in recognise(message) and english_in(recognise(message)) == []


def test_explain_speaks_dutch_if_asked(nwo, stored):
    told = nwo("explain", stored, "b", "--language", "nl").out
    # The worked example of the method.
    assert "r = 1,1078, risicoklasse II" in told
    assert "\n                  - ontwortelt (kans 0,75): kuil, invloed 1,5\n" in told
    assert english_in(told, *(explain_object(stored, id_, language="nl") for id_ in "ah")) == []
    assert (
        "Herkomst      gepubliceerd" in told and "Herkomst      geschat door een taalmodel" in told
    )
    assert nwo("explain", stored, "b").out.startswith("Tree b: ")
    with pytest.raises(InputError, match="'nl' or 'en'"):
        explain_object(stored, "b", "de")


def test_explain_and_the_sheet_say_that_a_result_is_a_trial(nwo, stored, tmp_path):
    assert "trial" not in explain_object(stored, "b")
    with closing(sqlite3.connect(stored)) as database, database:
        database.execute("INSERT INTO run_info (key, value) VALUES ('taken_as_removed', '[\"a\"]')")
    assert "Dit is een proefberekening" in explain_object(stored, "b", "nl")
    nwo("explain", stored, "b", "--page", tmp_path / "b.html", "--language", "nl")
    assert "niet de dijk zoals die is: a.</p>" in (tmp_path / "b.html").read_text("utf-8")


def test_a_dutch_workbook_has_dutch_sentences_and_explains_its_codes(stored, tmp_path):
    layers = read_result(stored, "results", "issues")
    write_workbook(tmp_path / "a.xlsx", layers, "nl")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    header, *rows = book["Resultaten"].values
    results = pd.DataFrame(rows, columns=header)
    assert results["verdict"].tolist() == layers["results"]["verdict"].tolist()
    assert results["reason"].tolist() == layers["results"]["reason"].tolist()
    assert english_in(*results["reason_nl"]) == []
    glossary = {(column, code): meaning for column, code, meaning in book["Toelichting"].values}
    assert glossary["verdict", "sufficient"] == "voldoende"
    assert {column for column, code in glossary if code is None} >= set(header) - {"reason_nl"}
    assert english_in(*glossary.values()) == []


def test_the_page_of_changes_has_decimal_commas(stored, tmp_path):
    trees = read_result(stored, "trees")["trees"]
    later = Path(shutil.copy(stored, tmp_path / "later.gpkg"))
    trees.assign(height_m=41.25).to_file(later, layer="trees")
    page = compare_results(stored, later, tmp_path).files[1].read_text("utf-8")
    assert "<td>41,25" in page and english_in(re.sub("<[^>]*>", " ", page.split("<main>")[1])) == []
