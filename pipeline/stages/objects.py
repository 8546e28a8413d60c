"""The GIS stage: where each object stands, and the dike's profile there."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from geo.dike import Dike
from geo.locate import locate, nearest_neighbour
from geo.profiles import measure_profiles
from geo.terrain import Tile
from pipeline.errors import suggest
from pipeline.inputs import Inputs
from pipeline.inputs.project import Project
from pipeline.support.issues import Issues, Severity
from pipeline.support.workers import Spread


@dataclass(frozen=True)
class Objects:
    table: pd.DataFrame  # a row per input object, with its place and measurements
    contacts: pd.DataFrame  # see geo.locate.Locations


def survey_objects(
    project: Project,
    inputs: Inputs,
    dikes: list[Dike],
    tiles: list[Tile],
    issues: Issues,
    spread: Spread,
) -> Objects:
    geometries = inputs.objects.geometry.to_numpy()
    located = locate(dikes, geometries, spread)
    measured = measure_profiles(dikes, located.places, geometries, tiles)
    table = pd.DataFrame(inputs.objects).join(located.places).join(measured)
    table[["zone", "zones"]] = table[["zone", "zones"]].fillna("unknown")
    table["profile_filled"] = table["profile_filled"].eq(True)

    _mark(project, table, issues)
    table["nearest_tree_m"], table["solitary"] = solitude(table, table["removed"], project)
    table["footprint_m2"] = np.where(
        table["object_type"] == "tree", np.nan, shapely.area(geometries)
    )
    _report(table[~shapely.is_missing(geometries)], bool(tiles), issues)
    return Objects(table, located.contacts)


def solitude(
    objects: pd.DataFrame, gone: pd.Series, project: Project
) -> tuple[np.ndarray, np.ndarray]:
    """Each tree's distance to the nearest other that is not gone, and whether it is solitary."""
    standing = (objects["object_type"] == "tree") & ~gone
    nearest = nearest_neighbour(np.where(standing, objects["geometry"].to_numpy(), np.array(None)))
    return nearest, ~(nearest.round(3) <= project.settings.solitary_distance_m)


def _mark(project: Project, table: pd.DataFrame, issues: Issues) -> None:
    """Set `protected` and `removed`, from the ids under [measures]."""
    ids, measures = table["object_id"], project.measures
    table["protected"] = table["protected"].eq(True) | ids.isin(measures.protected)
    table["removed"] = ids.isin(measures.without)
    for name, listed in measures:
        for id_ in pd.Index(listed, dtype="str").difference(ids)[:20]:
            issues.add(
                "warning", f"`{name}` names '{id_}', which is no object. {suggest(id_, ids)}"
            )
    if table["removed"].any():
        issues.add(
            "warning",
            f"This is a trial: {table['removed'].sum()} object(s) are taken as removed, so the "
            "results do not describe the dike as it is.",
        )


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
