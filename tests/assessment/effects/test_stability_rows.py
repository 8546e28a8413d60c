"""The covered share of a slide's width, worked out by hand and by trying every window."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from assessment.effects.slides.rows import covered_shares, find_rows


def objects(chainage, offset=10.0, length=0.0, **facts):
    middle = np.array(chainage, float)
    table = {
        "from_m": middle - length / 2,
        "to_m": middle + length / 2,
        "object": range(len(middle)),
    }
    table |= {"offset_from": offset, "offset_to": offset + np.array(length), "traject": "A"}
    table |= {"object_type": "building" if length else "tree", "height_m": 15.0, "foundation": None}
    table |= dict.fromkeys(("crown_diameter_m", "footprint_m2", "cellar_depth_m"), np.nan)
    return pd.DataFrame(table | facts)


def shares(table, widest=20.0):
    """Of the first object's pit or hole on the widest slide: at most, and for certain."""
    rows = find_rows(table[:1], table, widest)
    return rows.possible("failed").least[0], rows.certain(np.array(True), 4.0)[0]


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (objects([0]), (4 / 20, 4 / 20)),
        (objects([0, 1]), (5 / 20, 5 / 20)),
        (objects([0, -8, 8, 16, 24]), (12 / 20, 12 / 20)),
        (objects([0, 100]), (4 / 20, 4 / 20)),
        (objects([0, 8], offset=np.array([10, 15])), (8 / 20, 4 / 20)),
        (objects([0, 8], offset=np.array([10, 45])), (4 / 20, 4 / 20)),
        (objects([0, 8], traject=["A", "B"]), (4 / 20, 4 / 20)),
        (objects([0, 6, 12, 18], length=6.0), (1, 1)),
        (objects([0], length=30.0), (1, 1)),
        (objects([0], length=10.0, footprint_m2=50.0), (10 / 20, 5 / 20)),  # it stands askew
        (objects([np.nan]), (1, 4 / 20)),  # a made-up tree
    ],
)
def test_by_hand(table, expected):
    assert shares(table) == approx(expected)


def test_without_a_width_every_slide_is_plane():
    assert shares(objects([0, 9]), widest=0.0) == approx((1, 1))


def test_a_narrow_slide_is_covered_more():
    cover = find_rows(objects([0]), objects([0]), 20.0).possible("failed")
    breadths = np.array([2, 4, 7.3, 20, 31])
    assert cover.at(cover.kinds, breadths) == approx([1, 1, 4 / 7.3, 4 / 20, 4 / 20], rel=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_against_every_window(seed):
    rng = np.random.default_rng(seed)
    start = np.r_[-2, rng.integers(-30, 30, 7)]
    end = start + np.r_[4, rng.integers(1, 7, 7)]
    covered = {metre for a, b in zip(start, end, strict=True) for metre in range(a, b)}
    widths = np.array([3, 8, 20])
    windows = [range(a, b) for a in range(-50, -1) for b in range(2, 50)]
    expected = [
        max(len(covered.intersection(w)) / len(w) for w in windows if len(w) >= width)
        for width in widths
    ]
    assert covered_shares(np.zeros(8, int), start * 1.0, end * 1.0, widths)[0] == approx(expected)
