"""The tables of a Dutch workbook.

Formulas and scripts rely on the columns and their values, so those stay as they are stored, and a
glossary explains them. A column of sentences gets a Dutch twin at the end, such as `reason_nl`.
"""

from collections.abc import Callable

import pandas as pd

from pipeline.support.dutch import in_dutch, unit_in_dutch, value_in_dutch
from pipeline.writers.entry_names import Words, entry_name
from pipeline.writers.report.data import SENTENCE_COLUMNS, page_words

# Columns that hold our codes, with commas between several, by the table of words that has those.
_CODED = {
    "values": """object_type verdict verdict_simple override_verdict zone zones basis foundation
        detailed_method situation scan_status ground_level_source height_source level action cause
        stem_diameter_source kind estimate status severity""",
    "mechanisms": "mechanism",
    "passes_by": "passes_by",
    "waits_for": "waits_for fact also_waits_for",
}
_TABLE_OF = {column: table for table, columns in _CODED.items() for column in columns.split()}
_ENTRY_IDS = ("event_tree", "subject")


def with_dutch(tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """The tables with their sentences in Dutch too, and then a `glossary`."""
    tables = tables | {"glossary": _glossary(tables, page_words("nl"))}

    def translate(name: str, column: str, dutch: Callable[[str], str]) -> None:
        if name in tables and column in tables[name]:
            texts = tables[name][column]
            forms = {text: dutch(text) for text in texts.dropna().unique()}
            tables[name] = tables[name].assign(**{f"{column}_nl": texts.map(forms)})

    for name, column in SENTENCE_COLUMNS:
        translate(name, column, lambda text: in_dutch([text])[0])
    translate("survey", "unit", unit_in_dutch)
    return tables


def _glossary(tables: dict[str, pd.DataFrame], known: Words) -> pd.DataFrame:
    """A row for each of our columns, and below it one for each code that occurs in it."""
    headings = known["layers"] | known["glossary_columns"] | known["columns"]
    rows: list[tuple[str, str | None, str]] = []
    for column in sorted({str(c) for table in tables.values() for c in table} & set(headings)):
        rows.append((column, None, headings[column]))
        if column in (*_TABLE_OF, *_ENTRY_IDS, "passes_if"):
            cells = (
                table[column].dropna().unique() for table in tables.values() if column in table
            )
            meanings = _meanings(column, {str(cell) for own in cells for cell in own}, known)
            rows += [
                (column, code, text) for code, text in sorted(meanings.items()) if text != code
            ]
    header = [known["glossary"]["column"], known["columns"]["value"], known["glossary"]["meaning"]]
    return pd.DataFrame(rows, columns=header)


def _meanings(column: str, cells: set[str], known: Words) -> dict[str, str]:
    if column in _ENTRY_IDS:
        return {id_: entry_name(id_, known) for id_ in cells}
    if column == "passes_if":
        return {cell: value_in_dutch(cell) for cell in cells if cell[:1].isalpha()}
    labels = known[_TABLE_OF[column]]
    return {code: labels.get(code, code) for cell in cells for code in cell.split(",")}
