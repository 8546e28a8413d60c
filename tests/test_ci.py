"""The comparison by which CI judges the run on the lowest versions."""

import runpy
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
RESULT = ROOT / "tests/format_1/nwo.gpkg"
compare = runpy.run_path(ROOT / ".ci/same_results.py")["compare"]


@pytest.mark.parametrize(
    "change",
    [
        "DELETE FROM assembly",
        "UPDATE assembly SET p_with = p_with * 1.01",
        "UPDATE results SET verdict = 'other' WHERE fid = 1",
    ],
)
def test_another_verdict_or_assembly_is_noticed(tmp_path, change):
    copy = shutil.copy(RESULT, tmp_path)
    compare(RESULT, copy)
    with closing(sqlite3.connect(copy)) as database, database:
        database.execute(change)
    with pytest.raises(AssertionError):
        compare(RESULT, copy)
