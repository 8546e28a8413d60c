"""The commands and code in the manual work as they are shown."""

import re
import shlex
import shutil
from pathlib import Path

import geopandas as gpd
import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture(autouse=True)
def in_a_clone(tmp_path, monkeypatch):
    demo = Path("data_samples/demo")
    shutil.copytree(ROOT / demo, tmp_path / demo, ignore=shutil.ignore_patterns("results*"))
    monkeypatch.chdir(tmp_path)


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.M | re.S)


def test_the_readme(demo_run):
    ((_, commands),) = blocks("README.md")
    run, tests = (
        shlex.split(line.split("uv run ")[1], comments=True) for line in commands.splitlines()
    )
    assert tests == ["pytest"]
    assert run == ["nwo", "run", "data_samples/demo/nwo.toml"]  # which the fixture has run
    results = demo_run.files[0].parent
    assert results.match("data_samples/demo/results")
    written = {path.name for path in results.iterdir()}
    assert {"nwo.gpkg", "report.html", "nwo.xlsx", "nwo.qgs"} <= written


def test_the_tutorial(nwo):
    project = Path("dike/nwo.toml")
    for language, text in blocks("docs/tutorial.md"):
        if language == "toml":
            added = text.startswith("[inputs]")
            whole = project.read_text("utf-8").replace("[inputs]\n", text) if added else text
            project.write_text(whole, "utf-8")
            continue
        for program, *arguments in map(shlex.split, text.splitlines()):
            if program == "rm":
                Path(*arguments).unlink()
            else:
                assert (done := nwo(*arguments)).status == 0, done.err
    assert Path("dike/changes/changes.html").exists()
    assert (gpd.read_file("dike/second/nwo.gpkg", layer="trees")["scan_status"] == "seen").any()


def test_the_python_page(capsys):
    for _, code in blocks("docs/python.md"):
        exec(code, {})
    assert "Rule" in capsys.readouterr().out


@pytest.mark.parametrize(
    "page", ["README.md", *(f"docs/{p.name}" for p in sorted(ROOT.glob("docs/*.md")))]
)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)#?([^)]*)\)", (ROOT / page).read_text("utf-8")):
        path = (ROOT / page).parent / target if target else ROOT / page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]
