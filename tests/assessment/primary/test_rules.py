"""Section 2.2.3 and table 2-4. The categories end at 9.5e-10, 2.85e-8, 9.5e-8, 3.33e-5 and 1e-3."""

import numpy as np
import pytest

from assessment.categories import category_index
from assessment.primary.rules import Passes, passes
from tests.assessment.tables import BOUNDS


def ground(p_ref, r, by_the_letter=False):
    p_ref, r, bounds = np.array([p_ref]), np.array([r]), BOUNDS[None]
    found = passes(r, r * p_ref, category_index(p_ref, bounds), bounds, by_the_letter)
    return Passes(found.item()).name.lower()


@pytest.mark.parametrize(
    ("p_ref", "r", "expected"),
    [
        (1e-10, 900, "requirement"),  # from Iv to IIIv
        (1e-10, 1000, "not"),  # and to IVv
        (9e-8, 1.05, "requirement"),
        (9e-8, 3, "risk_class"),  # class III passes in IIIv
        (9e-8, 3.1, "not"),
        (3e-5, 1.5, "risk_class"),  # class II passes in IVv
        (3e-5, 1.6, "not"),
        (2e-6, 16, "same_category"),
        (2e-6, 17, "not"),
        (9.9e-4, 1.1, "risk_class"),
        (9.9e-4, 1.2, "not"),
        (2e-3, 1e4, "same_category"),  # nothing is worse than VIv
        (1e-10, np.nan, "not"),
        (2e-3, np.nan, "not"),
    ],
)
def test_the_ground_on_which_an_r_passes(p_ref, r, expected):
    assert ground(p_ref, r) == expected


def test_by_the_letter_a_small_r_fails_at_the_edge_of_a_category():
    assert ground(9.4e-8, 1.02) == "risk_class"
    assert ground(9.4e-8, 1.02, by_the_letter=True) == "not"
