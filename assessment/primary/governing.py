"""From cases to the results per object, and to the influence of all objects on a section."""

import numpy as np
import pandas as pd
from scipy.sparse import coo_array

from assessment.primary.simple import risk_class
from assessment.terms import VERDICTS


def worst_cases(cases: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Per group the case with the worst verdict; among equals, the highest r and probability."""
    group = cases.groupby(by, sort=False).ngroup().to_numpy()
    order = np.lexsort(
        (
            -cases["p_ref"].fillna(0).to_numpy(),
            -cases["r"].fillna(np.inf).to_numpy(),
            pd.Index(VERDICTS).get_indexer(cases["verdict"]),
            group,
        )
    )
    return cases.iloc[order[np.diff(group[order], prepend=-1) > 0]]


def object_verdicts(cases: pd.DataFrame) -> pd.DataFrame:
    """Per object: the worst `verdict`, its `governing_mechanism` and the highest `risk_class`."""
    cases = cases[["object", "mechanism", "p_ref", "r", "r_simple", "verdict"]]
    worst = worst_cases(cases, ["object"]).set_index("object")
    highest = cases.groupby("object")["r_simple"].max()
    # An unknown part might be of any class.
    known = ~worst.index.isin(cases.loc[cases["r_simple"].isna(), "object"])
    return pd.DataFrame(
        {
            "risk_class": risk_class(highest[worst.index].where(known)),
            "verdict": worst["verdict"],
            "governing_mechanism": worst["mechanism"].mask(worst["verdict"] == "not_applicable"),
        }
    )


def section_influence(cases: pd.DataFrame, outcomes: pd.DataFrame, count: int) -> pd.DataFrame:
    """Per section: `objects`, `objects_unknown`, `r` and `r_upper`.

    r is the highest of the objects' r. r_upper = E[max of their factors] if they fail
    independently, from P(max ≤ x) = Π P(factor ≤ x). An object of unknown zone leaves r_upper
    unknown, and r too if there is no other.
    """
    counted = (cases["section"] >= 0) & (cases["verdict"] != "not_applicable")
    cases = cases.loc[counted, ["section", "object", "zone", "r", "outcome"]]
    cases = cases.sort_values("r", ascending=False)
    unknown = cases[cases["zone"] == "unknown"].drop_duplicates(["section", "object"])
    cases = cases.drop_duplicates(["section", "object"])
    known = cases[cases["r"].notna()]

    used, outcome = np.unique(known["outcome"], return_inverse=True)
    outcomes = outcomes[outcomes["outcome"].isin(used)]
    levels, level = np.unique(np.r_[1.0, outcomes["factor"].clip(lower=1)], return_inverse=True)
    chances = np.zeros((len(used), len(levels)))
    np.add.at(chances, (used.searchsorted(outcomes["outcome"]), level[1:]), outcomes["chance"])
    log_below = np.log(chances.cumsum(axis=1).clip(1e-300, 1))
    numbers = coo_array((np.ones(len(known)), (known["section"], outcome)), (count, len(used)))
    above = -np.expm1(numbers.tocsr() @ log_below)
    upper = 1 + above[:, :-1] @ np.diff(levels)

    r = cases.groupby("section")["r"].max().clip(lower=1).reindex(range(count), fill_value=1.0)
    unknowns = np.bincount(unknown["section"], minlength=count)
    return pd.DataFrame(
        {
            "objects": np.bincount(cases["section"], minlength=count),
            "objects_unknown": unknowns,
            "r": r,
            "r_upper": np.where(unknowns > 0, np.nan, np.maximum(upper, r)),
        }
    )
