"""Cells as people type them: names, text, numbers and probabilities."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from itertools import compress

import numpy as np
import pandas as pd

from assessment.sentences import Text
from pipeline.errors import CellError, InputError, suggest
from pipeline.support.messages import places
from pipeline.support.messages import reading as say

NO_VALUE = r"(?i)|[-–—?]+|n\.?v\.?t\.?|#?n/?[ab]|nan|<?null>?|none|onbekend|unknown"
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))  # for `str.translate`
_ODD_SPACES = dict.fromkeys(map(ord, "\u00a0\u202f\u2009"), " ")
_UNIT = r"[(\[](m|rd|rd new|m rd)[)\]]"
_PLAIN = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_DECIMAL = re.compile(r"[+-]?[0-9]*(?P<mark>[.,])[0-9]+(?:[eE][+-]?[0-9]+)?")
_GROUPED = r"[+-]?[1-9][0-9]{0,2}(?:[%s][0-9]{3})+(?:[%s][0-9]*)?"
_SPACED = re.compile(_GROUPED % (" '’", ".,"))
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(?:[.,][0-9]{3})+")
# 1.234: a good one, or a good thousand.
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_ONE_IN = re.compile(
    r"(?i)1(?:[.,]0)? ?(?:/|:|op|in|per) ?(.+?) ?(?:(?:per |/)?(?:jaar|jr|years?))?"
)
_PERCENT = re.compile("(.+?) ?%")
FORMULA_START = "[=+@-]"  # what a spreadsheet takes for a formula, unless an apostrophe precedes it
_OTHER = {".": ",", ",": "."}
_GROUPED_BEFORE = {mark: re.compile(_GROUPED % (other, mark)) for mark, other in _OTHER.items()}


def plain_name(name: object) -> str:
    """A name without its letter case and stray spaces."""
    text = unicodedata.normalize("NFKC", str(name)).translate(_INVISIBLE)
    return " ".join(text.split()).casefold()


def bare_name(name: object) -> str:
    """Only the letters and digits of a name, without case and accents."""
    return _bare(str(name))


@lru_cache(maxsize=4096)
def _bare(name: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", plain_name(name)))


def find_column(frame: pd.DataFrame, name: str) -> str | None:
    """The column of this name, in any letter case and with any stray spaces."""
    if name in frame.columns:
        return name
    return next((c for c in frame.columns if plain_name(c) == plain_name(name)), None)


def need_column(frame: pd.DataFrame, name: str, place: object) -> str:
    if (found := find_column(frame, name)) is None:
        raise InputError(f"{place}: has no column '{name}'. {suggest(name, frame.columns)}")
    return found


def find_usual(names: Iterable[str], usual: Iterable[str]) -> str | None:
    """The name that is the first of the usual ones, apart from punctuation and a unit in metres."""
    own = {_without_unit(str(name)): name for name in reversed(list(names))}
    return next((own[name] for name in map(bare_name, usual) if name in own), None)


@lru_cache(maxsize=4096)
def _without_unit(name: str) -> str:
    return bare_name(re.sub(_UNIT, "", plain_name(name)))


def texts(series: pd.Series) -> pd.Series:
    """Trimmed text, null where empty. The number 12.0 becomes "12"."""
    return pd.Series([text or None for text in _trimmed(series)], series.index, object, series.name)


def _trimmed(series: pd.Series) -> list[str]:
    cells = zip(series.astype(object).tolist(), series.isna().tolist(), strict=True)
    return ["" if is_null else _text(value).strip() for value, is_null in cells]


def as_text_cell(text: str) -> str:
    """For a CSV file, so that a spreadsheet does not run it. Our readers drop the apostrophe."""
    return f"'{text}" if re.match(rf"\s*{FORMULA_START}", text) else text


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e17:
        return str(int(value))
    if (text := str(value)).isascii():
        return text
    return unicodedata.normalize("NFC", text).translate(_INVISIBLE | _ODD_SPACES)


def numbers(series: pd.Series, place: str, decimal: str | None = None) -> pd.Series:
    """Floats, NaN where there is no value. A cell that is no number is an InputError."""
    values, doubtful = try_numbers(series, decimal)
    _refuse(series, doubtful, place, say.TWO_READINGS(), say.STATE_DECIMAL())
    unread = values.isna() & filled(series)
    _refuse(series, unread, place, say.NO_NUMBER(), say.CORRECT_OR_EMPTY())
    return values


def try_numbers(series: pd.Series, decimal: str | None = None) -> tuple[pd.Series, pd.Series]:
    """Floats, NaN for all that is no number; and the cells whose decimal mark is in doubt."""
    doubtful = np.zeros(len(series), dtype=bool)
    values = np.full(len(series), np.nan)
    if series.dtype.kind in "fiu":
        values = series.to_numpy(float, True, np.nan)
    elif series.notna().any():
        # A number cell of a workbook has no decimal mark to doubt.
        cells = series.to_numpy(dtype=object)
        typed = np.array([isinstance(cell, float) for cell in cells], dtype=bool)
        values[typed] = cells[typed]
        written = list(compress(_tidy(series), ~typed))
        values[~typed], doubtful[~typed] = _parse(
            written, decimal, series.attrs.get("decimal", ".")
        )
    values[~np.isfinite(values)] = np.nan
    return pd.Series(values, series.index, name=series.name), pd.Series(doubtful, series.index)


def _tidy(series: pd.Series) -> list[str]:
    return [text.replace("−", "-").replace("–", "-").removeprefix("'") for text in _trimmed(series)]


def _parse(cells: list[str], stated: str | None, of_file: str) -> tuple[np.ndarray, np.ndarray]:
    cells = [re.sub("[ '’]", "", cell) if _SPACED.fullmatch(cell) else cell for cell in cells]
    either = _matches(_EITHER_WAY, cells)
    grouped = {mark: _matches(pattern, cells) for mark, pattern in _GROUPED_BEFORE.items()}
    # A mark counts as a thousands separator only if the user or the column itself proves it.
    proven = [mark for mark in _OTHER if (grouped[mark] & ~either).any()]
    mark = stated or (proven[0] if len(proven) == 1 else None)
    doubtful = np.zeros(len(cells), dtype=bool)
    if mark:
        for row in np.flatnonzero(grouped[mark]):
            cells[row] = cells[row].replace(_OTHER[mark], "")
    elif either.any():
        trusted = decimal_marks(cells) or {of_file}
        doubtful[either] = [
            len(trusted) > 1 or c[-4] not in trusted for c in compress(cells, either)
        ]
    cells = [cell.replace(",", ".") for cell in cells]
    values = np.array([float(cell) if _PLAIN.fullmatch(cell) else np.nan for cell in cells], float)
    values[doubtful] = np.nan
    return values, doubtful


def _matches(pattern: re.Pattern[str], cells: list[str]) -> np.ndarray:
    return np.array([pattern.fullmatch(cell) is not None for cell in cells], dtype=bool)


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that these cells use in a way that can only be decimal."""
    found = (_DECIMAL.fullmatch(cell) for cell in cells)
    return {each["mark"] for each in found if each and not _EITHER_WAY.fullmatch(each[0])}


def probabilities(series: pd.Series, place: str, decimal: str | None = None) -> pd.Series:
    """Probabilities from numbers, "1/3000", "1:3000", "3,3E-04" or "0.1%"; NaN where empty."""
    values = try_probabilities(series, decimal)
    _refuse(
        series,
        values.isna() & filled(series),
        place,
        say.NO_PROBABILITY(),
        say.FORMS_OF_PROBABILITY(),
    )
    return values


def try_probabilities(series: pd.Series, decimal: str | None = None) -> pd.Series:
    """Probabilities, NaN for all that is none."""
    values = try_numbers(series, decimal)[0].to_numpy(copy=True)
    cells = _tidy(series) if series.dtype.kind not in "fiu" else []

    def parts(pattern: re.Pattern[str]) -> dict[int, str]:
        return {
            row: found[1] for row, cell in enumerate(cells) if (found := pattern.fullmatch(cell))
        }

    def read(texts: Iterable[str]) -> pd.Series:
        part = pd.Series(list(texts), dtype=object)
        part.attrs = series.attrs
        return try_numbers(part, decimal)[0]

    if years := parts(_ONE_IN):
        # Nobody gives a return period to three decimals: 1/30.000 is one in thirty thousand.
        whole = (re.sub("[.,]", "", y) if _THOUSANDS.fullmatch(y) else y for y in years.values())
        values[list(years)] = 1 / read(whole)
    if percents := parts(_PERCENT):
        values[list(percents)] = read(percents.values()) / 100
    values[~((values >= 0) & (values <= 1))] = np.nan
    return pd.Series(values, series.index, name=series.name)


@lru_cache
def parse_probability(text: str | float) -> float:
    """One probability. Anything else is a ValueError."""
    value = float(try_probabilities(pd.Series([text], dtype=object)).iloc[0])
    if np.isnan(value):
        raise ValueError(f"'{text}' is not a probability: write a form such as 0.001 or \"1/3000\"")
    return value


def empty_zeros(
    cells: pd.Series, role: str, zero_may_be_empty: bool, decimal: str | None = None
) -> pd.Series:
    """The results of 0 that stand for an empty cell.

    ArcGIS writes an empty number to a shapefile as 0, and no calculation gives a β of exactly 0.
    """
    is_class = role == "category" and cells.dtype.kind not in "fiu"  # BOI has a class "0"
    suspect = role == "beta" or (zero_may_be_empty and not is_class)
    return (try_numbers(cells, decimal)[0] == 0) & suspect


def filled(series: pd.Series) -> np.ndarray:
    if series.dtype.kind in "fiub" or series.isna().all():
        return series.notna().to_numpy()
    return ~_matches(re.compile(NO_VALUE), _tidy(series))


def _refuse(series: pd.Series, bad: pd.Series, place: str, fault: Text, remedy: Text) -> None:
    if not bad.any():
        return
    cells = series[bad.to_numpy(dtype=bool)]
    if series.name is not None and f"'{series.name}'" not in place:
        place = places.IN_COLUMN(place=place, column=series.name)
    place = places.IN_ROW(place=place, row=cells.index[0])
    if len(cells) > 1:
        rows = ", ".join(map(str, cells.index[1:6])) + (", ..." if len(cells) > 6 else "")
        fault = say.LIKEWISE(fault=fault, rows=rows)
    value = str(cells.iloc[0])[:60]
    raise CellError(say.BAD_CELL(place=place, value=value, fault=fault, remedy=remedy))
