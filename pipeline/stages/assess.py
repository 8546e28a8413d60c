"""Assessing all cases: by influence factor on primary dikes, by annex 6 on regional ones."""

from dataclasses import replace

import pandas as pd

from assessment.catalogue import Catalogue
from assessment.detailed import Detailed, assess_detailed
from assessment.regional.trees import FACTS, assess_regional
from assessment.simple import assess_simple
from pipeline.issues import Issues
from pipeline.stages.sections import Sections


def assess(
    cases: pd.DataFrame,
    sections: Sections,
    catalogue: Catalogue,
    supplied: pd.DataFrame,
    issues: Issues,
) -> Detailed:
    regional = cases["ipo_class"].notna()
    simple = assess_simple(cases[~regional], catalogue)
    detailed = assess_detailed(simple, catalogue, supplied, sections.bounds)
    for notice in detailed.notices:
        issues.add("warning", notice)
    if not regional.any():
        return detailed
    if len(supplied):
        issues.add("warning", "`calculations` decide no object on a regional dike.")
    judged, clusters = _regional(cases[regional], sections)
    return replace(
        detailed,
        cases=pd.concat([detailed.cases, judged]).sort_index(),
        clusters=pd.concat([detailed.clusters, clusters], ignore_index=True),
    )


def _regional(cases: pd.DataFrame, sections: Sections) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The cases with their verdicts, and the open ones clustered by height class and zone."""
    known = sections.table.reindex(cases["section"]).set_axis(cases.index)
    cases = cases.assign(judgement_ref=known["judgement"], model_factor=known["model_factor"])
    found = assess_regional(cases, known.filter(list(FACTS)))
    cases = cases.assign(
        verdict_simple=found["verdict"],
        verdict=found["verdict"],
        reason=found["reason"],
        traits=found["height_class"].fillna(""),
        outcome=-1,
    )
    members = cases[(cases["verdict"] == "assess_further") & (cases["zone"] != "unknown")]
    keys = ["mechanism", "object_type", "zone", "traits"]
    number = (members.groupby(keys).ngroup() + 1).astype(str).str.zfill(3)
    cases["cluster_id"] = members["mechanism"].astype(str) + "-R" + number
    tallest_first = cases.loc[members.index].sort_values(
        ["height_m", "object_id"], ascending=[False, True], na_position="first"
    )
    clusters = tallest_first.groupby(["cluster_id", *keys], as_index=False).agg(
        governing_object_id=("object_id", "first"),
        objects=("object", "nunique"),
        sections=("section", "nunique"),
    )
    return cases, clusters
