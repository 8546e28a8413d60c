"""What acting on objects gains, one after another, for their section and their traject."""

import numpy as np
import pandas as pd

from assessment.advice.measures import Measures
from assessment.assembly.combine import at_least_once
from assessment.assembly.traject import CORRELATED
from assessment.categories import category


def rank_measures(measures: Measures, sections: pd.DataFrame, bounds: np.ndarray) -> pd.DataFrame:
    """The listed objects in order, with what each step gains.

    `sections` has traject, mechanism, p_ref, n_section and p_section_with. The rows gain `step`,
    `steps`, `r_after`, `category_after`, `gain` and `rank`.
    """
    steps = _in_steps(measures.listed)
    r_before, r_after = _governing_r(
        steps, measures.staying.groupby("section")["r"].max().clip(lower=1)
    )
    section = sections.join(_rest_of_traject(sections)).reindex(steps["section"])
    section = section.set_axis(steps.index)
    p_before = np.minimum(r_before * section["p_ref"], 1)
    p_after = np.minimum(r_after * section["p_ref"], 1)
    steps = steps.assign(
        r_after=r_after.where(steps["r"].notna() | section["p_ref"].notna()),
        category_after=category(p_after, bounds[steps["section"]]),
        gain=_gain(section, p_before, p_after),
    )
    gain_per_object = steps.groupby("section")["gain"].transform("sum") / steps["steps"]
    order = np.lexsort((steps["step"], steps["section"], steps["steps"], -gain_per_object))
    return steps.iloc[order].assign(rank=np.arange(1, len(steps) + 1))


def _in_steps(listed: pd.DataFrame) -> pd.DataFrame:
    """Highest r first; an unknown one may be that. A protected object stays, so it comes last."""
    steps = listed.sort_values(
        ["section", "protected", "r", "object_id"],
        ascending=[True, True, False, True],
        na_position="first",
    )
    by_section = steps.groupby("section")
    return steps.assign(step=by_section.cumcount() + 1, steps=by_section["r"].transform("size"))


def _governing_r(steps: pd.DataFrame, staying_r: pd.Series) -> tuple[pd.Series, pd.Series]:
    """The section's r before each step and after it: the highest of the objects still there."""
    of_staying = steps["section"].map(staying_r).fillna(1.0)
    before = steps["r"].fillna(1)[::-1].groupby(steps["section"]).cummax()[::-1]
    after = before.groupby(steps["section"]).shift(-1).fillna(of_staying)
    return np.maximum(before, of_staying), np.maximum(after, of_staying)


def _gain(section: pd.DataFrame, p_before: pd.Series, p_after: pd.Series) -> np.ndarray:
    """The fall in the traject's probability [1/year], from that of one cross-section."""
    before = at_least_once(p_before, section["n_section"].fillna(1))
    after = at_least_once(p_after, section["n_section"].fillna(1))
    weakest_other = section["highest_other"]
    return np.where(
        section["mechanism"].isin(CORRELATED),
        np.maximum(before, weakest_other) - np.maximum(after, weakest_other),
        (before - after) * section["others_hold"],
    )


def _rest_of_traject(sections: pd.DataFrame) -> pd.DataFrame:
    """Of the other sections of its traject and mechanism: the highest P, and that all hold."""
    p = sections["p_section_with"].fillna(0).clip(upper=1 - 1e-12)
    group = sections.groupby(["traject", "mechanism"], dropna=False).ngroup()
    is_highest = p.groupby(group).rank(method="first", ascending=False) == 1
    highest = p.groupby(group).transform("max")
    second = p.mask(is_highest, 0).groupby(group).transform("max")
    log_holds = np.log1p(-p)
    return pd.DataFrame(
        {
            "highest_other": highest.mask(is_highest, second),
            "others_hold": np.exp(log_holds.groupby(group).transform("sum") - log_holds),
        }
    )
