"""The WBI2017 categories and the BOI classes of a section, from the norms of its traject."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from assessment.columns import Table, positions
from assessment.terms import CATEGORIES, NO_CATEGORY

# Share ω of the norm per mechanism. STMI has none.
OMEGA = {"STBI": 0.04, "STBU": 0.04, "STPH": 0.24, "GEKB": 0.24, "GEBU": 0.05}
# Sensitive fraction a [-] and independent length b [m] of the geotechnical mechanisms.
LENGTH_EFFECT = {"STBI": (0.033, 50.0), "STBU": (0.033, 50.0), "STPH": (0.4, 300.0)}
# Officially 1 to 3, by traject. The highest gives the strictest requirement.
ASSUMED_N = {"GEKB": 3.0, "GEBU": 3.0}
# How WBI2017 classes the result of a mechanism that has no probability.
JUDGED_CATEGORY = {"sufficient": "IIv", "insufficient": "Vv"}

BOI_CLASSES = ("+III", "+II", "+I", "0", "-I", "-II", "-III")
# BOI's labels for a section without a probability. One that is dominant has no result.
NOT_RELEVANT, NOT_DOMINANT, DOMINANT = "NR", "NDo", "Do"
BOI_NAMES = (*BOI_CLASSES, NOT_DOMINANT, NOT_RELEVANT)
# For the worst of several results. Across the two systems it holds for the usual ω and N.
BEST_TO_WORST = (
    *("NR", "Iv", "+III", "IIv", "+II", "IIIv", "+I", "NDo", "0", "-I", "IVv"),
    *("-II", "Vv", "-III", "VIv", DOMINANT),
)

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
    index, unknown = np.array(0), np.isnan(p)
    for bound in np.moveaxis(bounds, -1, 0):
        index, unknown = index + (p > bound * (1 + ROUNDING)), unknown | np.isnan(bound)
    return np.where(unknown, len(CATEGORIES), index)


def category(probability: ArrayLike, bounds: np.ndarray) -> np.ndarray:
    """The category of each probability per year. A bound belongs to the better category."""
    return np.array([*CATEGORIES, NO_CATEGORY], dtype=object)[category_index(probability, bounds)]


def boi_bounds(signal_norm: ArrayLike, lower_limit: ArrayLike) -> np.ndarray:
    """Upper bounds of +III to -II, per year, along the last axis (BOI2023).

    They are s/1000, s/100, s/10, s, o and 10o. Unlike a category, they hold for a whole section.
    """
    s, o = np.asarray(signal_norm, dtype=float), np.asarray(lower_limit, dtype=float)
    bounds = np.broadcast_arrays(s / 1000, s / 100, s / 10, s, o, 10 * o)
    return np.minimum(np.stack(bounds, axis=-1), 1.0)


def boi_range(sections: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The lowest and highest probability of the BOI class in each `category`; NaN for any other.

    BOI gives "not dominant" no bounds. We take it to be anywhere up to the `signal_norm`.
    """
    blank = np.full(len(sections), np.nan)
    bounds = boi_bounds(sections.get("signal_norm", blank), sections.get("lower_limit", blank))
    index = positions(sections.get("category", blank), (*BOI_CLASSES, NOT_DOMINANT))
    not_dominant = index == len(BOI_CLASSES)
    index[not_dominant] = BOI_CLASSES.index("0")
    lowest, highest = _ends(index, bounds)
    return np.where(not_dominant, lowest * 0, lowest), highest


def reference_categories(sections: pd.DataFrame, bounds: np.ndarray) -> pd.DataFrame:
    """Per section its `category_ref`: from `p_ref`, else its `category`, else its `judgement`.

    A BOI class may span several categories, and gives the worst. `contradicted` says that the
    probability lies outside the stated category or class.
    """

    def known(categories: ArrayLike) -> pd.Series:
        named = pd.Series(categories, index=sections.index, dtype=object)
        return named.where(named.isin(CATEGORIES))

    p_ref, given = sections["p_ref"].astype(float), sections["category"].astype(object)
    computed = known(category(p_ref, bounds))
    stated = known(given.mask(given == NOT_RELEVANT, CATEGORIES[0]))
    lowest, highest = boi_range(sections)
    by_class = known(category(highest, bounds))
    judged = sections["judgement"].map(JUDGED_CATEGORY).astype(object)
    chosen = computed.fillna(stated).fillna(by_class).fillna(judged).fillna(NO_CATEGORY)
    outside = (p_ref < lowest * (1 - ROUNDING)) | (p_ref > highest * (1 + ROUNDING))
    return pd.DataFrame(
        {
            "category_ref": chosen.astype("str"),
            "contradicted": computed.notna() & (stated.notna() & (computed != stated) | outside),
        }
    )


def probability_range(
    p_ref: ArrayLike, categories: ArrayLike, bounds: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The lowest and highest probability per year that a section's result allows.

    Those are `p_ref` itself, or else the ends of its category; NaN if it has neither.
    """
    lowest, highest = np.array([p_ref, p_ref], dtype=float)
    if (blank := np.isnan(lowest)).any():
        index = positions(np.asarray(categories)[blank], CATEGORIES)
        lowest[blank], highest[blank] = _ends(index, bounds[blank])
    return lowest, highest


class Allowed(NamedTuple):
    """The probabilities that a result allows, and their categories from 0 for Iv; -1 for none."""

    lowest: np.ndarray
    highest: np.ndarray
    best: np.ndarray
    worst: np.ndarray

    def within(self, index: np.ndarray, bounds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The part of each range that lies in the category of this `index`."""
        if (self.best == self.worst).all():
            return self.lowest, self.highest
        low, high = _ends(index, bounds)
        return (
            np.where(index > self.best, low, self.lowest),
            np.where(index < self.worst, high, self.highest),
        )


def allowed_by(cases: Table, sections: pd.DataFrame, bounds: np.ndarray) -> Allowed:
    """As `probability_range`, but a BOI class has its own ends. `bounds` are per section."""
    section, p_ref = np.asarray(cases["section"]), np.asarray(cases["p_ref"], float)
    categories = np.asarray(cases["category_ref"])
    worst = positions(categories, CATEGORIES)
    if not np.isnan(p_ref).any():
        return Allowed(p_ref, p_ref, worst, worst)
    bounds = bounds[section]
    lowest, highest = probability_range(p_ref, categories, bounds)
    row = sections.index.get_indexer(section)
    low, high = (np.append(end, np.nan)[row] for end in boi_range(sections))
    by_class = np.isnan(p_ref) & ~np.isnan(high + highest)
    # The lower end of a class belongs to the class before it.
    best = np.minimum(category_index(low * (1 + 3 * ROUNDING), bounds), worst)
    return Allowed(
        lowest=np.where(by_class, low, lowest),
        highest=np.where(by_class, high, highest),
        best=np.where(by_class, best, worst),
        worst=worst,
    )


def _ends(index: np.ndarray, bounds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of the class with this `index` in each row of upper `bounds`; NaN for -1."""
    edges = np.pad(bounds, [(0, 0), (1, 1)], constant_values=(0.0, 1.0))
    edges[(index < 0) | np.isnan(bounds).any(axis=1)] = np.nan
    rows = np.arange(len(index))
    return edges[rows, index], edges[rows, index + 1]
