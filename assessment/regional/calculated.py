"""The detailed step of annex 6: the safety factor with the tree, and with its pit."""

import numpy as np
import pandas as pd

from assessment.effects import with_caveats
from assessment.regional import factors
from assessment.sentences import regional as say

PIPING_FACTOR = 1.2  # annex 6 asks this against uplift; we ask it of backward erosion too


def required_factor(cases: pd.DataFrame, facts: pd.DataFrame, model_factor: pd.Series) -> pd.Series:
    """Damage × model × schematisation factor (annexes 1 and 2), unless the section states one."""
    given = facts.reindex(columns=["required_factor", "schematisation_factor"]).astype(float)
    given = given.where((given > 0) & (given < 999))
    schematisation = given["schematisation_factor"].fillna(factors.DEFAULT_SCHEMATISATION)
    damage = cases["ipo_class"].map(factors.DAMAGE_FACTORS).astype(float)
    return given["required_factor"].fillna(damage * model_factor * schematisation.clip(1)).round(6)


def judge(cases: pd.DataFrame, facts: pd.DataFrame, effects: pd.DataFrame) -> pd.DataFrame:
    """Per row of `effects` its `verdict`, `reason` and `required_factor`."""
    cases, facts = cases.loc[effects.index], facts.loc[effects.index]
    piping = cases["mechanism"] == "STPH"
    # Without a stated model factor, that of annex 10 for Bishop is the safe one.
    model_factor = cases["model_factor"].fillna(factors.UNDRAINED_MODEL_FACTORS["bishop"])
    damage = cases["ipo_class"].map(factors.DAMAGE_FACTORS).astype(float)
    required = required_factor(cases, facts, model_factor.mask(piping, PIPING_FACTOR / damage))

    # The section's own factor stands, so that our model's bias cancels.
    stated = facts.reindex(columns=["safety_factor"])["safety_factor"].astype(float).mask(piping)
    without = stated.fillna(effects["factor_without"])
    change = np.minimum(effects["factor_standing"], effects["factor_failed"])
    factor = (without + change - effects["factor_without"]).round(6)
    rule = np.select([factor.isna(), without < required, factor >= required], [0, 1, 2], 3)
    verdicts, sentences = (np.array(part, dtype=object)[rule] for part in _RULES)
    reasons = [
        sentence and sentence(without=before, factor=after, required=least)
        for sentence, before, after, least in zip(sentences, without, factor, required, strict=True)
    ]
    verdicts, caveat = with_caveats(verdicts, effects)
    judged = {
        "verdict": verdicts,
        "reason": np.where(pd.isna(caveat), np.array(reasons, object), caveat),
    }
    return pd.DataFrame(judged, effects.index, dtype=object).assign(required_factor=required)


_RULES = (
    ("assess_further", "assess_further", "sufficient", "insufficient"),
    (None, say.FAILS_WITHOUT, say.FACTOR_SUFFICES, say.FACTOR_DROPS),
)
