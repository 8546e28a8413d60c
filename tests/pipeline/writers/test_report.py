"""The pages, in a real browser without a network."""

import re
import shutil
from itertools import combinations

import numpy as np
import pytest
from playwright.sync_api import expect

from assessment.catalogue import load_catalogue
from assessment.regional import tree_rules
from pipeline import run_project
from pipeline.support.dutch import in_dutch, recognise
from pipeline.writers import legends
from pipeline.writers.report.answer import one_in
from pipeline.writers.report.data import SENTENCE_COLUMNS
from tests.pipeline.worked_example import write_case

AWKWARD = ["</script>", "=1+1", "O'Neill & Zn", "één", "<img src=x onerror=alert(1)>", "tree"]


@pytest.fixture
def page(browser):
    """Any console error, dialog or request for another file fails the test."""
    context, faults = browser.new_context(offline=True), []
    page = context.new_page()
    page.on("console", lambda m: m.type == "error" and faults.append(m.text))
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on("request", lambda r: r.resource_type == "document" or faults.append(r.url))
    yield page
    context.close()
    assert faults == []


@pytest.fixture(scope="module")
def demo(demo_run):
    return demo_run.files[0].parent, demo_run.layers


def open_report(page, folder):
    page.goto((folder / "report.html").as_uri())
    page.wait_for_selector("body[data-ready]")


def test_filter_search_and_open_a_sheet(page, demo):
    folder, layers = demo
    open_report(page, folder)
    shown = page.locator("#objects .range")
    expect(shown).to_have_text("1–15 of 280")
    failing = (layers["trees"]["verdict"] == "insufficient").sum()
    expect(page.locator("#counts tr").nth(1)).to_contain_text(
        re.compile(f"insufficient\\s*{failing}")
    )

    for verdict in ("assess_further", "sufficient"):
        page.uncheck(f"[name=verdict][value={verdict}]")
    page.select_option("[name=kind]", "tree")
    expect(shown).to_contain_text(f"of {failing}")
    page.select_option("[name=mechanism]", "STBI")
    page.uncheck("[name=verdict][value=not_applicable]")
    rows = layers["results"].query("mechanism == 'STBI' and verdict == 'insufficient'")
    rows = rows[rows["object_type"] == "tree"]
    expect(shown).to_contain_text(f"of {len(rows)}")
    page.select_option("[name=ground]", "influence_zones")
    expect(page.locator("#map-legend")).to_contain_text("no tree of 10 m")

    row = rows.iloc[-1]
    page.fill("[name=text]", row["object_id"])
    expect(shown).to_have_text("1–1 of 1")
    page.click("#objects .link")
    sheet = page.locator("#sheet")
    for text in (row["object_id"], row["reason"], row["section_id"], f"{row['r_simple']:.4f}"[:4]):
        expect(sheet).to_contain_text(text)
    expect(sheet.locator("ellipse")).to_have_count(1)
    expect(sheet).to_contain_text("Governing slip surface")

    page.get_by_text("Show on the map").click()
    page.wait_for_timeout(600)
    page.locator("#map").click()  # its middle, which is now that tree
    expect(sheet.locator("h2")).to_contain_text(row["object_id"])
    assert sheet.is_visible()


def test_every_sheet_opens_and_tables_search_and_sort(page, demo):
    folder, layers = demo
    open_report(page, folder)
    texts = page.evaluate("tables.objects.columns.object_id.map((_, n) => sheet(n).outerHTML)")
    assert len(texts) == 280
    assert not [text for text in texts if re.search("NaN|undefined|Infinity|null", text)]
    page.fill("#sections input", "stph")
    count = (layers["sections"]["mechanism"] == "STPH").sum()
    expect(page.locator("#sections tbody tr")).to_have_count(int(count))
    for _ in range(2):
        page.locator("#sections th").get_by_text("From (m)").click()
    expect(page.locator("#sections tbody tr").first).to_contain_text(f"STPH-00{count}")


def test_awkward_text_stays_text(page, nwo, tmp_path):
    trees = {name: (20 + 5 * n, 16, 15) for n, name in enumerate(AWKWARD)} | {"lost": None}
    path = write_case(tmp_path, trees, results=(2.77e-4,))
    path.write_text(path.read_text("utf-8").replace("Worked example", " ".join(AWKWARD)), "utf-8")
    run_project(path)
    open_report(page, tmp_path / "results")
    expect(page.locator("h1")).to_have_text(" ".join(AWKWARD))
    assert set(page.locator("#objects .link").all_text_contents()) == set(trees)
    for name in trees:
        page.fill("[name=text]", name)
        page.press("[name=text]", "Enter")
        expect(page.locator("#sheet h2")).to_contain_text(f"Boom {name}: verder beoordelen")
        page.keyboard.press("Escape")
    listed = (tmp_path / "results/worklist.csv").read_text("utf-8-sig")
    assert ",=" not in listed

    gpkg = shutil.copy(tmp_path / "results/nwo.gpkg", tmp_path / "alone.gpkg")
    assert nwo("explain", gpkg, "</script>", "--page", tmp_path / "a.html").status == 0
    page.goto((tmp_path / "a.html").as_uri())
    expect(page.locator(".sheet h2")).to_contain_text("Boom </script>")
    expect(page.locator(".sheet")).to_contain_text("Tabel 2-4 keurt het in categorie Vv niet goed")


def open_sheet(page, nwo, result, object_id, path):
    nwo("explain", result, object_id, "--page", path, "--language", "en")
    page.goto(path.as_uri())


def test_a_sheet_draws_the_dike_over_its_model(page, nwo, demo, tmp_path):
    folder, layers = demo
    failing = layers["calculated"].query("mechanism == 'STBI' and verdict == 'insufficient'")
    open_sheet(page, nwo, folder / "nwo.gpkg", failing["object_id"].iloc[0], tmp_path / "a.html")
    expect(page.locator(".sheet")).to_contain_text("the dike's own profile, crest line and toe")
    assert page.locator("polyline[stroke='#7b3294']").count() == 3


def test_a_sheet_draws_a_given_profile_and_says_so(page, nwo, tmp_path):
    path = write_case(tmp_path)
    rows = ["from,to,type,offset,level", "0,400,BUK,-2,9", "0,400,BIK,4,9", "0,400,BIT,20,1"]
    (tmp_path / "profiles.csv").write_text("\n".join(rows), "utf-8")
    text = path.read_text("utf-8").replace("[inputs]", '[inputs]\nprofiles = "profiles.csv"')
    path.write_text(text, "utf-8")
    open_sheet(page, nwo, run_project(path, outputs=["gpkg"]).files[0], "a", tmp_path / "a.html")
    expect(page.locator(".sheet")).to_contain_text("They were not measured at the object")
    expect(page.locator(".facts")).to_contain_text("Retaining height (m)8.00")


def test_the_sheet_of_the_worked_example(page, nwo, worked_run, tmp_path):
    open_sheet(page, nwo, worked_run.files[0], "a", tmp_path / "a.html")
    expect(page.locator(".sum")).to_contain_text("1.1078")
    expect(page.locator(".sheet")).to_contain_text("Basis: published")
    chances = page.locator("table > tr td:nth-child(3)").all_text_contents()
    assert [float(p) for p in chances[:-1]] == pytest.approx(
        [0.05 * 0.75, 0.05 * 0.25, 0.95 * 0.25 * 0.75, 0.95 * 0.25 * 0.25, 0.95 * 0.75], abs=1e-4
    )


@pytest.mark.parametrize("trees", [{}, {"far": (100, 900, 9)}])
def test_a_report_without_objects_in_reach_opens(page, tmp_path, trees):
    run_project(write_case(tmp_path, trees), outputs=["report"])
    open_report(page, tmp_path / "results")
    expect(page.locator("#measures")).to_contain_text("Geen.")


def test_our_reasons_have_a_dutch_form(demo):
    rules = [r for check in tree_rules.STEP_4.values() for part in check.parts for r in part]
    texts = [rule.text for rule in (*rules, *tree_rules.STEP_2, tree_rules.STEP_3)]
    texts += [check.detailed for check in tree_rules.STEP_4.values()]
    texts += [entry.reason for entry in load_catalogue().entries]
    texts += [*demo[1]["results"]["reason"].unique(), *demo[1]["issues"]["message"].unique()]
    english = r"\b(the|and|with|of the|no|from|not|core|slope)\b"
    assert [text for text in in_dutch(texts) if re.search(english, text)] == []
    assert in_dutch(
        ["With r = 1.25 the section drops from category IVv to Vv.", "Step 4.3: clay core."]
    ) == [
        "Met r = 1,25 zakt het vak van categorie IVv naar Vv.",
        "Stap 4.3: kleikern.",
    ]


def test_every_sentence_of_the_demo_is_recognised(demo):
    layers = demo[1]
    stored = [layers[name][column] for name, column in SENTENCE_COLUMNS if name in layers]
    texts = {text for column in stored for text in column.dropna()}
    assert [text for text in texts if recognise(text) is None] == []


def test_probabilities_read_as_one_in():
    assert [one_in(1 / 30012, "nl"), one_in(1 / 2.5e8, "en", True), one_in(0.75, "nl")] == [
        "1/30.000",
        "≥ 1/250,000,000",
        "0,75",
    ]


@pytest.mark.parametrize("lacking", [0, 1])
@pytest.mark.parametrize("keys", [legends.VERDICTS, legends.PERMITS])
def test_colours_stay_apart_without_red_or_green_cones(keys, lacking):
    """By the simulation of Viénot, Brettel and Mollon (1999), in linear RGB."""
    seen = [
        [[0.1124, 0.8876, 0], [0.1124, 0.8876, 0], [0.004, -0.004, 1]],
        [[0.2928, 0.7072, 0], [0.2928, 0.7072, 0], [-0.0223, 0.0223, 1]],
    ][lacking]
    rgb = np.array([list(bytes.fromhex(key.colour[1:])) for key in keys.values()]) / 255
    simulated = (rgb**2.2 @ np.transpose(seen)).clip(0) ** (1 / 2.2)
    assert min(np.linalg.norm(a - b) for a, b in combinations(simulated, 2)) > 0.2
