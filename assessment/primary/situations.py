"""What the catalogue says of the situations of a case: their chances, and its own estimates."""

from functools import lru_cache

import numpy as np
import pandas as pd

from assessment.catalogue import Catalogue
from assessment.effects import Gap

# The columns of every table by situation. A pit and a collapsed building are both `failed`.
SITUATIONS = ["standing", "broken", "failed"]
COLUMN = {"standing": "standing", "broken": "broken", "pit": "failed", "collapsed": "failed"}
# If a board has ruled out the object at the toe too: (chance, influence) by situation.
_EVEN = {"standing": (0.5, 1.0), "pit": (0.5, 1.0)}
# What the catalogue takes at its worst if it is not known, and the mildest that it could be.
_MILDEST = {
    Gap.CELLAR_DEPTH: ("building", "cellar_depth_m", 0.0),
    Gap.FOUNDATION: ("building", "foundation", "piles"),
    Gap.HEIGHT: ("tree", "height_m", 1.0),
}


def chances(cases: pd.DataFrame, catalogue: Catalogue) -> pd.DataFrame:
    """The chance of each situation.

    An entry that is not applicable has none. But an object falls just as often whatever it does
    to the dike, so it then takes those of an object at the toe, for inward stability.
    """
    entry = catalogue.match(cases)
    lacking = ~of_entries(catalogue, "applicable", entry, False)
    if lacking.any():
        at_the_toe = cases[lacking].assign(mechanism="STBI", toe_distance_m=0.0)
        entry[lacking] = catalogue.match(at_the_toe)
    chance, _ = _by_entry(catalogue)
    return pd.DataFrame(chance[entry], cases.index, SITUATIONS)


def influences(entry: pd.Series, catalogue: Catalogue) -> pd.DataFrame:
    """The estimated factor on the section's probability in each situation."""
    _, influence = _by_entry(catalogue)
    return pd.DataFrame(influence[entry.to_numpy(int)], entry.index, SITUATIONS)


@lru_cache(maxsize=4)
def _by_entry(catalogue: Catalogue) -> tuple[np.ndarray, np.ndarray]:
    """The chances and the influences, as [entry, situation]."""
    shape = len(catalogue.entries), len(SITUATIONS)
    chance, influence = np.zeros(shape), np.ones(shape)
    for row, entry in enumerate(catalogue.entries):
        situations = entry.situations if entry.applicable else _EVEN
        for name, values in situations.items():
            cell = row, SITUATIONS.index(COLUMN[name])
            chance[cell], influence[cell] = values
    return chance, influence


def of_entries(catalogue: Catalogue, name: str, entry: object, without: object) -> np.ndarray:
    """An attribute of each entry; `without` for entry -1."""
    values = np.array([*(getattr(each, name) for each in catalogue.entries), without])
    return values[np.asarray(entry, dtype=int)]


def mildest_entries(cases: pd.DataFrame, catalogue: Catalogue) -> tuple[pd.Series, pd.Series]:
    """The entry if all that is unknown turns out mild; and the Gaps that make it differ."""
    entry, gaps = cases["entry"].copy(), pd.Series(0, cases.index)
    blank = {
        gap: (cases["object_type"] == kind) & cases[column].isna() & (cases["entry"] >= 0)
        for gap, (kind, column, _) in _MILDEST.items()
    }
    unsure = cases[np.any(list(blank.values()), axis=0)]
    if unsure.empty:
        return entry, gaps
    mild = {column: unsure[column].astype(object).fillna(v) for _, column, v in _MILDEST.values()}
    entry[unsure.index] = catalogue.match(unsure.assign(**mild))
    for gap, (_, column, _) in _MILDEST.items():
        with_this_one_blank = catalogue.match(unsure.assign(**mild | {column: unsure[column]}))
        differs = (with_this_one_blank != entry[unsure.index]) & blank[gap][unsure.index]
        gaps[unsure.index] |= gap.value * differs
    return entry, gaps
