"""GIS files, read through GDAL."""

import shutil
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from pipeline.errors import InputError
from pipeline.readers import registers
from pipeline.readers.source import Source
from pipeline.readers.text import decode
from pipeline.support.files import literal_path


@contextmanager
def _gdal(place: object) -> Iterator[list[warnings.WarningMessage]]:
    try:
        with warnings.catch_warnings(record=True) as remarks:
            warnings.simplefilter("always")
            yield remarks
    except (DataSourceError, DataLayerError, UnicodeDecodeError, LookupError) as error:
        raise InputError(
            f"{place}: cannot be read ({str(error)[:300]}). Check that it is complete and opens "
            "in your GIS, and export it again."
        ) from error


def layer_names(path: Path, place: object) -> list[str]:
    with _gdal(place), literal_path(path) as path:
        names = [str(name) for name, _ in pyogrio.list_layers(path)]
    return [name for name in names if name not in ("layer_styles", "qgis_projects")]


def read_vector(path: Path, layer: str | None, source: Source, notes: list[str]) -> pd.DataFrame:
    """A GeoDataFrame, or a DataFrame for a layer without geometry. Curves are straightened."""
    suffix = path.suffix.lower()
    with _gdal(source) as remarks, literal_path(path) as path:
        if suffix in (".shp", ".dbf"):
            frame = _read_shapefile(path, source, notes)
        elif suffix in (".gml", ".xml"):
            frame = _read_gml(path, layer)
        elif suffix in (".geojson", ".json"):
            text, _ = decode(path.read_bytes(), source.path, source.encoding)
            frame = _read(text.encode("utf-8"))
        else:
            frame = _read(path, layer=layer, fid_as_index=True)
            key = pyogrio.read_info(path, layer=layer)["fid_column"]
            # The row key is a column like any other to users, and may be their id.
            if key and key.lower() in ["id", *map(str.lower, source.columns.values())]:
                frame[key] = frame.index
    said = (str(r.message)[:200] for r in remarks if r.category is RuntimeWarning)
    notes.extend(f"GDAL: {message}" for message in list(dict.fromkeys(said))[:5])
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1))


def _read(path: Path | bytes, **options: Any) -> pd.DataFrame:
    return pyogrio.read_dataframe(path, force_2d=True, on_invalid="fix", **options)


def _read_shapefile(path: Path, source: Source, notes: list[str]) -> pd.DataFrame:
    # Asked of the file system, since on Windows the letter case of the name does not count.
    parts = (path.with_suffix(s) for end in (".dbf", ".shx", ".cpg") for s in (end.upper(), end))
    beside = {part.suffix.lower(): part for part in parts if part.exists()}
    if path.suffix.lower() == ".shp" and (lost := sorted({".dbf", ".shx"} - set(beside))):
        raise InputError(
            f"{source}: its {' and '.join(lost)} is missing. Copy all files of the shapefile."
        )
    declared = beside[".cpg"].read_bytes().strip().upper() if ".cpg" in beside else b""
    if source.encoding or declared and b"UTF" not in declared:
        return _read(path, encoding=source.encoding)
    # Latin-1 hands us the bytes unchanged, so that we can see what they are.
    frame = _read(path, encoding="ISO-8859-1")
    try:
        frame, encoding = _recode(frame, "utf-8", "strict"), "utf-8"
    except UnicodeDecodeError:
        frame, encoding = _recode(frame, "cp1252", "replace"), "cp1252"
    notes.append(f"text in {encoding}")
    return frame


def _recode(frame: pd.DataFrame, encoding: str, errors: str) -> pd.DataFrame:
    def recode(text: str) -> str:
        if encoding == "utf-8" and len(text) > 1:  # a field's width may cut a character in two
            text = text.removesuffix("\xc3")
        return text.encode("latin-1").decode(encoding, errors)

    frame = frame.rename(columns=recode)
    for name in frame.columns:
        if pd.api.types.infer_dtype(frame[name]) == "string":
            frame[name] = frame[name].map(recode, na_action="ignore")
    return frame


@contextmanager
def _gml_copy(path: Path) -> Iterator[Path]:
    """GDAL leaves a .gfs beside a GML file, and trusts an old one."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        copy = Path(shutil.copyfile(path, Path(folder) / "copy.gml"))
        if registers.is_bgt_buildings(path):
            copy.with_suffix(".gfs").write_text(registers.BGT_BUILDING_SCHEMA, encoding="utf-8")
        elif path.with_suffix(".xsd").is_file():
            shutil.copyfile(path.with_suffix(".xsd"), copy.with_suffix(".xsd"))
        pyogrio.set_gdal_config_options({"GML_DOWNLOAD_SCHEMA": False})
        yield copy


def gml_layer_names(path: Path, place: object) -> list[str]:
    with _gml_copy(path) as copy:
        return layer_names(copy, place)


def _read_gml(path: Path, layer: str | None) -> pd.DataFrame:
    if registers.is_bag(path):
        return _read(path)
    with _gml_copy(path) as copy:
        return _read(copy, layer=layer)
