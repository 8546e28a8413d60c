"""The influence of all its objects on a section."""

import numpy as np
import pandas as pd
from scipy.sparse import coo_array

from assessment.categories import category
from assessment.terms import NO_CATEGORY, PASSED


def sections_with_objects(
    sections: pd.DataFrame, bounds: np.ndarray, cases: pd.DataFrame, outcomes: pd.DataFrame
) -> pd.DataFrame:
    """Per section: `objects`, `objects_unknown`, `r`, `r_upper`, `p_with` and `category_with`.

    `sections` has `p_ref`, `category_ref`, and whether its mechanism is `assessed`.
    """
    influence = section_influence(cases, outcomes, len(sections))
    influence.loc[~sections["assessed"], ["r", "r_upper"]] = np.nan
    p_with = np.minimum(influence["r"] * sections["p_ref"], 1.0)
    category_with = pd.Series(category(p_with, bounds[sections.index]), sections.index)

    # Without a probability, a section keeps its category if all its objects have passed.
    all_passed = ~sections.index.isin(cases.loc[~cases["verdict"].isin(PASSED), "section"])
    keeps_category = sections["p_ref"].isna() & all_passed & sections["assessed"]
    category_with = category_with.mask(keeps_category, sections["category_ref"])
    category_with = category_with.mask(influence["objects_unknown"] > 0, NO_CATEGORY)
    return influence.assign(p_with=p_with, category_with=category_with)


def section_influence(cases: pd.DataFrame, outcomes: pd.DataFrame, count: int) -> pd.DataFrame:
    """Per section: `objects`, `objects_unknown`, `r` and `r_upper`.

    r is the highest of the objects' r. An object of unknown zone leaves r_upper unknown, and r too
    if there is no other.
    """
    counted = (cases["section"] >= 0) & (cases["verdict"] != "not_applicable")
    cases = cases.loc[counted, ["section", "object", "zone", "r", "outcome"]]
    cases = cases.sort_values("r", ascending=False)
    objects = cases.drop_duplicates(["section", "object"])
    unlocated = cases[cases["zone"] == "unknown"].drop_duplicates(["section", "object"])
    objects_unknown = np.bincount(unlocated["section"], minlength=count)

    r = objects.groupby("section")["r"].max().clip(lower=1).reindex(range(count), fill_value=1.0)
    r_upper = _expected_worst(objects[objects["r"].notna()], outcomes, count)
    return pd.DataFrame(
        {
            "objects": np.bincount(objects["section"], minlength=count),
            "objects_unknown": objects_unknown,
            "r": r,
            "r_upper": np.where(objects_unknown > 0, np.nan, np.maximum(r_upper, r)),
        }
    )


def _expected_worst(objects: pd.DataFrame, outcomes: pd.DataFrame, count: int) -> np.ndarray:
    """Per section E[the highest factor of its objects], if those fail independently.

    E = 1 + ∫ P(highest > x) dx from 1, with P(highest ≤ x) = Π P(factor ≤ x).
    """
    used, outcome_of_object = np.unique(objects["outcome"], return_inverse=True)
    outcomes = outcomes[outcomes["outcome"].isin(used)]
    factors = outcomes["factor"].clip(lower=1).to_numpy()
    levels = np.unique(np.append(factors, 1.0))

    chance_of_level = np.zeros((len(used), len(levels)))
    cells = used.searchsorted(outcomes["outcome"]), levels.searchsorted(factors)
    np.add.at(chance_of_level, cells, outcomes["chance"])
    log_at_most = np.log(chance_of_level.cumsum(axis=1).clip(1e-300, 1))

    objects_per_outcome = coo_array(
        (np.ones(len(objects)), (objects["section"], outcome_of_object)), (count, len(used))
    )
    exceeded = -np.expm1(objects_per_outcome.tocsr() @ log_at_most)
    return 1 + exceeded[:, :-1] @ np.diff(levels)
