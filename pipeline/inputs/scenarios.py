"""Several rows of piping data for one section: its subsoil scenarios."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from assessment.effects.piping import SCENARIO
from assessment.terms import CATEGORIES
from pipeline.inputs.roles import Reading
from pipeline.support.messages import sections as say

_ROUNDING = 0.011  # three weights of 0.33 add up to 1
_RESULT = ["p_ref", "category", "judgement"]
# What counts if the rows of a section differ in it. The widest path is for the reach.
_WORST: dict[str, Callable[[list], object]] = {
    "category": lambda values: max(values, key=CATEGORIES.index),
    "judgement": lambda _: "insufficient",
    **dict.fromkeys(("safety_factor", "entry_point"), min),
    "exit_point": max,
}


def scenario_groups(rows: pd.DataFrame, same_section: list[pd.Series]) -> pd.Series:
    """For each row, the label of the first row of its section.

    Rows are scenarios if they agree in `same_section` and hold piping data. Without weights they
    must also state one result, or they may be two sections that were given one name.
    """
    own_label = rows.index.to_series()
    if "piping" not in rows:
        return own_label
    stated = rows.reindex(columns=["scenario_probability", "d70", *_RESULT])
    groups = stated.assign(label=own_label).groupby(same_section, dropna=False)
    weighted = groups["scenario_probability"].transform("count") > 0
    one_result = (groups[_RESULT].transform("nunique") <= 1).all(axis=1)
    together = (groups["d70"].transform("count") > 0) & (weighted | one_result)
    return groups["label"].transform("first").where(together, own_label)


def with_scenarios_merged(
    reading: Reading, rows: pd.DataFrame, group: pd.Series, ids: pd.Series
) -> pd.DataFrame:
    """A row per section. One that had several lists them in `piping_scenarios`."""
    if "piping" not in rows:
        return rows
    rows = rows.reindex(columns=rows.columns.union(SCENARIO, sort=False))
    weights = rows["scenario_probability"].groupby(group)
    count, total = weights.count(), weights.sum()
    unfit = (count > 0) & ((count < weights.size()) | ((total - 1).abs() > _ROUNDING))
    for label in unfit.index[unfit]:
        reading.issues.add("warning", say.SCENARIO_WEIGHTS(section=ids[label], total=total[label]))

    merged = rows[group == rows.index].copy()
    merged["piping"] = rows["piping"].eq(True).groupby(group).all() & ~unfit
    scenarios = {}
    for label, own in rows[group.duplicated(keep=False)].groupby(group):
        scenarios[label] = tuple(own[SCENARIO].itertuples(index=False, name=None))
        stated = _stated_together(reading, own.drop(columns="piping"), ids[label])
        for name, value in stated.items():
            merged[name] = merged[name].mask(merged.index == label, value)
        if own["p_ref"].nunique() > 1:
            merged.loc[label, "p_ref"] = _section_probability(
                reading, own, ids[label], unfit[label]
            )
    return merged.assign(piping_scenarios=pd.Series(scenarios, dtype=object))


def _stated_together(reading: Reading, rows: pd.DataFrame, id_: str) -> dict[str, object]:
    """By column, what holds for the whole section: the worst result, and the facts they share."""
    stated, disputed = {}, []
    for name, column in rows.items():
        values = list(dict.fromkeys(column.dropna()))
        # Any other fact may stand in one row for all. A scenario has only its own subsoil.
        if len(values) > 1 or (name in SCENARIO and values and column.isna().any()):
            stated[name] = _WORST[name](values) if name in _WORST else np.nan
            disputed += [name] * (name not in (*SCENARIO, "p_ref"))
        elif values and pd.isna(column.iloc[0]):
            stated[name] = values[0]
    if disputed:
        reading.issues.add("warning", say.SCENARIOS_DIFFER(section=id_, roles=", ".join(disputed)))
    return stated


def _section_probability(reading: Reading, rows: pd.DataFrame, id_: str, unfit: bool) -> float:
    """Of a section whose scenarios each state a probability of their own."""
    if unfit or rows["p_ref"].isna().any():
        reading.issues.add("warning", say.SCENARIO_RESULTS_UNUSABLE(section=id_))
        return np.nan
    reading.issues.add("info", say.SCENARIO_RESULTS_WEIGHTED(section=id_))
    return float(np.average(rows["p_ref"], weights=rows["scenario_probability"]))
