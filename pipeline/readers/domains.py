"""Field domains: a column stores the code 4, and the user's GIS shows "15 tot 18 m."."""

import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

import pandas as pd
import pyogrio

from pipeline.readers.values import find_column, texts

Codes = dict[str, dict[str, str]]  # per column: for each description, the code that was stored
_QGIS_NULL = "{2839923C-8B7D-419E-B84B-CA2FE9B80EC7}"


class Domain(NamedTuple):
    column: str
    descriptions: Mapping[Any, str | None]  # by code
    subtype: tuple[str, str] | None = None  # it holds only for rows with this code in this column


def describe(frame: pd.DataFrame, domains: list[Domain]) -> tuple[pd.DataFrame, Codes]:
    """The rows with descriptions for codes. Of several domains of a column the first counts.

    A number that its domain does not list becomes "code 7", so that it never passes for a size.
    """
    described: dict[str, pd.Series] = {}
    codes: Codes = {}
    for domain in domains:
        column = find_column(frame, domain.column)
        known = {
            _code(code): str(text or "").strip() or _code(code)
            for code, text in domain.descriptions.items()
        }
        if column is None or all(code == _code(text) for code, text in known.items()):
            continue  # a list of allowed values, which mean what they say
        stored = texts(frame[column]).map(_code, na_action="ignore")
        if domain.subtype and (subtypes := find_column(frame, domain.subtype[0])):
            stored = stored.where(texts(frame[subtypes]) == domain.subtype[1])
        unlisted = {c: f"code {c}" if is_number(c) else c for c in stored.dropna().unique()}
        found = stored.map(unlisted | known).astype(object)
        described[column] = described[column].fillna(found) if column in described else found
        codes.setdefault(column, {}).update({text: code for code, text in known.items()})
    frame = frame.copy(deep=False)
    for column, found in described.items():
        frame[column] = found.where(found.notna(), texts(frame[column]))
    return frame, codes


def is_number(code: str) -> bool:
    return re.fullmatch(r"[+-]?[0-9]*\.?[0-9]+([eE][+-]?[0-9]+)?", code) is not None


def _code(value: object) -> str:
    """One spelling for 4, 4.0 and "4". Leading zeros stay: they belong to a name."""
    text = str(value).strip()
    text = {"true": "1", "false": "0"}.get(text.lower(), text)
    return f"{float(text):.15g}" if is_number(text) and not text.isdigit() else text


def of_geopackage(path: Path, layer: str) -> list[Domain]:
    """Those of the standard's schema extension, then those of the layer's default QGIS style."""
    tables = {name.lower() for (name,) in _query(path, "SELECT name FROM sqlite_master")}
    listed: dict[str, dict[object, str | None]] = {}
    if {"gpkg_data_columns", "gpkg_data_column_constraints"} <= tables:
        for table, column, code, text in _query(
            path,
            "SELECT c.table_name, c.column_name, d.value || '', coalesce(d.description, '') "
            "FROM gpkg_data_columns c JOIN gpkg_data_column_constraints d USING (constraint_name) "
            "WHERE lower(d.constraint_type) = 'enum'",
        ):
            if table.lower() == layer.lower():
                listed.setdefault(column, {})[code] = text
    domains = [Domain(column, descriptions) for column, descriptions in listed.items()]
    if "layer_styles" in tables:
        for table, style in _query(
            path,
            "SELECT f_table_name, styleQML FROM layer_styles "
            "WHERE useAsDefault AND styleQML LIKE '%ValueMap%'",
        ):
            domains += _of_qgis_style(style) if table == layer else []
    return domains


def _query(path: Path, sql: str) -> list[tuple[str, ...]]:
    """Through GDAL, which also opens a file that is in use or on a read-only share."""
    *_, columns = pyogrio.raw.read(path, sql=sql, read_geometry=False)
    return [tuple(map(str, row)) for row in zip(*columns, strict=True)]


def of_style_beside(path: Path) -> list[Domain]:
    """QGIS applies the .qml of the same name when it opens a file."""
    style = path.with_suffix(".qml")
    return list(_of_qgis_style(style.read_bytes())) if style.is_file() else []


def _of_qgis_style(style: str | bytes) -> Iterator[Domain]:
    try:
        root = ElementTree.fromstring(style)
    except ElementTree.ParseError:  # then QGIS shows the stored values too
        return
    for field in root.iterfind("fieldConfiguration/field"):
        options = field.iterfind("editWidget[@type='ValueMap']//Option[@name='map']//Option[@name]")
        pairs = {option.get("value"): option.get("name") for option in options}
        pairs.pop(_QGIS_NULL, None)
        yield Domain(field.get("name", ""), pairs)


def of_geodatabase(path: Path, layer: str) -> list[Domain]:
    if not (path / "a00000004.gdbtable").exists():
        return []
    items = pyogrio.read_dataframe(
        path, layer="GDB_Items", columns=["Name", "Definition"], LIST_ALL_TABLES="YES"
    ).dropna(subset=["Definition"])
    return of_definitions(zip(items["Name"], items["Definition"], strict=True), layer)


def of_definitions(items: Iterable[tuple[str, str]], layer: str) -> list[Domain]:
    """From each item's name and XML. A subtype's own domains go before the table's."""
    coded, table = {}, ElementTree.Element("absent")
    for name, definition in items:
        if "CodedValueDomain" in definition[:300]:
            values = ElementTree.fromstring(definition).iter("CodedValue")
            coded[name] = {value.findtext("Code"): value.findtext("Name") for value in values}
        elif str(name).lower() == layer.lower() and "GPFieldInfoEx" in definition:
            table = ElementTree.fromstring(definition)

    subtype_column, domains = table.findtext("SubtypeFieldName", ""), []
    subtypes = {subtype.findtext("SubtypeCode", ""): subtype for subtype in table.iter("Subtype")}
    for code, subtype in subtypes.items():
        for field in subtype.iter("SubtypeFieldInfo"):
            descriptions = coded.get(field.findtext("DomainName", ""), {})
            column = field.findtext("FieldName", "")
            domains.append(Domain(column, descriptions, (subtype_column, code)))
    names = {code: subtype.findtext("SubtypeName") for code, subtype in subtypes.items()}
    domains.append(Domain(subtype_column, names))
    for field in table.iter("GPFieldInfoEx"):
        domains.append(
            Domain(field.findtext("Name", ""), coded.get(field.findtext("DomainName", ""), {}))
        )
    return domains


def of_arcgis_json(document: dict[str, Any]) -> list[Domain]:
    domains = []
    for field in document.get("fields") or []:
        if isinstance(field, dict) and isinstance(field.get("domain"), dict):
            values = [v for v in field["domain"].get("codedValues") or [] if isinstance(v, dict)]
            pairs = {str(value.get("code")): value.get("name") for value in values}
            domains.append(Domain(str(field.get("name")), pairs))
    return domains


def of_arcgis_shapefile(frame: pd.DataFrame) -> list[Domain]:
    """Asked to transfer a domain, ArcGIS puts its descriptions in a column `d_` + the name."""
    domains = []
    for column in frame.columns:
        if (twin := f"d_{column}"[:10]) in frame and twin != column:
            pairs = pd.DataFrame({"code": texts(frame[column]), "text": texts(frame[twin])})
            pairs = pairs.dropna().drop_duplicates()
            if pairs["code"].is_unique and not pd.api.types.is_numeric_dtype(frame[twin]):
                domains.append(Domain(column, dict(zip(pairs["code"], pairs["text"], strict=True))))
    return domains
