"""Why a calculated case on a regional dike has its verdict, and what an open one waits for."""

from typing import Any

import numpy as np
import pandas as pd

from assessment.effects.gaps import not_known, roles, unsettled
from assessment.sentences import Text, bounds, join
from assessment.sentences import regional as say


def waits_for(judged: pd.DataFrame) -> pd.Series:
    """Where a bound would decide, only what holds it back; else what sets the two apart too."""
    apart = roles(judged["gaps"]).mask(judged["meets"] | judged["drops"], "")
    listed = [
        ",".join(dict.fromkeys(filter(None, f"{first},{second}".split(",")))) or "review"
        for first, second in zip(apart, judged["lacks"], strict=True)
    ]
    waits = pd.Series(listed, judged.index, dtype="str").mask(judged["contradicted"], "reference")
    return waits.where(judged["verdict"] == "assess_further")


def reasons(judged: pd.DataFrame, by_rule: pd.Series) -> pd.Series:
    """`judged` has its effects too. `by_rule` marks the cases that a simple rule had passed."""
    rows = judged.assign(
        not_known=not_known(judged["gaps"]),
        unsettled=unsettled(judged["gaps"]),
        doubt=judged["doubt"].fillna(""),
        by_rule=by_rule,
    )
    texts = [
        join(say.RULE_NOT_BORNE_OUT() if case.by_rule else None, _reason(case))
        for case in rows.astype(object).itertuples()
    ]
    return pd.Series(texts, judged.index, dtype="str")


def _reason(case: Any) -> Text:
    mild, cautious = case.factor_with_mild, case.factor_with_cautious
    if case.contradicted and case.factor_reference < case.required_mild:
        return say.FAILS_WITHOUT(without=case.factor_reference, required=case.required_mild)
    if case.contradicted:
        return say.MODEL_FAR_WEAKER(own=case.factor_without, stated=case.factor_reference)

    missing = say.MISSING_FACTS(facts=case.lacks.replace(",", ", ")) if case.lacks else None
    is_open = case.verdict == "assess_further"
    if case.meets:
        suffices = say.FACTOR_SUFFICES(factor=cautious, required=case.required_factor)
        return join(suffices, say.ROOTS_MAY_REACH_SAND(), missing) if is_open else suffices
    if case.drops:
        sentence = say.FACTOR_DROPS if mild == cautious else say.MILD_FACTOR_DROPS
        drops = sentence(factor=mild, required=case.required_mild)
        return join(drops, say.MAY_BE_SPARED(), missing) if is_open else drops
    if np.isnan(cautious):
        return join(bounds.NO_CAUTIOUS_BOUND(), case.doubt, case.not_known, missing)
    between = say.BETWEEN_FACTORS(
        mild=mild, least=case.required_mild, cautious=cautious, required=case.required_factor
    )
    return join(between, case.doubt, case.not_known, case.unsettled, missing)
