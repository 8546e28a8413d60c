"""The safety factor that each mechanism must reach on a regional dike."""

from typing import NamedTuple

import pandas as pd

from assessment.regional import factors

PIPING_FACTOR = 1.2  # what annex 6 asks against uplift
_SLIDING = ("STBI", "STBU")


class Required(NamedTuple):
    """Per case. A factor passes from `cautious` up, and fails below `mild`."""

    mild: pd.Series
    cautious: pd.Series


def required_factors(cases: pd.DataFrame, known: pd.DataFrame, model_factor: pd.Series) -> Required:
    """The section's own `required_factor`, or else that of the mechanism.

    A slide needs damage × model × schematisation factor (equation 4.1 of annex 1). The annexes do
    not say whether piping takes a schematisation factor, so only the cautious bound has it. For
    the other mechanisms they give no factor: NaN.
    """
    # Annex 2 prescribes the default, so that is no guess and holds for both bounds.
    schematisation = known["schematisation_factor"].fillna(factors.DEFAULT_SCHEMATISATION).clip(1)
    damage = cases["ipo_class"].map(factors.DAMAGE_FACTORS).astype(float)
    slides, is_piping = cases["mechanism"].isin(_SLIDING), cases["mechanism"] == "STPH"
    stated = known["required_factor"]

    def bound(model_if_unknown: float, piping: pd.Series | float) -> pd.Series:
        sliding = damage * model_factor.fillna(model_if_unknown) * schematisation
        return stated.fillna(sliding.where(slides).mask(is_piping, piping)).round(6)

    mild = bound(factors.DRAINED_MODEL_FACTOR, PIPING_FACTOR)
    cautious = bound(max(factors.UNDRAINED_MODEL_FACTORS.values()), PIPING_FACTOR * schematisation)
    # One table may serve all mechanisms. A factor too low for piping is then that of a slide.
    of_a_slide = is_piping & (stated < PIPING_FACTOR)
    return Required(mild, cautious.mask(of_a_slide, (PIPING_FACTOR * schematisation).round(6)))
