import numpy as np
import pandas as pd
import pytest

from assessment.advice.gains import rank_measures
from assessment.advice.measures import Measures
from tests.assessment.tables import method_of


def ranked(listed, staying, p_section_with, mechanism="STBI", n=4.0):
    """Objects are (chainage, r), in a section of 200 m at 1e-6. Another is at 4e-6 in all."""

    def objects(rows):
        table = pd.DataFrame(rows, columns=["from_m", "r"], dtype=float)
        return table.assign(to_m=table["from_m"], section=0, protected=False)

    sections = pd.DataFrame({"p_ref": [1e-6, 4e-6], "p_section_with": [p_section_with, 4e-6]})
    sections = sections.assign(traject="14-2", mechanism=mechanism, n_section=[n, 1], b=np.nan)
    sections = sections.assign(from_m=[0.0, 200], to_m=[200.0, 250])
    named = objects(listed).assign(object_id=list("abc")[: len(listed)])
    return rank_measures(Measures(named, objects(staying)), sections, method_of().bounds)


@pytest.mark.parametrize(
    ("mechanism", "gains"),
    [
        ("STBI", [3e-6, 0.5e-6]),  # from r = 5 to 2, and then to the 1.5 of what stays
        ("GEKB", [1e-6, 0]),  # the other section, at 4e-6, soon is the weakest
    ],
)
def test_each_step_gains_until_the_next_object_governs(mechanism, gains):
    steps = ranked([(25, 2), (75, 5)], [(125, 1.5)], 5e-6, mechanism, n=1.0)
    assert steps["object_id"].tolist() == ["b", "a"]
    assert steps["r_after"].tolist() == [2, 1.5]
    assert steps["gain"].tolist() == pytest.approx(gains, rel=1e-4)


def test_a_step_gains_in_its_own_stretch():
    # The stretches are at 5, 3, 1.5 and 1. In the first, 2 takes over; in the second, 1.25.
    steps = ranked([(10, 5), (40, 2), (75, 3)], [(60, 1.25), (125, 1.5)], 10.5e-6)
    assert steps["object_id"].tolist() == ["a", "c", "b"]
    assert steps["gain"].tolist() == pytest.approx([3e-6, 1.75e-6, 1e-6], rel=1e-4)


def test_what_a_spared_tree_gains_goes_to_the_last_step():
    # Beside a at 48 m, the tree at 52 m had r = 3 too: 8e-6 in all. Alone it has 1.5.
    steps = ranked([(48, 3)], [(52, 1.5)], 8e-6)
    assert steps["gain"].tolist() == pytest.approx([8e-6 - 4.5e-6], rel=1e-4)


def test_nothing_to_do():
    assert ranked([], [(25, 1.5)], 4.5e-6).empty
