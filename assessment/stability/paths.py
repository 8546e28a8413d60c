"""A slip surface as a *path*: its entry, active centre x, tangent level, passive centre x and exit.

A circle has the first three only. In these terms a limit on the entry is a plain bound, and the
two arcs hardly interact, so a search varies paths. x counts in the direction of sliding.
"""

from math import sqrt

import numpy as np

from assessment.stability.compiler import brief, inner
from assessment.stability.crossing import Arcs, ground_level
from assessment.stability.model import Line, Surface

ENTRY, ACTIVE, TANGENT, PASSIVE, EXIT = range(5)
BISHOP, UPLIFT_VAN = 3, 5  # how many of those a path has
_THIN_SHARE, _THIN_M = 0.35, 0.8


def size_of(surface: Surface) -> int:
    return UPLIFT_VAN if surface.passive else BISHOP


@inner
def copy(path: np.ndarray, target: np.ndarray) -> None:
    """Far quicker to compile than an assignment of arrays."""
    for d in range(len(path)):
        target[d] = path[d]


@inner
def move_end(path: np.ndarray, end: int, ahead: float) -> None:
    """Move its ENTRY or its EXIT that far, in place."""
    if end == ENTRY:
        path[ENTRY] += ahead
    if end == ENTRY or len(path) == BISHOP:
        path[ACTIVE] += ahead / 2
    else:
        path[PASSIVE] += ahead
        path[EXIT] += ahead


@brief
def moved(paths: np.ndarray, ahead: float) -> np.ndarray:
    """The paths, and then the same with either end moved that far along with an object."""
    found = np.empty((3 * len(paths), paths.shape[1]))
    for n in range(len(found)):
        copy(paths[n % len(paths)], found[n])
        if n >= len(paths):
            move_end(found[n], ENTRY if n < 2 * len(paths) else EXIT, ahead)
    return found


@inner
def _centre_level(ground: Line, at: float, centre: float, tangent: float) -> float:
    """Of the circle that touches the tangent level, and meets the ground at x = `at`."""
    height = ground_level(ground, at) - tangent
    return tangent + ((at - centre) ** 2 + height**2) / (2 * max(height, 1e-3))


@inner
def arcs(path: np.ndarray, ground: Line) -> Arcs:
    xa, zt = path[ACTIVE], path[TANGENT]
    za = _centre_level(ground, path[ENTRY], xa, zt)
    if len(path) == BISHOP:
        return xa, za, zt, xa, za
    # The weakest surface often has no bar, or its passive centre on the ground. A path that
    # goes past those bounds is put back on them, so that a search can follow them.
    xp = max(path[PASSIVE], xa + 0.01)
    # A far flatter passive arc is a sliver, which would let a root plate pass for a long slide.
    zp = min(_centre_level(ground, path[EXIT], xp, zt), za + 2 * (za - zt))
    return xa, za, zt, xp, max(zp, ground_level(ground, xp) + 1e-3)


@brief
def surfaces_of(paths: np.ndarray, ground: Line) -> np.ndarray:
    """As the kernel takes them."""
    rows = np.empty((len(paths), 5))
    for j in range(len(paths)):
        rows[j, 0], rows[j, 1], rows[j, 2], rows[j, 3], rows[j, 4] = arcs(paths[j], ground)
    return rows


@inner
def _thin(ground: Line, entry: float, leave: float, sag: float) -> tuple[float, float]:
    """The centre's x and the tangent level of a circle that sags so far below its chord.

    On a slope its centre lies past its exit.
    """
    top, foot = ground_level(ground, entry), ground_level(ground, leave)
    chord = sqrt((leave - entry) ** 2 + (top - foot) ** 2) + 1e-9
    radius = chord**2 / (8 * sag) + sag / 2
    away = (radius - sag) / chord
    x, z = (entry + leave) / 2 + away * (top - foot), (top + foot) / 2 + away * (leave - entry)
    return x, z - radius


@inner
def path_between(
    ground: Line, ends: tuple[float, float, float], shape: tuple[float, float], path: np.ndarray
) -> None:
    """Fill in a path with that entry, tangent and exit. `shape`, from 0 to 1, sets its arcs.

    It makes some circles thin, whatever the tangent.
    """
    (entry, tangent, leave), (d, e) = ends, shape
    high, low = ground_level(ground, entry) - tangent, ground_level(ground, leave) - tangent
    path[ENTRY], path[TANGENT] = entry, tangent
    if len(path) == BISHOP and e < _THIN_SHARE:
        path[ACTIVE], path[TANGENT] = _thin(ground, entry, leave, _THIN_M * (1 + d))
    elif len(path) == BISHOP:
        share = sqrt(abs(high)) / (sqrt(abs(high)) + sqrt(abs(low)) + 1e-9)
        path[ACTIVE] = entry + share * (leave - entry)
    else:  # each arc is at least as wide as it is high, and there often is no bar
        spare = max(leave - entry - high - low, 0.0)
        path[ACTIVE], path[EXIT] = entry + high + d * spare, leave
        path[PASSIVE] = leave - low - min(1.4 * e, 0.99) * (1 - d) * spare


@brief
def paths_between(ground: Line, ends: np.ndarray, shapes: np.ndarray, size: int) -> np.ndarray:
    """A `path_between` for each column of `ends` and `shapes`."""
    paths = np.empty((ends.shape[1], size))
    for j in range(len(paths)):
        own = ends[0, j], ends[1, j], ends[2, j]
        path_between(ground, own, (shapes[0, j], shapes[1, j]), paths[j])
    return paths
