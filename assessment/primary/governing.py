"""Which object governs each situation of a cluster, and the method's own route through those.

What a pit does depends on its place, and what a standing tree does on its height too. So where
the effects are calculated, those pick the governing object, for each situation apart.
"""

import numpy as np
import pandas as pd

from assessment.effects import NO_SHIFT
from assessment.method import Method
from assessment.primary.bounds import judge
from assessment.primary.calculated import bounds_of, can_calculate, shifts
from assessment.primary.situations import COLUMN, SITUATIONS, chances, influences
from assessment.terms import SITUATIONS as NAMES

_AS_GOOD_AS_EQUAL, _CLEARLY_LESS = 0.01, 0.1  # in β
_OF_SECTION = [
    *("section", "section_id", "p_ref", "category_ref"),
    *("retaining_height_m", "slope_width_m"),  # what its model is checked against
]


def cluster_situations(
    members: pd.DataFrame, clusters: pd.DataFrame, effects: pd.DataFrame, method: Method
) -> pd.DataFrame:
    """A row per cluster and `situation` that can occur.

    It has the catalogue's `chance` and `influence`, the `governing_object_id`, and whether our
    calculation finds the dike `harmed`, or cannot rule that out.
    """
    first = members.loc[clusters["governing_case"]]
    chance = chances(first, method.catalogue)
    influence = influences(first["entry"], method.catalogue)
    shift = shifts(effects, "cautious").fillna(-np.inf).reindex(members.index)
    worst = shift.groupby(members["cluster_id"]).min().reindex(first["cluster_id"])
    governing = {column: _governing(members, first, shift[column]) for column in SITUATIONS}
    parts = []
    for kind, names in NAMES.items():
        for name in names:
            column = COLUMN[name]
            part = {
                "cluster_id": first["cluster_id"],
                "situation": name,
                "chance": chance[column],
                "influence": influence[column],
                "harmed": worst[column].to_numpy() < -NO_SHIFT,
                "governing_object_id": governing[column],
            }
            parts.append(pd.DataFrame(part)[(first["object_type"] == kind) & (chance[column] > 0)])
    return pd.concat(parts).sort_values("cluster_id", kind="stable", ignore_index=True)


def _governing(members: pd.DataFrame, by_place: pd.DataFrame, shift: pd.Series) -> pd.Series:
    """The object that governs by place and size, unless another is calculated to do more harm."""
    if shift.isna().all():
        return by_place["object_id"]
    ranked = (
        members[["cluster_id", "object_id"]].assign(shift=shift).sort_values(["shift", "object_id"])
    )
    worst = ranked.drop_duplicates("cluster_id").set_index("cluster_id")
    worst = worst.reindex(by_place["cluster_id"]).set_axis(by_place.index)
    is_worse = worst["shift"] < shift[by_place.index] - _AS_GOOD_AS_EQUAL
    return by_place["object_id"].mask(is_worse, worst["object_id"])


def milder_than_governing(members: pd.DataFrame, effects: pd.DataFrame) -> pd.DataFrame:
    """Per member and situation: whether it does less harm than the worst of its cluster."""
    shift = shifts(effects, "cautious").fillna(-np.inf).reindex(members.index)
    return shift > shift.groupby(members["cluster_id"]).transform("min") + _CLEARLY_LESS


def governing_factors(
    members: pd.DataFrame, clusters: pd.DataFrame, neighbours: pd.DataFrame, method: Method
) -> pd.DataFrame:
    """Per member and situation, the cautious factor that holds for its whole cluster.

    Every member is placed in the cluster's two sections with the highest and the lowest
    probability, and the worst in each situation counts (section 2.2.3). NaN if either of those
    sections cannot be calculated.
    """
    ends = clusters.set_index("cluster_id")
    at_ends = []
    for end in ("section_highest", "section_lowest"):
        there = members[members["section_id"] == members["cluster_id"].map(ends[end])]
        there = there.drop_duplicates("cluster_id").set_index("cluster_id")[_OF_SECTION]
        moved = members.drop(columns=_OF_SECTION).join(there, on="cluster_id", how="inner")
        moved = moved[can_calculate(moved, method)]
        effects = method.calculate(moved, neighbours)
        judged = judge(moved, bounds_of(moved, effects, method.catalogue), method)
        factors = judged[SITUATIONS].mask(judged["contradicted"], axis=0).reindex(members.index)
        at_ends.append(factors.groupby(members["cluster_id"]).transform("max", skipna=False))
    return np.maximum(*at_ends)
