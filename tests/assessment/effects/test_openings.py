"""Where a hole opens the cover. The toes lie at -15 and 20, and the outer slope is 1:3."""

import numpy as np
import pandas as pd
import pytest

from assessment.effects.openings import openings
from tests.assessment.effects.test_piping import house, tree
from tests.assessment.tables import cases_of


def opening(case, depth, foreland_cover, cautious=False):
    given = np.array([depth]), np.array([foreland_cover]), cautious
    return pd.DataFrame(openings(cases_of(a=case), *given)).iloc[0]


def test_a_cellar_in_the_crest_is_no_entry_point_however_flat_the_outer_slope():
    cellar = house(-1, 3.0, "crest", ground_level_m=6.0, outer_slope=8.0)
    assert not opening(cellar, 3.0, 0.5)[["is_entry", "is_exit"]].any()


@pytest.mark.parametrize("cautious", [False, True])
def test_no_hole_opens_nothing_even_without_a_cover(cautious):
    assert not opening(tree(-32, "foreland"), 0.0, 0.0, cautious)["is_entry"]
    assert not opening(tree(27), 0.0, 0.0, cautious)["is_exit"]


def test_the_ground_above_the_foreland_comes_off_the_depth_of_a_pit():
    # Its lowest edge lies 1 m up the slope, so it gets 0.67 m into the cover.
    through, short = (opening(tree(-12, "outer_slope"), 1.0, cover) for cover in (0.6, 0.7))
    assert (through["is_entry"], through["offset"], short["is_entry"]) == (True, -10, False)
