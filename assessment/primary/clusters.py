"""Clusters of the cases that the simple assessment leaves open.

Section 2.2.1 of "Beoordelen van niet-waterkerende objecten met behulp van invloedsfactor"
(Iv-Infra, 2022).
"""

import numpy as np
import pandas as pd

_KEYS = ["mechanism", "object_type", "zone", "event_tree", "solitary", "traits", "qualitative"]
# Seepage comes out, or goes in, at a toe: there position counts before size, also on the dike.
_SEEPAGE = ("STPH", "STMI")


def cluster(members: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The members with their `cluster_id`, and a row per cluster.

    Cases whose estimate passes but is `overruled` by a calculation form clusters of their own, so
    that they do not move the two sections for which another cluster's results were supplied.
    """
    members = members.assign(case=members.index, qualitative=members["p_ref"].isna())
    members["cluster"] = members.groupby(["overruled", *_KEYS], dropna=False).ngroup()
    governing = _governing(members)
    by_reference = members.sort_values(["cluster", "p_ref", "section_id"])
    lowest = by_reference.drop_duplicates("cluster").set_index("cluster")
    highest = by_reference.drop_duplicates("cluster", keep="last").set_index("cluster")

    number = (governing.groupby("mechanism").cumcount() + 1).astype(str).str.zfill(3)
    clusters = governing[_KEYS].assign(
        governing_case=governing["case"],
        governing_object_id=governing["object_id"],
        objects=members.groupby("cluster")["object"].nunique(),
        sections=members.groupby("cluster")["section"].nunique(),
        section_highest=highest["section_id"].mask(highest["qualitative"]),
        p_ref_highest=highest["p_ref"],
        section_lowest=lowest["section_id"].mask(lowest["qualitative"]),
        p_ref_lowest=lowest["p_ref"],
    )
    clusters.insert(0, "cluster_id", governing["mechanism"].astype(str) + "-" + number)
    members["cluster_id"] = members["cluster"].map(clusters["cluster_id"]).astype("str")
    return members, clusters.reset_index(drop=True)


def with_results(
    clusters: pd.DataFrame, situations: pd.DataFrame, members: pd.DataFrame
) -> pd.DataFrame:
    """The clusters with `r_detailed` and `sections_decided`, from their assessed members.

    Where a calculation has picked another object for a situation, that one is named; for the hole
    before the standing object.
    """
    ids, by_place = clusters["cluster_id"], clusters.set_index("cluster_id")["governing_object_id"]
    picked = situations["governing_object_id"] != situations["cluster_id"].map(by_place)
    by_effect = situations[picked].groupby("cluster_id")["governing_object_id"].last()
    decided = members["verdict"] != "assess_further"
    whole_sections = decided.groupby([members["cluster_id"], members["section"]]).all()
    return clusters.drop(columns="governing_case").assign(
        governing_object_id=clusters["governing_object_id"].mask(
            ids.isin(by_effect.index), ids.map(by_effect)
        ),
        r_detailed=ids.map(members.groupby("cluster_id")["r_detailed"].max()),
        sections_decided=ids.map(whole_sections.groupby("cluster_id").sum()),
    )


def _governing(members: pd.DataFrame) -> pd.DataFrame:
    """Per cluster the member nearest to the dike, then the largest; an unknown size may be that."""
    offset = members["offset_m"]
    to_toe = np.fmin((offset - members["outer_toe"]).abs(), (offset - members["inner_toe"]).abs())
    distance = to_toe.where(members["mechanism"].isin(_SEEPAGE), members["toe_distance_m"])
    size = members["footprint_m2"].fillna(members["height_m"]).fillna(np.inf)
    # Rounded, so that a row of equals has the same governing object in every run.
    ranked = members.assign(distance=distance.fillna(0).round(2), size=size.round(2)).sort_values(
        ["cluster", "distance", "size", "object_id"], ascending=[True, True, False, True]
    )
    return ranked.drop_duplicates("cluster").set_index("cluster")
