import numpy as np
import pandas as pd
import pytest

from assessment.primary.sections import sections_with_objects
from assessment.route import assess
from tests.assessment.tables import cases_of, method_of


def weakened(cases, p_ref, category_ref, assessed=True):
    method = method_of()
    found = assess(cases, method)
    sections = pd.DataFrame({"p_ref": [p_ref], "category_ref": category_ref, "assessed": assessed})
    return sections_with_objects(sections, method.bounds, found.cases, found.outcomes).iloc[0]


def test_the_highest_r_counts_and_r_upper_lets_either_tree_fall():
    section = weakened(cases_of(a={}, b={}), 2e-6, "IVv")
    assert section["r"] == pytest.approx(1.1078125)
    assert section["r_upper"] == pytest.approx(1 + 0.5 * (1 - (1 - 0.215625) ** 2))


def test_a_section_without_a_probability_keeps_its_category_only_if_all_objects_pass():
    judged = {"p_ref": np.nan, "category_ref": "IVv"}
    assert weakened(cases_of(a=judged), np.nan, "IVv")["category_with"] == "IVv"
    in_a_group = cases_of(a=judged | {"solitary": False})
    assert weakened(in_a_group, np.nan, "IVv")["category_with"] == "VIIv"


def test_nothing_is_said_of_an_unlocated_object_or_a_mechanism_that_is_left_out():
    assert weakened(cases_of(a={}, b={"zone": "unknown"}), 2e-6, "IVv")["category_with"] == "VIIv"
    assert np.isnan(weakened(cases_of(a={}), 2e-6, "IVv", assessed=False)["r"])


def changed(**columns):
    """Of a section with one tree, whose assessed case is given these values."""
    method = method_of()
    found = assess(cases_of(a={}), method)
    cases = found.cases.assign(**{"r": 3.0, "r_mild": 2.0} | columns)
    sections = pd.DataFrame({"p_ref": [2e-6], "category_ref": "IVv", "assessed": True})
    return sections_with_objects(sections, method.bounds, cases, found.outcomes).iloc[0]


@pytest.mark.parametrize(
    ("case", "r_low", "unbounded"),
    [
        ({}, 2, 0),
        ({"verdict": "insufficient"}, 2, 0),
        ({"verdict": "assess_further", "waits_for": "reference"}, 1, 1),
        ({"verdict": "insufficient", "detailed_method": "qualitative"}, 1, 1),
        ({"verdict": "sufficient", "detailed_method": "qualitative"}, 1, 0),
        ({"verdict": "not_applicable"}, 1, 0),
        ({"r": np.nan}, np.nan, 1),
        ({"r": np.nan, "ipo_class": "III"}, np.nan, 0),
    ],
)
def test_an_r_that_did_not_decide_is_no_bound(case, r_low, unbounded):
    section = changed(**case)
    assert section["r_low"] == pytest.approx(r_low, nan_ok=True)
    assert section["objects_unbounded"] == unbounded
    assert not unbounded or section["category_with"] == "VIIv"
