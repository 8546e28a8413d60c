"""Which of an engineer's own verdicts still hold."""

import pandas as pd

from pipeline.inputs.overrides import COLUMNS
from pipeline.results.override import lapse, state_of
from pipeline.support.issues import Issues


def with_overrides(
    results: pd.DataFrame, given: pd.DataFrame, objects: pd.DataFrame, issues: Issues
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The layer `overrides`, and the results with `override_verdict` and `override_reason`.

    Of two overrides that hold, the later one counts.
    """
    named = results[results["object_id"].isin(given["object_id"])]
    rows = []
    held: dict[int, tuple[str, str]] = {}
    for row in given.astype(object).where(given.notna(), None).to_dict("records"):
        own = named
        for name in ("object_id", "object_type", "mechanism"):
            own = own[own[name] == row[name]] if row[name] else own
        status, why, now = "lapsed", None, None
        if own["object"].nunique() != 1:
            why = "two objects have that id" if len(own) else "the object or mechanism is not there"
        else:
            row["object_type"] = kind = own["object_type"].iloc[0]
            now = state_of(objects.loc[own["object"].iloc[0]], kind, own)
            why = lapse(row["state"], now, kind) if row["state"] else "it has no state"
            status = "active" if not why else "lapsed" if row["state"] else "unconfirmed"
        if why:
            remedy = f" If it still holds, give it the state: {now}" if now else ""
            message = f"{row['row']}: the override of '{row['object_id']}' does not count: {why}."
            issues.add("warning", message + remedy)
        else:
            held |= dict.fromkeys(own.index, (row["verdict"], row["reason"]))
        rows.append(row | {"status": status, "lapsed_because": why, "state_now": now})
    layer = pd.DataFrame(
        rows, columns=[*COLUMNS, "status", "lapsed_because", "state_now"], dtype="str"
    )
    names = ["override_verdict", "override_reason"]
    return layer, results.join(pd.DataFrame([*held.values()], [*held], names, dtype="str"))
