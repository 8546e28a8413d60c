"""The influence of all its objects on a section."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.sparse import coo_array

from assessment.categories import category
from assessment.columns import arrays
from assessment.primary.rules import SMALLEST
from assessment.terms import NO_CATEGORY, PASSED

_PLACE = ("section", "object", "zone", "from_m", "to_m", "outcome")


def sections_with_objects(
    sections: pd.DataFrame, bounds: np.ndarray, cases: pd.DataFrame, outcomes: pd.DataFrame
) -> pd.DataFrame:
    """Per section what `_influence` gives, and `p_with` and `category_with` at its worst object.

    `sections` has `p_ref`, `category_ref`, and whether its mechanism is `assessed`.
    """
    influence = _influence(counted_cases(cases), outcomes, len(sections))
    influence.loc[~sections["assessed"], ["r", "r_low", "r_upper"]] = np.nan
    p_with = with_factor(sections["p_ref"], influence["r"])
    category_with = pd.Series(category(p_with, bounds[sections.index]), sections.index)

    # Without a probability, a section keeps its category if all its objects have passed.
    all_passed = ~sections.index.isin(cases.loc[~cases["verdict"].isin(PASSED), "section"])
    keeps_category = sections["p_ref"].isna() & all_passed & sections["assessed"]
    category_with = category_with.mask(keeps_category, sections["category_ref"])
    unknown = (influence["objects_unknown"] > 0) | (influence["objects_unbounded"] > 0)
    return influence.assign(p_with=p_with, category_with=category_with.mask(unknown, NO_CATEGORY))


def with_factor(p_ref: ArrayLike, r: ArrayLike) -> np.ndarray:
    """r × p_ref, at most 1.

    Where p_ref is 0, r is a factor on SMALLEST. Only a supplied result makes something of that.
    """
    p_ref = np.asarray(p_ref, dtype=float)
    p = np.minimum(np.maximum(p_ref, SMALLEST) * np.asarray(r, dtype=float), 1.0)
    return np.where((p_ref == 0) & (p < SMALLEST**0.5), 0.0, p)


def counted_cases(cases: pd.DataFrame) -> pd.DataFrame:
    """The cases that bear on a section, highest r first.

    One is `unbounded` if its r is no cautious bound: it has none, its section's result contradicts
    the data, or a judgement without a number fails it. `r_mild` is 1 where r does not decide.
    """
    verdict = cases["verdict"].to_numpy()
    counts = (cases["section"].to_numpy() >= 0) & (verdict != "not_applicable")
    own = arrays(cases, (*_PLACE, "r", "r_mild", "waits_for", "detailed_method"), counts)
    judged = own["detailed_method"] == "qualitative"
    unbounded = np.isnan(own["r"]) | (own["waits_for"] == "reference")
    unbounded |= judged & (verdict[counts] == "insufficient")
    counted = arrays(own, _PLACE) | {
        "r": own["r"].clip(1),
        "r_mild": np.where(unbounded | judged, 1.0, own["r_mild"].clip(1)),
        # A regional dike has no r at all.
        "unbounded": unbounded & cases["ipo_class"].isna().to_numpy()[counts],
    }
    return pd.DataFrame(counted, cases.index[counts]).sort_values("r", ascending=False)


def _influence(cases: pd.DataFrame, outcomes: pd.DataFrame, count: int) -> pd.DataFrame:
    """Per section its numbers of objects, the highest `r` and `r_low` of those, and `r_upper`.

    An object of unknown zone leaves r_upper unknown, and r too if there is no other.
    """

    def objects(among: pd.DataFrame) -> np.ndarray:
        return np.bincount(among.drop_duplicates(["section", "object"])["section"], minlength=count)

    highest = cases.groupby("section")[["r", "r_mild"]].max().reindex(range(count), fill_value=1.0)
    objects_unknown = objects(cases[cases["zone"] == "unknown"])
    with_r = cases.dropna(subset="r")
    r_upper = expected_worst(with_r, with_r["section"].to_numpy(), count, outcomes)
    return pd.DataFrame(
        {
            "objects": objects(cases),
            "objects_unknown": objects_unknown,
            "objects_unbounded": objects(cases[cases["unbounded"]]),
            "r": highest["r"],
            "r_low": highest["r_mild"].where(highest["r"].notna()),
            "r_upper": np.where(objects_unknown > 0, np.nan, np.maximum(r_upper, highest["r"])),
        }
    )


def expected_worst(
    cases: pd.DataFrame, group: np.ndarray, count: int, outcomes: pd.DataFrame
) -> np.ndarray:
    """Per group E[the highest factor of its objects], if those fail independently.

    E = 1 + ∫ P(highest > x) dx from 1, with P(highest ≤ x) = Π P(factor ≤ x). Of an object, the
    first case counts.
    """
    objects = cases.assign(group=group).drop_duplicates(["group", "object"])
    used, outcome_of_object = np.unique(objects["outcome"], return_inverse=True)
    outcomes = outcomes[outcomes["outcome"].isin(used)]
    factors = outcomes["factor"].clip(lower=1).to_numpy()
    levels = np.unique(np.append(factors, 1.0))

    chance_of_level = np.zeros((len(used), len(levels)))
    cells = used.searchsorted(outcomes["outcome"]), levels.searchsorted(factors)
    np.add.at(chance_of_level, cells, outcomes["chance"])
    at_most = chance_of_level.cumsum(axis=1, out=chance_of_level)  # in place, as it is large
    log_at_most = np.log(at_most.clip(1e-300, 1, out=at_most), out=at_most)

    objects_per_outcome = coo_array(
        (np.ones(len(objects)), (objects["group"], outcome_of_object)), (count, len(used))
    )
    exceeded = -np.expm1(objects_per_outcome.tocsr() @ log_at_most)
    return 1 + exceeded[:, :-1] @ np.diff(levels)
