"""The stability models of the sections: read, checked, and given a crest and toes."""

import json
from dataclasses import dataclass
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from assessment.effects.stability import Scenario
from assessment.errors import ModelError
from assessment.regional.factors import default_model_factor
from assessment.reliability import MODEL_FACTORS
from assessment.stability.inflow import outer_water_level
from assessment.stability.landmarks import find_landmarks
from assessment.stability.model import Model, MohrCoulomb
from assessment.stability.requests import OWN, STORED, WIDE, ends
from assessment.stability.stresses import ground, water_level
from pipeline.errors import FileError
from pipeline.inputs.geotechnics import MARK_ROLES
from pipeline.readers.stix import Calculation, choose_calculation, read_stix
from pipeline.stages.answers import Answers, Store
from pipeline.support.issues import Issues
from pipeline.support.messages import models as say

_MISS = 0.05  # of a stored factor
_COLUMNS = {
    **dict.fromkeys(
        ("section_id", "mechanism", "traject", "model", "calculation", "method"), "str"
    ),
    **dict.fromkeys(("probability", "stored_factor", "factor", "factor_wide", *MARK_ROLES), float),
    **dict.fromkeys(("landmarks", "problem", "drawing"), "str"),
}


@dataclass(frozen=True)
class Models:
    scenarios: dict[int, tuple[Scenario, ...]]  # of each section whose models are all usable
    table: pd.DataFrame  # the layer `models`
    store: Store


def read_models(sections: pd.DataFrame, store: Store, widely: bool) -> list[dict[str, Any]]:
    """A row per section and scenario. The store begins on them, `widely` if objects will follow.

    `sections` are rows of the sections' table that have `models`.
    """

    @cache
    def register(path: Path, label: str | None) -> str:
        number = choose_calculation(found := read_stix(path), label)
        return store.add(path, number, found[number])

    rows = []
    for index, section in sections.to_dict("index").items():
        for path, probability in section["models"]:
            row = dict(section, section=index, model=path.name, probability=probability, path=path)
            try:
                label = section["model_calculation"]
                row["id"] = register(path, label if isinstance(label, str) else None)
            except (FileError, ModelError) as error:
                row["problem"] = error.problem
            rows.append(row)
    ids = {row["id"] for row in rows if "id" in row}
    checked = {id_ for id_ in ids if store.calculations[id_].stored_factor is not None}
    asked = (OWN, WIDE) if widely else (OWN,)
    store.start({*product(ids, asked), *product(checked, [STORED])})
    return rows


def check_models(rows: list[dict[str, Any]], store: Store, issues: Issues) -> Models:
    store.ask(set())
    made: dict[tuple, tuple[dict[str, Any], Scenario | None]] = {}
    scenarios: dict[int, list] = {}
    for row in rows:
        scenario = None
        if "id" in row:
            stated = ("id", "model", "mechanism", "probability", "model_factor", *MARK_ROLES)
            # Many sections may share a model.
            key = tuple(str(row.get(name)) for name in (*stated, "regional"))
            if key not in made:
                made[key] = _scenario(row, store.calculations[row["id"]], store.answers[row["id"]])
            found_out, scenario = made[key]
            row |= found_out
        scenarios.setdefault(row["section"], []).append(scenario)
        if "problem" in row:
            issues.add(
                "warning",
                say.NOT_USED(
                    path=row["path"],
                    problem=row["problem"],
                    mechanism=row["mechanism"],
                    section=row["section_id"],
                ),
            )
    usable = {section: tuple(own) for section, own in scenarios.items() if all(own)}
    table = pd.DataFrame(rows).reindex(columns=[*_COLUMNS, "id", "section"])
    return Models(usable, table, store)


def model_layer(models: Models, issues: Issues) -> pd.DataFrame:
    """The layer `models`, with what the wide search found."""
    table = models.table.copy()
    used = table["section"].isin(models.scenarios)
    wide = models.store.ask({(id_, WIDE) for id_ in table.loc[used, "id"]})
    table["factor_wide"] = table["id"].map(
        {id_: rows["factor"][0] for (id_, _), rows in wide.items()}
    )
    for row in table[table["factor_wide"] < (1 - _MISS) * table["factor"]].itertuples():
        issues.add(
            "warning",
            say.LOWER_BEYOND_AREA(model=row.model, wide=row.factor_wide, factor=row.factor),
        )
    return table[list(_COLUMNS)].astype(_COLUMNS)


def _scenario(
    row: dict[str, Any], given: Calculation, answers: Answers
) -> tuple[dict[str, Any], Scenario | None]:
    """The columns that the model adds to its row, and the scenario if it is usable."""
    stated, own = np.array([row[role] for role in MARK_ROLES], float), answers[OWN][0]
    entry, leave = ends(own)
    found = {
        "calculation": given.label,
        "method": given.method,
        "stored_factor": given.stored_factor,
        "factor": own["factor"],
        "drawing": _drawing(given.model),
    }
    try:
        _check_factor(given, answers)
        inward = row["mechanism"] == "STBI"
        landward = int(np.sign(leave - entry)) * (1 if inward else -1)
        marks = np.where(
            np.isnan(stated), find_landmarks(given.model, entry, leave, landward), stated
        )
        found |= dict(zip(MARK_ROLES, marks, strict=True))
        source = {0: "found", len(stated): "given"}
        found["landmarks"] = source.get(np.isfinite(stated).sum(), "partly given")
        _check_marks(given.model, marks, own, landward, inward, np.isfinite(stated).sum() > 1)
    except ModelError as error:
        return found | {"problem": error.problem}, None
    crest, toe = marks[1:3][np.isfinite(marks[1:3])], marks[3:]
    levels = ground(given.model[-1], np.nan_to_num(np.r_[crest, crest.mean(), toe]))
    height = levels[:-1].max() - levels[-1] if np.isfinite(toe[0]) else np.nan
    return found, Scenario(
        id=row["id"],
        name=row["model"],
        ground=_ground_line(given.model),
        outer_water=round(outer_water_level(given.model, crest.mean(), landward), 3),
        probability=row["probability"],
        factor=float(own["factor"]),
        model_factor=_model_factor(row, given),
        landward=landward,
        marks=marks,
        height=height,
    )


def _model_factor(row: dict[str, Any], given: Calculation) -> float:
    if pd.notna(row["model_factor"]):
        return row["model_factor"]
    if not row.get("regional"):
        return MODEL_FACTORS[given.method]
    soils = [layer.soil for layer in given.model[-1].layers]
    strengths = [each for soil in soils for each in (soil.strength_above, soil.strength_below)]
    drained = all(isinstance(strength, MohrCoulomb) for strength in strengths)
    return default_model_factor(not drained, "bishop" if given.method == "Bishop" else "uplift-van")


def _ground_line(model: Model) -> np.ndarray:
    x = np.linspace(*model[-1].bounds[::2], 1001)
    return np.c_[x, ground(model[-1], x)]


def _check_factor(given: Calculation, answers: Answers) -> None:
    if np.isnan(answers[OWN]["factor"][0]):
        raise ModelError(say.NO_SLIDE())
    if (stored := given.stored_factor) is None:
        return
    for factor in (answers[request]["factor"][0] for request in (OWN, STORED)):
        if not abs(factor - stored) <= _MISS * stored:
            raise ModelError(say.MISSES_STORED(factor=factor, stored=stored, share=_MISS))


def _check_marks(
    model: Model, marks: np.ndarray, own: np.ndarray, landward: int, inward: bool, stated: bool
) -> None:
    wrong_way = ModelError(say.NOT_INWARD() if inward else say.NOT_OUTWARD())
    if (np.diff(landward * marks[np.isfinite(marks)]) < 0).any():
        raise wrong_way
    crest, toe = sliding = marks[2:] if inward else marks[1::-1]
    if np.isnan(sliding).any():
        roles = ", ".join(f"`{role}`" for role in np.array(MARK_ROLES)[np.isnan(marks)])
        raise ModelError(say.LANDMARKS_IN_DOUBT(roles=roles))
    (left, _, right, _), (entry, leave) = model[-1].bounds, ends(own)
    direction = np.sign(toe - crest)
    on_slope = direction * (leave - crest) > 0 and direction * (toe - entry) > 0
    if np.nanmin(marks) < left or np.nanmax(marks) > right or not on_slope:
        raise ModelError(say.LANDMARKS_OFF_SLIDE())
    # The water that counts stands higher outside than inside, except after a fall.
    behind, ahead = water_level(model[-1], np.array([crest - (toe - crest) * 2, toe]))
    if not stated and (behind - ahead < -0.5 if inward else behind - ahead > 1.0):
        raise wrong_way


def _drawing(model: Model) -> str:
    """The ground, the water and the soils, for the sheet of an object."""

    def points(line: np.ndarray) -> list:
        simple = shapely.simplify(shapely.linestrings(line), 0.03)
        return shapely.get_coordinates(simple).round(2).tolist()

    stage = model[-1]
    left, bottom, right, _ = stage.bounds
    x = np.linspace(left, right, 1500)
    # A layer inside another is the smaller one, and is drawn last.
    layers = sorted(stage.layers, key=lambda layer: -np.ptp(layer.outline, axis=0).prod())
    drawing = {
        "ground": points(np.c_[x, ground(stage, x)]),
        "water": points(np.c_[x, water_level(stage, x).clip(bottom)]),
        "soils": [[layer.soil.name, points(layer.outline)] for layer in layers],
    }
    return json.dumps(drawing, separators=(",", ":"))
