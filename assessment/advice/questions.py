"""What the open cases wait for, as questions, and the answers that are tried for each.

A *question* is one fact of one object, or of one section.
"""

import numpy as np
import pandas as pd

from assessment.advice.calculators import SLIDES
from assessment.advice.facts import FACTS, OF_OBJECT, OF_PLACE, OF_SECTION
from assessment.advice.limits import PASSING
from assessment.advice.what_if import WITHOUT_CELLAR
from assessment.categories import allowed_by
from assessment.method import Method
from assessment.terms import PASSED

NO_FACTS = ("review", "calculations")  # those are for an engineer, and the worklist has them
TOGETHER = -1  # in place of a question: a foundation, and no cellar
_TRIAL = ["case", "object", "question", "fact", "alone"]


def waiting_cases(cases: pd.DataFrame, open_cases: pd.Index) -> pd.DataFrame:
    """A row for each open `case` and each `fact` that it waits for, with its `question`.

    `alone` says that every case which holds the object back waits for that question.
    """
    columns = ["object", "mechanism", "section", "section_id"]
    rows = cases.loc[open_cases, [*columns, "waits_for"]].dropna(subset="waits_for")
    rows = rows.assign(fact=rows.pop("waits_for").astype(object).map(lambda w: w.split(",")))
    rows = rows.explode("fact").reset_index(names="case")
    rows = rows[~rows["fact"].isin(NO_FACTS)]
    of_object = rows["fact"].isin([*OF_OBJECT, "zone"])
    section = [rows[name].mask(of_object) for name in ("mechanism", "section_id")]
    subject = [rows["object"].where(of_object), *section]
    rows = rows.assign(
        of_object=of_object,
        question=rows.groupby([rows["fact"], *subject], dropna=False).ngroup(),
        can_answer=rows["fact"].isin(FACTS) & (of_object | (rows["section"] >= 0)),
    )
    waiting = rows.groupby(["question", "object"])["case"].transform("size")
    return rows.assign(alone=waiting == rows["object"].map(_held_back(cases)))


def _held_back(cases: pd.DataFrame) -> pd.Series:
    """By object, how many of its cases have not passed."""
    return cases.loc[~cases["verdict"].isin(PASSED), "object"].value_counts()


def cellar_searches(waiting: pd.DataFrame, deepest_m: float) -> pd.DataFrame:
    """No cellar at all comes first, since the run has made the slip searches for that.

    A deeper one needs new ones, which are worth it only if the building can pass.
    """
    rows = waiting[waiting["fact"] == "cellar_depth"]
    goes_deeper = rows["alone"] | ~rows["mechanism"].isin(SLIDES)
    return rows[["case", "object", "fact"]].assign(
        goal=PASSING,
        limit=np.nan,
        fails=FACTS["cellar_depth"].high,
        first=0.0,
        top=goes_deeper * (np.ceil(deepest_m) - 1),
    )


def listed_trials(waiting: pd.DataFrame, cases: pd.DataFrame, method: Method) -> pd.DataFrame:
    """A trial for each case and each value in FACTS, numbered by `step`.

    Overtopping is calculated anew for each value. So there only the objects that can pass are
    tried, at the mildest value, and at the others `later`, if that one passes them.
    """
    is_dear = waiting["mechanism"] == "GEKB"
    hopeful = waiting.assign(is_dear=is_dear)[waiting["can_answer"] & (waiting["alone"] | ~is_dear)]
    known = _known(hopeful, cases, method)
    parts = [_without_cellar(waiting, cases)]
    for fact, rows in hopeful.groupby("fact"):
        tried, choices = FACTS[str(fact)].tried, FACTS[str(fact)].choices
        if tried:
            questions = pd.Index(rows["question"].unique(), name="question")
            values = pd.DataFrame(tried(known.loc[questions]), questions, dtype=object)
            values = values.melt(var_name="step", ignore_index=False).dropna()
            trials = rows.join(values, on="question", how="inner")
            later = trials["is_dear"] & (trials["step"] > 0) & (not choices)
            parts.append(trials[[*_TRIAL, "step", "value"]].assign(later=later))
    return pd.concat(parts, ignore_index=True)


def _known(waiting: pd.DataFrame, cases: pd.DataFrame, method: Method) -> pd.DataFrame:
    """By question, what its section states, and the usual profile at its objects."""
    by_question = waiting.join(cases[OF_PLACE], on="case").groupby("question")
    first = by_question["case"].first()
    own = cases.loc[first, ["section", "p_ref", "category_ref"]].set_axis(first.index)
    stated = method.sections.reindex(own["section"], columns=OF_SECTION).set_axis(first.index)
    allowed = allowed_by(own, method.sections, method.bounds)
    known = by_question[OF_PLACE].median().join(stated)
    return known.assign(lowest=allowed.lowest, highest=allowed.highest)


def _without_cellar(waiting: pd.DataFrame, cases: pd.DataFrame) -> pd.DataFrame:
    """Each foundation, for the buildings that wait for both that and their cellar, and no more."""
    rows = waiting[waiting["fact"].isin(["cellar_depth", "foundation"])]
    counts = rows.groupby("object")[["fact", "case"]].transform("nunique")
    rows = rows[(counts["fact"] == 2) & (counts["case"] == rows["object"].map(_held_back(cases)))]
    values = pd.DataFrame({"value": FACTS["foundation"].choices}, dtype=object)
    trials = rows.drop_duplicates("case")[_TRIAL].merge(
        values.reset_index(names="step"), how="cross"
    )
    return trials.assign(fact=WITHOUT_CELLAR, question=TOGETHER, alone=True, later=False)


def passing_objects(tried: pd.DataFrame) -> pd.DataFrame:
    """A row per `question`, `step` and `object`, with its `value`.

    It says whether that `settles` the object's cases that wait for it, and so `passes` the object.
    """
    by_object = tried.assign(settles=tried["verdict"].isin(PASSED)).groupby(
        ["question", "step", "object"], as_index=False
    )
    rows = by_object.agg({"value": "first", "settles": "all", "alone": "all"})
    return rows.assign(passes=rows["settles"] & rows["alone"])


def follow_up(trials: pd.DataFrame, tried: pd.DataFrame) -> pd.DataFrame:
    """Those of the `later` trials that are worth it, once the others have been `tried`."""
    later = trials[trials["later"]]
    if later.empty:
        return later
    passing = passing_objects(tried).query("passes")[["question", "object"]].drop_duplicates()
    return later.merge(passing)
