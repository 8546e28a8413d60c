"""Calculating roughly where that decides, and exactly where it does not."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from assessment.effects import SITUATIONS, Calculator


def exact_where_it_matters(
    cases: pd.DataFrame,
    neighbours: pd.DataFrame,
    calculate: Calculator,
    verdicts: Callable[[pd.DataFrame], pd.Series],
) -> pd.DataFrame:
    """The effects of the cases. `verdicts` says what a table of effects would decide."""
    rough = calculate(cases, neighbours)
    rounded = rough[rough.filter(like="slack").gt(0).any(axis=1)]
    if rounded.empty:
        return rough
    could_change = verdicts(rounded) != verdicts(_narrowed(rounded))
    parts = [rough.drop(rounded.index)]
    if could_change.any():
        parts.append(calculate(cases.loc[rounded.index[could_change]], neighbours, exact=True))
    if not could_change.all():
        # Their margins have shown that the verdict is safe. Left in, they would make a clear
        # failure look worse than a graver one that happened to be searched exactly.
        parts.append(calculate(cases.loc[rounded.index[~could_change]], neighbours, margins=False))
    return pd.concat(parts).loc[rough.index]


def _narrowed(effects: pd.DataFrame) -> pd.DataFrame:
    """Each bound as far inward as an exact calculation could bring it."""
    narrowed = effects.copy()
    for quantity, best in (("shift", 0.0), ("factor", effects["factor_without"])):
        for situation in SITUATIONS:
            slack = effects[f"{quantity}_slack_{situation}"].fillna(0)
            of_mild = effects[f"{quantity}_slack_{situation}_mild"].fillna(slack)
            mild, cautious = f"{quantity}_{situation}_mild", f"{quantity}_{situation}_cautious"
            narrowed[mild] = np.fmax(effects[mild] - of_mild, effects[cautious])
            narrowed[cautious] = np.minimum(effects[cautious] + slack, np.fmin(effects[mild], best))
    return narrowed
