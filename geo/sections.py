"""Sections (toetsvakken) as stretches of chainage, and the objects that lie in them."""

import numpy as np
import pandas as pd
import shapely

from geo.intervals import overlaps, ranges
from geo.reference_line import (
    Feet,
    ReferenceLine,
    nearest_line,
    points_at,
    project,
    project_near,
)

_STEP_M = 10.0
_FARTHEST_M = 50.0  # from the reference line, for a section drawn as a line
_LONGEST_CROSSING = 10  # steps
SLIVER_M = 1.0  # a shorter gap or overlap is a matter of drawing


def section_spans(lines: dict[str, ReferenceLine], sections: pd.DataFrame) -> pd.DataFrame:
    """The stretches that each section covers: `section` (its row), `traject`, `from_m`, `to_m`.

    A section is a line near a reference line, an area that one crosses, or has `from_m` and
    `to_m`. It lies on its `traject`, or where that is null on the nearest.
    """
    names = pd.Index(list(lines))
    stated = names.get_indexer(sections["traject"])
    geometry = sections["geometry"].to_numpy().copy()
    areas = shapely.get_dimensions(geometry) == 2
    if areas.any():
        whole = [shapely.simplify(shapely.linestrings(x.vertices), 0.001) for x in lines.values()]
        geometry[areas] = shapely.intersection(geometry[areas], shapely.multilinestrings(whole))
    parts, section = shapely.get_parts(geometry, return_index=True)
    steps = np.maximum(_STEP_M, shapely.length(parts) / 1e5)
    xy, part = shapely.get_coordinates(shapely.segmentize(parts, steps), return_index=True)
    owner = stated[section[part]]
    owner[owner < 0] = nearest_line(list(lines.values()), xy[owner < 0])

    tables = []
    for number, (name, line) in enumerate(lines.items()):
        # With the point on either side, since a step may cross from one traject to the next.
        own = owner == number
        own[1:] |= own[:-1].copy() & (np.diff(part) == 0)
        own[:-1] |= (owner[1:] == number) & (np.diff(part) == 0)
        asked = np.flatnonzero(own)
        drawn = _drawn_spans(line, xy[asked], asked + part[asked])
        listed = np.flatnonzero(
            shapely.is_missing(geometry) & ((stated == number) | (len(lines) == 1))
        )
        limits = np.sort(sections[["from_m", "to_m"]].to_numpy(float)[listed], axis=1)
        tables.append(
            pd.DataFrame(
                {
                    "section": np.r_[section[part[asked[drawn["first"]]]], listed],
                    "traject": name,
                    "from_m": np.r_[drawn["from_m"], limits[:, 0]].clip(0, line.length),
                    "to_m": np.r_[drawn["to_m"], limits[:, 1]].clip(0, line.length),
                }
            )
        )
    spans = pd.concat(tables, ignore_index=True)
    return spans[spans["to_m"] - spans["from_m"] > 0.01].reset_index(drop=True)


def _drawn_spans(line: ReferenceLine, xy: np.ndarray, sequence: np.ndarray) -> pd.DataFrame:
    """Unbroken stretches under runs of points, whose `sequence` goes up by one within a run."""
    feet = _feet_on_own_arm(line, xy, np.diff(sequence) == 1)
    near = (np.abs(feet.offset) <= _FARTHEST_M) & (feet.beyond <= 2 * _STEP_M)
    step = np.flatnonzero(near[:-1] & near[1:] & (np.diff(sequence) == 1))
    start, end = np.sort([feet.chainage[step], feet.chainage[step + 1]], axis=0)
    seam = line.closed & (end - start > line.length / 2)
    # A step is longer along a curve than its chord; much longer is a jump to another arm.
    plain = ~seam & (end - start <= 2 * _STEP_M + 4 * np.abs(feet.offset[step]))
    steps = pd.DataFrame({"first": step, "from_m": start, "to_m": end})
    run = np.cumsum(np.diff(step[plain], prepend=-2) > 1)
    joined = steps[plain].groupby(run).agg({"first": "first", "from_m": "min", "to_m": "max"})
    before = steps[seam].assign(from_m=end[seam], to_m=line.length)
    return pd.concat([joined, before, steps[seam].assign(from_m=0.0, to_m=start[seam])])


def _feet_on_own_arm(line: ReferenceLine, xy: np.ndarray, joined: np.ndarray) -> Feet:
    """Where the line crosses itself, a run of points goes straight on. `joined` is per step."""
    feet = project(line, xy)
    for way in (1, -1):
        order, linked = np.arange(len(xy))[::way], joined[::way]
        for _ in range(_LONGEST_CROSSING):
            smooth = linked & (np.abs(np.diff(feet.chainage[order])) <= 2 * _STEP_M)
            jumps = np.flatnonzero(smooth[:-1] & ~smooth[1:] & linked[1:]) + 1
            last, stray = order[jumps], order[jumps + 1]
            onward = project_near(line, xy[stray], feet.chainage[last], 1.5 * _STEP_M)
            fits = np.abs(onward.offset) <= np.abs(feet.offset[last]) + SLIVER_M
            fits &= np.abs(onward.chainage - feet.chainage[stray]) > SLIVER_M
            if not fits.any():
                break
            for column, values in zip(feet, onward, strict=True):
                column[stray[fits]] = values[fits]
    return feet


def gaps_and_overlaps(spans: pd.DataFrame, length: float) -> pd.DataFrame:
    """Stretches of one line that no section covers (`count` 0), or that several do."""
    edges = np.unique(np.r_[0, spans["from_m"], spans["to_m"], length])
    middles = (edges[:-1] + edges[1:]) / 2
    span, piece = overlaps(spans["from_m"].to_numpy(), spans["to_m"].to_numpy(), middles, middles)
    covers = np.unique(np.c_[piece, spans["section"].to_numpy()[span]], axis=0)
    count = np.bincount(covers[:, 0], minlength=len(middles))
    return pd.DataFrame({"from_m": edges[:-1], "to_m": edges[1:], "count": count})[count != 1]


def couple(
    spans: pd.DataFrame, length: float, start: np.ndarray, end: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of an object's stretch (by index) and each section that it touches; -1 for a gap."""
    gaps = gaps_and_overlaps(spans, length).query("count == 0")
    wide = (gaps["to_m"] - gaps["from_m"] > SLIVER_M) | spans.empty
    low, high, section = (spans[name].to_numpy() for name in ("from_m", "to_m", "section"))
    # A sliver between two sections belongs to both.
    slivers = gaps.loc[~wide, ["from_m", "to_m"]].to_numpy()
    beside, sliver = overlaps(low, high, *slivers.T)
    # An object on the very end of a section is in it, and not in the gap next to it.
    inner = gaps.loc[wide, ["from_m", "to_m"]].to_numpy()
    inner = inner + np.c_[inner[:, 0] > 0, inner[:, 1] < length] * [0.002, -0.002]
    low, high = np.vstack([np.c_[low, high], slivers[sliver], inner]).T
    section = np.r_[section, section[beside], np.full(len(inner), -1)]
    span, touching = overlaps(low - 0.001, high + 0.001, start, end)
    size = section.max() + 2
    touching, found = np.divmod(np.unique(touching * size + section[span] + 1), size)
    return touching, found - 1


def span_lines(line: ReferenceLine, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """The pieces of the reference line between these chainages."""
    vertex, span = ranges(line.chainage.searchsorted(start), line.chainage.searchsorted(end))
    ends = np.r_[start, end]
    span = np.r_[span, np.tile(np.arange(len(start)), 2)]
    order = np.lexsort((np.r_[line.chainage[vertex], ends], span))
    xy = np.vstack([line.vertices[vertex], points_at(line, ends)])[order]
    pieces = shapely.linestrings(xy, indices=span[order])
    return shapely.simplify(pieces, 0.001, preserve_topology=False)
