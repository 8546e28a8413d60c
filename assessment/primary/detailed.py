"""The detailed assessment: calculate, cluster what is left, take the supplied results, and judge.

Section 2.2 of "Beoordelen van niet-waterkerende objecten met behulp van invloedsfactor"
(Iv-Infra, 2022). A supplied result goes before our calculation, and that before our estimate.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from assessment.categories import allowed_by, category
from assessment.columns import Columns, arrays, one_of, text_where
from assessment.effects import NO_SHIFT, Gap, effects_table
from assessment.effects.gaps import roles, waits_for
from assessment.effects.overtopping import beside_the_flow
from assessment.method import Assessed, Method
from assessment.primary.bounds import Bounds, Harm, judge
from assessment.primary.calculated import bounds_of, calculate_effects
from assessment.primary.clusters import cluster, with_results
from assessment.primary.governing import (
    cluster_situations,
    governing_factors,
    milder_than_governing,
)
from assessment.primary.outcomes import outcomes
from assessment.primary.reasons import with_reasons
from assessment.primary.rules import SMALLEST
from assessment.primary.simple import table_2_4_passes
from assessment.primary.situations import SITUATIONS, mildest_entries, of_entries
from assessment.primary.supplied import Supplied, match_supplied, worklist
from assessment.terms import CATEGORIES, PASSED

_NO_INFLUENCE = 1.01  # up to this r, an object that the catalogue calls not applicable stays so
_FAILING = CATEGORIES[4:]
_FACTORS = [*SITUATIONS, "plane_passes"]


def assess_detailed(cases: pd.DataFrame, neighbours: pd.DataFrame, method: Method) -> Assessed:
    """Add the columns of the stage `detailed` to cases that have had the simple assessment."""
    effects = calculate_effects(cases, neighbours, method)
    calculated = judge(cases, bounds_of(cases, effects, method.catalogue), method)
    # A board's own entry keeps its pass. One of ours stands only if the calculation bears it out.
    simple, row = cases["verdict_simple"].to_numpy(), cases.index.get_indexer(effects.index)
    passed = one_of(simple[row], PASSED)
    by_board = passed & ~of_entries(method.catalogue, "built_in", cases["entry"], True)[row]
    is_overruled = passed & ~by_board & (calculated["verdict"].to_numpy() != "sufficient")
    # Where there was nothing to calculate, a pass remains one by estimate.
    untouched = effects["shift_failed_cautious"].to_numpy() == 0
    by_estimate = passed & ~is_overruled & untouched & beside_the_flow(cases)[row]
    judged = calculated[~(by_board | by_estimate)]
    with_effects = pd.concat([effects.drop(columns="gaps"), calculated], axis=1)

    decides_by_cluster = len(method.supplied) or not method.every_object
    if not (decides_by_cluster or method.explained):
        return Assessed(_with_bounds(cases, judged, False, method), with_effects, judged[_FACTORS])

    overruled = cases.index.isin(effects.index[is_overruled])
    is_open = (simple == "assess_further") & (cases["entry"].to_numpy() >= 0)
    members, clusters = cluster(cases.assign(overruled=overruled)[is_open | overruled])
    situations = cluster_situations(members, clusters, effects, method)
    supplied = match_supplied(members, clusters, situations, method.supplied)
    if decides_by_cluster:
        by_cluster = _judge_members(members, clusters, effects, supplied, neighbours, method)
        judged = pd.concat([judged[~judged.index.isin(members.index)], by_cluster])

    is_supplied = cases.index.isin(supplied.complete.index[supplied.complete])
    cases = _with_bounds(
        cases.assign(cluster_id=members["cluster_id"]), judged, is_supplied, method
    )
    cases = _with_probabilities(_with_judgements(cases, supplied.judgement.dropna()), method.bounds)
    if not method.explained:
        return Assessed(cases, with_effects, judged[_FACTORS])

    # Bounds are shown also where they decide nothing.
    cases = cases.fillna({name: calculated[name] for name in ("r_low", "r_high")})
    cases["outcome"], distributions = outcomes(cases, judged, method.catalogue)
    cases = with_reasons(cases, judged.join(effects[["beta_without", "doubt"]]))
    still_open = cases.loc[cases["verdict"] == "assess_further", "cluster_id"].dropna()
    return Assessed(
        cases=cases,
        effects=with_effects,
        factors=judged[_FACTORS],
        clusters=with_results(clusters, situations, cases.loc[members.index]),
        worklist=worklist(supplied.missing, still_open),
        notices=supplied.notices,
        outcomes=distributions,
    )


def _judge_members(
    members: pd.DataFrame,
    clusters: pd.DataFrame,
    effects: pd.DataFrame,
    supplied: Supplied,
    neighbours: pd.DataFrame,
    method: Method,
) -> pd.DataFrame:
    """Those that have a calculation of their own, or all that the method asks of their cluster."""
    governing = pd.DataFrame(np.nan, members.index, SITUATIONS)
    if not method.every_object:
        governing = governing_factors(members, clusters, neighbours, method)
    is_governed = governing.notna().all(axis=1) & ~supplied.complete
    has_bounds = members.index.isin(effects.index) | supplied.complete | is_governed
    index = members.index[has_bounds]

    bounds = bounds_of(members, _or_no_effect(effects, index), method.catalogue)
    bounds = _with_governing(bounds, governing.where(is_governed, axis=0).loc[index])
    milder = milder_than_governing(members, effects).loc[index]
    bounds = _with_supplied(bounds, supplied.factors.loc[index], supplied.borrowed[index], milder)
    letter = supplied.complete[index] & _supplied_decides(members, bounds, method)
    return judge(members, replace(bounds, by_the_letter=letter), method)


def _or_no_effect(effects: pd.DataFrame, index: pd.Index) -> pd.DataFrame:
    """The effects of these cases. One that was not calculated adds nothing to what it is given."""
    names = [*effects.filter(like="shift").columns, "gaps"]
    nothing = pd.DataFrame(0, index.difference(effects.index), names)
    return effects_table([effects, nothing]).loc[index]


def _with_governing(bounds: Bounds, factors: pd.DataFrame) -> Bounds:
    """The worst of a cluster can pass its other members, but not fail them."""

    def raised(harm: Harm) -> Harm:
        return replace(harm, least_factor=np.fmax(harm.least_factor, factors))

    gaps = bounds.gaps | Gap.GOVERNING_OBJECT.value * factors.notna().any(axis=1)
    return replace(bounds, cautious=raised(bounds.cautious), plane=raised(bounds.plane), gaps=gaps)


def _with_supplied(
    bounds: Bounds, factors: pd.DataFrame, borrowed: pd.Series, milder: pd.DataFrame
) -> Bounds:
    """In each situation that has one, the supplied factor is both bounds, with two exceptions.

    One that is `borrowed` from another section does not hide the harm that we are sure of in this
    one. And that of the governing object does not fail a member that is `milder`.
    """
    given = factors.notna()
    sure = bounds.mild.shift.where(borrowed, 0.0, axis=0)

    def replaced(harm: Harm, where: pd.DataFrame, shift: pd.DataFrame | float) -> Harm:
        return Harm(
            chance=harm.chance,
            chance_alone=harm.chance_alone.mask(given.any(axis=1), harm.chance, axis=0),
            shift=harm.shift.mask(where, shift),
            least_factor=harm.least_factor.mask(where, factors),
        )

    gaps = bounds.gaps | Gap.GOVERNING_OBJECT.value * (given & milder).any(axis=1)
    return replace(
        bounds,
        mild=replaced(bounds.mild, given & ~milder, 0.0),
        cautious=replaced(bounds.cautious, given, sure),
        plane=replaced(bounds.plane, given, sure),
        gaps=gaps | Gap.OTHER_SECTION.value * (given & (sure < 0)).any(axis=1),
    )


def _supplied_decides(members: pd.DataFrame, bounds: Bounds, method: Method) -> pd.Series:
    """Our calculation adds nothing to the supplied results, or those alone fail the case."""
    alone = replace(bounds.mild, shift=bounds.mild.shift * 0)
    by_the_letter = Bounds(alone, alone, alone, bounds.gaps, bounds.beta_without, bounds.gaps >= 0)
    fails = judge(members, by_the_letter, method)["verdict"] == "insufficient"
    ours = np.minimum(bounds.mild.shift, bounds.cautious.shift)
    return fails | ((ours >= -NO_SHIFT) | (bounds.cautious.chance == 0)).all(axis=1)


def _with_bounds(
    cases: pd.DataFrame, judged: pd.DataFrame, is_supplied: np.ndarray | bool, method: Method
) -> pd.DataFrame:
    """By their bounds where they have any, and else as long as there is only the catalogue."""
    row = judged.index.get_indexer(cases.index)

    def of_bounds(values: pd.Series, without: object) -> np.ndarray:
        return np.append(values.to_numpy(), np.array(without))[row]

    simple, by_bounds = cases["verdict"].to_numpy(), of_bounds(judged["verdict"], None)
    r_low, r_high = of_bounds(judged["r_low"], np.nan), of_bounds(judged["r_high"], np.nan)
    no_influence = (simple == "not_applicable") & (r_high <= _NO_INFLUENCE)
    counts = (row >= 0) & ~(no_influence & (by_bounds == "sufficient"))
    verdict = np.where(counts, by_bounds, simple)
    is_open = verdict == "assess_further"
    decided = counts & ~is_open

    r_mild, waits = _by_catalogue(cases, is_open & ~counts, method)
    own_waits = waits_for(judged["gaps"]).mask(judged["contradicted"], "reference")
    ground = np.where(counts, of_bounds(judged["passes_by"], None), "risk_class")
    how = np.where(is_supplied, np.array("supplied", object), np.array("calculated", object))
    return cases.assign(
        verdict=pd.array(verdict, dtype="str"),
        r=np.where(counts, r_high, cases["r_simple"]),
        r_mild=np.where(counts, r_low, r_mild),
        passes_by=text_where(verdict == "sufficient", ground),
        waits_for=text_where(is_open, np.where(counts, of_bounds(own_waits, None), waits)),
        r_low=r_low,
        r_high=r_high,
        detailed_method=text_where(decided, how),
        r_detailed=np.where(decided, r_high, np.nan),
    )


def _by_catalogue(
    cases: pd.DataFrame, is_open: np.ndarray, method: Method
) -> tuple[np.ndarray, np.ndarray]:
    """The least r that the catalogue allows, and what the open cases wait for."""
    mildest, unknown = mildest_entries(cases, method.catalogue)
    r_at_best = of_entries(method.catalogue, "r", mildest, 1.0)
    # Our own estimates lean to the safe side, so they bound nothing from below.
    is_ours = of_entries(method.catalogue, "basis", mildest, "default") == "default"
    r_mild = np.where(is_ours, 1.0, np.fmin(r_at_best, cases["r_simple"].to_numpy()))
    waits = np.full(len(cases), None)
    if is_open.any():
        own = arrays(cases, ("section", "p_ref", "category_ref", "entry"), is_open)
        waits[is_open] = _waits(own, r_at_best[is_open], unknown[is_open], method)
    return r_mild, waits


def _waits(
    cases: Columns, r_at_best: np.ndarray, unknown: np.ndarray, method: Method
) -> np.ndarray:
    """The facts by which the catalogue could pass a case, and else a calculation."""
    allowed = allowed_by(cases, method.sections, method.bounds)
    could_pass = table_2_4_passes(r_at_best, allowed.best)
    # A BOI class may span a category in which it passes, and one in which it does not.
    by_class = (allowed.best < allowed.worst) & ~table_2_4_passes(r_at_best, allowed.worst)
    facts = roles(pd.Series((unknown | Gap.PROBABILITY.value * by_class) * could_pass)).to_numpy()
    lacks_model = np.isin(cases["section"], method.sections.index[method.sections["model_unused"]])
    otherwise = np.where(lacks_model, "model", "calculations").astype(object)
    waits = np.where(facts == "", otherwise, facts + "," + otherwise)
    return np.where(cases["entry"] < 0, "zone", waits)


def _with_judgements(cases: pd.DataFrame, judgement: pd.Series) -> pd.DataFrame:
    """Without a probability, an object passes if its section does, or fails without it too."""
    if judgement.empty:
        return cases
    is_judged = pd.Series(cases.index.isin(judgement.index), cases.index)
    fails_anyway = cases["category_ref"].isin(_FAILING)
    passes = is_judged & (fails_anyway | (judgement.reindex(cases.index) == "sufficient"))
    return cases.assign(
        verdict=cases["verdict"].mask(is_judged, "insufficient").mask(passes, "sufficient"),
        detailed_method=cases["detailed_method"].mask(is_judged, "qualitative"),
        r_detailed=cases["r_detailed"].mask(is_judged),
        passes_by=cases["passes_by"].mask(
            is_judged, pd.Series(text_where(passes, "judgement"), cases.index)
        ),
        waits_for=cases["waits_for"].mask(is_judged),
    )


def _with_probabilities(cases: pd.DataFrame, bounds: np.ndarray) -> pd.DataFrame:
    # A probability of 0 was shifted as the smallest one that can be.
    reference = cases["p_ref"].mask(cases["r_high"].notna() & (cases["p_ref"] == 0), SMALLEST)
    p_with = np.minimum(cases["r"] * reference, 1.0)
    return cases.assign(p_with=p_with, category_with=category(p_with, bounds[cases["section"]]))
