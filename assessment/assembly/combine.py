"""Combining probabilities per year, without losing the very small ones."""

import numpy as np
from numpy.typing import ArrayLike

from assessment.categories import ROUNDING
from assessment.errors import AssessmentError

LENGTH_EFFECTS = ("full", "fraction", "none")
GRADES = ("A+", "A", "B", "C", "D")
FAILING_GRADES = ("C", "D")
# One storm loads all sections at once, so the weakest decides.
CORRELATED = ("GEKB", "GEBU", "HT")


def checked(probability: ArrayLike, name: str = "a probability") -> np.ndarray:
    """The probabilities as floats. NaN, for unknown, is let through."""
    p = np.asarray(probability, dtype=float)
    if (wrong := (p < 0) | (p > 1)).any():
        raise AssessmentError(f"{name} is {p[wrong].flat[0]:g}: give a value from 0 to 1.")
    return p


def at_least_once(probability: ArrayLike, times: ArrayLike) -> np.ndarray:
    """1 − (1 − p)^n."""
    p, n = checked(probability), np.asarray(times, dtype=float)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(n == 0, 0 * p, 0 - np.expm1(n * np.log1p(-p)))


def independent_sum(probabilities: ArrayLike) -> float:
    """1 − Π(1 − p)."""
    with np.errstate(divide="ignore"):
        return float(0 - np.expm1(np.log1p(-checked(probabilities)).sum()))


def section_factor(
    length_m: ArrayLike,
    a: ArrayLike,
    b: ArrayLike,
    length_effect: str = "full",
    cap: float | None = None,
) -> np.ndarray:
    """N of a section: max(1, L / b), max(1, a L / b) or 1 (the VRTOOL manual, Deltares)."""
    if length_effect not in LENGTH_EFFECTS:
        raise AssessmentError(
            f"the length effect '{length_effect}' is unknown: choose full, fraction or none."
        )
    if cap is not None and not cap >= 1:
        raise AssessmentError(f"the cap on N is {cap:g}: give 1 or more.")
    length, a, b = (np.asarray(x, dtype=float) for x in (length_m, a, b))
    if (b <= 0).any() or (a < 0).any():
        raise AssessmentError("the length effect needs b above 0 m and a of 0 or more.")
    if length_effect == "none":
        return np.ones_like(length)
    return np.clip(length / b * (a if length_effect == "fraction" else 1), 1, cap)


def class_of(probability: float, bounds: ArrayLike, names: tuple[str, ...]) -> str | None:
    """The first class whose upper bound holds; the last has none. None if anything is unknown."""
    limits = np.append(np.asarray(bounds, dtype=float), np.inf)
    if np.isnan(probability) or np.isnan(limits).any():
        return None
    return names[int(np.argmax(probability <= limits * (1 + ROUNDING)))]


def grade(
    probability: float,
    signal_norm: float,
    lower_limit: float,
    partial: bool = False,
    omega: float = 1.0,
) -> str | None:
    """A+ to ωs/30, A to ωs, B to ωo, C to 30o, else D. A partial result can only show C or D.

    ω is a mechanism's share of the norm. These are the limits of WBI2017's It to VIt.
    """
    bounds = [omega * signal_norm / 30, omega * signal_norm, omega * lower_limit, 30 * lower_limit]
    graded = class_of(probability, bounds, GRADES)
    return None if partial and graded not in FAILING_GRADES else graded


def covered_length(start: ArrayLike, end: ArrayLike, length: float) -> float:
    """How much of 0 to `length` lies in at least one stretch."""
    low, high = (np.clip(np.asarray(x, dtype=float), 0, length) for x in (start, end))
    known = ~np.isnan(low + high)
    order = np.argsort(low[known])
    low, high = low[known][order], high[known][order]
    reached = np.maximum.accumulate(np.append(0, high))[:-1]
    return float(np.maximum(high - np.maximum(low, reached), 0).sum())
