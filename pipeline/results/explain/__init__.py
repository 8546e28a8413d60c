"""One object's verdict, step by step, from the result GeoPackage alone."""

import sqlite3
import textwrap
from collections import defaultdict
from pathlib import Path
from typing import Any

from pipeline.errors import InputError, suggest
from pipeline.readers.result import open_result, read_result
from pipeline.support.files import write_fresh
from pipeline.support.words import words

Row = dict[str, Any]

_FACTS = {
    "traject": "traject {}",
    "chainage_m": "chainage {:.1f} m",
    "offset_m": "offset {:.1f} m (landward is positive)",
    "zone": "zone {}",
    "zones": "zones {}",
    "ground_level_m": "ground level {:.2f} m NAP",
    "height_m": "height {:.1f} m",
    "nearest_tree_m": "nearest tree at {:.1f} m",
}
_FACTORS = {
    "factor_without": "without the object",
    "factor_standing": "with it standing",
    "factor_failed": "with its hole",
    "factor_mild": "at the mild bound",
    "factor_plane": "as a plane slide",
    "required_factor": "required",
}


def explain_object(result: Path | str, object_id: str) -> str:
    """The account as text; of both, if a tree and a building share the id."""
    path = Path(result)
    with open_result(path) as database:
        database.row_factory = sqlite3.Row
        accounts = [
            _account(database, kind, row)
            for kind in ("tree", "building")
            for row in _rows(database, f"{kind}s", object_id=object_id)
        ]
        if not accounts:
            ids = database.execute(
                "SELECT object_id FROM trees UNION SELECT object_id FROM buildings"
            )
            hint = suggest(object_id, (id_ for (id_,) in ids))
            raise InputError(f"{path}: no tree or building has the id '{object_id}'. {hint}")
    return "\n\n".join(accounts)


def write_explanation(
    result: Path, object_id: str, page: Path, language: str | None = None
) -> Path:
    """The object's sheet as a page, in the language of the result by default."""
    from pipeline.writers.report import write_sheets

    explain_object(result, object_id)  # names the likely id, if this one is wrong
    about_objects = ("trees", "buildings", "results", "profiles", "calculated", "survey", "issues")
    general = ("catalogue", "clusters", "models", "robustness", "overrides", "run_info")
    layers = read_result(result, *about_objects, *general, "load_lines")
    for name in layers.keys() & about_objects:
        layers[name] = layers[name][layers[name]["object_id"] == object_id]
    return write_fresh(page, lambda path: write_sheets(path, layers, language))


def _rows(database: sqlite3.Connection, table: str, **values: object) -> list[Row]:
    """The rows with these values. A table or column that the file lacks reads as nothing."""
    if not database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", [table]).fetchone():
        return []
    where = " AND ".join(f"{column} = :{column}" for column in values)
    found = database.execute(f"SELECT * FROM {table} WHERE {where}", values)
    return [defaultdict(lambda: None, dict(row)) for row in found]


def _account(database: sqlite3.Connection, kind: str, row: Row) -> str:
    key = {"object_type": kind, "object_id": row["object_id"]}
    lines = [f"{kind.title()} {row['object_id']}: {row['verdict']}"]
    if row["governing_mechanism"]:
        lines.append(_step("Governed by", row["governing_mechanism"]))
    if row["mechanisms_not_assessed"]:
        lines.append(
            _step("Not assessed", f"the verdict does not cover {row['mechanisms_not_assessed']}")
        )
    # Any other name could be one of the user's own columns.
    foreign = ("zones",) if kind == "tree" else ("zone", "height_m", "nearest_tree_m")
    facts = [
        form.format(row[name])
        for name, form in _FACTS.items()
        if name not in foreign and row[name] is not None
    ]
    if row["ground_level_source"] == "profile":
        facts.append("levels from `profiles` and not measured here")
    lines.append(_step("Place", ", ".join(facts) or "unknown"))
    lines += [_step(i["severity"].title(), i["message"]) for i in _rows(database, "issues", **key)]
    for result in _rows(database, "results", **key):
        lines += ["", f"{result['mechanism']}: {result['verdict']}", *_steps(database, result)]
    return "\n".join(lines)


def _steps(database: sqlite3.Connection, result: Row) -> list[str]:
    steps = {"Zone": result["zone"] or "unknown"}
    applies = result["verdict"] != "not_applicable"
    if applies and result["section_id"] is not None:
        steps["Section"] = f"{result['section_id']}: {_state(result, 'ref')}"
    for entry in _rows(database, "catalogue", id=result["event_tree"]) if applies else []:
        steps["Event tree"] = f"{entry['id']}: {entry['event_tree']}"
        steps["Basis"] = f"{entry['basis']}. {entry['reason'] or ''}"
    if applies and result["r_simple"] is not None:
        steps["Simple"] = (
            f"r = {result['r_simple']:.5g}, risk class {result['risk_class']}: "
            f"{result['verdict_simple']}"
        )
    for cluster in _rows(database, "clusters", cluster_id=result["cluster_id"]):
        steps["Cluster"] = f"{cluster['cluster_id']}, governed by {cluster['governing_object_id']}"
    if result["detailed_method"]:
        factor = "" if result["r_detailed"] is None else f", r = {result['r_detailed']:.5g}"
        steps["Detailed"] = result["detailed_method"] + factor
    if applies and result["r_low"] is not None:
        high = "unknown" if result["r_high"] is None else f"{result['r_high']:.5g}"
        steps["Bounds"] = f"r from {result['r_low']:.5g} (mild) to {high} (cautious)"
    keys = {name: result[name] for name in ("object_type", "object_id", "mechanism")}
    for own in _rows(database, "calculated", **keys):
        if own["required_mild"] is not None:
            steps["Bounds"] = _factor_bounds(own)
        shown = [
            name for name in _FACTORS if own[name] and (name != "factor_plane" or own["model"])
        ]
        factors = [f"{own[name]:.3f} {_FACTORS[name]}" for name in shown]
        if own["factor_failed"] is not None:
            steps["Calculated"] = f"safety factor {', '.join(factors)}"
        if result["mechanism"] == "GEKB" and own["r_failed_low"] is not None:
            steps["Calculated"] = (
                "the probability times {r_standing_low:.4g} to {r_standing:.4g} with it standing, "
                "and {r_failed_low:.4g} to {r_failed:.4g} with its hole".format_map(own)
            )
        if apart := " ".join(filter(None, (own["assumed"], own["doubt"]))):
            steps["Set apart by"] = apart
        if own["entry_x"] is not None:
            steps["Slip surface"] = (
                "from x = {entry_x:.1f} to {exit_x:.1f} with its tangent at {tangent_z:.1f}, in "
                "{model}; the object is at x = {model_x:.1f}".format_map(own)
            )
    if applies and result["p_with"] is not None:
        steps["With object"] = _state(result, "with")
        if result["r_low"] != result["r_high"]:
            steps["With object"] += ", at worst"
    steps["Rule"] = result["reason"] or "none recorded"
    for label, name in (("Passes by", "passes_by"), ("Waits for", "waits_for")):
        if result[name]:
            steps[label] = result[name].replace(",", ", ")
    ranks = (result["hangs_on"] or "").split(",")
    if estimates := [row for rank in ranks for row in _rows(database, "robustness", rank=rank)]:
        steps["Hangs on"] = "; ".join(map(_estimate, estimates))
    if result["override_verdict"]:
        steps["Override"] = f"{result['override_verdict']}: {result['override_reason']}"
    return [_step(label, text) for label, text in steps.items()]


def _factor_bounds(own: Row) -> str:
    """Of a case on a regional dike."""
    mild, cautious = (
        "unknown" if own[name] is None else f"{own[name]:.3f}"
        for name in ("factor_with_mild", "factor_with_cautious")
    )
    return (
        f"safety factor {mild} against {own['required_mild']:.3f} (mild), and {cautious} against "
        f"{own['required_factor']:.3f} (cautious)"
    )


def _estimate(row: Row) -> str:
    if row["value"] is None:
        return words("en")["values"][row["kind"]]
    return f"the {row['kind']} of '{row['estimate']}' being {row['value']:g}, not {row['worse']:g}"


def _state(result: Row, when: str) -> str:
    p, category = result[f"p_{when}"], result[f"category_{when}"]
    probability = "no probability" if p is None else f"P = {p:.2e} per year"
    return f"{probability}, category {category or 'unknown'}"


def _step(label: str, text: str) -> str:
    return textwrap.fill(text, 100, initial_indent=f"  {label:<14}", subsequent_indent=" " * 16)
