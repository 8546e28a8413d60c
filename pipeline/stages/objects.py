"""The GIS stage: where each object stands, and the dike's profile there."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from geo.dike import Dike
from geo.locate import locate, nearest_neighbour
from geo.profiles import measure_profiles
from geo.terrain import Tile
from pipeline.inputs import Inputs
from pipeline.issues import Issues, Severity
from pipeline.project import Project


@dataclass(frozen=True)
class Objects:
    table: pd.DataFrame  # a row per input object, with its place and measurements
    contacts: pd.DataFrame  # see geo.locate.Locations


def survey_objects(
    project: Project, inputs: Inputs, dikes: list[Dike], tiles: list[Tile], issues: Issues
) -> Objects:
    geometries = inputs.objects.geometry.to_numpy()
    located = locate(dikes, geometries)
    measured = measure_profiles(dikes, located.places, geometries, tiles)
    table = pd.DataFrame(inputs.objects).join(located.places).join(measured)
    table[["zone", "zones"]] = table[["zone", "zones"]].fillna("unknown")
    table["profile_filled"] = table["profile_filled"].eq(True)

    is_tree = (table["object_type"] == "tree").to_numpy()
    nearest = nearest_neighbour(np.where(is_tree, geometries, np.array(None)))
    table["nearest_tree_m"] = nearest
    table["solitary"] = ~(nearest.round(3) <= project.settings.solitary_distance_m)
    table["footprint_m2"] = np.where(is_tree, np.nan, shapely.area(geometries))
    _report(table[~shapely.is_missing(geometries)], bool(tiles), issues)
    return Objects(table, located.contacts)


def _report(table: pd.DataFrame, has_terrain: bool, issues: Issues) -> None:
    near = table["zone"] != "outside"
    findings: list[tuple[Severity, pd.Series, str]] = [
        (
            "warning",
            table["zones"].str.contains("unknown"),
            "Its zone is unknown: it lies past the end of the reference line, or where the "
            "characteristic lines are missing or out of order.",
        ),
        (
            "warning",
            near & table["ground_level_m"].isna() & has_terrain,
            "The terrain has no level at it or round it.",
        ),
        (
            "info",
            near
            & (table["object_type"] == "tree")
            & (table["ground_level_source"] == "surroundings"),
            "It stands in a hole of the terrain; its ground level is that of the ground round it.",
        ),
    ]
    for severity, mask, message in findings:
        for kind, ids in table[mask].groupby("object_type")["object_id"]:
            issues.add_objects(severity, kind, ids, message)
    if len(table) and not near.any():
        issues.add(
            "warning",
            "No object lies within reach of a dike. Check that the objects and the reference line "
            "are of the same area, and that their coordinate systems are right.",
        )
