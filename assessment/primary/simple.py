"""The simple assessment: from an event tree to r, a risk class and a verdict.

Section 2.1 of "Beoordelen van niet-waterkerende objecten met behulp van invloedsfactor"
(Iv-Infra, 2022).
"""

from collections.abc import Collection

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from assessment.catalogue import Catalogue
from assessment.categories import ROUNDING
from assessment.columns import picked, positions
from assessment.primary.situations import of_entries
from assessment.sentences import Text
from assessment.sentences import primary as say
from assessment.terms import CATEGORIES, NO_CATEGORY, RISK_CLASSES

# Table 2-3: the highest r of classes I to III, and the lowest of class V.
_CLASS_LIMITS, _CLASS_V = np.array([1.1, 1.5, 3]), 15
# Table 2-4: per risk class, how many categories from Iv onward are sufficient.
_PASSING_CATEGORIES = np.array([6, 4, 3, 1, 0])


def _class_index(r: ArrayLike) -> np.ndarray:
    """0 for risk class I; -1 for NaN."""
    r = np.asarray(r, dtype=float)
    index = (_CLASS_LIMITS * (1 + ROUNDING)).searchsorted(r)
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
    row = positions(risk_classes, RISK_CLASSES)
    column = positions(categories, CATEGORIES)
    verdict = np.full(len(row), "assess_further", dtype=object)
    verdict[(row >= 0) & (column < _PASSING_CATEGORIES[row])] = "sufficient"
    verdict[(row >= 0) & (column < 0)] = "no_reference"
    return verdict


def assess_simple(cases: pd.DataFrame, catalogue: Catalogue) -> pd.DataFrame:
    """Add the columns of the stage `simple` to cases."""
    reached = cases["in_reach"].to_numpy(dtype=bool)
    entry = np.where(reached, catalogue.match(cases), -1)
    # Few cases differ in all that their verdict and its reason depend on. Each kind is done once.
    category = positions(cases["category_ref"], CATEGORIES)
    kind, _ = pd.factorize((2 * entry + reached) * (len(CATEGORIES) + 1) + category)
    _, first = np.unique(kind, return_index=True)
    categories = np.array([*CATEGORIES, NO_CATEGORY], dtype=object)[category[first]]
    r, texts = _of_kinds(catalogue, entry[first], reached[first], categories)
    found = {name: picked(values, kind) for name, values in texts.items()}
    return cases.assign(entry=entry, r_simple=r[kind], **found, verdict=found["verdict_simple"])


def _of_kinds(
    catalogue: Catalogue, entry: np.ndarray, reached: np.ndarray, categories: np.ndarray
) -> tuple[np.ndarray, dict[str, Collection[str | None]]]:
    """r, and the columns of text."""
    # A case of unknown zone has no entry and no r, and may well matter.
    r = np.where(reached, of_entries(catalogue, "r", entry, np.nan), 1.0)
    applicable = reached & of_entries(catalogue, "applicable", entry, True)
    classes = risk_class(r)
    verdict = np.where(applicable, simple_verdict(classes, categories), "not_applicable")
    entries = [catalogue.entries[number] if number >= 0 else None for number in entry]
    kinds = zip(entry, reached, classes, categories, verdict, strict=True)
    return r, {
        "event_tree": [each.id if each else None for each in entries],
        "basis": [each.basis if each else None for each in entries],
        "risk_class": classes,
        "verdict_simple": verdict,
        "reason": [_reason(catalogue, *kind) for kind in kinds],
    }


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
