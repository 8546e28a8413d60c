"""What the report opens with."""

import json
from typing import Any

import pandas as pd

from assessment.terms import PASSED, VERDICTS
from pipeline.support.dutch import in_dutch
from pipeline.support.messages import report as say
from pipeline.support.words import words

_REASONS_SHOWN = 12


def answer(layers: dict[str, pd.DataFrame], info: pd.Series) -> dict[str, Any]:
    language, results = info["language"], layers["results"]
    objects = {name: layers[name] for name in ("trees", "buildings")}
    counts = pd.DataFrame({name: rows["verdict"].value_counts() for name, rows in objects.items()})
    counts = counts.reindex(VERDICTS).fillna(0).astype(int)
    counts["total"] = counts.sum(axis=1)
    sufficient = results.loc[results["verdict"] == "sufficient", ["basis"]]
    overruled = results.dropna(subset="override_verdict") if "overrides" in layers else results[:0]
    reasons = _open(results, language)
    return {
        "counts": counts,
        "passed": counts["total"][list(PASSED)].sum(),
        "sufficient": len(sufficient),
        "estimated": (sufficient["basis"] == "default").sum(),
        "fragile": sum(rows["fragile"].sum() for rows in objects.values()),
        "overruled": len(overruled.drop_duplicates(["object_type", "object_id"])),
        "trial": json.loads(info.get("taken_as_removed", "[]")),
        "left_out": info["mechanisms_not_assessed"].replace(",", ", "),
        "trajects": [
            _traject(row, layers["assembly"], info) for _, row in layers["trajects"].iterrows()
        ],
        "open": reasons[:_REASONS_SHOWN].to_dict("records"),
        "more_open": max(len(reasons) - _REASONS_SHOWN, 0),
    }


def _open(results: pd.DataFrame, language: str) -> pd.DataFrame:
    """The number of objects for each mechanism, by what they wait for."""
    rows = results.loc[
        results["verdict"].isin(["assess_further", "no_reference"]),
        ["verdict", "mechanism", "waits_for"],
    ]
    known = words(language)
    summaries = {
        waits: known["page"]["waits"].format(
            ", ".join(known["waits_for"].get(name, name) for name in waits.split(","))
        )
        for waits in rows["waits_for"].dropna().unique()
    }
    no_section = in_dutch([say.NO_SECTION()])[0] if language == "nl" else say.NO_SECTION()
    reason = rows["waits_for"].map(summaries).astype(object).fillna(no_section)
    found = rows.assign(reason=reason).groupby(["verdict", "reason", "mechanism"]).size()
    table = found.groupby(["verdict", "reason"]).sum().rename("count").reset_index()
    table["mechanisms"] = [
        found[verdict, text].to_dict() for verdict, text in table[["verdict", "reason"]].to_numpy()
    ]
    return table.sort_values("count", ascending=False)


def _traject(traject: pd.Series, assembly: pd.DataFrame, info: pd.Series) -> dict[str, Any]:
    language = info["language"]
    own = assembly[assembly["traject"] == traject["traject"]]
    own = own[own["mechanism"].isin([*info["mechanisms"].split(","), "all"])]
    rows = [assembly_row(row, language) for row in own.to_dict("records")]
    return {
        "id": traject["traject"],
        "ipo_class": traject["ipo_class"] if pd.notna(traject["ipo_class"]) else None,
        "signal": one_in(traject["signal_norm"], language, digits=6),
        "limit": one_in(traject["lower_limit"], language, digits=6),
        "rows": rows,
        "partial": own["partial"].any(),
        "has_range": any(row["is_range"] for row in rows),
    }


def assembly_row(row: dict[Any, Any], language: str) -> dict[str, Any]:
    """A row of `assembly` as it is shown: with objects, from the mild bound to the cautious one."""
    span = words(language)["page"]["range"]
    low, high = (one_in(row[name], language) for name in ("p_with_low", "p_with"))
    at_least = one_in(row["p_with_low"], language, row["partial"])
    without, mild, cautious = (
        row[name] if isinstance(row[name], str) else "–"
        for name in ("grade_without", "grade_with_low", "grade_with")
    )
    grade_with = mild if mild == cautious else span.format(mild, cautious)
    return {
        "mechanism": row["mechanism"],
        "without": one_in(row["p_without"], language, row["partial_without"]),
        "with": at_least if low == high else span.format(at_least, high),
        "grade": without if without == grade_with else f"{without} → {grade_with}",
        "is_range": low != high or mild != cautious,
    }


def one_in(probability: float, language: str, at_least: bool = False, digits: int = 3) -> str:
    """A probability as dike engineers write it: 1/30,000."""
    if pd.isna(probability):
        return "–"
    if probability < 1e-9 or probability > 0.5:
        text = f"{probability:.2g}"
    else:
        text = f"1/{float(f'{1 / probability:.{digits}g}'):,.9g}"
    return "≥ " * bool(at_least and probability < 0.995) + (
        text.translate(str.maketrans(",.", ".,")) if language == "nl" else text
    )
