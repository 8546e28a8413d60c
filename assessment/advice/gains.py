"""What acting on objects gains, one after another, for their section and their traject."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from assessment.advice.measures import Measures
from assessment.assembly.combine import CORRELATED, at_least_once
from assessment.assembly.stretches import (
    added_hazard,
    in_stretches,
    stretch_count,
    weights,
    with_hazard,
)
from assessment.categories import category
from assessment.columns import Columns, arrays, rows_of
from assessment.primary.sections import with_factor


def rank_measures(measures: Measures, sections: pd.DataFrame, bounds: np.ndarray) -> pd.DataFrame:
    """The listed objects in order, with what each step gains.

    `sections` is the assembled layer. The rows gain `step`, `steps`, `r_after`, `category_after`,
    `gain` and `rank`. The gain is that of the cautious bound.
    """
    steps = _in_steps(measures.listed)
    r_after = _r_after(steps, measures.staying.groupby("section")["r"].max().clip(lower=1))
    section = sections.join(_rest_of_traject(sections)).reindex(steps["section"])
    section = section.set_axis(steps.index)
    p_after = with_factor(section["p_ref"], r_after)
    steps = steps.assign(
        r_after=r_after.where(steps["r"].notna() | section["p_ref"].notna()),
        category_after=category(p_after, bounds[steps["section"]]),
        gain=_gain(section, *_section_probabilities(steps, measures.staying, sections)),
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


def _r_after(steps: pd.DataFrame, staying_r: pd.Series) -> pd.Series:
    """The section's r after each step: the highest of the objects still there."""
    of_staying = steps["section"].map(staying_r).fillna(1.0)
    before = steps["r"].fillna(1)[::-1].groupby(steps["section"]).cummax()[::-1]
    return np.fmax(before.groupby(steps["section"]).shift(-1), of_staying)


def _section_probabilities(
    steps: pd.DataFrame, staying: pd.DataFrame, sections: pd.DataFrame
) -> tuple[np.ndarray, np.ndarray]:
    """The probability of its section before each step and after it, as the assembly gives it."""
    # What stays goes in a step after the last.
    of_staying = staying["section"].map(steps.groupby("section").size())
    columns = ["section", "from_m", "to_m", "r", "step"]
    objects = pd.concat([steps[columns], staying.assign(step=of_staying + 1)[columns]])
    objects = objects.dropna(subset="step").astype({"section": int, "step": int})
    sections = sections.assign(stretches=stretch_count(sections))

    before, after = np.full((2, len(steps)), np.nan)
    steps_of = steps.groupby("section").indices
    facts = sections[["p_ref", "n_section", "stretches", "p_section_with"]].to_dict("index")
    placed = in_stretches(sections, objects)
    every = arrays(placed, ("stretch", "step", "r"))
    for number, own in placed.groupby("section").indices.items():
        rows, section = steps_of[number], facts[number]
        p = _step_by_step(section, rows_of(every, own), len(rows))
        before[rows], after[rows] = p[:-1], p[1:]
        # Trees that stay may gain from standing alone. The last step is credited with that.
        before[rows[-1]] += np.fmax(section["p_section_with"] - p[0], 0)
    return before, after


def _step_by_step(section: dict[Hashable, float], placed: Columns, steps: int) -> np.ndarray:
    """The probability of one section at first, and after each of its steps."""
    stretches, column = np.unique(placed["stretch"], return_inverse=True)
    r_of_step = np.ones((steps + 1, len(stretches)))
    np.fmax.at(r_of_step, (placed["step"] - 1, column), placed["r"].astype(float))
    r_left = np.maximum.accumulate(r_of_step[::-1])[::-1]
    worst_first = -np.sort(-r_left, axis=1)
    p, n = section["p_ref"], np.fmax(section["n_section"], 1)
    share = weights(np.arange(len(stretches)), n, section["stretches"])
    return with_hazard(at_least_once(p, n), added_hazard(p, worst_first) @ share)


def _gain(section: pd.DataFrame, before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """The fall in the probability of the traject's mechanism [1/year], from that of a section."""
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
