"""The passes that are fragile, and the estimates that they hang on."""

import numpy as np
import pandas as pd

from assessment.advice.estimates import ESTIMATE, hanging_on_estimates
from assessment.primary.detailed import Detailed
from assessment.route import Method, what_if
from assessment.terms import OPEN, PASSED
from assessment.tree_load import PIT_WIDTH_M
from geo.dike import LINE_TYPES
from geo.zones import zones_at
from pipeline.stages.calculate import belied

_RESULT = ["object", "mechanism"]


def with_robustness(
    results: pd.DataFrame, given: pd.DataFrame, assessed: Detailed, method: Method
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The layer `robustness`, and the results with the ranks in it that each `hangs_on`.

    `given` are the cases as they went into the assessment.
    """
    cases = assessed.cases
    bounds = method.bounds
    doubts = {"pit_reach": _in_next_zone(given, cases, method), "calculation": belied(assessed)}
    parts = [hanging_on_estimates(cases, assessed.factors, method.catalogue, bounds)] + [
        pd.DataFrame(
            {"case": index, "kind": kind, "object_type": "tree", "subject": "", "estimate": ""}
        )
        for kind, index in doubts.items()
    ]
    found = pd.concat(parts, ignore_index=True).astype(
        {"case": int, "value": float, "worse": float}
    )
    found = found.join(cases[_RESULT], on="case")
    # A result that has not passed anyway hangs on nothing.
    failed = cases.loc[~cases["verdict"].isin(PASSED), _RESULT]
    found = found[~pd.MultiIndex.from_frame(found[_RESULT]).isin(pd.MultiIndex.from_frame(failed))]
    found = found.assign(
        number=found.groupby(ESTIMATE, dropna=False).ngroup(),
        passed=found["object"].mask(found["object"].isin(failed["object"])),
    ).drop_duplicates(["number", *_RESULT])

    table = found.groupby("number").agg(
        **{name: (name, "first") for name in ESTIMATE},
        verdicts=("case", "size"),
        objects=("passed", "nunique"),
    )
    table = table.sort_values(["verdicts", "objects"], ascending=False, kind="stable")
    table.insert(0, "rank", np.arange(1, len(table) + 1))
    found = found.assign(rank=found["number"].map(table["rank"])).sort_values("rank")
    ranks = (
        (found["rank"].astype(str).astype(object) + ",").groupby([found[k] for k in _RESULT]).sum()
    )
    hangs_on = ranks.astype("str").str[:-1].reindex(pd.MultiIndex.from_frame(results[_RESULT]))
    return table.reset_index(drop=True), results.assign(hangs_on=hangs_on.array)


def _in_next_zone(given: pd.DataFrame, cases: pd.DataFrame, method: Method) -> pd.Index:
    """The passed cases of trees that would not pass in a zone that their pit reaches into."""
    passed = cases["verdict"].isin(PASSED) & cases["in_reach"]
    trees = given.loc[passed & (cases["object_type"] == "tree"), ["offset_m", "zone", *LINE_TYPES]]
    lines, parts = trees[list(LINE_TYPES)].to_numpy(), []
    for side in (-1, 1):
        edge = trees["offset_m"].to_numpy() + side * PIT_WIDTH_M / 2
        zone = zones_at(edge, lines)
        other = (zone != trees["zone"].to_numpy()) & (zone != "unknown")
        parts.append(given.loc[trees.index[other]].assign(zone=zone[other], toe_distance_m=0.0))
    moved = pd.concat(parts)
    if moved.empty:
        return moved.index
    verdicts = what_if(moved.reset_index(drop=True), method)["verdict"]
    return moved.index[verdicts.isin(OPEN)].unique()
