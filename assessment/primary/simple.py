"""The simple assessment: from an event tree to r, a risk class and a verdict.

Section 2.1 of "Beoordelen van niet-waterkerende objecten met behulp van invloedsfactor"
(Iv-Infra, 2022).
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from assessment.catalogue import Catalogue
from assessment.categories import ROUNDING
from assessment.terms import CATEGORIES, RISK_CLASSES

# Table 2-4: per risk class, how many categories from Iv onward are sufficient.
_PASSING_CATEGORIES = np.array([6, 4, 3, 1, 0])


def risk_class(r: ArrayLike) -> np.ndarray:
    """Table 2-3: I up to and including 1.1, II to 1.5, III to 3, IV below 15, V; None for NaN."""
    r = np.asarray(r, dtype=float)
    index = (r[..., None] > np.array([1.1, 1.5, 3]) * (1 + ROUNDING)).sum(axis=-1)
    index = index + (r >= 15 * (1 - ROUNDING))
    return np.array([*RISK_CLASSES, None])[np.where(np.isnan(r), -1, index)]


def simple_verdict(risk_classes: ArrayLike, categories: ArrayLike) -> np.ndarray:
    """Table 2-4. Without a risk class: `assess_further`; else without a category: no reference."""
    row = pd.Index(RISK_CLASSES).get_indexer(risk_classes)
    column = pd.Index(CATEGORIES).get_indexer(categories)
    outcome = np.select([row < 0, column < 0, column < _PASSING_CATEGORIES[row]], [0, 1, 2], 0)
    return np.array(["assess_further", "no_reference", "sufficient"], dtype=object)[outcome]


def assess_simple(cases: pd.DataFrame, catalogue: Catalogue) -> pd.DataFrame:
    """Add the simple assessment to cases: each one object in one zone of one section.

    It takes the columns that the catalogue matches on, `category_ref` and `in_reach`. It adds
    `entry` (-1 for none), `event_tree`, `r_simple`, `basis`, `risk_class`, `verdict_simple`,
    `verdict` and `reason`.
    """
    reached = cases["in_reach"].to_numpy(dtype=bool)
    entry = np.where(reached, catalogue.match(cases), -1)
    entries = catalogue.entries
    r = np.where(reached, np.array([*(e.r for e in entries), np.nan])[entry], 1.0)
    applicable = reached & np.array([*(e.applicable for e in entries), True])[entry]
    classes = risk_class(r)
    verdict = np.where(applicable, simple_verdict(classes, cases["category_ref"]), "not_applicable")
    cases = cases.assign(
        entry=entry,
        event_tree=_texts([e.id for e in entries], entry),
        r_simple=r,
        basis=_texts([e.basis for e in entries], entry),
        risk_class=classes,
        verdict_simple=verdict,
    )
    # Few cases differ in what their reason depends on, so each sentence is made once.
    keys = ["entry", "in_reach", "risk_class", "category_ref", "verdict_simple"]
    kind = cases.groupby(keys, dropna=False, sort=False).ngroup().to_numpy()
    firsts = cases[keys].iloc[np.unique(kind, return_index=True)[1]]
    reasons = [_reason(catalogue, *row) for row in firsts.itertuples(index=False)]
    return cases.assign(verdict=cases["verdict_simple"], reason=_texts(reasons, kind))


def _texts(texts: list[str], index: np.ndarray) -> pd.api.extensions.ExtensionArray:
    return pd.Series(texts, dtype="str").array.take(index, allow_fill=True)


def _reason(
    catalogue: Catalogue, entry: int, in_reach: bool, risk: str, category: str, verdict: str
) -> str:
    if not in_reach:
        return "Beyond the reach of this mechanism."
    if entry < 0:
        return "The zone is unknown, so no event tree applies."
    if verdict == "not_applicable":
        return catalogue.entries[entry].reason
    if verdict == "no_reference":
        return f"Risk class {risk}, but no section with a result lies here."
    outcome = "is sufficient" if verdict == "sufficient" else "needs the detailed assessment"
    return f"Risk class {risk} in a section of category {category} {outcome} (table 2-4)."
