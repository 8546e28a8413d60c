import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from assessment.categories import category, category_bounds, length_factor
from assessment.primary.simple import risk_class, simple_verdict
from assessment.reliability import probability_from_factor
from assessment.terms import CATEGORIES, RISK_CLASSES

# Table 2-4 of the method, from Iv to VIv: S is sufficient, F is assess further.
TABLE = {"I": "SSSSSS", "II": "SSSSFF", "III": "SSSFFF", "IV": "SFFFFF", "V": "FFFFFF"}
BOUNDS = category_bounds(1e-5, 1 / 30000, 0.04, length_factor(0.033, 50, 19750))


@pytest.mark.parametrize("risk", RISK_CLASSES)
def test_every_cell_of_table_2_4(risk):
    expected = [{"S": "sufficient", "F": "assess_further"}[cell] for cell in TABLE[risk]]
    assert list(simple_verdict([risk] * 7, [*CATEGORIES, "VIIv"])) == [*expected, "no_reference"]


def test_no_risk_class_never_passes():
    assert set(simple_verdict([None] * 7, [*CATEGORIES, "VIIv"])) == {"assess_further"}


def test_every_risk_class_boundary():
    r = [1, 1.1, 1.1001, 1.5, 1.5001, 3, 3.0001, 14.999, 15, 100, np.nan]
    assert list(risk_class(r)) == ["I", "I", "II", "II", "III", "III", "IV", "IV", "V", "V", None]
    assert list(risk_class(np.nextafter([1.1, 15], [2, 0]))) == ["I", "V"]


@given(st.lists(st.tuples(st.floats(0.01, 1), st.floats(1, 100)), min_size=1), st.floats(0, 100))
def test_a_higher_influence_never_lowers_a_risk_class(paths, more):
    chance, influence = np.array(paths).T
    chance /= chance.sum()
    before, after = risk_class([chance @ influence, chance @ influence + chance[0] * more])
    assert RISK_CLASSES.index(after) >= RISK_CLASSES.index(before)


def test_every_category_boundary_of_traject_14_2():
    assert list(BOUNDS) == pytest.approx([9.5e-10, 2.85e-8, 9.5e-8, 3.33e-5, 1e-3], rel=2e-3)
    assert list(category(BOUNDS, BOUNDS)) == list(CATEGORIES[:5])
    assert list(category(BOUNDS * 1.0001, BOUNDS)) == list(CATEGORIES[1:])
    assert list(category([8.9e-9, 2.77e-4, np.nan], BOUNDS)) == ["IIv", "Vv", "VIIv"]


def test_safety_factors_of_the_worked_example():
    assert probability_from_factor([1.03, 1], 1.11) == pytest.approx([2.77e-4, 5.33e-4], rel=3e-3)
