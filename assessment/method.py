"""What goes into an assessment besides the cases, and what comes out of it."""

from dataclasses import dataclass, field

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
    explained: bool = True  # a what-if needs only the verdicts, with their bounds
    screening: bool = False  # a great many made-up objects get no search of their own


@dataclass(frozen=True)
class Assessed:
    cases: pd.DataFrame
    # Of the cases that we calculated: their effects, with the bounds and verdict of those alone.
    effects: pd.DataFrame
    # Per case that has bounds: the cautious factor on p_ref in each situation, and `plane_passes`.
    factors: pd.DataFrame
    # The rest is there only if the method is `explained`.
    clusters: pd.DataFrame = field(default_factory=pd.DataFrame)
    worklist: pd.DataFrame = field(default_factory=pd.DataFrame)  # `calculations` still needed
    notices: list[Text] = field(default_factory=list)  # on supplied rows that were not used
    outcomes: pd.DataFrame = field(default_factory=pd.DataFrame)  # the distribution behind each r
