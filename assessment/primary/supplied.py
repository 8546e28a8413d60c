"""Results that were worked out elsewhere, per cluster; and the worklist of those still needed.

Sections 2.2.2 and 2.2.3 of "Beoordelen van niet-waterkerende objecten met behulp van
invloedsfactor" (Iv-Infra, 2022). A *job* is one cluster in one section. The method asks for the
jobs in the cluster's sections with the highest and the lowest probability, which are its *ends*.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from assessment.primary.rules import SMALLEST
from assessment.primary.situations import COLUMN, SITUATIONS
from assessment.sentences import Text
from assessment.sentences import primary as say

_JOB = ["cluster_id", "section"]
_ROW_KEYS = ["mechanism", "section_id", "object_type", "zone", "situation"]
_OF_CLUSTER = ["mechanism", "object_type", "zone", "solitary", "qualitative"]


@dataclass(frozen=True)
class Supplied:
    factors: pd.DataFrame  # per member and situation, on p_ref; NaN where none is supplied
    complete: pd.Series  # per member: those factors are all that the method asks for
    borrowed: pd.Series  # per member: its own section has no complete results
    judgement: pd.Series  # per member in a section without a probability, if all are given
    missing: pd.DataFrame  # a row for each job and situation that is still needed
    notices: list[Text]


def match_supplied(
    members: pd.DataFrame, clusters: pd.DataFrame, situations: pd.DataFrame, rows: pd.DataFrame
) -> Supplied:
    """What the supplied `rows` say of each member. `situations` are those of the clusters."""
    jobs = _jobs(members, clusters)
    tasks = jobs.reset_index(names="job").merge(situations, on="cluster_id")
    needed = (tasks["influence"] != 1) | tasks["harmed"]
    if rows.empty:
        return Supplied(
            factors=pd.DataFrame(np.nan, members.index, SITUATIONS),
            complete=pd.Series(False, members.index),
            borrowed=pd.Series(False, members.index),
            judgement=pd.Series(None, members.index, dtype=object),
            missing=tasks[needed & tasks["is_end"]],
            notices=[],
        )
    best, notices = _best_rows(tasks, rows)
    reference = tasks["p_ref"].clip(lower=SMALLEST)
    tasks = tasks.assign(
        given=tasks.index.isin(best.index),
        # No situation counts as better than the dike without the object.
        factor=np.maximum(best["probability"].reindex(tasks.index), reference) / reference,
        judgement=best["judgement"],
    )

    source, has_own = _source_jobs(jobs, tasks)
    factors = tasks.assign(column=tasks["situation"].map(COLUMN)).pivot(
        index="job", columns="column", values="factor"
    )
    job_of_member = pd.MultiIndex.from_frame(jobs[_JOB]).get_indexer(
        pd.MultiIndex.from_frame(members[_JOB])
    )
    job_that_counts = source.fillna(jobs.index.to_series()).astype(int).to_numpy()[job_of_member]
    return Supplied(
        factors=factors.reindex(job_that_counts, columns=SITUATIONS).set_axis(members.index),
        complete=source.notna().iloc[job_of_member].set_axis(members.index),
        borrowed=(source.notna() & ~has_own).iloc[job_of_member].set_axis(members.index),
        judgement=_judgements(tasks, needed).reindex(job_of_member).set_axis(members.index),
        missing=tasks[needed & ~tasks["given"] & tasks["is_end"]],
        notices=notices,
    )


def worklist(missing: pd.DataFrame, open_clusters: pd.Series) -> pd.DataFrame:
    """The rows to fill in, for the clusters that still have an open member."""
    rows = missing[missing["cluster_id"].isin(open_clusters.unique())]
    return (
        rows[_ROW_KEYS]
        .assign(
            solitary=rows["solitary"].astype("boolean").where(rows["object_type"] == "tree"),
            object_id=rows["governing_object_id"],
            probability=np.nan,
            safety_factor=np.nan,
            judgement=pd.Series(dtype="str"),
            cluster_id=rows["cluster_id"],
            p_ref=rows["p_ref"],
        )
        .reset_index(drop=True)
    )


def _jobs(members: pd.DataFrame, clusters: pd.DataFrame) -> pd.DataFrame:
    """Without a probability no section stands for another, so each of those is an end."""
    jobs = members[[*_JOB, "section_id", "p_ref"]].drop_duplicates(_JOB)
    jobs = jobs.merge(clusters[["cluster_id", *_OF_CLUSTER, "section_highest", "section_lowest"]])
    is_end = jobs["qualitative"]
    for end in ("section_highest", "section_lowest"):
        is_end = is_end | (jobs["section_id"] == jobs[end])
    return jobs.assign(is_end=is_end).sort_values(["cluster_id", "section_id"], ignore_index=True)


def _best_rows(tasks: pd.DataFrame, rows: pd.DataFrame) -> tuple[pd.DataFrame, list[Text]]:
    """By task, the row that fits it most closely; and a notice on each that decides nothing."""
    rows = rows.rename(columns={"solitary": "only_solitary"}).reset_index(drop=True)
    rows = rows[[*_ROW_KEYS, "only_solitary", "object_id", "probability", "judgement", "row"]]
    rows = rows.astype(dict.fromkeys(_ROW_KEYS, object) | {"probability": float})
    fits = tasks.astype(dict.fromkeys(_ROW_KEYS, object)).reset_index(names="task")
    fits = fits.merge(rows.reset_index(names="number"), on=_ROW_KEYS)
    fits = fits[(fits["only_solitary"].astype("boolean") == fits["solitary"]).fillna(True)]
    fits = fits.assign(
        lapsed=fits["object_id"].notna() & (fits["object_id"] != fits["governing_object_id"]),
        usable=fits["judgement"].notna().where(fits["qualitative"], fits["probability"].notna()),
    )
    # A row for one object goes first, then one for solitary trees or groups, then the worst.
    candidates = fits[fits["usable"] & ~fits["lapsed"]]
    best = (
        candidates.assign(
            any_object=candidates["object_id"].isna(), any_stand=candidates["only_solitary"].isna()
        )
        .sort_values(
            ["any_object", "any_stand", "probability", "judgement"],
            ascending=[True, True, False, True],
        )
        .drop_duplicates("task")
        .set_index("task")
    )
    return best, _notices(rows, fits, best)


def _notices(rows: pd.DataFrame, fits: pd.DataFrame, best: pd.DataFrame) -> list[Text]:
    why = dict.fromkeys(rows.index, say.NO_SUCH_CLUSTER())
    why |= dict.fromkeys(fits.loc[fits["usable"], "number"], say.OTHER_ROW_FIRST())
    why |= dict.fromkeys(fits.loc[~fits["usable"], "number"], say.WRONG_KIND_OF_RESULT())
    for fit in fits[fits["lapsed"]].drop_duplicates("number").itertuples():
        why[fit.number] = say.ROW_LAPSED(old=fit.object_id, new=fit.governing_object_id)
    unused = rows.drop(best["number"].unique())["row"]
    return [say.ROW_NOT_USED(row=row, why=why[number]) for number, row in unused.items()] + [
        say.ROW_IN_BETWEEN(row=row) for row in best.loc[~best["is_end"], "row"].unique()
    ]


def _source_jobs(jobs: pd.DataFrame, tasks: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """Per job, the job whose supplied results decide it, or NaN; and whether it has its own.

    With both ends of a cluster complete, the higher r of the two holds for all its sections,
    unless a section's own is higher still. One end alone decides only its own section.
    """
    by_job = tasks["job"]
    lacks = ((tasks["influence"] != 1) & ~tasks["given"]).groupby(by_job).any()
    complete = ~lacks & tasks["given"].groupby(by_job).any()
    r = (tasks["chance"] * tasks["factor"].fillna(1)).groupby(by_job).sum().where(complete)
    jobs = jobs.assign(job=jobs.index, r=r.reindex(jobs.index).mask(jobs["qualitative"]))

    ends = jobs[jobs["is_end"]].sort_values("r", ascending=False, na_position="first")
    worse_end = ends.drop_duplicates("cluster_id").dropna(subset="r").set_index("cluster_id")
    shared = worse_end[["job", "r"]].reindex(jobs["cluster_id"]).set_axis(jobs.index)
    takes_own = (jobs["r"] > shared["r"]) | (
        shared["r"].isna() & jobs["is_end"] & jobs["r"].notna()
    )
    return shared["job"].astype(float).mask(takes_own, jobs["job"]), jobs["r"].notna()


def _judgements(tasks: pd.DataFrame, needed: pd.Series) -> pd.Series:
    """By job without a probability that has all its judgements: the worst of them."""
    by_job = tasks["job"]
    complete = (tasks["qualitative"] & (tasks["given"] | ~needed)).groupby(by_job).all()
    complete &= tasks["given"].groupby(by_job).any()
    fails = (tasks["judgement"] == "insufficient").groupby(by_job).any()
    return fails.map({True: "insufficient", False: "sufficient"}).astype(object)[complete]
