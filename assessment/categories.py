"""The WBI2017 categories of a section, from the norms of its traject."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from assessment.terms import CATEGORIES, NO_CATEGORY

# Share ω of the norm per mechanism. STMI has none.
OMEGA = {"STBI": 0.04, "STBU": 0.04, "STPH": 0.24, "GEKB": 0.24, "GEBU": 0.05}
# Sensitive fraction a [-] and independent length b [m] of the geotechnical mechanisms.
LENGTH_EFFECT = {"STBI": (0.033, 50.0), "STBU": (0.033, 50.0), "STPH": (0.4, 300.0)}
# Officially 1 to 3, by traject. The highest gives the strictest requirement.
ASSUMED_N = {"GEKB": 3.0, "GEBU": 3.0}
# How WBI2017 classes the result of a mechanism that has no probability.
JUDGED_CATEGORY = {"sufficient": "IIv", "insufficient": "Vv"}

# A value on a bound belongs to the better class, whatever floating point made of it.
ROUNDING = 1e-9


def length_factor(a: float, b: float, length_m: float) -> float:
    """N = 1 + a L / b of a traject of length L [m] (WBI2017)."""
    return 1 + a * length_m / b


@dataclass(frozen=True)
class Requirement:
    """What turns the norm of a traject into that of a cross-section. NaN where there is none."""

    omega: float
    a: float
    b: float
    n: float
    n_assumed: bool

    @property
    def complete(self) -> bool:
        """Whether a probability can be classed by it."""
        return not np.isnan(self.omega * self.n)


def requirement(
    mechanism: str,
    length_m: float,
    *,
    omega: float | None = None,
    a: float | None = None,
    b: float | None = None,
    n: float | None = None,
    has_probabilities: bool = True,
) -> Requirement:
    """Of a mechanism on a traject of this length: the stated values, or else those of WBI2017.

    N is assumed only if there are probabilities to class by it.
    """
    standard_a, standard_b = LENGTH_EFFECT.get(mechanism, (np.nan, np.nan))
    a = standard_a if a is None else a  # it may be 0
    b = b or standard_b
    omega = omega or OMEGA.get(mechanism, np.nan)
    n = n or length_factor(a, b, length_m)
    if np.isnan(n) and mechanism in ASSUMED_N and has_probabilities:
        return Requirement(omega, a, b, ASSUMED_N[mechanism], n_assumed=True)
    return Requirement(omega, a, b, n, n_assumed=False)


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


def reference_categories(sections: pd.DataFrame, bounds: np.ndarray) -> pd.DataFrame:
    """Per section its `category_ref`: from `p_ref`, else its `category`, else its `judgement`.

    `contradicted` says that the probability is in another category than the stated one.
    """
    computed = pd.Series(category(sections["p_ref"], bounds), index=sections.index, dtype=object)
    computed = computed.mask(computed == NO_CATEGORY)
    stated = sections["category"].astype(object).mask(sections["category"] == NO_CATEGORY)
    judged = sections["judgement"].map(JUDGED_CATEGORY).astype(object)
    chosen = computed.fillna(stated).fillna(judged).fillna(NO_CATEGORY)
    return pd.DataFrame(
        {
            "category_ref": chosen.astype("str"),
            "contradicted": computed.notna() & stated.notna() & (computed != stated),
        }
    )


def probability_range(
    p_ref: ArrayLike, categories: ArrayLike, bounds: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The lowest and highest probability per year that a section's result allows.

    Those are `p_ref` itself, or else the ends of its category; NaN if it has neither.
    """
    p_ref = np.asarray(p_ref, dtype=float)
    index = pd.Index(CATEGORIES).get_indexer(categories)
    edges = np.pad(bounds, [(0, 0), (1, 1)], constant_values=(0.0, 1.0))
    edges[(index < 0) | np.isnan(bounds).any(axis=1)] = np.nan
    rows = np.arange(len(index))
    lowest, highest = edges[rows, index], edges[rows, index + 1]
    return np.where(np.isnan(p_ref), lowest, p_ref), np.where(np.isnan(p_ref), highest, p_ref)
