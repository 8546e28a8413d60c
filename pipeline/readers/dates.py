"""Dates as registers and spreadsheets write them, in any order."""

import re

import numpy as np
import pandas as pd

from pipeline.readers.values import filled, texts

_MONTHS = [
    "jan",
    "feb",
    "m(?:aa?r|rt)",
    "apr",
    "m(?:ay|ei)",
    "jun",
    "jul",
    "aug",
    "sep",
    "o[ck]t",
    "nov",
    "dec",
]
_TIME = (
    r"(?:[t, ]+(?P<hour>\d\d?)[:.](?P<minute>\d\d)(?:[:.](?P<second>\d\d))?.*| ?z|[+-]\d\d:?\d\d)?"
)
_YEAR_FIRST = r"(?P<year>\d{4})[-/. ](?P<month>\d\d?)[-/. ](?P<day>\d\d?)" + _TIME
_PACKED = (
    r"(?P<year>19\d\d|2\d{3}|9999)(?P<month>[01]\d)(?P<day>[0-3]\d)"
    r"(?:t?(?P<hour>\d\d)(?P<minute>\d\d)(?P<second>\d\d)\d{0,3}z?)?"
)
_YEAR_LAST = r"(?P<day>\d\d?)[-/. ](?P<month>\d\d?)[-/., ]+(?P<year>\d{4}|\d\d)" + _TIME
_PACKED_YEAR_LAST = r"(?P<day>\d\d?)(?P<month>\d\d)(?P<year>(?:19|20)\d\d)"
_PARTS = ["year", "month", "day", "hour", "minute", "second"]
# What programs write for an empty date.
_NO_DATE = (
    r"[-0/.: t]+|nat|(\d\d?[-/.]\d\d?[-/.])?(0001|1899|1900)\b.*|1970-01-01.*|18991230|19000101"
)


def read_dates(cells: pd.Series) -> pd.DataFrame:
    """Per cell the `earliest` and `latest` moment that it can mean, and whether it is `stated`.

    The two differ for 03-04-2020 if no other cell shows whether the day comes first. They are
    numbers that sort as time does, such as 20200403120000, and NaN for a cell that is no date.
    """
    if cells.dtype.kind == "M":
        cells = cells.dt.tz_localize(None).astype("string")
    position, distinct = pd.factorize(texts(cells).fillna(""))
    text = (
        pd.Series(distinct, dtype="string")
        .str.lower()
        .str.replace(r"^(\d+)\.0+$", r"\1", regex=True)
    )
    stated = filled(text) & ~text.str.fullmatch(_NO_DATE).to_numpy(bool)
    text = _with_month_numbers(text.where(stated, ""))

    certain = _moment(_parts(text, _YEAR_FIRST))
    for read in (lambda rest: _moment(_parts(rest, _PACKED)), _counted):
        certain = certain.fillna(read(text[certain.isna()]))
    rest = text[certain.isna()]
    parts = _parts(rest, _YEAR_LAST).fillna(_parts(rest, _PACKED_YEAR_LAST))
    day_first = _moment(parts)
    month_first = _moment(parts.rename(columns={"day": "month", "month": "day"}))
    shows_day_first = (day_first.notna() & month_first.isna()).any()
    if shows_day_first != (month_first.notna() & day_first.isna()).any():
        day_first = month_first = day_first if shows_day_first else month_first
    moments = pd.DataFrame(
        {
            "earliest": certain.fillna(np.fmin(day_first, month_first)),
            "latest": certain.fillna(np.fmax(day_first, month_first)),
            "stated": stated,
        }
    )
    return moments.iloc[position].set_axis(cells.index)


def end_of_today() -> float:
    return float(pd.Timestamp.today().strftime("%Y%m%d235959"))


def _with_month_numbers(text: pd.Series) -> pd.Series:
    """ "15 sep 2019" and "Sep 15, 2019" become 2019-9-15."""
    named = text.str.contains("[a-z]{3}")

    def numbered(cell: str) -> str:
        month = next((n for n, name in enumerate(_MONTHS, 1) if re.search(name, cell)), None)
        numbers = re.findall(r"\d+", cell)[:2]
        if month is None or len(numbers) < 2:
            return cell
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        return f"{year.rjust(3, '0').rjust(4, '2')}-{month}-{day}"

    return text.mask(named, text[named].map(numbered)) if named.any() else text


def _parts(text: pd.Series, pattern: str) -> pd.DataFrame:
    parts = text.str.extract(f"^{pattern}$", flags=re.ASCII).reindex(columns=_PARTS)
    return parts.astype("string").replace("", None).astype("Float64").astype(float)


def _moment(parts: pd.DataFrame) -> pd.Series:
    parts = parts.assign(year=parts["year"].mask(parts["year"] < 100, parts["year"] + 2000))
    real = parts["month"].between(1, 12) & parts["day"].between(1, 31)
    return (parts[_PARTS].fillna(0) @ 100.0 ** np.arange(5, -1, -1)).where(real)


def _counted(text: pd.Series) -> pd.Series:
    """Excel counts days from 1900, and ArcGIS milliseconds from 1970."""
    count = pd.to_numeric(text.str.replace(",", "."), errors="coerce").astype(float)
    seconds = ((count - 25569) * 86400).where(count.between(30_000, 80_000))
    seconds = seconds.fillna((count / 1000).where(count.between(1e11, 5e12)))
    return pd.to_datetime(seconds.round(), unit="s").dt.strftime("%Y%m%d%H%M%S").astype(float)
