"""The distribution of the factor behind each r. A section's `r_upper` needs those."""

from functools import lru_cache

import numpy as np
import pandas as pd

from assessment.catalogue import Catalogue
from assessment.catalogue.entries import MATCHED_BY
from assessment.columns import arrays, distinct_rows
from assessment.primary.situations import SITUATIONS, chances

_LADDER = 1.03  # calculated factors are rounded up by such steps, to keep them few


def outcomes(
    cases: pd.DataFrame, judged: pd.DataFrame, catalogue: Catalogue
) -> tuple[pd.Series, pd.DataFrame]:
    """The `outcome` of each case, and the rows of `chance` and `factor` that each outcome has.

    The first outcomes are the catalogue's entries. The others are those of the `judged` cases.
    """
    factors = judged[SITUATIONS].dropna()
    row, factors = cases.index.get_indexer(factors.index), factors.to_numpy(float)
    own = arrays(cases, (*MATCHED_BY, "detailed_method"), row)
    rounded = _LADDER ** np.ceil(np.log(factors) / np.log(_LADDER))
    factors = np.where(own["detailed_method"][:, None] == "supplied", factors, rounded)
    chance = chances(own, catalogue).T

    first, kind = distinct_rows(np.c_[factors, chance])
    detailed = {
        "outcome": len(catalogue.entries) + np.arange(len(first)).repeat(len(SITUATIONS)),
        "chance": chance[first].ravel(),
        "factor": factors[first].ravel(),
    }
    outcome = cases["entry"].to_numpy(int, copy=True)
    outcome[row] = len(catalogue.entries) + kind
    both = [_of_entries(catalogue), pd.DataFrame(detailed)]
    return pd.Series(outcome, cases.index), pd.concat(both, ignore_index=True)


@lru_cache(maxsize=4)
def _of_entries(catalogue: Catalogue) -> pd.DataFrame:
    return pd.DataFrame(
        [(number, *path) for number, entry in enumerate(catalogue.entries) for path in entry.paths],
        columns=["outcome", "chance", "factor"],
    )
