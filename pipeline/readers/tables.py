"""Rows of cells to a table: find the header. For CSV files, find the separator too."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from pipeline.errors import InputError
from pipeline.readers.source import Source
from pipeline.readers.text import decode
from pipeline.readers.values import decimal_marks, plain_name

MAX_TEXT_BYTES = 2**30
MAX_COLUMNS = 2000
MAX_CELLS = 100_000_000
_HEADER_WITHIN = 50
_SEPARATORS = {";": "semicolons", "\t": "tabs", "|": "bars", ",": "commas"}
_TELLING_NAMES = {"x", "y", "wkt", "id", "mechanism", "section_id", "probability", "zone"}

Row = tuple[int, Sequence[Any]]  # its number in the file, its cells


def read_csv(path: Path, source: Source, notes: list[str]) -> pd.DataFrame:
    """All cells stay text, so that an id keeps its zeros."""
    if path.stat().st_size > MAX_TEXT_BYTES:
        raise InputError(f"{source}: a CSV file may be 1 GB at most. Save it as a GeoPackage.")
    text, encoding = decode(path.read_bytes(), source.path, source.encoding)
    csv.field_size_limit(MAX_TEXT_BYTES)  # a dike line as WKT is one long cell
    if declared := re.match(r'(?i)"?sep=(.)"?[;,\t]*(?=[\r\n])', text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda mark: _regularity(text[:2_000_000], mark))
    notes.append(f"text in {encoding}, separated by {_SEPARATORS.get(separator, separator)}")
    _check_size(text, separator, source)
    # Commas between the cells go with decimal points; otherwise the cells must show it.
    decimal = "." if separator == "," else "?"
    return from_rows(list(_csv_rows(text, separator, source)), source, notes, False, decimal)


def too_many_cells(place: object) -> InputError:
    return InputError(f"{place}: has more than {MAX_CELLS:,} cells. Save it as a GeoPackage.")


def _check_size(text: str, separator: str, source: Source) -> None:
    """Before any cell is kept, since that takes gigabytes."""
    cells = text.count(separator) + max(text.count("\n"), text.count("\r"))
    if cells > MAX_CELLS:
        cells -= sum(quoted[0].count(separator) for quoted in re.finditer('"[^"]*"', text))
    if cells > MAX_CELLS:
        raise too_many_cells(source)


def _regularity(text: str, separator: str) -> int:
    """The number of early rows that this separator splits into equally many cells."""
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    widths = Counter(len(row) for row in islice(rows, 200) if len(row) > 1)
    # Commas also stand in numbers and prose, so another mark wins by being on as many rows.
    return max(widths.values(), default=0) if separator == "," else widths.total()


def _csv_rows(text: str, separator: str, source: Source) -> Iterator[Row]:
    end = "\0"  # a quote that is never closed swallows this last line
    lines = io.StringIO(f"{text}\n{end}", newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    for number, cells in enumerate(reader, 1):
        if cells == [end]:
            return
        swallowed = any("\n" in c and c.count(separator) >= len(cells) - 1 > 1 for c in cells)
        if cells and (cells[-1].endswith(end) or swallowed and _has_stray_quote(text, separator)):
            raise InputError(f'{source}, row {number}: a quote (") is not closed. Remove it.')
        yield number, cells


def _has_stray_quote(text: str, separator: str) -> bool:
    try:
        for _ in csv.reader(io.StringIO(text, newline=""), delimiter=separator, strict=True):
            pass
    except csv.Error:
        return True
    return False


def from_rows(
    rows: Sequence[Row], source: Source, notes: list[str], ragged: bool, decimal: str = "?"
) -> pd.DataFrame:
    """In a `ragged` table a row may be longer than the header. `decimal` is the likely mark."""
    rows = [(number, [_cell(cell) for cell in cells]) for number, cells in rows]
    rows = [row for row in rows if _count(row[1])]
    if not rows:
        raise InputError(f"{source}: the file is empty.")
    start = _header_position(rows, source)
    header_row, header = rows[start]
    if start:
        notes.append(f"header on row {header_row}; the {start} filled rows above it are left out")
    body = [(number, cells) for number, cells in rows[start + 1 :] if cells != header]
    if body and plain_name(body[-1][1][0]) in ("total", "totaal"):
        notes.append(f"left out: the total on row {body.pop()[0]}")
    width = max(len(cells) for _, cells in rows[start:]) if ragged else len(header)
    if width * len(body) > MAX_CELLS:
        raise too_many_cells(source)
    if width > MAX_COLUMNS and not ragged:
        raise InputError(
            f"{source}: has {width:,} columns, and may have {MAX_COLUMNS:,}. Remove some."
        )
    for number, cells in body:
        if _count(cells[width:]):
            raise InputError(
                f"{source}, row {number}: {len(cells)} cells under a header of {width} (row "
                f"{header_row}). Put quotes around a cell that holds the separator, such as a "
                "decimal comma."
            )
    frame = pd.DataFrame(
        [[*cells[:width], *[None] * (width - len(cells))] for _, cells in body],
        index=[number for number, _ in body],
        columns=range(width),
        dtype=object,
    )
    names = [*header, *[None] * (width - len(header))]
    frame = frame[[i for i in range(width) if names[i] is not None or frame[i].notna().any()]]
    frame.columns = _column_names([(i, names[i]) for i in frame.columns], source, notes)
    frame = frame.infer_objects()
    frame.attrs["decimal"] = _decimal(frame, decimal)
    return frame


def _cell(cell: Any) -> Any:
    return (cell.strip() or None) if isinstance(cell, str) else cell


def _count(cells: Sequence[Any]) -> int:
    return len(cells) - cells.count(None)


def _expected_names(source: Source) -> set[str]:
    return _TELLING_NAMES | {plain_name(name) for name in source.columns.values()}


def _header_position(rows: Sequence[Row], source: Source) -> int:
    """The first row with the most expected names, or else the first that is about full."""
    early = [cells for _, cells in rows[:_HEADER_WITHIN]]
    expected = _expected_names(source)
    hits = [len(expected & set(map(plain_name, cells))) for cells in early]
    if max(hits) > 1:
        return hits.index(max(hits))
    full = max(map(_count, early))
    for number, cells in [] if 1 in hits else rows[_HEADER_WITHIN : 20 * _HEADER_WITHIN]:
        # Below a long preamble, which may have suggested another separator than the table's.
        names = re.split(r"\s*[;,|\t]\s*", ";".join(map(str, cells)).casefold())
        if _count(cells) > full == 1 or len(expected.intersection(names)) > 1:
            raise InputError(
                f"{source}: the header seems to be on row {number}, but must be within the first "
                f"{_HEADER_WITHIN} filled rows. Remove the rows above it."
            )
    wide = [i for i, cells in enumerate(early) if _count(cells) > full * 0.6]
    narrow_header = hits.index(1) if 1 in hits else wide[0]
    return narrow_header if narrow_header <= wide[0] + 2 and 1 in hits else wide[0]


def _column_names(header: list[tuple[int, Any]], source: Source, notes: list[str]) -> list[str]:
    names: list[str] = []
    for position, cell in header:
        name = f"column_{position + 1}" if cell is None else str(cell)
        if name in names and plain_name(name) in _expected_names(source):
            raise InputError(f"{source}: two columns are called '{name}'. Rename one.")
        while name in names:
            notes.append(f"a second column '{name}' is called '{name}_{position + 1}'")
            name = f"{name}_{position + 1}"
        names.append(name)
    return names


def _decimal(frame: pd.DataFrame, otherwise: str) -> str:
    cells = [cell for cell in frame.head(2000).to_numpy().ravel() if isinstance(cell, str)]
    marks = decimal_marks(cells)
    return otherwise if not marks else marks.pop() if len(marks) == 1 else "?"
