"""The passes that are fragile, and the estimates that they hang on."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from assessment.advice.calculators import SLIDES, recalling
from assessment.advice.estimates import ESTIMATE, hanging_on_estimates
from assessment.columns import arrays, distinct_rows, one_of, positions
from assessment.method import Assessed, Method
from assessment.route import assess
from assessment.terms import ALL_MECHANISMS, OPEN, PASSED

_RESULT = ["object", "mechanism"]


@dataclass(frozen=True)
class Robustness:
    ranking: pd.DataFrame  # `rank`, ESTIMATE, and how many `verdicts` and `objects` hang on it
    hangs_on: pd.Series  # by object and mechanism: those ranks, comma-separated


def robustness(assessed: Assessed, next_zone: pd.DataFrame, method: Method) -> Robustness:
    """`next_zone` has the cases of trees once more, in each other zone that their pit reaches."""
    cases, plane_passes = assessed.cases, assessed.factors["plane_passes"].astype(bool)
    doubts = pd.concat(
        [
            hanging_on_estimates(cases, assessed.factors, method.catalogue, method.bounds),
            _doubt("pit_reach", _failing_in_next_zone(next_zone, assessed, method), cases),
            _doubt("calculation", belied(assessed), cases),
            _doubt("finite_width", plane_passes.index[~plane_passes], cases),
        ],
        ignore_index=True,
    )
    return _ranked(doubts.astype({"case": int, "value": float, "worse": float}), cases)


def belied(assessed: Assessed) -> pd.Index:
    """The cases that pass by a board's own entry, but would not by our calculation."""
    effects = assessed.effects
    passed = assessed.cases.loc[effects.index, ["verdict", "detailed_method"]]
    by_entry = passed["verdict"].isin(PASSED) & passed["detailed_method"].isna()
    return effects.index[by_entry & (effects["verdict"] != "sufficient")]


def _failing_in_next_zone(next_zone: pd.DataFrame, assessed: Assessed, method: Method) -> pd.Index:
    if next_zone.empty:
        return next_zone.index
    # A slide knows no zones, so there only the event tree differs.
    moved = next_zone.reset_index(names="case")
    slides = moved.loc[moved["mechanism"].isin(SLIDES), "case"]
    same = slides[slides.isin(assessed.effects.index)]
    method = recalling(method, assessed.effects.loc[same].set_axis(same.index))
    there = assess(moved, replace(method, explained=False), assessed.cases)
    return next_zone.index[there.cases["verdict"].isin(OPEN)].unique()


def _doubt(kind: str, index: pd.Index, cases: pd.DataFrame) -> pd.DataFrame:
    kinds = cases.loc[index, "object_type"].array
    return pd.DataFrame(
        {"case": index, "kind": kind, "object_type": kinds, "subject": "", "estimate": ""}
    )


def _ranked(doubts: pd.DataFrame, cases: pd.DataFrame) -> Robustness:
    """`doubts` has a row for each `case` and each ESTIMATE that it would not survive."""
    row = cases.index.get_indexer(doubts["case"])
    objects, passed = cases["object"].to_numpy(), one_of(cases["verdict"], PASSED)
    _, result = distinct_rows(np.c_[objects, positions(cases["mechanism"], ALL_MECHANISMS)])
    # A result that has not passed anyway hangs on nothing.
    counts = ~np.isin(result[row], result[~passed])
    doubts, row = doubts.loc[counts, ESTIMATE], row[counts]
    number = doubts.groupby(ESTIMATE, dropna=False).ngroup().to_numpy()
    _, examples = np.unique(number, return_index=True)

    def count(of: np.ndarray, where: np.ndarray) -> np.ndarray:
        """For each estimate, how many different ones hang on it."""
        first, _ = distinct_rows(np.c_[number, of[row]][where])
        return np.bincount(number[where][first], minlength=len(examples))

    verdicts = count(result, np.full(len(row), True))
    passed_objects = count(objects, ~np.isin(objects[row], objects[~passed]))
    order = np.lexsort((-passed_objects, -verdicts))
    ranking = doubts.iloc[examples[order]].reset_index(drop=True)
    ranking = ranking.assign(verdicts=verdicts[order], objects=passed_objects[order])
    ranking.insert(0, "rank", np.arange(1, len(ranking) + 1))
    return Robustness(ranking, _listed(cases, row, order.argsort()[number] + 1))


def _listed(cases: pd.DataFrame, row: np.ndarray, rank: np.ndarray) -> pd.Series:
    """By object and mechanism, the ranks that the cases in these rows hang on."""
    keys = arrays(cases, _RESULT, row)
    ranks: dict[tuple, set[int]] = {}
    for *result, own in zip(*keys.values(), rank.tolist(), strict=True):
        ranks.setdefault(tuple(result), set()).add(own)
    listed = [",".join(map(str, sorted(own))) for own in ranks.values()]
    return pd.Series(listed, pd.MultiIndex.from_tuples(ranks, names=_RESULT), dtype="str")
