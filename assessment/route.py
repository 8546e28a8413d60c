"""The one route from cases to verdicts. A run takes it, and so does every what-if."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from assessment.catalogue import Catalogue
from assessment.effects import Calculator
from assessment.primary.detailed import Detailed, assess_detailed
from assessment.primary.simple import assess_simple
from assessment.regional.clusters import regional_clusters
from assessment.regional.verdicts import regional_verdicts
from assessment.sentences.primary import NOT_ON_REGIONAL


@dataclass(frozen=True)
class Method:
    """All that decides a case, apart from the case itself."""

    sections: pd.DataFrame  # what each section states; `cases.section` is its index
    bounds: np.ndarray  # of the categories, per section, with a last row of NaN for "no section"
    catalogue: Catalogue
    supplied: pd.DataFrame  # results that were worked out elsewhere
    calculate: Calculator
    every_object: bool = True  # else only the governing object of each cluster is calculated


def assess(cases: pd.DataFrame, method: Method) -> Detailed:
    """By influence factor on primary dikes, and by annex 6 on regional ones."""
    is_regional = cases["ipo_class"].notna()
    primary = assess_detailed(
        assess_simple(cases[~is_regional] if is_regional.any() else cases, method.catalogue),
        method.catalogue,
        method.supplied,
        method.bounds,
        method.calculate,
        method.every_object,
    )
    if not is_regional.any():
        return primary
    regional, effects = regional_verdicts(cases[is_regional], method.sections, method.calculate)
    regional["cluster_id"], clusters = regional_clusters(regional)
    return replace(
        primary,
        cases=pd.concat([primary.cases, regional]).sort_index(),
        clusters=pd.concat([primary.clusters, clusters], ignore_index=True),
        notices=primary.notices + ([NOT_ON_REGIONAL()] if len(method.supplied) else []),
        effects=pd.concat([primary.effects, effects]),
    )
