"""The worklist as a CSV file, ready to fill in and to hand back as `calculations`."""

from itertools import count
from pathlib import Path

import pandas as pd

from pipeline.errors import InputError
from pipeline.readers import Source, read_table
from pipeline.readers.values import as_text_cell, texts
from pipeline.support.issues import Issues

_ANSWERS = ("probability", "safety_factor", "judgement")


def write_worklist(path: Path, worklist: pd.DataFrame) -> None:
    ids = {n: worklist[n].map(as_text_cell, "ignore") for n in ("section_id", "object_id")}
    worklist.assign(**ids).to_csv(path, index=False, encoding="utf-8-sig", lineterminator="\r\n")


def worklist_path(folder: Path) -> Path:
    """worklist.csv, or a name beside it if the user has filled that one in."""
    names = (folder / f"worklist{f'-{n}' if n else ''}.csv" for n in count())
    return next(path for path in names if not _filled_in(path))


def _filled_in(path: Path) -> bool:
    if not path.exists():
        return False
    try:
        table = read_table(Source(path), Issues())
    except InputError:
        return True
    return any(name not in table or texts(table[name]).notna().any() for name in _ANSWERS)
