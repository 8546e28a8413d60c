"""What our calculation cannot decide on a regional dike, since annex 6 looks at more."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from assessment.regional import tree_rules as rules
from assessment.regional.conditions import Flags, Mask, any_holds, lacking, may_hold, merged
from assessment.regional.tree_facts import WATER_SIDE

_ROOT_ZONES = ("inner_slope_lower", "inner_berm", "hinterland")


class Reservation(NamedTuple):
    where: Mask
    lacks: Flags  # the inputs that could lift it


def beyond_calculation(cases: pd.DataFrame, known: pd.DataFrame) -> Mask:
    """A rule holds that rests on something which our calculation cannot test."""
    entry, exit_ = _piping_sides(cases)
    return (
        any_holds((rules.SAFE_DIMENSIONS, rules.MERGED, rules.STEP_3), known)
        | (entry & any_holds((rules.OFF_CALM_WATER, rules.NO_UPLIFT_WITH_SHORT_CIRCUIT), known))
        | (exit_ & any_holds((rules.NO_SHORT_CIRCUIT, rules.NO_UPLIFT_WITH_PIT), known))
    )


def may_be_spared(cases: pd.DataFrame, known: pd.DataFrame) -> Reservation:
    """No calculation fails an object while such a rule holds, or would with a missing fact."""
    entry, exit_ = _piping_sides(cases)
    under_water = (known["ground_freeboard"] < 0).to_numpy()
    applies = {
        rules.STEP_3: (cases["object_type"] == "tree").to_numpy(),
        rules.NO_SHORT_CIRCUIT: exit_,
        rules.OFF_CALM_WATER: entry & ~under_water,
        # A typed result that is absent is no missing fact: we calculate in its place.
        rules.NO_UPLIFT_WITH_PIT: exit_ & known["uplift_safety_pit"].notna().to_numpy(),
        rules.NO_UPLIFT_WITH_SHORT_CIRCUIT: entry & known["uplift_safety"].notna().to_numpy(),
    }
    return Reservation(
        np.any([where & may_hold(rule, known) for rule, where in applies.items()], axis=0),
        merged(lacking(rule, known, where) for rule, where in applies.items()),
    )


def roots_may_reach_sand(cases: pd.DataFrame, known: pd.DataFrame) -> Reservation:
    """Annex 6 takes the worse of the pit and the roots, and we calculate only the pit."""
    _, exit_ = _piping_sides(cases)
    has_roots = (cases["object_type"] == "tree") & cases["zone"].isin(_ROOT_ZONES)
    known = known.assign(aquifer_depth=known["aquifer_depth"].fillna(known["depth_below_cover"]))
    where = exit_ & has_roots.to_numpy() & ~any_holds(rules.ROOTS, known)
    return Reservation(where, merged(lacking(rule, known, where) for rule in rules.ROOTS))


def _piping_sides(cases: pd.DataFrame) -> tuple[Mask, Mask]:
    """The piping cases whose hole would be an entry point, and those where it would be an exit."""
    is_piping = (cases["mechanism"] == "STPH").to_numpy()
    water_side = cases["zone"].isin(WATER_SIDE).to_numpy()
    return is_piping & water_side, is_piping & ~water_side
