"""The WBI2017 categories of a section, from the norms of its traject."""

import numpy as np
from numpy.typing import ArrayLike

from assessment.terms import CATEGORIES, NO_CATEGORY

# Share ω of the norm per mechanism. STMI has none.
OMEGA = {"STBI": 0.04, "STBU": 0.04, "STPH": 0.24, "GEKB": 0.24, "GEBU": 0.05}
# Sensitive fraction a [-] and independent length b [m] of the geotechnical mechanisms.
LENGTH_EFFECT = {"STBI": (0.033, 50.0), "STBU": (0.033, 50.0), "STPH": (0.4, 300.0)}
# Officially 1 to 3, by traject. The highest gives the strictest requirement.
ASSUMED_N = {"GEKB": 3.0, "GEBU": 3.0}

# A value on a bound belongs to the better class, whatever floating point made of it.
ROUNDING = 1e-9


def length_factor(a: float, b: float, length_m: float) -> float:
    """N = 1 + a L / b of a traject of length L [m] (WBI2017)."""
    return 1 + a * length_m / b


def category_bounds(
    signal_norm: ArrayLike, lower_limit: ArrayLike, omega: ArrayLike, n: ArrayLike
) -> np.ndarray:
    """Upper bounds of Iv to Vv, per year, along the last axis (WBI2017).

    They are ωs/(30N), ωs/N, ωo/N, o and 30o, with s the signal norm and o the lower limit.
    """
    s, o = np.asarray(signal_norm, dtype=float), np.asarray(lower_limit, dtype=float)
    share = np.asarray(omega, dtype=float) / np.asarray(n, dtype=float)
    bounds = np.broadcast_arrays(share * s / 30, share * s, share * o, o, 30 * o)
    return np.minimum(np.stack(bounds, axis=-1), 1.0)


def category_index(probability: ArrayLike, bounds: np.ndarray) -> np.ndarray:
    """0 for Iv to 5 for VIv; 6 (VIIv) where the probability or a bound is not known."""
    p = np.asarray(probability, dtype=float)
    index = (p[..., None] > bounds * (1 + ROUNDING)).sum(axis=-1)
    return np.where(np.isnan(p) | np.isnan(bounds).any(axis=-1), len(CATEGORIES), index)


def category(probability: ArrayLike, bounds: np.ndarray) -> np.ndarray:
    """The category of each probability per year. A bound belongs to the better category."""
    return np.array([*CATEGORIES, NO_CATEGORY], dtype=object)[category_index(probability, bounds)]
