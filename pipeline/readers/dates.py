"""Dates as registers and spreadsheets write them, in any order."""

import math
import re
from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd

from pipeline.readers.values import NO_VALUE

_MONTHS = r"(jan)|(feb)|(maa?r|mrt)|(apr)|(may|mei)|(jun)|(jul)|(aug)|(sep)|(o[ck]t)|(nov)|(dec)"
_TIME = r"(?:[t, ]+(\d\d?)[:.](\d\d)(?:[:.](\d\d))?.*| ?z|[+-]\d\d:?\d\d)?"
_YEAR_FIRST = re.compile(
    rf"(\d{{4}})[-/. ](\d\d?)[-/. ](\d\d?){_TIME}"
    r"|(19\d\d|2\d{3}|9999)(0[1-9]|1[0-2])([0-3]\d)(?:t?(\d\d)(\d\d)(\d\d)\d{0,3}z?)?(?:\.0)?"
)
_YEAR_LAST = re.compile(
    rf"(\d\d?)[-/. ](\d\d?)[-/. ](\d{{4}}|\d\d){_TIME}|(\d\d?)(\d\d)((?:19|20)\d\d)(?:\.0)?"
)
# What programs write for an empty date.
_NO_DATE = re.compile(
    rf"{NO_VALUE}|[-0/.: t]+|nat|<na>|(\d\d?[-/.]\d\d?[-/.])?(0001|1899|1900)\b.*|1970-01-01.*"
    "|18991230|19000101"
)


def read_dates(cells: pd.Series) -> pd.DataFrame:
    """Per cell the `earliest` and `latest` moment that it can mean, and whether it is `stated`.

    The two differ for 03-04-2020 if no other cell shows whether the day comes first. They are
    numbers that sort as time does, such as 20200403120000, and NaN for a cell that is no date.
    """
    position, distinct = pd.factorize(cells, use_na_sentinel=False)
    written = [str(cell).strip().lower() for cell in distinct]
    stated = np.array([not _NO_DATE.fullmatch(text) for text in written], bool)
    readings = np.array([_readings(text) for text in written]).reshape(-1, 2)
    day_first, month_first = np.where(stated, readings.T, np.nan)
    shows_day_first = (np.isnan(month_first) & ~np.isnan(day_first)).any()
    if shows_day_first != (np.isnan(day_first) & ~np.isnan(month_first)).any():
        day_first = month_first = day_first if shows_day_first else month_first
    moments = {
        "earliest": np.fmin(day_first, month_first),
        "latest": np.fmax(day_first, month_first),
        "stated": stated,
    }
    return pd.DataFrame({name: values[position] for name, values in moments.items()}, cells.index)


def read_day(text: str) -> date | None:
    """One typed date. The day goes before the month, as in Dutch."""
    day_first, _ = _readings(text.strip().lower())
    try:
        day = datetime.strptime(f"{day_first // 1e6:.0f}", "%Y%m%d").date()
    except ValueError:
        return None
    return day if day.year >= 1900 else None


def end_of_today() -> float:
    return _moment(*datetime.now().timetuple()[:3], 23, 59, 59)


def _readings(text: str) -> tuple[float, float]:
    """The moment if the day comes before the month, and if it comes after."""
    if found := _YEAR_FIRST.fullmatch(text):
        moment = _moment(*(int(part) for part in found.groups() if part))
    elif found := _YEAR_LAST.fullmatch(text):
        first, second, year, *time = (int(part) for part in found.groups() if part)
        return _moment(year, second, first, *time), _moment(year, first, second, *time)
    elif (found := re.search(_MONTHS, text)) and len(numbers := re.findall(r"\d{1,4}", text)) > 1:
        year, day = map(int, numbers[:2] if len(numbers[0]) == 4 else numbers[1::-1])
        moment = _moment(year, found.lastindex or 0, day)
    else:
        moment = _counted(text)
    return moment, moment


def _moment(
    year: int, month: int, day: int, hour: int = 0, minute: int = 0, second: int = 0
) -> float:
    if not (1 <= month <= 12 and 1 <= day <= 31):
        return math.nan
    year += 2000 if year < 100 else 0
    return (year * 1e4 + month * 100 + day) * 1e6 + hour * 1e4 + minute * 100 + second


def _counted(text: str) -> float:
    """Excel counts days from 1900, and ArcGIS milliseconds from 1970."""
    count = float(text.replace(",", ".")) if re.fullmatch(r"\d+([.,]\d+)?", text) else 0
    if 30_000 < count < 80_000:
        return _moment(*(datetime(1899, 12, 30) + timedelta(days=count)).timetuple()[:6])
    if 1e11 < count < 5e12:
        return _moment(*(datetime(1970, 1, 1) + timedelta(milliseconds=count)).timetuple()[:6])
    return math.nan
