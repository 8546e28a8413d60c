"""The entries of the catalogue, and finding the one that fits each case."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from assessment.catalogue.event_tree import EventTree
from assessment.columns import Columns, Table, positions
from assessment.terms import LOAD_EVENTS, MECHANISMS, SITUATIONS, ZONES

# What an entry may depend on, by column of the cases.
CHOICES: dict[str, tuple[object, ...]] = {
    "solitary": (True, False),
    "load_event": LOAD_EVENTS,
    "foundation": ("piles", "shallow"),
}
MEASURES = ("toe_distance_m", "height_m", "cellar_depth_m")
_KEY = {"object_type": tuple(SITUATIONS), "mechanism": MECHANISMS, "zone": ZONES}
MATCHED_BY = (*_KEY, *CHOICES, *MEASURES)


@dataclass(frozen=True)
class Entry:
    """The event tree of one object type, mechanism and zone, under some conditions."""

    object_type: str
    mechanism: str
    zone: str
    choices: dict[str, object]
    ranges: dict[str, tuple[float, float]]  # from, below
    event_tree: EventTree
    applicable: bool
    basis: str
    reason: str
    number: int  # of the [[entry]] in its file
    built_in: bool  # also if a board's inspections have changed its likelihoods

    @cached_property
    def id(self) -> str:
        parts = [self.object_type, self.mechanism, self.zone]
        if "solitary" in self.choices:
            parts.append("solitary" if self.choices["solitary"] else "group")
        parts += [str(self.choices.get("load_event", "")), self.conditions]
        return "/".join(filter(None, [*parts, "user" if self.basis == "user" else ""]))

    @property
    def conditions(self) -> str:
        """The conditions on foundation and measures, as text."""
        parts = [f"foundation {self.choices['foundation']}"] if "foundation" in self.choices else []
        for name, (low, high) in self.ranges.items():
            start = f" from {low:g}" if low > 0 else ""
            parts.append(name + start + (f" below {high:g}" if high < math.inf else ""))
        return ", ".join(parts)

    @cached_property
    def r(self) -> float:
        return self.event_tree.r

    @cached_property
    def situations(self) -> dict[str, tuple[float, float]]:
        """Probability and influence of each situation that can occur."""
        found = self.event_tree.situations()
        return {name: found[name] for name in SITUATIONS[self.object_type] if name in found}

    @cached_property
    def paths(self) -> tuple[tuple[float, float], ...]:
        """Probability and influence of each path that can occur."""
        return tuple((p, end.influence) for p, end in self.event_tree.paths() if p > 0)


class Catalogue:
    """Entries in order of precedence. Those that earlier ones hide altogether are left out."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        by_key: dict[tuple[str, ...], list[Entry]] = {key: [] for key in product(*_KEY.values())}
        for entry in entries:
            by_key[entry.object_type, entry.mechanism, entry.zone].append(entry)
        kept: list[Entry] = []
        grids = []
        for candidates in by_key.values():
            edges, grid = _first_fit(candidates)
            used = np.unique(grid[grid >= 0])
            index = np.full(len(candidates) + 1, -1)
            index[used] = len(kept) + np.arange(len(used))
            kept += [candidates[n] for n in used]
            grids.append((edges, index[_with_unknowns(grid, candidates)]))
        self.entries = tuple(kept)
        self._grids = _Grids(grids)
        self._attributes: dict[str, np.ndarray] = {}

    def match(self, cases: Table) -> np.ndarray:
        """The index of each case's entry; -1 where its zone is `unknown` or `outside`.

        A value that is not known takes the entry with the highest r that it could lead to.
        """
        keys = [positions(cases[name], values) for name, values in _KEY.items()]
        blank = np.full(len(keys[0]), np.nan)
        choices = {name: positions(cases.get(name, blank), own) for name, own in CHOICES.items()}
        measures = {name: _numbers(cases.get(name, blank)) for name in MEASURES}
        # Registers write 0 for a height that nobody measured.
        measures["height_m"] = np.where(measures["height_m"] > 0, measures["height_m"], np.nan)
        grid = np.ravel_multi_index(keys, [len(values) for values in _KEY.values()], "clip")
        return np.where(np.min(keys, axis=0) < 0, -1, self._grids.at(grid, choices, measures))

    def attribute(self, name: str) -> np.ndarray:
        """Of every entry."""
        if name not in self._attributes:
            self._attributes[name] = np.array([getattr(entry, name) for entry in self.entries])
        return self._attributes[name]

    def table(self) -> pd.DataFrame:
        """A row per entry. Within a type, mechanism and zone, the first row that fits is taken."""
        return self._table.copy()

    @cached_property
    def _table(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "id": entry.id,
                "object_type": entry.object_type,
                "mechanism": entry.mechanism,
                "zone": entry.zone,
                "solitary": entry.choices.get("solitary"),
                "load_event": entry.choices.get("load_event"),
                "conditions": entry.conditions,
                "applicable": entry.applicable,
                "event_tree": str(entry.event_tree),
                "r": entry.r,
                "basis": entry.basis,
                "reason": entry.reason,
            }
            for entry in self.entries
        ).astype({"solitary": "boolean"})


class _Grids:
    """The grid of each object type, mechanism and zone, laid end to end to read all at once.

    A grid has an axis for each of CHOICES and MEASURES. Position -1 is for the unknown value.
    """

    def __init__(self, grids: list[tuple[dict[str, np.ndarray], np.ndarray]]) -> None:
        self._cells = np.concatenate([grid.ravel() for _, grid in grids])
        self._starts = np.cumsum([0, *(grid.size for _, grid in grids)])
        self._edges = {n: np.unique(np.hstack([own[n] for own, _ in grids])) for n in MEASURES}
        steps: dict[str, list[np.ndarray]] = {name: [] for name in (*CHOICES, *MEASURES)}
        for edges, grid in grids:
            along = {name: np.arange(len(values)) for name, values in CHOICES.items()}
            along |= {n: edges[n].searchsorted(self._edges[n], "right") - 1 for n in MEASURES}
            for axis, (name, cells) in enumerate(along.items()):
                with_unknown = np.append(cells, grid.shape[axis] - 1)
                steps[name].append(with_unknown * math.prod(grid.shape[axis + 1 :]))
        # [grid, position]: how many cells further on a position along this axis lies.
        self._steps = {name: np.array(rows) for name, rows in steps.items()}

    def at(self, grid: np.ndarray, choices: Columns, measures: Columns) -> np.ndarray:
        along = dict(choices)
        for name, value in measures.items():
            position = self._edges[name].searchsorted(value, "right") - 1
            along[name] = np.where(np.isfinite(value), position, -1)
        steps = sum(self._steps[name][grid, position] for name, position in along.items())
        return self._cells[self._starts[grid] + steps]


def _numbers(values: ArrayLike) -> np.ndarray:
    values = np.asarray(values)
    return np.where(pd.isna(values), np.nan, values).astype(float)


def _first_fit(entries: list[Entry]) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """Cut each measure at the entries' bounds, and give every cell the first entry that fits."""
    edges = {}
    for name in MEASURES:
        bounds = {bound for entry in entries for bound in entry.ranges.get(name, ())}
        edges[name] = np.array(sorted((bounds | {0.0}) - {math.inf}))
    grid = np.full([len(axis) for axis in (*CHOICES.values(), *edges.values())], -1)
    for n, entry in reversed(list(enumerate(entries))):
        cells: list[int | slice] = [
            values.index(entry.choices[name]) if name in entry.choices else slice(None)
            for name, values in CHOICES.items()
        ]
        for name in MEASURES:
            cells.append(slice(*edges[name].searchsorted(entry.ranges.get(name, (0, math.inf)))))
        grid[tuple(cells)] = n
    return edges, grid


def _with_unknowns(grid: np.ndarray, entries: list[Entry]) -> np.ndarray:
    """Add a last cell along each axis, with the worst entry along it. No entry is worst of all."""
    severity = np.array([*(entry.r if entry.applicable else 0 for entry in entries), math.inf])
    for axis in range(grid.ndim):
        worst = severity[grid].argmax(axis=axis, keepdims=True)
        grid = np.concatenate([grid, np.take_along_axis(grid, worst, axis)], axis)
    return grid
