"""From a cross-section to its section: without the objects, and with them between two bounds."""

import numpy as np
import pandas as pd

from assessment.assembly.combine import at_least_once, checked, section_factor
from assessment.assembly.stretches import (
    SECTION_KEYS,
    independent_length,
    section_probability,
    stretch_count,
)


def section_level(
    sections: pd.DataFrame, stretches: pd.DataFrame | None, length_effect: str, cap: float | None
) -> pd.DataFrame:
    """Per section its place, `n_section`, its probabilities, and whether its r's are known."""
    table = _completed(sections)
    p, b = checked(table["p_ref"], "p_ref"), independent_length(table)
    n = section_factor(table["covered_m"], table["a_section"], b, length_effect, cap)
    n_section = np.where(table["level"].isin(["section"]) | b.isna(), 1, n)
    n = np.nan_to_num(n_section, nan=1)
    n_full = np.fmax(table["covered_m"] / b, 1).to_numpy()
    count = stretch_count(table).to_numpy()

    # An unknown r counts as 1, which is what makes such a result partial.
    r = np.fmax(table["r"], 1)
    r_low, r_upper = table["r_low"].fillna(r).clip(1, r), np.fmax(table["r_upper"], r)
    weakened = _of_sections(stretches, table)
    placed = (weakened["r"].groupby(level=0).max().reindex(table.index) == r).to_numpy()

    def per_stretch(name: str, of_section: pd.Series, where: np.ndarray) -> pd.Series:
        return pd.concat([weakened.loc[where[weakened.index], name], of_section[~where]])

    # Objects without a place stand in every stretch for the cautious bound, and else in one.
    p_with = section_probability(p, n, np.where(placed, count, 1), per_stretch("r", r, placed))
    # Where N is less than the number of stretches, it is not known which of them are the weak
    # ones. The cautious bound took those with the worst objects; the mild one takes all as equal.
    p_even = at_least_once(p, n / n_full)
    p_low = section_probability(p_even, n_full, count, per_stretch("r_low", r_low, placed))
    apart = placed & (n >= n_full)
    p_upper = section_probability(
        p, n, np.where(apart, count, 1), per_stretch("r_upper", r_upper, apart)
    )

    p_without = at_least_once(p, n)
    return table[["traject", "mechanism", "from_m", "to_m", "covered_m", "omega"]].assign(
        n_section=n_section,
        r_known=r_is_known(table),
        upper_known=table["r_upper"].notna(),
        p_section_without=p_without,
        p_section_with=p_with,
        p_section_upper=np.maximum(p_upper, p_with),
        p_section_with_low=p_low.clip(p_without, p_with),  # against rounding
    )


def r_is_known(sections: pd.DataFrame) -> pd.Series:
    """Whether a section's `r` bounds all its objects."""
    beyond = sections.reindex(columns=["objects_unknown", "objects_unbounded"]).astype(float)
    return sections["r"].notna() & ~(beyond > 0).any(axis=1)


def _completed(sections: pd.DataFrame) -> pd.DataFrame:
    """With the optional columns, as plain numbers, and indexed by position."""
    numbers = ["from_m", "to_m", "covered_m", "p_ref", "a", "a_section", "b", "omega"]
    numbers += ["r", "r_low", "r_upper"]
    table = sections.reset_index(drop=True)
    table = table.assign(**table.reindex(columns=numbers).astype(float))
    start, end = (pick(table["from_m"], table["to_m"]) for pick in (np.minimum, np.maximum))
    # A run's `a` is the sensitive fraction of the traject, which says nothing of one section.
    fraction = table["a_section" if "a_section" in sections else "a"]
    return table.assign(
        from_m=start,
        to_m=end,
        covered_m=table["covered_m"].fillna(end - start),
        a_section=fraction.fillna(1.0),
    )


def _of_sections(stretches: pd.DataFrame | None, sections: pd.DataFrame) -> pd.DataFrame:
    """The factors of the weakened stretches, with their section's position as index."""
    factors = ["r", "r_low", "r_upper"]
    if stretches is None or stretches.empty:
        return pd.DataFrame(index=np.arange(0), columns=factors, dtype=float)
    positions = sections[SECTION_KEYS].reset_index(names="section")
    return positions.merge(stretches, on=SECTION_KEYS).set_index("section")[factors]
