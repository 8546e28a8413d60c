"""What goes into an assessment besides the cases, and what comes out of it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from assessment.catalogue import Catalogue
from assessment.effects import Calculator
from assessment.sentences import Text


@dataclass(frozen=True)
class Method:
    """All that decides a case, apart from the case itself and its neighbours."""

    # What each section states; `cases.section` is its index. `model_unused` says that it names a
    # stability model that could not be used.
    sections: pd.DataFrame
    bounds: np.ndarray  # of the categories, per section, with a last row of NaN for "no section"
    catalogue: Catalogue
    supplied: pd.DataFrame  # results that were worked out elsewhere
    calculate: Calculator
    every_object: bool = True  # else a cluster shares the cautious bound of its governing objects
    # For a great many made-up objects: no search of their own, no clusters, and no reasons.
    screening: bool = False


@dataclass(frozen=True)
class Assessed:
    cases: pd.DataFrame
    clusters: pd.DataFrame
    worklist: pd.DataFrame  # the rows of `calculations` that are still needed
    notices: list[Text]  # on supplied rows that were not used
    outcomes: pd.DataFrame  # outcome, chance, factor: the distribution behind each case's r
    # Of the cases that we calculated: their effects, with the bounds and verdict of those alone.
    effects: pd.DataFrame
    # Per case that has bounds: the cautious factor on p_ref in each situation, and `plane_passes`.
    factors: pd.DataFrame
