"""What the assessment does not cover, and which input it did not use."""

import json
from dataclasses import dataclass

import numpy as np
import pandas as pd

from assessment.assembly.traject import GAP_M, whole_length
from assessment.sentences import primary
from assessment.terms import MECHANISMS, NO_CATEGORY, REGIONAL_MECHANISMS
from pipeline.support.messages import (
    assessing,
    dikes,
    models,
    overrides,
    profiles,
    reading,
    scanning,
    sections,
    survey,
    vrtool,
)
from pipeline.writers.report.grounds import KEY
from pipeline.writers.report.problems import Problem

_OBJECTS_MAY_LACK = (
    *(reading.INCOMPLETE_ACCEPTED, scanning.SPARSE),
    *(scanning.UNCOVERED, scanning.UNCOVERED_SOMEWHERE),
)
_MODELS_UNREAD = (
    *(vrtool.TRIALS_LEFT_OUT, vrtool.MODELS_LACKING),
    *(vrtool.WITHOUT_MODELS, vrtool.SPARE_MODELS),
)
_INPUT_NOT_USED = (
    *_OBJECTS_MAY_LACK,
    *(assessing.NO_PROBABILITY_TO_SHIFT, dikes.UNKNOWN_LINE_TYPES, dikes.ROWS_WITHOUT_LINE),
    *(profiles.UNKNOWN_POINTS, profiles.OUT_OF_ORDER, profiles.NO_PLACE, reading.BINARY_COLUMN),
    *(sections.RESULTS_WITHOUT_SECTION, sections.NOT_CALCULATED, sections.LINES_WITHOUT_SECTION),
    *(sections.ASTRAY, sections.SCENARIO_WEIGHTS, survey.NOT_USED, overrides.DOES_NOT_COUNT),
    *(vrtool.NOT_IN_ANALYSIS, vrtool.OTHER_TRAJECTS, vrtool.NOT_USED, vrtool.PARAMETERS_NOT_USED),
    *(vrtool.SEEPAGE_SCREEN, vrtool.NO_HEAD, primary.ROW_NOT_USED),
)
_SECTION = ["traject", "mechanism", "section_id"]


@dataclass(frozen=True)
class Gap:
    """Where a traject has no section with a result for a mechanism."""

    traject: str
    mechanism: str
    length_m: float
    stretches: list[tuple[float, float]]  # from and to
    within_sections: bool  # some of the length lies between the parts of a section


@dataclass(frozen=True)
class ModelUse:
    """A section that has one unusable model uses none of its models."""

    models: int = 0
    models_unused: int = 0  # no section uses them
    sections: int = 0  # of the mechanisms that have models at all
    sections_unused: int = 0
    sections_without: int = 0


@dataclass(frozen=True)
class Omissions:
    gaps: list[Gap]
    unknown_zone: int  # objects
    out_of_reach: int
    filtered_out: int  # rows of trees and buildings, by a `where` in the project file
    may_lack_objects: bool
    models: ModelUse
    models_unread: bool  # there are others than those, which are missing or left out
    about_models: list[Problem]
    about_input: list[Problem]
    other_problems: list[Problem]


def omissions(
    layers: dict[str, pd.DataFrame], objects: pd.DataFrame, found: list[Problem], asked: list[str]
) -> Omissions:
    """`asked` are the mechanisms that are assessed. Each problem goes to one of three lists."""
    results = layers["results"]
    about_models, about_input, others = [], [], []
    for problem in found:
        if problem.is_any_of((models.NOT_USED, *_MODELS_UNREAD)):
            about_models.append(problem)
        elif problem.is_any_of(_INPUT_NOT_USED):
            about_input.append(problem)
        else:
            others.append(problem)
    gaps = [
        _gap(layers["sections"], traject, mechanism)
        for traject in layers["trajects"].to_dict("records")
        for mechanism in (MECHANISMS if pd.isna(traject["ipo_class"]) else REGIONAL_MECHANISMS)
        if mechanism in asked
    ]
    return Omissions(
        gaps=[gap for gap in gaps if gap.length_m > GAP_M],
        unknown_zone=len(results[results["zone"] == "unknown"].drop_duplicates(KEY)),
        out_of_reach=int(objects["zone"].eq("outside").sum()),
        filtered_out=_filtered_out(layers["run_info"]),
        may_lack_objects=any(problem.is_any_of(_OBJECTS_MAY_LACK) for problem in about_input),
        models=_model_use(layers["models"], layers["sections"])
        if "models" in layers
        else ModelUse(),
        models_unread=any(problem.is_any_of(_MODELS_UNREAD) for problem in about_models),
        about_models=about_models,
        about_input=about_input,
        other_problems=others,
    )


def _filtered_out(run_info: pd.DataFrame) -> int:
    inputs = run_info.loc[run_info["key"].str.startswith("input:"), "value"]
    return sum(json.loads(described)["left_out"].get("where", 0) for described in inputs)


def _gap(sections: pd.DataFrame, traject: dict, mechanism: str) -> Gap:
    own = sections[sections["traject"].eq(traject["traject"]) & sections["mechanism"].eq(mechanism)]
    has_number = own.filter(["p_ref", "factor_ref"]).notna().any(axis=1)
    own = own[has_number | (own["category_ref"] != NO_CATEGORY)]
    own = own.dropna(subset="from_m").sort_values("from_m")
    length = whole_length(traject)
    starts = np.maximum.accumulate(np.append(0.0, own["to_m"].to_numpy(float)))
    ends = np.append(own["from_m"].to_numpy(float), length)
    stretches = [(a, b) for a, b in zip(starts, ends, strict=True) if b - a > GAP_M]
    between = sum(b - a for a, b in stretches)
    # A section in several parts covers less than lies between its ends.
    within = (own["to_m"] - own["from_m"] - own["covered_m"]).sum()
    lacking = max(between, length - own["covered_m"].sum()) if within > GAP_M else between
    return Gap(traject["traject"], mechanism, lacking, stretches, lacking > between + GAP_M)


def _model_use(table: pd.DataFrame, sections: pd.DataFrame) -> ModelUse:
    section = table.groupby(_SECTION, dropna=False).ngroup()
    unused = section.isin(section[table["problem"].notna()])
    all_sections = int(sections["mechanism"].isin(table["mechanism"]).sum())
    return ModelUse(
        models=table["model"].nunique(),
        models_unused=table["model"].nunique() - table.loc[~unused, "model"].nunique(),
        sections=all_sections,
        sections_unused=section[unused].nunique(),
        sections_without=all_sections - section.nunique(),
    )
