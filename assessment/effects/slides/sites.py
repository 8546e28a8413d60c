"""Every place of every case, in each model of its section, as one table."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from assessment.columns import arrays
from assessment.effects.slides.placing import INNER_TOE, OUTER_TOE, PLACED_BY, dry_depths, place
from assessment.effects.slides.scenarios import Scenario, Scenarios, side_by_side
from assessment.stability.requests import Request
from assessment.stability.stresses import spans


@dataclass(frozen=True)
class Group:
    """Cases that have equally many scenarios: all with weights, or all without."""

    cases: np.ndarray
    scenarios: Scenarios  # [scenario, case]
    places: np.ndarray  # [scenario, first or second place, case]; mostly the same one twice


@dataclass(frozen=True)
class Sites:
    """All arrays have a value for each place."""

    groups: list[Group]
    scenarios: list[Scenario]
    scenario: np.ndarray  # its number among those
    case: np.ndarray
    start: np.ndarray  # along x
    end: np.ndarray
    dry_depth: np.ndarray  # a deeper hole lets the outer water in

    @cached_property
    def middle(self) -> np.ndarray:
        return (self.start + self.end) / 2

    @cached_property
    def models(self) -> list[str]:
        """The ids of the scenarios, each once."""
        return list(dict.fromkeys(scenario.id for scenario in self.scenarios))

    @cached_property
    def model(self) -> np.ndarray:
        """Its number among those."""
        return np.array([self.models.index(s.id) for s in self.scenarios])[self.scenario]

    @cached_property
    def extent(self) -> np.ndarray:
        """Two rows: the left and the right edge of its model."""
        return np.array([scenario.extent for scenario in self.scenarios]).T[:, self.scenario]

    @cached_property
    def in_body(self) -> np.ndarray:
        """A part of it lies between the toes."""
        marks = np.array([scenario.marks for scenario in self.scenarios])
        first, last = np.nanmin(marks, axis=1), np.nanmax(marks, axis=1)
        return (self.end > first[self.scenario]) & (self.start < last[self.scenario])


def find_sites(cases: pd.DataFrame, scenarios: Mapping[int, tuple[Scenario, ...]]) -> Sites:
    """Of cases whose `section` has scenarios."""
    sections, section = np.unique(cases["section"], return_inverse=True)
    used = list(dict.fromkeys(each for own in sections.tolist() for each in scenarios[own]))
    numbers, every = {scenario: n for n, scenario in enumerate(used)}, side_by_side(used)
    listed = [[numbers[each] for each in scenarios[own]] for own in sections.tolist()]
    counts = np.array([len(own) for own in listed])
    weighted = np.array([not np.isnan(every.probability[own]).any() for own in listed])

    # A pair is one case in one of its scenarios.
    count, stop = counts[section], counts.cumsum()[section]
    case, at = spans(stop - count, stop)
    number, pairs = np.concatenate(listed)[at], arrays(cases, PLACED_BY, case)
    found, dry = place(pairs, every[number]), dry_depths(pairs, used, number)

    places, first_pair = found.both(np.arange(len(found.cases))), count.cumsum() - count
    groups = []
    for size, has_weights in sorted(set(zip(counts, weighted, strict=True))):
        members = np.flatnonzero((count == size) & (weighted[section] == has_weights))
        pair = first_pair[members] + np.arange(size)[:, None]
        groups.append(Group(members, every[number[pair]], places[:, pair].swapaxes(0, 1)))
    pair = found.cases
    return Sites(groups, used, number[pair], case[pair], found.start, found.end, dry[pair])


def inflow(scenario: Scenario) -> Request:
    """For the model as wet as a hole on its water side could make it."""
    marks, (left, right) = scenario.marks, scenario.extent
    start = np.nan_to_num(marks[OUTER_TOE], nan=left if scenario.landward > 0 else right)
    return Request("inflow", scenario.outer_water, float(start), float(marks[INNER_TOE]))
