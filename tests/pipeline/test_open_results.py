"""A result that QGIS, Excel or another program has open."""

import errno
import os
import shutil
import sqlite3
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

import pytest

from pipeline import run_project
from pipeline.readers.result import read_result
from pipeline.support.files import latest
from pipeline.writers.outputs import OUTPUTS, write_outputs
from tests.pipeline.scan.scene import save, scene
from tests.pipeline.worked_example import write_case

EDIT = "UPDATE run_info SET value = 'edited' WHERE key = 'name'"
OWN_VERDICT = ["--verdict", "sufficient", "--reason", "seen"]


@pytest.fixture(scope="module")
def rerun(tmp_path_factory):
    """Writes a result of thirty trees into a folder, as a run does."""
    trees = {f"t{n}": (20 + 10 * n, 16, 15) for n in range(30)}
    project = write_case(tmp_path_factory.mktemp("grown"), trees)
    return partial(write_outputs, run_project(project, outputs=()).layers)


@pytest.fixture
def result(worked_run, tmp_path):
    """Of two trees."""
    (tmp_path / "results").mkdir()
    for path in (worked_run.files[0], worked_run.files[-1]):  # the GeoPackage and the worklist
        shutil.copy(path, tmp_path / "results")
    return tmp_path / "results" / "nwo.gpkg"


def opened(path, mode="wal"):
    database = sqlite3.connect(path, isolation_level=None)
    database.execute(f"PRAGMA journal_mode = {mode}")
    database.execute("SELECT * FROM gpkg_contents").fetchall()
    return closing(database)


def state(path):
    """SQLite's own check, the number of trees, and the project's name."""
    name = "SELECT value FROM run_info WHERE key = 'name'"
    with closing(sqlite3.connect(path)) as database:
        queries = "PRAGMA integrity_check", "SELECT count(*) FROM trees", name
        return tuple(database.execute(query).fetchone()[0] for query in queries)


@pytest.mark.parametrize(
    "mode, before, after",
    [("wal", "", EDIT), ("wal", EDIT, ""), ("delete", f"BEGIN; {EDIT}", "COMMIT")],
    ids=["empty log", "saved edit", "unsaved edit"],
)
def test_a_rerun_goes_beside_it_and_both_stay_whole(capsys, rerun, result, mode, before, after):
    with opened(result, mode) as qgis:
        qgis.executescript(before)
        rerun(result.parent, ["qgis"])
        if after:
            qgis.execute(after)
    assert "open in another program, so the new one is nwo-1.gpkg" in capsys.readouterr().err
    assert state(result) == ("ok", 2, "edited")
    assert state(result.with_name("nwo-1.gpkg")) == ("ok", 30, "Worked example")
    assert "./nwo.gpkg" not in result.with_suffix(".qgs").read_text("utf-8")


@pytest.mark.skipif(os.name == "nt", reason="Windows replaces no open file")
def test_a_program_that_leaves_no_trace_cannot_write_into_the_new_one(rerun, result):
    with opened(result, "delete") as viewer:
        rerun(result.parent, ["gpkg"])
        with suppress(sqlite3.OperationalError):
            viewer.execute(EDIT)
    assert state(result) == ("ok", 30, "Worked example")


def test_the_log_of_a_crashed_program_is_named_and_its_edit_kept(capsys, tmp_path, rerun, result):
    with opened(result) as qgis:
        qgis.execute(EDIT)
        crashed = shutil.copytree(result.parent, tmp_path / "crashed")
    rerun(crashed, ["gpkg"])
    assert "one that crashed left nwo.gpkg-wal" in capsys.readouterr().err
    assert state(crashed / "nwo.gpkg") == ("ok", 2, "edited")


def hold(monkeypatch, error, *names):
    """As Windows, or a drive that it shares, refuses to replace an open file."""
    replace = Path.replace

    def refuse(fresh, target):
        if target.name in names:
            raise error
        return replace(fresh, target)

    monkeypatch.setattr(Path, "replace", refuse)
    monkeypatch.setattr("pipeline.support.files.time.sleep", lambda _: None)


@pytest.mark.parametrize("error", [PermissionError(), OSError(errno.EBUSY, "busy")])
def test_every_file_that_windows_holds_is_left_alone(rerun, result, monkeypatch, error):
    names = ["nwo.gpkg", "report.html", "nwo.xlsx", "survey.xlsx", "nwo.qgs", "worklist.csv"]
    hold(monkeypatch, error, *names)
    files = rerun(result.parent, OUTPUTS)
    assert [path.name for path in files] == [name.replace(".", "-1.") for name in names]
    assert state(result) == ("ok", 2, "Worked example")


def test_an_override_is_refused_while_excel_holds_the_table(nwo, tmp_path, result, monkeypatch):
    table = tmp_path / "overrides.csv"
    nwo("override", result, "a", *OWN_VERDICT, "--table", table)
    before = table.read_bytes()
    hold(monkeypatch, PermissionError(), table.name)
    status, _, err = nwo("override", result, "b", *OWN_VERDICT, "--table", table)
    assert status == 2 and "overrides.csv: is open in another program" in err
    assert [path.read_bytes() for path in tmp_path.glob("overrides*")] == [before]


@pytest.mark.parametrize("name", ["changes", "scan"])
def test_a_comparison_and_a_scan_go_beside_an_open_one(nwo, tmp_path, result, name):
    cloud = save(tmp_path / "a.las", scene()[:3000])
    command = (
        ["compare", result, result] if name == "changes" else ["scan", cloud, "--tile-size", 700]
    )
    nwo(*command, "--out", tmp_path)
    with opened(tmp_path / f"{name}.gpkg"):
        status, out, err = nwo(*command, "--out", tmp_path)
    assert status == 0 and f"{name}-1.gpkg" in out and "open in another program" in err


def readers(result):
    folder = result.parent
    return [
        ["explain", result, "a"],
        ["explain", result, "a", "--page", folder / "a.html"],
        ["compare", result, result, "--out", folder],
        ["override", result, "a", *OWN_VERDICT, "--table", folder / "own.csv"],
    ]


def test_it_is_read_with_the_saved_edits_and_without_the_others(nwo, result):
    with opened(result) as qgis:
        qgis.executescript(f"{EDIT}; BEGIN; DELETE FROM run_info WHERE key = 'name'")
        info = read_result(result, "run_info")["run_info"].set_index("key")["value"]
        assert info["name"] == "edited"
        assert [nwo(*command).status for command in readers(result)] == [0] * 4
        qgis.execute("ROLLBACK")
    assert state(result) == ("ok", 2, "edited")


def test_a_locked_one_is_named_as_such(nwo, result, monkeypatch):
    with opened(result, "delete") as other:
        other.execute("BEGIN EXCLUSIVE")
        monkeypatch.setattr(sqlite3, "connect", partial(sqlite3.connect, timeout=0))
        for command in readers(result):
            status, _, err = nwo(*command)
            assert status == 2 and "If another program has it open" in err


def test_the_previous_result_is_the_last_one_written(tmp_path):
    assert latest(tmp_path / "nwo.gpkg") is None
    for moment, name in enumerate(["nwo-2", "nwo", "nwo-1", "nwo-2024", "nwo-copy"]):
        (tmp_path / f"{name}.gpkg").touch()
        os.utime(tmp_path / f"{name}.gpkg", (moment, moment))
    assert latest(tmp_path / "nwo.gpkg") == tmp_path / "nwo-1.gpkg"
