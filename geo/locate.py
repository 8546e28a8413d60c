"""Where each object lies on each dike within its reach.

A tree is one probe, and a building a ring of probes along its walls. Each probe is dropped onto
every arm of every dike nearby. Neighbouring probes of one object make a contact with that arm.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import starmap

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from geo.dike import LINE_TYPES, WIDEST_M, Dike, zone_edges
from geo.reference_line import Feet, nearest_line, project, project_on_other_arms
from geo.zones import ZONES

_PROBE_STEP_M = 1.0
_ON_LINE_M = 0.001  # this close to a zone's edge, an object is in both zones
_PAST_END_M = 2.0  # half a pit: so far past its end, a dike's last profile still holds
_JOINT_M = 5.0  # ends of trajects this close together form one dike
_CONTACT_GAP_M = 20.0
_LINE_EDGES = [1, 2, 3, 5, 6]  # the columns of zone_edges that are LINE_TYPES
_NAMES = (*ZONES, "unknown", "outside")
# Of two zones, a tree on their edge is shown in the one nearer to the crest.
_SHOWN_FIRST = ["crest", *ZONES[3:6], "outer_slope", "hinterland", "foreland", *_NAMES[7:]]


@dataclass(frozen=True)
class Locations:
    # A row per object with geometry, on its nearest dike: traject, chainage_m, station, offset_m,
    # offset_from, offset_to, centre_offset_m,
    # zone, zones, the offsets of LINE_TYPES, and distance_<line type>_m.
    places: pd.DataFrame
    # A row per object, arm of a dike and zone: object, traject, zone, from_m, to_m, chainage_m,
    # offset_m (the nearest), offset_from, offset_to, toe_distance_m and the offsets of LINE_TYPES.
    contacts: pd.DataFrame


def locate(dikes: list[Dike], geometries: np.ndarray, spread: Callable = starmap) -> Locations:
    """Locate points and footprints. Those that are None are in neither table.

    `spread` works like `itertools.starmap`, and may do the dikes side by side.
    """
    present = np.flatnonzero(~shapely.is_missing(geometries))
    parts, part_of = shapely.get_parts(geometries[present], return_index=True)
    steps = np.maximum(_PROBE_STEP_M, shapely.length(parts) / 2000)
    xy, part = shapely.get_coordinates(shapely.segmentize(parts, steps), return_index=True)
    probes = _drop_on_dikes(dikes, xy, spread)
    probes["part"] = part[probes["probe"]]
    probes["object"] = present[part_of[probes["part"]]]
    # Out of reach is a zone only for an object that has no other.
    reached = probes["object"].isin(probes.loc[~probes["outside"], "object"])
    contacts = _contacts(probes[~probes["outside"] | (probes["nearest"] & ~reached)])

    centres = shapely.get_coordinates(shapely.centroid(geometries[present]))
    places = _places(dikes, centres, probes[probes["nearest"]], contacts, present)
    names = np.array([dike.traject for dike in dikes], dtype=object)
    places.insert(0, "traject", names[places.pop("dike")])
    contacts.insert(1, "traject", names[contacts.pop("dike")])
    return Locations(places, contacts.drop(columns="nearest"))


def nearest_neighbour(points: np.ndarray) -> np.ndarray:
    """Distance [m] from each point to the nearest other one; NaN if there is none."""
    distance = np.full(len(points), np.nan)
    present = ~shapely.is_missing(points)
    if present.sum() > 1:
        xy = shapely.get_coordinates(points[present])
        distance[present] = KDTree(xy).query(xy, k=2)[0][:, 1]
    return distance


def neighbour_pairs(points: np.ndarray, distance_m: float) -> pd.DataFrame:
    """The positions `object` and `neighbour` of points within a distance, to the mm; both ways."""
    present = np.flatnonzero(~shapely.is_missing(points))
    index = KDTree(shapely.get_coordinates(points[present]))
    pairs = present[index.query_pairs(distance_m + 0.0005, output_type="ndarray")]
    return pd.DataFrame(np.vstack([pairs, pairs[:, ::-1]]), columns=["object", "neighbour"])


def _drop_on_dike(
    dike: Dike, xy: np.ndarray, own: np.ndarray, radius: float, joined: np.ndarray
) -> pd.DataFrame:
    """`own` says of each probe whether this dike is its nearest."""
    feet = project(dike.line, xy)
    again, others = project_on_other_arms(dike.line, xy, feet, radius)
    both = Feet(*map(np.concatenate, zip(feet, others, strict=True)))
    nearest = np.r_[own, np.zeros(len(again), dtype=bool)]
    return _zoned(dike, both, radius, joined).assign(probe=np.r_[: len(xy), again], nearest=nearest)


def _drop_on_dikes(dikes: list[Dike], xy: np.ndarray, spread: Callable) -> pd.DataFrame:
    owner = nearest_line([dike.line for dike in dikes], xy)
    tasks, asked = [], []
    for number, dike in enumerate(dikes):
        radius = max(dike.reach_m + WIDEST_M, np.abs(dike.far_points[:, 2]).max(initial=0))
        low, high = dike.line.index.mins - radius, dike.line.index.maxes + radius
        near = np.flatnonzero((owner == number) | ((xy >= low) & (xy <= high)).all(axis=1))
        tasks.append((dike, xy[near], owner[near] == number, radius, _joined_ends(dike, dikes)))
        asked.append(near)
    tables = [
        table.assign(dike=number, probe=asked[number][table["probe"]])
        for number, table in enumerate(spread(_drop_on_dike, tasks))
    ]
    probes = pd.concat(tables, ignore_index=True)
    # Past the end of one traject and alongside the next, an object belongs to the next.
    past_end = probes["beyond"] > _PAST_END_M
    alongside = probes.loc[probes["nearest"] & ~past_end, "probe"]
    return probes[~(past_end & probes["probe"].isin(alongside))].reset_index(drop=True)


def _joined_ends(dike: Dike, dikes: list[Dike]) -> np.ndarray:
    """Whether another traject goes on from this one's start, and from its end."""
    others = np.array([other.line.vertices[[0, -1]] for other in dikes if other is not dike])
    apart = dike.line.vertices[[0, -1], None] - others.reshape(1, -1, 2)
    return (np.linalg.norm(apart, axis=2) <= _JOINT_M).any(axis=1)


def _zoned(dike: Dike, feet: Feet, radius: float, joined: np.ndarray) -> pd.DataFrame:
    edges = zone_edges(dike, feet.station)
    across, distance = dike.landward * feet.across, np.abs(feet.offset)
    loose = (feet.beyond > _PAST_END_M) & ~joined[(feet.chainage > 0).astype(int)]
    farthest = np.nan_to_num(np.abs(edges[:, [0, -1]]).max(axis=1), nan=radius)
    edges[loose | (feet.beyond > farthest)] = np.nan
    exists = np.diff(edges) > _ON_LINE_M
    at = across[:, None]
    inside = exists & (at >= edges[:, :-1] - _ON_LINE_M) & (at <= edges[:, 1:] + _ON_LINE_M)
    zoneless = ~inside.any(axis=1)
    outside = zoneless & ((across < edges[:, 0]) | (across > edges[:, -1]) | (distance > farthest))
    return pd.DataFrame(
        {
            "chainage_m": feet.chainage,
            "offset_m": dike.landward * feet.offset,
            "distance": distance,
            "beyond": feet.beyond,
            "toe_distance_m": np.fmax(edges[:, 1] - across, across - edges[:, 6]).clip(0),
            "first_zone": np.where(zoneless, len(ZONES), inside.argmax(axis=1)),
            "last_zone": np.where(zoneless, -1, len(ZONES) - 1 - inside[:, ::-1].argmax(axis=1)),
            "unknown": zoneless & ~outside,
            "outside": outside,
        }
        | dict(zip(LINE_TYPES, edges[:, _LINE_EDGES].T, strict=True))
        | {f"has_{zone}": column for zone, column in zip(ZONES, exists.T, strict=True)}
    )


def _contacts(probes: pd.DataFrame) -> pd.DataFrame:
    keys = ["part", "dike", "nearest"]
    probes = probes.sort_values([*keys, "chainage_m"], ignore_index=True)
    new = (probes[keys] != probes[keys].shift()).any(axis=1)
    groups = probes.groupby((new | (probes["chainage_m"].diff() > _CONTACT_GAP_M)).cumsum())
    shown = ["object", "dike", "nearest", "chainage_m", "offset_m", *LINE_TYPES]
    contacts = probes.loc[groups["distance"].idxmin(), shown].assign(
        from_m=groups["chainage_m"].min().to_numpy(),
        to_m=groups["chainage_m"].max().to_numpy(),
        offset_from=groups["offset_m"].min().to_numpy(),
        offset_to=groups["offset_m"].max().to_numpy(),
        toe_distance_m=groups["toe_distance_m"].min().to_numpy(),
    )
    # A footprint is in one piece, so it also touches every zone between its first and its last.
    number = np.arange(len(ZONES))
    touched = groups[[f"has_{zone}" for zone in ZONES]].max().to_numpy(dtype=bool)
    touched = touched & (number >= groups["first_zone"].min().to_numpy()[:, None])
    touched = touched & (number <= groups["last_zone"].max().to_numpy()[:, None])
    row, zone = np.nonzero(np.c_[touched, groups[["unknown", "outside"]].max().to_numpy(bool)])
    return contacts.iloc[row].assign(zone=np.array(_NAMES)[zone]).reset_index(drop=True)


def _places(
    dikes: list[Dike],
    centres: np.ndarray,
    probes: pd.DataFrame,
    contacts: pd.DataFrame,
    objects: np.ndarray,
) -> pd.DataFrame:
    owner = nearest_line([dike.line for dike in dikes], centres)
    columns = ["chainage_m", "station", "centre_offset_m", *LINE_TYPES]
    values = np.empty((len(centres), len(columns)))
    for number, dike in enumerate(dikes):
        feet = project(dike.line, centres[owner == number])
        lines = zone_edges(dike, feet.station)[:, _LINE_EDGES]
        values[owner == number] = np.c_[
            feet.chainage, feet.station, dike.landward * feet.offset, lines
        ]
    places = pd.DataFrame(values, index=objects, columns=columns).assign(dike=owner)

    apart = probes[list(LINE_TYPES)].rsub(probes["offset_m"], axis=0)
    groups = apart.assign(offset_m=probes["offset_m"]).groupby(probes["object"])
    gap = groups.min().clip(lower=0) + groups.max().clip(upper=0)  # 0 where a line crosses it
    places["offset_m"] = gap["offset_m"]
    places["offset_from"], places["offset_to"] = groups["offset_m"].min(), groups["offset_m"].max()
    for name in LINE_TYPES:
        places[f"distance_{name}_m"] = gap[name].abs()

    # Only an object out of reach of its nearest dike shows its zones on another one.
    nearest = contacts["nearest"] | ~contacts.groupby("object")["nearest"].transform("any")
    own = contacts[nearest]
    touched = np.zeros((len(objects), len(_NAMES)), dtype=bool)
    touched[objects.searchsorted(own["object"]), pd.Index(_NAMES).get_indexer(own["zone"])] = True
    kinds, kind = np.unique(touched, axis=0, return_inverse=True)
    zones = [[name for name, hit in zip(_NAMES, row, strict=True) if hit] for row in kinds]
    places["zones"] = np.array([",".join(names) for names in zones], dtype=object)[kind]
    shown = [min(names, key=_SHOWN_FIRST.index) for names in zones]
    places["zone"] = np.array(shown, dtype=object)[kind]
    return places
