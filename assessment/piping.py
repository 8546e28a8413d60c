"""Uplift, heave and backward erosion (Sellmeijer 2011), with and without a pit.

The rules and their calibration are those of "Schematiseringshandleiding piping" (WBI2017).
Lengths are in m, weights in kN/m³. Every field is a number or an array; NaN in gives NaN out.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from assessment.errors import AssessmentError
from assessment.reliability import beta_from_probability, probability_from_beta

Values = float | np.ndarray
_WATER = 9.81
_VISCOSITY_M2_S = 1.33e-6
_REFERENCE_D70 = 2.08e-4
_CRITICAL_GRADIENT = 0.3
# A, B and C of SF = B exp(A β - C β_norm)
_CALIBRATION = {
    "uplift": (0.46, 0.48, 0.27),
    "heave": (0.48, 0.37, 0.30),
    "sellmeijer": (0.37, 1.04, 0.43),
}


@dataclass(frozen=True)
class Seepage:
    water_level: Values
    exit_level: Values  # of the water at the exit point, or of the ground if that is dry
    aquifer_head: Values  # under the exit point
    cover_thickness: Values
    cover_weight: Values  # saturated
    length: Values
    aquifer_thickness: Values
    d70: Values
    permeability_m_s: Values
    grain_weight: Values = 16.19  # submerged

    def __post_init__(self) -> None:
        for name in ("aquifer_thickness", "d70", "permeability_m_s"):
            if np.any(np.asarray(getattr(self, name)) <= 0):
                raise AssessmentError(f"Piping needs a {name} above 0.")
        if np.any(np.asarray(self.d70) > 0.01):
            raise AssessmentError("A d70 above 0.01 m is no sand. Give it in metres.")


def critical_head(case: Seepage) -> np.ndarray:
    """Sellmeijer's critical head difference, in m."""
    length = np.maximum(case.length, 1e-9)
    resistance = 0.25 * case.grain_weight / _WATER * np.tan(np.radians(37))
    intrinsic = _VISCOSITY_M2_S * case.permeability_m_s / 9.81
    scale = _REFERENCE_D70 / np.cbrt(intrinsic * length) * (case.d70 / _REFERENCE_D70) ** 0.4
    ratio = np.log(case.aquifer_thickness / length)
    ratio = np.where(ratio == 0, 1e-12, ratio)  # the formula has a limit at D = L
    geometry = 0.91 * np.exp(ratio * (0.28 / np.expm1(2.8 * ratio) + 0.04))
    return length * resistance * scale * geometry


def safety_factors(case: Seepage) -> dict[str, np.ndarray]:
    """Resistance over load for each of the three parts; infinite where there is no load."""
    cover = np.maximum(case.cover_thickness, 0)
    excess = case.aquifer_head - case.exit_level
    drop = case.water_level - case.exit_level - 0.3 * cover

    def ratio(resistance: Values, load: Values) -> np.ndarray:
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(load <= 0, np.inf, np.maximum(resistance, 0) / load)

    return {
        "uplift": ratio(cover * (case.cover_weight - _WATER) / _WATER, excess),
        "heave": ratio(_CRITICAL_GRADIENT * cover, excess),
        "sellmeijer": ratio(critical_head(case), drop),
    }


def beta_from_factor(part: str, factor: ArrayLike, norm: ArrayLike) -> np.ndarray:
    a, b, c = _CALIBRATION[part]
    with np.errstate(divide="ignore"):
        return (np.log(np.asarray(factor) / b) + c * beta_from_probability(norm)) / a


def beta_from_factors(factors: dict[str, np.ndarray], norm: ArrayLike) -> np.ndarray:
    """Piping needs all three parts to fail, so the strongest one decides."""
    betas = [beta_from_factor(part, factor, norm) for part, factor in factors.items()]
    return np.max(np.broadcast_arrays(*betas), axis=0)


def piping_beta(case: Seepage, norm: ArrayLike) -> np.ndarray:
    return beta_from_factors(safety_factors(case), norm)


def piping_probability(case: Seepage, norm: ArrayLike) -> np.ndarray:
    return probability_from_beta(piping_beta(case, norm))


def with_exit_pit(case: Seepage, length: Values, depth: Values = 1.0) -> Seepage:
    """A pit on the land side, `length` from the entry point, as the exit point.

    Its cover is thinner, and it fills with water to the exit level. Nearer to the entry, the head
    rises linearly to the outer water. The section's own exit remains: take the worse of the two.
    """
    nearer = np.clip(1 - length / case.length, 0, 1)
    return replace(
        case,
        length=length,
        cover_thickness=np.maximum(case.cover_thickness - depth, 0),
        aquifer_head=case.aquifer_head + nearer * (case.water_level - case.aquifer_head),
    )


def with_entry_pit(case: Seepage, length: Values) -> Seepage:
    """A pit on the foreland, `length` from the exit point, taken to cut through the cover.

    The head that the foreland no longer takes off reaches the exit point.
    """
    return with_exit_pit(case, np.minimum(length, case.length), depth=0.0)
