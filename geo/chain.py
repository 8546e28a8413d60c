"""One line from pieces that may be shuffled, reversed and a little apart."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from geo.errors import GeoError

LARGEST_GAP_M = 1.0


def chain(pieces: np.ndarray) -> shapely.LineString:
    """Join the pieces, in the direction in which most of their length is drawn.

    A ring starts where its first piece does.
    """
    pieces = pieces[shapely.length(pieces) > 0.001]
    if not len(pieces):
        raise GeoError("it has no line with any length. Check the layer.")
    twins = shapely.to_wkb(shapely.normalize(pieces))
    pieces = pieces[np.sort(np.unique(twins, return_index=True)[1])]
    points = [shapely.get_coordinates(piece) for piece in pieces]
    ends = np.array([xy[[0, -1]] for xy in points]).reshape(
        -1, 2
    )  # 2n starts piece n; 2n + 1 ends it
    partner = _pair_ends(ends, shapely.length(pieces))

    loose = np.flatnonzero(partner < 0)
    route = [loose[0] if len(loose) else 0]  # the end by which each piece is entered
    while (onward := partner[route[-1] ^ 1]) not in (-1, route[0]):
        route.append(onward)
    if len(route) < len(pieces):
        raise _apart(ends, route, loose)
    entered = np.array(route)
    xy = np.vstack([points[end // 2][:: -1 if end % 2 else 1] for end in entered])
    if not len(loose):
        xy = np.vstack([xy, xy[:1]])
    if shapely.length(pieces[entered // 2]) @ (1 - 2 * (entered % 2)) < 0:
        xy = xy[::-1]
    return shapely.LineString(_without_steps_back(xy))


def _pair_ends(ends: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """For each end the one that it joins, nearest first; -1 if none."""
    pairs = KDTree(ends).query_pairs(LARGEST_GAP_M, output_type="ndarray")
    pairs = pairs[(pairs[:, 0] // 2 != pairs[:, 1] // 2) | (lengths[pairs[:, 0] // 2] > 10)]
    gaps = np.hypot(*(ends[pairs[:, 0]] - ends[pairs[:, 1]]).T)
    partner = np.full(len(ends), -1)
    for (a, b), gap in zip(pairs[gaps.argsort()], np.sort(gaps), strict=True):
        if partner[a] < 0 and partner[b] < 0:
            partner[a], partner[b] = b, a
        elif gap < 0.01:
            raise GeoError(
                f"the line branches at {ends[a, 0]:.1f}, {ends[a, 1]:.1f}. Remove the branch, or "
                "make it a traject of its own."
            )
    return partner


def _apart(ends: np.ndarray, route: list[int], loose: np.ndarray) -> GeoError:
    reached = np.isin(np.arange(len(ends)) // 2, np.array(route) // 2)
    tips = ends[loose[reached[loose]]] if reached[loose].any() else ends[reached]
    gaps = KDTree(ends[~reached]).query(tips)[0]
    x, y = tips[gaps.argmin()]
    return GeoError(
        f"the line has a gap of {gaps.min():.1f} m at {x:.1f}, {y:.1f}, or a branch. Close gaps to "
        f"within {LARGEST_GAP_M:g} m, or make each part a traject of its own."
    )


def _without_steps_back(xy: np.ndarray) -> np.ndarray:
    """Pieces that overshoot each other would fold the line, and swap its sides there."""
    while True:
        xy = xy[np.r_[True, np.diff(xy, axis=0).any(axis=1)]]
        steps = np.diff(xy, axis=0)
        back = (steps[1:] * steps[:-1]).sum(axis=1) < 0
        short = np.hypot(*steps[1:-1].T) <= LARGEST_GAP_M
        folds = np.flatnonzero(back[:-1] & back[1:] & short) + 2
        if not len(folds):
            return xy
        xy = np.delete(xy, folds, axis=0)
