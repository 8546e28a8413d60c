"""When an influence factor passes its section.

Section 2.2.3 and table 2-4 of "Beoordelen van niet-waterkerende objecten met behulp van
invloedsfactor" (Iv-Infra, 2022).
"""

from enum import IntEnum

import numpy as np

from assessment.categories import category_index
from assessment.primary.simple import table_2_4_passes
from assessment.terms import CATEGORIES

SMALLEST = 1e-200  # stands in for a reference probability of 0


class Passes(IntEnum):
    """On what ground, from the firmest to none. The names are those of `passes_by`."""

    REQUIREMENT = 0
    RISK_CLASS = 1
    SAME_CATEGORY = 2
    NOT = 3


def passes(
    r: np.ndarray,
    p_with: np.ndarray,
    category_ref: np.ndarray,
    bounds: np.ndarray,
    by_the_letter: np.ndarray | bool = False,
) -> np.ndarray:
    """Per case one of Passes. `category_ref` counts from 0 for Iv. NaN never passes.

    By the letter of 2.2.3 an r of 1.01 fails at the edge of a category, which table 2-4 passes
    when it is merely estimated. So that table counts too, except `by_the_letter`.
    """
    category_with = category_index(np.minimum(p_with, 1.0), bounds)
    return np.select(
        [
            category_with <= CATEGORIES.index("IIIv"),
            table_2_4_passes(r, category_ref) & np.logical_not(by_the_letter),
            category_with <= category_ref,
        ],
        [Passes.REQUIREMENT, Passes.RISK_CLASS, Passes.SAME_CATEGORY],
        Passes.NOT,
    )
