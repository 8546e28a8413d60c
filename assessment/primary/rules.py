"""The rules that end the detailed assessment, and the reason that each gives.

Section 2.2.3 of "Beoordelen van niet-waterkerende objecten met behulp van invloedsfactor"
(Iv-Infra, 2022).
"""

import numpy as np
import pandas as pd

from assessment.categories import category_index
from assessment.sentences import Text
from assessment.sentences import primary as say
from assessment.terms import CATEGORIES, NO_CATEGORY

MEETS, STAYS, DROPS, JUDGED_WELL, JUDGED_THE_SAME, JUDGED_WORSE, OPEN = range(7)
SMALLEST = 1e-200  # stands in for a reference probability of 0
VERDICTS = np.array([*("sufficient", "sufficient", "insufficient") * 2, "assess_further"], object)
_SENTENCES = (
    say.MEETS,
    say.STAYS,
    say.DROPS,
    say.JUDGED_WELL,
    say.JUDGED_THE_SAME,
    say.JUDGED_WORSE,
    say.AWAITS_WORKLIST,
)


def rule_by_factor(
    r: np.ndarray, rows: pd.DataFrame, bounds: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The rule for rows with `p_ref`, `category_ref` and `section`; and the new category."""
    p_with = np.minimum(r * rows["p_ref"].clip(lower=SMALLEST).to_numpy(float), 1.0)
    after = category_index(p_with, bounds[rows["section"]])
    before = pd.Index(CATEGORIES).get_indexer(rows["category_ref"])
    rule = np.select(
        [np.isnan(r), after <= CATEGORIES.index("IIIv"), after == before],
        [OPEN, MEETS, STAYS],
        DROPS,
    )
    return rule, np.array([*CATEGORIES, NO_CATEGORY], object)[after]


def reasons(rule: np.ndarray, r: np.ndarray, after: np.ndarray, rows: pd.DataFrame) -> list[Text]:
    values = (each.tolist() for each in (rule, r, rows["category_ref"], after, rows["cluster_id"]))
    return [
        _SENTENCES[number](r=factor, before=earlier, after=later, cluster=name)
        for number, factor, earlier, later, name in zip(*values, strict=True)
    ]
