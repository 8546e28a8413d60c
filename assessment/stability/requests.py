"""Questions to a model, and the form of their answers. This needs no compiler."""

from typing import Final, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from assessment.stability.widths import SEARCHED_M

# In the x and z of the model. A circle has its centre twice.
SURFACE = ("active_x", "active_z", "tangent_z", "passive_x", "passive_z", "entry_x", "exit_x")
# An answer is a flat array of these.
SLIDE = np.dtype(
    [
        ("position", float),  # of the object
        ("factor", float),  # plane
        ("loss", float),  # 1 / F1 − 1 / Fref
        ("bare_loss", float),  # of this surface without the object
        ("breadth", float),  # see assessment.stability.widths
        ("surface", float, len(SURFACE)),
    ]
)
LINE_HEIGHTS_M = np.array([0.0, 10, 20, 30, 40, 60, 100])  # trees in between read two lines
PER_PLACE = len(SEARCHED_M) + 1  # slides: the model's own is the last
# Whether an object gets a search of its own, at its very place and size. A brief one may miss some
# harm, but all that it finds is there.
Exact = bool | Literal[2]
BRIEFLY: Final = 2
Shape = tuple[np.ndarray, np.ndarray, np.ndarray]  # the `size`, `start` and `end` of requests


class Request(NamedTuple):
    """What to calculate. Each `kind` with what it takes:

    - stored, own, wide: one slide. It is the stored one, or that of the model's own search or of
      the wider one.
    - paths: what the wider search keeps, so that it need not be repeated.
    - pit_line; tree_line of height `size`: PER_PLACE slides at each of a row of positions.
    - hole of depth `size`; load of `size` kPa; tree of height `size`: PER_PLACE slides for one
      from `start` to `end`, by a longer search if `exact`.
    - inflow: PER_PLACE slides with the phreatic line raised to the level `size`, from `start` on
      the water side to `end`.
    """

    kind: str
    size: float = 0.0
    start: float = 0.0
    end: float = 0.0
    exact: Exact = False


STORED, OWN, WIDE, PATHS, PIT_LINE = map(Request, ("stored", "own", "wide", "paths", "pit_line"))


def outward(size: ArrayLike, start: ArrayLike, end: ArrayLike) -> Shape:
    """The shape that like buildings share: to whole decimetres in size, and metres in place."""
    return np.ceil(np.multiply(size, 10) - 1e-6) / 10, np.floor(start), np.ceil(end)


def inside(shape: Shape, left: ArrayLike, right: ArrayLike) -> Shape:
    """As it is asked: within the model's edges, and rounded so that equal ones share an answer."""
    size, start, end = shape
    start = np.clip(start, left, np.subtract(right, 0.1))
    end = np.maximum(np.minimum(end, right), start + 0.1)
    return np.round(size, 3) + 0.0, np.round(start, 3) + 0.0, np.round(end, 3) + 0.0


def no_answer() -> np.ndarray:
    """For a request that no slide answers."""
    return np.full(PER_PLACE, np.nan, SLIDE)


def ends(slide: np.ndarray) -> tuple[float, float]:
    """The x of the entry and of the exit."""
    *_, entry, leave = slide["surface"].tolist()
    return entry, leave
