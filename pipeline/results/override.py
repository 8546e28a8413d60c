"""An engineer's own verdicts, each tied to the state of its object and section.

The state is text in the engineer's table, such as `x=100.0 y=400.0 size=15.0 STBI=1a2b3c4d`. So it
travels with that table, and no lost result can make an old verdict look new.
"""

import csv
import hashlib
import io
import math
import re
from pathlib import Path

import pandas as pd

from assessment.sentences import Text
from geo.matching import SAME_TREE_M
from pipeline.errors import InputError, suggest
from pipeline.inputs.overrides import COLUMNS
from pipeline.readers.result import read_result
from pipeline.readers.values import as_text_cell
from pipeline.support.files import rewrite
from pipeline.support.messages import overrides as say

VERDICTS = ("insufficient", "assess_further", "sufficient")
SIZES = {"tree": "height_m", "building": "footprint_m2"}
_OF_RESULT = ["zone", "section_id", "category_ref", "event_tree", "verdict"]
_TALLER_M, _LARGER = 1.0, 1.1  # less is within the error of a survey


def state_of(row: pd.Series, kind: str, results: pd.DataFrame) -> str:
    """Of an object, with the rows of `results` that an override is about."""
    place = row["geometry"] and row["geometry"].centroid
    x, y = (place.x, place.y) if place else (math.nan, math.nan)
    size = math.nan if pd.isna(row[SIZES[kind]]) else row[SIZES[kind]]
    parts = [f"x={x:.1f}", f"y={y:.1f}", f"size={size:.1f}"]
    cellar = pd.Series(row.filter(["cellar_depth_m"] * (kind == "building")), dtype=float).round(3)
    for _, result in results.iterrows():
        numbers = pd.Series([result["p_ref"], result["r_detailed"], *cellar], dtype=float)
        facts = [*result[_OF_RESULT].fillna(""), *map("{:.2e}".format, numbers)]
        parts.append(
            f"{result['mechanism']}={hashlib.sha256(repr(facts).encode()).hexdigest()[:8]}"
        )
    return " ".join(parts)


def lapse(then: str, now: str, kind: str) -> Text | None:
    """What has changed between two states, if anything."""
    old, new = (dict(re.findall(r"(\w+)=(\S+)", state)) for state in (then, now))
    try:
        (x0, y0, before), (x, y, size) = (
            [float(s[k]) for k in ("x", "y", "size")] for s in (old, new)
        )
    except (KeyError, ValueError):
        return say.STATE_UNREADABLE()
    if math.hypot(x - x0, y - y0) > SAME_TREE_M / 2 or math.isnan(x) != math.isnan(x0):
        return say.MOVED()
    tolerance = _TALLER_M if kind == "tree" else (_LARGER - 1) * before
    if abs(size - before) > tolerance or math.isnan(size) != math.isnan(before):
        return say.RESIZED()
    if changed := [name for name in new if name.isupper() and old.get(name) != new[name]]:
        return say.RESULT_CHANGED(mechanisms=", ".join(changed))
    return None


def add_override(
    result: Path,
    table: Path,
    object_id: str,
    verdict: str,
    reason: str,
    mechanism: str | None = None,
    object_type: str | None = None,
    author: str | None = None,
) -> Path:
    """Add a row, with today's state, to a CSV table of overrides."""
    if verdict not in VERDICTS:
        raise InputError(f"--verdict: '{verdict}' is not known. {suggest(verdict, VERDICTS)}")
    if not reason.strip():
        raise InputError("--reason is empty. Say what the verdict rests on.")
    layers = read_result(result, "trees", "buildings", "results")
    own = layers["results"][layers["results"]["object_id"] == object_id]
    own = own[own["object_type"] == object_type] if object_type else own
    if own.empty:
        hint = suggest(object_id, layers["results"]["object_id"].unique())
        raise InputError(f"{result}: no {object_type or 'object'} has the id '{object_id}'. {hint}")
    if own["object_type"].nunique() > 1:
        raise InputError(f"{result}: a tree and a building have the id '{object_id}'. Give --type.")
    if mechanism and (mechanism := mechanism.upper()) not in set(own["mechanism"]):
        raise InputError(
            f"{result}: {mechanism} is not assessed. {suggest(mechanism, own['mechanism'])}"
        )
    own, kind = own[own["mechanism"] == mechanism] if mechanism else own, own["object_type"].iloc[0]
    state = state_of(layers[f"{kind}s"].set_index("object_id").loc[object_id], kind, own)
    cells = (kind, object_id, mechanism, verdict, reason, author, state)
    return _append(table, [as_text_cell(cell or "") for cell in cells])


def _append(table: Path, row: list[str]) -> Path:
    """Keep what is there byte for byte, also after a spreadsheet has saved it in its own way."""
    header = ",".join(COLUMNS)
    try:
        old = table.read_bytes() if table.exists() else f"\ufeff{header}\r\n".encode()
    except OSError as error:
        raise InputError(f"{table}: cannot be read ({error.strerror}).") from error
    encoding = "utf-8" if old.decode("utf-8", "replace").encode() == old else "cp1252"
    first = old.decode(encoding, "replace").lstrip("\ufeff").partition("\n")[0].strip()
    separator = ";" if ";" in first else ","
    if first.replace('"', "").replace(separator, ",") != header:
        raise InputError(
            f"{table}: is no CSV file with just the columns {', '.join(COLUMNS)}. Choose a new "
            f"file, or add the row yourself, with this state: {row[-1]}"
        )
    csv.writer(line := io.StringIO(), delimiter=separator).writerow(row)
    new = old.rstrip(b"\r\n") + b"\r\n" + line.getvalue().encode(encoding, "replace")
    return rewrite(table, new)
