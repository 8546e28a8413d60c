"""The calculations still needed, as a file to fill in and hand back."""

import csv
import io
from itertools import count
from pathlib import Path

import pandas as pd

from pipeline.console import notice
from pipeline.writers.columns import writable

_ANSWERS = {"probability", "safety_factor", "judgement"}


def write_worklist(worklist: pd.DataFrame, path: Path, language: str) -> None:
    """Write CSV as Excel expects it in this language. An apostrophe disarms a formula."""
    table = pd.DataFrame({name: writable(values) for name, values in worklist.items()})
    for name, values in table.items():
        if isinstance(values.dtype, pd.StringDtype):
            table[name] = values.mask(values.str.match(r"\s*[=+@-]", na=False), "'" + values)
    separator, decimal = ";," if language == "nl" else ",."
    table.to_csv(
        path,
        index=False,
        sep=separator,
        decimal=decimal,
        encoding="utf-8-sig",
        lineterminator="\r\n",
    )


def worklist_target(folder: Path) -> Path:
    """`worklist.csv`, or the first name beside it that holds none of the user's work."""
    names = (folder / (f"worklist-{n}.csv" if n else "worklist.csv") for n in count())
    target = next(path for path in names if not path.exists() or _is_blank(path))
    if target.name != "worklist.csv":
        notice(f"{folder / 'worklist.csv'} has been filled in, so the new one is {target.name}.")
    return target


def _is_blank(path: Path) -> bool:
    """Whether the file is surely a worklist without answers. In doubt it is kept."""
    try:
        text = path.read_text(encoding="utf-8-sig")
        separator = max(";,\t", key=text.partition("\n")[0].count)
        header, *rows = csv.reader(io.StringIO(text), delimiter=separator)
    except (OSError, ValueError, csv.Error):
        return False
    answers = [n for n, name in enumerate(header) if name.strip().lower() in _ANSWERS]
    return bool(answers) and all(
        len(row) == len(header) and not any(row[n].strip() for n in answers) for row in rows if row
    )
