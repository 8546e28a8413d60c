"""Assessing all cases: by influence factor on primary dikes, by annex 6 on regional ones."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from assessment.catalogue import Catalogue
from assessment.effects import Calculator
from assessment.primary.detailed import Detailed, assess_detailed
from assessment.primary.own_results import own_verdicts, worth_calculating
from assessment.primary.simple import assess_simple
from assessment.regional.calculated import judge
from assessment.regional.trees import FACTS, assess_regional


@dataclass(frozen=True)
class Method:
    """All that decides a case, apart from the case itself."""

    sections: pd.DataFrame
    bounds: np.ndarray
    catalogue: Catalogue
    supplied: pd.DataFrame
    calculate: Calculator
    every_object: bool = True


def assess(cases: pd.DataFrame, method: Method) -> Detailed:
    regional = cases["ipo_class"].notna()
    detailed = assess_detailed(
        assess_simple(cases[~regional] if regional.any() else cases, method.catalogue),
        method.catalogue,
        method.supplied,
        method.bounds,
        method.calculate,
        method.every_object,
    )
    if not regional.any():
        return detailed
    judged, effects = _regional(cases[regional], method)
    judged["cluster_id"], clusters = _regional_clusters(judged)
    unused = ["`calculations` decide no object on a regional dike."] * bool(len(method.supplied))
    return replace(
        detailed,
        cases=pd.concat([detailed.cases, judged]).sort_index(),
        clusters=pd.concat([detailed.clusters, clusters], ignore_index=True),
        notices=detailed.notices + unused,
        effects=pd.concat([detailed.effects, effects]),
    )


def what_if(cases: pd.DataFrame, method: Method) -> pd.DataFrame:
    """Only `verdict`, `detailed_method` and `r`; and `calculated` and `r_calculated`, if any."""
    if len(method.supplied) or not method.every_object or cases["ipo_class"].notna().any():
        assessed = assess(cases, method)
        found, own = assessed.cases[["verdict", "detailed_method", "r"]], assessed.effects
    else:  # no case depends on another, so the clusters can be skipped
        simple = assess_simple(cases, method.catalogue)
        effects = method.calculate(simple[worth_calculating(simple, method.calculate.sections)])
        own = own_verdicts(simple, effects, method.catalogue, method.bounds)
        verdict = own["verdict"].astype("str").reindex(cases.index)
        decides = (simple["verdict"] == "assess_further") & verdict.isin(
            ["sufficient", "insufficient"]
        )
        found = pd.DataFrame(
            {
                "verdict": simple["verdict"].mask(decides, verdict),
                "detailed_method": pd.Series("calculated", cases.index).where(decides),
                "r": simple["r_simple"].mask(decides, own["r"]),
            }
        )
    return found.assign(calculated=own["verdict"], r_calculated=own["r"])


def _regional(cases: pd.DataFrame, method: Method) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The cases with their verdicts, and the effects of those that we calculated."""
    known = method.sections.reindex(cases["section"]).set_axis(cases.index)
    cases = cases.assign(judgement_ref=known["judgement"], model_factor=known["model_factor"])
    facts = known.filter(list(FACTS))
    found = assess_regional(cases, facts)
    open_ = (found["verdict"] == "assess_further") & (found["without_trees"] == "sufficient")
    effects = method.calculate(cases[open_ & (cases["zone"] != "unknown")])
    judged = judge(cases, facts, effects)
    decided = judged.loc[judged["verdict"] != "assess_further", "verdict"]
    cases = cases.assign(
        verdict_simple=found["verdict"],
        verdict=decided.reindex(cases.index).fillna(found["verdict"]),
        reason=judged["reason"].reindex(cases.index).fillna(found["reason"]),
        detailed_method=pd.Series("calculated", decided.index, dtype=object),
        traits=found["height_class"].fillna(""),
        outcome=-1,
    )
    return cases, effects.join(judged[["verdict", "required_factor"]])


def _regional_clusters(cases: pd.DataFrame) -> tuple[pd.Series, pd.DataFrame]:
    """What the simple rules leave open, by height class and zone."""
    members = cases[(cases["verdict_simple"] == "assess_further") & (cases["zone"] != "unknown")]
    keys = ["mechanism", "object_type", "zone", "traits"]
    number = (members.groupby(keys).ngroup() + 1).astype(str).str.zfill(3)
    members = members.assign(cluster_id=members["mechanism"].astype(str) + "-R" + number)
    tallest_first = members.sort_values(
        ["height_m", "object_id"], ascending=[False, True], na_position="first"
    )
    clusters = tallest_first.groupby(["cluster_id", *keys], as_index=False).agg(
        governing_object_id=("object_id", "first"),
        objects=("object", "nunique"),
        sections=("section", "nunique"),
    )
    return members["cluster_id"], clusters
