"""What the passes rest on."""

from dataclasses import dataclass

import pandas as pd

from assessment.primary.simple import risk_class
from assessment.terms import CATEGORIES, MEETING_REQUIREMENT, RISK_CLASSES

KEY = ["object_type", "object_id"]
_OF_RESULT = [
    *("traject", "zone", "mechanism", "section_id", "category_ref", "category_with"),
    *("verdict", "passes_by", "detailed_method", "basis", "r_detailed"),
]
# Both run from the firmest to the weakest.
_GROUNDS = ("requirement", "risk_class", "rule", "judgement", "same_category")
_NUMERICAL = ("supplied", "calculated")
_SOURCES = (*_NUMERICAL, "qualitative", "rule", "user", "published", "default")


@dataclass(frozen=True)
class Passes:
    """Of the objects that are sufficient, unless it says otherwise."""

    # Per ground or source: the `objects` whose weakest it is, and all sufficient verdicts by
    # mechanism, also those of an object that does not pass on another.
    by_ground: pd.DataFrame
    by_source: pd.DataFrame
    on_estimated_chances: int  # of those that are calculated or supplied on every mechanism
    at_high_r: pd.DataFrame  # of each that has one, the result with the highest r; highest first
    high_r_in_same_category: pd.Series  # likewise its r, of the passes on that ground
    in_weak_section: int  # one that does not meet its requirement without objects
    fragile: int  # also of those that are not applicable


def high_r(results: pd.DataFrame) -> pd.Series:
    """The r of a pass in risk class V, which table 2-4 passes in no category; else NaN."""
    r = results["r_detailed"].astype(float)
    return r.where((results["verdict"] == "sufficient") & (risk_class(r) == RISK_CLASSES[-1]))


def on_estimated_chances(results: pd.DataFrame) -> pd.Series:
    """Whether a calculated or supplied r weighs its situations by model-estimated chances."""
    is_calculated = results["detailed_method"].isin(_NUMERICAL) & results["r_detailed"].notna()
    return is_calculated & (results["basis"] == "default")


def passes(layers: dict[str, pd.DataFrame], objects: pd.DataFrame) -> Passes:
    results = layers["results"]
    rows = results.loc[results["verdict"] == "sufficient", [*KEY, *_OF_RESULT]]
    estimate = rows["basis"].mask(rows["passes_by"] == "rule", "rule")
    rows = rows.assign(source=rows["detailed_method"].fillna(estimate), high_r=high_r(rows))
    passed = objects.loc[objects["verdict"] == "sufficient", [*KEY, "chainage_m"]].merge(rows)
    highest = passed.dropna(subset="high_r").sort_values("high_r", ascending=False, kind="stable")
    same = highest[highest["passes_by"] == "same_category"]
    is_weak = passed["category_ref"].isin(set(CATEGORIES) - set(MEETING_REQUIREMENT))
    each = passed.assign(
        numerical=passed["source"].isin(_NUMERICAL), estimated=on_estimated_chances(passed)
    ).groupby(KEY)
    columns = ["objects", *results["mechanism"].unique()]
    return Passes(
        by_ground=_tally(rows, passed, "passes_by", _GROUNDS).filter(columns),
        by_source=_tally(rows, passed, "source", _SOURCES).filter(columns),
        on_estimated_chances=int((each["numerical"].all() & each["estimated"].any()).sum()),
        at_high_r=highest.drop_duplicates(KEY),
        high_r_in_same_category=same.drop_duplicates(KEY)["high_r"],
        in_weak_section=len(passed[is_weak].drop_duplicates(KEY)),
        fragile=int(objects["fragile"].sum()),
    )


def _tally(
    rows: pd.DataFrame, passed: pd.DataFrame, column: str, order: tuple[str, ...]
) -> pd.DataFrame:
    firmness = pd.Index(order).get_indexer(passed[column])
    weakest = passed.iloc[firmness.argsort()].drop_duplicates(KEY, keep="last")
    counts = {"objects": weakest[column].value_counts()}
    counts |= {code: own.value_counts() for code, own in rows.groupby("mechanism")[column]}
    table = pd.DataFrame(counts).reindex(order).dropna(how="all")
    return table.fillna(0).astype(int)
