"""The probability of flooding of each traject, and what it means against its norm."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from assessment.assembly.combine import FAILING_GRADES
from assessment.assembly.traject import share_of_norm
from pipeline.support.words import words

SCALE_WIDTH = 600
_MOST_DECADES = 6  # below the signal norm. A lower probability is drawn at the end of the scale
_BY_GRADE = {"A+": "meets_signal", "A": "meets_signal", "B": "meets_limit"}


@dataclass(frozen=True)
class Scale:
    """Places from 0 to SCALE_WIDTH on a logarithmic axis of probabilities."""

    places: dict[str, float]  # of the two norms, p_without, p_with_low and p_with
    ticks: list[tuple[float, str]]


@dataclass(frozen=True)
class Flooding:
    """Of one primary traject. The probabilities are written out."""

    traject: str
    standing: str  # see `_standing`
    partial: bool
    signal: str
    limit: str
    without: str
    low: str
    high: str
    rows: list[dict[str, Any]]  # per mechanism, and `all`
    mechanisms_that: dict[str, list[str]]  # `lack` a probability, `are_partial`, `exceed` a share
    scale: Scale | None


def floodings(layers: dict[str, pd.DataFrame], asked: list[str], language: str) -> list[Flooding]:
    primary = layers["trajects"].dropna(subset="signal_norm").to_dict("records")
    return [_flooding(traject, layers, asked, language) for traject in primary]


def _flooding(
    traject: dict[Any, Any], layers: dict[str, pd.DataFrame], asked: list[str], language: str
) -> Flooding:
    assembly, sections = (
        table[table["traject"] == traject["traject"]]
        for table in (layers["assembly"], layers["sections"])
    )
    # A mechanism that is not assessed is in the sum all the same, if it has sections.
    shown = assembly["mechanism"].isin([*asked, "all"]) | assembly["p_without"].notna()
    rows = []
    for row in assembly[shown].to_dict("records"):
        name = row["mechanism"]
        share = 1 if name == "all" else share_of_norm(sections[sections["mechanism"] == name], name)
        allowed = one_in(share * traject["lower_limit"], language)
        rows.append(assembly_row(row, language) | {"allowed": allowed})
    total = assembly[assembly["mechanism"] == "all"].to_dict("records")[0]
    return Flooding(
        traject=traject["traject"],
        standing=_standing(total),
        partial=bool(total["partial"]),
        signal=one_in(traject["signal_norm"], language, digits=6),
        limit=one_in(traject["lower_limit"], language, digits=6),
        without=one_in(total["p_without"], language),
        low=one_in(total["p_with_low"], language),
        high=one_in(total["p_with"], language),
        rows=rows,
        mechanisms_that=_mechanisms_that(assembly[assembly["mechanism"] != "all"]),
        scale=_scale(total | traject, language) if pd.notna(total["p_with"]) else None,
    )


def _mechanisms_that(parts: pd.DataFrame) -> dict[str, list[str]]:
    lacks = parts["p_with"].isna()
    chosen = {
        "lack": lacks,
        "are_partial": parts["partial"] & ~lacks,
        "exceed": parts["grade_with_low"].isin(FAILING_GRADES),
    }
    return {name: list(parts.loc[rows, "mechanism"]) for name, rows in chosen.items() if rows.any()}


def _standing(total: dict[Any, Any]) -> str:
    """Only the mild bound can fail a traject, and only a whole result can pass it."""
    if pd.isna(total["p_with"]):
        return "no_probability"
    if total["grade_with_low"] in FAILING_GRADES:
        return "fails_anyway" if total["grade_without"] in FAILING_GRADES else "fails"
    return "partial" if total["partial"] else _BY_GRADE.get(total["grade_with"], "undecided")


def _scale(values: dict[Any, Any], language: str) -> Scale:
    names = ("signal_norm", "lower_limit", "p_without", "p_with_low", "p_with")
    lowest = values["signal_norm"] / 10**_MOST_DECADES
    powers = {name: math.log10(max(values[name], lowest)) for name in names}
    left = math.floor(min(powers.values()) - 0.3)
    right = min(math.ceil(max(powers.values()) + 0.3), 0)

    def place(power: float) -> float:
        return round(SCALE_WIDTH * (power - left) / (right - left), 1)

    decades = range(right, left - 1, -1 if right - left <= 5 else -2)
    return Scale(
        {name: place(power) for name, power in powers.items()},
        [(place(power), one_in(10.0**power, language)) for power in decades],
    )


def assembly_row(row: dict[Any, Any], language: str) -> dict[str, Any]:
    """A row of `assembly` as it is shown: with objects, from the mild bound to the cautious one."""
    span = words(language)["page"]["range"]
    low, high = (one_in(row[name], language) for name in ("p_with_low", "p_with"))
    at_least = one_in(row["p_with_low"], language, row["partial"])
    without, mild, cautious = (
        row[name] if isinstance(row[name], str) else "–"
        for name in ("grade_without", "grade_with_low", "grade_with")
    )
    grade_with = mild if mild == cautious else span.format(mild, cautious)
    return {
        "mechanism": row["mechanism"],
        "without": one_in(row["p_without"], language, row["partial_without"]),
        "with": at_least if low == high else span.format(at_least, high),
        "grade": without if without == grade_with else f"{without} → {grade_with}",
        "is_range": low != high or mild != cautious,
    }


def one_in(probability: float, language: str, at_least: bool = False, digits: int = 3) -> str:
    """A probability as dike engineers write it: 1/30,000."""
    if pd.isna(probability):
        return "–"
    if probability < 1e-9 or probability > 0.5:
        text = f"{probability:.2g}"
    else:
        text = f"1/{float(f'{1 / probability:.{digits}g}'):,.9g}"
    return "≥ " * bool(at_least and probability < 0.995) + (
        text.translate(str.maketrans(",.", ".,")) if language == "nl" else text
    )
