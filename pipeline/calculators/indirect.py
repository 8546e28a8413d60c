"""A table of scenarios, crossed."""

import math
from pathlib import Path

import pandas as pd

from assessment.indirect import cross, scenario_sum
from pipeline.errors import InputError, about
from pipeline.readers import Source, read_table
from pipeline.readers.values import find_column, probabilities, texts
from pipeline.support.issues import Issues

_MOST = 10_000


def crossed_scenarios(path: Path) -> tuple[pd.DataFrame, float | None]:
    """Every combination of the groups; and the scenario sum, if there is a column `failure`."""
    names = ("group", "scenario", "probability")
    table = read_table(Source(path, columns={name: name for name in names}), Issues())
    group, scenario, chance, failure = (find_column(table, name) for name in (*names, "failure"))
    if not (group and scenario and chance) or table.empty:
        raise InputError(f"{path}: give rows under the columns group, scenario and probability.")
    rows = pd.DataFrame({"group": texts(table[group]), "name": texts(table[scenario])})
    rows["p"] = probabilities(table[chance], str(path))
    if (wrong := rows.isna().any(axis=1) | rows.duplicated(["group", "name"])).any():
        raise InputError(f"{path}, row {wrong.idxmax()}: fill in each cell; list a scenario once.")
    sets = []
    for name, own in rows.groupby("group", sort=False):
        with about(f"{path}, group '{name}'"):
            sets.append(dict(cross(dict(zip(own["name"], own["p"], strict=True)))))
    if math.prod(map(len, sets)) > _MOST:
        raise InputError(f"{path}: gives over {_MOST} combinations. Merge some scenarios.")
    crossed = pd.DataFrame(cross(*sets), columns=["scenario", "probability"])
    crossed["percent"] = (100 * crossed["probability"]).round(12)
    if failure is None:
        return crossed, None
    given = probabilities(table[failure], str(path))
    if len(sets) > 1 or given.isna().any():
        raise InputError(f"{path}: with a column failure, give one group and fill in every row.")
    return crossed, scenario_sum(rows["p"].tolist(), given.tolist())
