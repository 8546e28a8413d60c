"""The distribution of the factor behind each r. A section's `r_upper` needs those."""

import numpy as np
import pandas as pd

from assessment.catalogue import Catalogue
from assessment.primary.situations import SITUATIONS, chances

_LADDER = 1.03  # calculated factors are rounded up by such steps, to keep them few


def outcomes(
    cases: pd.DataFrame, judged: pd.DataFrame, catalogue: Catalogue
) -> tuple[pd.Series, pd.DataFrame]:
    """The `outcome` of each case, and the rows of `chance` and `factor` that each outcome has.

    The first outcomes are the catalogue's entries. The others are those of the `judged` cases.
    """
    estimated = pd.DataFrame(
        [(number, *path) for number, entry in enumerate(catalogue.entries) for path in entry.paths],
        columns=["outcome", "chance", "factor"],
    )
    factors = judged[SITUATIONS].dropna()
    rounded = _LADDER ** np.ceil(np.log(factors) / np.log(_LADDER))
    is_supplied = cases.loc[factors.index, "detailed_method"] == "supplied"
    factors = factors.where(is_supplied, rounded, axis=0)
    chance = chances(cases.loc[factors.index], catalogue)

    both = factors.join(chance.add_suffix("_chance"))
    kind = both.groupby(list(both.columns)).ngroup()
    kinds, first = np.unique(kind, return_index=True)
    detailed = {
        "outcome": len(catalogue.entries) + kinds.repeat(len(SITUATIONS)),
        "chance": chance.to_numpy()[first].ravel(),
        "factor": factors.to_numpy()[first].ravel(),
    }
    outcome = (len(catalogue.entries) + kind).reindex(cases.index).fillna(cases["entry"])
    return outcome.astype(int), pd.concat([estimated, pd.DataFrame(detailed)], ignore_index=True)
