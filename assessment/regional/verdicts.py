"""The verdict of each case on a regional dike: by the simple rules, or else by calculation."""

import pandas as pd

from assessment.effects import Calculator
from assessment.regional.calculated import judge
from assessment.regional.trees import FACTS, assess_regional


def regional_verdicts(
    cases: pd.DataFrame, sections: pd.DataFrame, calculate: Calculator
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The cases with their verdicts, and the effects of those that we calculated."""
    stated = sections.reindex(cases["section"]).set_axis(cases.index)
    cases = cases.assign(judgement_ref=stated["judgement"], model_factor=stated["model_factor"])
    facts = stated.filter(list(FACTS))
    simple = assess_regional(cases, facts)

    is_open = (simple["verdict"] == "assess_further") & (simple["without_trees"] == "sufficient")
    effects = calculate(cases[is_open & (cases["zone"] != "unknown")])
    calculated = judge(cases, facts, effects)
    decided = calculated.loc[calculated["verdict"] != "assess_further", "verdict"]
    cases = cases.assign(
        verdict_simple=simple["verdict"],
        verdict=decided.reindex(cases.index).fillna(simple["verdict"]),
        reason=calculated["reason"].reindex(cases.index).fillna(simple["reason"]),
        detailed_method=pd.Series("calculated", decided.index, dtype=object),
        traits=simple["height_class"].fillna(""),
        outcome=-1,
    )
    return cases, effects.join(calculated[["verdict", "required_factor"]])
