"""The dikes of a run, and the mechanisms that each is assessed on."""

import numpy as np
import pandas as pd

from assessment.terms import MECHANISMS, REGIONAL_MECHANISMS
from geo.dike import Dike, landward_side, line_offsets, trace_lines
from geo.intervals import runs
from geo.reference_line import frame
from geo.terrain import Tile
from pipeline.errors import InputError, about
from pipeline.inputs import Inputs
from pipeline.inputs.project import Project
from pipeline.stages.found_lines import with_found_lines
from pipeline.stages.sections import Sections
from pipeline.support.issues import Issues
from pipeline.support.workers import Spread

# Chainages, and at which of them a line is lacking, and at which the lines are out of order.
Gaps = tuple[np.ndarray, np.ndarray, np.ndarray]


def mechanism_table(project: Project) -> pd.DataFrame:
    """A row per traject and mechanism of its kind of dike: `assessed`, and the `reach_m`."""
    rows = []
    for traject in project.trajects:
        own = REGIONAL_MECHANISMS if traject.ipo_class else MECHANISMS
        asked = project.mechanisms or own
        if not set(own) & set(asked):
            raise InputError(
                f"{project.path}: `mechanisms` names none that applies to traject '{traject.id}'. "
                f"Add one of {', '.join(own)}."
            )
        rows += [(traject.id, mechanism, mechanism in asked) for mechanism in own]
    table = pd.DataFrame(rows, columns=["traject", "mechanism", "assessed"])
    settings = project.settings
    piping = table["mechanism"] == "STPH"
    return table.assign(reach_m=np.where(piping, settings.piping_reach_m, settings.reach_m))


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
    assessed = mechanism_table(project).query("assessed")
    piping = sections.spans.merge(assessed.query("mechanism == 'STPH'"))
    piping = piping.join(sections.table[["entry_point", "exit_point"]], on="section")
    points = piping.melt(["traject", "from_m", "to_m"], ["entry_point", "exit_point"]).dropna()

    tasks, from_terrain = [], project.settings.lines_from_terrain
    for traject, own in zip(project.trajects, traces, strict=True):
        place = f"{project.path}: traject '{traject.id}'"
        with about(place):
            side = landward_side(own, traject.water_side)
        if side is None and (
            traject.profile or from_terrain or any(len(pieces) for pieces in own.values())
        ):
            raise InputError(
                f'{place}: nothing tells on which side the water is. Set water_side = "left" or '
                '"right", seen in the direction of the reference line.'
            )
        far = points.loc[points["traject"] == traject.id, ["from_m", "to_m", "value"]]
        dike = Dike(
            traject=traject.id,
            line=lines[traject.id],
            landward=side or 1,
            traces=own,
            profile=dict(traject.profile or {}),
            reach_m=assessed.loc[assessed["traject"] == traject.id, "reach_m"].max(),
            far_points=far.to_numpy(float),
        )
        if side is None:
            issues.add(
                "warning",
                f"Traject {traject.id} has no water_side, so offsets are positive to the left, "
                "and no lines are found in the terrain.",
            )
        unasked = from_terrain is None and side and not traject.profile
        tasks.append((dike, tiles if from_terrain or unasked else [], bool(from_terrain)))

    dikes = []
    for dike, (chainage, lacking, disorder) in spread(_completed, tasks):
        if dike.found_lines is not None:
            issues.add(
                "warning",
                f"Traject {dike.traject}: where no characteristic line is drawn, its zones rest on "
                "lines found in the terrain. Check them in the layer `found_lines`.",
            )
        _report_lines(dike.traject, chainage, lacking, disorder, issues)
        dikes.append(dike)
    return dikes


def _completed(dike: Dike, tiles: list[Tile], always: bool) -> tuple[Dike, Gaps]:
    """The dike with lines from the terrain, if it lacks any; and the gaps that are left."""
    gaps = _gaps(dike)
    if tiles and (always or gaps[1].any()):
        dike = with_found_lines(dike, tiles)
        gaps = _gaps(dike)
    return dike, gaps


def _gaps(dike: Dike) -> Gaps:
    station = np.arange(0, dike.line.station[-1], 5.0)
    offsets, disorder = line_offsets(dike, station)
    return frame(dike.line, station)[0], np.isnan(offsets).any(axis=1) & ~disorder, disorder


def _report_lines(
    traject: str, chainage: np.ndarray, lacking: np.ndarray, disorder: np.ndarray, issues: Issues
) -> None:
    for mask, what in (
        (disorder, "the characteristic lines are out of order. Correct their place or type"),
        (lacking, "a crest or toe line is missing. Draw it, or give the traject a `profile`"),
    ):
        for first, stop in zip(*runs(mask), strict=True):
            issues.add(
                "warning",
                f"Traject {traject}, chainage {chainage[first]:.0f} to "
                f"{chainage[stop - 1]:.0f} m has unknown zones: {what}.",
            )
