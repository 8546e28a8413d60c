"""The stages from the input to the cases, which a run and a check share."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from geo.dike import Dike
from geo.terrain import Tile, open_tiles
from pipeline.inputs import Inputs
from pipeline.inputs.project import Project
from pipeline.inputs.surveyed import with_surveyed_objects
from pipeline.stages.cases import couple_to_sections
from pipeline.stages.dikes import build_dikes
from pipeline.stages.objects import Objects, survey_objects
from pipeline.stages.register import SCAN_PREFIX, with_scan, with_surface
from pipeline.stages.sections import Sections
from pipeline.stages.shapes import SectionShape, section_shapes
from pipeline.stages.terrain import open_terrain
from pipeline.support.issues import Issues
from pipeline.support.workers import Spread, in_turn

if TYPE_CHECKING:
    from pipeline.scan.campaign import Scan


@dataclass(frozen=True)
class Site:
    dikes: list[Dike]
    objects: Objects
    cases: pd.DataFrame
    shapes: dict[int, SectionShape]  # of the sections that have models
    tiles: list[Tile]  # of the terrain, with that of a scan


def lay_out(
    project: Project,
    inputs: Inputs,
    sections: Sections,
    tiles: list[Tile],
    issues: Issues,
    scan: "Scan | None" = None,
    previous: Path | None = None,
    spread: Spread = in_turn,
) -> Site:
    """`previous` is the result of the campaign before `scan`."""
    if scan:  # last, so that it only fills what the project's own terrain lacks
        tiles = tiles + open_tiles([scan.terrain], project.crs)
    dikes = build_dikes(project, inputs, sections, tiles, issues, spread)
    if scan:
        inputs = with_scan(inputs, scan, dikes, previous, issues)
    if inputs.surface:
        inputs = with_surface(inputs, open_terrain(project, inputs, issues, surface=True), tiles)
    if len(answers := inputs.survey):
        if inputs.point_clouds and not scan:  # a check does not know what a scan will find
            answers = answers[~answers["object_id"].str.startswith(SCAN_PREFIX, na=False)]
        inputs = replace(inputs, objects=with_surveyed_objects(inputs.objects, answers, issues))
    objects = survey_objects(project, inputs, dikes, tiles, issues, spread)
    cases = couple_to_sections(project, dikes, objects, sections)
    return Site(dikes, objects, cases, section_shapes(dikes, sections, tiles), tiles)
