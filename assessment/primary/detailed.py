"""The detailed assessment, from results that the user supplies per cluster, or else from our own.

Sections 2.2.2 and 2.2.3 of "Beoordelen van niet-waterkerende objecten met behulp van
invloedsfactor" (Iv-Infra, 2022). A *calculation* here is one cluster in one section.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from assessment.catalogue import Catalogue
from assessment.categories import category
from assessment.effects import Calculator, hole_depths, with_caveats
from assessment.primary import rules
from assessment.primary.clusters import cluster
from assessment.primary.own_results import (
    CHANCES,
    COLUMN,
    FACTORS,
    own_verdicts,
    situation_factors,
    worth_calculating,
)
from assessment.sentences import Text
from assessment.sentences import primary as say
from assessment.terms import CATEGORIES

_ROW_KEYS = ["mechanism", "section_id", "object_type", "zone", "situation"]
_CALCULATION = ["cluster_id", "section"]
_OF_SECTION = ["p_ref", "retaining_height_m", "slope_width_m"]  # what its model is checked against
_FAILING = CATEGORIES[4:]
_METHODS = np.array(["calculated", "supplied", "qualitative"], object).reshape(3, 1)
_LADDER = 1.03  # calculated factors are rounded up by such steps for r_upper, to keep them few


@dataclass(frozen=True)
class Detailed:
    cases: pd.DataFrame
    clusters: pd.DataFrame
    worklist: pd.DataFrame  # the rows of `calculations` that are still needed
    outcomes: pd.DataFrame  # outcome, chance, factor: the distribution behind each case's r
    notices: list[Text]  # on supplied rows that were not used
    effects: pd.DataFrame  # of the cases that we calculated; see assessment.effects
    factors: pd.DataFrame  # per case with a detailed result, the factor on p_ref of each situation


def assess_detailed(
    cases: pd.DataFrame,
    catalogue: Catalogue,
    supplied: pd.DataFrame,
    bounds: np.ndarray,
    calculate: Calculator,
    every_object: bool = True,
) -> Detailed:
    """Decide the open cases that `supplied` has results for, and then those we can `calculate`.

    That is done for every object, or else by the method's route: for one per cluster.
    `bounds[cases.section]` are the category bounds. The cases gain `cluster_id`,
    `detailed_method`, `r_detailed`, `r`, `outcome`, `p_with` and `category_with`.
    """
    cluster_ids, clusters = cluster(cases)
    members = cases.loc[cluster_ids.index, ["section", "section_id", "p_ref", "category_ref"]]
    members = members.assign(cluster_id=cluster_ids.astype("str"))
    calculations = _calculations(members, clusters)
    members["calculation"] = pd.MultiIndex.from_frame(calculations[_CALCULATION]).get_indexer(
        pd.MultiIndex.from_frame(members[_CALCULATION])
    )
    situations, notices = _situations(calculations, catalogue, supplied)
    if not every_object:
        situations = _with_governing(situations, cases, members, catalogue, calculate)
    decided = _decide(calculations, situations, bounds)
    members = members.join(decided.drop(columns=_CALCULATION), on="calculation")

    # Outcomes are numbered: the catalogue's entries, then the calculations, then single objects.
    first, count = len(catalogue.entries), len(calculations)
    members["outcome"] = members["source"] + first
    sources = members["source"].dropna().astype(int)
    shared = np.nan_to_num(_by_situation(situations, situations["factor"], count), nan=1)

    asked = worth_calculating(cases, calculate.sections if every_object else [])
    asked &= ~cases.index.isin(members.index[members["verdict"] != "assess_further"])
    effects = calculate(cases[asked])
    # A supplied result goes before ours, even if it does not decide its cluster.
    given = situations["factor"].where(situations["probability"].notna())
    theirs = _by_situation(situations, given, count + 1)
    theirs = theirs[members["calculation"].reindex(effects.index, fill_value=-1)]
    own = own_verdicts(cases, effects, catalogue, bounds, theirs)
    members, single = _with_own(members, own, first + count)

    cases = _updated(cases, members, bounds)
    members["decided"] = members["verdict"] != "assess_further"
    whole = members.groupby(_CALCULATION)["decided"].all().groupby("cluster_id")
    clusters = clusters.drop(columns=["entry", "governing_case"]).assign(
        r_detailed=clusters["cluster_id"].map(members.groupby("cluster_id")["r"].max()),
        sections_decided=clusters["cluster_id"].map(whole.sum()),
    )
    waiting = situations["cluster_id"].isin(members.loc[~members["decided"], "cluster_id"].unique())
    estimated = pd.DataFrame(
        [(n, *path) for n, entry in enumerate(catalogue.entries) for path in entry.paths],
        columns=["outcome", "chance", "factor"],
    )
    together = situations.assign(outcome=situations["calculation"] + first)[estimated.columns]
    return Detailed(
        cases,
        clusters,
        _worklist(situations[waiting]),
        pd.concat([estimated, together, single], ignore_index=True),
        notices,
        effects.join(own[["r_standing", "r_failed", "r", "verdict"]]),
        pd.concat(
            [
                pd.DataFrame(shared[sources], sources.index, FACTORS),
                own.loc[effects["doubt"].isna(), FACTORS],
            ]
        ),
    )


def _calculations(members: pd.DataFrame, clusters: pd.DataFrame) -> pd.DataFrame:
    table = members.drop_duplicates(_CALCULATION).merge(clusters, on="cluster_id")
    table = table.sort_values(["cluster_id", "section_id"], ignore_index=True)
    ends = [table["section_id"] == table[end] for end in ("section_highest", "section_lowest")]
    return table.assign(asked=table["qualitative"] | ends[0] | ends[1])


def _with_own(
    members: pd.DataFrame, own: pd.DataFrame, first: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The members, with our verdict for those that were open; and the outcomes of those."""
    own = own[own.index.isin(members.index[members["verdict"] == "assess_further"])]
    members.loc[own.index[own["caveat"].notna()], "reason"] = own["caveat"].dropna()
    own = own[own["verdict"] != "assess_further"]
    steps = np.ceil(np.log(own[FACTORS]) / np.log(_LADDER))
    outcome = steps.join(own[CHANCES]).groupby([*FACTORS, *CHANCES]).ngroup().to_numpy()
    firsts = np.unique(outcome, return_index=True)[1]
    rule, r, after = (own[name].to_numpy() for name in ("rule", "r", "after"))
    reason = np.array(rules.reasons(rule, r, after, members.loc[own.index]), object)
    found = {"r": r, "verdict": own["verdict"], "reason": reason, "outcome": outcome + first}
    for name, values in (found | {"method": "calculated"}).items():
        members.loc[own.index, name] = values
    outcomes = {
        "outcome": first + np.arange(len(firsts)).repeat(len(FACTORS)),
        "chance": own[CHANCES].to_numpy()[firsts].ravel(),
        "factor": _LADDER ** steps.to_numpy()[firsts].ravel(),
    }
    return members, pd.DataFrame(outcomes)


def _updated(cases: pd.DataFrame, members: pd.DataFrame, bounds: np.ndarray) -> pd.DataFrame:
    texts = (
        members[["cluster_id", "method", "verdict", "reason"]].astype("str").reindex(cases.index)
    )
    r_detailed = members["r"].reindex(cases.index)
    r = r_detailed.fillna(cases["r_simple"])
    reference = cases["p_ref"].mask(r_detailed.notna() & (cases["p_ref"] == 0), rules.SMALLEST)
    p_with = np.minimum(r * reference, 1.0)
    return cases.assign(
        cluster_id=texts["cluster_id"],
        detailed_method=texts["method"],
        r_detailed=r_detailed,
        r=r,
        outcome=members["outcome"].reindex(cases.index).fillna(cases["entry"]).astype(int),
        verdict=texts["verdict"].fillna(cases["verdict"]),
        reason=texts["reason"].fillna(cases["reason"]),
        p_with=p_with,
        category_with=category(p_with, bounds[cases["section"]]),
    )


def _by_situation(situations: pd.DataFrame, values: pd.Series, count: int) -> np.ndarray:
    """A row per calculation and a column per situation."""
    table = np.full((count, len(FACTORS)), np.nan)
    table[situations["calculation"], situations["situation"].map(COLUMN).to_numpy(int)] = values
    return table


def _with_governing(
    situations: pd.DataFrame,
    cases: pd.DataFrame,
    members: pd.DataFrame,
    catalogue: Catalogue,
    calculate: Calculator,
) -> pd.DataFrame:
    """Our results for each governing object, moved to the two sections that the method asks for."""
    asked = situations[situations["asked"] & ~situations["qualitative"]]
    asked = asked.drop_duplicates("calculation").set_index("calculation")
    moved = cases.loc[asked["governing_case"]].set_axis(asked.index)
    one_there = members.reset_index(names="case").groupby("calculation")["case"].first()
    there = cases.loc[one_there[asked.index]].set_axis(asked.index)
    moved = moved.assign(section=asked["section"], **there[_OF_SECTION])
    moved = moved.assign(**_worst_footing(cases, members["cluster_id"], asked["cluster_id"]))
    effects = calculate(moved).dropna(subset="shift_failed")
    effects = effects[effects["doubt"].isna()]
    factors = situation_factors(moved.loc[effects.index], effects, catalogue)[1]
    row = effects.index.get_indexer(situations["calculation"])
    ours = (row >= 0) & situations["probability"].isna()
    situations = situations.assign(ours=ours, missing=situations["missing"] & ~ours)
    column = situations["situation"].map(COLUMN).to_numpy(int)
    situations.loc[ours, "factor"] = factors[row[ours], column[ours]]
    situations.loc[ours, "assumed"] = effects["assumed"].to_numpy()[row[ours]]
    return situations


def _worst_footing(
    cases: pd.DataFrame, cluster_ids: pd.Series, asked: pd.Series
) -> dict[str, pd.Series]:
    """The deepest cellar of each cluster that is asked, and piles only if all have them.

    A building governs by its place and footprint alone, so another may be worse in these.
    """
    own = cases.loc[cluster_ids.index, ["object_type", "cellar_depth_m", "foundation"]]
    own = own.assign(cluster_id=cluster_ids, depth=hole_depths(own)[0])
    deepest = own.sort_values("depth").drop_duplicates("cluster_id", keep="last")
    on_piles = (own["foundation"] == "piles").groupby(cluster_ids).all()
    return {
        "cellar_depth_m": asked.map(deepest.set_index("cluster_id")["cellar_depth_m"]),
        "foundation": asked.map(on_piles).map({True: "piles"}),
    }


def _situations(
    calculations: pd.DataFrame, catalogue: Catalogue, supplied: pd.DataFrame
) -> tuple[pd.DataFrame, list[Text]]:
    """A row per calculation and situation, with the supplied result that fits it best."""
    trees = pd.DataFrame(
        [
            (n, name, chance, influence)
            for n, entry in enumerate(catalogue.entries)
            for name, (chance, influence) in entry.situations.items()
            if chance > 0
        ],
        columns=["entry", "situation", "chance", "influence"],
    )
    situations = calculations.reset_index(names="calculation").merge(trees, on="entry")
    rows = supplied.rename(columns={"solitary": "only_solitary"}).reset_index(drop=True)
    rows = rows[[*_ROW_KEYS, "only_solitary", "object_id", "probability", "judgement", "row"]]
    rows = rows.astype(dict.fromkeys(_ROW_KEYS, object) | {"probability": float})
    fits = situations.reset_index(names="at").merge(rows.reset_index(names="given"), on=_ROW_KEYS)
    only = fits["only_solitary"].astype("boolean")
    fits = fits[(only == fits["solitary"]).fillna(True)]
    lapsed = fits["object_id"].notna() & (fits["object_id"] != fits["governing_object_id"])
    usable = fits["judgement"].notna().where(fits["qualitative"], fits["probability"].notna())
    best = (
        fits[~lapsed & usable]
        .assign(general=lambda f: 2 * f["object_id"].isna() + f["only_solitary"].isna())
        .sort_values(["general", "probability", "judgement"], ascending=[True, False, True])
        .drop_duplicates("at")
        .set_index("at")
    )
    situations = situations.assign(
        probability=best["probability"], judgement=best["judgement"], ours=False, assumed=None
    )
    situations["missing"] = (situations["influence"] != 1) & ~situations.index.isin(best.index)
    reference = situations["p_ref"].clip(lower=rules.SMALLEST)
    situations["factor"] = np.fmax(situations["probability"], reference) / reference

    why = pd.Series(say.NO_SUCH_CLUSTER(), index=rows.index)
    why[fits.loc[~lapsed & usable, "given"]] = say.OTHER_ROW_FIRST()
    why[fits.loc[~usable, "given"]] = say.WRONG_KIND_OF_RESULT()
    gone = fits[lapsed].drop_duplicates("given").set_index("given")
    why[gone.index] = [
        say.ROW_LAPSED(old=old, new=new)
        for old, new in zip(gone["object_id"], gone["governing_object_id"], strict=True)
    ]
    unused = why.drop(best["given"].unique())
    notices = [say.ROW_NOT_USED(row=rows["row"][n], why=text) for n, text in unused.items()]
    notices += [say.ROW_IN_BETWEEN(row=row) for row in best.loc[~best["asked"], "row"].unique()]
    return situations, notices


def _decide(
    calculations: pd.DataFrame, situations: pd.DataFrame, bounds: np.ndarray
) -> pd.DataFrame:
    """Per calculation: r, its `source` calculation, method, verdict and reason."""
    by = situations["calculation"]
    complete = ~situations["missing"].groupby(by).any().reindex(calculations.index).astype(bool)
    own = (situations["chance"] * situations["factor"]).groupby(by).sum()
    table = calculations.assign(own=own.where(complete & ~calculations["qualitative"]))
    clusters = table["cluster_id"]

    # With both ends of a cluster known, the higher r of the two holds for all its sections.
    ends = table[table["asked"]].sort_values("own", ascending=False, na_position="first")
    ends = ends.reset_index(names="source").drop_duplicates("cluster_id").set_index("cluster_id")
    shared = clusters.map(ends["own"]).astype(float)
    r = np.fmax(shared, table["own"]).where(shared.notna() | table["asked"])
    source = clusters.map(ends["source"]).where(r == shared, table.index.to_series())
    rule, after = rules.rule_by_factor(r.to_numpy(float), table, bounds)

    judged = table["qualitative"] & complete
    failing = table["category_ref"].isin(_FAILING)
    fails = table.index.isin(by[situations["judgement"] == "insufficient"]) | failing
    rule = np.select(
        [r.notna(), judged & ~fails, judged & failing, judged],
        [rule, rules.JUDGED_WELL, rules.JUDGED_THE_SAME, rules.JUDGED_WORSE],
        rules.OPEN,
    )
    ours = source.isin(by[situations["ours"]])
    method = np.select([r.notna() & ours, r.notna(), judged], [*_METHODS], np.array(None))
    reasons = np.array(rules.reasons(rule, r.to_numpy(float), after, table), object)
    # A size that was taken at its worst fails no object, on this route either.
    assumed = situations["assumed"].groupby(by).first().reindex(source).to_numpy(object)
    verdict, caveat = with_caveats(
        rules.VERDICTS[rule], pd.DataFrame({"assumed": assumed, "doubt": None}, dtype=object)
    )
    held = pd.notna(caveat)
    r = r.mask(held)
    texts = {
        "method": np.where(held, np.array(None), method),
        "verdict": verdict,
        "reason": np.where(held, caveat, reasons),
    }
    return (
        table[_CALCULATION]
        .assign(r=r.astype(float), source=source.where(r.notna()).astype(float))
        .join(pd.DataFrame(texts, table.index, dtype=object))
    )


def _worklist(situations: pd.DataFrame) -> pd.DataFrame:
    needed = situations[situations["missing"] & situations["asked"]]
    return (
        needed[_ROW_KEYS]
        .assign(
            solitary=needed["solitary"].astype("boolean").where(needed["object_type"] == "tree"),
            object_id=needed["governing_object_id"],
            probability=np.nan,
            safety_factor=np.nan,
            judgement=pd.Series(dtype="str"),
            cluster_id=needed["cluster_id"],
            p_ref=needed["p_ref"],
        )
        .reset_index(drop=True)
    )
