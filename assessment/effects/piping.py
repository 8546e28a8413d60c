"""The hole of an object as a new exit or entry point, from what its section states.

A section may have several subsoil scenarios. With their weights they are *mixed* into one
probability. Without, each is calculated apart: the one that the object harms most gives the
cautious bound, and the least harm that any weights allow is the mild bound.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress

import numpy as np
import pandas as pd

from assessment.columns import Columns, arrays, distinct_rows, rows_of
from assessment.effects import NO_SHIFT, Gap
from assessment.effects.holes import holes
from assessment.effects.mixtures import least_shift, log_ratio
from assessment.effects.openings import on_water_side, openings
from assessment.effects.seepage import BLANKS, Subsoil, harm_over_blanks
from assessment.sentences import units
from assessment.stability.stresses import spans

# The columns of a scenario, with their plausible range and unit.
NEEDED = {
    "water_level": (-20, 400, "m NAP"),
    "polder_level": (-20, 400, "m NAP"),
    "cover_thickness": (0, 50, "m"),
    "cover_weight": (9, 25, units.SATURATED_WEIGHT()),
    "aquifer_thickness": (0.1, 500, "m"),
    "d70": (5e-5, 2e-3, "m"),
    "permeability": (1e-7, 0.02, units.PER_SECOND()),
}
OPTIONAL = {"exit_level": (-20, 400, "m NAP"), "response_factor": (0.01, 1, units.SHARE())}
SCENARIO = [
    *(*NEEDED, *OPTIONAL),
    *("entry_point", "exit_point", "foreland_cover", "scenario_probability"),
]
_PLACE = [
    *("section", "offset_from", "offset_to", "outer_toe", "outer_crest", "inner_toe"),
    *("outer_slope", "ground_level_m", "crest_level_m", "retaining_height_m"),
]
_OF_CASE = [*_PLACE, "object_type", "zone", "height_m", "cellar_depth_m"]
_HIGHEST_GROUND_M = 2.0  # above the polder level, where no terrain tells
_CASES_AT_ONCE = 2000  # with blanks, each is tried at some hundreds of values


@dataclass(frozen=True)
class PipingSettings:
    deepest_cellar_m: float = 4.0
    reach_m: float = 100.0  # behind the toe: the furthest that a blank exit point may lie


def piping_effects(
    cases: pd.DataFrame, scenarios: pd.DataFrame, settings: PipingSettings
) -> list[pd.DataFrame]:
    """The effects of the cases whose `section` has scenarios.

    `scenarios` has SCENARIO, and of its `section` the `lower_limit` and `beta_ref`, the lowest β
    that its result allows. On a regional dike those two are NaN, and the bounds are the lowest
    and highest safety factor. With a `path_toe`, the entry and exit point were measured from an
    inner toe at that offset, and they move along with the toe of each case.
    """
    has_data = np.isin(cases["section"], scenarios["section"])
    if not (has_data := has_data & (np.asarray(cases["zone"]) != "unknown")).any():
        return []
    own, kind = _each_once(arrays(cases, _OF_CASE, has_data), settings)
    mixes = _mixes(scenarios)
    # A trial is one case in one mix.
    case, mix = spans(*mixes.section.searchsorted([own["section"], own["section"] + 1]))
    batches = list(_batches(mixes, mix))
    parts = [_bounds(rows_of(own, case[b]), mixes, mix[b], settings) for b in batches]
    order = np.concatenate(batches).argsort()
    trials = {name: np.concatenate([part[name] for part in parts])[order] for name in parts[0]}
    effects = _over_mixes(trials, case, own["object_type"] == "building")
    return [pd.DataFrame(rows_of(effects, kind), cases.index[has_data], copy=False)]


def listed_scenarios(sections: pd.DataFrame) -> pd.DataFrame:
    """A row with SCENARIO for each of the `piping_scenarios` of a section, under its index."""
    listed = sections.reindex(columns=["piping_scenarios"])["piping_scenarios"].dropna().explode()
    return pd.DataFrame(listed.tolist(), listed.index, SCENARIO, dtype=float)


def _each_once(cases: Columns, settings: PipingSettings) -> tuple[Columns, np.ndarray]:
    """The cases that differ, and which of those each is. Most trials of a tree leave one pit."""
    hole = holes(cases, settings.deepest_cellar_m)
    texts = (pd.factorize(cases[name])[0] for name in ("object_type", "zone"))
    facts = [*(cases[name] for name in _PLACE), *texts, hole.mild, hole.cautious, hole.gap]
    first, kind = distinct_rows(np.column_stack(facts).astype(float))
    return rows_of(cases, first), kind


@dataclass(frozen=True)
class _Mixes:
    """The sets of scenarios that are mixed into one probability, by rising `section`."""

    scenarios: Columns  # with their `weight` in the mix, and the Gap that keeps them `apart`
    section: np.ndarray
    first: np.ndarray  # of its scenarios
    count: np.ndarray
    blanks: np.ndarray  # [mix, name in BLANKS]


def _mixes(scenarios: pd.DataFrame) -> _Mixes:
    order = scenarios["section"].to_numpy().argsort(kind="stable")
    stated = dict(zip(scenarios, scenarios.to_numpy(float)[order].T, strict=True))
    _, starts, section = np.unique(stated["section"], return_index=True, return_inverse=True)

    def lacks(name: str) -> np.ndarray:
        return np.logical_or.reduceat(np.isnan(stated[name]), starts)[section]

    several = np.bincount(section)[section] > 1
    apart = several * lacks("scenario_probability") * Gap.SCENARIO_PROBABILITY.value
    # Each subsoil has a response of its own, so no one value can be tried for all of them.
    apart |= several * lacks("response_factor") * Gap.RESPONSE_FACTOR.value
    first = np.union1d(starts, np.flatnonzero(apart))
    count = np.diff(first, append=len(order))
    weight = np.where(several & (apart == 0), stated["scenario_probability"], 1.0)
    stated |= {
        "apart": apart,
        "weight": weight / np.add.reduceat(weight, first).repeat(count),
        # The section's β is that of all its scenarios together, and says little about one.
        "beta_ref": np.where(apart == 0, stated["beta_ref"], np.nan),
    }
    blanks = [np.logical_or.reduceat(np.isnan(stated[name]), first) for name in BLANKS]
    return _Mixes(stated, stated["section"][first], first, count, np.column_stack(blanks))


def _batches(mixes: _Mixes, mix: np.ndarray) -> Iterator[np.ndarray]:
    """The trials that have equally many scenarios, and the same blanks."""
    examples, kind = distinct_rows(np.c_[mixes.count, mixes.blanks])
    for number, example in enumerate(examples):
        trials = np.flatnonzero(kind[mix] == number)
        at_once = _CASES_AT_ONCE if mixes.blanks[example].any() else len(mix)
        yield from (trials[start : start + at_once] for start in range(0, len(trials), at_once))


def _subsoil(trials: Columns, mixes: _Mixes, mix: np.ndarray, reach_m: float) -> Subsoil:
    """Of one batch."""
    rows = mixes.first[mix, None] + np.arange(mixes.count[mix[0]])
    stated = rows_of(mixes.scenarios, rows)

    toe_level = trials["crest_level_m"] - trials["retaining_height_m"]
    behind = np.where(trials["zone"] == "hinterland", trials["ground_level_m"], np.nan)
    ground, polder = np.fmax(toe_level, behind)[:, None], stated["polder_level"]
    ground = np.where(np.isnan(ground), polder + _HIGHEST_GROUND_M, ground)
    toe = trials["inner_toe"][:, None]
    moved = np.nan_to_num(toe - stated.get("path_toe", np.nan))
    stated |= {point: stated[point] + moved for point in ("entry_point", "exit_point")}
    ranges = {
        "exit_point": (toe, toe + reach_m),
        "exit_level": (polder, np.clip(ground, polder, stated["water_level"])),
        "response_factor": (np.array([[0.1]]), np.array([[1.0]])),
    }
    return Subsoil(stated, {name: ranges[name] for name in compress(BLANKS, mixes.blanks[mix[0]])})


def _bounds(trials: Columns, mixes: _Mixes, mix: np.ndarray, settings: PipingSettings) -> Columns:
    """Both bounds of each case in one mix of scenarios."""
    subsoil = _subsoil(trials, mixes, mix, settings.reach_m)
    hole = holes(trials, settings.deepest_cellar_m)
    covers = subsoil.stated["foreland_cover"]
    thinnest, thickest = (
        np.nan_to_num(covers).min(axis=1),
        np.nan_to_num(covers, nan=np.inf).max(axis=1),
    )
    worst = openings(trials, hole.cautious, thinnest, cautious=True)
    cautious = harm_over_blanks(subsoil, worst, cautious=True)
    mild = harm_over_blanks(subsoil, openings(trials, hole.mild, thickest, False), cautious=False)

    def matters(depth: np.ndarray, cover: np.ndarray, body_at_worst: bool) -> np.ndarray:
        milder = subsoil.harm(openings(trials, depth, cover, body_at_worst), cautious.place)
        return milder.shift[:, 0] > cautious.shift + NO_SHIFT

    level = np.where(on_water_side(trials), trials["outer_slope"], trials["ground_level_m"])
    body = np.where(np.isnan(level), Gap.TERRAIN, Gap.DIKE_BODY)
    gaps = cautious.gaps | mild.gaps | body * matters(hole.cautious, thinnest, False)
    if hole.gap.any():
        gaps |= hole.gap * matters(hole.mild, thinnest, True)
    if (thickest > thinnest).any():
        gaps |= Gap.FORELAND_COVER.value * matters(hole.cautious, thickest, True)
    return {
        "beta_without": cautious.highest_beta,
        "lowest_beta": cautious.lowest_beta,
        "factor_without": cautious.factor_without,
        "factor_without_highest": np.fmax(cautious.highest_factor, mild.highest_factor),
        "factor_if_harmed": cautious.factor_if_harmed,
        "shift_cautious": cautious.shift,
        "factor_cautious": cautious.factor,
        "shift_mild": mild.shift,
        "factor_mild": mild.factor,
        "gaps": gaps,
        "apart": subsoil.stated["apart"][:, 0],
    }


def _over_mixes(trials: Columns, case: np.ndarray, is_building: np.ndarray) -> Columns:
    """The effects of each case, from those of its trials."""
    starts, several = np.flatnonzero(np.diff(case, prepend=-1)), np.bincount(case) > 1

    def over(extreme: np.ufunc, name: str) -> np.ndarray:
        return extreme.reduceat(trials[name], starts)

    # An exit point before the entry point gives no result, and then no cautious bound.
    cautious_shift = over(np.minimum, "shift_cautious")
    mild_shift, beta = over(np.fmax, "shift_mild"), over(np.fmax, "beta_without")
    if several.any():  # a mixture can shift less than each of its scenarios
        ratio = log_ratio(trials["lowest_beta"], _or_zero(trials["shift_mild"]))
        least = least_shift(beta, np.fmin.reduceat(ratio, starts))
        mild_shift = np.where(several, least, mild_shift)
    differ = several & (mild_shift - cautious_shift > NO_SHIFT)
    gaps = over(np.bitwise_or, "gaps") | trials["apart"][starts] * differ
    gaps |= Gap.EXIT_POINT.value * np.isnan(cautious_shift)

    without = over(np.fmin, "factor_without")
    table = {"factor_without": without, "beta_without": beta, "gaps": gaps}
    table["factor_without_highest"] = over(np.fmax, "factor_without_highest")
    table["factor_if_harmed"] = over(np.fmin, "factor_if_harmed")
    mild = _or_zero(mild_shift), over(np.fmax, "factor_mild")
    cautious = cautious_shift, over(np.minimum, "factor_cautious")
    for bound, (shift, factor) in {"mild": mild, "cautious": cautious, "plane": cautious}.items():
        table[f"shift_failed_{bound}"], table[f"factor_failed_{bound}"] = shift, factor
        # A cellar is there while the building stands. Roots and piles are not calculated.
        table[f"shift_standing_{bound}"] = np.where(is_building, shift, 0.0)
        table[f"factor_standing_{bound}"] = np.where(is_building, factor, np.fmax(without, factor))
    return table


def _or_zero(shift: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(shift), 0.0, shift)
