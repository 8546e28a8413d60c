"""The detailed step of annex 6, between two bounds: the safety factor with the object.

A case is sufficient if its cautious factor meets what is required, insufficient if its mild one
does not, and otherwise open. docs/regional.md says which of these rules are ours.
"""

import numpy as np
import pandas as pd

from assessment.effects import Gap
from assessment.regional.conditions import as_roles, describe, merged
from assessment.regional.requirement import required_factors
from assessment.regional.scope import may_be_spared, roots_may_reach_sand
from assessment.terms import PASSED

_NO_CHANGE = 1e-4  # in the factor of a slide
_WIDEST_GAP = 0.16  # between a stated factor and ours: one unit of β, by the line of annex 2


def judge(cases: pd.DataFrame, known: pd.DataFrame, effects: pd.DataFrame) -> pd.DataFrame:
    """Per row of `effects` its `verdict`, and the factors behind that.

    A pass by rule needs no verdict of ours unless the object is `harmful`. `meets` and `drops` say
    what the two bounds alone would decide, and `lacks` has the roles that keep them from doing so.
    """
    cases, known = cases.loc[effects.index], known.loc[effects.index]
    is_piping = cases["mechanism"] == "STPH"
    # To bear out a rule on piping, the annex's own figure is enough, wherever the object does harm.
    checks_rule = is_piping & cases["verdict_simple"].isin(PASSED)
    known = known.assign(schematisation_factor=known["schematisation_factor"].mask(checks_rule, 1))
    model_factor = known["model_factor"].fillna(effects["model_factor"])
    least, required = required_factors(cases, known, model_factor)

    # The section's own factor of a slide stands, so that our model's bias cancels.
    bias = (known["safety_factor"].mask(is_piping) - effects["factor_without"]).fillna(0).round(6)
    without = (effects["factor_without_highest"].fillna(effects["factor_without"]) + bias).round(6)
    mild, cautious, plane = (
        (_lowest(effects, bound) + bias).round(6) for bound in ("mild", "cautious", "plane")
    )
    lowers = (without - cautious).round(6) > _NO_CHANGE
    harmful = effects["factor_if_harmed"].notna().where(is_piping, lowers) | cautious.isna()
    cautious = cautious.mask(checks_rule & cautious.notna(), effects["factor_if_harmed"].round(6))

    # A model that is far weaker than the stated factor says little about a change in it.
    unfit = harmful & (bias > _WIDEST_GAP) & ~(cautious - bias >= required)
    contradicted = (without < least) | unfit
    meets, drops = (cautious >= required) & ~contradicted, (mild < least) & ~contradicted
    roots, spared = roots_may_reach_sand(cases, known), may_be_spared(cases, known)
    verdict = np.select(
        [meets & ~roots.where, drops & ~spared.where],
        ["sufficient", "insufficient"],
        "assess_further",
    )

    lacks = [roots.lacks, {name: mask & drops.to_numpy() for name, mask in spared.lacks.items()}]
    gaps = effects["gaps"] | Gap.PIPING_FACTOR.value * (is_piping & (required > least))
    judged = {
        "verdict": verdict.astype(object),
        "harmful": harmful,
        "factor_reference": without,
        "factor_with_mild": mild,
        "factor_with_cautious": cautious,
        "required_mild": least,
        "required_factor": required,
        "contradicted": contradicted,
        "meets": meets,
        "drops": drops,
        "plane_passes": is_piping | (plane >= required),
        "gaps": gaps | Gap.ROOTS.value * roots.where,
        "lacks": describe(merged(lacks), as_roles),
    }
    return pd.DataFrame(judged, effects.index)


def _lowest(effects: pd.DataFrame, bound: str) -> pd.Series:
    """Annex 6 asks no chance that a tree falls, so the worse situation counts in full."""
    return np.minimum(effects[f"factor_standing_{bound}"], effects[f"factor_failed_{bound}"])
