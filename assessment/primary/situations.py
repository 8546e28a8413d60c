"""What the catalogue says of the situations of a case: their chances, and its own estimates."""

from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from assessment.catalogue import Catalogue
from assessment.catalogue.entries import MATCHED_BY
from assessment.columns import Table, arrays
from assessment.effects import Gap

# The columns of every table by situation. A pit and a collapsed building are both `failed`.
SITUATIONS = ["standing", "broken", "failed"]
STANDING, BROKEN, FAILED = range(len(SITUATIONS))  # the rows of an array by situation
_COLUMNS = pd.Index(SITUATIONS)
COLUMN = {"standing": "standing", "broken": "broken", "pit": "failed", "collapsed": "failed"}
# If a board has ruled out the object at the toe too: (chance, influence) by situation.
_EVEN = {"standing": (0.5, 1.0), "pit": (0.5, 1.0)}
# What the catalogue takes at its worst if it is not known, and the mildest that it could be.
_MILDEST = {
    Gap.CELLAR_DEPTH: ("building", "cellar_depth_m", 0.0),
    Gap.FOUNDATION: ("building", "foundation", "piles"),
    Gap.HEIGHT: ("tree", "height_m", 1.0),
}


def by_situation(values: np.ndarray, index: pd.Index) -> pd.DataFrame:
    """The table of values [situation, case]."""
    return pd.DataFrame(values.T, index, _COLUMNS, copy=False)


def chances(cases: Table, catalogue: Catalogue) -> np.ndarray:
    """[situation, case].

    An entry that is not applicable has none. But an object falls just as often whatever it does
    to the dike, so it then takes those of an object at the toe, for inward stability.
    """
    entry = catalogue.match(cases)
    lacking = ~of_entries(catalogue, "applicable", entry, False)
    if count := lacking.sum():
        toe = {"mechanism": np.array(["STBI"] * count, object), "toe_distance_m": np.zeros(count)}
        entry[lacking] = catalogue.match(arrays(cases, MATCHED_BY, lacking) | toe)
    chance, _ = _by_entry(catalogue)
    return chance.take(entry, axis=1)


def influences(entry: ArrayLike, catalogue: Catalogue) -> np.ndarray:
    """The estimated factor on the section's probability, as [situation, case]."""
    _, influence = _by_entry(catalogue)
    return influence.take(np.asarray(entry, int), axis=1)


@lru_cache(maxsize=4)
def _by_entry(catalogue: Catalogue) -> tuple[np.ndarray, np.ndarray]:
    """The chances and the influences, as [situation, entry]."""
    shape = len(SITUATIONS), len(catalogue.entries)
    chance, influence = np.zeros(shape), np.ones(shape)
    for number, entry in enumerate(catalogue.entries):
        situations = entry.situations if entry.applicable else _EVEN
        for name, values in situations.items():
            cell = SITUATIONS.index(COLUMN[name]), number
            chance[cell], influence[cell] = values
    return chance, influence


def of_entries(
    catalogue: Catalogue, name: str, entry: ArrayLike, without: float | str
) -> np.ndarray:
    """An attribute of each entry; `without` for entry -1."""
    return np.append(catalogue.attribute(name), without)[np.asarray(entry, dtype=int)]


def mildest_entries(cases: Table, catalogue: Catalogue) -> tuple[np.ndarray, np.ndarray]:
    """The entry if all that is unknown turns out mild; and the Gaps that make it differ."""
    entry, kinds = np.array(cases["entry"], int), np.asarray(cases["object_type"])
    gaps = np.zeros(len(entry), int)
    blank = {
        gap: (kinds == kind) & pd.isna(np.asarray(cases[column])) & (entry >= 0)
        for gap, (kind, column, _) in _MILDEST.items()
    }
    rows = np.flatnonzero(np.any(list(blank.values()), axis=0))
    if not len(rows):
        return entry, gaps
    unsure = arrays(cases, MATCHED_BY, rows)
    mild = unsure | {
        column: np.where(pd.isna(unsure[column]), np.array(value, object), unsure[column])
        for _, column, value in _MILDEST.values()
    }
    entry[rows] = catalogue.match(mild)
    for gap, (_, column, _) in _MILDEST.items():
        if blank[gap].any():
            with_this_one_blank = catalogue.match(mild | {column: unsure[column]})
            gaps[rows] |= gap.value * ((with_this_one_blank != entry[rows]) & blank[gap][rows])
    return entry, gaps
