"""Workbooks of Excel and LibreOffice. Cells keep their type; a formula gives its stored result."""

import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from pipeline.errors import InputError
from pipeline.readers import tables
from pipeline.readers.archives import check_archive
from pipeline.readers.source import Source

# These are streamed by openpyxl, so that a stray cell far away costs no memory.
_STREAMED = (".xlsx", ".xlsm")
SUFFIXES = (*_STREAMED, ".xls", ".xlsb", ".ods")

Sheets = dict[str, Iterable[Sequence[Any]]]  # by name: its rows from the first on, read on demand


def sheet_names(path: Path, place: object) -> list[str]:
    """The sheets that hold anything."""
    with _sheets(path, place) as sheets:
        return [name for name, rows in sheets.items() if any(_filled_rows(rows, place))]


def read_sheet(path: Path, name: str, source: Source, notes: list[str]) -> pd.DataFrame:
    with _sheets(path, source) as sheets:
        filled = list(_filled_rows(sheets[name], source))
    rows = [(number, [cells.get(i) for i in range(max(cells) + 1)]) for number, cells in filled]
    return tables.from_rows(rows, source, notes, ragged=True)


def _filled_rows(rows: Iterable[Sequence[Any]], place: object) -> Iterator[tuple[int, dict]]:
    """The number of each row, and only its filled cells, by position."""
    seen = 0
    for number, cells in enumerate(rows, 1):
        seen += len(cells) + 1
        if seen > tables.MAX_CELLS:
            raise tables.too_many_cells(place)
        if cells.count(None) < len(cells):
            yield number, {i: cell for i, cell in enumerate(cells) if cell is not None}


@contextmanager
def _sheets(path: Path, place: object) -> Iterator[Sheets]:
    import openpyxl
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # about styles that we do not use
            if path.suffix.lower() in _STREAMED or zipfile.is_zipfile(path):
                with zipfile.ZipFile(file) as archive:
                    check_archive(archive, place)
            file.seek(0)
            if path.suffix.lower() in _STREAMED:
                book = openpyxl.load_workbook(file, read_only=True, data_only=True)
                yield {sheet.title: _streamed_rows(sheet) for sheet in book.worksheets}
            else:
                other = CalamineWorkbook.from_filelike(file)
                yield {name: _loaded_rows(other, name, place) for name in other.sheet_names}
    except BaseException as error:
        damage = (zipfile.BadZipFile, KeyError, SyntaxError, ValueError, TypeError, CalamineError)
        # A panic of calamine's Rust has no class that could be imported.
        if not isinstance(error, damage) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"{place}: cannot be read as a workbook ({error}). Save it again as .xlsx, without "
            "a password."
        ) from error


def _streamed_rows(sheet: Any) -> Iterator[Sequence[Any]]:
    sheet.reset_dimensions()  # some programs write a wrong extent, which would cut rows off
    yield from sheet.iter_rows(values_only=True)


def _loaded_rows(book: Any, name: str, place: object) -> Iterator[Sequence[Any]]:
    sheet = book.get_sheet_by_name(name)
    if sheet.total_height * sheet.total_width > tables.MAX_CELLS:
        raise tables.too_many_cells(place)
    for cells in sheet.to_python(skip_empty_area=False):
        yield [_as_typed(cell) for cell in cells]


def _as_typed(cell: Any) -> Any:
    """calamine gives an empty cell as "", and 2025 as 2025.0."""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e17:
        return int(cell)
    return None if cell == "" else cell
