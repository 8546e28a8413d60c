"""The stability models of the sections: read, checked, and given a crest and toes."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from assessment.effects.slides.fitting import Shape
from assessment.effects.slides.placing import is_other_height
from assessment.effects.stability import Scenario
from assessment.errors import ModelError
from assessment.regional.factors import default_model_factor
from assessment.reliability import MODEL_FACTORS
from assessment.stability.inflow import outer_water_level
from assessment.stability.model import Line, Model, MohrCoulomb
from assessment.stability.requests import OWN, STORED, WIDE, ends
from assessment.stability.stresses import ground, water_level
from pipeline.errors import FileError
from pipeline.inputs.geotechnics import MARK_ROLES
from pipeline.readers.stix import Calculation, choose_calculation, read_stix
from pipeline.stages.answers import Answers, Store
from pipeline.stages.model_places import Landscape, fit_drawing, other_shape
from pipeline.stages.shapes import SectionShape
from pipeline.support.issues import Issues
from pipeline.support.messages import models as say

_MISS = 0.05  # of a stored factor
_LOWER = 0.02  # a search that ends this far below it is worth a warning
_COLUMNS = {
    **dict.fromkeys(
        ("section_id", "mechanism", "traject", "model", "calculation", "method"), "str"
    ),
    **dict.fromkeys(("probability", "stored_factor", "factor", "factor_wide", *MARK_ROLES), float),
    **dict.fromkeys(("landmarks", "problem", "drawing", "fit"), "str"),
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
    stored = {id_ for id_ in ids if store.calculations[id_].surface}
    # Only a model without a slip surface must be searched before it can be placed.
    searched = product(ids, (OWN, WIDE)) if widely else product(ids - stored, [OWN])
    store.start({*searched, *product(stored, [STORED])})
    return rows


def check_models(
    rows: list[dict[str, Any]],
    store: Store,
    issues: Issues,
    shapes: Mapping[int, SectionShape] | None = None,
) -> Models:
    """Each model is fitted to the dike's shape in its section, if `shapes` has that."""
    store.ask(set())
    shapes = shapes or {}
    checked = cache(lambda id_: _checked(store.calculations[id_], store.answers[id_]))
    made: dict[tuple, tuple[dict[str, Any], Scenario | None]] = {}
    known: dict[str, Scenario] = {}
    scenarios: dict[int, list] = {}
    for row in rows:
        scenario = None
        if "id" in row:
            row |= checked(row["id"]).columns
        if "problem" not in row:
            shape = shapes[row["section"]].usual if row["section"] in shapes else None
            stated = ("id", "model", "mechanism", "probability", "model_factor", *MARK_ROLES)
            # Many sections may share a model.
            key = (shape, *(str(row.get(name)) for name in (*stated, "regional")))
            if key not in made:
                made[key] = _scenario(row, checked(row["id"]), shape, known)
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
    for section, row in {row["section"]: row for row in rows}.items():
        if section in usable and section in shapes:
            names = row["section_id"], row["mechanism"]
            if message := other_shape(*names, shapes[section], usable[section]):
                issues.add("warning", message)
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
    is_lower = table["factor"] < (1 - _LOWER) * table["stored_factor"].astype(float)
    for row in table[used & is_lower].itertuples():
        lower = say.LOWER_IN_AREA(model=row.model, factor=row.factor, stored=row.stored_factor)
        issues.add("warning", lower)
    return table[list(_COLUMNS)].astype(_COLUMNS)


@dataclass(frozen=True)
class _Checked:
    """What holds for a model, whichever section uses it."""

    given: Calculation
    columns: dict[str, Any]  # of its rows; with a `problem` if it cannot be used
    landscape: Landscape
    ground: Line


def _checked(given: Calculation, answers: Answers) -> _Checked:
    """The stored slide says where the dike is, so that placing a model takes no search."""
    slides = [answers[request][0] for request in (STORED, OWN) if request in answers]
    columns = {
        "calculation": given.label,
        "method": given.method,
        "stored_factor": given.stored_factor,
        "factor": slides[-1]["factor"],
        "drawing": _drawing(given.model),
    }
    try:
        _check_factor(given, answers)
    except ModelError as error:
        columns["problem"] = error.problem
    slide = next((each for each in slides if np.isfinite(each["factor"])), slides[0])
    return _Checked(given, columns, Landscape(given.model, *ends(slide)), _ground_line(given.model))


def _scenario(
    row: dict[str, Any], model: _Checked, shape: Shape | None, known: dict[str, Scenario]
) -> tuple[dict[str, Any], Scenario | None]:
    """The columns that placing the model adds to its row, and the scenario if it is usable.

    Sections whose scenarios are the same object are calculated together, so those are `known`.
    """
    stated, inward = np.array([row[role] for role in MARK_ROLES], float), row["mechanism"] == "STBI"
    landscape, count = model.landscape, np.isfinite(stated).sum()
    marks, berm_start = landscape.fit(shape, stated, inward)
    found = dict(zip(MARK_ROLES, marks, strict=True))
    found["landmarks"] = {0: "found", len(stated): "given"}.get(count, "partly given")
    try:
        landscape.check(marks, inward, stated=count > 1)
    except ModelError as error:
        return found | {"problem": error.problem}, None
    landward, height = landscape.landward(inward), landscape.height(marks)
    facts = {
        "id": row["id"],
        "name": row["model"],
        "probability": row["probability"],
        "factor": float(model.columns["factor"]),
        "model_factor": _model_factor(row, model.given),
        "landward": landward,
        "marks": marks,
        "height": height,
        "berm_start": berm_start,
        "other_height": bool(shape and is_other_height(shape.height, height)),
    }
    if (key := str(facts)) not in known:
        water = outer_water_level(landscape.model, float(np.nanmean(marks[1:3])), landward)
        known[key] = Scenario(**facts, ground=model.ground, outer_water=round(water, 3))
    return found | {"fit": shape and fit_drawing(shape, known[key], inward)}, known[key]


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
    """On the stored surface alone: D-Stability's own search often stops above the lowest."""
    factors = [answers[request]["factor"][0] for request in (STORED, OWN) if request in answers]
    if np.isnan(factors[-1]):
        raise ModelError(say.NO_SLIDE())
    stored = given.stored_factor
    if stored is not None and not abs(factors[0] - stored) <= _MISS * stored:
        raise ModelError(say.MISSES_STORED(factor=factors[0], stored=stored, share=_MISS))


def _drawing(model: Model) -> str:
    """The ground, the water and the soils, for the sheet of an object."""

    def points(line: np.ndarray, keep_topology: bool = False) -> list:
        simple = shapely.simplify(shapely.linestrings(line), 0.03, preserve_topology=keep_topology)
        return shapely.get_coordinates(simple).round(2).tolist()

    stage = model[-1]
    left, bottom, right, _ = stage.bounds
    x = np.linspace(left, right, 1500)
    # A layer inside another is the smaller one, and is drawn last.
    layers = sorted(stage.layers, key=lambda layer: -np.ptp(layer.outline, axis=0).prod())
    drawing = {
        "ground": points(np.c_[x, ground(stage, x)]),
        "water": points(np.c_[x, water_level(stage, x).clip(bottom)]),
        "soils": [[layer.soil.name, points(layer.outline, True)] for layer in layers],
    }
    return json.dumps(drawing, separators=(",", ":"))
