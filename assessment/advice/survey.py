"""The facts to find out, with the value that would pass the objects that wait for each."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from assessment.advice.facts import CHOICES, FACTS, Fact
from assessment.advice.questions import TOGETHER, passing_objects
from assessment.advice.what_if import goes_by_cluster
from assessment.method import Method
from assessment.sentences import Text
from assessment.sentences import survey as say
from assessment.terms import PASSED


class _Promise(NamedTuple):
    question: int
    passes: int  # objects, on all their mechanisms
    settles: int  # objects, on those that wait for it
    value: str
    what: Text


def survey(
    waiting: pd.DataFrame,
    cases: pd.DataFrame,
    tried: pd.DataFrame,
    limits: dict[str, pd.Series],
    method: Method,
) -> pd.DataFrame:
    """A row per question, by `rank`. That of a section has the middle `object` that waits for it.

    `tried` are the listed trials. `limits` has by fact the highest value that settles each object.
    """
    along = waiting.join(cases["chainage_m"], on="case").sort_values("chainage_m", kind="stable")
    objects = along.drop_duplicates(["question", "object"])
    by_question = objects.groupby("question")
    objects = objects.assign(objects=by_question["object"].transform("size"))
    rows = objects[by_question.cumcount() == objects["objects"] // 2].set_index("question")

    passing = passing_objects(tried)
    is_together = passing["question"] == TOGETHER
    together, listed = passing[is_together & passing["passes"]], passing[~is_together]
    promises = [*_up_to_limits(rows, limits), *_of_listed_values(listed, rows["fact"])]
    rows = rows.join(pd.DataFrame(promises, columns=_Promise._fields).set_index("question"))
    rows = rows.assign(
        **{name: rows[name].fillna(0).astype(int) for name in ("passes", "settles")},
        passes_if=rows["value"].where(rows["passes"] > 0),
        foundation=rows["object"].map(together.groupby("object")["value"].first()),
        also_waits_for=_also_waiting(objects, cases),
        **_obstacles(waiting, cases, method),
    )
    rows["foundation"] = rows["foundation"].where(rows["of_object"])
    rows["also_waits_for"] = rows["also_waits_for"].mask(rows["passes"] == rows["objects"])
    rows["in_words"] = [_in_words(row) for row in rows.to_dict("records")]

    rows = rows.assign(worth_a_visit=rows["foundation"].notna() | (rows["passes"] > 0))
    order = {"passes": False, "worth_a_visit": False, "fails_anyway": True, "settles": False}
    order |= {"objects": False, "chainage_m": True, "object": True, "fact": True}
    rows = rows.sort_values(list(order), ascending=list(order.values()), ignore_index=True)
    return rows.assign(rank=rows.index + 1)


def _up_to_limits(questions: pd.DataFrame, limits: dict[str, pd.Series]) -> list[_Promise]:
    promises = []
    for fact, sentence in (("height", say.HEIGHT_AT_MOST), ("cellar_depth", say.CELLAR_AT_MOST)):
        own = questions.loc[questions["fact"] == fact, "object"].map(limits[fact]).dropna()
        # A tree's limit is that of all its cases.
        passes = questions.loc[own.index, "alone"] | (fact == "height")
        for question, value, passed in zip(own.index, own.tolist(), passes, strict=True):
            what = sentence(value=value) if value else say.NO_CELLAR()
            promises.append(_Promise(question, int(passed), 1, str(value), what))
    return promises


def _of_listed_values(passing: pd.DataFrame, facts: pd.Series) -> list[_Promise]:
    """Per question the values that pass the most objects; or else those that settle the most."""
    if not passing["settles"].any():
        return []
    counts = passing.groupby(["question", "step"], as_index=False).agg(
        {"value": "first", "passes": "sum", "settles": "sum"}
    )
    counts = counts[counts.groupby("question")["settles"].transform("max") > 0]
    values, passes, settles = (counts[name].to_numpy() for name in ("value", "passes", "settles"))
    promises = []
    for question, own in counts.groupby("question").indices.items():
        fact, gain = FACTS[facts[question]], passes[own] if passes[own].any() else settles[own]
        value: float | str
        if fact.choices:
            value = CHOICES[values[own][gain.argmax()]]()
            what = say.ANSWER(choice=value)
        else:
            value, what = _best_range(values[own].astype(float), gain == gain.max(), fact)
        promises.append(_Promise(question, passes[own].max(), gain.max(), str(value), what))
    return promises


def _best_range(values: np.ndarray, is_best: np.ndarray, fact: Fact) -> tuple[float, Text]:
    """The value to fill in, and the first unbroken range of best ones in words."""
    order = values.argsort()
    values, is_best = values[order], is_best[order]
    start = int(is_best.argmax())
    stop = start + int(np.r_[is_best[start:], False].argmin())
    low, high = float(values[start]), float(values[stop - 1])
    if start == 0 and stop < len(values):
        return high, say.AT_MOST(value=high, unit=fact.unit)
    if start > 0 and stop == len(values):
        return low, say.AT_LEAST(value=low, unit=fact.unit)
    if low == high:
        return low, say.AROUND(value=low, unit=fact.unit)
    return float(values[(start + stop) // 2]), say.FROM_TO(low=low, high=high, unit=fact.unit)


def _also_waiting(objects: pd.DataFrame, cases: pd.DataFrame) -> pd.Series:
    """By question, all else that its objects wait for, comma-separated."""
    held = cases.loc[~cases["verdict"].isin(PASSED), ["object", "verdict", "waits_for"]]
    waits = held["waits_for"].mask(held["verdict"] == "no_reference", "reference").dropna()
    others = held[["object"]].join(waits.map(lambda w: w.split(",")).explode(), how="inner")
    pairs = objects[["question", "object", "fact"]].merge(others.drop_duplicates())
    pairs = pairs[pairs["waits_for"] != pairs["fact"]].drop_duplicates(["question", "waits_for"])
    # Summing joins the texts of a group, far faster than a join for each.
    listed = (pairs["waits_for"].astype(object) + ",").groupby(pairs["question"]).sum()
    return listed.astype("str").str.removesuffix(",")


def _obstacles(waiting: pd.DataFrame, cases: pd.DataFrame, method: Method) -> dict[str, pd.Series]:
    """By question, what keeps all of its objects from passing by it."""
    failing = cases.loc[cases["verdict"] == "insufficient", "object"]
    own = cases.loc[
        waiting["case"], ["object_type", "mechanism", "zone", "ipo_class", "cluster_id"]
    ]
    own = own.set_axis(waiting.index)
    obstacles = {
        "fails_anyway": waiting["object"].isin(failing),
        "more_is_open": ~waiting["alone"],
        "by_cluster": own["cluster_id"].notna() & goes_by_cluster(own, method),
    }
    return {name: each.groupby(waiting["question"]).all() for name, each in obstacles.items()}


def _in_words(row: dict) -> Text:
    if not row["can_answer"]:
        return say.ELSEWHERE()
    if row["passes"] and row["objects"] == 1:
        return say.PASSES_WITH(what=row["what"])
    if row["passes"]:
        return say.SOME_PASS_WITH(passes=row["passes"], objects=row["objects"], what=row["what"])
    if row["fails_anyway"]:
        return say.FAILS_ANYWAY()
    if pd.notna(row["foundation"]):
        return say.PASSES_TOGETHER(foundation=row["foundation"])
    if row["settles"] and row["objects"] == 1:
        return say.SETTLES(what=row["what"])
    if row["settles"]:
        return say.SETTLES_SOME(settles=row["settles"], objects=row["objects"], what=row["what"])
    if row["by_cluster"]:
        return say.BY_CLUSTER()
    more_is_open = row["more_is_open"] or pd.notna(row["also_waits_for"])
    return say.NOT_ALONE() if more_is_open else say.NO_VALUE()
