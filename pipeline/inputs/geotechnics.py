"""What sections state for our own calculations: their stability models, or their piping data.

A fault here is a warning. It leaves that section to the worklist, and passes no object.
"""

import re
from collections.abc import Hashable
from pathlib import Path

import numpy as np
import pandas as pd

from assessment.effects.piping import NEEDED, OPTIONAL
from assessment.sentences import Text, units
from assessment.stability.landmarks import LANDMARKS
from pipeline.inputs.project import SectionBlock
from pipeline.inputs.roles import Reading, Table
from pipeline.readers.values import try_numbers, try_probabilities
from pipeline.support.messages import sections as say

MARK_ROLES = tuple(f"model_{name}" for name in LANDMARKS)
MODEL_ROLES = ("model", "model_probability", "model_calculation", *MARK_ROLES)
PIPING_ROLES = (*NEEDED, *OPTIONAL, "permeability_m_day", "foreland_cover", "scenario_probability")
_RANGES = NEEDED | OPTIONAL | {"permeability_m_day": (0.01, 1700, units.PER_DAY())}
_LIST = r"\s*[;|\n]\s*"


def geotechnics(reading: Reading, table: Table, block: SectionBlock) -> dict[str, pd.Series]:
    if block.mechanism in ("STBI", "STBU") and "model" in table.columns:
        return _models(reading, table, block.models) | {"names_model": table.filled("model")}
    if block.mechanism != "STPH":
        return {}
    # This may stand in another table than the rest. A faulty value counts as unknown.
    cover = try_numbers(table.raw("foreland_cover"), table.source.decimal)[0]
    if (wrong := table.filled("foreland_cover") & ~cover.between(0, 50)).any():
        place, value = table.first_cell(wrong, "foreland_cover")
        reading.issues.add("warning", say.FORELAND_COVER_UNKNOWN(place=place, value=value))
    has_data = {"d70", "aquifer_thickness", "cover_thickness"} & set(table.columns)
    return {"foreland_cover": cover.mask(wrong)} | (_piping(reading, table) if has_data else {})


def _warn(reading: Reading, table: Table, mask: pd.Series, role: str, why: Text) -> None:
    if mask.any():
        place, value = table.first_cell(mask, role)
        reading.issues.add("warning", say.NOT_CALCULATED(place=place, value=value, why=why))


def _numbers(
    reading: Reading, table: Table, role: str, low: float, high: float, unit: str
) -> tuple[pd.Series, pd.Series]:
    """The values, and the rows that hold something else."""
    if role not in table.columns:
        return pd.Series(np.nan, table.rows.index), pd.Series(False, table.rows.index)
    values = try_numbers(table.raw(role), table.source.decimal)[0]
    wrong = table.filled(role) & ~values.between(low, high)
    _warn(reading, table, wrong, role, say.OUT_OF_RANGE(low=low, high=high, unit=unit))
    return values.mask(wrong), wrong


def _models(reading: Reading, table: Table, folder: Path | None) -> dict[str, pd.Series]:
    """`models` holds a tuple of (path, probability) for each subsoil scenario.

    Several scenarios without any probability have NaN.
    """
    columns, usable = {"model_calculation": table.text("model_calculation")}, table.filled("model")
    for role in MARK_ROLES:
        columns[role], wrong = _numbers(reading, table, role, -1e6, 1e6, units.X_IN_MODEL())
        usable &= ~wrong

    def each(role: str) -> pd.Series:
        return table.text(role)[usable].fillna("").map(lambda text: re.split(_LIST, text)).explode()

    names, shares = (listed[listed != ""] for listed in map(each, ("model", "model_probability")))
    folders = [f for f in (reading.project.path.parent, table.source.path.parent, folder) if f]
    paths = names.map({name: _find(folders, name) for name in names.unique()})
    lost = usable & table.rows.index.isin(paths.index[paths.isna()])
    _warn(reading, table, lost, "model", say.NO_SUCH_MODEL())

    shares, counts = try_probabilities(shares, table.source.decimal), names.groupby(level=0).size()
    stated = shares.groupby(level=0).agg(["count", "sum"]).reindex(counts.index, fill_value=0)
    fits = (stated["count"] == counts) & ((stated["sum"] - 1).abs() <= 0.011)
    fits |= ~counts.index.isin(shares.index)
    unfit = usable & ~fits.reindex(usable.index, fill_value=False)
    why = say.MODEL_PROBABILITIES()
    _warn(reading, table, unfit, "model_probability", why)

    files, weights, models = _by_row(paths), _by_row(shares), {}
    for row in table.rows.index[usable & ~lost & ~unfit]:
        unstated = [1.0] if len(files[row]) == 1 else [np.nan] * len(files[row])
        models[row] = tuple(zip(files[row], weights.get(row, unstated), strict=True))
    reading.files.setdefault("models", []).extend(paths.dropna().unique())
    return columns | {"models": pd.Series(models, dtype=object).reindex(table.rows.index)}


def _by_row(listed: pd.Series) -> dict[Hashable, list]:
    rows: dict[Hashable, list] = {}
    for row, value in listed.items():
        rows.setdefault(row, []).append(value)
    return rows


def _find(folders: list[Path], name: str) -> Path | None:
    name = name.strip('"').replace("\\", "/")
    try:
        tried = (folder / f"{name}{suffix}" for folder in folders for suffix in ("", ".stix"))
        return next((path for path in tried if path.is_file()), None)
    except (OSError, ValueError):  # no name that a file can have
        return None


def _piping(reading: Reading, table: Table) -> dict[str, pd.Series]:
    """The columns of assessment.effects.piping, and `piping`: whether they are complete."""
    columns, usable = {}, pd.Series(True, table.rows.index)
    for role, limits in _RANGES.items():
        columns[role], wrong = _numbers(reading, table, role, *limits)
        usable &= ~wrong
    per_day = columns.pop("permeability_m_day")
    columns["permeability"] = np.fmax(columns["permeability"], per_day / 86400)
    meant = usable & (columns["d70"].notna() | columns["aquifer_thickness"].notna())
    for role, values in (columns | {"entry_point": table.number("entry_point")}).items():
        if role not in OPTIONAL:
            _warn(reading, table, meant & values.isna(), role, say.NEEDED_FOR_PIPING())
            meant &= values.notna()
    dry = meant & (columns["water_level"] <= columns["polder_level"])
    _warn(reading, table, dry, "water_level", say.NO_HEAD())
    weight = try_probabilities(table.raw("scenario_probability"), table.source.decimal)
    unread = meant & table.filled("scenario_probability") & weight.isna()
    _warn(reading, table, unread, "scenario_probability", say.NO_WEIGHT())
    return columns | {"scenario_probability": weight, "piping": meant & ~dry & ~unread}
