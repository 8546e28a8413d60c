"""Which object governs each situation of a cluster, and the method's own route through those.

What a pit does depends on its place, and what a standing tree does on its height too. So where
the effects are calculated, those pick the governing object, for each situation apart.
"""

import numpy as np
import pandas as pd

from assessment.catalogue.entries import MATCHED_BY
from assessment.columns import arrays
from assessment.effects import NO_SHIFT
from assessment.method import Method
from assessment.primary.bounds import judge
from assessment.primary.calculated import bounds_of, can_calculate, shifts
from assessment.primary.situations import COLUMN, SITUATIONS, by_situation, chances, influences
from assessment.terms import SITUATIONS as NAMES

_AS_GOOD_AS_EQUAL, _CLEARLY_LESS = 0.01, 0.1  # in β
_OF_SITUATION = {
    **dict.fromkeys(("cluster_id", "situation"), "str"),
    **dict.fromkeys(("chance", "influence"), "float"),
    "harmed": "bool",
    "governing_object_id": "str",
}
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
    first = members.index.get_indexer(clusters["governing_case"])
    own = arrays(members, (*MATCHED_BY, "entry", "cluster_id"), first)
    chance, influence = chances(own, method.catalogue), influences(own["entry"], method.catalogue)
    shift = _cautious_shifts(members, effects).to_numpy().T
    ids = members["object_id"].to_numpy()
    worst = _worst_members(members, own["cluster_id"], shift)
    least = np.take_along_axis(shift, worst, axis=1)
    # The object that governs by place and size, unless another is calculated to do more harm.
    governing = ids[np.where(least < shift[:, first] - _AS_GOOD_AS_EQUAL, worst, first)]
    rows = []
    for cluster, (id_, kind) in enumerate(zip(own["cluster_id"], own["object_type"], strict=True)):
        for name in NAMES[kind]:
            at = SITUATIONS.index(COLUMN[name]), cluster
            if chance[at] > 0:
                harmed = least[at] < -NO_SHIFT
                rows.append((id_, name, chance[at], influence[at], harmed, governing[at]))
    table = pd.DataFrame(rows, columns=list(_OF_SITUATION)).astype(_OF_SITUATION)
    return table.sort_values("cluster_id", kind="stable", ignore_index=True)


def _worst_members(members: pd.DataFrame, clusters: np.ndarray, shift: np.ndarray) -> np.ndarray:
    """[situation, cluster]: the position of the member that shifts most; of equals, by its id."""
    cluster = pd.Index(clusters, dtype=object).get_indexer(members["cluster_id"].to_numpy())
    by_id, _ = pd.factorize(members["object_id"], sort=True)
    orders = [np.lexsort((by_id, own, cluster)) for own in shift]
    return np.array(orders)[:, np.sort(cluster).searchsorted(np.arange(len(clusters)))]


def _cautious_shifts(members: pd.DataFrame, effects: pd.DataFrame) -> pd.DataFrame:
    """Minus infinity without a cautious bound, and NaN without a calculation."""
    shift = by_situation(shifts(effects, "cautious"), effects.index)
    return shift.fillna(-np.inf).reindex(members.index)


def milder_than_governing(members: pd.DataFrame, effects: pd.DataFrame) -> pd.DataFrame:
    """Per member and situation: whether it does less harm than the worst of its cluster."""
    shift = _cautious_shifts(members, effects)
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
