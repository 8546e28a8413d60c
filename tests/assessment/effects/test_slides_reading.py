"""From made-up answers to a loss, by hand. The widest slide is 20 m, and a pit 4 m long."""

import numpy as np
import pytest
from pytest import approx

from assessment.effects.slides.bounds import bounds, could_govern, read
from assessment.effects.slides.harms import Harm
from assessment.effects.slides.reading import (
    OF_LINES,
    Cover,
    Loss,
    read_lines,
    read_places,
    unbroken,
    widened,
)
from assessment.effects.slides.sources import Models, TreeLines, searches
from assessment.stability.requests import PER_PLACE
from tests.assessment.effects.made_up import Answers, line, slides

NAN = np.nan
PIT = 4 / np.maximum(np.arange(21), 4)  # its share of a slide of 0 to 20 m wide


def pits(count):
    return Cover(PIT[None], np.zeros(count, int), 20.0)


def loss_of(low, high):
    return Loss(np.array(low, float), np.array(high, float), np.zeros((len(low), 7)))


def ends(loss):
    return np.c_[loss.low, loss.high]


def about(*rows):
    return approx(np.array(rows), nan_ok=True)


def test_the_share_of_a_slide_that_is_covered():
    cover = Cover(np.array([PIT, np.full(21, 0.5)]), np.arange(2), 20.0)
    breadths = np.array([NAN, 2, 7.5, 20, 30])
    assert cover.at(0, breadths) == approx([1, 1, 4 / 7.5, 0.2, 0.2])
    assert cover.at(1, breadths) == approx(0.5)
    assert cover.least == approx([0.2, 0.5])


def test_a_narrow_slide_can_govern_though_it_loses_less_as_a_plane_one():
    two = np.r_[slides(0.1, breadth=20)[:1], slides(0.06, breadth=8)[1:]]
    found = np.array([two, slides(NAN)])
    assert ends(read_places(found, pits(2))) == about((0.03, 0.03), (0, NAN))
    assert ends(read_places(found, unbroken(2))) == about((0.1, 0.1), (0, NAN))


def test_the_margins_of_a_shared_line():
    """8% and 0.002 either way. Upward 30% of the loss is added to that share; 0.002 fades out."""
    losses = [0, 0.00025, 0.1, 2]
    assert ends(widened(loss_of(losses, losses), OF_LINES)) == about(
        (0, 0), (0, 0.00025 * 1.080075 + 0.001), (0.09, 0.113), (1.838, 2.762)
    )


@pytest.mark.parametrize(
    ("losses", "low", "high"),
    [
        ([0.1, 0.2, 0.3, 0.4], 0.225, 0.225),
        # These nodes lie 0.04 and 0.02 off their chords. The bounds go as far out, and twice as far
        # in, but not past a neighbouring node.
        ([0.1, 0.2, 0.22, 0.2], 0.75 * 0.12 + 0.25 * 0.2, 0.24),
        ([0.3, 0.2, 0.18, 0.2], 0.16, 0.75 * 0.28 + 0.25 * 0.2),
    ],
    ids=["straight", "peak", "dip"],
)
def test_between_two_nodes(losses, low, high):
    lines = [line([0, 2, 4], [0.9] * 3), line([10, 12, 14, 16], losses)]
    found = read_lines(lines, np.arange(2), np.array([1, 12.5]), pits(2))
    assert ends(found) == about((0.36, 0.36), (0.4 * low, 0.4 * high))


def test_on_a_line_too_a_narrow_slide_can_govern():
    nodes = line([0, 2], [0.06] * 2, breadth=8)
    nodes[["loss", "breadth"]][::PER_PLACE] = 0.1, 20
    cover = Cover(np.array([PIT, np.ones(21)]), np.arange(2), 20.0)
    found = read_lines([nodes], np.zeros(2, int), np.ones(2), cover)
    assert ends(found) == about((0.03, 0.03), (0.1, 0.1))


def test_a_share_of_the_load_does_less_than_that_share_of_the_harm():
    lines = [line([0, 2], [0.1] * 2), line([0, 2], [0.0] * 2)]
    lines[0]["bare_loss"], lines[1]["bare_loss"] = -0.02, -0.02
    loads = np.array([0.5, 0.1, 2, 2])
    found = read_lines(lines, np.array([0, 0, 0, 1]), np.ones(4), pits(4), loads)
    assert found.low == approx([0.4 * (0.12 * 0.5**1.2 - 0.02), 0, 0.04, 0])


@pytest.mark.parametrize(
    ("harmed", "loss", "before", "beyond"),
    [(4, 0.1, NAN, 0), (6, 0.1, 0, 0), (8, 0.1, 0, NAN), (12, 0.0009, 0, 0), (12, 0.0011, 0, NAN)],
)
def test_past_its_end_a_line_holds_only_if_its_last_4_m_are_quiet(harmed, loss, before, beyond):
    nodes = np.arange(0, 13, 2)
    lines = [line(nodes, nodes * 0 + 0.5), line(nodes + 5, loss * (nodes == harmed))]
    lines[1]["loss"][::PER_PLACE] = 0  # not every slide of a node need be harmed
    found = read_lines(lines, np.ones(3, int), np.array([4.5, 17.5, NAN]), unbroken(3))
    assert ends(found) == about((0, before), (0, beyond), (0, NAN))


def test_a_line_of_one_node_gives_no_cautious_bound():
    found = read_lines([line([0], [0.0])], np.zeros(1, int), np.ones(1), unbroken(1))
    assert ends(found) == about((0, NAN))


def test_a_tree_between_the_lines_of_two_heights():
    """Trees of 10, 15, 20, 25 and 30 m have moments as 250, 675, 1600, 3125 and 5400."""
    heights = np.array([15.0, 20, 25, 20.5])
    source = TreeLines(Models(["a"], np.zeros(4, int)), np.zeros(4), heights, margins=False)
    found = source.loss(Answers()(source.questions), unbroken(4))
    lower = (675**0.5 - 250**0.5) / (40 - 250**0.5)
    taller = 1 - ((5400**0.5 - 3125**0.5) / (5400**0.5 - 40)) ** 1.6
    assert ends(found)[:3] == about(
        (0.06 * (675 / 1600) ** 1.2, 0.01 + 0.05 * lower),
        (0.06, 0.06),
        (0.2 * (3125 / 5400) ** 1.2, 0.06 + 0.14 * taller),
    )
    assert found.low[3] == approx(0.06)


def holes(*stretches, depth=2.0, certain=True, exact=False):
    """In a model from 0 to 100."""
    count = len(stretches)
    given = np.full(count, depth), np.transpose(stretches), (0, 100), exact, np.full(count, certain)
    return searches(Models(["a"], np.zeros(count, int)), "hole", *given)


@pytest.mark.parametrize(
    ("stretches", "how", "low", "high"),
    [
        # It loses 0.1 as it is, 0.08 if rounded inward, and 0.12 outward.
        ([(22.5, 27.5)], {"exact": True}, 0.1, 0.1),
        ([(22.5, 27.5)], {}, 0.95 * 0.08 - 0.002, 0.12 * 1.236 + 0.016),
        ([(22.5, 27.5)], {"certain": False}, 0.6 * 0.12 - 0.015, 0.12 * 1.236 + 0.016),
        ([(22.2, 23.8)], {}, 0, 0.04 * 1.212 + 0.016),
        ([(22.2, 22.7)], {"exact": True}, 0.01, 0.01),
        ([(96, 106), (-6, 4)], {"exact": True}, 0.08, 0.08),
        ([(97, 107), (-7, 3)], {}, 0, NAN),
        ([(97, 107), (-7, 3)], {"depth": 0.01, "exact": True}, 0, 0),
        ([(97, 107)], {"depth": 0.02, "exact": True}, 0, NAN),
    ],
)
def test_a_search_of_its_own(stretches, how, low, high):
    source, count = holes(*stretches, **how), len(stretches)
    found = source.loss(Answers()(source.questions), unbroken(count))
    assert ends(found) == about(*[(low, high)] * count)


def test_a_smaller_hole_that_does_more_harm_does_not_raise_the_mild_bound():
    source = holes((22.5, 27.5))
    answers = Answers(hole=lambda asked: 0.6 / (asked.end - asked.start))(source.questions)
    assert source.loss(answers, unbroken(1)).low == approx(0.95 * 0.1 - 0.002)


def test_past_an_edge_the_last_8_m_are_tried_and_any_slide_there_counts():
    source = holes((97, 107), (120, 130), (-7, 3))
    asked = [source.questions[number][1] for number in source.outer]
    assert [(each.start, each.end) for each in asked] == [(92, 100), (92, 100), (0, 8)]
    one_slide = np.r_[slides(0.0)[1:], slides(0.1)[:1]]
    assert np.isnan(source.loss(dict.fromkeys(source.questions, one_slide), pits(3)).high).all()


class Stated:
    """The two ends of the loss of a plane slide, and of a narrow one."""

    def __init__(self, plane, narrow):
        self.plane, self.narrow = plane, narrow

    def loss(self, answers, cover):
        return loss_of(*np.transpose([self.narrow if cover.widest else self.plane]))


def harm(plane, narrow, certain=0.0):
    first = np.zeros(1, int)
    own = Harm(("failed",), first, lambda *_: Stated(plane, narrow), np.array([certain]), first)
    return read(own, {}, {"failed": pits(1)})


@pytest.mark.parametrize(
    ("narrow", "cautious"),
    [((0.03, 0.05), (0.03, 0.05)), ((0.01, 0.015), (0.02, 0.02)), ((0.1, 0.3), (0.1, 0.2))],
)
def test_the_cautious_bound_stays_between_the_mild_and_the_plane_one(narrow, cautious):
    found = bounds([harm((0.1, 0.2), narrow, certain=0.2)], "failed", pits(1))
    in_order = np.vstack([ends(each) for each in (found.mild, found.cautious, found.plane)])
    assert in_order == about((0.02, 0.04), cautious, (0.1, 0.2))


def test_a_harm_is_searched_exactly_if_it_could_move_either_bound():
    harms = {
        "the greatest": harm((0.5, 0.6), (0.3, 0.4)),
        "the greatest that is certain": harm((0.1, 0.2), (0.04, 0.08), certain=0.2),
        "doubtful and less": harm((0.3, 0.4), (0.1, 0.2)),
        "certain and less": harm((0.04, 0.09), (0.01, 0.04), certain=0.2),
    }
    found = bounds(list(harms.values()), "failed", pits(1))
    chosen = [name for name, each in harms.items() if could_govern(each, {"failed": found})]
    assert chosen == ["the greatest", "the greatest that is certain"]
