"""Steps 1 to 4 of annex 6 of Leidraad toetsen op veiligheid regionale waterkeringen."""

import operator
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from assessment.regional import factors
from assessment.regional.calculated import required_factor
from assessment.regional.tree_facts import FACTS, SOURCES, quantities
from assessment.regional.tree_rules import OUTER_EROSION, STEP_2, STEP_3, STEP_4, Check, Rule
from assessment.sentences import Text, join, primary
from assessment.sentences import regional as say
from assessment.terms import CATEGORIES, REGIONAL_MECHANISMS, ZONES

__all__ = ["FACTS", "assess_regional"]

_COMPARE = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
}
_HEIGHT_CLASSES = ("<5 m", "5-10 m", "10-15 m", "15-20 m", ">20 m")
# Of the allowed probability of a breach. The annex gives the last four one share together.
_SHARES = {"STBI": factors.STBI_SHARE, "HT": factors.OTHER_SHARE} | dict.fromkeys(
    ("STBU", "STPH", "STMI", "STBK"), factors.OTHER_SHARE / 4
)

Mask = NDArray[np.bool_]


class _Decision(NamedTuple):
    """A verdict for the cases `where`, unless an earlier step has given one."""

    where: pd.Series | Mask
    verdict: str
    reason: Text


def assess_regional(cases: pd.DataFrame, facts: pd.DataFrame) -> pd.DataFrame:
    """Per case its `verdict`, `reason`, `regional_zone`, `height_class` and `without_trees`.

    `facts` has the index of `cases`, and any of the columns in FACTS. A rule that lacks a fact
    passes no tree; the reason then names that fact.
    """
    index = cases.index
    cases, facts = cases.reset_index(drop=True), facts.reset_index(drop=True)
    known = quantities(cases, facts)
    rule_zone = _rule_zone(cases, known)
    passes, fails = _without_trees(cases, known)

    verdict = np.full(len(cases), "assess_further", dtype=object)
    reason = np.full(len(cases), "", dtype=object)
    undecided = np.ones(len(cases), dtype=bool)
    for decision in _before_step_4(cases, known, rule_zone, passes, fails):
        rows = undecided & np.asarray(decision.where, dtype=bool)
        verdict[rows], reason[rows] = decision.verdict, decision.reason
        undecided[rows] = False
    for step, where, check in _checks_of_step_4(cases, known, rule_zone):
        rows = undecided & where.to_numpy(dtype=bool)
        if rows.any():
            verdict[rows], reason[rows] = _apply(step, check, known[rows])
            undecided[rows] = False

    result = {
        "verdict": verdict,
        "reason": reason,
        "regional_zone": cases["zone"],
        "height_class": _height_class(known["height_m"]).where(cases["object_type"] == "tree"),
        "without_trees": np.select([fails, passes], ["insufficient", "sufficient"], "no_reference"),
    }
    return pd.DataFrame(result).astype("str").set_axis(index)


def _rule_zone(cases: pd.DataFrame, known: pd.DataFrame) -> pd.Series:
    """The zone whose rules apply: under water, the outer slope has the foreland's for piping."""
    piping_on_slope = (cases["zone"] == "outer_slope") & (cases["mechanism"] == "STPH")
    under_water = known["ground_level_m"] < known["water_level"]
    return cases["zone"].mask(piping_on_slope & under_water, "foreland")


def _height_class(height: pd.Series) -> pd.Series:
    """A tree of exactly 5 m is in the second class; any other bound belongs to the lower class."""
    number = (height >= 5) + np.searchsorted([10, 15, 20], height)
    return pd.Series(np.array(_HEIGHT_CLASSES)[number]).where(height.notna(), "unknown")


def _without_trees(cases: pd.DataFrame, known: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """Step 1: where the bare dike is known to pass, and where it is known to fail."""
    given = cases.reindex(columns=["judgement_ref", "category_ref"])
    judgement = given["judgement_ref"]
    category = given["category_ref"].where(known["p_ref"].isna())
    factor = known["safety_factor"]
    required = required_factor(cases, known, known["model_factor"])
    # The probability that goes with a safety factor is calibrated for primary dikes only.
    probability = known["p_ref"].where(factor.isna())
    allowed = (
        cases["ipo_class"].map(factors.NORMS).astype(float)
        * factors.BREACH_SHARE
        * cases["mechanism"].map(_SHARES).astype(float)
    )
    passes = (
        judgement.isin(["sufficient"])
        | category.isin(CATEGORIES[:3])  # Iv to IIIv
        | (factor >= required)
        | (probability <= allowed)
    )
    fails = (
        judgement.isin(["insufficient"])
        | category.isin(CATEGORIES[3:])
        | (factor < required)
        | (probability > allowed)
    )
    return passes, fails


def _before_step_4(
    cases: pd.DataFrame,
    known: pd.DataFrame,
    rule_zone: pd.Series,
    passes: pd.Series,
    fails: pd.Series,
) -> Iterator[_Decision]:
    """What the scheme does not cover, and steps 1 to 3, in order of precedence."""
    zone, mechanism = cases["zone"], cases["mechanism"]
    beyond = (zone == "outside") | ~cases.get("in_reach", pd.Series(True, cases.index))
    building = cases["object_type"] != "tree"
    other_mechanism = ~mechanism.isin(REGIONAL_MECHANISMS)
    no_effect = ~pd.MultiIndex.from_arrays([rule_zone, mechanism]).isin(list(STEP_4))

    yield _Decision(beyond, "not_applicable", primary.BEYOND_REACH())
    yield _Decision(~zone.isin(ZONES), "assess_further", say.ZONE_UNKNOWN())
    yield _Decision(fails, "insufficient", _in_step("1", say.BARE_DIKE_FAILS()))
    yield _Decision(building, "assess_further", say.NO_RULES_FOR_BUILDINGS())
    yield _Decision(other_mechanism, "assess_further", say.NO_RULES_FOR_MECHANISM())
    yield _Decision(no_effect, "not_applicable", _in_step("4", say.NO_EFFECT()))
    yield _Decision(~passes, "no_reference", _in_step("1", say.NO_BARE_RESULT()))
    for rule in STEP_2:
        yield _Decision(_holds(rule, known), "sufficient", _in_step("2", rule.text))
    yield _Decision(_holds(STEP_3, known), "sufficient", _in_step("3", STEP_3.text))


def _checks_of_step_4(
    cases: pd.DataFrame, known: pd.DataFrame, rule_zone: pd.Series
) -> Iterator[tuple[str, pd.Series, Check]]:
    """Each check with its number in the annex, and the cases that it is for."""
    # Within 2 m of the toe, a pit in the foreland erodes the outer slope.
    on_foreland = (cases["zone"] == "foreland") & (cases["mechanism"] == "STBK")
    yield "4.2", on_foreland & (known["before_outer_toe"] <= 2), OUTER_EROSION
    for (zone, mechanism), check in STEP_4.items():
        where = (rule_zone == zone) & (cases["mechanism"] == mechanism)
        yield f"4.{ZONES.index(zone) + 1}", where, check


def _in_step(step: str, *findings: Text) -> Text:
    return say.STEP(step=step, findings=findings)


def _holds(rule: Rule, known: pd.DataFrame) -> Mask:
    tests = [_COMPARE[sign](known[name].to_numpy(), limit) for name, sign, limit in rule.conditions]
    return np.asarray(np.all(tests, axis=0))


def _lacking(rule: Rule, known: pd.DataFrame) -> dict[str, Mask]:
    """Per input where it is missing, as far as no known value has broken the rule already."""
    possible = np.ones(len(known), dtype=bool)
    for name, sign, limit in rule.conditions:
        possible &= (known[name].isna() | _COMPARE[sign](known[name], limit)).to_numpy()
    return {
        source: possible & (known[name].isna() & known[source].isna()).to_numpy()
        for name, _, _ in rule.conditions
        for source in SOURCES.get(name, (name,))
    }


def _apply(step: str, check: Check, known: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The verdict and the reason of each case: the rules that pass it, or what is left to do."""
    passed = np.ones(len(known), dtype=bool)
    deciding: dict[str, Mask] = {}  # by the text of a rule
    lacking = _lacking(STEP_3, known)  # the height could still pass it
    for part in check.parts:
        met = np.zeros(len(known), dtype=bool)
        for rule in part:
            first_to_hold = _holds(rule, known) & ~met
            deciding[rule.text] = first_to_hold | deciding.get(rule.text, False)
            met |= first_to_hold
        for rule in part:
            for fact, missing in _lacking(rule, known).items():
                lacking[fact] = (missing & ~met) | lacking.get(fact, False)
        passed &= met

    has_rules = any(check.parts)
    left_to_do = _in_step(
        step, say.NO_RULE_MET() if has_rules else say.NO_SIMPLE_RULE(), check.detailed
    )

    def why_not(facts: list[str]) -> Text:
        return join(left_to_do, say.MISSING_FACTS(facts=", ".join(facts)) if facts else None)

    reason = _describe(lacking, why_not)
    if passed.any():
        why = _describe(deciding, lambda rules: say.STEP(step=step, findings=rules))
        reason = np.where(passed, why, reason)
    return np.where(passed, "sufficient", "assess_further"), reason


def _describe(flags: dict[str, Mask], write: Callable[[list[str]], Text]) -> np.ndarray:
    """Per row a text on the names that are flagged. Each combination is written only once."""
    names = np.array(list(flags), dtype=object)
    table = np.column_stack(list(flags.values()))
    as_number = table @ (1 << np.arange(len(names)))  # far quicker to compare than rows
    _, examples, combination = np.unique(as_number, return_index=True, return_inverse=True)
    texts = [write(list(names[table[row]])) for row in examples]
    return np.array(texts, dtype=object)[combination]
