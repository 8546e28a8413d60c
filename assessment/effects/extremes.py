"""The lowest value of a function over a few unknowns, for many cases at once."""

from collections.abc import Callable
from itertools import product

import numpy as np

# Of places [case, trial, unknown], each from 0 to 1, the values [case, trial].
Function = Callable[[np.ndarray], np.ndarray]
_NODES = {0: 1, 1: 13, 2: 9, 3: 6}  # along each axis of the first grid, by the number of unknowns
_STEPS = (0.5, 0.5, 0.25, 0.25, 0.125, 0.06, 0.03)  # of the search after it, in cells of that grid


def grid(unknowns: int) -> np.ndarray:
    """Evenly spread places [trial, unknown], the corners among them."""
    places = list(product(np.linspace(0, 1, _NODES[unknowns]), repeat=unknowns))
    return np.array(places).reshape(len(places), unknowns)


def spread_along_axes(on_grid: np.ndarray, unknowns: int) -> list[np.ndarray]:
    """Per unknown and case, the most that the value changes as only that unknown does."""
    cube = on_grid.reshape(len(on_grid), *[_NODES[unknowns]] * unknowns)
    return [np.ptp(cube, axis=1 + n).reshape(len(cube), -1).max(axis=1) for n in range(unknowns)]


def lowest_place(function: Function, on_grid: np.ndarray, unknowns: int) -> np.ndarray:
    """[case, 1, unknown]. From the best of the values on the grid, in ever smaller steps."""
    best = grid(unknowns)[on_grid.argmin(axis=1), None]
    if not unknowns:
        return best
    # Standing still comes first, so that it wins a tie.
    moves = np.array(list(product((0, -1, 1), repeat=unknowns))) / (_NODES[unknowns] - 1)
    cases = np.arange(len(best))
    for step in _STEPS:
        trials = (best + step * moves).clip(0, 1)
        best = trials[cases, function(trials).argmin(axis=1), None]
    return best
