"""A slide of finite width, on which an object of limited length acts over a share only.

The rule is ours. Section 3.3 of "Beoordelen van niet-waterkerende objecten met behulp van
invloedsfactor" (Iv-Infra, 2022) sets a pit against a slide of some 20 m wide, without a formula.
"""

import numpy as np
from numpy.typing import ArrayLike

SLIDE_WIDTH_M = 20.0
# A search keeps the weakest slide for an object of each of these lengths. The last is the plane
# slide. Between them they serve any row of objects, and any greatest width.
SEARCHED_M = np.array([4.0, 6.0, 9.0, 13.5, 20.0, np.inf])


def slide_width(length: ArrayLike, breadth: ArrayLike, widest: float = SLIDE_WIDTH_M) -> np.ndarray:
    """B = max(L, min(2 d, W)), all in m.

    The `breadth` of a surface is 2 d, where d = 2 A / l: its sliding area over the length of its
    base, twice. L is the object's length along the dike.
    """
    return np.maximum(length, np.minimum(breadth, widest))


def finite_factor(plane: ArrayLike, reference: ArrayLike, share: ArrayLike) -> np.ndarray:
    """1 / F3 = w / F1 + (1 − w) / Fref where F1 < Fref, and otherwise F1.

    It sums the forces over the width of the slide, and gives no credit for its ends. So the *loss*
    1 / F − 1 / Fref of a plane slide counts for the share w that objects cover.
    """
    plane, reference, share = np.asarray(plane), np.asarray(reference), np.asarray(share)
    with np.errstate(divide="ignore"):
        return np.where(plane < reference, 1 / (share / plane + (1 - share) / reference), plane)
