"""`load_lines` of a block of GEKB sections: tables, and the frequency lines of Hydra-NL."""

import re
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from assessment.columns import Columns, arrays, rows_of
from assessment.overtopping import LoadLines
from pipeline.errors import InputError, suggest
from pipeline.inputs.project import LineFile, SectionBlock
from pipeline.inputs.roles import Reading, Table, find_files, tables
from pipeline.readers.hydra_nl import read_frequency_line
from pipeline.readers.values import find_usual, probabilities
from pipeline.support.messages import sections as say

_NAME = "load_lines"
_ROLES = {
    "section_id": ("id", "section", "vak", "vaknaam", "vak_id"),
    "discharge": ("overslagdebiet", "debiet"),
    "level": ("crest_level", "hbn", "kruinhoogte"),
    "probability": ("frequency", "overschrijdingskans", "kans", "frequentie"),
    "return_period": ("terugkeertijd",),
}
_ALL = ""  # in place of a section's id
_WATER_LEVEL = 0.0  # in place of a discharge
_NOISE = 1.25  # the factor by which a probabilistic program may have two probabilities disagree


def is_line_table(rows: pd.DataFrame) -> bool:
    has = {role for role, usual in _ROLES.items() if find_usual(rows.columns, (role, *usual))}
    return {"discharge", "level"} <= has and bool(has & {"probability", "return_period"})


def with_load_lines(reading: Reading, block: SectionBlock, sections: pd.DataFrame) -> pd.DataFrame:
    """The sections with their `load_lines`, and with a `water_level_table` if a file gives one.

    A section that has lines of its own takes none of those that are for all.
    """
    if not block.load_lines:
        return sections
    if block.mechanism != "GEKB":
        raise InputError(
            f"{reading.project.path}: sections {block.mechanism}: `load_lines` are for GEKB. Move "
            "them to its block."
        )
    ids = sections["section_id"]
    points = pd.concat([_points(reading, spec, set(ids)) for spec in block.load_lines])
    points = points[points["probability"] != 0]  # a line ends there
    if strays := sorted(set(points["section_id"]) - {_ALL, *ids}):
        source = points.loc[points["section_id"] == strays[0], "source"].iloc[0]
        hint = suggest(strays[0], ids)
        message = say.LINES_WITHOUT_SECTION(
            source=source, id=strays[0], count=len(strays), hint=hint
        )
        if not points["section_id"].isin([_ALL, *ids]).any():
            raise InputError(message)
        reading.issues.add("warning", message)

    found: dict[str, dict[object, object]] = {"load_lines": {}, "water_level_table": {}}
    points = points.drop_duplicates(["section_id", "discharge", "level", "probability"])
    points = points.reset_index(names="row")
    columns = arrays(points, points)
    for id_, rows in sorted(points.groupby("section_id").indices.items()):
        own = rows_of(columns, rows)
        lines = {
            litres: _line(rows_of(own, own["discharge"] == litres))
            for litres in np.unique(own["discharge"].astype(float)).tolist()
        }
        if (water := lines.pop(_WATER_LEVEL, None)) is not None:
            found["water_level_table"][id_] = tuple(map(tuple, water))
        if lines:
            _refuse_crossing(lines, own)
            found["load_lines"][id_] = LoadLines.from_points(lines)
    for name, by_id in found.items():
        column = pd.Series([by_id.get(id_, by_id.get(_ALL)) for id_ in ids], ids.index, object)
        sections = sections.assign(**{name: column.where(column.notna(), sections.get(name))})
    return sections


def _points(reading: Reading, spec: LineFile, ids: set[str]) -> pd.DataFrame:
    """`section_id`, `discharge`, `level`, `probability` and the `source` of each."""
    paths = find_files(reading, _NAME, spec)
    frequencies = {path: read_frequency_line(path, spec.encoding) for path in paths}
    # Hydra-NL names no section, but a folder may.
    by_folder = any(path.parent.name in ids for path in paths)
    parts = []
    for path, line in frequencies.items():
        id_ = spec.section_id or (path.parent.name if by_folder else _ALL)
        if line is None:
            reading.files[_NAME].remove(path)  # `tables` lists it again
            (table,) = tables(reading, _NAME, [spec.model_copy(update={"path": [path]})], _ROLES)
            parts.append(_of_table(table, spec.discharge, id_, ids))
        else:
            litres = spec.discharge or _discharge_in_name(path)
            what = f"{litres:g} l/s/m" if litres else "the water level"
            reading.notes.setdefault(_NAME, []).append(f"{path.name}: Hydra-NL's line of {what}")
            parts.append(line.assign(section_id=id_, discharge=litres, source=str(path)))
        if parts[-1].empty:
            raise InputError(f"{path}: has no rows. Give a line of at least two levels.")
    return pd.concat(parts)


def _discharge_in_name(path: Path) -> float:
    if path.stem.lower().startswith("hfreq"):
        return _WATER_LEVEL
    named = re.fullmatch(r"(?i)ffq[_ -]([0-9]+(?:[.,][0-9]+)?)", path.stem)
    if not named or not (litres := float(named[1].replace(",", "."))):
        raise InputError(
            f"{path}: Hydra-NL's file does not say which discharge it is for. Give that in l/s/m, "
            f'as in load_lines = [{{ path = "{path.name}", discharge = 10 }}].'
        )
    return litres


def _of_table(table: Table, litres: float | None, id_: str, ids: set[str]) -> pd.DataFrame:
    table.require("level", *([] if litres else ["discharge"]))
    if "probability" not in table.columns and "return_period" in table.columns:
        role, probability = "return_period", 1 / table.number("return_period")
        table.refuse(~probability.between(1e-30, 1e3), role, "is no return period in years")
    else:
        table.require(role := "probability")
        probability = probabilities(table.numeric(role), str(table), table.source.decimal)
        table.refuse(probability.isna(), role, "is no probability. Fill it in")
    level = table.number("level")
    discharge = table.number("discharge").fillna(litres or np.nan)
    table.refuse(level.isna(), "level", "is no level. Fill it in")
    table.refuse(~discharge.between(1e-4, 1e5), "discharge", "is no discharge in l/s/m, above 0")
    return pd.DataFrame(
        {
            "section_id": table.understood("section_id", ids.__contains__).fillna(id_),
            "discharge": discharge,
            "level": level,
            "probability": probability,
            "source": str(table),
        }
    )


def _line(points: Columns) -> np.ndarray:
    """The (level, probability) pairs of one line, by rising level."""
    points = rows_of(points, points["level"].argsort(kind="stable"))
    level, probability = points["level"], points["probability"]
    faults = {
        "is no level in m NAP. Correct it": ~((level > -20) & (level < 400)),
        "has no frequency above 0. Correct it": ~(np.isfinite(probability) & (probability > 0)),
        "occurs twice in one line. Give each line its `discharge` and its `section_id`": np.r_[
            False, np.diff(level) == 0
        ],
        "is exceeded more often than a lower one. Give probabilities per year": (
            probability > _NOISE * np.minimum.accumulate(probability)
        ),
        "is all that its line has. Give at least two levels": np.full(len(level), len(level) < 2),
    }
    for why, wrong in faults.items():
        if wrong.any():
            row = wrong.argmax()
            place = f"{points['source'][row]}, row {points['row'][row]}"
            raise InputError(f"{place}: the level {level[row]:g} {why}.")
    return np.c_[level, probability]


def _refuse_crossing(lines: dict[float, np.ndarray], points: Columns) -> None:
    """A larger discharge cannot be the more probable one, so their labels are wrong."""
    for small, large in pairwise(sorted(lines)):
        (levels, often), (at, rarely) = lines[small].T, lines[large].T
        most = np.exp(np.interp(at, levels, np.log(often), left=np.inf))
        if (crosses := rarely > _NOISE * most).any():
            source = points["source"][points["discharge"] == large][0]
            raise InputError(
                f"{source}: at the level {at[crosses][0]:g}, {large:g} l/s/m is exceeded more "
                f"often than {small:g} l/s/m. Check which line has which discharge."
            )
