"""Calculating roughly where that decides, and exactly where it does not."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from assessment.effects import SITUATIONS, Calculator
from assessment.stability.requests import BRIEFLY

Verdicts = Callable[[pd.DataFrame], pd.Series]


def exact_where_it_matters(
    cases: pd.DataFrame,
    neighbours: pd.DataFrame,
    calculate: Calculator,
    verdicts: Verdicts,
) -> pd.DataFrame:
    """The effects of the cases. `verdicts` says what a table of effects would decide."""
    rough = calculate(cases, neighbours)
    rounded = rough[rough.filter(like="slack").gt(0).any(axis=1)]
    if rounded.empty:
        return rough
    could_change = verdicts(rounded) != verdicts(_narrowed(rounded))
    parts = [rough.drop(rounded.index)]
    if could_change.any():
        parts += _exactly(cases, neighbours, rounded[could_change], calculate, verdicts)
    if not could_change.all():
        # Their margins have shown that the verdict is safe. Left in, they would make a clear
        # failure look worse than a graver one that happened to be searched exactly.
        parts.append(calculate(cases.loc[rounded.index[~could_change]], neighbours, margins=False))
    return pd.concat(parts).loc[rough.index]


def _exactly(
    cases: pd.DataFrame,
    neighbours: pd.DataFrame,
    rounded: pd.DataFrame,
    calculate: Calculator,
    verdicts: Verdicts,
) -> list[pd.DataFrame]:
    """A brief search will do if the most harm that the margins allow has the same verdict.

    So it can leave a case open or fail it, but only a full search can pass one.
    """
    brief = calculate(cases.loc[rounded.index], neighbours, exact=BRIEFLY).loc[rounded.index]
    is_settled = verdicts(brief) == verdicts(_narrowed(rounded, cautious_too=False))
    if is_settled.all():
        return [brief]
    full = calculate(cases.loc[rounded.index[~is_settled]], neighbours, exact=True)
    return [brief[is_settled], full]


def _narrowed(effects: pd.DataFrame, cautious_too: bool = True) -> pd.DataFrame:
    """The bounds as far inward as an exact calculation could bring them."""
    narrowed = effects.copy()
    for quantity, best in (("shift", 0.0), ("factor", effects["factor_without"])):
        for situation in SITUATIONS:
            slack = effects[f"{quantity}_slack_{situation}"].fillna(0)
            of_mild = effects[f"{quantity}_slack_{situation}_mild"].fillna(slack)
            mild, cautious = f"{quantity}_{situation}_mild", f"{quantity}_{situation}_cautious"
            narrowed[mild] = np.fmax(effects[mild] - of_mild, effects[cautious])
            if cautious_too:
                least = np.fmin(effects[mild], best)
                narrowed[cautious] = np.minimum(effects[cautious] + slack, least)
    return narrowed
