"""A surface may touch the bottom of its model, as the weakest one does in soft clay on rock."""

import numpy as np
import pytest

from assessment.stability.model import Layer, MohrCoulomb, Soil, Stage, Surface
from assessment.stability.search import Section, evaluate

CLAY = Soil("clay", 18, 18, MohrCoulomb(25, 0), MohrCoulomb(25, 0))


def slope(bottom):
    outline = [(-40.3, bottom), (-40.3, 5), (0, 5), (12, 0), (50.9, 0), (50.9, bottom)]
    return Section((Stage((Layer(np.array(outline), CLAY),)),))


@pytest.mark.parametrize("bottom", [-7.7, -6.0, -4.0, -3.3])
@pytest.mark.parametrize("passive", [None, (12.0, 4.0)])
def test_soil_under_a_surface_does_not_matter(bottom, passive):
    on_the_bottom, deeper = slope(bottom), slope(bottom - 5)
    for x, z in ((0.0, 12.0), (6.0, 10.0), (6.0, 12.0)):
        surface = Surface(x, z, bottom, passive)
        expected = evaluate(deeper, surface).factor
        assert evaluate(on_the_bottom, surface).factor == pytest.approx(expected, rel=3e-3)
