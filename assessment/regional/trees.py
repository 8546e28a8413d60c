"""Steps 1 to 4 of annex 6 of Leidraad toetsen op veiligheid regionale waterkeringen."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from assessment.regional.conditions import Flags, Mask, as_roles, describe, holds, lacking, merged
from assessment.regional.own_facts import own_values
from assessment.regional.requirement import verdict_of_result
from assessment.regional.tree_facts import FACTS, quantities
from assessment.regional.tree_rules import OUTER_EROSION, STEP_2, STEP_3, STEP_4, Check
from assessment.sentences import Text, join, primary
from assessment.sentences import regional as say
from assessment.terms import CATEGORIES, MEETING_REQUIREMENT, REGIONAL_MECHANISMS, ZONES

__all__ = ["FACTS", "assess_regional"]

_HEIGHT_CLASSES = ("<5 m", "5-10 m", "10-15 m", "15-20 m", ">20 m")
_CLEAR_OF_TOE_M = 5.0  # annex 6 expects little of a hole further off


class _Decision(NamedTuple):
    """A verdict for the cases `where`, unless an earlier step has given one."""

    where: pd.Series | Mask
    verdict: str
    reason: Text
    waits_for: str | None = None


def assess_regional(cases: pd.DataFrame, facts: pd.DataFrame) -> pd.DataFrame:
    """Per case its `verdict`, `reason`, `waits_for`, `height_class` and `without_trees`.

    `facts` has the index of `cases`, and any of the columns in FACTS. A rule that lacks a fact
    passes no tree; the reason then names that fact.
    """
    numbered = cases.reset_index(drop=True)
    known = quantities(numbered, facts.reset_index(drop=True))
    return by_simple_rules(numbered, known).set_axis(cases.index)


def by_simple_rules(cases: pd.DataFrame, known: pd.DataFrame) -> pd.DataFrame:
    """As `assess_regional`, with the `quantities` of the cases."""
    rule_zone = _rule_zone(cases, known)
    without_trees = _without_trees(cases, known)

    verdict, reason, waits_for = np.full((3, len(cases)), None)
    undecided = np.ones(len(cases), dtype=bool)
    for decision in _before_step_4(cases, known, rule_zone, without_trees):
        rows = undecided & np.asarray(decision.where, dtype=bool)
        _, verdict[rows], reason[rows], waits_for[rows] = decision
        undecided[rows] = False
    for step, where, check in _checks_of_step_4(cases, known, rule_zone):
        rows = undecided & where
        if rows.any():
            verdict[rows], reason[rows], waits_for[rows] = _apply(step, check, known[rows])
            undecided[rows] = False

    result = {
        "verdict": verdict,
        "reason": reason,
        "waits_for": waits_for,
        "height_class": _height_class(known["height_m"]).where(cases["object_type"] == "tree"),
        "without_trees": without_trees,
    }
    return pd.DataFrame(result, cases.index, dtype="str")


def _rule_zone(cases: pd.DataFrame, known: pd.DataFrame) -> pd.Series:
    """The zone whose rules apply. For piping, the outer slope is foreland unless it is dry."""
    piping_on_slope = (cases["zone"] == "outer_slope") & (cases["mechanism"] == "STPH")
    is_dry = known["ground_freeboard"] >= 0
    return cases["zone"].mask(piping_on_slope & ~is_dry, "foreland")


def _height_class(height: pd.Series) -> pd.Series:
    """A tree of exactly 5 m is in the second class; any other bound belongs to the lower class."""
    number = (height >= 5) + np.searchsorted([10, 15, 20], height)
    return pd.Series(np.array(_HEIGHT_CLASSES)[number], height.index).where(
        height.notna(), "unknown"
    )


def _without_trees(cases: pd.DataFrame, known: pd.DataFrame) -> np.ndarray:
    """Step 1: the verdict of the bare dike. Any result that fails it counts."""
    given = cases.reindex(columns=["judgement_ref", "category_ref"])
    category = given["category_ref"].where(known["p_ref"].isna())
    judgement = given["judgement_ref"].astype(object)
    is_unfailed = judgement != "insufficient"
    judgement = judgement.mask(is_unfailed & category.isin(MEETING_REQUIREMENT), "sufficient")
    judgement = judgement.mask(category.isin(CATEGORIES[3:]), "insufficient")
    verdict = verdict_of_result(cases, known, judgement, known["safety_factor"], known["p_ref"])
    # Only for piping is the requirement in doubt. For a slide the model factor is missing.
    lacks_factor = (verdict == "assess_further") & (cases["mechanism"] != "STPH")
    return np.where(lacks_factor, "no_reference", verdict)


def _before_step_4(
    cases: pd.DataFrame, known: pd.DataFrame, rule_zone: pd.Series, without_trees: np.ndarray
) -> Iterator[_Decision]:
    """What the scheme does not cover, and steps 1 to 3, in order of precedence."""
    zone, mechanism = cases["zone"], cases["mechanism"]
    beyond = (zone == "outside") | cases["in_reach"].eq(False)
    building = cases["object_type"] != "tree"
    covered = mechanism.isin(REGIONAL_MECHANISMS)
    no_effect = covered & ~pd.MultiIndex.from_arrays([rule_zone, mechanism]).isin(list(STEP_4))
    # Ours: a building is as harmless as a tree only where it stands clear of the dike.
    is_clear = (known["toe_distance_m"] > _CLEAR_OF_TOE_M) | (mechanism == "HT")
    is_clear &= zone.isin(["foreland", "hinterland"])
    fails, lacks_result = without_trees == "insufficient", without_trees == "no_reference"
    further = "assess_further"

    yield _Decision(beyond, "not_applicable", primary.BEYOND_REACH())
    yield _Decision(~zone.isin(ZONES), further, say.ZONE_UNKNOWN(), "zone")
    yield _Decision(no_effect & ~building, "not_applicable", _in_step("4", say.NO_EFFECT()))
    yield _Decision(no_effect & is_clear, "not_applicable", say.CLEAR_OF_DIKE())
    # Whether such a tree can affect piping is just what is not known.
    may_be_dry = fails & ~building & (rule_zone != zone)
    for level, role in (("water_level", "water_level"), ("ground_level_m", "terrain")):
        reason = join(_in_step("1", say.BARE_DIKE_FAILS()), say.MISSING_FACTS(facts=level))
        yield _Decision(may_be_dry & known[level].isna(), further, reason, role)
    yield _Decision(fails, "insufficient", _in_step("1", say.BARE_DIKE_FAILS()))
    yield _Decision(
        without_trees == further, further, _in_step("1", say.BARE_FACTOR_BETWEEN()), "review"
    )
    yield _Decision(building & lacks_result, further, say.NO_RULES_FOR_BUILDINGS(), "judgement")
    yield _Decision(building, further, say.NO_RULES_FOR_BUILDINGS(), "calculations")
    yield _Decision(~covered, further, say.NO_RULES_FOR_MECHANISM(), "calculations")
    yield _Decision(lacks_result, "no_reference", _in_step("1", say.NO_BARE_RESULT()))
    for rule in STEP_2:
        yield _Decision(holds(rule, known), "sufficient", _in_step("2", rule.text))
    yield _Decision(holds(STEP_3, known), "sufficient", _in_step("3", STEP_3.text))


def _checks_of_step_4(
    cases: pd.DataFrame, known: pd.DataFrame, rule_zone: pd.Series
) -> Iterator[tuple[str, Mask, Check]]:
    """Each check with its number in the annex, and the cases that it is for."""
    # Within 2 m of the toe, a pit in the foreland erodes the outer slope.
    zones, mechanisms = rule_zone.to_numpy(), cases["mechanism"].to_numpy()
    on_foreland = (cases["zone"].to_numpy() == "foreland") & (mechanisms == "STBK")
    yield "4.2", on_foreland & (known["before_outer_toe"].to_numpy() <= 2), OUTER_EROSION
    for (zone, mechanism), check in STEP_4.items():
        where = (zones == zone) & (mechanisms == mechanism)
        yield f"4.{ZONES.index(zone) + 1}", where, check


def _in_step(step: str, *findings: Text) -> Text:
    return say.STEP(step=step, findings=findings)


def _apply(step: str, check: Check, known: pd.DataFrame) -> tuple[np.ndarray, ...]:
    """The verdict of each case, its reason, and what it waits for."""
    passed = np.ones(len(known), dtype=bool)
    deciding: list[Flags] = []  # by the text of a rule
    missing = [lacking(STEP_3, known, passed)]  # the height could still pass it
    for part in check.parts:
        met = np.zeros(len(known), dtype=bool)
        for rule in part:
            deciding.append({rule.text: holds(rule, known) & ~met})
            met = met | holds(rule, known)
        missing += [lacking(rule, known, ~met) for rule in part]
        passed = passed & met

    has_rules = any(check.parts)
    left_to_do = _in_step(
        step, say.NO_RULE_MET() if has_rules else say.NO_SIMPLE_RULE(), check.detailed
    )

    def why_not(facts: list[str]) -> Text:
        return join(left_to_do, say.MISSING_FACTS(facts=", ".join(facts)) if facts else None)

    reason = describe(merged(missing), why_not)
    waits_for = describe(merged(missing), lambda facts: as_roles([*facts, "calculations"]))
    if passed.any():
        why = describe(merged(deciding), lambda rules: say.STEP(step=step, findings=rules))
        reason[passed], waits_for[passed] = why[passed], None
    tested = {name for part in check.parts for rule in part for name, _, _ in rule.conditions}
    own = own_values(tested, known)
    reason = np.where(own == "", reason, reason + " " + own)
    return np.where(passed, "sufficient", "assess_further"), reason, waits_for
