"""From a source to a table: open the file or archive, pick the layer, call its reader."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal, NamedTuple

import geopandas as gpd
import pandas as pd
from pyproj import CRS

from pipeline.errors import InputError, suggest
from pipeline.readers import archives, coordinates, registers, tables, vectors
from pipeline.readers.source import Source
from pipeline.readers.values import find_column, plain_name
from pipeline.support.issues import Issues
from pipeline.support.messages import reading as say

TEXT = (".csv", ".tsv", ".txt")
WORKBOOKS = (".xlsx", ".xlsm")
_DATABASES = (".gpkg", ".gdb", ".sqlite")
_SINGLE = (".shp", ".geojson", ".json", ".fgb")
SUFFIXES = (*_DATABASES, *_SINGLE, ".gml", ".xml", *WORKBOOKS, *TEXT, ".zip")


class NoGeometryError(InputError):
    """The source is a plain table, which `read_table` can read."""


class _Layer(NamedTuple):
    name: str
    files: list[Path]  # a BAG extract is one layer in many files
    inner: str | None = None


def read_features(
    source: Source,
    crs: CRS | str,
    issues: Issues,
    near: coordinates.Bounds | None = None,
    kind: Literal["tree", "building"] | None = None,
) -> gpd.GeoDataFrame:
    """The rows of any vector file or table, with 2D geometry in `crs` (None where unusable).

    `near` holds the dike's bounds, to test a missing CRS by; `kind` picks the layer of a BGT
    download. The index is the row number in the file; `attrs["notes"]` tells what was done.
    """
    frame, notes = _read(source, kind)
    decimal = frame.attrs.get("decimal", ".")
    if not isinstance(frame, gpd.GeoDataFrame):
        located = coordinates.from_columns(frame, source, notes, issues)
        if located is None:
            raise NoGeometryError(
                f"{source}: has no geometry, and no columns x and y or wkt among "
                f"{', '.join(frame.columns[:20])}. Name them: "
                'columns = { x = "...", y = "..." }.'
            )
        frame = located
    if kind:
        frame = registers.keep_standing(frame, kind, source, notes, issues)
    frame = coordinates.to_project(frame, crs, source, near, notes, issues)
    frame.attrs = {"notes": notes, "decimal": decimal}
    return frame


def read_table(source: Source, issues: Issues) -> pd.DataFrame:
    """The rows of any table or layer, without geometry; index and notes as in `read_features`."""
    frame, notes = _read(source, None)
    if isinstance(frame, gpd.GeoDataFrame):
        frame = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    if frame.empty:
        issues.add("warning", say.NO_ROWS(source=source))
    frame.attrs["notes"] = notes
    return frame


def list_layers(path: Path) -> list[str]:
    """The names that `Source.layer` can take: layers, sheets, or the files in an archive."""
    with _layers(Source(path), None) as layers:
        return [layer.name for layer in layers]


def _read(source: Source, kind: str | None) -> tuple[pd.DataFrame, list[str]]:
    notes: list[str] = []
    register = registers.BGT_FILES.get(kind or "")
    with _layers(source, f"{source.layer or register}.gml".lower()) as layers:
        layer = _choose(layers, source, register)
        parts = [_read_file(file, layer.inner, source, notes) for file in layer.files]
    frame = parts[0]
    if len(parts) > 1:
        frame = pd.concat(parts, ignore_index=True).rename(index=lambda row: row + 1)
    which = f", '{layer.name}'" if layer.name != source.path.stem else ""
    return frame, [f"{source.path.name}{which}: {len(frame):,} rows", *dict.fromkeys(notes)]


def _read_file(path: Path, inner: str | None, source: Source, notes: list[str]) -> pd.DataFrame:
    if path.suffix.lower() in TEXT:
        return tables.read_csv(path, source, notes)
    if path.suffix.lower() in WORKBOOKS:
        return tables.read_sheet(path, str(inner), source, notes)
    return vectors.read_vector(path, inner, source, notes)


@contextmanager
def _layers(source: Source, only: str | None) -> Iterator[list[_Layer]]:
    path, suffix = source.path, source.path.suffix.lower()
    try:
        if not path.exists():
            beside = [p.name for p in path.parent.iterdir()] if path.parent.is_dir() else []
            hint = suggest(path.name, beside) if beside else "Check the path."
            raise InputError(f"{path}: there is no such file. {hint}")
        if suffix == ".zip":
            with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
                archives.unpack(path, Path(folder), path, only)
                yield _in_folder(Path(folder), path)
        elif path.is_dir() and suffix != ".gdb":
            yield _in_folder(path, path)
        elif suffix in (*SUFFIXES, ".dbf"):
            yield _in_file(path, path)
        else:
            raise InputError(
                f"{path}: cannot read this kind of file. Save it as one of: {' '.join(SUFFIXES)}."
            )
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror or error}). Close it in other programs, and "
            "check your rights and the free space."
        ) from error


def _in_file(path: Path, place: Path) -> list[_Layer]:
    suffix = path.suffix.lower()
    if suffix in WORKBOOKS:
        names = tables.sheet_names(path, place)
    elif suffix in _DATABASES:
        names = vectors.layer_names(path, place)
    elif suffix in (".gml", ".xml") and not registers.is_bag(path):
        names = vectors.gml_layer_names(path, place)
        if len(names) == 1 and path != place:
            return [_Layer(path.stem, [path], names[0])]
    else:
        return [_Layer(path.stem, [path])]
    return [_Layer(name, [path], name) for name in names]


def _in_folder(folder: Path, place: Path) -> list[_Layer]:
    if (folder / "a00000001.gdbtable").exists() and folder != place:  # zipped from within
        files = list(folder.iterdir())
        (folder / "data.gdb").mkdir()
        for file in files:
            file.rename(folder / "data.gdb" / file.name)
    found = sorted(p for p in folder.rglob("*") if p.suffix.lower() in SUFFIXES)
    if bag := [path for path in found if "PND" in path.name.upper() and registers.is_bag(path)]:
        return [_Layer("pand", bag)]
    # Beside real data, these are descriptions of it.
    data = [p for p in found if p.suffix.lower() not in (".xml", ".txt", ".json", ".zip")]
    layers = []
    for path in data or [p for p in found if p.suffix.lower() != ".zip"]:
        if path.name.lower().startswith("bgt_") and path.suffix.lower() == ".gml":
            if path.stat().st_size > 1000:  # else empty; opening all of them would be slow
                layers.append(_Layer(path.stem, [path]))
        else:
            layers += _in_file(path, place)
    return layers


def _choose(layers: list[_Layer], source: Source, register: str | None) -> _Layer:
    if not layers:
        raise InputError(f"{source.path}: holds no layer or table with data.")
    names = [layer.name for layer in layers]
    if source.layer:
        wanted = plain_name(source.layer)
        fitting = [layer for layer in layers if layer.name == source.layer] or [
            layer
            for layer in layers
            if wanted in (plain_name(layer.name), plain_name(layer.files[0].name))
        ]
        if not fitting:
            raise InputError(
                f"{source.path}: has no layer '{source.layer}' with data. "
                f"{suggest(source.layer, names)}"
            )
    else:
        fitting = [layer for layer in layers if layer.name.lower() == register] or layers
        if len(fitting) > 1 and source.columns and source.path.suffix.lower() in WORKBOOKS:
            fitting = [layer for layer in layers if _has_columns(layer, source)] or layers
    if len(fitting) > 1:
        raise InputError(
            f"{source}: holds several layers or sheets ({', '.join(names[:40])}). Say which one, "
            f'as in layer = "{fitting[0].name}".'
        )
    return fitting[0]


def _has_columns(sheet: _Layer, source: Source) -> bool:
    frame = _read_file(sheet.files[0], sheet.inner, source, [])
    return all(find_column(frame, name) for name in source.columns.values())
