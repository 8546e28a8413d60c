"""What the maps show at which scale. The report and the QGIS project both follow this."""

from typing import NamedTuple

import pandas as pd


class Steps(NamedTuple):
    """A map takes the first of these lengths that is long enough on it, or else the last."""

    lengths_m: tuple[int, ...]
    shortest_mm: float


OBJECTS_UP_TO_SCALE = 12_500  # further out they overlap, and stretches take their place
STRETCHES = Steps((200, 500, 1000, 2000, 5000), 9)  # room for a count
MARKS = Steps((100, 200, 500, 1000, 2000, 5000, 10_000), 18)


def named_mechanism(sections: pd.DataFrame) -> str | None:
    """Whose sections a map of all mechanisms names: the first that covers most of the dike."""
    lengths = sections["to_m"] - sections["from_m"]
    covered = lengths.groupby(sections["mechanism"], sort=False).sum()
    return next(iter(covered.index[covered > 0.9 * covered.max()]), None)
