"""An object weakens its own stretch. STBI has b = 50 m, so a section of 400 m has eight."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from assessment.assembly import assemble_run
from assessment.assembly.stretches import weakened_stretches
from assessment.primary.sections import sections_with_objects
from tests.assessment.tables import BOUNDS

P = 1e-10  # so small that probabilities simply add up
TRAJECT = pd.DataFrame({"traject": ["t"], "signal_norm": 1e-4, "lower_limit": 1e-3})
SECTION = {"traject": "t", "mechanism": "STBI", "level": None, "a": np.nan, "b": np.nan, "p_ref": P}
CASE = {"zone": "crest", "verdict": "assess_further", "waits_for": "review"}


def assembled(objects, ends=(0, 400), length_effect="full", cap=None, **facts):
    """The mechanism's row. An object is (from_m, to_m, r) or (from_m, to_m, r, r_mild).

    Each does its harm in one case out of two: a factor of 1 or 2 r - 1.
    """
    ends = np.array(ends, dtype=float)
    sections = pd.DataFrame(SECTION | {"from_m": ends[:-1], "to_m": ends[1:]} | facts)
    sections = sections.assign(section_id=sections.index.astype(str), assessed=True)
    rows = [
        (number, section, start, end, r[0], r[-1])
        for number, (start, end, *r) in enumerate(objects)
        for section in sections.index
        if not (end < ends[section] or start > ends[section + 1])
    ]
    cases = pd.DataFrame(rows, columns=["object", "section", "from_m", "to_m", "r", "r_mild"])
    cases = cases.astype(float).astype({"object": int, "section": int})
    cases = cases.assign(**CASE, outcome=cases["object"], detailed_method=None, ipo_class=None)
    outcomes = pd.DataFrame(
        [(n, 0.5, factor) for n, row in enumerate(objects) for factor in (1.0, 2.0 * row[2] - 1)],
        columns=["outcome", "chance", "factor"],
    ).astype(float)
    bounds = np.tile(BOUNDS, (len(sections), 1))
    sections = sections.join(
        sections_with_objects(sections.assign(category_ref="Iv"), bounds, cases, outcomes)
    )
    stretches = weakened_stretches(sections, cases, outcomes)
    traject = TRAJECT.assign(length_m=ends[-1])
    rows = assemble_run(sections, traject, length_effect, cap, stretches)[0]
    return rows.set_index("mechanism").loc[sections["mechanism"][0]]


def bounds_of(row):
    return row[["p_without", "p_with_low", "p_with"]].to_numpy(float)


def tree(at, *r):
    return (at, at, *r)


@pytest.mark.parametrize(
    ("objects", "setting", "times"),
    [
        ([], {}, (8, 8, 8)),
        ([tree(125, 3)], {}, (8, 10, 10)),
        ([tree(125, 5, 2)], {}, (8, 9, 12)),
        ([tree(125, 0.5)], {}, (8, 8, 8)),  # no object strengthens a dike
        # The worst of a stretch counts, for each bound.
        ([tree(101, 5, 2), tree(149, 4, 3)], {}, (8, 10, 12)),
        ([tree(149, 5), tree(151, 4)], {}, (8, 15, 15)),
        ([tree(25 + 50 * n, 3) for n in range(8)], {}, (8, 24, 24)),
        # On a border, or across it: both stretches at worst, and one at least.
        ([tree(100, 3)], {}, (8, 10, 12)),
        ([tree(99.9995, 3)], {}, (8, 10, 12)),
        ([(94, 104, 3)], {}, (8, 10, 12)),
        ([(94, 104, 3), tree(60, 3)], {}, (8, 10, 12)),
        ([(40, 160, 3)], {}, (8, 12, 16)),  # touches four, and covers the middle of two
        ([(70, 130, 3)], {}, (8, 12, 12)),
        ([tree(0, 3), tree(400, 3)], {}, (8, 12, 12)),
        ([tree(np.nan, 3)], {}, (8, 8, 24)),  # it may be anywhere
        ([tree(1125, 3), tree(1175, 3)], {"ends": (1000, 1400)}, (8, 12, 12)),
        # A section shorter than a stretch, and one of 2.4 stretches.
        ([tree(5, 3), tree(25, 2)], {"ends": (0, 30)}, (1, 3, 3)),
        ([tree(115, 3)], {"ends": (0, 120)}, (2.4, 4.4, 4.4)),
        ([tree(5, 3)], {"ends": (0, 120)}, (2.4, 4.4, 4.4)),
        ([tree(5, 2), tree(60, 4), tree(115, 3)], {"ends": (0, 120)}, (2.4, 7.8, 7.8)),
        # Drawn a little too long: still two stretches, and both weakened is all of it.
        ([tree(1, 3), tree(49, 3)], {"ends": (0, 100.2)}, (2.004, 4.004, 4.004)),
        ([tree(1, 3), tree(99, 3)], {"ends": (0, 100.2)}, (2.004, 6.012, 6.012)),
        ([tree(125, 3), tree(175, 3)], {"b": 100.0}, (4, 6, 6)),
        # At section level, the cautious bound keeps the whole section.
        ([tree(125, 3)], {"level": "section"}, (1, 1.25, 3)),
        ([tree(125, 3), tree(325, 2)], {"level": "section"}, (1, 1.375, 3)),
        # With a smaller N, the objects stand in the weak stretches, or all stretches are alike.
        ([tree(125, 3)], {"length_effect": "none"}, (1, 1.25, 3)),
        ([tree(25, 2), tree(125, 5), tree(225, 3)], {"cap": 2}, (2, 3.75, 8)),
        ([tree(125, 3)], {"length_effect": "fraction", "a": 0.5}, (4, 5, 6)),
        ([tree(25, 3), tree(375, 3)], {"covered_m": 200.0}, (4, 8, 8)),
        # Without a length effect, a section is one stretch.
        ([tree(25, 3), tree(325, 4, 2)], {"mechanism": "STMI"}, (1, 3, 4)),
        ([tree(25, 3), tree(325, 4, 2)], {"mechanism": "GEKB", "b": 50.0}, (1, 3, 4)),
        ([tree(25, 3), tree(325, 4)], {"mechanism": "GEKB", "ends": (0, 200, 400)}, (1, 4, 4)),
        ([(97, 107, 3), tree(125, 3)], {}, (8, 10, 12)),
        ([tree(25 + 50 * n, 3) for n in range(8)], {"cap": 2}, (2, 6, 6)),
    ],
)
def test_by_hand(objects, setting, times):
    assert bounds_of(assembled(objects, **setting)) / P == pytest.approx(times, rel=1e-6)


def test_large_probabilities_do_not_add_up():
    row = assembled([tree(25, 3, 2)], (0, 100), p_ref=0.2)
    assert bounds_of(row) == pytest.approx([1 - 0.8 * 0.8, 1 - 0.8 * 0.6, 1 - 0.8 * 0.4])
    row = assembled([tree(25, 9, 2)], (0, 100), p_ref=0.36, level="section")
    assert bounds_of(row) == pytest.approx([0.36, 1 - 0.8 * 0.6, 1])
    row = assembled([tree(5, 3, 2)], (0, 30), p_ref=0.2)
    assert bounds_of(row) == pytest.approx([0.2, 0.4, 0.6])
    assert bounds_of(assembled([tree(25, 3)], p_ref=1.0)) == pytest.approx([1, 1, 1])


def test_a_section_of_zero_stays_so_unless_a_result_is_supplied():
    assert list(bounds_of(assembled([tree(25, 30)], p_ref=0.0))) == [0, 0, 0]
    supplied = assembled([tree(25, 1e-3 / 1e-200)], p_ref=0.0)
    assert bounds_of(supplied) == pytest.approx([0, 1e-3, 1e-3])


def test_p_upper_lets_the_objects_of_a_stretch_fail_independently():
    # Each of two trees gives a factor 5 half the time: either does in 3 of 4 cases, so r is 4.
    together, apart = [tree(110, 3), tree(140, 3)], [tree(110, 3), tree(240, 3)]
    assert assembled(together).p_upper / P == pytest.approx(7 + 4)
    assert assembled(apart).p_upper / P == pytest.approx(6 + 3 + 3)
    assert assembled(apart, level="section").p_upper / P == pytest.approx(4)
    assert assembled(apart, cap=2).p_upper / P == pytest.approx(2 * 4)


@st.composite
def an_object(draw):
    start, length = draw(st.integers(0, 399)) + 0.25, draw(st.sampled_from([0, 0, 10, 70]))
    r = draw(st.floats(1, 500))
    return start, start + length, r, draw(st.floats(1, r))


OBJECTS = st.lists(an_object(), max_size=8)
PROBABILITIES = st.sampled_from([1e-12, 1e-5, 0.01, 0.4])
SETTINGS = st.fixed_dictionaries(
    {
        "ends": st.sampled_from([(0, 400), (0, 30, 150, 400), (0, 55, 399)]),
        "p_ref": PROBABILITIES,
        "mechanism": st.sampled_from(["STBI", "STBI", "STPH", "GEKB"]),
        "level": st.sampled_from([None, None, "section"]),
        "length_effect": st.sampled_from(["full", "fraction", "none"]),
        "cap": st.sampled_from([None, 2.5]),
        "a": st.just(0.4),
    }
)


def rises(*values):
    return (np.diff(values, axis=0) >= -1e-9 * np.array(values[1:])).all()


@settings(max_examples=14)
@given(OBJECTS, an_object(), SETTINGS)
def test_the_bounds_are_in_order_and_one_more_object_lowers_none(objects, another, setting):
    before, after = assembled(objects, **setting), assembled([*objects, another], **setting)
    assert rises(*bounds_of(after), after.p_upper, 1)
    assert rises([*bounds_of(before), before.p_upper], [*bounds_of(after), after.p_upper])


@settings(max_examples=10)
@given(OBJECTS, st.integers(1, 7), PROBABILITIES)
def test_splitting_a_section_between_stretches_changes_nothing(objects, border, p_ref):
    cut = 50 * border
    whole, split = (assembled(objects, ends, p_ref=p_ref) for ends in ((0, 400), (0, cut, 400)))
    names = ["p_without", "p_with", "p_upper"]
    if not any(start < cut < end for start, end, *_ in objects):  # else it is judged in both
        names.append("p_with_low")
    assert list(split[names]) == pytest.approx(list(whole[names]), rel=1e-9, abs=0)


@settings(max_examples=10)
@given(OBJECTS, PROBABILITIES)
def test_the_cautious_bound_is_that_of_a_plain_count(objects, p_ref):
    holds = 0.0
    for low in range(0, 400, 50):
        inside = [r for start, end, r, _ in objects if start <= low + 50 and end >= low]
        holds += np.log1p(-min(max(inside, default=1) * p_ref, 1 - 1e-16))
    assert assembled(objects, p_ref=p_ref).p_with == pytest.approx(-np.expm1(holds), 1e-9, 0)


@settings(max_examples=6)
@given(OBJECTS, st.integers(470, 640))
def test_the_cautious_bound_is_the_same_from_the_other_end(objects, length):
    mirrored = [(length - end, length - start, *r) for start, end, *r in objects]
    one, other = (assembled(each, (0, length)).p_with for each in (objects, mirrored))
    assert one == pytest.approx(other, rel=1e-9, abs=0)
