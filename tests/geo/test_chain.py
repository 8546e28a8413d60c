import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely import LineString

from geo.chain import chain
from geo.errors import GeoError


def chained(*pieces):
    return chain(np.array([LineString(piece) for piece in pieces]))


@given(st.permutations(range(4)), st.floats(-0.5, 0.5))
def test_order_gaps_and_short_reversed_pieces_do_not_matter(order, gap):
    pieces = [
        [(0, 0), (500, 0)],
        [(520, 0), (500 + gap, 0)],
        [(540, 0), (520, 0)],
        [(560, 0), (540, 0)],
    ]
    x = np.array(chained(*(pieces[n] for n in order)).coords)[:, 0]
    assert (x[0], x[-1]) == (0, 560)
    assert (np.diff(x) > 0).all()


def test_a_ring_keeps_its_start():
    ring = chained([(90, 90), (0, 90), (0, 0)], [(0, 0.003), (90, 0), (90, 89.9)])
    assert ring.is_closed
    assert ring.coords[0] == (90, 90)
    assert ring.length == pytest.approx(360, abs=0.01)


def test_gaps_and_branches_are_refused_with_their_place():
    with pytest.raises(GeoError, match=r"gap of 5\.0 m at 100\.0, 0\.0"):
        chained([(0, 0), (100, 0)], [(105, 0), (200, 0)])
    with pytest.raises(GeoError, match=r"branches at 100\.0, 0\.0"):
        chained([(0, 0), (100, 0)], [(100, 0), (200, 0)], [(100, 0), (100, 50)])
