"""What would make an object pass, or cease to: another height, or a fact that is found out.

A round of trials has a cost of its own, so all share the same rounds. Those are two, or a few
more for a great many trees.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from assessment.advice import heights, limits, questions
from assessment.advice.facts import FACTS
from assessment.advice.survey import survey
from assessment.advice.what_if import ForCopies, WhatIf
from assessment.method import Assessed, Method


@dataclass(frozen=True)
class Prospects:
    heights: pd.DataFrame  # by object: `max_height_m` and `failing_height_m`
    prunings: pd.DataFrame
    survey: pd.DataFrame


def find_prospects(
    assessed: Assessed,
    open_cases: pd.Index,
    method: Method,
    for_copies: ForCopies,
    deepest_cellar_m: float,
) -> Prospects:
    """`open_cases` are those whose result nothing has decided yet, not even an engineer."""
    cases = assessed.cases
    waiting = questions.waiting_cases(cases, open_cases)
    searches = [
        heights.height_searches(assessed, method),
        questions.cellar_searches(waiting, deepest_cellar_m),
    ]
    steps = {
        "height": heights.height_steps(method.catalogue),
        "cellar_depth": np.arange(FACTS["cellar_depth"].high, dtype=float),
    }
    searched, tried = _in_rounds(
        pd.concat(searches, ignore_index=True).assign(r=np.nan),
        steps,
        questions.listed_trials(waiting, cases, method),
        WhatIf(cases, method, for_copies),
    )
    of_trees = heights.height_limits(cases, searched)
    highest = {
        "height": of_trees["max_height_m"],
        "cellar_depth": limits.found(searched, "cellar_depth").groupby("object")["limit"].min(),
    }
    rows = survey(waiting, cases, tried, highest, method)
    return Prospects(of_trees, heights.prunings(cases, searched), rows)


def _in_rounds(
    searches: pd.DataFrame, steps: dict[str, np.ndarray], listed: pd.DataFrame, what_if: WhatIf
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The finished searches, and those of the listed trials that were tried."""
    done = listed[:0].assign(verdict=None)
    trials = pd.concat([limits.first_trials(searches), listed[~listed["later"]]], ignore_index=True)
    while len(trials):
        tried = what_if(trials)
        of_search = tried["search"].notna()
        searches = limits.narrowed(searches, tried[of_search])
        trials = limits.next_trials(searches, steps)
        if not of_search.all():
            done = pd.concat([done, tried.loc[~of_search, done.columns].astype(done.dtypes)])
            later, listed = questions.follow_up(listed, done), listed[:0]
            trials = pd.concat([trials, later], ignore_index=True)
    return searches, done
