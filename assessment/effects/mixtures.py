"""The least that an object does to a mixture of subsoil scenarios whose weights are unknown.

A mixture can shift less than each of its scenarios. But its probability grows by at least the
smallest of their ratios, and a ratio means least at the highest β.
"""

import numpy as np
from scipy.special import log_ndtr, ndtri_exp


def log_ratio(beta: np.ndarray, shift: np.ndarray) -> np.ndarray:
    """ln(P with the shift in β / P without it)."""
    return log_ndtr(-(beta + shift)) - log_ndtr(-beta)


def least_shift(highest_beta: np.ndarray, least_ratio: np.ndarray) -> np.ndarray:
    """The shift in β that goes with that log-ratio."""
    shift = -ndtri_exp(log_ndtr(-highest_beta) + least_ratio) - highest_beta
    return np.where(least_ratio == 0, 0.0, shift)
