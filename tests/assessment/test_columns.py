import numpy as np
import pandas as pd
import pytest

from assessment.columns import arrays, distinct_rows, picked, positions, text_where


@pytest.mark.parametrize("dtype", ["str", "string", object])
def test_a_blank_or_another_text_has_no_position(dtype):
    zones = pd.Series(["crest", None, "outside", "foreland", "crest"], dtype=dtype)
    assert positions(zones, ("foreland", "crest")).tolist() == [1, -1, -1, 0, 1]
    assert positions(zones[:0], ("foreland", "crest")).tolist() == []


def test_rows_go_by_position_and_absent_columns_are_left_out():
    table = pd.DataFrame({"height_m": [5.0, 10.0, 20.0]}, index=[2, 1, 0])
    found = arrays(table, ["height_m", "foundation"], np.array([0, 1]))
    assert {name: values.tolist() for name, values in found.items()} == {"height_m": [5, 10]}


def test_kinds_are_numbered_as_they_come_and_blanks_are_alike():
    rows = np.array([(9, np.nan), (1, 0), (9, np.nan), (0, 1), (1, 0)])
    first, kind = distinct_rows(rows)
    assert (first.tolist(), kind.tolist()) == ([0, 1, 3], [0, 1, 0, 2, 1])
    assert [len(each) for each in distinct_rows(rows[:0])] == [0, 0]


def test_a_column_without_any_text_is_still_of_text():
    for column in (picked([None], np.zeros(2, int)), text_where(np.zeros(2, bool), "review")):
        assert column.dtype == "str" and column.isna().tolist() == [True, True]
