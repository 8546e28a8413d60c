"""The highest value of a fact at which a case still holds, such as a height or a cellar's depth.

A *search* is a row with a `case`, its `object`, a `fact`, and:

    goal     what holding is: PASSING, or NOT_FAILING
    limit    the highest value that is known to hold; NaN if none is, and infinite if all do
    r        at that value
    fails    the lowest that is known not to hold; infinite if there is none yet
    first    the value to try first. Few cases turn there, and only those are searched further
    top      the highest value to try after that
"""

import numpy as np
import pandas as pd

from assessment.columns import arrays, distinct_rows, one_of
from assessment.stability.stresses import spans
from assessment.terms import PASSED

PASSING, NOT_FAILING = "passing", "not_failing"
_TRIALS_PER_ROUND = 3000  # a round itself costs as much as this many trials


def first_trials(searches: pd.DataFrame) -> pd.DataFrame:
    """Each trial names its `search`."""
    return searches[["case", "fact"]].assign(value=searches["first"], search=searches.index)


def narrowed(searches: pd.DataFrame, tried: pd.DataFrame) -> pd.DataFrame:
    """The searches, once these trials of theirs have a verdict. It holds only below a failure."""
    search = searches.index.get_indexer(tried["search"].to_numpy(int))
    value, verdict = tried["value"].to_numpy(float), tried["verdict"].to_numpy()
    must_pass = searches["goal"].to_numpy()[search] == PASSING
    holds = one_of(verdict, PASSED) | (~must_pass & (verdict != "insufficient"))
    fails, limit, r = (searches[n].to_numpy(float, copy=True) for n in ("fails", "limit", "r"))
    np.fmin.at(fails, search[~holds], value[~holds])
    held = np.flatnonzero(holds & (value < fails[search]))
    highest_first = held[np.argsort(-value[held])]
    best = highest_first[np.unique(search[highest_first], return_index=True)[1]]
    r_there = tried["r"].to_numpy(float)[best]
    limit[search[best]] = value[best]
    r[search[best]] = np.where(np.isnan(r_there), r[search[best]], r_there)
    limit[np.isinf(fails)] = np.inf
    # An object that one of its cases holds back needs no closer look at the rest.
    keys = [pd.factorize(searches[key].to_numpy())[0] for key in ("object", "fact", "goal")]
    _, together = distinct_rows(np.column_stack(keys))
    limit[np.isin(together, together[np.isnan(limit)])] = np.nan
    return searches.assign(limit=limit, r=r, fails=fails)


def next_trials(searches: pd.DataFrame, steps: dict[str, np.ndarray]) -> pd.DataFrame:
    """All values between what holds and what fails; or some, evenly spread, if there are many.

    `steps` are the rising values that count, by fact.
    """
    going_on = np.isfinite(searches["limit"].to_numpy())
    each = arrays(searches, ("case", "fact", "limit", "fails", "top"), going_on)
    values = np.concatenate(list(steps.values()))
    start, left, before = *np.zeros((2, going_on.sum()), int), 0
    for fact, own_steps in steps.items():
        own = each["fact"] == fact
        first = own_steps.searchsorted(each["limit"][own], "right")
        below = own_steps.searchsorted(each["fails"][own])
        stop = np.minimum(below, own_steps.searchsorted(each["top"][own], "right"))
        start[own], left[own] = before + first, (stop - first).clip(0)
        before += len(own_steps)

    count = _per_round(left)
    search, number = spans(np.ones_like(count), count + 1)
    share = number / (count + 1)[search]
    step = (start - 1)[search] + np.rint(share * (left + 1)[search]).astype(int)
    trials = pd.DataFrame(arrays(each, ("case", "fact"), search))
    return trials.assign(value=values[step], search=searches.index[going_on][search])


def _per_round(left: np.ndarray) -> np.ndarray:
    """How many of the values that are `left` each search tries now, to finish at the least cost."""
    plans = {n: np.ceil((left + 1) ** (1 / n) - 1e-9).astype(int) - 1 for n in range(1, 6)}
    return plans[min(plans, key=lambda rounds: rounds * (_TRIALS_PER_ROUND + plans[rounds].sum()))]


def found(searches: pd.DataFrame, fact: str, goal: str = PASSING) -> pd.DataFrame:
    """Those of one kind, by case."""
    own = (searches["fact"].to_numpy() == fact) & (searches["goal"].to_numpy() == goal)
    columns = arrays(searches, ("object", "limit", "fails", "r"), own)
    return pd.DataFrame(columns, searches["case"].to_numpy()[own])
