"""The subsoil scenarios of a section, and the change in its β from theirs."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from scipy.special import log_ndtr, logsumexp, ndtri_exp

from assessment.effects.mixtures import least_shift, log_ratio
from assessment.reliability import beta_from_factor
from assessment.stability.model import Line


@dataclass(frozen=True, eq=False)
class Scenario:
    """One calculation in a D-Stability file, as the model of a section."""

    id: str  # equal for equal models
    name: str
    ground: Line  # from edge to edge
    outer_water: float  # its level
    probability: float  # NaN if the section gives none
    factor: float  # ours, without objects
    model_factor: float
    landward: int  # along x
    marks: np.ndarray  # the x of LANDMARKS; NaN where in doubt
    height: float  # from the crest to the inner toe
    berm_start: float = np.nan  # its x, if the model has a berm like the dike's
    other_height: bool = False  # than the section's profile, for objects without a measured one

    @property
    def extent(self) -> tuple[float, float]:
        return float(self.ground[0, 0]), float(self.ground[-1, 0])


@dataclass(frozen=True)
class Scenarios:
    """Many side by side: each field of a Scenario as an array."""

    name: np.ndarray
    probability: np.ndarray
    factor: np.ndarray
    model_factor: np.ndarray
    landward: np.ndarray
    marks: np.ndarray  # with a last axis for LANDMARKS
    height: np.ndarray
    berm_start: np.ndarray
    other_height: np.ndarray

    def __getitem__(self, index: np.ndarray) -> "Scenarios":
        return Scenarios(*(getattr(self, field.name)[index] for field in fields(self)))


def side_by_side(scenarios: Sequence[Scenario]) -> Scenarios:
    numbers = (field.name for field in fields(Scenarios) if field.name != "name")
    return Scenarios(
        name=np.array([each.name for each in scenarios], dtype=object),
        **{name: np.array([getattr(each, name) for each in scenarios]) for name in numbers},
    )


def beta_without(scenarios: Scenarios) -> np.ndarray:
    """Of the weighted probability. Without weights, the highest that it can be.

    `scenarios` are [scenario, case], and either all cases have weights or none has.
    """
    betas = beta_from_factor(scenarios.factor, scenarios.model_factor)
    return _mixed(betas, scenarios.probability) if _weighted(scenarios) else betas.max(axis=0)


def shifts(scenarios: Scenarios, changes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mildest and the most cautious change in β, for ΔF as [scenario, ..., case].

    They are equal if the weights are known. For one scenario the change is ΔF / (0.15 γd).
    """
    found = np.zeros((2, *changes.shape[1:]))
    harmed = (changes != 0).any(axis=0)
    case = np.nonzero(harmed)[-1]
    factor, model_factor = scenarios.factor[:, case], scenarios.model_factor[:, case]
    after = beta_from_factor(factor + changes[:, harmed], model_factor)
    without = beta_without(scenarios)[case]
    if _weighted(scenarios):
        found[:, harmed] = _mixed(after, scenarios.probability[:, case]) - without
    else:
        before = beta_from_factor(factor, model_factor)
        mild = least_shift(without, log_ratio(before, after - before).min(axis=0))
        found[:, harmed] = mild, (after - before).min(axis=0)
    mild, cautious = np.minimum(found, 0)
    return mild, cautious


def _weighted(scenarios: Scenarios) -> bool:
    return len(scenarios.probability) == 1 or not np.isnan(scenarios.probability).any()


def _mixed(betas: np.ndarray, weights: np.ndarray) -> np.ndarray:
    if len(betas) == 1 or not betas.size:
        return betas[0]
    return -ndtri_exp(logsumexp(log_ndtr(-betas), axis=0, b=weights / weights.sum(axis=0)))
