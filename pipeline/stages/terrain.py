"""The terrain and the surface model of a run, opened and checked along the dikes."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import islice

import numpy as np
from pyproj import CRS

from geo.terrain import Grid, Tile, open_tiles, quiet_rasters
from geo.terrain_checks import Findings, disagreements, inspect
from pipeline.errors import InputError
from pipeline.inputs import Inputs
from pipeline.inputs.project import Project
from pipeline.readers.grids import is_surface_model, members
from pipeline.support.issues import Issues
from pipeline.support.messages import dikes as say

_MOST_DISAGREEMENTS = 20  # that are reported; each takes reading two tiles
_LOOKS = 24  # shared among the tiles, with at least one for each
_MORE_WITHOUT_NODATA = 4
_VERTICES_PER_POINT = 20  # a reference line has one every 2 m


def open_terrain(
    project: Project, inputs: Inputs, issues: Issues, surface: bool = False
) -> list[Tile]:
    grids = [
        Grid(path, member, inputs.units.get(path))
        for path in (inputs.surface if surface else inputs.terrain)
        for member in members(path, surface)
    ]
    tiles = open_tiles(grids, project.crs)
    if not tiles:
        return tiles
    if bare := [tile.name for tile in tiles if not tile.has_crs]:
        issues.add(
            "info", say.TERRAIN_CRS_ASSUMED(count=len(bare), example=bare[0], crs=project.crs)
        )
    if not surface and (named := [tile.name for tile in tiles if is_surface_model(tile.name)]):
        issues.add("warning", say.SURFACE_AS_TERRAIN(count=len(named), example=named[0]))

    dike = np.vstack([line.vertices[::_VERTICES_PER_POINT] for line in inputs.lines.values()])
    dike = dike[np.argsort(dike[:, 0])]
    tiles = _inspected(project, inputs, tiles, dike, surface, issues)
    for found in islice(disagreements(tiles, dike), _MOST_DISAGREEMENTS):
        message = say.TILES_DISAGREE(
            first=found.first, second=found.second, metres=found.metres, x=found.x, y=found.y
        )
        issues.add("warning", message)
    return tiles


def _inspected(
    project: Project,
    inputs: Inputs,
    tiles: list[Tile],
    dike: np.ndarray,
    surface: bool,
    issues: Issues,
) -> list[Tile]:
    """The tiles, with their untagged holes. Levels that are no metres stop the run."""
    in_rd = CRS.from_user_input(project.crs).to_epsg() == 28992

    def look_at(tile: Tile) -> Findings:
        looks = max(1, _LOOKS // len(tiles)) * (1 if tile.has_nodata else _MORE_WITHOUT_NODATA)
        return inspect(tile, dike, looks, in_rd, surface)

    with quiet_rasters(), ThreadPoolExecutor(os.cpu_count()) as pool:
        findings = list(pool.map(look_at, tiles))
    checked = []
    for tile, (hole_value, impossible) in zip(tiles, findings, strict=True):
        if impossible and tile.path not in inputs.units:
            raise InputError(
                f"{tile}: near the dike its levels run from {impossible[0]:g} to "
                f"{impossible[1]:g}, too high or too steep to be metres. If they are centimetres, "
                'as in AHN1, give this input unit = "cm" (or "dm", "mm", "m"). An image of the '
                "terrain will not do."
            )
        checked.append(replace(tile, hole_value=hole_value))
    for value in dict.fromkeys(t.hole_value for t in checked if t.hole_value is not None):
        names = [tile.name for tile in checked if tile.hole_value == value]
        issues.add("warning", say.UNTAGGED_HOLES(count=len(names), example=names[0], value=value))
    return checked
