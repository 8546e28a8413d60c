"""The detailed assessment, from the results that the user supplies per cluster.

Sections 2.2.2 and 2.2.3 of "Beoordelen van niet-waterkerende objecten met behulp van
invloedsfactor" (Iv-Infra, 2022). A *calculation* here is one cluster in one section.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from assessment.catalogue import Catalogue
from assessment.categories import category
from assessment.clusters import cluster
from assessment.terms import CATEGORIES

_ROW_KEYS = ["mechanism", "section_id", "object_type", "zone", "situation"]
_CALCULATION = ["cluster_id", "section"]
_PASSING, _FAILING = CATEGORIES[:3], CATEGORIES[4:]
_SMALLEST = 1e-200  # stands in for a reference probability of 0


@dataclass(frozen=True)
class Detailed:
    cases: pd.DataFrame
    clusters: pd.DataFrame
    worklist: pd.DataFrame  # the rows of `calculations` that are still needed
    outcomes: pd.DataFrame  # outcome, chance, factor: the distribution behind each case's r
    notices: list[str]  # on supplied rows that were not used


def assess_detailed(
    cases: pd.DataFrame, catalogue: Catalogue, supplied: pd.DataFrame, bounds: np.ndarray
) -> Detailed:
    """Decide the open cases that `supplied` has results for.

    `bounds[cases.section]` are the category bounds. The cases gain `cluster_id`,
    `detailed_method`, `r_detailed`, `r`, `outcome`, `p_with` and `category_with`.
    """
    cluster_ids, clusters = cluster(cases)
    cases = cases.assign(cluster_id=cluster_ids.astype("str"))
    shown = [*_CALCULATION, "section_id", "p_ref", "category_ref"]
    calculations = (
        cases.loc[cluster_ids.index, shown]
        .drop_duplicates(_CALCULATION)
        .merge(clusters, on="cluster_id")
        .sort_values(["cluster_id", "section_id"], ignore_index=True)
    )
    calculations["asked"] = (
        calculations["qualitative"]
        | (calculations["section_id"] == calculations["section_highest"])
        | (calculations["section_id"] == calculations["section_lowest"])
    )
    situations, notices = _situations(calculations, catalogue, supplied)
    decided = _decide(calculations, situations, bounds)

    found = pd.MultiIndex.from_frame(decided[_CALCULATION]).get_indexer(
        pd.MultiIndex.from_frame(cases.loc[cluster_ids.index, _CALCULATION])
    )
    update = decided.iloc[found].set_axis(cluster_ids.index).reindex(cases.index)
    first_outcome = len(catalogue.entries)
    cases = cases.assign(
        detailed_method=update["method"],
        r_detailed=update["r"],
        r=update["r"].fillna(cases["r_simple"]),
        outcome=(update["source"] + first_outcome).fillna(cases["entry"]).astype(int),
        verdict=update["verdict"].fillna(cases["verdict"]),
        reason=update["reason"].fillna(cases["reason"]),
    )
    cases["p_with"] = np.minimum(cases["r"] * cases["p_ref"], 1.0)
    cases.loc[update["p_with"].notna(), "p_with"] = update["p_with"]
    cases["category_with"] = category(cases["p_with"], bounds[cases["section"]])

    estimated = pd.DataFrame(
        [(n, *path) for n, entry in enumerate(catalogue.entries) for path in entry.paths],
        columns=["outcome", "chance", "factor"],
    )
    calculated = situations[situations["calculation"].isin(decided["source"])]
    calculated = calculated.assign(outcome=calculated["calculation"] + first_outcome)
    per_cluster = decided.groupby("cluster_id")
    clusters = clusters.drop(columns="entry").assign(
        r_detailed=clusters["cluster_id"].map(per_cluster["r"].max()),
        sections_decided=clusters["cluster_id"].map(per_cluster["method"].count()),
    )
    outcomes = pd.concat([estimated, calculated[estimated.columns]], ignore_index=True)
    return Detailed(cases, clusters, _worklist(situations), outcomes, notices)


def _situations(
    calculations: pd.DataFrame, catalogue: Catalogue, supplied: pd.DataFrame
) -> tuple[pd.DataFrame, list[str]]:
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
    situations = situations.assign(probability=best["probability"], judgement=best["judgement"])
    situations["missing"] = (situations["influence"] != 1) & ~situations.index.isin(best.index)
    reference = situations["p_ref"].clip(lower=_SMALLEST)
    situations["factor"] = np.fmax(situations["probability"], reference) / reference

    why = pd.Series("no open cluster has this section, zone and situation", index=rows.index)
    why[fits.loc[~lapsed & usable, "given"]] = "another row for the same situation goes before it"
    why[fits.loc[~usable, "given"]] = (
        "a section with a probability needs a probability or a safety factor, and one without "
        "needs a judgement"
    )
    gone = fits[lapsed].drop_duplicates("given").set_index("given")
    why[gone.index] = [
        f"it has lapsed, since object '{old}' no longer governs its cluster; '{new}' does"
        for old, new in zip(gone["object_id"], gone["governing_object_id"], strict=True)
    ]
    unused = why.drop(best["given"].unique())
    notices = [f"{rows['row'][n]}: not used: {text}." for n, text in unused.items()]
    notices += [
        f"{row}: this section has neither the highest nor the lowest probability of its cluster, "
        "so the row can raise its r but cannot decide it."
        for row in best.loc[~best["asked"], "row"].unique()
    ]
    return situations, notices


def _decide(
    calculations: pd.DataFrame, situations: pd.DataFrame, bounds: np.ndarray
) -> pd.DataFrame:
    """Per calculation: r, its `source` calculation, p_with, method, verdict and reason."""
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
    p_with = np.minimum(r * table["p_ref"].clip(lower=_SMALLEST), 1.0)
    after = pd.Series(category(p_with, bounds[table["section"]]), index=table.index)

    judged = table["qualitative"] & complete
    fails = table.index.isin(by[situations["judgement"] == "insufficient"])
    fails |= table["category_ref"].isin(_FAILING).to_numpy()
    rule = np.select(
        [
            r.notna() & after.isin(_PASSING),
            r.notna() & (after == table["category_ref"]),
            r.notna(),
            judged & ~fails,
            judged & table["category_ref"].isin(_FAILING),
            judged,
        ],
        range(6),
        6,
    )
    verdicts, methods, sentences = (np.array(part, dtype=object)[rule] for part in _RULES)
    reasons = [
        sentence.format(r=value, before=before, after=later, cluster=name)
        for sentence, value, before, later, name in zip(
            sentences, r, table["category_ref"], after, clusters, strict=True
        )
    ]
    return table[_CALCULATION].assign(
        r=r.astype(float),
        source=source.where(r.notna()).astype(float),
        p_with=p_with.astype(float),
        method=methods,
        verdict=verdicts,
        reason=pd.Series(reasons, index=table.index, dtype=object),
    )


_RULES = (
    ("sufficient", "sufficient", "insufficient") * 2 + ("assess_further",),
    ("supplied",) * 3 + ("qualitative",) * 3 + (None,),
    (
        "With r = {r:.4g} the section is in category {after}, which meets the requirement.",
        "Passes only because the section's category stays the same, {before}, with r = {r:.4g}: "
        "the section does not meet the requirement, with or without the object.",
        "With r = {r:.4g} the section drops from category {before} to {after}.",
        "The section is judged sufficient with the object.",
        "Passes only because the section's judgement stays the same: it is insufficient with or "
        "without the object.",
        "The section is judged insufficient with the object.",
        "Table 2-4 does not pass it in category {before}, and cluster {cluster} awaits the "
        "results in the worklist.",
    ),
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
