"""The probability of each traject, without its objects and with them."""

from typing import Any

import numpy as np
import pandas as pd

from assessment.assembly.combine import (
    at_least_once,
    checked,
    covered_length,
    grade,
    independent_sum,
    section_factor,
)
from assessment.categories import LENGTH_EFFECT
from assessment.terms import MECHANISMS

# One storm loads all sections at once, so the weakest decides.
CORRELATED = ("GEKB", "GEBU", "HT")
# Chainages are typed in whole metres; a gap up to this is rounding.
GAP_M = 1.0
_VARIANTS = ("without", "with", "upper")
_COLUMNS = [
    *("traject", "mechanism", "p_without", "p_with", "grade_without", "grade_with", "partial"),
    *("p_upper", "grade_upper", "partial_without", "uncovered_m"),
    *("p_without_dependent", "p_without_independent", "p_with_dependent", "p_with_independent"),
]


def assemble_run(
    sections: pd.DataFrame,
    trajects: pd.DataFrame,
    length_effect: str = "full",
    cap: float | None = None,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The assembly per traject and mechanism, and the sections ranked by what objects add.

    `sections` has traject, mechanism, section_id, from_m, to_m, level, a, b, p_ref, r and
    r_upper; `trajects` has traject, signal_norm, lower_limit and length_m. The ranking has the
    index of `sections`. docs/assembly.md describes both results.
    """
    table = _section_level(sections.reset_index(drop=True), length_effect, cap)
    rows = []
    for traject in trajects.to_dict("records"):
        in_traject = table[table["traject"] == traject["traject"]]
        parts = [
            _mechanism(in_traject[in_traject["mechanism"] == name], name, traject["length_m"])
            for name in dict.fromkeys([*MECHANISMS, *in_traject["mechanism"]])
        ]
        rows += [_graded(part, traject) for part in (*parts, _all(parts))]
    ranking = table[["n_section", "p_section_without", "p_section_with", "p_section_upper"]].copy()
    added = table["p_section_with"] - table["p_section_without"]
    ranking["p_added"] = added.where(table["r_known"] | (added > 0))
    by_traject = added.where(added > 0).groupby(table["traject"])
    ranking["rank"] = by_traject.rank(method="min", ascending=False).astype("Int64")
    return pd.DataFrame(rows, columns=_COLUMNS), ranking.set_axis(sections.index)


def _section_level(sections: pd.DataFrame, length_effect: str, cap: float | None) -> pd.DataFrame:
    def column(name: str) -> np.ndarray:
        return sections[name].to_numpy(dtype=float, na_value=np.nan)

    p, r, r_upper = checked(column("p_ref"), "p_ref"), column("r"), column("r_upper")
    start, end = column("from_m"), column("to_m")
    start, end = np.minimum(start, end), np.maximum(start, end)
    standard = [LENGTH_EFFECT.get(name, (np.nan, np.nan)) for name in sections["mechanism"]]
    standard_a, standard_b = np.reshape(standard, (-1, 2)).T
    a = np.where(np.isnan(column("a")), standard_a, column("a"))
    b = np.where(np.isnan(column("b")), standard_b, column("b"))
    exempt = sections["level"].isin(["section"]) | sections["mechanism"].isin(CORRELATED)
    n = section_factor(end - start, np.nan_to_num(a, nan=1), b, length_effect, cap)
    n = np.where(exempt | np.isnan(b), 1, n)
    times = np.nan_to_num(n, nan=1)
    # An unknown r counts as 1, which is what makes such a result a lower bound.
    factor = np.fmax(r, 1)
    return sections[["traject", "mechanism"]].assign(
        from_m=start,
        to_m=end,
        n_section=n,
        r_known=~np.isnan(r),
        upper_known=~np.isnan(r + r_upper),
        p_section_without=at_least_once(p, times),
        p_section_with=at_least_once(np.minimum(p * factor, 1), times),
        p_section_upper=at_least_once(np.minimum(p * np.fmax(r_upper, factor), 1), times),
    )


def _mechanism(sections: pd.DataFrame, name: str, length_m: float) -> dict[str, Any]:
    known = sections[sections["p_section_without"].notna()]
    uncovered = length_m - covered_length(known["from_m"], known["to_m"], length_m)
    lacking = sections[["p_section_without", "n_section"]].isna().to_numpy().any()
    partial = bool(known.empty or lacking or not uncovered <= GAP_M)
    row: dict[str, Any] = {
        "mechanism": name,
        "uncovered_m": uncovered,
        "partial_without": partial,
        "partial": partial or not known["r_known"].all(),
        "partial_upper": partial or not known["upper_known"].all(),
    }
    for variant in _VARIANTS:
        p = known[f"p_section_{variant}"]
        dependent, independent = (p.max(), independent_sum(p)) if len(p) else (np.nan, np.nan)
        row[f"p_{variant}"] = dependent if name in CORRELATED else independent
        row[f"p_{variant}_dependent"], row[f"p_{variant}_independent"] = dependent, independent
    return row


def _all(parts: list[dict[str, Any]]) -> dict[str, Any]:
    table = pd.DataFrame(parts)
    row: dict[str, Any] = {"mechanism": "all", "uncovered_m": table["uncovered_m"].max()}
    for name in table.columns:
        if name.startswith("partial"):
            row[name] = bool(table[name].any())
        elif name.startswith("p_"):
            p = table[name].dropna()
            row[name] = p.max() if p.empty or name.endswith("_dependent") else independent_sum(p)
    return row


def _graded(row: dict[str, Any], traject: dict[Any, Any]) -> dict[str, Any]:
    signal, limit = (
        np.nan if pd.isna(traject[name]) else traject[name]
        for name in ("signal_norm", "lower_limit")
    )
    flags = ("partial_without", "partial", "partial_upper")
    grades = {
        f"grade_{variant}": grade(row[f"p_{variant}"], signal, limit, row[flag])
        for variant, flag in zip(_VARIANTS, flags, strict=True)
    }
    return {"traject": traject["traject"], **row, **grades}
