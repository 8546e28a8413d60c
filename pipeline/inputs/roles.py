"""The files of one input as tables whose columns are asked for by role."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

import geopandas as gpd
import numpy as np
import pandas as pd

from assessment.sentences import Text
from geo.reference_line import ReferenceLine
from pipeline.errors import InputError, suggest
from pipeline.inputs.project import File, Project
from pipeline.readers import Source, drawings, read_together
from pipeline.readers.coordinates import Bounds
from pipeline.readers.domains import Codes, is_number
from pipeline.readers.loaded import Loaded
from pipeline.readers.values import (
    FORMULA_START,
    bare_name,
    filled,
    find_usual,
    need_column,
    numbers,
    plain_name,
    texts,
    try_numbers,
)
from pipeline.support.files import matching
from pipeline.support.issues import Issues
from pipeline.support.messages import places
from pipeline.support.messages import reading as say

# Per role, the other names under which its column is found without a mapping.
Roles = Mapping[str, Sequence[str]]
_GEOMETRY_ROLES = ("x", "y", "wkt")
_BLANK = ("", "nvt", "na", "nb", "null", "none", "nan")
_SHIELDED = re.compile(f"'{FORMULA_START}")  # from a spreadsheet
_MOST_COLUMNS = 1900  # a layer of the result holds 2,000, with our own
# A web service numbers its rows itself, and differently in each edition.
_SERVICE_ID = r"(?i)[a-z][\w:]*\.[\w-]+|[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}"


@dataclass
class Reading:
    """What all inputs of one project share while they are read."""

    project: Project
    issues: Issues
    near: Bounds | None = None
    lines: dict[str, ReferenceLine] = field(default_factory=dict)  # per traject
    measures: dict[str, pd.DataFrame] = field(default_factory=dict)  # their vertices with `m`
    files: dict[str, list[Path]] = field(default_factory=dict)
    notes: dict[str, list[str]] = field(default_factory=dict)
    # Rows of trees and buildings, by input and cause.
    left_out: Counter[tuple[str, str]] = field(default_factory=Counter)


@dataclass(frozen=True)
class Table:
    source: Source
    rows: pd.DataFrame
    columns: dict[str, str]  # per role that is there, its column
    codes: Codes = field(default_factory=dict)  # of the columns that hold a domain's descriptions
    zero_may_be_empty: bool = False
    official_ids: pd.Series | None = None  # of rows from the BAG or the BGT
    measures: pd.DataFrame | None = None  # the vertices with an M value `m`, by row
    given: pd.DataFrame | None = None  # what another program's file states beyond roles, by row

    def __str__(self) -> str:
        return str(self.source)

    def subset(self, mask: pd.Series) -> "Table":
        return replace(self, rows=self.rows[mask])

    def raw(self, role: str) -> pd.Series:
        if role not in self.columns:
            return pd.Series(None, index=self.rows.index, dtype=object, name=role)
        return self.rows[self.columns[role]]

    def text(self, role: str) -> pd.Series:
        if role not in self.columns:
            return pd.Series([None] * len(self.rows), self.rows.index, object, role)
        text = texts(self.raw(role))
        cells = text.tolist()
        if all(re.fullmatch(r"[0-9]+[.,]0", cell) for cell in cells if cell):
            cells = [cell and cell[:-2] for cell in cells]  # whole numbers, saved as decimals
        cells = [cell[1:] if cell and _SHIELDED.match(cell) else cell for cell in cells]
        return pd.Series(cells, text.index, object, text.name)

    def understood(self, role: str, known: Callable[[str], object]) -> pd.Series:
        """As `text`, but with a domain's code where only that is `known`, such as "BIK".

        A number says nothing by itself, so it counts only if its description holds it: "18 m".
        """
        codes = {
            text: code
            for text, code in self.codes.get(self.columns.get(role, ""), {}).items()
            if known(code)
            and not known(text)
            and (not is_number(code) or re.fullmatch(rf"(1 ?[/:] ?)?{re.escape(code)} ?\S*", text))
        }
        text = self.text(role)
        return text.mask(text.isin(codes), text.map(codes)) if codes else text

    def ids(self) -> pd.Series:
        """Of an id with a domain: the code if that is a name, and else its description."""
        codes = self.codes.get(self.columns.get("id", ""), {})
        names = {text: code for text, code in codes.items() if not is_number(code)}
        text = self.text("id")
        return text.mask(text.isin(names), text.map(names)) if names else text

    def numeric(self, role: str) -> pd.Series:
        """The cells in which to look for a number."""
        if self.columns.get(role) not in self.codes:
            return self.raw(role)
        return self.understood(role, lambda cell: try_numbers(pd.Series([cell]))[0].notna().all())

    def number(self, role: str) -> pd.Series:
        return numbers(self.numeric(role), str(self), self.source.decimal)

    def choice(self, role: str, names: Mapping[str, object]) -> pd.Series:
        """What each value stands for in `names`, whatever its letter case and spacing."""
        known = dict.fromkeys(_BLANK) | {
            bare_name(name): meaning for name, meaning in names.items()
        }
        cells = self.understood(role, lambda cell: bare_name(cell) in known)
        keys = [bare_name(cell or "") for cell in cells]
        meanings = dict.fromkeys(str(meaning) for meaning in names.values() if meaning is not None)
        unknown = pd.Series([key not in known for key in keys], cells.index, bool)
        self.refuse(unknown, role, f"is not known. Choose from: {', '.join(meanings)}")
        return pd.Series(keys, cells.index, object, cells.name).map(known).astype(object)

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
    """The files of all `specs` are read together: they may be the pages of one download."""
    sources, spec_of = [], []
    for spec in specs:
        for role in spec.columns:
            if role not in (*roles, *_GEOMETRY_ROLES):
                place = f"{reading.project.path}: {name}: `columns` has no role '{role}'"
                raise InputError(f"{place}. {suggest(role, [*roles, *_GEOMETRY_ROLES])}")
        stated = spec.model_dump(
            include={"layer", "columns", "crs", "encoding", "decimal", "incomplete"}
        )
        for path in find_files(reading, name, spec):
            sources.append(Source(path, **stated))
            spec_of.append(spec)
    measured = name in ("reference_line", "profiles")
    files = read_together(
        sources, reading.project.crs, reading.issues, reading.near, kind, measured
    )
    for file, spec in zip(files, spec_of, strict=True):
        rows = rows_where(file, spec)
        if kind:
            reading.left_out[name, "register"] += file.not_standing
            reading.left_out[name, "where"] += len(file.rows) - len(rows)
        columns = _roles(rows, file.source, roles)
        if own_id := _register_id(file, columns):
            columns["id"] = own_id
        if file.suffix == ".dxf":
            _require_one_layer(file.source, rows, columns)
        notes = file.notes + [f"{role} from '{column}'" for role, column in columns.items()]
        reading.notes.setdefault(name, []).append("; ".join(notes))
        if guessed := [
            say.TAKEN_FOR(column=column, role=role)
            for role, column in columns.items()
            if role not in spec.columns and not bare_name(column).startswith(bare_name(role))
        ]:
            reading.issues.add("info", say.COLUMNS_GUESSED(source=file.source, guesses=guessed))
        by_register = file.register and file.register.id == columns.get("id")
        official_ids = file.official_ids if by_register else None
        yield Table(
            file.source,
            rows,
            columns,
            file.codes,
            file.zero_may_be_empty,
            official_ids,
            file.measures,
            file.given,
        )


def check_width(own_columns: pd.DataFrame, place: object) -> None:
    if (count := len(own_columns.columns)) > _MOST_COLUMNS:
        raise InputError(
            f"{place}: has {count:,} columns. A GeoPackage holds 2,000 with those of the result, "
            f"so keep at most {_MOST_COLUMNS:,}."
        )


def rows_where(file: Loaded, spec: File) -> pd.DataFrame:
    """The rows that `where` keeps. Of a domain it may name the code or the description."""
    rows = file.rows
    for name, values in spec.where.items():
        column, wanted = need_column(rows, name, file.source), set(map(plain_name, values))
        codes = file.codes.get(column, {})
        wanted |= {plain_name(text) for text, code in codes.items() if plain_name(code) in wanted}
        keep = texts(rows[column]).map(plain_name).isin(wanted)
        if len(rows) and not keep.any():
            raise InputError(f"{file.source}: no row has {name} = {values}. Correct `where`.")
        file.notes.append(f"left out {(~keep).sum()} by `where` on {name}")
        rows = rows[keep]
    return rows


def _register_id(file: Loaded, columns: dict[str, str]) -> str | None:
    """The column with a register's ids, unless the user has ids of their own."""
    if file.register is None or "id" in file.source.columns:
        return None
    if "id" in columns:
        is_made = texts(file.rows[columns["id"]]).astype("string").str.fullmatch(_SERVICE_ID).all()
        if columns["id"].lower() != "id" or not is_made:
            return None
    return file.register.id


def _require_one_layer(source: Source, rows: pd.DataFrame, columns: dict[str, str]) -> None:
    """A drawing also holds lamp posts and ditches. Its layers may mix only if they are a role."""
    names = rows[drawings.LAYER].unique()
    if len(names) > 1 and drawings.LAYER not in columns.values():
        raise InputError(
            f"{source}: holds several layers ({', '.join(names[:40])}). Say which one, as in "
            f'layer = "{names[0]}".'
        )


def _roles(rows: pd.DataFrame, source: Source, roles: Roles) -> dict[str, str]:
    mapped = {r: need_column(rows, c, source) for r, c in source.columns.items() if r in roles}
    free = [name for name in rows.columns if name not in mapped.values()]
    for role, others in roles.items():
        found = find_usual(free, (role, *others))
        if found and role not in mapped:
            mapped[role] = found
    return mapped
