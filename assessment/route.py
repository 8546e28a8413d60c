"""The one route from cases to verdicts. A run takes it, and so does every what-if."""

from dataclasses import replace

import pandas as pd

from assessment.method import Assessed, Method
from assessment.primary.calculated import within_slides
from assessment.primary.detailed import assess_detailed
from assessment.primary.simple import assess_simple
from assessment.regional.clusters import regional_clusters
from assessment.regional.verdicts import regional_verdicts
from assessment.sentences.primary import NOT_ON_REGIONAL


def assess(cases: pd.DataFrame, method: Method, among: pd.DataFrame | None = None) -> Assessed:
    """By influence factor on primary dikes, and by annex 6 on regional ones.

    The cases stand `among` others that may share a slide with them; by default, among themselves.
    """
    among = cases if among is None else among
    neighbours = among[~among["removed"].eq(True) & (among["zone"] != "unknown")]
    is_regional = cases["ipo_class"].notna()

    cases = within_slides(cases, neighbours, method)
    on_primary = assess_simple(cases[~is_regional], method.catalogue)
    primary = assess_detailed(on_primary, neighbours, method)
    if not is_regional.any():
        return primary

    regional, effects = regional_verdicts(cases[is_regional], neighbours, method)
    regional["cluster_id"], clusters = regional_clusters(regional)
    return replace(
        primary,
        cases=pd.concat([primary.cases, regional]).sort_index(),
        clusters=pd.concat([primary.clusters, clusters], ignore_index=True),
        notices=primary.notices + ([NOT_ON_REGIONAL()] if len(method.supplied) else []),
        effects=pd.concat([primary.effects, effects]),
        factors=pd.concat([primary.factors, effects[["plane_passes"]]]),
    )
