"""The verdict of each case on a regional dike: by rule, by calculation, or by a supplied result."""

import pandas as pd

from assessment.effects import effects_table
from assessment.effects.misfit import model_where_it_matters
from assessment.effects.piping import listed_scenarios
from assessment.effects.rounding import exact_where_it_matters
from assessment.method import Assessed, Method
from assessment.regional.calculated import judge
from assessment.regional.clusters import regional_clusters
from assessment.regional.reasons import reasons, waits_for
from assessment.regional.scope import beyond_calculation, roots_may_reach_sand
from assessment.regional.supplied import match_supplied
from assessment.regional.tree_facts import quantities
from assessment.regional.tree_rules import STANDING_ONLY, STANDING_TOO
from assessment.regional.trees import by_simple_rules
from assessment.terms import PASSED

_NOTICEABLE = 0.005  # in a safety factor


def regional_verdicts(cases: pd.DataFrame, neighbours: pd.DataFrame, method: Method) -> Assessed:
    """A supplied result goes before our calculation, and that before a rule of thumb."""
    sections = _with_shortest_paths(method.sections)
    stated = sections.reindex(cases["section"]).set_axis(cases.index)
    cases = cases.assign(judgement_ref=stated["judgement"], model_factor=stated["model_factor"])
    known = quantities(cases, stated)
    simple = by_simple_rules(cases, known)
    # A model that fits would calculate it.
    for_model = simple["waits_for"].str.replace("calculations", "model")
    cases = cases.assign(
        verdict_simple=simple["verdict"],
        verdict=simple["verdict"],
        reason=simple["reason"],
        waits_for=simple["waits_for"].mask(stated["model_unused"].eq(True), for_model),
        traits=simple["height_class"].fillna(""),
        outcome=-1,
    )

    has_data = cases["section"].isin(method.calculate.sections)
    located = cases["in_reach"] & (cases["zone"] != "unknown")
    asked = cases[has_data & located & (simple["without_trees"] == "sufficient")]
    effects = _calculated(asked, known.loc[asked.index], neighbours, method)
    cases = _with_calculations(cases, effects, method.screening)
    cases["cluster_id"], clusters = regional_clusters(cases)
    if not (method.explained or len(method.supplied)):
        return Assessed(cases, effects, effects[["plane_passes"]])

    members = cases[cases["cluster_id"].notna() & (simple["without_trees"] == "sufficient")]
    known = known.loc[members.index]
    known["model_factor"] = known["model_factor"].fillna(effects["model_factor"])
    supplied = match_supplied(members, known, _needs(members, known, effects), method.supplied)
    is_supplied = cases.index.isin(supplied.judged.index)
    cases = cases.assign(
        **{n: cases[n].mask(is_supplied, new) for n, new in supplied.judged.items()}
    )
    planes = effects.loc[~effects.index.isin(supplied.judged.index), ["plane_passes"]]
    return Assessed(cases, effects, planes, clusters, supplied.worklist, supplied.notices)


def _needs(members: pd.DataFrame, known: pd.DataFrame, effects: pd.DataFrame) -> pd.DataFrame:
    """The situations that annex 6 asks to show, and those in which we calculate any harm.

    The annex has no rules for buildings, so those are shown in both.
    """
    place = pd.MultiIndex.from_frame(members[["zone", "mechanism"]])
    is_building, only_standing = members["object_type"] != "tree", place.isin(STANDING_ONLY)
    asked = {
        "standing": only_standing
        | place.isin(STANDING_TOO)
        | roots_may_reach_sand(members, known).where,
        "failed": ~only_standing,
    }
    own, needs = effects.reindex(members.index), {}
    for situation, by_annex in asked.items():
        factor = needs[f"factor_{situation}"] = own[f"factor_{situation}_cautious"]
        needs[situation] = is_building | by_annex | (factor < own["factor_without"] - _NOTICEABLE)
    return pd.DataFrame(needs)


def _with_shortest_paths(sections: pd.DataFrame) -> pd.DataFrame:
    """The row of a section with several scenarios has their widest path. A rule needs the least."""
    if (listed := listed_scenarios(sections)).empty:
        return sections
    scenarios = listed.groupby(level=0)
    entry, leave = scenarios["entry_point"].max(), scenarios["exit_point"].min(skipna=False)
    sections = sections.copy()
    sections.loc[entry.index, "entry_point"], sections.loc[leave.index, "exit_point"] = entry, leave
    return sections


def _calculated(
    cases: pd.DataFrame, known: pd.DataFrame, neighbours: pd.DataFrame, method: Method
) -> pd.DataFrame:
    """The effects and their verdicts: of what the rules leave open, and to check their passes."""
    by_rule = cases["verdict_simple"].isin(PASSED)
    stands = by_rule & beyond_calculation(cases, known)

    def verdicts(effects: pd.DataFrame) -> pd.Series:
        judged = judge(cases, known, effects)
        return judged["verdict"].mask(by_rule[effects.index] & ~judged["harmful"], "sufficient")

    if stands.all():
        effects = effects_table([])
    elif method.screening:
        effects = method.calculate(cases[~stands], neighbours)
    else:
        effects = exact_where_it_matters(cases[~stands], neighbours, method.calculate, verdicts)
        effects = model_where_it_matters(effects, verdicts)
    judged = effects.drop(columns="gaps").join(judge(cases, known, effects))
    return judged[judged["harmful"] | ~by_rule[judged.index]]


def _with_calculations(cases: pd.DataFrame, judged: pd.DataFrame, screening: bool) -> pd.DataFrame:
    """A pass by rule that the calculation bears out stays one."""
    by_rule = cases.loc[judged.index, "verdict_simple"].isin(PASSED)
    judged = judged[~(by_rule & (judged["verdict"] == "sufficient"))]
    counts = pd.Series(cases.index.isin(judged.index), cases.index)
    verdict = cases["verdict"].mask(counts, judged["verdict"]).astype("str")
    if not screening:
        cases = cases.assign(reason=cases["reason"].mask(counts, reasons(judged, by_rule)))
    ground = counts.map({True: "requirement", False: "rule"}).astype("str")
    calculated = pd.Series("calculated", cases.index, dtype="str")
    return cases.assign(
        verdict=verdict,
        detailed_method=calculated.where(counts & (verdict != "assess_further")),
        passes_by=ground.where(verdict == "sufficient"),
        waits_for=cases["waits_for"].mask(counts, waits_for(judged)),
    )
