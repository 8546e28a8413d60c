import math

import pytest

from assessment.catalogue.event_tree import Branch, EventTree, Situation, influence, likelihood
from assessment.errors import AssessmentError

PIT, STANDING = Situation("pit", 3.0), Situation("standing", 1.0)


@pytest.mark.parametrize(
    ("name", "lower", "upper"),
    [
        ("very_unlikely", 0.01, 0.05),
        ("unlikely", 0.05, 0.25),
        ("realistic", 0.25, 0.5),
        ("likely", 0.5, 0.75),
        ("very_likely", 0.75, 0.99),
    ],
)
def test_table_2_1(name, lower, upper):
    assert (likelihood(name, favourable=True), likelihood(name)) == (lower, upper)


def test_table_2_2():
    names = ["none", "negligible", "small", "fair", "considerable", "large", "very_large"]
    assert list(map(influence, names)) == [1, 1.1, 1.5, 3, 10, 30, 100]


@pytest.mark.parametrize("read", [likelihood, influence])
@pytest.mark.parametrize("value", [-0.1, math.nan, math.inf, True, "often", [1]])
def test_unusable_values_are_refused(read, value):
    with pytest.raises(AssessmentError, match="not usable"):
        read(value)


def test_a_deep_tree():
    tree = PIT
    for _ in range(10):
        tree = EventTree([Branch("on", 0.5, tree), Branch("off", None, STANDING)])
    assert tree.r == pytest.approx(1 + 2 / 1024)


def test_paths_with_one_name_are_merged_by_their_weight():
    deep = Situation("pit", 30.0)
    tree = EventTree([Branch("a", 0.2, PIT), Branch("b", 0.1, deep), Branch("c", 0.7, STANDING)])
    assert tree.situations()["pit"] == pytest.approx((0.3, 12))
    assert tree.r == pytest.approx(4.3)


def test_equal_influences_stay_on_their_class_bound():
    end = Situation("pit", 1.1)
    assert EventTree([Branch(str(n), 0.1, end) for n in range(10)]).r == 1.1


@pytest.mark.parametrize(
    "chances", [(), (0.5, 0.4), (0.7, 0.7, None), (None, None), (1.5, -0.5), (math.nan, None)]
)
def test_events_must_add_up_to_one(chances):
    with pytest.raises(AssessmentError):
        EventTree([Branch("event", chance, PIT) for chance in chances])
