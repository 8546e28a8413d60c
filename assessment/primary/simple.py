"""The simple assessment: from an event tree to r, a risk class and a verdict.

Section 2.1 of "Beoordelen van niet-waterkerende objecten met behulp van invloedsfactor"
(Iv-Infra, 2022).
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pandas.api.extensions import ExtensionArray

from assessment.catalogue import Catalogue
from assessment.categories import ROUNDING
from assessment.sentences import Text
from assessment.sentences import primary as say
from assessment.terms import CATEGORIES, RISK_CLASSES

# Table 2-3: the highest r of classes I to III, and the lowest of class V.
_CLASS_LIMITS, _CLASS_V = np.array([1.1, 1.5, 3]), 15
# Table 2-4: per risk class, how many categories from Iv onward are sufficient.
_PASSING_CATEGORIES = np.array([6, 4, 3, 1, 0])


def _class_index(r: ArrayLike) -> np.ndarray:
    """0 for risk class I; -1 for NaN."""
    r = np.asarray(r, dtype=float)
    index = (r[..., None] > _CLASS_LIMITS * (1 + ROUNDING)).sum(axis=-1)
    index = index + (r >= _CLASS_V * (1 - ROUNDING))
    return np.where(np.isnan(r), -1, index)


def risk_class(r: ArrayLike) -> np.ndarray:
    """Table 2-3: I up to and including 1.1, II to 1.5, III to 3, IV below 15, V; None for NaN."""
    return np.array([*RISK_CLASSES, None])[_class_index(r)]


def table_2_4_passes(r: ArrayLike, category: np.ndarray) -> np.ndarray:
    """In a `category` that counts from 0 for Iv. NaN passes nowhere, like class V."""
    return category < _PASSING_CATEGORIES[_class_index(r)]


def simple_verdict(risk_classes: ArrayLike, categories: ArrayLike) -> np.ndarray:
    """Table 2-4. Without a risk class: `assess_further`; else without a category: no reference."""
    row = pd.Index(RISK_CLASSES).get_indexer(risk_classes)
    column = pd.Index(CATEGORIES).get_indexer(categories)
    verdict = np.full(len(row), "assess_further", dtype=object)
    verdict[(row >= 0) & (column < _PASSING_CATEGORIES[row])] = "sufficient"
    verdict[(row >= 0) & (column < 0)] = "no_reference"
    return verdict


def assess_simple(cases: pd.DataFrame, catalogue: Catalogue) -> pd.DataFrame:
    """Add the columns of the stage `simple` to cases."""
    reached = cases["in_reach"].to_numpy(dtype=bool)
    entry = np.where(reached, catalogue.match(cases), -1)
    entries = catalogue.entries
    # The last value is for entry -1: a case of unknown zone has no r, and may well matter.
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
    return cases.assign(verdict=cases["verdict_simple"], reason=_reasons(cases, catalogue))


def _texts(texts: list[str], index: np.ndarray) -> ExtensionArray:
    return pd.Series(texts, dtype="str").array.take(index, allow_fill=True)


def _reasons(cases: pd.DataFrame, catalogue: Catalogue) -> ExtensionArray:
    """Few cases differ in what their reason depends on, so each sentence is made once."""
    keys = ["entry", "in_reach", "risk_class", "category_ref", "verdict_simple"]
    kind = cases.groupby(keys, dropna=False, sort=False).ngroup().to_numpy()
    _, first_of_kind = np.unique(kind, return_index=True)
    examples = cases[keys].iloc[first_of_kind].itertuples(index=False)
    return _texts([_reason(catalogue, *example) for example in examples], kind)


def _reason(
    catalogue: Catalogue, entry: int, in_reach: bool, risk: str, category: str, verdict: str
) -> Text | str:
    """Ours, or the reason of an entry, which a user may have written."""
    if not in_reach:
        return say.BEYOND_REACH()
    if entry < 0:
        return say.NO_EVENT_TREE()
    if verdict == "not_applicable":
        return catalogue.entries[entry].reason
    if verdict == "no_reference":
        return say.NO_SECTION(risk=risk)
    sentence = say.TABLE_PASSES if verdict == "sufficient" else say.TABLE_LEAVES_OPEN
    return sentence(risk=risk, category=category)
