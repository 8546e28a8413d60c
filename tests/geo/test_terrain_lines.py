import numpy as np
import pytest

from geo.terrain_lines import OFFSETS, profile_points


def points(offsets, levels):
    noise = np.random.default_rng(1).normal(0, 0.03, len(OFFSETS))
    return profile_points((np.interp(OFFSETS, offsets, levels) + noise)[None])[0]


def test_a_berm():
    found = points([-15, 0, 6, 15, 25, 31], [0, 5, 5, 2, 1.9, 0])
    assert found == pytest.approx([-15, 0, 6, 15, 31], abs=1)


def test_a_ditch_is_no_berm():
    found = points([-15, 0, 6, 21, 26, 28, 30], [0, 5, 5, 0, 0, -1.5, 0])
    assert found == pytest.approx([-15, 0, 6, 21, 21], abs=1)


@pytest.mark.parametrize("level", [1.0, np.nan])
def test_flat_or_missing_ground_has_no_lines(level):
    assert np.isnan(points([0, 1], [level, level])).all()
