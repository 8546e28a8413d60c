"""One traject, with its objects, by an official set of rules."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from assessment import categories
from assessment.assembly import official
from assessment.assembly.combine import grade, independent_sum
from assessment.assembly.traject import CORRELATED
from assessment.terms import CATEGORIES, NO_CATEGORY

_NO_MECHANISM_CATEGORY = "VIIt"


@dataclass(frozen=True)
class _Norms:
    signal_norm: float
    lower_limit: float


@dataclass(frozen=True)
class _Assembled:
    """One mechanism over the whole traject."""

    probability: float
    category: str | None  # BOI has none for a mechanism
    section_classes: list[str]


def apply_rules(
    rules: str, sections: pd.DataFrame, assembly: pd.DataFrame, traject: dict[Any, Any]
) -> dict[str, pd.DataFrame]:
    """The tables `official` and `layout` by "wbi2017" or "boi2023".

    `assembly` and `sections` (joined with its ranking, and with omega and N, which may be NaN)
    are those of `assemble_run`, for this traject.
    """
    norms = _Norms(traject["signal_norm"], traject["lower_limit"])
    partial = dict(zip(assembly["mechanism"], assembly["partial"], strict=True))
    boi = rules == "boi2023"
    best_to_unknown = (*official.BOI_CLASSES, "D") if boi else (*CATEGORIES, NO_CATEGORY)
    rows, classed = [], []
    for name, its_sections in sections.groupby("mechanism", sort=False):
        omega, n = _factors(str(name), its_sections, traject["length_m"])
        if boi:
            result = _boi_mechanism(str(name), its_sections, norms, n)
        else:
            result = _wbi_mechanism(str(name), its_sections, norms, omega, n, partial[name])
        probability = result.probability if its_sections["p_section_with"].notna().any() else np.nan
        is_partial = partial[name] or result.category == _NO_MECHANISM_CATEGORY
        rows.append((name, probability, result.category, is_partial))
        classes = np.where(its_sections["r"].isna(), best_to_unknown[-1], result.section_classes)
        classed.append(its_sections.assign(**{"class": classes}))

    table = pd.DataFrame(rows, columns=["mechanism", "probability", "class", "partial"])
    incomplete = bool(partial["all"] or table["partial"].any())
    total, total_grade = (_boi_traject if boi else _wbi_traject)(table, norms, incomplete)
    if table["probability"].isna().all():
        total = np.nan
    table.loc[len(table)] = ["all", total, total_grade, incomplete]
    layout = official.combined_layout(pd.concat(classed), traject["length_m"], best_to_unknown)
    return {"official": table, "layout": layout}


def _cross_section_probability(sections: pd.DataFrame) -> pd.Series:
    """With the objects. An unknown r counts as 1."""
    return np.minimum(sections["p_ref"] * np.fmax(sections["r"], 1), 1)


def _boi_mechanism(name: str, sections: pd.DataFrame, norms: _Norms, n: float) -> _Assembled:
    p_section = sections["p_section_with"].to_numpy()
    classes = [official.boi_class(p, norms.signal_norm, norms.lower_limit) for p in p_section]
    method = "P2" if name in CORRELATED else "P1"
    total = official.boi_mechanism(p_section, _cross_section_probability(sections), method, n)
    return _Assembled(total, None, classes)


def _wbi_mechanism(
    name: str, sections: pd.DataFrame, norms: _Norms, omega: float, n: float, partial: bool
) -> _Assembled:
    bounds = categories.category_bounds(norms.signal_norm, norms.lower_limit, omega, n)
    classes = list(categories.category(_cross_section_probability(sections), bounds))
    if name in official.PROBABILISTIC:
        p_section = sections["p_section_with"].to_numpy()
        total = official.wbi_mechanism(p_section, len(p_section) if np.isnan(n) else n)
        category = official.wbi_category(total, norms.signal_norm, norms.lower_limit, omega)
    else:  # the worst section decides
        ranks = [CATEGORIES.index(each) for each in classes if each != NO_CATEGORY]
        total = np.nan
        category = official.MECHANISM_CATEGORIES[max(ranks)] if ranks else _NO_MECHANISM_CATEGORY
    # What is missing can only make it worse, so a partial result can show only a failure.
    if partial and category not in ("IVt", "Vt", "VIt"):
        category = _NO_MECHANISM_CATEGORY
    return _Assembled(total, category, classes)


def _boi_traject(
    mechanisms: pd.DataFrame, norms: _Norms, partial: bool
) -> tuple[float, str | None]:
    """The probability and the grade."""
    known = mechanisms.dropna(subset="probability")
    total = official.boi_traject(known["probability"], known["mechanism"].isin(CORRELATED))
    return total, grade(total, norms.signal_norm, norms.lower_limit, partial)


def _wbi_traject(
    mechanisms: pd.DataFrame, norms: _Norms, partial: bool
) -> tuple[float, str | None]:
    """The probability and the grade. The mechanisms with a probability are classed together."""
    total = independent_sum(mechanisms["probability"].dropna())
    joint = official.wbi_category(total, norms.signal_norm, norms.lower_limit, official.JOINT_OMEGA)
    others = mechanisms["class"][~mechanisms["mechanism"].isin(official.PROBABILISTIC)]
    return total, official.wbi_grade([joint, *others], partial)


def _factors(name: str, sections: pd.DataFrame, length_m: float) -> tuple[float, float]:
    """ω and N: the strictest that are given, or else the defaults."""
    omega, n = sections["omega"].min(), sections["N"].max()
    if np.isnan(n) and name in categories.LENGTH_EFFECT:
        a, b = categories.LENGTH_EFFECT[name]
        a_over_b = sections["a"].fillna(a) / sections["b"].fillna(b)
        n = categories.length_factor(a_over_b.max(), 1, length_m)
    elif np.isnan(n) and name in CORRELATED:
        n = categories.ASSUMED_N.get(name, max(categories.ASSUMED_N.values()))
    return categories.OMEGA.get(name, np.nan) if np.isnan(omega) else omega, n
