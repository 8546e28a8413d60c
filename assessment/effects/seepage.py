"""What an opening in the cover does to piping, over the values that a section leaves blank."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, logsumexp, ndtri_exp

from assessment.columns import Columns
from assessment.effects import NO_SHIFT, Gap
from assessment.effects.extremes import grid, lowest_place, spread_along_axes
from assessment.piping import Seepage, beta_from_factors, safety_factors, with_exit_pit
from assessment.reliability import WIDEST_BETA_GAP

BLANKS = {
    "exit_point": Gap.EXIT_POINT,
    "exit_level": Gap.EXIT_LEVEL,
    "response_factor": Gap.RESPONSE_FACTOR,
}
# No resistance gives an infinite β, and so does no load. Near that the calibration means nothing:
# a fall from 1e-80 to 1e-30 per year is no ground to shift a section by seven units.
_LOWEST_BETA, _HIGHEST_BETA = -8.0, 10.0
_HIGHEST_FACTOR = 99.0
_ANY_NORM = 1e-3  # a regional dike compares factors, and needs no β
_SHORTEST_PATH_M = 1.0


class Harm(NamedTuple):
    """[case, trial]. The factor is the higher of uplift and Sellmeijer, in the weakest scenario."""

    beta_without: np.ndarray
    factor_without: np.ndarray
    shift: np.ndarray
    factor: np.ndarray


@dataclass(frozen=True)
class Subsoil:
    stated: dict[str, np.ndarray]  # by column of the scenarios: [case, scenario]
    blanks: dict[str, tuple[np.ndarray, np.ndarray]]  # the two ends of the range of each blank

    def harm(self, opening: Columns, places: np.ndarray) -> Harm:
        """`places` [case, trial, blank] says how far along its range each blank is taken."""
        values = {name: column[:, None] for name, column in self.stated.items()}
        for number, (name, (low, high)) in enumerate(self.blanks.items()):
            tried = low[:, None] + places[..., number, None] * (high - low)[:, None]
            values[name] = np.where(np.isnan(values[name]), tried, values[name])
        bare = bare_seepage(values)
        betas, factors = _strength(bare, values)
        opened_betas, opened_factors = _strength(_opened(bare, opening, values), values)
        # The section's own exit point is still there, so the weaker of the two counts.
        beta = _mixed(betas, values["weight"])
        shift = _mixed(np.minimum(betas, opened_betas), values["weight"]) - beta
        return Harm(
            beta, factors.min(axis=-1), shift, np.minimum(factors, opened_factors).min(axis=-1)
        )


@dataclass(frozen=True)
class Bound:
    """Per case, at the `place` in the ranges of the blanks that gives this bound."""

    place: np.ndarray
    shift: np.ndarray
    factor: np.ndarray
    factor_without: np.ndarray
    highest_beta: np.ndarray  # without the object, anywhere in those ranges
    lowest_beta: np.ndarray
    gaps: np.ndarray  # the blanks that make a difference
    highest_factor: np.ndarray  # without the object, anywhere in those ranges
    factor_if_harmed: np.ndarray  # the lowest of those that the object lowers; NaN if none


def harm_over_blanks(subsoil: Subsoil, opening: Columns, cautious: bool) -> Bound:
    """The most harm that the blanks allow, or the least.

    Only values that agree with the section's own result count, if there are any.
    """
    unknowns = len(subsoil.blanks)
    on_grid = subsoil.harm(opening, grid(unknowns)[None])
    highest_beta = on_grid.beta_without.max(axis=1)
    least_beta = subsoil.stated["beta_ref"][:, 0] - WIDEST_BETA_GAP
    least_beta = np.where(highest_beta >= least_beta, least_beta, -np.inf)[:, None]
    is_regional = np.isnan(subsoil.stated["lower_limit"][:, :1])

    def safety(harm: Harm) -> np.ndarray:
        return np.where(is_regional, harm.factor, harm.shift)

    def to_minimise(harm: Harm) -> np.ndarray:
        value = safety(harm) if cautious else -safety(harm)
        return np.where(harm.beta_without >= least_beta, value, np.inf)

    place = lowest_place(
        lambda places: to_minimise(subsoil.harm(opening, places)), to_minimise(on_grid), unknowns
    )
    gaps = np.zeros(len(place), int)
    spreads = spread_along_axes(safety(on_grid), unknowns)
    for name, spread in zip(subsoil.blanks, spreads, strict=True):
        gaps |= BLANKS[name].value * (spread > NO_SHIFT)
    at_place = subsoil.harm(opening, place) if unknowns else on_grid
    there = Harm(*(value[:, 0] for value in at_place))
    bare = np.c_[on_grid.factor_without, there.factor_without]
    opened = np.c_[on_grid.factor, there.factor]
    factors = np.fmax.reduce(bare, 1), np.fmin.reduce(np.where(opened < bare, opened, np.nan), 1)
    betas = highest_beta, on_grid.beta_without.min(axis=1)
    return Bound(place, there.shift, there.factor, there.factor_without, *betas, gaps, *factors)


def bare_seepage(values: dict[str, np.ndarray]) -> Seepage:
    """At the section's own exit point, from the columns of its scenarios."""
    water, polder = values["water_level"], values["polder_level"]
    length = values["exit_point"] - values["entry_point"]
    return Seepage(
        water_level=water,
        exit_level=values["exit_level"],
        aquifer_head=polder + values["response_factor"] * (water - polder),
        cover_thickness=values["cover_thickness"],
        cover_weight=values["cover_weight"],
        length=np.where(length > 0, length, np.nan),
        aquifer_thickness=values["aquifer_thickness"],
        d70=values["d70"],
        permeability_m_s=values["permeability"],
    )


def _opened(bare: Seepage, opening: Columns, values: dict[str, np.ndarray]) -> Seepage:
    """A new entry point shortens the path just as a new exit does, but leaves the cover whole."""
    hole = {name: column[:, None, None] for name, column in opening.items()}
    to_exit = (hole["offset"] - values["entry_point"]).clip(_SHORTEST_PATH_M)
    from_entry = (values["exit_point"] - hole["offset"]).clip(_SHORTEST_PATH_M)
    length = np.where(hole["is_entry"], np.minimum(from_entry, bare.length), bare.length)
    length = np.where(hole["is_exit"], to_exit, length)
    opened = with_exit_pit(bare, length, np.where(hole["is_exit"], hole["depth"], 0.0))
    floor = np.where(hole["is_exit"], hole["floor"], -np.inf)
    return replace(opened, exit_level=np.maximum(opened.exit_level, floor))


def _strength(seepage: Seepage, values: dict[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    norm = np.nan_to_num(values["lower_limit"], nan=_ANY_NORM)
    highest = np.fmax(_HIGHEST_BETA, values["beta_ref"] + WIDEST_BETA_GAP)
    factors = safety_factors(seepage)
    factor = np.maximum(factors["uplift"], factors["sellmeijer"]).clip(max=_HIGHEST_FACTOR)
    return beta_from_factors(factors, norm).clip(_LOWEST_BETA, highest), factor


def _mixed(betas: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The β of Σ weight × P, over the last axis."""
    if betas.shape[-1] == 1:
        return betas[..., 0]
    return -ndtri_exp(logsumexp(log_ndtr(-betas), axis=-1, b=weights).clip(max=-1e-15))
