"""Our own calculations: which cases they are for, and the bounds that their effects give."""

from dataclasses import replace

import numpy as np
import pandas as pd

from assessment.catalogue import Catalogue
from assessment.catalogue.entries import MATCHED_BY
from assessment.categories import probability_range
from assessment.columns import Columns, Table, arrays, one_of, positions
from assessment.effects import Gap
from assessment.effects.misfit import model_where_it_matters
from assessment.effects.overtopping import beside_the_flow
from assessment.effects.rounding import exact_where_it_matters
from assessment.method import Method
from assessment.primary.bounds import Bounds, Harm, judge
from assessment.primary.situations import (
    FAILED,
    STANDING,
    by_situation,
    chances,
    influences,
    mildest_entries,
    of_entries,
)

_NOTICEABLE_SHIFT = 0.002  # in β; a factor of about 1.01
# Model-estimated factors for what roots and piles do to seepage, which no calculation covers.
_ROOTS_AND_PILES = {"tree": 1.1, "building": 1.5}
_HIGH_ON_THE_DIKE = {"tree": 1.0, "building": 1.1}


def can_calculate(cases: pd.DataFrame, method: Method) -> np.ndarray:
    """The section has a model or data, and a result to shift."""
    section = cases["section"].to_numpy()
    _, highest = probability_range(cases["p_ref"], cases["category_ref"], method.bounds[section])
    return np.isin(section, method.calculate.sections) & ~np.isnan(highest)


def within_slides(cases: pd.DataFrame, neighbours: pd.DataFrame, method: Method) -> pd.DataFrame:
    """The cases, with those in reach that stand further off but that a model's slides do reach."""
    if cases["in_reach"].all():
        return cases
    inland = cases["offset_from"] > cases["inner_toe"]
    beside = inland | (cases["offset_to"] < cases["outer_toe"])
    is_far = ~cases["in_reach"] & ~cases["removed"].eq(True) & beside
    # A regional dike compares safety factors, and needs no probability to shift.
    regional = cases["ipo_class"].notna() & np.isin(cases["section"], method.calculate.sections)
    is_far &= cases["mechanism"].isin(["STBI", "STBU"]) & (regional | can_calculate(cases, method))
    if not is_far.any():
        return cases
    zones = inland.map({True: "hinterland", False: "foreland"})
    effects = method.calculate(cases[is_far].assign(zone=zones), neighbours)
    harmed = effects[["shift_standing_cautious", "shift_failed_cautious"]] < -_NOTICEABLE_SHIFT
    reached = cases.index.isin(effects.index[harmed.any(axis=1)])
    return cases.assign(
        in_reach=cases["in_reach"] | reached, zone=cases["zone"].mask(reached, zones)
    )


def calculate_effects(
    cases: pd.DataFrame, neighbours: pd.DataFrame, method: Method
) -> pd.DataFrame:
    """Of every case that can be calculated, whatever the catalogue estimates."""
    asked = cases[can_calculate(cases, method) & (cases["entry"] >= 0)]
    if method.screening:
        return method.calculate(asked, neighbours)

    def verdicts(effects: pd.DataFrame) -> pd.Series:
        return judge(asked, bounds_of(asked, effects, method.catalogue), method)["verdict"]

    effects = exact_where_it_matters(asked, neighbours, method.calculate, verdicts)
    return model_where_it_matters(effects, verdicts)


def bounds_of(cases: pd.DataFrame, effects: pd.DataFrame, catalogue: Catalogue) -> Bounds:
    """Of the cases in `effects`. The chances of their situations are the catalogue's."""
    index = effects.index
    own = arrays(cases, (*MATCHED_BY, "entry"), cases.index.get_indexer(index))
    chance = chances(own, catalogue)
    alone = chances(own | {"solitary": np.full(len(index), True)}, catalogue)
    mild_estimate, estimate, gaps = _estimates(own, catalogue)
    # A made-up tree may or may not get neighbours.
    mild_chance = np.where(pd.isna(own["solitary"]), alone, chance)
    mild_shift = shifts(effects, "mild")
    mild_shift[np.isnan(mild_shift)] = 0.0

    def harm(*values: np.ndarray) -> Harm:
        return Harm(*(by_situation(each, index) for each in values))

    cautious = harm(chance, alone, shifts(effects, "cautious"), estimate)
    return Bounds(
        mild=harm(mild_chance, alone, mild_shift, mild_estimate),
        cautious=cautious,
        plane=replace(cautious, shift=by_situation(shifts(effects, "plane"), index)),
        gaps=effects["gaps"] | gaps,
        beta_without=effects["beta_without"],
        by_the_letter=pd.Series(False, index),
    )


def shifts(effects: pd.DataFrame, bound: str) -> np.ndarray:
    """[situation, case]. A tree that snaps has stood in the wind until then: it is `standing`."""
    standing, failed = effects[f"shift_standing_{bound}"], effects[f"shift_failed_{bound}"]
    return np.array([each.to_numpy(float) for each in (standing, standing, failed)])


def left_to_estimate(cases: Table) -> np.ndarray:
    """[situation, case]: what no calculation covers.

    That is what roots or piles do to seepage, and all that an object does beside the flow of
    overtopping water.
    """
    beside = beside_the_flow(cases)
    standing = beside | (np.asarray(cases["mechanism"]) == "STPH")
    return np.array([standing, standing, beside])


def roots_and_piles(cases: Table) -> np.ndarray:
    """Our estimate of the factor that a standing object adds to a calculation of piping."""
    kind = positions(cases["object_type"], tuple(_ROOTS_AND_PILES))
    low, high = (
        np.array([*factors.values(), np.nan])[kind]
        for factors in (_ROOTS_AND_PILES, _HIGH_ON_THE_DIKE)
    )
    factor = np.where(one_of(cases["zone"], ["crest", "inner_slope_upper"]), high, low)
    return np.where(np.asarray(cases["mechanism"]) == "STPH", factor, np.nan)


def _may_be_by_board(cases: Columns, catalogue: Catalogue) -> np.ndarray:
    """Its entry for piping is the board's own, or could be once its blanks are filled in."""
    is_own = ~of_entries(catalogue, "built_in", cases["entry"], True)
    own = [e for e in catalogue.entries if not e.built_in and e.mechanism == "STPH"]
    if not (zones := [entry.zone for entry in own if entry.object_type == "building"]):
        return is_own
    is_blank = pd.isna(cases["cellar_depth_m"]) | pd.isna(cases["foundation"])
    return is_own | (cases["object_type"] == "building") & is_blank & one_of(cases["zone"], zones)


def _estimates(cases: Columns, catalogue: Catalogue) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The mild and the cautious factor for what is left to estimate; and the Gaps.

    Our estimate can pass an object but not fail it, whereas a board's own counts in both bounds.
    """
    mildest, unknown = mildest_entries(cases, catalogue)
    by_board = ~of_entries(catalogue, "built_in", mildest, True)
    estimated = left_to_estimate(cases)
    cautious = np.where(estimated, influences(cases["entry"], catalogue), 1.0)
    # Our entry for a building holds its cellar too, and that is calculated already.
    at_most = np.where(_may_be_by_board(cases, catalogue), np.nan, roots_and_piles(cases))
    cautious[STANDING] = np.fmin(cautious[STANDING], at_most)
    at_best = np.minimum(influences(mildest, catalogue), cautious)
    mild = np.where(by_board, at_best, 1.0)
    cause = np.where(estimated[FAILED], Gap.BESIDE_THE_FLOW, Gap.ROOTS)
    gaps = (at_best > mild).any(axis=0) * cause | unknown * (cautious > at_best).any(axis=0)
    return mild, cautious, gaps
