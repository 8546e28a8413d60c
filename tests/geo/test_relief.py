import numpy as np
import pytest
from shapely import Point

from geo.locate import locate
from geo.relief import measure_relief
from geo.terrain import open_tiles
from tests.geo.test_terrain import RD, STRAIGHT, dike, tile

NAN = np.nan
OUTER = [(-15, 1), (-2, 2)]  # 1:13. The crest ends at 4, and the inner toe lies at 24.


def relief(tmp_path, inner, hole=(99, 99), noise=0.0):
    def body(x, y):
        level = np.interp(y, *zip(*OUTER, *inner, strict=True))
        level = level + np.random.default_rng(1).uniform(-noise, noise, np.shape(level))
        return np.where((y > hole[0]) & (y < hole[1]), NAN, level)

    tiles = open_tiles([tile(tmp_path / "a.tif", body, top=45, cell=0.25, size=280)], RD)
    dikes, trees = [dike(STRAIGHT)], np.array([Point(20, 10), Point(300, 0), Point(30, -5)])
    found = measure_relief(dikes, locate(dikes, trees).places, tiles)
    assert found.loc[1].isna().all()  # off the terrain
    return list(found.loc[2])


@pytest.mark.parametrize(
    ("inner", "expected"),
    [
        ([(4, 2), (24, 0)], [10, 13, 0]),
        ([(4, 2), (24, 1.6)], [50, 13, 1.6]),
        ([(4, 2), (6, 1), (24, 0)], [2, 13, 0]),
        ([(4, 2), (21, 1), (24, 0)], [3, 13, 0]),
        ([(4, 2), (24, 0), (26, 0), (28, -1), (30, 0)], [2, 13, -1]),  # a ditch at the toe
        ([(4, 2), (24, 0), (34, 0), (36, -1), (38, 0)], [10, 13, -1]),  # further off
        ([(4, 2), (24, 0), (40, 0), (42, -1), (44, 0)], [10, 13, 0]),  # beyond 15 m
    ],
)
def test_the_steepest_stretches_and_the_ditch(tmp_path, inner, expected):
    assert relief(tmp_path, inner) == pytest.approx(expected, rel=0.05, abs=0.07)


def test_noise_makes_no_flat_slope_steep(tmp_path):
    assert relief(tmp_path, [(4, 2), (24, 0)], noise=0.04)[0] > 8


@pytest.mark.parametrize(
    ("hole", "expected"),
    [((10, 10.8), [10, 13, 0]), ((10, 13), [NAN, 13, NAN]), ((32, 35), [10, 13, NAN])],
)
def test_a_wide_hole_may_hide_a_ditch(tmp_path, hole, expected):
    found = relief(tmp_path, [(4, 2), (24, 0)], hole)
    assert found == pytest.approx(expected, rel=0.05, abs=0.07, nan_ok=True)
