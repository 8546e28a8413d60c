"""The layer `survey` as a workbook to take along, fill in, and hand back as an input."""

from itertools import count
from pathlib import Path

import geopandas as gpd
import pandas as pd

from pipeline.support.dutch import in_dutch, unit_in_dutch, value_in_dutch
from pipeline.support.words import word, words
from pipeline.writers.workbook import is_blank_as_written, write_tables

_TO_FILL = ("value", "note")  # the last columns


def write_survey(path: Path, survey: gpd.GeoDataFrame, language: str) -> None:
    """Only the facts that the workbook can hold. Those are the ones with a unit."""
    known, rows = words(language), survey[survey["unit"].notna()]

    def labels(roles: str) -> str:
        return ", ".join(known["waits_for"].get(role, role) for role in roles.split(","))

    places = rows.geometry.get_coordinates()
    table = pd.DataFrame(rows).assign(
        what=rows["fact"].map(labels),
        object_type=rows["object_type"].map(known["values"]),
        coordinates=pd.Series([f"{x:.0f}, {y:.0f}" for x, y in places.to_numpy()], places.index),
        also_waits_for=rows["also_waits_for"].map(labels, na_action="ignore"),
    )
    if language == "nl":
        sentences = table["in_words"].unique()
        table = table.assign(
            in_words=table["in_words"].map(dict(zip(sentences, in_dutch(sentences), strict=True))),
            passes_if=table["passes_if"].map(value_in_dutch, na_action="ignore"),
            unit=table["unit"].map(unit_in_dutch),
        )
    table = table.reindex(columns=list(known["survey"]))
    write_tables(path, {word("survey", language): table.rename(columns=known["survey"])})


def survey_path(folder: Path) -> Path:
    """survey.xlsx, or a name beside it if the user has saved that one."""
    names = (folder / f"survey{f'-{n}' if n else ''}.xlsx" for n in count())
    return next(p for p in names if not p.exists() or is_blank_as_written(p, len(_TO_FILL)))
