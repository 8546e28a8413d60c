"""Between probabilities, reliability indices and safety factors."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

# Change of the safety factor, after the model factor, per unit of reliability index.
FACTOR_PER_BETA = 0.15
# A section's result contradicts its data if our own β is lower than its β by more than this.
WIDEST_BETA_GAP = 1.0
MODEL_FACTORS = {"UpliftVan": 1.06, "Bishop": 1.11}


def probability_from_beta(beta: ArrayLike) -> np.ndarray:
    """P = Φ(−β)."""
    return ndtr(-np.asarray(beta, dtype=float))


def beta_from_probability(probability: ArrayLike) -> np.ndarray:
    """β = −Φ⁻¹(P)."""
    return -ndtri(np.asarray(probability, dtype=float))


def beta_from_factor(safety_factor: ArrayLike, model_factor: ArrayLike) -> np.ndarray:
    """The reliability index of a slide per year, β = (F / γd − 0.41) / 0.15.

    The WBI2017 calibration, as in chapter 3 of "Beoordelen van niet-waterkerende objecten met
    behulp van invloedsfactor" (Iv-Infra, 2022). MODEL_FACTORS has γd.
    """
    factor = np.asarray(safety_factor, dtype=float) / np.asarray(model_factor, dtype=float)
    return (factor - 0.41) / FACTOR_PER_BETA


def probability_from_factor(safety_factor: ArrayLike, model_factor: ArrayLike) -> np.ndarray:
    return probability_from_beta(beta_from_factor(safety_factor, model_factor))
