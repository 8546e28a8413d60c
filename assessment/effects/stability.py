"""Objects placed in the stability models of their section."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import log_ndtr, logsumexp, ndtri_exp

from assessment.effects import OTHER_PROFILE, SLIP_SURFACE, hole_depths
from assessment.reliability import beta_from_factor
from assessment.sentences import primary as say
from assessment.stability.inflow import WATER_ENTERS, lets_water_in
from assessment.stability.landmarks import LANDMARKS
from assessment.stability.requests import SURFACE, VALUE, Request, read_line
from assessment.tree_load import PIT_WIDTH_M

# A tree counts as the first of these that is at least as tall.
HEIGHTS_M = np.array([5.0, 10, 15, 20, 25, 30, 40, 60, 100])
_UNKNOWN_HEIGHT_M = 40.0
_NEEDED = [
    *("section", "mechanism", "object_type", "zone", "offset_m", "offset_from", "offset_to"),
    *("height_m", "crown_diameter_m", "foundation", "cellar_depth_m"),
    *("retaining_height_m", "slope_width_m", *LANDMARKS),
]
# A model differs much from the dike beyond both an amount in metres and a share.
_HEIGHT_TOLERANCE, _WIDTH_TOLERANCE = (1.0, 0.2), (5.0, 0.3)
_UNPLACED = say.UNPLACED()

# Gives the answer to each (model id, request).
Ask = Callable[[set[tuple[str, Request]]], Mapping[tuple[str, Request], np.ndarray]]


@dataclass(frozen=True, eq=False)
class Scenario:
    """One calculation in a D-Stability file, as the model of a section."""

    id: str  # equal for equal models
    name: str
    extent: tuple[float, float]  # along x
    inlets: tuple[np.ndarray, np.ndarray]  # see assessment.stability.inflow
    probability: float
    factor: float  # ours, without objects
    model_factor: float
    landward: int  # along x
    marks: np.ndarray  # the x of LANDMARKS; NaN where in doubt
    height: float  # from the crest to the inner toe


@dataclass(frozen=True)
class _Placed:
    """Per case its stretch in one model, and the requests for its two situations."""

    start: np.ndarray
    end: np.ndarray
    rows: dict[tuple[int, Request], np.ndarray]  # by situation (0: standing, 1: failed)


def stability_effects(
    cases: pd.DataFrame,
    scenarios: Mapping[int, tuple[Scenario, ...]],
    ask: Ask,
    building_load_kpa: float,
) -> list[pd.DataFrame]:
    """The effects of the cases whose `section` has scenarios."""
    kinds = {own: number for number, own in enumerate(scenarios.values())}
    kind = cases["section"].map({section: kinds[own] for section, own in scenarios.items()})
    cases = cases.loc[kind.notna(), _NEEDED]
    groups = [
        (scenarios[rows["section"].iloc[0]], rows) for _, rows in cases.groupby(kind.dropna())
    ]
    placed = [[_place(rows, s, building_load_kpa) for s in own] for own, rows in groups]
    answers = ask(
        {
            (scenario.id, request)
            for (own, _), places in zip(groups, placed, strict=True)
            for scenario, place in zip(own, places, strict=True)
            for _, request in place.rows
        }
    )
    return [
        _effects(rows, own, places, answers)
        for (own, rows), places in zip(groups, placed, strict=True)
    ]


def model_x(offset: np.ndarray, lines: np.ndarray, scenario: Scenario) -> np.ndarray:
    """Offsets as x in a model, by their position relative to the offsets of LANDMARKS in `lines`.

    Between two lines the position is proportional, and outside the toes the distance is kept.
    """
    marks, row = scenario.landward * scenario.marks, np.arange(len(offset))
    passed = (offset[:, None] > lines).sum(axis=1)
    before, after = (passed - 1).clip(0), passed.clip(max=3)
    # A model may show one side of the dike only. The crest is then measured from that side.
    before = np.where((passed == 2) & np.isnan(marks[1]), 2, before)
    after = np.where((passed == 2) & np.isnan(marks[2]), 1, after)
    width = lines[row, after] - lines[row, before]
    scale = np.where(width > 0, (marks[after] - marks[before]) / np.maximum(width, 1e-9), 1)
    x = marks[before] + (offset - lines[row, before]) * scale
    return scenario.landward * np.where(np.isnan(lines).any(axis=1), np.nan, x)


def _place(cases: pd.DataFrame, scenario: Scenario, building_load_kpa: float) -> _Placed:
    lines = cases[list(LANDMARKS)].to_numpy(float)
    ends = [model_x(cases[n].to_numpy(), lines, scenario) for n in ("offset_from", "offset_to")]
    start, end = np.sort(ends, axis=0)
    is_tree = (cases["object_type"] == "tree").to_numpy()
    rows = {(1, Request("pit")): np.flatnonzero(is_tree)}
    # Annex 6 gives a tree a crown of 0.7 times its height, so a wider one counts as taller.
    height = np.fmax(cases["height_m"].fillna(_UNKNOWN_HEIGHT_M), cases["crown_diameter_m"] / 0.7)
    size = HEIGHTS_M[HEIGHTS_M.searchsorted(height.round(3).clip(upper=HEIGHTS_M[-1]))]
    # It counts weight and wind on the crest and the upper half of a slope. Lower down they can
    # only lift the soil by as much as the pit takes away.
    high = cases["offset_m"] >= (cases["outer_toe"] + cases["outer_crest"]) / 2
    high &= cases["zone"].isin(["outer_slope", "crest", "inner_slope_upper"])
    for each in np.unique(size[is_tree & high]).tolist():
        rows[0, Request("tree", each)] = np.flatnonzero(is_tree & high & (size == each))

    left, right = scenario.extent
    cellar, hole, _ = hole_depths(cases)
    load = np.where(cases["foundation"] == "piles", 0, building_load_kpa)
    # Whole metres and half metres of depth, outward, so that like buildings share a search.
    first, last = np.floor(start).clip(min=left), np.ceil(end).clip(max=right)
    inside = np.flatnonzero(~is_tree & (last - first > 0.5) & np.isfinite(start + end))
    for situation, name, sizes in ((0, "load", load), (0, "hole", cellar), (1, "hole", hole)):
        shapes = np.c_[np.ceil(2 * sizes) / 2, first, last][inside[sizes[inside] > 0]]
        distinct, shape = np.unique(shapes, axis=0, return_inverse=True)
        for number, key in enumerate(distinct.tolist()):
            rows[situation, Request(name, *key)] = inside[sizes[inside] > 0][shape == number]
    half = is_tree * PIT_WIDTH_M / 2
    return _Placed(start - half, end + half, {k: own for k, own in rows.items() if len(own)})


def _changes(place: _Placed, scenario: Scenario, answers: Mapping) -> np.ndarray:
    """[situation, case, column of an answer]: the worst of what was asked for each."""
    found = np.full((2, len(place.start), 9), np.nan)
    middle, failed = (place.start + place.end) / 2, np.zeros(found.shape[:2], bool)
    found[0, :, VALUE] = 0  # a standing object that asks for nothing does nothing
    for (situation, request), rows in place.rows.items():
        line = answers[scenario.id, request]
        new = read_line(line, middle[rows]) if request.kind in ("pit", "tree") else line[[0]]
        new = np.broadcast_to(new, (len(rows), 9))
        worse = ~(found[situation, rows, VALUE] < new[:, VALUE])
        found[situation, rows[worse]] = new[worse]
        failed[situation, rows] |= np.isnan(new[:, VALUE])
    found[failed] = np.nan
    return found


def _effects(
    cases: pd.DataFrame, scenarios: tuple[Scenario, ...], places: list[_Placed], answers: Mapping
) -> pd.DataFrame:
    found = np.array([_changes(*pair, answers) for pair in zip(places, scenarios, strict=True)])
    change = found[..., VALUE]  # [scenario, situation, case]
    factor, model_factor, probability = (
        np.array([getattr(scenario, name) for scenario in scenarios])[:, None, None]
        for name in ("factor", "model_factor", "probability")
    )

    def beta(factors: np.ndarray) -> np.ndarray:
        own = log_ndtr(-beta_from_factor(factors, model_factor))
        return -ndtri_exp(logsumexp(own, axis=0, b=probability / probability.sum()))

    # For one scenario this is ΔF / (0.15 γd).
    shift = np.minimum(beta(factor + change) - beta(factor), 0) * (change.min(axis=0) < 0)
    lowest = (factor + change).min(axis=0)

    _, hole, assumed = hole_depths(cases)
    no_height = (cases["object_type"] == "tree") & cases["height_m"].isna() & (shift[0] < 0)
    assumed[no_height] = say.ASSUMED_HEIGHT(height=_UNKNOWN_HEIGHT_M)
    wet = np.any(
        [
            lets_water_in(s.inlets, p.start, p.end, hole)
            for s, p in zip(scenarios, places, strict=True)
        ],
        axis=0,
    )
    wet |= (cases["mechanism"] == "STBI") & cases["zone"].isin(["foreland", "outer_slope"])
    other = np.any([differs(cases, scenario) for scenario in scenarios], axis=0)
    unplaced = np.isnan(change).any(axis=(0, 1))
    shift[:, other | unplaced] = lowest[:, other | unplaced] = np.nan

    drawable = np.where(np.isnan(found[..., -1]), np.inf, factor + change)
    worst = drawable.reshape(-1, len(cases)).argmin(axis=0)
    scenario, row = worst // 2, np.arange(len(cases))
    return pd.DataFrame(
        {
            "shift_standing": shift[0],
            "shift_failed": shift[1],
            "factor_without": factor.min(),
            "factor_standing": lowest[0],
            "factor_failed": lowest[1],
            "doubt": np.select(
                [other, unplaced, wet], [OTHER_PROFILE, _UNPLACED, WATER_ENTERS], np.array(None)
            ),
            "assumed": assumed,
            "model": np.array([s.name for s in scenarios], dtype=object)[scenario],
            "model_x": np.array([(p.start + p.end) / 2 for p in places])[scenario, row].round(2),
            **dict(zip(SLIP_SURFACE, found[scenario, worst % 2, row, SURFACE].T, strict=True)),
        },
        index=cases.index,
    )


def differs(cases: pd.DataFrame, scenario: Scenario) -> np.ndarray:
    """Where the dike's height, or the width of the slope that slides, is not that of the model."""
    inward = (cases["mechanism"] == "STBI").to_numpy()
    widths = np.abs(np.diff(scenario.marks))
    pairs = (
        (cases["retaining_height_m"].to_numpy(float), scenario.height, _HEIGHT_TOLERANCE),
        (
            cases["slope_width_m"].to_numpy(float),
            np.where(inward, *widths[[2, 0]]),
            _WIDTH_TOLERANCE,
        ),
    )
    return np.any(
        [np.abs(ours - theirs) > np.maximum(m, share * ours) for ours, theirs, (m, share) in pairs],
        axis=0,
    )
