"""Rows of trees and terraces: the share of a slide's width that objects cover together.

It is the largest covered share of any window along the dike that holds the object, and is at least
as wide as the slide: one storm fells neighbours together.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
import pandas as pd

from assessment.columns import Columns, Table, arrays, distinct_rows, one_of, positions
from assessment.effects.holes import SMALL_TREE_M
from assessment.effects.slides.reading import COVER_STEPS, Cover
from assessment.stability.stresses import spans
from assessment.tree_load import PIT_WIDTH_M, root_plates, standard_heights

UNKNOWN_HEIGHT_M = 40.0
_MAY_SHARE_M = 20.0  # across the dike: any object this near may stand on the same slide
_IN_LINE_M = 1.0  # across the dike: a like object this near does the same harm
_WINDOWS = 2  # along the dike, neighbours count up to so many of the widest slide away
_TRAJECTS_APART_M = 1e7
_PLACE = ("object", "from_m", "to_m", "offset_from", "offset_to")
_KNOWN = (
    *(*_PLACE, "traject", "object_type", "height_m", "crown_diameter_m"),
    *("footprint_m2", "foundation", "cellar_depth_m"),
)


@dataclass(frozen=True)
class Objects:
    """What a slide needs to know of each."""

    id: np.ndarray
    is_tree: np.ndarray
    along: np.ndarray  # its middle, with all trajects on one axis; NaN for a made-up tree
    longest: np.ndarray  # a building's extent along the dike
    shortest: np.ndarray  # its mean length, which is less if it stands askew
    offset_from: np.ndarray
    offset_to: np.ndarray
    height: np.ndarray  # of the standard tree with its wind load; NaN if unknown
    tallest: np.ndarray
    uproots: np.ndarray  # for certain
    cellar: np.ndarray  # NaN if unknown
    shallow: np.ndarray  # its foundation, for certain
    piles: np.ndarray

    def __getitem__(self, rows: np.ndarray) -> "Objects":
        return Objects(*(getattr(self, field.name)[rows] for field in fields(self)))

    def lengths(self, situation: str) -> np.ndarray:
        """The most that each covers along the dike."""
        of_tree = root_plates(self.tallest) if situation == "standing" else PIT_WIDTH_M
        return np.where(self.is_tree, of_tree, self.longest)


def objects_of(table: Table, trajects: list[str]) -> Objects:
    cases = arrays(table, _KNOWN)

    def column(name: str) -> np.ndarray:
        return cases[name].astype(float)

    start, end, crown = column("from_m"), column("to_m"), column("crown_diameter_m")
    extent = np.maximum(end - start, 0.1)
    across = np.maximum(column("offset_to") - column("offset_from"), 0.1)
    return Objects(
        id=cases["object"],
        is_tree=cases["object_type"] == "tree",
        along=(start + end) / 2 + _TRAJECTS_APART_M * positions(cases["traject"], trajects),
        longest=extent,
        shortest=np.fmin(extent, column("footprint_m2") / across),
        offset_from=column("offset_from"),
        offset_to=column("offset_to"),
        height=standard_heights(column("height_m"), crown),
        tallest=standard_heights(np.nan_to_num(column("height_m"), nan=UNKNOWN_HEIGHT_M), crown),
        uproots=column("height_m") >= SMALL_TREE_M,
        cellar=column("cellar_depth_m"),
        shallow=one_of(cases["foundation"], ["shallow"]),
        piles=one_of(cases["foundation"], ["piles"]),
    )


@dataclass(frozen=True)
class Pairs:
    own: np.ndarray  # rising
    other: np.ndarray
    apart: np.ndarray  # along the dike, from middle to middle

    def __getitem__(self, rows: np.ndarray) -> "Pairs":
        return Pairs(self.own[rows], self.other[rows], self.apart[rows])


@dataclass(frozen=True)
class Rows:
    """Objects, paired with each neighbour that may stand on the same slide.

    The cases of one object in its mechanisms and its trials share a *spot*, and its pairs.
    """

    own: Objects  # of each case
    spot: np.ndarray  # of each case; -1 for a made-up tree
    spots: Objects
    other: Objects  # all neighbours
    pairs: Pairs  # of a spot and a neighbour
    widest: float  # of a slide

    def possible(self, situation: str) -> Cover:
        """Each neighbour counts as if it did the same harm. A made-up tree is in a closed row."""
        widths, pairs = np.linspace(0, self.widest, COVER_STEPS + 1), self.pairs
        length, theirs = self.spots.lengths(situation), self.other.lengths(situation)[pairs.other]
        shares = self._shares(length, pairs, theirs, widths).round(6)
        first, kind = distinct_rows(shares)
        kinds = np.append(kind, len(first))[self.spot]
        return Cover(np.vstack([shares[first], np.ones(len(widths))]), kinds, self.widest)

    def certain(self, like: np.ndarray, tree_length: np.ndarray | float) -> np.ndarray:
        """The share of the widest slide, with only the neighbours that are `like` and in line."""
        length = np.where(self.own.is_tree, tree_length, self.own.shortest)
        share = length / np.maximum(length, self.widest)
        pairs = self._in_line[np.broadcast_to(like, self.other.id.shape)[self._in_line.other]]
        if len(pairs.own):
            in_rows, own = np.unique(pairs.own, return_inverse=True)
            other = self.other
            theirs = np.where(
                other.is_tree[pairs.other], length[pairs.own], other.shortest[pairs.other]
            )
            pairs, widths = replace(pairs, own=own), np.array([self.widest])
            share[in_rows] = self._shares(length[in_rows], pairs, theirs, widths)[:, 0]
        return share

    @cached_property
    def _in_line(self) -> Pairs:
        """Of each case, with the neighbours of its own type that stand in line with it."""
        spots, other, ours, theirs = self.spots, self.other, self.pairs.own, self.pairs.other
        counts = other.is_tree[theirs] == spots.is_tree[ours]
        counts &= np.abs(other.offset_from[theirs] - spots.offset_from[ours]) <= _IN_LINE_M
        counts &= np.abs(other.offset_to[theirs] - spots.offset_to[ours]) <= _IN_LINE_M
        pairs = self.pairs[counts]
        case, pair = spans(*pairs.own.searchsorted([self.spot, self.spot + 1]))
        return replace(pairs[pair], own=case)

    def _shares(
        self, length: np.ndarray, pairs: Pairs, theirs: np.ndarray, widths: np.ndarray
    ) -> np.ndarray:
        limit = (length / 2 + _WINDOWS * self.widest)[pairs.own]
        start, end = (
            np.minimum(np.maximum(pairs.apart + half, -limit), limit)
            for half in (-theirs / 2, theirs / 2)
        )
        every = np.arange(len(length))
        return covered_shares(
            np.r_[every, pairs.own], np.r_[-length / 2, start], np.r_[length / 2, end], widths
        )


def find_rows(cases: pd.DataFrame, neighbours: pd.DataFrame, widest: float) -> Rows:
    trajects = cases["traject"].dropna().unique().tolist()
    own = objects_of(cases, trajects)
    ours = own.lengths("standing")
    located = np.flatnonzero(~np.isnan(own.along))
    place = own.id, own.is_tree, own.along, own.offset_from, own.offset_to, ours
    first, kind = distinct_rows(np.column_stack(place)[located])
    spot, spots = np.full(len(ours), -1), own[located[first]]
    spot[located] = kind

    other = objects_of(_each_once(neighbours, trajects), trajects)
    other = other[other.along.argsort()]
    theirs = other.lengths("standing")
    reach = (spots.lengths("standing") + PIT_WIDTH_M) / 2 + _WINDOWS * widest
    far = reach + theirs.max(initial=0) / 2
    at, pair = spans(*other.along.searchsorted([spots.along - far, spots.along + far]))
    apart = other.along[pair] - spots.along[at]
    near = np.abs(apart) < reach[at] + theirs[pair] / 2
    near &= other.offset_from[pair] <= spots.offset_to[at] + _MAY_SHARE_M
    near &= other.offset_to[pair] >= spots.offset_from[at] - _MAY_SHARE_M
    # A building's other parts count, but not that which the case is of.
    near &= (other.id[pair] != spots.id[at]) | (apart != 0)
    return Rows(own, spot, spots, other, Pairs(at, pair, apart)[near], widest)


def _each_once(neighbours: pd.DataFrame, trajects: list[str]) -> Columns:
    """Those with a place on these trajects. An object has a case for each zone and mechanism."""
    traject = positions(neighbours["traject"], trajects)
    places = np.column_stack([traject, *(neighbours[name].to_numpy(float) for name in _PLACE)])
    placed = np.flatnonzero((traject >= 0) & ~np.isnan(places).any(axis=1))
    first, _ = distinct_rows(places[placed])
    return arrays(neighbours, _KNOWN, placed[first])


def covered_shares(
    case: np.ndarray, start: np.ndarray, end: np.ndarray, widths: np.ndarray
) -> np.ndarray:
    """[case, width]: the largest covered share of a window of at least that width which holds 0.

    Each case, from 0 up, has one stretch round 0, and any number of others. `widths` rise.
    """
    if not len(case):
        return np.empty((0, len(widths)))
    # A complex number compares by case and then by place: far quicker than two keys, or groups.
    order = np.argsort(case + 1j * start, kind="stable")
    case, start, end = case[order], start[order], end[order]
    # Join those that overlap.
    furthest = np.maximum.accumulate(case + 1j * end).imag
    new = np.r_[True, (case[1:] != case[:-1]) | (start[1:] > furthest[:-1])]
    case, start, end = case[new], start[new], furthest[np.r_[new[1:], True]]
    covered = np.r_[0, np.cumsum(end - start)]

    # The best window runs from the start of one stretch to the end of another.
    own = np.flatnonzero((start <= 0) & (end >= 0))
    firsts = np.flatnonzero(start <= 0)
    which, last = spans(own[case[firsts]], case.searchsorted(case[firsts], "right"))
    first = firsts[which]
    length, cover = end[last] - start[first], covered[last + 1] - covered[first]
    # A width takes the windows that are shorter at its own length, and the others at theirs.
    shape = len(own), len(widths) + 1
    cell = case[first] * shape[1] + widths.searchsorted(length, "right")
    most, densest = np.zeros(shape), np.zeros(shape)
    np.maximum.at(most.ravel(), cell, cover)
    np.maximum.at(densest.ravel(), cell, cover / length)
    shorter = np.maximum.accumulate(most, axis=1)[:, :-1] / np.maximum(widths, 1e-9)
    longer = np.maximum.accumulate(densest[:, ::-1], axis=1)[:, -2::-1]
    return np.maximum(shorter, longer).clip(max=1)
