"""What each LAS class is to a survey: the standard table of LAS 1.4 (R15), and AHN's class 26."""

import numpy as np

UNCLASSIFIED, GROUND, BUILDING, WATER = 1, 2, 6, 9
_MOST_OVERHEAD = 0.1  # of the points of a file


def _table(*classes: int) -> np.ndarray:
    """Indexed by class, it says whether that is one of these."""
    return np.isin(np.arange(256), classes)


# Also model key points, rail, road surface, and ground that was set aside near a breakline.
IS_GROUND = _table(GROUND, 8, 10, 11, 20)
# Low and high noise, and what a later flight has replaced (temporal exclusion).
IS_NOISE = _table(7, 18, 22)
# Bridge decks and AHN's "kunstwerk": things may stand on them.
IS_DECK = _table(17, 26)
# Never classified, unclassified, vegetation and overlap.
_OPEN = _table(0, 1, 3, 4, 5, 12)
# Wires, pylons, insulators and overhead structures: a tree beneath or beside them still counts.
_OVERHEAD = _table(13, 14, 15, 16, 19)
# Neither ground, roof nor foliage. 21 is snow.
IS_SKIPPED = IS_DECK | IS_NOISE | _OVERHEAD | _table(WATER, 21)
# Reserved and user-defined classes may hold trees, so they count as unclassified.
_UNKNOWN = ~(IS_GROUND | IS_SKIPPED | _OPEN | _table(BUILDING))
MAY_BE_FOLIAGE = _OPEN | _UNKNOWN


def unknown_classes(counts: np.ndarray, old_format: bool) -> list[int]:
    """The classes in a file that say nothing to us, from its number of points in each.

    Point formats 0 to 5 define none above 12. Most writers follow the later table, but some put
    vegetation there, which shows by being far more than wires and pylons could be.
    """
    crowded = _OVERHEAD & (counts > _MOST_OVERHEAD * counts.sum()) & old_format
    return np.flatnonzero((counts > 0) & (_UNKNOWN | crowded)).tolist()
