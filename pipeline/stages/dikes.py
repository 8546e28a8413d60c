"""The dikes of a run, and the mechanisms that each is assessed on."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from assessment.terms import MECHANISMS, REGIONAL_MECHANISMS
from geo.dike import Dike, landward_side, line_offsets, trace_lines
from geo.intervals import runs
from geo.profile_points import Outlines, Profiles
from geo.reference_line import frame
from geo.terrain import Tile
from pipeline.errors import InputError, about
from pipeline.inputs import Inputs
from pipeline.inputs.profiles import PlacedProfiles
from pipeline.inputs.project import Project, Traject
from pipeline.stages.found_lines import with_found_lines
from pipeline.stages.sections import Sections
from pipeline.support.issues import Issues
from pipeline.support.messages import dikes as say
from pipeline.support.messages import profiles as say_of_profiles
from pipeline.support.messages.places import span
from pipeline.support.workers import Spread

_GAP_STEP_M = 5.0


@dataclass(frozen=True)
class Gaps:
    """Where along a dike its characteristic lines give no zones."""

    chainage: np.ndarray
    lacking: np.ndarray  # per chainage: a line is missing
    out_of_order: np.ndarray


def mechanism_table(project: Project) -> pd.DataFrame:
    """A row per traject and mechanism of its kind of dike: `assessed`, and the `reach_m`."""
    rows, settings = [], project.settings
    for traject in project.trajects:
        applicable = REGIONAL_MECHANISMS if traject.ipo_class else MECHANISMS
        asked = project.mechanisms or applicable
        if not set(applicable) & set(asked):
            raise InputError(
                f"{project.path}: `mechanisms` names none that applies to traject '{traject.id}'. "
                f"Add one of {', '.join(applicable)}."
            )
        for mechanism in applicable:
            reach = settings.piping_reach_m if mechanism == "STPH" else settings.reach_m
            rows.append((traject.id, mechanism, mechanism in asked, float(reach)))
    return pd.DataFrame(rows, columns=["traject", "mechanism", "assessed", "reach_m"])


def assessed_mechanisms(project: Project) -> pd.DataFrame:
    table = mechanism_table(project)
    return table[table["assessed"]]


def build_dikes(
    project: Project,
    inputs: Inputs,
    sections: Sections,
    tiles: list[Tile],
    issues: Issues,
    spread: Spread,
) -> list[Dike]:
    lines, drawn = inputs.lines, inputs.characteristic_lines
    traces = trace_lines(
        list(lines.values()), drawn["geometry"].to_numpy(), drawn["type"].to_numpy()
    )
    assessed = assessed_mechanisms(project)

    tasks = []
    for traject, its_traces in zip(project.trajects, traces, strict=True):
        landward = _landward(project, traject, its_traces, inputs.profiles)
        if landward is None:
            issues.add("warning", say.NO_WATER_SIDE(traject=traject.id))
        own = assessed[assessed["traject"] == traject.id]
        dike = Dike(
            traject=traject.id,
            line=lines[traject.id],
            landward=landward or 1,
            traces=its_traces,
            profile=dict(traject.profile or {}),
            reach_m=own["reach_m"].max(),
            far_points=_piping_points(sections, traject.id, "STPH" in own["mechanism"].tolist()),
            profiles=_profiles(traject.id, inputs.profiles),
        )
        # Unless the project says yes or no, the terrain fills in what nothing else gives.
        asked = project.settings.lines_from_terrain
        by_default = asked is None and landward and not traject.profile
        tasks.append((dike, tiles if asked or by_default else [], bool(asked)))

    dikes = []
    for dike, gaps in spread(_completed, tasks):
        if dike.found_lines is not None:
            issues.add("warning", say.LINES_FOUND(traject=dike.traject))
        if dike.profiles:
            issues.add("info", say_of_profiles.IN_USE(traject=dike.traject))
        _report_gaps(dike.traject, gaps, issues)
        dikes.append(dike)
    return dikes


def _piping_points(sections: Sections, traject: str, assessed: bool) -> np.ndarray:
    """The stated entry and exit points, as rows of from, to and offset."""
    spans = sections.spans
    spans = spans[(spans["traject"] == traject) & (spans["mechanism"] == "STPH") & assessed]
    ends, section = spans[["from_m", "to_m"]].to_numpy(float), spans["section"].to_numpy(int)
    offsets = (sections.table[name].to_numpy(float) for name in ("entry_point", "exit_point"))
    points = np.vstack([np.c_[ends, offset[section]] for offset in offsets])
    return points[~np.isnan(points).any(axis=1)]


def _profiles(traject: str, files: list[PlacedProfiles]) -> Profiles | None:
    if not files:
        return None
    places, offsets, levels = (
        pd.concat(tables, ignore_index=True)
        for tables in zip(*((file.places, *file.outlines) for file in files), strict=True)
    )
    if not (own := places["traject"] == traject).any():
        return None
    start, end = places.loc[own, ["from_m", "to_m"]].to_numpy(float).T
    return Profiles(start, end, Outlines(offsets[own], levels[own]))


def _landward(
    project: Project, traject: Traject, traces: dict, profiles: list[PlacedProfiles]
) -> int | None:
    """The side of the land. It may stay unknown only if no zones depend on it."""
    place = f"{project.path}: traject '{traject.id}'"
    with about(place):
        side = landward_side(traces, traject.water_side)
    has_lines = any(len(pieces) for pieces in traces.values())
    for file in profiles:
        sides = file.places.loc[file.places["traject"] == traject.id, "side"]
        has_lines |= len(sides) > 0
        if sides.notna().any():
            if side == -sides.iloc[0]:
                raise InputError(
                    f"{place}: the profiles of {file.source} have the water on the other side "
                    "than water_side or the other inputs. Correct that, or the names of its points."
                )
            side = int(sides.iloc[0])
    if side is None and (has_lines or traject.profile or project.settings.lines_from_terrain):
        raise InputError(
            f'{place}: nothing tells on which side the water is. Set water_side = "left" or '
            '"right", seen in the direction of the reference line.'
        )
    return side


def _completed(dike: Dike, tiles: list[Tile], always: bool) -> tuple[Dike, Gaps]:
    """The dike with lines from the terrain, if it lacks any; and the gaps that are left."""
    gaps = _gaps(dike)
    # The terrain goes before `profiles`, so what those fill is still looked for.
    drawn = _gaps(replace(dike, profiles=None)) if tiles and dike.profiles else gaps
    if tiles and (always or drawn.lacking.any()):
        dike = with_found_lines(dike, tiles)
        gaps = _gaps(dike)
    return dike, gaps


def _gaps(dike: Dike) -> Gaps:
    station = np.arange(0, dike.line.station[-1], _GAP_STEP_M)
    chainage, *_ = frame(dike.line, station)
    offsets, out_of_order = line_offsets(dike, station)
    lacking = np.isnan(offsets).any(axis=1) & ~out_of_order
    return Gaps(chainage, lacking, out_of_order)


def _report_gaps(traject: str, gaps: Gaps, issues: Issues) -> None:
    for where, why in (
        (gaps.out_of_order, say.LINES_OUT_OF_ORDER()),
        (gaps.lacking, say.LINE_MISSING()),
    ):
        for first, stop in zip(*runs(where), strict=True):
            along = span(gaps.chainage[first], gaps.chainage[stop - 1])
            issues.add("warning", say.UNKNOWN_ZONES(traject=traject, span=along, why=why))
