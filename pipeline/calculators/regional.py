"""Running a calculator over a user's table, whose columns are named like its options."""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from inspect import Parameter, signature
from pathlib import Path
from typing import Any, get_args

import pandas as pd

from assessment.errors import AssessmentError
from pipeline.errors import InputError
from pipeline.readers import Source, read_table
from pipeline.readers.values import (
    find_usual,
    numbers,
    parse_probability,
    probabilities,
    texts,
)
from pipeline.support.console import notice
from pipeline.support.issues import Issues

Calculator = Callable[..., Any]

# Other names for a column: those of our own results, and of the table in annex 5.
_ALIASES = {"wind": ("wind_m_s",), "slope": ("slope_1_in",), "width": ("water_width_m",)}
_FLAGS = dict.fromkeys(("yes", "y", "ja", "j", "true", "waar", "1"), True) | dict.fromkeys(
    ("no", "n", "nee", "false", "onwaar", "0"), False
)


def calculate(calculator: Calculator, values: Mapping[str, Any]) -> dict[str, Any]:
    """One case. A value of None is one that was not given."""
    given = {name: value for name, value in values.items() if value is not None}
    if missing := _missing(calculator, given):
        options = ", ".join(f"--{_short(name).replace('_', '-')}" for name in missing)
        raise AssessmentError(f"Give {options}, as an option or as a column of --cases.")
    result = calculator(**given)
    return result if isinstance(result, dict) else asdict(result)


def calculate_table(
    calculator: Calculator, path: Path, defaults: Mapping[str, Any]
) -> list[dict[str, Any]]:
    """A result for each row; `defaults` fill empty cells. An impossible row gets an `error`."""
    table = _read(path)
    parameters = signature(calculator).parameters
    columns = {
        name: column
        for name in parameters
        if (column := find_usual(table, _names(name))) is not None and name != "observed_drops"
    }
    stated = {name for name, value in defaults.items() if value is not None}
    if missing := _missing(calculator, {*columns, *stated}):
        raise InputError(
            f"{path}: has no column '{_short(missing[0])}' (it has {', '.join(map(str, table))}). "
            "Add it, or give the option of that name."
        )
    label = find_usual(table, ("id", "name", "naam"))
    if unused := [str(c) for c in table if c not in (*columns.values(), label)]:
        notice(f"{path}: these columns are not used: {', '.join(unused)}.")
    parsed = pd.DataFrame(
        {name: _parse(table[c], parameters[name], str(path)) for name, c in columns.items()},
        index=table.index,
    )
    places = "row " + table.index.to_series().astype(str)
    labels = texts(table[label]).fillna(places) if label else places
    results = []
    for case, (_, row) in zip(labels, parsed.astype(object).iterrows(), strict=True):
        values = {str(name): value for name, value in row.dropna().items()}
        try:
            result = calculate(calculator, {**defaults, **values})
        except AssessmentError as error:
            result = {"error": str(error)}
        results.append({"case": case} | result)
    if all("error" in result for result in results):
        raise InputError(f"{path}, case '{results[0]['case']}': {results[0]['error']}")
    return results


def parse_scenario(text: str) -> tuple[float, float]:
    change, _, probability = text.partition(":")
    try:
        return float(change.replace(",", ".")), parse_probability(probability)
    except ValueError as error:
        raise InputError(
            f"--scenario '{text}': write the change and its probability, as in -0.15:0.1."
        ) from error


def read_scenarios(path: Path) -> list[tuple[float, float]]:
    """The columns `change` (of the safety factor) and `probability`."""
    table = _read(path)
    change, probability = (find_usual(table, [name]) for name in ("change", "probability"))
    if change is None or probability is None:
        raise InputError(f"{path}: needs the columns 'change' and 'probability'.")
    changes, chances = (
        numbers(table[change], str(path)),
        probabilities(table[probability], str(path)),
    )
    if (empty := changes.isna() | chances.isna()).any():
        raise InputError(f"{path}, row {empty.idxmax()}: fill in the change and the probability.")
    return list(zip(changes, chances, strict=True))


def _read(path: Path) -> pd.DataFrame:
    table = read_table(Source(path), Issues())
    if table.empty:
        raise InputError(f"{path}: has no rows. Give one row for each case.")
    for note in table.attrs["notes"]:
        notice(f"{path}: {note}")
    return table


def _missing(calculator: Calculator, given: Mapping[str, Any] | set[str]) -> list[str]:
    parameters = signature(calculator).parameters.values()
    known = {*given, *getattr(calculator, "supplies", ())}  # such as the sizes in a model
    return [p.name for p in parameters if p.default is p.empty and p.name not in known]


def _short(name: str) -> str:
    return name.removesuffix("_m_s").removesuffix("_m")


def _names(name: str) -> tuple[str, ...]:
    return (name, _short(name), f"{name}_m", *_ALIASES.get(name, ()))


def _parse(column: pd.Series, parameter: Parameter, place: str) -> pd.Series:
    kinds = {parameter.annotation, *get_args(parameter.annotation)}
    if float in kinds or not kinds & {bool, str}:
        return numbers(column, place)
    return _yes_or_no(column, place) if bool in kinds else texts(column)


def _yes_or_no(column: pd.Series, place: str) -> pd.Series:
    """Nullable booleans from Dutch or English words; null where empty or said to be unknown."""
    words = texts(column).astype("string").str.lower()
    flags = words.map(_FLAGS).astype("boolean")
    unread = flags.isna() & words.notna() & ~words.isin(["?", "-", "onbekend", "unknown"])
    if unread.any():
        raise InputError(
            f"{place}, column '{column.name}', row {unread.idxmax()}: '{column[unread].iloc[0]}' "
            "is neither yes nor no. Correct it or leave it empty."
        )
    return flags
