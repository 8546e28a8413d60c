"""From the bounds at each place to the effects of a case, over the scenarios of its section."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from assessment.effects import BOUNDS, SLIP_SURFACE, Gap
from assessment.effects.slides.bounds import Bounds
from assessment.effects.slides.scenarios import beta_without, shifts
from assessment.effects.slides.sites import Group, Sites
from assessment.sentences import primary as say

_MATTERS = 1e-4  # in β
Columns = dict[str, np.ndarray]


@dataclass(frozen=True)
class _Changes:
    """ΔF at each place, in one situation."""

    mild: np.ndarray
    cautious: np.ndarray
    plane: np.ndarray
    mild_at_worst: np.ndarray  # what an exact search could make of it
    cautious_at_best: np.ndarray
    gaps: np.ndarray
    surface: np.ndarray  # of the cautious bound


def weighed(sites: Sites, found: dict[str, Bounds], reference: np.ndarray) -> pd.DataFrame:
    """The EFFECTS of the cases in their order. `reference` is Fref at each place."""
    x = sites.middle
    changes = {name: _changes(each, reference, x) for name, each in found.items()}
    parts = [_effects(group, changes, x) for group in sites.groups]
    order = np.concatenate([group.cases for group in sites.groups]).argsort()
    columns = {name: np.concatenate([p[name] for p in parts])[order] for name in parts[0]}
    # As objects, or pandas would make text of them, and the table of effects objects again.
    words = {name: pd.Series(columns[name], dtype=object) for name in ("model", "doubt")}
    return pd.DataFrame({**columns, **words}, copy=False)


def _changes(found: Bounds, reference: np.ndarray, x: np.ndarray) -> _Changes:
    known = np.isfinite(x + reference)

    def change(loss: np.ndarray, unknown: float) -> np.ndarray:
        return np.where(known, -loss * reference**2 / (1 + loss * reference), unknown)

    return _Changes(
        mild=change(found.mild.low, 0),
        cautious=change(found.cautious.high, np.nan),
        plane=change(found.plane.high, np.nan),
        mild_at_worst=change(np.fmax(found.mild.high, found.mild.low), 0),
        cautious_at_best=change(found.cautious.low, np.nan),
        gaps=found.gaps,
        surface=found.cautious.surface,
    )


def _effects(group: Group, changes: dict[str, _Changes], x: np.ndarray) -> Columns:
    scenarios, count = group.scenarios, len(group.cases)
    agree = np.ptp(scenarios.model_factor, axis=0) == 0
    columns = {
        "factor_without": scenarios.factor.min(axis=0).astype(float),
        "beta_without": beta_without(scenarios),
        "model_factor": np.where(agree, scenarios.model_factor[0], np.nan),
    }
    gaps = np.zeros(count, int)
    for situation, own in changes.items():
        of_situation, own_gaps = _situation(group, own, situation)
        columns, gaps = columns | of_situation, gaps | own_gaps

    cautious = np.array([own.cautious[group.places] for own in changes.values()])
    unplaced = np.isnan(cautious).reshape(-1, count).any(axis=0)
    harmed = (cautious != 0).reshape(-1, count).any(axis=0)
    differs = np.ptp(group.places, axis=1).any(axis=0)
    doubt = np.full(count, None)
    doubt[differs & harmed], doubt[unplaced] = say.OTHER_PROFILE(), say.UNPLACED()
    return columns | {"gaps": gaps, "doubt": doubt} | _governing(group, changes, cautious, x)


def _situation(group: Group, changes: _Changes, situation: str) -> tuple[Columns, np.ndarray]:
    """Its columns and gaps. The mild bound takes the better place, and the cautious the worse."""
    scenarios, places = group.scenarios, group.places
    mild, cautious = changes.mild[places], changes.cautious[places]
    by_scenario = {
        "mild": mild.max(axis=1),
        "mild_at_worst": changes.mild_at_worst[places].max(axis=1),
        "cautious": cautious.min(axis=1),
        "cautious_at_best": changes.cautious_at_best[places].min(axis=1),
        "plane": changes.plane[places].min(axis=1),
    }
    gaps = np.bitwise_or.reduce(changes.gaps[places], axis=(0, 1))
    if (apart := ~(np.ptp(cautious, axis=1) + np.ptp(mild, axis=1) == 0).all(axis=0)).any():
        gaps |= Gap.MODEL * apart
        by_scenario |= {"mild_placed": mild.min(axis=1), "cautious_placed": cautious.max(axis=1)}

    every = shifts(scenarios, np.stack(list(by_scenario.values()), axis=1))
    least, most = (dict(zip(by_scenario, each, strict=True)) for each in every)
    shift = {name: (least if name.startswith("mild") else most)[name] for name in by_scenario}
    factor = {name: (scenarios.factor + rows).min(axis=0) for name, rows in by_scenario.items()}
    gaps |= Gap.MODEL_PROBABILITY * (least["cautious"] > most["cautious"] + _MATTERS)

    columns = {}
    for quantity, values in (("shift", shift), ("factor", factor)):
        for bound in (*BOUNDS, "plane"):
            columns[f"{quantity}_{situation}_{bound}"] = values[bound] + 0.0
        for bound in BOUNDS:
            there = values.get(f"{bound}_placed", values[bound])
            columns[f"{quantity}_{situation}_{bound}_placed"] = there
        moves = values["mild"] - values["mild_at_worst"]
        slack = np.fmax(moves, values["cautious_at_best"] - values["cautious"]).clip(0)
        columns[f"{quantity}_slack_{situation}"] = slack
        columns[f"{quantity}_slack_{situation}_mild"] = moves.clip(0)
        gaps |= Gap.ROUNDING * (slack > 0)
    return columns, gaps


def _governing(
    group: Group, changes: dict[str, _Changes], cautious: np.ndarray, x: np.ndarray
) -> Columns:
    """The calculation with the lowest cautious factor, of those that the object harms.

    `cautious` is by situation, and then like the places of the group.
    """
    count = len(group.cases)
    factors = group.scenarios.factor[:, None] + cautious
    ranks = np.nan_to_num(factors + 1e3 * ~(cautious < 0), nan=np.inf).reshape(-1, count)
    situation, scenario, side = np.unravel_index(ranks.argmin(axis=0), cautious.shape[:-1])
    place = group.places[scenario, side, np.arange(count)]
    surfaces = np.array([own.surface[place] for own in changes.values()])
    name = group.scenarios.name[scenario, np.arange(count)]
    columns = dict(zip(SLIP_SURFACE, surfaces[situation, np.arange(count)].T, strict=True))
    return {"model": name, "model_x": x[place].round(2), **columns}
