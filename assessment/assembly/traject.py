"""The probability of each traject, without its objects and with them."""

from typing import Any

import numpy as np
import pandas as pd

from assessment.assembly.combine import (
    CORRELATED,
    FAILING_GRADES,
    covered_length,
    grade,
    independent_sum,
)
from assessment.assembly.sections import section_level
from assessment.categories import OMEGA
from assessment.columns import Columns, Table, arrays, one_of, rows_of
from assessment.terms import MECHANISMS

# Chainages are typed in whole metres; a gap up to this is rounding.
GAP_M = 1.0
_VARIANTS = ("without", "with", "upper", "with_low")
_COLUMNS = [
    *("traject", "mechanism", "p_without", "p_with", "grade_without", "grade_with", "partial"),
    *("p_upper", "grade_upper", "partial_without", "uncovered_m"),
    *("p_without_dependent", "p_without_independent", "p_with_dependent", "p_with_independent"),
    *("p_with_low", "grade_with_low"),
]


def assemble_run(
    sections: pd.DataFrame,
    trajects: pd.DataFrame,
    length_effect: str = "full",
    cap: float | None = None,
    stretches: pd.DataFrame | None = None,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The assembly per traject and mechanism, and the sections ranked by what objects add.

    `sections` has traject, mechanism, section_id, from_m, to_m, level, a, b, p_ref, r and
    r_upper; `trajects` has traject, signal_norm, lower_limit and length_m. Both may have the other
    columns of a run's layers, and `stretches` is its layer `weakened_stretches`. The ranking has
    the index of `sections`. docs/assembly.md describes both results.
    """
    table = section_level(sections, stretches, length_effect, cap)
    columns, rows = arrays(table, table), []
    for traject in trajects.to_dict("records"):
        own = rows_of(columns, one_of(columns["traject"], [traject["traject"]]))
        parts = [
            _mechanism(rows_of(own, own["mechanism"] == name), name, traject)
            for name in dict.fromkeys([*MECHANISMS, *own["mechanism"]])
        ]
        rows += [_graded(part, traject) for part in (*parts, _all(parts))]
    ranking = table[["n_section", *(f"p_section_{variant}" for variant in _VARIANTS)]].copy()
    added = table["p_section_with"] - table["p_section_without"]
    ranking["p_added"] = added.where(table["r_known"] | (added > 0))
    by_traject = added.where(added > 0).groupby(table["traject"])
    ranking["rank"] = by_traject.rank(method="min", ascending=False).astype("Int64")
    return pd.DataFrame(rows, columns=_COLUMNS), ranking.set_axis(sections.index)


def on_primary_trajects(
    sections: pd.DataFrame, trajects: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Of a run's layers, what is assembled. A section along no line is no part of a traject."""
    primary = trajects[trajects["signal_norm"].notna()]
    along = sections["traject"].isin(primary["traject"]) & sections["from_m"].notna()
    return sections[along], primary


def whole_length(traject: dict[Any, Any]) -> float:
    """Of its reference line, or the length that is stated for it if that is more [m]."""
    return float(np.fmax(traject["length_m"], _number(traject, "stated_length_m")))


def share_of_norm(sections: Table, mechanism: str) -> float:
    """ω: the strictest that these sections state, or else that of WBI2017, or else NaN."""
    stated = np.fmin.reduce(np.asarray(sections["omega"], float), initial=np.nan)
    return OMEGA.get(mechanism, np.nan) if pd.isna(stated) else stated


def _number(traject: dict[Any, Any], name: str) -> float:
    return np.nan if pd.isna(traject.get(name)) else traject[name]


def _mechanism(sections: Columns, name: str, traject: dict[Any, Any]) -> dict[str, Any]:
    known = rows_of(sections, ~np.isnan(sections["p_section_without"]))
    length = whole_length(traject)
    # A section in several parts covers less than lies between its ends.
    covered = min(
        covered_length(known["from_m"], known["to_m"], length), np.nansum(known["covered_m"])
    )
    lacking = np.isnan(sections["p_section_without"] + sections["n_section"]).any()
    partial_without = bool(not len(known["r_known"]) or lacking or not length - covered <= GAP_M)
    unplaced = _number(traject, "objects_unplaced") > 0
    partial = bool(partial_without or unplaced or not known["r_known"].all())
    row: dict[str, Any] = {
        "mechanism": name,
        "omega": share_of_norm(sections, name),
        "uncovered_m": length - covered,
        "partial_without": partial_without,
        "partial": partial,
        "partial_upper": partial or not known["upper_known"].all(),
    }
    for variant in _VARIANTS:
        p = known[f"p_section_{variant}"]
        dependent, independent = (
            (np.fmax.reduce(p), independent_sum(p)) if len(p) else (np.nan, np.nan)
        )
        row[f"p_{variant}"] = dependent if name in CORRELATED else independent
        row[f"p_{variant}_dependent"], row[f"p_{variant}_independent"] = dependent, independent
    return row


def _all(parts: list[dict[str, Any]]) -> dict[str, Any]:
    table = {name: np.array([part[name] for part in parts]) for name in parts[0]}
    row = {"mechanism": "all", "omega": 1.0, "uncovered_m": np.fmax.reduce(table["uncovered_m"])}
    for name, values in table.items():
        if name.startswith("partial"):
            row[name] = bool(values.any())
        elif name.startswith("p_"):
            p = values[~np.isnan(values)]
            is_sum = len(p) and not name.endswith("_dependent")
            row[name] = independent_sum(p) if is_sum else np.fmax.reduce(values)
    return row


def _graded(row: dict[str, Any], traject: dict[Any, Any]) -> dict[str, Any]:
    norms = _number(traject, "signal_norm"), _number(traject, "lower_limit")
    # Without a share of its own, a mechanism can exceed the whole norm, but never pass.
    no_share = bool(np.isnan(row["omega"]))
    omega = 1.0 if no_share else row["omega"]

    def graded(variant: str, flag: str) -> str | None:
        return grade(row[f"p_{variant}"], *norms, row[flag] or no_share, omega)

    mild = graded("with_low", "partial")

    def cautious(variant: str, flag: str) -> str | None:
        """If it cannot pass, it is graded only where the mild bound fails."""
        can_pass = not (row[flag] or no_share)
        return graded(variant, flag) if can_pass or mild in FAILING_GRADES else None

    return row | {
        "traject": traject["traject"],
        "grade_without": graded("without", "partial_without"),
        "grade_with_low": mild,
        "grade_with": cautious("with", "partial"),
        "grade_upper": cautious("upper", "partial_upper"),
    }
