"""An object weakens the independent stretch that it stands in. This rule is ours.

A section is cut into equal stretches, none longer than the independent length b. Each has the
highest r of its objects. docs/assembly.md has the reasoning.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from assessment.assembly.combine import CORRELATED, at_least_once
from assessment.categories import LENGTH_EFFECT
from assessment.columns import one_of, positions
from assessment.primary.sections import counted_cases, expected_worst, with_factor

SECTION_KEYS = ["traject", "mechanism", "section_id"]
_TOUCH_M = 0.001  # an object this near to a border lies on it, as it does between sections
_SLIVER = 0.01  # of a stretch: a section that is drawn this much too long gets no stretch more
_CERTAIN = 1 - 1e-16  # the highest probability whose logarithm is of use


def independent_length(sections: pd.DataFrame) -> pd.Series:
    """b [m]: the stated one, or else that of WBI2017. NaN if a section fails as a whole."""
    mechanisms = sections["mechanism"].to_numpy()
    standard = np.array([*(b for _, b in LENGTH_EFFECT.values()), np.nan])
    b = sections["b"].astype(float).to_numpy()
    b = np.where(np.isnan(b), standard[positions(mechanisms, tuple(LENGTH_EFFECT))], b)
    return pd.Series(np.where(one_of(mechanisms, CORRELATED), np.nan, b), sections.index)


def stretch_count(sections: pd.DataFrame) -> pd.Series:
    """Into how many stretches each section is cut."""
    length = (sections["to_m"] - sections["from_m"]).astype(float).abs().to_numpy()
    count = np.ceil(length / independent_length(sections).to_numpy() - _SLIVER)
    return pd.Series(np.fmax(count, 1).astype(int), sections.index)


def in_stretches(sections: pd.DataFrame, objects: pd.DataFrame) -> pd.DataFrame:
    """The rows of `objects` (section, from_m, to_m), once for each `stretch` that they touch.

    `surely` marks the stretch with the object's middle, and those whose middle it covers. An object
    without a chainage may be in any.
    """
    count = stretch_count(sections).reindex(objects["section"]).to_numpy()
    start, end = sections[["from_m", "to_m"]].reindex(objects["section"]).to_numpy(float).T
    width = np.fmax(end - start, _TOUCH_M) / count
    low, high = (objects[name].to_numpy(float) - start for name in ("from_m", "to_m"))
    middle = (low + high) / 2

    def stretch_at(along: np.ndarray) -> np.ndarray:
        return np.clip(np.floor(along / width), 0, count - 1)

    first = np.fmax(stretch_at(low - _TOUCH_M), 0).astype(int)
    last = np.fmin(stretch_at(high + _TOUCH_M), count - 1).astype(int)
    row = np.arange(len(objects)).repeat(last - first + 1)
    stretch = first[row] + np.arange(len(row)) - row.searchsorted(row)
    centre = (stretch + 0.5) * width[row]
    covers_centre = (low[row] <= centre) & (centre <= high[row])
    return objects.iloc[row].assign(
        stretch=stretch, surely=covers_centre | (stretch == stretch_at(middle + _TOUCH_M)[row])
    )


def weakened_stretches(
    sections: pd.DataFrame, cases: pd.DataFrame, outcomes: pd.DataFrame
) -> pd.DataFrame:
    """A row for each stretch of these sections in which an object counts.

    It has the section's keys, `from_m`, `to_m`, `objects`, `r_low`, `r` and `r_upper`.
    """
    cases = counted_cases(cases)
    cases = cases[cases["section"].isin(sections.index) & cases["r"].notna()]
    placed = in_stretches(sections, cases)
    by_stretch = placed.assign(r_mild=placed["r_mild"].where(placed["surely"], 1.0)).groupby(
        ["section", "stretch"]
    )
    highest = {"r_low": by_stretch["r_mild"].max(), "r": by_stretch["r"].max()}
    found = pd.DataFrame({"objects": by_stretch["object"].nunique(), **highest})
    r_upper = expected_worst(placed, by_stretch.ngroup().to_numpy(), len(found), outcomes)
    found = found.assign(r_upper=np.maximum(r_upper, found["r"])).reset_index()

    section = sections.loc[found["section"]].reset_index(drop=True)
    width = (section["to_m"] - section["from_m"]) / stretch_count(section)
    start = section["from_m"] + found["stretch"] * width
    places = section[SECTION_KEYS].assign(from_m=start.round(3), to_m=(start + width).round(3))
    return places.join(found[["objects", "r_low", "r", "r_upper"]])


def weights(place: ArrayLike, n: ArrayLike, count: ArrayLike) -> np.ndarray:
    """For how many of a section's N stretches each of its `count` stands, the worst at `place` 0.

    The worst count whole, so that a broken N takes nothing from an object. The last takes the rest.
    """
    left = np.maximum(np.subtract(n, place), 0)
    return np.where(np.equal(place, np.subtract(count, 1)), left, np.minimum(left, 1))


def added_hazard(p: ArrayLike, r: ArrayLike) -> np.ndarray:
    """ln(1 − p) − ln(1 − r p): what objects add to one stretch. Stretches add up in this."""
    without, weakened = (np.minimum(each, _CERTAIN) for each in (p, with_factor(p, r)))
    return np.log1p(-without) - np.log1p(-weakened)


def with_hazard(p_section: ArrayLike, hazard: ArrayLike) -> np.ndarray:
    """The probability of a section, once its objects have added that."""
    p_section = np.asarray(p_section, dtype=float)
    return p_section - (1 - p_section) * np.expm1(np.negative(hazard))


def section_probability(
    p: np.ndarray, n: np.ndarray, count: np.ndarray, r: pd.Series
) -> np.ndarray:
    """1 − Π(1 − r p) over the N stretches of each section, per year.

    `p` is that of one stretch. `r` has the weakened ones, with their section's position as index.
    """
    r = r.sort_values(ascending=False)
    section = r.index.to_numpy(dtype=int)
    share = weights(r.groupby(level=0).cumcount().to_numpy(), n[section], count[section])
    hazard = np.bincount(section, share * added_hazard(p[section], r.to_numpy()), len(p))
    return with_hazard(at_least_once(p, n), hazard)
