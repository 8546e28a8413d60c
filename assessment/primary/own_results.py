"""From the effects of a case to its influence factor r, and its verdict."""

import numpy as np
import pandas as pd

from assessment.catalogue import Catalogue
from assessment.effects import with_caveats
from assessment.primary.rules import SMALLEST, VERDICTS, rule_by_factor
from assessment.reliability import beta_from_probability, probability_from_beta

# The situations as columns. A snapped tree counts as a standing one, which is on the safe side.
COLUMN = {"standing": 0, "broken": 1, "pit": 2, "collapsed": 2}
FACTORS = ["r_standing", "r_broken", "r_failed"]
CHANCES = ["standing", "broken", "failed"]


def situation_factors(
    cases: pd.DataFrame, effects: pd.DataFrame, catalogue: Catalogue
) -> tuple[np.ndarray, np.ndarray]:
    """Per case and situation the chance, and the factor on `p_ref`. Both tables have one index.

    The section's own β is shifted, so that its reference stands and the model's bias cancels.
    """
    table = np.zeros((len(catalogue.entries), 3, 2))
    table[:, [0, 2], 0] = 0.5  # to check an entry that is not applicable, which has no chances
    for number in cases["entry"].unique():
        if (entry := catalogue.entries[number]).applicable:
            table[number] = 0
            for name, values in entry.situations.items():
                table[number, COLUMN[name]] = values
    chances, estimates = np.moveaxis(table[cases["entry"]], -1, 0)
    reference = cases["p_ref"].clip(lower=SMALLEST).to_numpy()[:, None]
    shifts = effects[["shift_standing", "shift_standing", "shift_failed"]].to_numpy()
    factors = probability_from_beta(beta_from_probability(reference) + shifts) / reference
    factors = np.where(shifts == 0, reference / reference, np.maximum(factors, 1))
    stays = effects["estimate_stays"].to_numpy()[:, None] == 1
    factors[:, :2] = np.maximum(factors[:, :2], stays * estimates[:, :2])
    return chances, factors


def own_verdicts(
    cases: pd.DataFrame,
    effects: pd.DataFrame,
    catalogue: Catalogue,
    bounds: np.ndarray,
    supplied: np.ndarray | None = None,
) -> pd.DataFrame:
    """Per row of `effects`: FACTORS, CHANCES, `r`, the `rule`, the category `after`, the `verdict`,
    and the `caveat` that holds it open. A factor in `supplied` goes before ours.
    """
    cases = cases.loc[effects.index, ["entry", "p_ref", "category_ref", "section"]]
    chances, factors = situation_factors(cases, effects, catalogue)
    if supplied is not None:
        factors = np.where(np.isnan(supplied), factors, supplied)
    r = 1 + (chances * (factors - 1)).sum(axis=1)
    rule, after = rule_by_factor(r, cases, bounds)
    verdict, caveat = with_caveats(VERDICTS[rule], effects)
    texts = pd.DataFrame(
        {"after": after, "verdict": verdict, "caveat": caveat}, cases.index, dtype=object
    )
    numbers = pd.DataFrame(np.c_[factors, chances, r], cases.index, [*FACTORS, *CHANCES, "r"])
    return pd.concat([numbers, texts], axis=1).assign(rule=rule)


def worth_calculating(cases: pd.DataFrame, sections: list[int]) -> pd.Series:
    """Open cases, and also trees that have passed: theirs is at hand, and checks the estimate."""
    asked = (cases["object_type"] == "tree") & (cases["verdict_simple"] != "assess_further")
    asked |= cases["verdict"] == "assess_further"
    return asked & cases["section"].isin(sections) & (cases["entry"] >= 0) & cases["p_ref"].notna()
