"""What acting on objects gains, one after another, for their section and their traject."""

import numpy as np
import pandas as pd

from assessment.assembly.combine import at_least_once
from assessment.assembly.traject import CORRELATED
from assessment.categories import category


def rank_measures(
    listed: pd.DataFrame, staying: pd.Series, sections: pd.DataFrame, bounds: np.ndarray
) -> pd.DataFrame:
    """Order the `listed` objects of each section, and add what each step gains.

    `listed` has `section`, `object_id`, `r` and `protected`. `staying` is per section the highest
    r of the objects that are left. `sections` has traject, mechanism, p_ref, n_section and
    p_section_with. The rows gain `step`, `steps`, `r_after`, `category_after`, `gain` and `rank`.
    """
    # An unknown r may be the highest. A protected object stays, so it comes last.
    steps = listed.sort_values(
        ["section", "protected", "r", "object_id"],
        ascending=[True, True, False, True],
        na_position="first",
    )
    by_section = steps.groupby("section")
    steps = steps.assign(step=by_section.cumcount() + 1, steps=by_section["r"].transform("size"))
    left = steps["section"].map(staying).fillna(1.0)
    # Until its step, each object governs those after it.
    before = steps["r"].fillna(1)[::-1].groupby(steps["section"]).cummax()[::-1]
    after = before.groupby(steps["section"]).shift(-1).fillna(left)
    before, after = np.maximum(before, left), np.maximum(after, left)

    own = sections.reindex(steps["section"]).set_axis(steps.index)
    p = [np.minimum(r * own["p_ref"], 1) for r in (before, after)]
    with_, without = (at_least_once(each, own["n_section"].fillna(1)) for each in p)
    highest, surviving = (each.reindex(steps["section"]).to_numpy() for each in _others(sections))
    gain = np.where(
        own["mechanism"].isin(CORRELATED),
        np.maximum(with_, highest) - np.maximum(without, highest),
        (with_ - without) * surviving,
    )
    steps = steps.assign(
        r_after=after.where(steps["r"].notna() | own["p_ref"].notna()),
        category_after=category(p[1], bounds[steps["section"]]),
        gain=gain,
    )
    worth = steps.groupby("section")["gain"].transform("sum") / steps["steps"]
    order = np.lexsort((steps["step"], steps["section"], steps["steps"], -worth))
    return steps.iloc[order].assign(rank=np.arange(1, len(steps) + 1))


def _others(sections: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """Of the other sections of its traject and mechanism: the highest P, and that all hold."""
    p = sections["p_section_with"].fillna(0).clip(upper=1 - 1e-12)
    group = sections.groupby(["traject", "mechanism"], dropna=False).ngroup()
    is_first = p.groupby(group).rank(method="first", ascending=False) == 1
    first, second = (each.groupby(group).transform("max") for each in (p, p.mask(is_first, 0)))
    holding = np.log1p(-p)
    return first.mask(is_first, second), np.exp(holding.groupby(group).transform("sum") - holding)
