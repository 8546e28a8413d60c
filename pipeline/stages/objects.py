"""The GIS stage: where each object stands, and the dike's profile there."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from assessment.sentences import Text
from geo.dike import Dike
from geo.locate import locate, nearest_neighbour
from geo.profiles import measure_profiles, read_off_profiles
from geo.relief import measure_relief
from geo.terrain import Tile
from pipeline.errors import suggest
from pipeline.inputs import Inputs
from pipeline.inputs.project import Project
from pipeline.support.issues import Issues, Severity
from pipeline.support.messages import objects as say
from pipeline.support.workers import Spread


@dataclass(frozen=True)
class Objects:
    table: pd.DataFrame  # a row per input object, with its place and measurements
    contacts: pd.DataFrame  # see geo.locate.Locations
    # What `profiles` give at each object. It is kept out of `table`, and so of every verdict: a
    # level that was not measured there could pass an object in a hollow, or fail one on a mound.
    from_profiles: pd.DataFrame

    @property
    def shown(self) -> pd.DataFrame:
        """The table, with the levels of `profiles` where the terrain has none."""
        table, given = self.table, self.from_profiles.reindex(self.table.index)
        lines = table["profile"].dropna()
        measured = np.isfinite(shapely.get_z(shapely.get_point(lines.to_numpy(), 0)))
        source = pd.Series("terrain", lines.index[measured]).reindex(table.index)
        if given.empty:
            return table.assign(profile_source=source)
        drawn = source.isna() & given["profile"].notna()
        filled = {name: table[name].fillna(given[name]) for name in given}
        filled |= {name: table[name].mask(drawn, given[name]) for name in ("start", "profile")}
        has_height = table["retaining_height_m"].isna() & given["retaining_height_m"].notna()
        return table.assign(
            **filled,
            profile_filled=table["profile_filled"] | has_height,
            profile_source=source.mask(drawn, "profile"),
        )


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
    # Only the rules for regional dikes ask for the relief, which takes many more points.
    regional = located.places["traject"].isin([t.id for t in project.trajects if t.ipo_class])
    near = located.places[regional & (located.places["zone"] != "outside")]
    table = table.join(measure_relief(dikes, near, tiles))
    table[["zone", "zones"]] = table[["zone", "zones"]].fillna("unknown")
    table["profile_filled"] = table["profile_filled"].eq(True)

    _mark(project, table, issues)
    table["nearest_tree_m"], table["solitary"] = solitude(table, table["removed"], project)
    table["footprint_m2"] = np.where(
        table["object_type"] == "tree", np.nan, shapely.area(geometries)
    )
    _report(table[~shapely.is_missing(geometries)], bool(tiles), issues)
    places = located.places
    given = [
        read_off_profiles(d, places[places["traject"] == d.traject]) for d in dikes if d.profiles
    ]
    return Objects(table, located.contacts, pd.concat(given) if given else pd.DataFrame())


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
                "warning", say.NO_SUCH_OBJECT(key=name, id=id_, suggestion=suggest(id_, ids))
            )
    if table["removed"].any():
        issues.add(
            "warning",
            say.TRIAL(count=table["removed"].sum()),
        )


def _report(table: pd.DataFrame, has_terrain: bool, issues: Issues) -> None:
    near = table["zone"] != "outside"
    level_from_around = table["ground_level_source"] == "surroundings"

    def note(severity: Severity, where: pd.Series, message: Text) -> None:
        for kind, ids in table["object_id"][where].groupby(table["object_type"][where]):
            issues.add_objects(severity, kind, ids, message)

    note("warning", table["zones"].str.contains("unknown"), say.ZONE_UNKNOWN())
    if has_terrain:
        note("warning", near & table["ground_level_m"].isna(), say.NO_GROUND_LEVEL())
    note("info", near & (table["object_type"] == "tree") & level_from_around, say.IN_TERRAIN_HOLE())
    if len(table) and not near.any():
        issues.add(
            "warning",
            say.NONE_IN_REACH(),
        )
