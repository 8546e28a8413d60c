"""The hole that an object makes in the ground, between two bounds."""

from dataclasses import dataclass

import numpy as np

from assessment.columns import Table
from assessment.effects import Gap
from assessment.tree_load import PIT_DEPTH_M

CRAWL_SPACE_M = 1.0
SMALL_TREE_M = 5.0  # annex 6 of the regional guideline expects no pit of a lower tree


@dataclass(frozen=True)
class Holes:
    """Per case the least and the greatest depth [m], and the Gap between those.

    A building has this hole while it stands, and leaves it. A tree has it only once uprooted.
    """

    mild: np.ndarray
    cautious: np.ndarray
    gap: np.ndarray


def holes(cases: Table, deepest_cellar_m: float) -> Holes:
    is_tree = np.asarray(cases["object_type"]) == "tree"
    height = np.asarray(cases["height_m"], float)
    cellar = np.asarray(cases["cellar_depth_m"], float)
    certain_pit = np.where(height >= SMALL_TREE_M, PIT_DEPTH_M, 0.0)
    deepest = np.maximum(np.nan_to_num(cellar, nan=deepest_cellar_m), CRAWL_SPACE_M)
    gap = np.select(
        [
            is_tree & np.isnan(height),
            is_tree & (height < SMALL_TREE_M),
            ~is_tree & np.isnan(cellar),
            ~is_tree & (cellar < CRAWL_SPACE_M),
        ],
        [Gap.HEIGHT, Gap.SMALL_PIT, Gap.CELLAR_DEPTH, Gap.CRAWL_SPACE],
        0,
    )
    return Holes(
        mild=np.where(is_tree, certain_pit, np.nan_to_num(cellar)),
        cautious=np.where(is_tree, PIT_DEPTH_M, deepest),
        gap=gap,
    )
