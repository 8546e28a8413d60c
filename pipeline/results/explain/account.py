"""The steps by which one object got its verdicts, as text."""

import sqlite3
import textwrap
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from pipeline.results.explain.wording import Wording

Row = dict[str, Any]
Steps = Iterator[tuple[str, str | list[str]]]  # the key of a label, and a text or its lines

_WIDTH, _LABEL_WIDTH = 100, 14


def account(database: sqlite3.Connection, kind: str, row: Row, say: Wording) -> str:
    key = {"object_type": kind, "object_id": row["object_id"]}
    lines = [f"{say.name(kind).title()} {row['object_id']}: {say.name(row['verdict'])}"]
    if rows(database, "run_info", key="taken_as_removed"):
        lines.append(_step(say, "warning", say("trial")))
    lines += [_step(say, *step) for step in _of_object(kind, row, say)]
    for issue in rows(database, "issues", **key):
        lines.append(_step(say, issue["severity"], say.sentences(issue["message"])))
    for result in rows(database, "results", **key):
        steps = dict(_of_mechanism(database, result, say))  # a later one replaces its like
        lines += ["", f"{say.mechanisms(result['mechanism'])}: {say.name(result['verdict'])}"]
        lines += [_step(say, *step) for step in steps.items()]
    lines += ["\n" + textwrap.fill(note, _WIDTH) for note in say.notes()]
    return "\n".join(lines)


def rows(database: sqlite3.Connection, table: str, **values: object) -> list[Row]:
    """The rows with these values. A table or column that the file lacks reads as nothing."""
    if not database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", [table]).fetchone():
        return []
    where = " AND ".join(f"{column} = :{column}" for column in values)
    found = database.execute(f"SELECT * FROM {table} WHERE {where}", values)
    return [defaultdict(lambda: None, dict(row)) for row in found]


def _of_object(kind: str, row: Row, say: Wording) -> Steps:
    if row["governing_mechanism"]:
        yield "governed_by", say.mechanisms(row["governing_mechanism"])
    if row["mechanisms_not_assessed"]:
        yield "not_assessed", say("not_covered", say.mechanisms(row["mechanisms_not_assessed"]))
    # Any other name could be one of the user's own columns.
    foreign = ("zones",) if kind == "tree" else ("zone", "height_m", "nearest_tree_m")
    facts = {
        name: say.zones(row[name]) if name in ("zone", "zones") else row[name]
        for name in say.forms["place"]
        if name not in foreign and row[name] is not None
    }
    more = [say("from_profiles")] if row["ground_level_source"] == "profile" else []
    yield "place", say.listed("place", facts, more) or say("unknown")


def _of_mechanism(database: sqlite3.Connection, result: Row, say: Wording) -> Steps:
    applies = result["verdict"] != "not_applicable"
    yield "zone", say.zones(result["zone"] or "unknown")
    if applies:
        yield from _simple(database, result, say)
    for cluster in rows(database, "clusters", cluster_id=result["cluster_id"]):
        yield "cluster", say("cluster", cluster["cluster_id"], cluster["governing_object_id"])
    if result["detailed_method"]:
        method, r = say.name(result["detailed_method"]), result["r_detailed"]
        yield "detailed", method if r is None else say("with_r", method, r)
    if applies and result["r_low"] is not None:
        yield "bounds", say("bounds", *(say.number(result[r], ".5g") for r in ("r_low", "r_high")))
    keys = {name: result[name] for name in ("object_type", "object_id", "mechanism")}
    for own in rows(database, "calculated", **keys):
        yield from _calculated(own, say)
    if applies and result["p_with"] is not None:
        state = _state(result, "with", say)
        yield (
            "with_object",
            state if result["r_low"] == result["r_high"] else say("at_worst", state),
        )
    yield from _decision(database, result, say)


def _simple(database: sqlite3.Connection, result: Row, say: Wording) -> Steps:
    if result["section_id"] is not None:
        yield "section", say("section", result["section_id"], _state(result, "ref", say))
    for entry in rows(database, "catalogue", id=result["event_tree"]):
        yield "event_tree", say.event_tree(entry["id"], entry["event_tree"])
        yield "basis", f"{say.name(entry['basis'])}. {say.sentences(entry['reason'] or '')}"
    if result["r_simple"] is not None:
        verdict = say.name(result["verdict_simple"])
        yield "simple", say("simple", result["r_simple"], result["risk_class"], verdict)


def _calculated(own: Row, say: Wording) -> Steps:
    if own["required_mild"] is not None:  # on a regional dike
        mild, cautious = (
            (say.number(own[factor], ".3f"), own[required])
            for factor, required in (
                ("factor_with_mild", "required_mild"),
                ("factor_with_cautious", "required_factor"),
            )
        )
        yield "bounds", say("factor_bounds", *mild, *cautious)
    if own["factor_failed"] is not None:
        factors = {
            name: own[name]
            for name in say.forms["factors"]
            if own[name] and (name != "factor_plane" or own["model"])
        }
        yield "calculated", say("factors", say.listed("factors", factors))
    if own["mechanism"] == "GEKB" and own["r_failed_low"] is not None:
        yield "calculated", say("overtopping", **own)
    if apart := [say.sentences(own[name]) for name in ("assumed", "doubt") if own[name]]:
        yield "apart", " ".join(apart)
    if own["entry_x"] is not None:
        yield "slip_surface", say("slip_surface", **own)


def _decision(database: sqlite3.Connection, result: Row, say: Wording) -> Steps:
    yield "rule", say.sentences(result["reason"]) if result["reason"] else say("no_rule")
    for name in ("passes_by", "waits_for"):
        if result[name]:
            yield name, say.names(name, result[name])
    ranks = (result["hangs_on"] or "").split(",")
    if estimates := [row for rank in ranks for row in rows(database, "robustness", rank=rank)]:
        yield "hangs_on", say.points([_estimate(row, say) for row in estimates])
    if result["override_verdict"]:
        yield "override", f"{say.name(result['override_verdict'])}: {result['override_reason']}"


def _estimate(row: Row, say: Wording) -> str:
    if row["value"] is None:
        return say.doubt(row["kind"])
    return say("estimate", **row | {name: say.name(row[name]) for name in ("kind", "estimate")})


def _state(result: Row, when: str, say: Wording) -> str:
    p, category = result[f"p_{when}"], result[f"category_{when}"]
    probability = say("no_probability") if p is None else say("probability", say.probability(p))
    return say("state", probability, category or say("unknown"))


def _step(say: Wording, key: str, text: str | list[str]) -> str:
    label = f"  {say.forms['labels'][key]:<{_LABEL_WIDTH}}"
    blank = " " * len(label)
    return "\n".join(
        textwrap.fill(line, _WIDTH, initial_indent=blank if n else label, subsequent_indent=blank)
        for n, line in enumerate([text] if isinstance(text, str) else text)
    )
