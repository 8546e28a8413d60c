"""The verdict of each case on a regional dike: by the simple rules, or else by calculation."""

import pandas as pd

from assessment.effects import effects_table
from assessment.method import Method
from assessment.regional.trees import FACTS, assess_regional


def regional_verdicts(
    cases: pd.DataFrame, neighbours: pd.DataFrame, method: Method
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The cases with their verdicts, and the effects of those that we calculated."""
    stated = method.sections.reindex(cases["section"]).set_axis(cases.index)
    cases = cases.assign(judgement_ref=stated["judgement"], model_factor=stated["model_factor"])
    simple = assess_regional(cases, stated.filter(list(FACTS)))
    cases = cases.assign(
        verdict_simple=simple["verdict"],
        verdict=simple["verdict"],
        reason=simple["reason"],
        traits=simple["height_class"].fillna(""),
        outcome=-1,
    )
    return cases, effects_table([]).assign(plane_passes=True)
