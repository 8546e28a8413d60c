"""The cases of a run have the columns that assessment.cases declares, stage by stage."""

import pandas as pd
import pytest

from assessment.cases import COLUMNS, names
from assessment.primary.simple import assess_simple
from assessment.route import assess
from pipeline import run_project
from pipeline.stages import site
from tests.pipeline.worked_example import pit, write_case

KINDS = {float: {"floating"}, int: {"integer"}, bool: {"boolean"}, str: {"string"}}


@pytest.fixture
def stages(tmp_path, monkeypatch):
    seen = {}

    def spy(target, function, name):
        def watched(*given):
            result = function(*given)
            seen[name] = given, result
            return result

        monkeypatch.setattr(target, watched)

    spy("pipeline.stages.site.survey_objects", site.survey_objects, "survey")
    spy("pipeline.run.assess", assess, "assess")
    trees = {"a": (100, 16, 15), "b": (300, 16, 15), "lost": None}
    run_project(write_case(tmp_path, trees, calculations=[pit(2, 5.33e-4)]), outputs=())
    (coupled, method), assessed = seen["assess"]
    return {
        "locate": seen["survey"][1].contacts,
        "couple": coupled,
        "simple": assess_simple(coupled, method.catalogue),
        "detailed": assessed.cases,
        "regional": assess(coupled.assign(ipo_class="I"), method).cases,
    }


def test_each_stage_adds_just_its_columns_with_their_types(stages):
    order = list(COLUMNS)
    for stage, cases in stages.items():
        so_far = order[: order.index(stage) + 1]
        assert sorted(cases.columns) == sorted(names(*so_far)), stage
        for column in (column for each in so_far for column in COLUMNS[each]):
            if len(known := cases[column.name].dropna()):
                assert pd.api.types.infer_dtype(known) in KINDS[column.type], (stage, column.name)


def test_every_number_has_a_unit():
    columns = [column for added in COLUMNS.values() for column in added]
    assert all(column.meaning and bool(column.unit) == (column.type is float) for column in columns)
