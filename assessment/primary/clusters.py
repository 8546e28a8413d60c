"""Clusters of the cases that the simple assessment leaves open.

Section 2.2.1 of "Beoordelen van niet-waterkerende objecten met behulp van invloedsfactor"
(Iv-Infra, 2022).
"""

import numpy as np
import pandas as pd

_KEYS = ["mechanism", "object_type", "zone", "event_tree", "solitary", "traits"]
# Seepage comes out, or goes in, at a toe: there position counts before size, also on the dike.
_SEEPAGE = ("STPH", "STMI")
_NEEDED = [
    *("entry", "object", "object_id", "section", "section_id", "p_ref", "offset_m", "outer_toe"),
    *("inner_toe", "toe_distance_m", "footprint_m2", "height_m"),
]


def cluster(cases: pd.DataFrame) -> tuple[pd.Series, pd.DataFrame]:
    """The `cluster_id` of each open case, and a row per cluster."""
    is_open = (cases["verdict"] == "assess_further") & (cases["entry"] >= 0)
    members = cases.loc[is_open, [*_KEYS, *_NEEDED]]
    members = members.assign(case=members.index, qualitative=members["p_ref"].isna())
    keys = [*_KEYS, "qualitative"]
    members["cluster"] = members.groupby(keys, dropna=False).ngroup()
    governing = _governing(members)
    by_reference = members.sort_values(["cluster", "p_ref", "section_id"])
    lowest = by_reference.drop_duplicates("cluster").set_index("cluster")
    highest = by_reference.drop_duplicates("cluster", keep="last").set_index("cluster")

    number = (governing.groupby("mechanism").cumcount() + 1).astype(str).str.zfill(3)
    clusters = governing[keys].assign(
        entry=governing["entry"],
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
    return members["cluster"].map(clusters["cluster_id"]), clusters.reset_index(drop=True)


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
