"""The report that is signed: its figures against counts by hand, its words, and its print."""

import json
import os
import re
import sqlite3
from contextlib import closing
from datetime import date, datetime
from html import unescape
from string import Formatter

import numpy as np
import pandas as pd
import pytest

from assessment.sentences import Name
from pipeline import InputError, run_project
from pipeline.inputs.draft import write_draft
from pipeline.inputs.project import Assembly, Inspection, Settings, load_project
from pipeline.support.alike import split_values
from pipeline.support.dutch import declared, recognise
from pipeline.support.messages import dikes, models, objects, reading, sections
from pipeline.support.messages.places import span
from pipeline.support.words import words
from pipeline.writers.report import basis, summary, write_report
from pipeline.writers.report.answer import floodings
from pipeline.writers.report.findings import findings
from pipeline.writers.report.problems import problems
from pipeline.writers.report.wording import Wording
from tests.pipeline.worked_example import pit, write_case
from tests.test_no_english import english_in
from tests.test_sentences import example

AWKWARD = '</style></script>"\\ <img src=x onerror=alert(1)> {n}|{{ 7*7 }}'
# Sections of 200 m. Category IIv ends at 2.85e-8, and Vv runs from 3.33e-5 to 1e-3. The trees are
# those of the method's example: r = 1.108 by its published estimate, with a pit at 0.2156.
RESULTS = (8.9e-9, 2.77e-4, 9e-4, None, 5e-4, 3.5e-5)
TREES = {
    "estimated": (100, 16, 15),  # risk class II passes in IIv
    "same": (300, 16, 15),  # r = 1.199, and it stays Vv
    "fails": (500, 16, 15),  # r = 0.7844 + 0.2156 * 5 / 0.9 = 1.98, which gives VIv
    "no result": (700, 16, 15),
    "waits": (900, 16, 15),
    AWKWARD: (1100, 16, 15),  # r = 0.7844 + 0.2156 * 100 = 22.3, and 7.8e-4 is still Vv
    "far": (100, 900, 15),
    "lost": None,
    "felled": (130, 16, 1),
}
MORE = f"""cluster_by = ["vak"]
[report]
author = '{AWKWARD}'
status = '{AWKWARD}'
date = "1-12-2026"
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("signing")
    sums = [pit(2, 5.33e-4), pit(3, 5e-3), pit(6, 3.5e-3)]
    path = write_case(folder, TREES, results=RESULTS, calculations=sums, more=MORE)
    text = path.read_text("utf-8")
    text = text.replace('layer = "trees"', 'layer = "trees", where = { height = [9, 15] }')
    path.write_text('language = "en"' + text, "utf-8")
    os.utime(folder / "sums.csv", (0, datetime(2024, 3, 5, 12).timestamp()))
    return run_project(path, outputs=["gpkg", "report"])


@pytest.fixture
def layers(run):
    return {name: table.copy() for name, table in run.layers.items()}


def with_info(layers, **changes):
    info = layers["run_info"].set_index("key")["value"].to_dict() | changes
    rows = [(key, value) for key, value in info.items() if value is not None]
    return layers | {"run_info": pd.DataFrame(rows, columns=["key", "value"])}


def told(layers):
    """The summary, by heading."""
    info = layers["run_info"].set_index("key")["value"]
    found, say = findings(layers, info), Wording(info["language"])
    said = {name: " ".join(texts) for name, texts in summary.summary(found, say).items()}
    return said | {"lead": summary.lead(found, say)}


def text_of(path):
    body = path.read_text("utf-8").split("<main")[1].split("</main>")[0]
    body = re.sub(r"<script.*?</script>", "", body, flags=re.S)
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", body)).split())


def written(layers, folder):
    write_report(folder / "report.html", layers)
    return text_of(folder / "report.html")


def test_every_figure_of_the_summary_is_that_counted_by_hand(layers):
    said = told(layers)
    assert (
        said["lead"] == "8 objects: 1 insufficient, 3 still open, 3 sufficient, 1 not applicable."
    )
    assert said["scope"].startswith("8 trees along 1.2 km of dike, for inward stability (STBI).")
    assert said["insufficient"].startswith("1 tree fails,") and "(STBI: 1)" in said["insufficient"]
    for figure in (
        "Why 3 objects pass",
        "2 only because the section's category stays the same; 1 by a low risk class.",
        "2 by a supplied result; 1 at least in part by a published estimate.",
        "1 object passes at a high r: it may make failure of its section up to 22.3 times",
        "For 1 that is in a section that misses its requirement (r up to 22.3).",
        "2 stand in a section of category IVv or worse",
    ):
        assert figure in said["passes"]
    assert said["omissions"] == (
        "The input holds no buildings. A filter in the project file leaves out 1 tree or building. "
        "There is no section with a result over 18.8 km (STBI). "
        "Of 1 object the zone of the dike is not known."
    )
    assert "1 open object waits for a calculation made elsewhere." in said["next"]
    assert "1 object to remove" in said["next"]
    # Four stretches per section: 4 * (2.77 + 9 + 5 + 0.35)e-4 = 1/146, against 1/30,000.
    assert "does not meet its lower limit of 1/30,000, not even without" in said["flooding"]
    assert said["flooding"].endswith(
        "without them, of 1/146. What is missing can only add to that. The probability of "
        "STBU, STPH, STMI, GEKB and GEBU is missing. The probability of STBI is incomplete. "
        "STBI exceeds its share of the norm."
    )


def test_an_own_verdict_is_told_beside_the_counts_and_a_worse_one_by_name(layers, tmp_path):
    own = layers["trees"]["object_id"].map({"same": "insufficient", "waits": "sufficient"})
    layers["trees"]["override_verdict"], layers["buildings"]["override_verdict"] = own, None
    assert "own verdict" not in told(layers)["scope"]  # the user's column
    layers["overrides"] = pd.DataFrame({"status": ["active", "active", "lapsed"]})
    text = written(layers, tmp_path)
    assert "own verdict (insufficient: 1, sufficient: 1). 1 own verdict does not count" in text
    # On the first page, and under the map.
    assert text.count("An engineer's own verdict on same is worse than the computed one.") == 2


def test_a_calculated_verdict_says_if_its_chances_are_model_estimated(layers):
    assert "model-estimated" not in str(told(layers))  # the published entry
    said = told(layers | {"results": layers["results"].assign(basis="default")})
    assert "For 1 the influence is calculated or supplied, but the chance" in said["insufficient"]
    assert "For 2 the influence is calculated or supplied, but the chance" in said["passes"]


def test_a_load_event_that_is_not_stated_is_said_to_be_assumed(run, demo_run):
    assumed, stated = (text_of(each.files[1]) for each in (run, demo_run))
    assert "A storm surge is assumed for 14-2, since no load is stated." in assumed
    assert "For 14-2 the project file states no governing load, so a storm surge" in assumed
    assert "The governing load is" not in assumed
    assert "The governing load is a storm surge." in stated and "surge is assumed" not in stated


def test_every_setting_has_a_dutch_label_in_the_annex(layers):
    given = Settings(lines_from_terrain=False).model_dump() | {
        "assembly": Assembly(cap=2.5).model_dump(),
        "inspection": dict.fromkeys(Inspection.model_fields, 0.5),
    }
    changed = with_info(layers, settings=json.dumps(given), catalogue="built-in, with eigen.toml")
    record = basis.record(changed["run_info"].set_index("key")["value"], Wording("nl"))
    assert english_in(*record, *record.values()) == []
    assert record["Maximum van dat lengte-effect"] == "2,5"
    assert record["Lijnen uit het hoogtemodel"] == "nee"
    assert record["Catalogus van faalpadenbomen"] == "ingebouwd, met eigen.toml"


def test_a_short_stretch_is_never_from_a_number_to_itself():
    def told_of(start, end):
        why = dikes.LINE_MISSING()
        return recognise(dikes.UNKNOWN_ZONES(traject="a", span=span(start, end), why=why))

    assert "metrering 2456 m heeft" in told_of(2455.8, 2456.3)
    assert "metrering 2456 tot 2458 m heeft" in told_of(2455.8, 2458.1)
    assert span(-0.04, 0.04, decimals=1) == "0.0"
    assert Wording("nl").km(9911, 9914) == "9,911–9,914"


def test_an_object_counts_once_by_its_weakest_pass_and_only_if_it_passes_all(layers):
    first = layers["results"]
    second = first.assign(
        mechanism="STPH",
        verdict="sufficient",
        passes_by="requirement",
        detailed_method=first["object_id"].map({"estimated": "calculated"}),
        basis="default",
        r_detailed=first["object_id"].map({"estimated": 15.0, "same": 14.9, "fails": 900.0}),
    )
    layers["results"] = pd.concat([first, second], ignore_index=True)
    info = with_info(layers, mechanisms="STBI,STPH")["run_info"].set_index("key")["value"]
    passes = findings(layers, info).passes
    assert passes.by_ground.to_dict("index") == {
        "requirement": {"objects": 0, "STBI": 0, "STPH": 8},
        "risk_class": {"objects": 1, "STBI": 1, "STPH": 0},
        "same_category": {"objects": 2, "STBI": 2, "STPH": 0},
    }
    weakest = {"supplied": 0, "calculated": 0, "published": 1, "default": 2}
    assert passes.by_source["objects"].to_dict() == weakest
    assert passes.at_high_r["object_id"].tolist() == [AWKWARD, "estimated"]


@pytest.mark.parametrize(
    ("grades", "partial", "conclusion"),
    [
        (("A", "A", "A"), False, "14-2 meets its lower limit of 1/30,000 and its signal norm"),
        (("A", "A", "B"), False, "but at the cautious bound not its signal norm of 1/100,000"),
        (("A", "B", "C"), False, "not established whether .* lies within the range"),
        (("A", None, None), True, "not established whether .* is incomplete"),
        (("B", "C", "D"), False, "With its objects, traject 14-2 does not meet"),
        ((None, "C", "C"), True, "With its objects, traject 14-2 does not meet"),
    ],
)
def test_a_traject_is_said_to_pass_only_if_a_whole_result_does(layers, grades, partial, conclusion):
    names = ("grade_without", "grade_with_low", "grade_with")
    assembly = layers["assembly"].assign(**dict(zip(names, grades, strict=True)), partial=partial)
    (flooding,) = floodings(layers | {"assembly": assembly}, ["STBI"], "en")
    sentence = summary.in_words(flooding, Wording("en"))
    assert re.search(conclusion, sentence)
    assert ("can only add" in sentence) == partial


def test_many_trajects_of_both_kinds_are_tallied(layers, tmp_path):
    one, assembly = layers["trajects"], layers["assembly"]
    regional = one.assign(traject="kade", ipo_class="III", signal_norm=np.nan, lower_limit=np.nan)
    layers["trajects"] = pd.concat(
        [one, one.assign(traject="b"), one.assign(traject="c"), regional]
    )
    unknown = assembly.assign(traject="b", **dict.fromkeys(assembly.filter(like="p_"), np.nan))
    passing = assembly.assign(traject="c", partial=False, grade_with="B", grade_with_low="B")
    layers["assembly"] = pd.concat([assembly, unknown, passing], ignore_index=True)
    assert told(layers)["flooding"] == (
        "Traject 14-2 does not meet its lower limit. For b it is not established whether the lower "
        "limit is met. By this calculation c meets its lower limit. Traject kade is a regional "
        "dike, for which no probability of flooding is assembled."
    )
    text = written(layers, tmp_path)
    assert "Traject b has no section with a probability" in text and "IPO class III" in text


def test_stretches_without_a_result_and_unused_models_are_counted(layers):
    layers["trajects"]["stated_length_m"] = np.nan
    table = layers["sections"].set_index("section_id")
    table.loc["2", "covered_m"] = 150  # in two parts
    # On a regional dike, a safety factor gives neither a probability nor a category.
    table.loc["1", ["p_ref", "category_ref", "factor_ref"]] = np.nan, "VIIv", 1.3
    layers["sections"] = table.drop("6").reset_index()
    layers["models"] = pd.DataFrame(
        {"section_id": list("11223"), "model": list("abbcd"), "problem": ["x", *[None] * 3, "y"]}
    ).assign(traject="14-2", mechanism="STBI")
    omitted = findings(layers, layers["run_info"].set_index("key")["value"]).omissions
    (gap,) = omitted.gaps
    assert (gap.length_m, gap.stretches) == (450, [(600, 800), (1000, 1200)])
    assert told(layers)["omissions"].endswith(
        "Of the 4 stability models, 2 are not used. Stability is not calculated in 4 of the 5 "
        "sections (no model: 2; an unusable one: 2)."
    )


def test_the_title_block_and_the_inputs_are_in_words(run):
    text = text_of(run.files[1])
    assert f"Status {AWKWARD} Date 1 December 2026" in text
    assert "Calculations made elsewhere sums.csv 5 March 2024" in text
    assert "Trees: 1 row is left out by a filter in the project file." in text
    assert not re.search(r"fingerprint:|reach_m|format_version", text)
    assert not re.search(r"[0-9a-f]{64}", text.split("Fingerprints")[0])
    with closing(sqlite3.connect(run.files[0])) as database:
        stored = dict(database.execute("SELECT key, value FROM run_info"))
    assert (stored["report:author"], stored["report:date"]) == (AWKWARD, "2026-12-01")
    assert f"Trees {stored['fingerprint:trees']}" in text
    assert "2024-03" not in str(stored)


def test_a_dutch_trial_without_a_date_or_optional_layers(layers, tmp_path):
    changes = {"report:date": None, "language": "nl", "taken_as_removed": '["far"]'}
    optional = {"survey", "measures", "robustness", "clusters", "worklist", "influence_zones"}
    layers = {name: layers[name] for name in layers.keys() - optional}
    text = written(with_info(layers, **changes), tmp_path)
    assert re.search(rf"Datum \d+ \w+ {date.today().year} \(dag van de berekening\)", text)
    assert "Deze kansen gelden pas als de objecten van de proef zijn verwijderd." in text
    assert "8 objecten: 1 onvoldoende, 3 nog open, 3 voldoende, 1 niet van toepassing." in text


def test_no_objects_is_no_pass(layers):
    for name in ("trees", "results", "survey", "measures"):
        layers[name] = layers[name][:0]
    said = told(layers)
    assert said["lead"] == "The input holds no trees or buildings, so no object has been assessed."
    assert said.keys() == {"lead", "scope", "flooding", "omissions", "next"}
    assert re.fullmatch("Read the annex ‘Problems’, which has [^.]*.", said["next"])


def test_problems_that_differ_in_a_name_or_number_are_told_once(layers, tmp_path):
    def unused(path, problem):
        return models.NOT_USED(path=path, problem=problem, mechanism="STBI", section="1")

    rows = [
        (None, unused(f"m{n}.stix", models.MISSES_STORED(factor=n, stored=9, share=0.05)))
        for n in range(20)
    ]
    rows += [(None, unused(AWKWARD, models.NO_SLIDE())), (None, "A text that is not ours.")]
    rows += [(f"tree-{n}", objects.IMPLAUSIBLE_SIZE(role="height", value=n % 2)) for n in range(99)]
    rows += [(None, reading.INCOMPLETE_ACCEPTED(source="bag.gml", lack=reading.PAGES_MISSING()))]
    issues = pd.DataFrame(rows, columns=["object_id", "message"], dtype="str")
    layers["issues"] = issues.assign(severity="warning", object_type=None)
    found = problems(layers["issues"], "nl")
    assert [problem.count for problem in found] == [20, 1, 1, 99, 1]
    assert found[0].variants[3].values == ["m3.stix", "3,000"]

    text = written(layers, tmp_path)
    assert text.count("which misses the stored") == text.count("no plausible size") == 1
    assert all(f"m{n}.stix" in text for n in range(20)) and "A text that is not ours." in text
    assert len(set(re.findall(r"tree-\d+", text))) == 99
    assert "Objects may be missing" in told(layers)["omissions"]


@pytest.mark.parametrize("language", ["en", "nl"])
def test_each_message_is_split_at_its_blanks(language):
    for name, sentence in declared().items():
        if ".messages." in name and not isinstance(sentence, Name):
            one, other = (split_values(example(sentence, v)[0], language) for v in ("a1", "b2"))
            assert one[0] == other[0], name
    message = sections.WITHOUT_RESULT(mechanism="STBI", ids="a\0b")
    assert "a\0b" in split_values(message, language)[0][0]


def test_both_languages_have_the_same_blanks_and_the_dutch_has_no_english():
    def blanks(text):
        return {blank for _, blank, _, _ in Formatter().parse(text) if blank}

    english, dutch = (words(language, "pipeline.writers.report") for language in ("en", "nl"))
    for name, table in english.items():
        assert [key for key in table if blanks(table[key]) != blanks(dutch[name][key])] == []
        assert english_in(*dutch[name].values()) == []


def with_report(folder, lines):
    text = '[[trajects]]\nid = "a"\nipo_class = "I"\n[inputs]\nreference_line = "a"\n[report]\n'
    (folder / "nwo.toml").write_text(text + lines, "utf-8")
    return load_project(folder).report


@pytest.mark.parametrize(
    "typed",
    ["2026-12-01", "2026-12-01T09:30:00", '"2026-12-01"', '"1-12-2026"', '"01/12/26"', "20261201"]
    + ['"1 december 2026"', '"December 1, 2026"', '" 1.12.2026 "'],
)
def test_a_date_as_people_type_it(tmp_path, typed):
    assert with_report(tmp_path, f"date = {typed}").date == date(2026, 12, 1)


@pytest.mark.parametrize(
    "typed", ['"31-2-2026"', '"12/25/2026"', '"morgen"', "2026", "true", "[1]"]
)
def test_what_is_no_date_is_refused(tmp_path, typed):
    with pytest.raises(InputError, match="report.date: .* is no date. Write it as 2026-12-01"):
        with_report(tmp_path, f"date = {typed}")


def test_the_draft_offers_every_key_of_the_title_block(tmp_path):
    offer = write_draft(tmp_path).read_text("utf-8").split("# [report]\n")[1].split("\n\n")[0]
    report = with_report(tmp_path, re.sub(r"(?m)^# ", "", offer))
    assert all(value for _, value in report)


def test_in_a_browser_a_high_r_is_marked_and_print_says_what_it_leaves_out(
    browser, layers, tmp_path
):
    layers["sections"] = pd.concat([layers["sections"]] * 51, ignore_index=True)
    write_report(tmp_path / "report.html", with_info(layers, name=AWKWARD))
    page, faults = browser.new_page(offline=True), []
    for event in ("pageerror", "dialog"):
        page.on(event, faults.append)
    page.goto((tmp_path / "report.html").as_uri())
    page.wait_for_selector("body[data-ready]")
    assert page.locator("img").count() == 0
    assert page.inner_text(".signatures td >> nth=0") == AWKWARD

    def printed():
        page.set_viewport_size({"width": 680, "height": 900})  # 180 mm
        page.emulate_media(media="print")
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        assert page.evaluate("document.documentElement.scrollWidth") <= 680
        assert page.locator("input:visible, select:visible, nav:visible").count() == 0
        text = page.inner_text("main")
        page.evaluate("dispatchEvent(new Event('afterprint'))")
        page.emulate_media(media="screen")
        return text

    text = printed()
    assert "Shortened: the first 300 of 306." in text and "selection" not in text
    assert re.search(r"fails\ttree\t0.50\tinner slope, lower\tSTBI\t3\tVv\t1.98", text)
    assert "\tVv → Vv\t22.3" in text and "No reference, STBI: 1 tree" in text

    page.fill("#sections input", "VIIv")  # fewer rows to lay out
    page.check("[name=high_r]")
    page.wait_for_function("document.querySelectorAll('#objects .link').length == 1")
    assert "22.35" in page.inner_text("#objects tbody")
    assert "This is a selection made on screen: 1 of 8." in printed()
    page.click("#objects .link")
    assert "A pass at a high r: the object may make failure here up to 22.3" in page.inner_text(
        ".sheet"
    )
    page.close()
    assert faults == []
