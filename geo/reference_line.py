"""Positions along and across a reference line (the leggerlijn), for all points at once."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from geo.errors import GeoError

STEP_M = 2.0
# Round the outside of a corner all points share one chainage. The station tells them apart: it is
# the chainage plus this length for each radian that the line has turned.
STATION_PER_RADIAN = 10.0
_COARSE = 5  # vertices per step when looking for other arms
_LONGEST_M = 5e6


class Feet(NamedTuple):
    """Where the perpendiculars from points meet the line. Metres; sideways is positive left."""

    chainage: np.ndarray
    station: np.ndarray
    offset: np.ndarray  # distance to the line
    across: np.ndarray  # the same, but to the line's extension for a point past an end
    beyond: np.ndarray  # how far past an end


@dataclass(frozen=True)
class ReferenceLine:
    vertices: np.ndarray
    chainage: np.ndarray  # per vertex
    station: np.ndarray  # per vertex, after the turn there
    direction: np.ndarray  # per segment, a unit vector
    turn: np.ndarray  # at the end of each segment, in radians to the left
    closed: bool
    index: KDTree

    @property
    def length(self) -> float:
        return float(self.chainage[-1])


def reference_line(line: shapely.LineString) -> ReferenceLine:
    if not 0.01 < line.length < _LONGEST_M:
        raise GeoError(f"the reference line is {line.length:.6g} m long. Check its coordinates.")
    line = shapely.segmentize(shapely.remove_repeated_points(line, 1e-4), STEP_M)
    xy = shapely.get_coordinates(line)
    steps = np.diff(xy, axis=0)
    lengths = np.hypot(*steps.T)
    direction = steps / lengths[:, None]
    following = np.roll(direction, -1, axis=0)
    turn = np.arctan2(_cross(direction, following), _dot(direction, following))
    if not line.is_closed:
        turn[-1] = 0
    chainage = np.r_[0, lengths.cumsum()]
    station = chainage + STATION_PER_RADIAN * np.r_[0, np.abs(turn).cumsum()]
    index = KDTree(xy, leafsize=32, balanced_tree=False)
    return ReferenceLine(xy, chainage, station, direction, turn, line.is_closed, index)


def project(line: ReferenceLine, xy: np.ndarray) -> Feet:
    """The nearest foot of each point."""
    nearest = line.index.query(xy, k=2, workers=-1 if len(xy) > 5000 else 1)[1]
    return _nearest_foot(line, xy, np.hstack([nearest - 1, nearest]))


def project_near(line: ReferenceLine, xy: np.ndarray, chainage: np.ndarray, within: float) -> Feet:
    """The nearest foot of each point on the stretch round its `chainage`, whatever lies nearer."""
    first, stop = np.searchsorted(line.chainage, [chainage - within, chainage + within])
    window = np.minimum(
        first[:, None] - 1 + np.arange(np.max(stop - first, initial=0) + 1), stop[:, None]
    )
    return _nearest_foot(line, xy, window)


def project_on_other_arms(
    line: ReferenceLine, xy: np.ndarray, feet: Feet, radius: float
) -> tuple[np.ndarray, Feet]:
    """Further feet within `radius`, where the line turns by about a right angle or more.

    Returns the index of the point that each belongs to, and the feet.
    """
    coarse, chainage = line.vertices[::_COARSE], line.chainage[::_COARSE]
    # Few places have another arm nearby, so find those first.
    spaced = np.unique(np.searchsorted(line.chainage, np.arange(0, line.length, 10)))
    pairs = spaced[KDTree(line.vertices[spaced]).query_pairs(2 * radius, output_type="ndarray")]
    apart = np.hypot(*(line.vertices[pairs[:, 0]] - line.vertices[pairs[:, 1]]).T)
    folds = pairs[_along(line, *line.chainage[pairs].T) > 1.2 * apart]
    folded = np.interp(feet.chainage, line.chainage[spaced], np.isin(spaced, folds)) > 0
    asked = np.flatnonzero(folded & (np.abs(feet.offset) <= radius))

    near = KDTree(xy[asked]).sparse_distance_matrix(KDTree(coarse), radius, output_type="ndarray")
    point, vertex, distance = asked[near["i"]], near["j"], near["v"]
    keep = _along(line, chainage[vertex], feet.chainage[point]) > 10
    for step in (-1, 1):
        neighbour = np.take(coarse, vertex + step, axis=0, mode="wrap" if line.closed else "clip")
        keep &= distance <= np.hypot(*(xy[point] - neighbour).T)
    point = point[keep]
    window = vertex[keep, None] * _COARSE + np.arange(-_COARSE, _COARSE)
    other = _nearest_foot(line, xy[point], window)
    # Inside a right angle, the way between the two feet equals the sum of the two offsets.
    way = 0.9 * (np.abs(other.offset) + np.abs(feet.offset[point]))
    keep = _along(line, other.chainage, feet.chainage[point]) > np.maximum(way, 20)
    return point[keep], Feet(*(column[keep] for column in other))


def frame(line: ReferenceLine, station: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """At each station: the chainage, the point on the line and the unit vector to the left."""
    segment = np.clip(np.searchsorted(line.station, station, "right") - 1, 0, len(line.turn) - 1)
    past = station - line.station[segment]
    along = np.minimum(past, np.diff(line.chainage)[segment])
    direction = line.direction[segment]
    heading = np.arctan2(direction[:, 1], direction[:, 0])
    heading += np.sign(line.turn[segment]) * (past - along) / STATION_PER_RADIAN
    foot = line.vertices[segment] + direction * along[:, None]
    return line.chainage[segment] + along, foot, np.c_[-np.sin(heading), np.cos(heading)]


def points_at(line: ReferenceLine, chainage: np.ndarray) -> np.ndarray:
    """Rows of x and y. Past an end of the line, that end."""
    return np.column_stack([np.interp(chainage, line.chainage, axis) for axis in line.vertices.T])


def nearest_line(lines: list[ReferenceLine], xy: np.ndarray) -> np.ndarray:
    """Index of the line that is nearest to each point."""
    if len(lines) == 1:
        return np.zeros(len(xy), dtype=int)
    # By the middles of segments, since trajects that follow each other share a vertex.
    middles = [(line.vertices[:-1] + line.vertices[1:]) / 2 for line in lines]
    owner = np.repeat(np.arange(len(lines)), [len(middle) for middle in middles])
    return owner[KDTree(np.vstack(middles), balanced_tree=False).query(xy, workers=-1)[1]]


def _nearest_foot(line: ReferenceLine, xy: np.ndarray, candidates: np.ndarray) -> Feet:
    count, lengths = len(line.turn), np.diff(line.chainage)
    candidates = candidates % count if line.closed else np.clip(candidates, 0, count - 1)
    arm = xy[:, None] - line.vertices[candidates]
    directions = line.direction[candidates]
    along = _dot(arm, directions)
    squared = _cross(directions, arm) ** 2 + (along - along.clip(0, lengths[candidates])) ** 2
    best = np.arange(len(xy)), squared.argmin(axis=1)
    segment, distance = candidates[best], np.sqrt(squared[best])
    # A foot on a corner counts as the end of the segment before it.
    segment = (segment - ((along[best] < 0) & ((segment > 0) | line.closed))) % count

    arm, direction = xy - line.vertices[segment], line.direction[segment]
    along, across = _dot(arm, direction), _cross(direction, arm)
    on_line = along.clip(0, lengths[segment])
    over = np.abs(along - on_line)
    past_end = ((segment == 0) & (along < 0)) | ((segment == count - 1) & (along > 0))
    past_end &= not line.closed
    in_corner = (over > 1e-6) & ~past_end & (np.abs(line.turn[segment]) > 1e-6)
    side = np.where(in_corner, -np.sign(line.turn[segment]), np.where(across < 0, -1.0, 1.0))
    swept = np.where(in_corner, np.arctan2(over, across * side), 0)
    return Feet(
        chainage=line.chainage[segment] + on_line,
        station=line.station[segment] + on_line + STATION_PER_RADIAN * swept,
        offset=side * distance,
        across=np.where(past_end, across, side * distance),
        beyond=np.where(past_end, over, 0),
    )


def _along(line: ReferenceLine, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    way = np.abs(a - b)
    return np.minimum(way, line.length - way) if line.closed else way


def _dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1]


def _cross(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]
