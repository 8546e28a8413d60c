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


def of_stbi(table, trajects=TRAJECTS, **options):
    return assemble_run(table, trajects, **options)[0].set_index("mechanism").loc["STBI"]


def whole(table, **options):
    return assemble_run(table, TRAJECTS, **options)[0].iloc[-1]


@pytest.mark.parametrize(
    ("options", "times"),
    [
        ({}, 2 * (12 + 12 + 2 + 1) + 2),
        ({"cap": 4}, 2 * (4 + 4 + 2 + 1) + 2),
        ({"length_effect": "fraction"}, 2 * (12 + 12 + 2 + 1) + 2),  # none is stated, so it is 1
        ({"length_effect": "none"}, 10),
    ],
)
def test_length_effect_keeps_tiny_probabilities(options, times):
    row = whole(sections(), **options)
    assert row.p_without / 1e-15 == pytest.approx(times, rel=1e-9)
    assert (row.grade_with, row.partial) == ("A+", False)


def test_a_section_of_no_traject_is_left_out_of_a_table_with_nullable_columns():
    table = sections(level="section")
    table.loc[0, "traject"] = None  # one of the two for STBI
    row = of_stbi(table.convert_dtypes())
    assert (row.p_without / 1e-15, row.uncovered_m, row.partial) == (pytest.approx(1), 600, True)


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


@pytest.mark.parametrize(
    ("stated", "times"),
    [({"a": 0.5}, 12), ({"a": 0.033, "a_section": np.nan}, 24), ({"a": 1, "a_section": 0.25}, 6)],
)
def test_only_a_sections_own_fraction_counts(stated, times):
    row = of_stbi(sections(**stated), length_effect="fraction")
    assert row.p_without / 1e-15 == pytest.approx(times)


@pytest.mark.parametrize(
    ("limit", "up_to", "above"),
    [(0.04e-4 / 30, "A+", "A"), (0.04e-4, "A", "B"), (0.04e-3, "B", "C"), (30e-3, "C", "D")],
)
def test_a_mechanism_is_graded_against_its_share(limit, up_to, above):
    for p, expected in ((0.99 * limit, up_to), (1.01 * limit, above)):
        row = of_stbi(sections(level="section", p_ref=[p, 0] * 6))
        assert set(row.filter(like="grade")) == {expected}


def test_the_strictest_stated_share_counts_and_the_traject_has_the_whole_norm():
    table = sections(level="section", p_ref=[2e-4, *[0] * 11], omega=[0.5, 0.3] * 6)
    assert of_stbi(table).grade_without == "B"
    assert of_stbi(table.assign(omega=[0.5, 0.1] * 6)).grade_without == "C"
    assert whole(table.assign(p_ref=[9e-4, *[0] * 11])).grade_without == "B"
    assert whole(table.assign(p_ref=[11e-4, *[0] * 11])).grade_without == "C"


@pytest.mark.parametrize(
    ("p_ref", "r", "expected"), [(1e-9, 1, None), (4e-4, 9, None), (6e-4, 1, "C")]
)
def test_a_mechanism_without_a_share_can_only_exceed_the_whole_norm(p_ref, r, expected):
    rows = assemble_run(sections(p_ref=p_ref, r=r, r_low=1.0), TRAJECTS)[0]
    grades = rows[rows.mechanism == "STMI"].filter(like="grade").iloc[0]
    assert {g if isinstance(g, str) else None for g in grades} == {expected}


def test_a_whole_result_has_a_grade_for_each_bound():
    # 24 stretches of 1e-7. The mild bound has one of each section at r_low; the cautious, all at r.
    row = of_stbi(sections(p_ref=1e-7, r_low=11.0, r=20.0, r_upper=2e4))
    assert [row.p_without, row.p_with_low, row.p_with] == pytest.approx(
        [2.4e-6, 4.4e-6, 4.8e-5], rel=1e-4
    )
    grades = row[["grade_without", "grade_with_low", "grade_with", "grade_upper"]]
    assert list(grades) == ["A", "B", "C", "D"]


def test_a_partial_result_fails_only_on_its_mild_bound():
    half = sections(p_ref=1e-7, r_low=1.0, r=1e5)[:1]
    row = of_stbi(half)
    assert row.p_with > 30e-3
    assert row.filter(like="grade").isna().all()
    row = of_stbi(half.assign(r_low=400.0))  # 11e-7 + 4e-5
    assert (row.grade_with_low, row.grade_with) == ("C", "D")
    assert pd.isna(row.grade_without)


@pytest.mark.parametrize(
    ("stated", "uncovered"), [(np.nan, 0), (900, 0), (1201, 1), (1202, 2), (5000, 3800)]
)
def test_length_that_is_stated_but_not_given_is_uncovered(stated, uncovered):
    row = of_stbi(sections(), TRAJECTS.assign(stated_length_m=stated))
    assert row.uncovered_m == uncovered
    assert row.partial == row.partial_without == (uncovered > 1)
    assert pd.isna(row.grade_without) == (uncovered > 1)


@pytest.mark.parametrize(
    ("table", "uncovered"),
    [
        (sections(covered_m=500.0), 200),  # each in two parts
        (sections(from_m=0.0, to_m=600.0), 600),  # on top of each other
        (sections(p_ref=[1e-15, np.nan] * 6), 600),  # a class, but no probability
    ],
)
def test_only_length_with_a_probability_is_covered(table, uncovered):
    row = of_stbi(table)
    assert (row.uncovered_m, row.partial_without) == (uncovered, True)


@pytest.mark.parametrize("lacking", ["p_ref", "to_m"])
def test_a_section_too_many_that_lacks_something_makes_it_partial(lacking):
    table = pd.concat([sections(), sections(section_id="c", **{lacking: np.nan})[:1]])
    assert of_stbi(table).partial_without


@pytest.mark.parametrize(
    ("table", "unplaced"),
    [
        (sections(objects_unknown=[1, 0] * 6), 0),
        (sections(objects_unbounded=[0, 1] * 6), 0),
        (sections(r=[1, np.nan] * 6), 0),
        (sections(), 1),
    ],
)
def test_an_object_of_unknown_effect_leaves_only_the_result_without_objects_whole(table, unplaced):
    row = of_stbi(table, TRAJECTS.assign(objects_unplaced=unplaced))
    assert (row.partial_without, row.grade_without, row.partial) == (False, "A+", True)
    assert row[["grade_with_low", "grade_with", "grade_upper"]].isna().all()


def test_an_unknown_r_upper_gives_no_pass():
    row = of_stbi(sections(r_upper=[1, np.nan] * 6))
    assert row.grade_with == "A+"
    assert pd.isna(row.grade_upper)


def test_a_partial_b_is_no_grade():
    assert of_stbi(sections(p_ref=1e-6)).grade_without == "B"  # 2.4e-5
    assert of_stbi(sections(p_ref=1e-6)[:1]).filter(like="grade").isna().all()


def test_a_table_r_is_certain_in_one_stretch_of_its_section():
    row = of_stbi(sections(r=3.0))
    assert [row.p_with_low / 1e-15, row.p_with / 1e-15] == pytest.approx([24 + 2 * 2, 24 * 3])


def test_a_changed_r_goes_before_the_stored_stretches():
    stretches = sections(r=2.0, r_low=2.0, r_upper=2.0)
    assert of_stbi(sections(r=2.0), stretches=stretches).p_with / 1e-15 == pytest.approx(26)
    assert of_stbi(sections(r=3.0), stretches=stretches).p_with / 1e-15 == pytest.approx(72)
