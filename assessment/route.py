"""The one route from cases to verdicts. A run takes it, and so does every what-if."""

from dataclasses import replace

import numpy as np
import pandas as pd

from assessment.method import Assessed, Method
from assessment.primary.calculated import within_slides
from assessment.primary.detailed import assess_detailed
from assessment.primary.simple import assess_simple
from assessment.regional.verdicts import regional_verdicts


def assess(cases: pd.DataFrame, method: Method, among: pd.DataFrame | None = None) -> Assessed:
    """By influence factor on primary dikes, and by annex 6 on regional ones.

    The cases stand `among` others that may share a slide with them; by default, among themselves.
    """
    neighbours = _standing(cases if among is None else among)
    is_regional = cases["ipo_class"].notna()

    cases = within_slides(cases, neighbours, method)
    if not is_regional.any():
        return assess_detailed(assess_simple(cases, method.catalogue), neighbours, method)

    on_primary = assess_simple(cases[~is_regional], method.catalogue)
    rows = method.supplied
    for_regional = _in_sections_of(rows, cases[is_regional])
    for_primary = ~for_regional | _in_sections_of(rows, on_primary)
    primary = assess_detailed(on_primary, neighbours, replace(method, supplied=rows[for_primary]))
    regional = regional_verdicts(
        cases[is_regional], neighbours, replace(method, supplied=rows[for_regional])
    )
    return replace(
        primary,
        cases=pd.concat([primary.cases, regional.cases]).sort_index(),
        effects=pd.concat([primary.effects, regional.effects]),
        factors=pd.concat([primary.factors, regional.factors]),
        clusters=pd.concat([primary.clusters, regional.clusters], ignore_index=True),
        worklist=pd.concat([primary.worklist, regional.worklist], ignore_index=True),
        notices=primary.notices + regional.notices,
    )


def _standing(cases: pd.DataFrame) -> pd.DataFrame:
    """Those that stand at a known place."""
    stands = ~cases["removed"].eq(True).to_numpy() & (cases["zone"].to_numpy() != "unknown")
    return cases if stands.all() else cases[stands]


def _in_sections_of(rows: pd.DataFrame, cases: pd.DataFrame) -> np.ndarray:
    keys = ["mechanism", "section_id"]
    sections = pd.MultiIndex.from_frame(cases.drop_duplicates("section")[keys])
    return pd.MultiIndex.from_frame(rows[keys]).isin(sections)
