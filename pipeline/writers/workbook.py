"""The workbook. Its XML is built by whole columns: cell by cell, a large run takes minutes."""

import re
import zlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import IO
from xml.sax.saxutils import escape, quoteattr
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile, ZipInfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from openpyxl.utils import absolute_coordinate, get_column_letter, quote_sheetname

from pipeline.support.words import word
from pipeline.writers.dutch_tables import with_dutch

_SHEETS = (
    "trees",
    "buildings",
    "results",
    "sections",
    "assembly",
    "weakened_stretches",
    "measures",
    "survey",
    "robustness",
    "overrides",
    "worklist",
    "issues",
    "run_info",
)
_MAX_ROWS, _MAX_TEXT = 1_048_575, 32_767  # Excel's limits, below a header
_ROWS_AT_ONCE = 25_000
_MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_RELATION = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_GENERAL, _HEADER, _PROBABILITY, _METRES, _FACTOR = range(5)
_STYLES = (
    f'<styleSheet {_MAIN}><numFmts count="1"><numFmt numFmtId="164" formatCode="0.000"/></numFmts>'
    '<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>'
    '<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>'
    '<fills count="2"><fill><patternFill patternType="none"/></fill>'
    '<fill><patternFill patternType="gray125"/></fill></fills>'
    '<borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>'
    '<cellXfs count="5"><xf/><xf fontId="1" applyFont="1"/>'
    + "".join(f'<xf numFmtId="{n}" applyNumberFormat="1"/>' for n in (11, 2, 164))
    + '</cellXfs><cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/>'
    "</cellStyles></styleSheet>"
)
_ESCAPES = (
    *(("&", "&amp;"), ("<", "&lt;"), (">", "&gt;")),
    (r"[\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]", "\ufffd"),
    ("_(x[0-9a-fA-F]{4}_)", r"_x005F_\1"),  # Excel would read _x0041_ as the letter A
)


def write_workbook(path: Path, layers: dict[str, pd.DataFrame], language: str) -> None:
    """A sheet per table, under the GeoPackage's column names. Text is never a formula."""
    tables = {
        name: pd.DataFrame(layers[name]).select_dtypes(exclude="geometry")
        for name in _SHEETS
        if name in layers
    }
    sheets = {}
    for name, table in (with_dutch(tables) if language == "nl" else tables).items():
        for part, start in enumerate(range(0, max(len(table), 1), _MAX_ROWS), 1):
            title = word(name, language) + (f" {part}" if part > 1 else "")
            sheets[title] = table.iloc[start : start + _MAX_ROWS]
    write_tables(path, sheets)


def write_tables(path: Path, sheets: dict[str, pd.DataFrame]) -> None:
    """By the title of their sheet."""
    texts: list[pa.Array] = []  # a cell holds only the number of its text
    with ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name, xml in _package(sheets).items():
            archive.writestr(ZipInfo(name), xml)  # undated, so equal input gives an equal file
        for number, table in enumerate(sheets.values(), 1):
            _write_sheet(archive, f"xl/worksheets/sheet{number}.xml", table, texts)
        with archive.open("xl/sharedStrings.xml", "w") as file:
            file.write(f"<sst {_MAIN}>".encode())
            _write_joined(file, '<si><t xml:space="preserve">', _escaped(texts), "</t></si>")
            file.write(b"</sst>")


def is_blank_as_written(path: Path, columns: int) -> bool:
    """Whether this is a table of `write_tables` whose last `columns` are empty, and no more.

    A program that saves a workbook writes its rows in another way, whatever was changed.
    """
    try:
        with ZipFile(path) as archive:
            sheets = [name for name in archive.namelist() if "worksheets/" in name]
            xml = archive.read(sheets[0]) if len(sheets) == 1 else b""
    except (OSError, BadZipFile, zlib.error):
        return False
    blank_rows = xml.count(b"<c/>" * columns + b"</row>")
    return xml.count(b"<row>") == xml.count(b"</row>") == blank_rows + 1


def _escaped(texts: list[pa.Array]) -> pa.Array:
    escaped = pc.utf8_slice_codeunits(pa.concat_arrays(texts), 0, _MAX_TEXT)
    for pattern, replacement in _ESCAPES:
        escaped = pc.replace_substring_regex(escaped, pattern, replacement)
    return escaped


def _write_joined(file: IO[bytes], *parts: pa.Array | str) -> None:
    """The parts of the first row, then those of the second, and so on."""
    rows = pc.binary_join_element_wise(*parts, "")
    file.write(rows.buffers()[2][: pc.sum(pc.binary_length(rows)).as_py()])


def _package(tables: dict[str, pd.DataFrame]) -> dict[str, str]:
    def relations(targets: dict[str, str]) -> str:
        rows = "".join(
            f'<Relationship Id="rId{n}" Type="{_RELATION}/{kind}" Target="{target}"/>'
            for n, (target, kind) in enumerate(targets.items(), 1)
        )
        return f'<Relationships xmlns="{_PACKAGE}/relationships">{rows}</Relationships>'

    parts = {f"worksheets/sheet{n + 1}.xml": "worksheet" for n in range(len(tables))}
    parts |= {"styles.xml": "styles", "sharedStrings.xml": "sharedStrings"}
    types = "".join(
        f'<Override PartName="/xl/{part}" '
        f'ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.{kind}+xml"/>'
        for part, kind in (parts | {"workbook.xml": "sheet.main"}).items()
    )
    sheets = filters = ""
    for n, (title, table) in enumerate(tables.items(), 1):
        sheets += f'<sheet name={quoteattr(title)} sheetId="{n}" r:id="rId{n}"/>'
        # Excel gives each filter this hidden name, and older versions crash on sorting without it.
        cells = f"{quote_sheetname(title)}!{absolute_coordinate(_extent(table))}"
        filters += (
            f'<definedName name="_xlnm._FilterDatabase" localSheetId="{n - 1}" hidden="1">'
            f"{escape(cells)}</definedName>"
        )
    return {
        "[Content_Types].xml": f'<Types xmlns="{_PACKAGE}/content-types"><Default Extension="rels" '
        f'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>{types}</Types>',
        "_rels/.rels": relations({"xl/workbook.xml": "officeDocument"}),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_RELATION}"><bookViews><workbookView/>'
        f"</bookViews><sheets>{sheets}</sheets><definedNames>{filters}</definedNames></workbook>",
        "xl/_rels/workbook.xml.rels": relations(parts),
        "xl/styles.xml": _STYLES,
    }


def _extent(table: pd.DataFrame) -> str:
    return f"A1:{get_column_letter(table.shape[1])}{len(table) + 1}"


def _write_sheet(archive: ZipFile, name: str, table: pd.DataFrame, texts: list[pa.Array]) -> None:
    extent = _extent(table)
    widths = "".join(
        f'<col min="{n}" max="{n}" width="{_width(values)}" customWidth="1"/>'
        for n, (_, values) in enumerate(table.items(), 1)
    )
    header = "".join(_text_cells(table.columns.to_series(), texts, _HEADER).to_pylist())
    with archive.open(name, "w", force_zip64=len(table) > 500_000) as file:
        file.write(
            f'<worksheet {_MAIN}><dimension ref="{extent}"/><sheetViews>'
            '<sheetView workbookViewId="0">'
            '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
            f"</sheetView></sheetViews><cols>{widths}</cols><sheetData><row>{header}</row>".encode()
        )
        with ThreadPoolExecutor(1) as zipper:  # compresses some rows while the next are made
            written = []
            for start in range(0, len(table), _ROWS_AT_ONCE):
                rows = table[start : start + _ROWS_AT_ONCE]
                cells = [_cells(values, texts) for _, values in rows.items()]
                written.append(zipper.submit(_write_joined, file, "<row>", *cells, "</row>"))
            for part in written:
                part.result()
        file.write(f'</sheetData><autoFilter ref="{extent}"/></worksheet>'.encode())


def _width(values: pd.Series) -> int:
    texts = [] if values.dtype.kind in "fiub" else values.iloc[:200].dropna()
    return min(max(len(str(text)) for text in (values.name, "1.00E-05", *texts)) + 4, 80)


def _cells(values: pd.Series, texts: list[pa.Array]) -> pa.Array:
    """The XML of each cell."""
    style = _GENERAL
    if re.fullmatch(r"p_.*|probability|gain", str(values.name)):
        style = _PROBABILITY
    elif re.fullmatch(r".*_(m|m2|slope)", str(values.name)):
        style = _METRES
    elif re.fullmatch(r"r|r_.*", str(values.name)):
        style = _FACTOR
    if values.dtype.kind == "b":
        return _tagged('t="b"', pa.array(values.astype("Int8")))
    # Excel keeps only 15 digits, which would spoil a long id.
    if values.dtype.kind in "fiu" and not (values.abs() >= 1e15).any():
        return _tagged(f's="{style}"' if style else "", pa.array(values, from_pandas=True))
    return _text_cells(values, texts, _GENERAL)


def _text_cells(values: pd.Series, texts: list[pa.Array], style: int) -> pa.Array:
    codes, distinct = pd.factorize(values)
    first = sum(map(len, texts))
    texts.append(pa.array(distinct.astype("string").to_numpy(object), pa.string()))
    look = f's="{style}" t="s"' if style else 't="s"'
    numbers = pa.array(
        first + np.arange(len(distinct) + 1), mask=np.arange(len(distinct) + 1) == len(distinct)
    )
    return _tagged(look, numbers).take(codes % len(numbers))


def _tagged(attributes: str, numbers: pa.Array) -> pa.Array:
    cells = pc.binary_join_element_wise(
        f"<c {attributes}><v>", numbers.cast(pa.string()), "</v></c>", ""
    )
    return cells.fill_null("<c/>")
