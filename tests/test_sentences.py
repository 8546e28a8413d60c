"""Every sentence is defined once, and its stored English leads back to its Dutch."""

import ast
import re
import sqlite3
from collections import Counter
from contextlib import closing
from pathlib import Path

import pytest

from assessment.catalogue import built_in_reasons, load_catalogue
from assessment.effects.piping import NEEDED, OPTIONAL
from assessment.sentences import Name, Sentence, join, primary, regional, spelling
from pipeline.support.dutch import declared, in_dutch, recognise
from pipeline.support.messages import objects, overrides, places, reading
from pipeline.writers.report.data import SENTENCE_COLUMNS

ROOT = Path(__file__).parents[1]
SOURCES = [
    path for package in ("assessment", "pipeline") for path in (ROOT / package).rglob("*.py")
]
AWKWARD = ["1.5", "tree", "{0} {x}", "a\nb", r"C:\new\1.2 \g<1>", "O'Neill. Zn: x", "é" * 50_000]
NESTED = overrides.MOVED


def example(sentence, words):
    """The sentence with every blank filled, in English and in Dutch."""
    english, dutch = {}, {}
    for part in sentence.english[:-1]:
        if part.kind == "number":
            value = 1234 if part.spec in ("d", ",") else 1.25
            written = format(value, "" if part.spec == "number" else part.spec)
            pair = value, written.translate(str.maketrans(",.", ".,"))
        elif part.kind == "text":
            pair = NESTED(), NESTED.nl
        elif part.kind in ("list", "clauses"):
            pair = [NESTED()] * 2, (", " if part.kind == "list" else "; ").join([NESTED.nl] * 2)
        elif part.kind == "cause":
            pair = "Permission denied", "geen toegang"
        elif part.kind == "roles":
            pair = "clay_cover, d70", "de kleilaag, `d70`"
        elif part.kind == "value":
            pair = 1.5, "1,5"
        else:
            pair = words, words
        english[part.blank], dutch[part.blank] = pair
    form = "".join(part.words + dutch.get(part.blank, "") for part in sentence.dutch)
    return sentence(**english), form


@pytest.mark.parametrize("words", AWKWARD, ids=range(len(AWKWARD)))
def test_each_sentence_comes_back_as_its_dutch_form(words):
    for name, sentence in declared().items():
        english, dutch = example(sentence, words)
        if isinstance(sentence, Name):
            english, dutch = reading.NO_ROWS(source=english), f"{dutch}: heeft geen rijen."
        assert recognise(english) == dutch, name


def test_no_sentence_is_defined_twice():
    sentences = [*declared().values(), *built_in_reasons()]
    forms = Counter(tuple(part.words for part in sentence.english) for sentence in sentences)
    assert [form for form, count in forms.items() if count > 1] == []


def names_in_use():
    """The full name of all that the source takes from another module, or calls in its own."""
    used = set()
    for path in SOURCES:
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        imported = {
            alias.asname or alias.name: f"{node.module}.{alias.name}"
            for node in nodes
            if isinstance(node, ast.ImportFrom)
            for alias in node.names
        }
        used |= set(imported.values())
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        called = (node.func for node in nodes if isinstance(node, ast.Call))
        used |= {f"{module}.{name.id}" for name in called if isinstance(name, ast.Name)}
        used |= {
            f"{imported.get(node.value.id)}.{node.attr}"
            for node in nodes
            if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name)
        }
    return used


def test_only_retired_sentences_are_unused():
    used, units = names_in_use(), {unit for _, _, unit in (NEEDED | OPTIONAL).values()}
    unused = {n for n, sentence in declared().items() if n not in used and sentence.en not in units}
    assert unused == {name for name in declared() if ".retired." in name}


def test_only_the_sentence_machinery_makes_a_text():
    makers = [p for p in SOURCES if re.search(r"\bText\(|cast\(.?Text", p.read_text("utf-8"))]
    assert makers == [ROOT / "assessment" / "sentences" / "__init__.py"]


def test_every_sentence_is_defined_where_it_is_found():
    defining = [p for p in SOURCES if re.search(r"\b(Sentence|Name)\(", p.read_text("utf-8"))]
    assert {path.parent.name for path in defining} == {"sentences", "messages", "catalogue"}


def test_both_forms_need_the_same_blanks():
    with pytest.raises(ValueError, match="blanks"):
        Sentence("It is {height} m high.", "Het is hoog.")


def test_every_built_in_reason_has_a_dutch_form():
    reasons = {entry.reason for entry in load_catalogue().entries}
    assert [reason for reason in reasons if recognise(reason) in (None, reason)] == []


def test_a_result_of_format_1_is_recognised():
    address = (ROOT / "tests" / "format_1" / "nwo.gpkg").as_uri() + "?immutable=1"
    with closing(sqlite3.connect(address, uri=True)) as database:
        tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
        texts = {
            text
            for table, column in SENTENCE_COLUMNS
            if table in tables
            for (text,) in database.execute(f"SELECT {column} FROM {table}")
            if text
        }
    assert texts and [text for text in texts if recognise(text) is None] == []


def test_only_numbers_get_a_decimal_comma():
    place = places.IN_ROW(place=places.IN_LAYER(path="v1.2.gpkg", layer="3.4"), row=7)
    texts = [
        overrides.DOES_NOT_COUNT(place=place, id="5.6", why=overrides.MOVED()),
        primary.DROPS(r=1.25, before="IVv", after="Vv"),
    ]
    assert in_dutch(texts) == [
        "v1.2.gpkg, laag '3.4', rij 7: het eigen oordeel over '5.6' telt niet: het object is "
        "verplaatst.",
        "Met r = 1,25 zakt het vak van categorie IVv naar Vv.",
    ]


def test_joined_sentences_and_lists_are_recognised():
    step = regional.STEP(step="4.3", findings=[regional.CLAY_CORE(), regional.NO_BARE_RESULT()])
    assert recognise(join(step, None, regional.MISSING_FACTS(facts="clay_cover"))) == (
        f"Stap 4.3: kleikern; {regional.NO_BARE_RESULT.nl}. Ontbrekende gegevens: de kleilaag."
    )


def test_a_users_words_stay_as_typed():
    own = ["The clay is 4.5 m thick.", "The zone is unknown. We measured it.", ""]
    assert in_dutch(own) == own
    suggestion = spelling.DID_YOU_MEAN(name="clay core")
    message = objects.NO_SUCH_OBJECT(key="without", id="clay core", suggestion=suggestion)
    assert recognise(message).count("'clay core'") == 2


@pytest.mark.parametrize("piece", [": ", ". ", ", row 1", "; ", ": '' is not a number. "])
def test_words_that_imitate_ours_do_not_hold_up_a_report(piece):
    text = "Step 1: " + piece * 3000 + "."
    assert in_dutch([text]) == [text]
