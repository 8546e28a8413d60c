"""From cases to the verdict per object and mechanism, and per object: the worst one counts."""

import numpy as np
import pandas as pd

from assessment.columns import distinct_rows, positions
from assessment.primary.simple import risk_class
from assessment.terms import VERDICTS


def worst_cases(cases: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Per group the case with the worst verdict; among equals, the highest r and probability."""
    _, group = distinct_rows(np.column_stack([pd.factorize(cases[n].to_numpy())[0] for n in by]))
    severity = positions(cases["verdict"], VERDICTS)
    r = cases["r"].fillna(np.inf).to_numpy()  # an unknown one may be the highest
    probability = cases["p_ref"].fillna(0).to_numpy()
    order = np.lexsort((-probability, -r, severity, group))
    first_of_group = np.diff(group[order], prepend=-1) > 0
    return cases.iloc[order[first_of_group]]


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
