import numpy as np
import pandas as pd
import pytest

from assessment.assembly import assemble_run
from assessment.errors import AssessmentError
from assessment.terms import MECHANISMS

TRAJECTS = pd.DataFrame(
    {"traject": ["t"], "signal_norm": 1e-4, "lower_limit": 1e-3, "length_m": 1200.0}
)


def sections(**changes):
    rows = [(m, s, x, x + 600.0) for m in MECHANISMS for s, x in (("a", 0.0), ("b", 600.0))]
    table = pd.DataFrame(rows, columns=["mechanism", "section_id", "from_m", "to_m"])
    plain = {"level": None, "a": np.nan, "b": np.nan, "p_ref": 1e-15, "r": 1.0, "r_upper": 1.0}
    return table.assign(traject="t", **plain | changes)


def whole(table, **options):
    return assemble_run(table, TRAJECTS, **options)[0].iloc[-1]


@pytest.mark.parametrize(
    ("options", "times"),
    [
        ({}, 2 * (12 + 12 + 2 + 1) + 2),
        ({"cap": 4}, 2 * (4 + 4 + 2 + 1) + 2),
        ({"length_effect": "fraction"}, 10),
        ({"length_effect": "none"}, 10),
    ],
)
def test_length_effect_keeps_tiny_probabilities(options, times):
    row = whole(sections(), **options)
    assert row.p_without / 1e-15 == pytest.approx(times, rel=1e-9)
    assert (row.grade_with, row.partial) == ("A+", False)


def test_section_values_get_no_length_effect():
    assert whole(sections(level="section")).p_without / 1e-15 == pytest.approx(10)


def test_objects_are_ranked_by_what_they_add():
    table = sections(p_ref=1e-8).set_axis(range(100, 112))
    table.loc[[100, 104], "r"] = [2, 3]
    ranking = assemble_run(table, TRAJECTS)[1]
    assert ranking.p_added[[100, 104]].tolist() == pytest.approx([12e-8, 4e-8], rel=1e-5)
    assert ranking["rank"].dropna().to_dict() == {100: 1, 104: 2}


@pytest.mark.parametrize(
    "table",
    [sections()[1:], sections()[2:], sections()[:0], sections(r=np.nan), sections(to_m=np.nan)],
)
def test_a_partial_result_never_passes(table):
    row = whole(table)
    assert row.partial
    assert pd.isna(row.grade_with)


def test_a_partial_result_can_fail():
    assert whole(sections(p_ref=0.5)[:1]).grade_with == "D"


def test_a_wrong_probability_is_refused():
    with pytest.raises(AssessmentError, match="from 0 to 1"):
        whole(sections(p_ref=3000))
