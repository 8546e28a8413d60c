"""The files of one input as tables whose columns are asked for by role."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import geopandas as gpd
import numpy as np
import pandas as pd

from assessment.sentences import Text
from pipeline.errors import InputError, suggest
from pipeline.inputs.project import File, Project
from pipeline.readers import NoGeometryError, Source, read_features, read_table
from pipeline.readers.coordinates import Bounds
from pipeline.readers.values import (
    FORMULA_START,
    bare_name,
    filled,
    find_usual,
    need_column,
    numbers,
    plain_name,
    texts,
)
from pipeline.support.files import matching
from pipeline.support.issues import Issues
from pipeline.support.messages import places
from pipeline.support.messages import reading as say

# Per role, the other names under which its column is found without a mapping.
Roles = Mapping[str, Sequence[str]]
_GEOMETRY_ROLES = ("x", "y", "wkt")
_BLANK = ("", "nvt", "na", "nb", "null", "none", "nan")


@dataclass
class Reading:
    """What all inputs of one project share while they are read."""

    project: Project
    issues: Issues
    near: Bounds | None = None
    files: dict[str, list[Path]] = field(default_factory=dict)
    notes: dict[str, list[str]] = field(default_factory=dict)


@dataclass(frozen=True)
class Table:
    source: Source
    rows: pd.DataFrame
    columns: dict[str, str]  # per role that is there, its column

    def __str__(self) -> str:
        return str(self.source)

    def raw(self, role: str) -> pd.Series:
        if role not in self.columns:
            return pd.Series(None, index=self.rows.index, dtype=object, name=role)
        return self.rows[self.columns[role]]

    def text(self, role: str) -> pd.Series:
        if role not in self.columns:
            return pd.Series([None] * len(self.rows), self.rows.index, object, role)
        text = texts(self.raw(role)).astype("string")
        if text.dropna().str.fullmatch(r"\d+[.,]0").all():  # whole numbers, saved as decimals
            text = text.str[:-2]
        text = text.str.replace(f"^'({FORMULA_START})", r"\1", regex=True)
        return text.astype(object).where(text.notna(), None)

    def number(self, role: str) -> pd.Series:
        return numbers(self.raw(role), str(self), self.source.decimal)

    def choice(self, role: str, names: Mapping[str, object]) -> pd.Series:
        """What each value stands for in `names`, whatever its letter case and spacing."""
        known = dict.fromkeys(_BLANK) | {
            bare_name(name): meaning for name, meaning in names.items()
        }
        keys = self.text(role).fillna("").map(bare_name)
        meanings = dict.fromkeys(str(meaning) for meaning in names.values() if meaning is not None)
        self.refuse(~keys.isin(known), role, f"is not known. Choose from: {', '.join(meanings)}")
        return keys.map(known).astype(object)

    def own_columns(self) -> pd.DataFrame:
        return pd.DataFrame(self.rows.drop(columns="geometry", errors="ignore"))

    def geometry(self) -> np.ndarray:
        if not isinstance(self.rows, gpd.GeoDataFrame):
            raise InputError(
                f"{self}: has no geometry. Give it columns x and y, or wkt, or map yours to those "
                f"roles in `columns`. It has: {', '.join(self.rows.columns)}."
            )
        return self.rows.geometry.to_numpy().copy()

    def require(self, *roles: str) -> None:
        for role in roles:
            if role not in self.columns:
                raise InputError(
                    f"{self}: has no column for `{role}`. Name it with columns = "
                    f'{{ {role} = "..." }}. {suggest(role, self.own_columns())}'
                )

    def filled(self, role: str) -> pd.Series:
        return pd.Series(filled(self.raw(role)), self.rows.index)

    def first_cell(self, mask: pd.Series, role: str) -> tuple[Text, str]:
        """The place and the value of the first of the rows in `mask`, for a message on them all."""
        row = mask.idxmax()
        place = places.IN_COLUMN(place=self, column=self.columns.get(role, role))
        place = places.IN_ROW(place=place, row=row)
        if mask.sum() > 1:
            place = places.FIRST_OF_ROWS(place=place, count=mask.sum())
        value = self.text(role)[row]
        return place, say.EMPTY_CELL() if pd.isna(value) else repr(value)

    def refuse(self, mask: pd.Series, role: str, why: str) -> None:
        if mask.any():
            place, value = self.first_cell(mask, role)
            raise InputError(f"{place}: {value} {why}.")


def find_files(reading: Reading, name: str, spec: File) -> list[Path]:
    paths = []
    for pattern in spec.path:
        if not (found := matching(pattern)):
            beside = [path.name for path in pattern.parent.glob("*")]
            raise InputError(
                f"{reading.project.path}: {name}: there is no file {pattern}. Paths are relative "
                f"to the project file. {suggest(pattern.name, beside) if beside else ''}"
            )
        paths += [path for path in found if not path.name.startswith("~$")]
    reading.files.setdefault(name, []).extend(paths)
    return paths


def tables(
    reading: Reading,
    name: str,
    specs: Sequence[File],
    roles: Roles,
    kind: Literal["tree", "building"] | None = None,
) -> Iterator[Table]:
    for spec in specs:
        for role in spec.columns:
            if role not in (*roles, *_GEOMETRY_ROLES):
                place = f"{reading.project.path}: {name}: `columns` has no role '{role}'"
                raise InputError(f"{place}. {suggest(role, [*roles, *_GEOMETRY_ROLES])}")
        for path in find_files(reading, name, spec):
            source = Source(path, spec.layer, spec.columns, spec.crs, spec.encoding, spec.decimal)
            try:
                rows = read_features(
                    source, reading.project.crs, reading.issues, reading.near, kind
                )
            except NoGeometryError:
                rows = read_table(source, reading.issues)
            notes = rows.attrs.pop("notes")
            for column, values in spec.where.items():
                keep = (
                    texts(rows[need_column(rows, column, source)])
                    .map(plain_name)
                    .isin(map(plain_name, values))
                )
                if len(rows) and not keep.any():
                    raise InputError(f"{source}: no row has {column} = {values}. Correct `where`.")
                notes.append(f"left out {(~keep).sum()} by `where` on {column}")
                rows = rows[keep]
            columns = _roles(rows, source, roles)
            notes += [f"{role} from '{column}'" for role, column in columns.items()]
            reading.notes.setdefault(name, []).append("; ".join(notes))
            if guessed := [
                say.TAKEN_FOR(column=column, role=role)
                for role, column in columns.items()
                if role not in spec.columns and not bare_name(column).startswith(bare_name(role))
            ]:
                reading.issues.add(
                    "info",
                    say.COLUMNS_GUESSED(source=source, guesses=guessed),
                )
            yield Table(source, rows, columns)


def _roles(rows: pd.DataFrame, source: Source, roles: Roles) -> dict[str, str]:
    mapped = {r: need_column(rows, c, source) for r, c in source.columns.items() if r in roles}
    free = [name for name in rows.columns if name not in mapped.values()]
    for role, others in roles.items():
        found = find_usual(free, (role, *others))
        if found and role not in mapped:
            mapped[role] = found
    return mapped
