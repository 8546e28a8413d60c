"""The sentence that says why a case has the verdict of its detailed assessment."""

import math
from collections import namedtuple
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from assessment.columns import Columns, arrays
from assessment.effects.gaps import not_known, unsettled
from assessment.primary.simple import risk_class
from assessment.sentences import Text, bounds, join, primary
from assessment.terms import CATEGORIES

_OF_CASE = ["category_ref", "p_ref", "verdict", "passes_by"]
_OF_BOUNDS = [
    *("r_low", "r_high", "contradicted", "beta_without", "beta_ref", "class_ref"),
    *("category_best", "category_low", "category_high"),
]


def with_reasons(cases: pd.DataFrame, judged: pd.DataFrame) -> pd.DataFrame:
    """`judged` has the cases with bounds, with the `beta_without` and `doubt` of their effects."""
    is_qualitative = cases["detailed_method"].to_numpy() == "qualitative"
    keeps_reason = is_qualitative | (cases["verdict"].to_numpy() == "not_applicable")
    judged = judged[~keeps_reason[cases.index.get_indexer(judged.index)]]
    row = cases.index.get_indexer(judged.index)
    bounded = arrays(judged, _OF_BOUNDS) | arrays(cases, _OF_CASE, row)
    bounded |= {
        "risk": risk_class(judged["r_high"]),
        "not_known": not_known(judged["gaps"]).to_numpy(),
        "unsettled": unsettled(judged["gaps"]).to_numpy(),
        "doubt": judged["doubt"].fillna("").to_numpy(),
    }
    waiting = cases["cluster_id"].notna().to_numpy() & ~is_qualitative
    waiting[row] = False

    reasons = cases["reason"].to_numpy(object, copy=True)
    reasons[row] = _each(bounded, _by_bounds)
    reasons[is_qualitative] = _each(arrays(cases, _OF_CASE, is_qualitative), _by_judgement)
    reasons[waiting] = _each(arrays(cases, ["category_ref", "cluster_id"], waiting), _awaiting)
    return cases.assign(reason=pd.array(reasons, dtype="str"))


def _each(cases: Columns, reason: Callable[[Any], Text]) -> np.ndarray:
    case = namedtuple("case", list(cases))  # type: ignore[misc]
    rows = zip(*(values.tolist() for values in cases.values()), strict=True)
    return np.array([reason(case(*row)) for row in rows], dtype=object)


def _by_bounds(case: Any) -> Text:
    if case.verdict == "sufficient":
        return _passing(case)
    if case.verdict == "insufficient":
        sentence = primary.DROPS if case.r_low == case.r_high else bounds.MILD_BOUND_DROPS
        return sentence(r=case.r_low, before=case.category_best, after=case.category_low)
    if case.contradicted:
        return bounds.REFERENCE_CONTRADICTED(own=case.beta_without, stated=case.beta_ref)
    if math.isnan(case.r_high):
        return join(bounds.NO_CAUTIOUS_BOUND(), case.doubt, case.not_known)
    between = bounds.BETWEEN(low=case.r_low, high=case.r_high)
    return join(between, case.doubt, case.not_known, case.unsettled)


def _passing(case: Any) -> Text:
    if math.isnan(case.p_ref):
        return bounds.WHOLE_CLASS_PASSES(category=case.class_ref, r=case.r_high)
    if case.passes_by == "requirement":
        return primary.MEETS(r=case.r_high, after=case.category_high)
    if case.passes_by == "risk_class":
        return bounds.BY_RISK_CLASS(r=case.r_high, risk=case.risk, category=case.category_ref)
    return primary.STAYS(r=case.r_high, before=case.category_ref)


def _by_judgement(case: Any) -> Text:
    if case.verdict == "insufficient":
        return primary.JUDGED_WORSE()
    fails_anyway = CATEGORIES.index(case.category_ref) >= CATEGORIES.index("Vv")
    return primary.JUDGED_THE_SAME() if fails_anyway else primary.JUDGED_WELL()


def _awaiting(case: Any) -> Text:
    return primary.AWAITS_WORKLIST(before=case.category_ref, cluster=case.cluster_id)
