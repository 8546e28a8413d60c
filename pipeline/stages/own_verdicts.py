"""Which of an engineer's own verdicts still hold."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from assessment.sentences import Text, join
from pipeline.inputs.overrides import COLUMNS
from pipeline.results.override import lapse, state_of
from pipeline.support.issues import Issues
from pipeline.support.messages import overrides as say


@dataclass(frozen=True)
class _Standing:
    """How an override stands today."""

    status: str  # active, lapsed or unconfirmed
    lapsed_because: Text | None = None
    state_now: str | None = None


def with_overrides(
    results: pd.DataFrame, given: pd.DataFrame, objects: pd.DataFrame, issues: Issues
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The layer `overrides`, and the results with `override_verdict` and `override_reason`.

    Of two overrides that hold, the later one counts.
    """
    named = results[results["object_id"].isin(given["object_id"])]
    rows = []
    held: dict[int, tuple[str, str]] = {}  # by row of the results
    for override in given.astype(object).where(given.notna(), None).to_dict("records"):
        concerned = _results_concerned(override, named)
        if concerned["object"].nunique() == 1:
            override["object_type"] = concerned["object_type"].iloc[0]
        standing = _standing(override, concerned, objects)
        if standing.status == "active":
            held |= dict.fromkeys(concerned.index, (override["verdict"], override["reason"]))
        else:
            issues.add("warning", _does_not_count(override, standing))
        rows.append(override | vars(standing))
    layer = pd.DataFrame(
        rows, columns=[*COLUMNS, "status", "lapsed_because", "state_now"], dtype="str"
    )
    verdicts = pd.DataFrame(
        list(held.values()),
        index=list(held),
        columns=["override_verdict", "override_reason"],
        dtype="str",
    )
    return layer, results.join(verdicts)


def _results_concerned(override: dict[str, Any], results: pd.DataFrame) -> pd.DataFrame:
    """An override without a type or a mechanism is about all of them."""
    for column in ("object_id", "object_type", "mechanism"):
        if override[column]:
            results = results[results[column] == override[column]]
    return results


def _standing(
    override: dict[str, Any], concerned: pd.DataFrame, objects: pd.DataFrame
) -> _Standing:
    if concerned.empty:
        return _Standing("lapsed", say.NOT_THERE())
    if concerned["object"].nunique() > 1:
        return _Standing("lapsed", say.TWO_OBJECTS())
    kind = override["object_type"]
    state_now = state_of(objects.loc[concerned["object"].iloc[0]], kind, concerned)
    if not override["state"]:
        return _Standing("unconfirmed", say.NO_STATE(), state_now)
    change = lapse(override["state"], state_now, kind)
    return _Standing("lapsed" if change else "active", change, state_now)


def _does_not_count(override: dict[str, Any], standing: _Standing) -> Text:
    message = say.DOES_NOT_COUNT(
        place=override["row"], id=override["object_id"], why=standing.lapsed_because
    )
    if standing.state_now:
        return join(message, say.GIVE_STATE(state=standing.state_now))
    return message
