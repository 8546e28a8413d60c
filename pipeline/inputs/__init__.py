"""Reading and validating all inputs of a project, into tables with fixed columns."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geo.reference_line import ReferenceLine
from pipeline.errors import InputError
from pipeline.inputs.calculations import read_calculations
from pipeline.inputs.lines import read_characteristic_lines, read_reference_lines
from pipeline.inputs.load_lines import with_load_lines
from pipeline.inputs.objects import read_objects
from pipeline.inputs.overrides import read_overrides
from pipeline.inputs.profiles import PlacedProfiles, read_profiles
from pipeline.inputs.project import GridFile, Project
from pipeline.inputs.roles import Reading, check_width, find_files
from pipeline.inputs.sections import no_sections, read_block
from pipeline.inputs.survey import read_survey
from pipeline.inputs.surveyed import with_surveyed_sections
from pipeline.readers.grids import grid_files
from pipeline.readers.result import open_result
from pipeline.support.issues import Issues
from pipeline.support.messages import sections as say


@dataclass(frozen=True)
class Inputs:
    """All geometry is 2D and in the project's CRS."""

    lines: dict[str, ReferenceLine]  # per traject
    characteristic_lines: pd.DataFrame  # type, geometry
    objects: gpd.GeoDataFrame  # trees, then buildings; geometry is None where unusable
    object_columns: dict[str, pd.DataFrame]  # the user's, per type, indexed as `objects`
    terrain: list[Path]
    surface: list[Path]
    point_clouds: list[Path]
    sections: pd.DataFrame
    section_columns: pd.DataFrame  # the user's, indexed as `sections`
    calculations: pd.DataFrame
    overrides: pd.DataFrame
    files: dict[str, list[Path]]  # per input
    notes: dict[str, list[str]]  # per input: what was read and left out
    units: dict[Path, str] = field(default_factory=dict)  # of grids, where the project states one
    profiles: list[PlacedProfiles] = field(default_factory=list)
    survey: pd.DataFrame = field(default_factory=pd.DataFrame)  # its answers; `sections` has them
    left_out: dict[tuple[str, str], int] = field(default_factory=dict)  # as in `Reading`


def read_inputs(project: Project, issues: Issues) -> Inputs:
    """Read every input before giving up, so that one error lists the faults of all."""
    reading, faults = Reading(project, issues), []

    @contextmanager
    def going_on() -> Iterator[None]:
        try:
            yield
        except InputError as error:
            faults.append(str(error))

    with going_on():
        lines = reading.lines = read_reference_lines(reading)
        reading.near = tuple(
            shapely.multipoints(
                np.vstack([[x.index.mins, x.index.maxes] for x in lines.values()])
            ).bounds
        )
    with going_on():
        drawn = read_characteristic_lines(reading)
    with going_on():
        trees, tree_columns = read_objects(reading, "tree")
    with going_on():
        buildings, building_columns = read_objects(reading, "building")
    paths: dict[str, list[Path]] = {}
    units: dict[Path, str] = {}
    for name in ("terrain", "surface", "point_clouds"):
        with going_on():
            specs, paths[name] = getattr(project.inputs, name), []
            for spec in specs:
                found = find_files(reading, name, spec)
                if isinstance(spec, GridFile):
                    found = grid_files(found, name == "surface")
                    units |= dict.fromkeys(found, spec.unit) if spec.unit else {}
                paths[name] += found
            if specs or name == "terrain":
                reading.notes[name] = [f"{len(paths[name])} file(s)"]
    if previous := project.inputs.previous:
        with going_on(), open_result(previous):
            reading.files["previous"] = [previous]
    blocks = [(no_sections(), pd.DataFrame())]
    for number in range(len(project.sections)):
        with going_on():
            rows, theirs = read_block(reading, number)
            blocks.append((with_load_lines(reading, project.sections[number], rows), theirs))
    sections, columns = (pd.concat(parts, ignore_index=True) for parts in zip(*blocks, strict=True))
    if len(blocks) > len(project.sections):  # calculations can be checked only against all sections
        with going_on():
            sections["section_id"] = _distinct_ids(sections, issues)
            check_width(columns, f"{project.path}: sections")
            calculations = read_calculations(reading, sections)
        with going_on():
            profiles = read_profiles(reading, sections) if reading.lines else []
    with going_on():
        overrides = read_overrides(reading)
    with going_on():
        survey = read_survey(reading)
    if faults:
        raise InputError("\n".join(dict.fromkeys(faults)))

    objects = pd.concat([trees, buildings], ignore_index=True)
    own = {"tree": tree_columns, "building": building_columns.set_axis(objects.index[len(trees) :])}
    return Inputs(
        lines,
        drawn,
        objects,
        own,
        paths["terrain"],
        paths["surface"],
        paths["point_clouds"],
        with_surveyed_sections(sections, survey, issues),
        columns,
        calculations,
        overrides,
        reading.files,
        reading.notes,
        units,
        profiles,
        survey,
        reading.left_out,
    )


def _distinct_ids(sections: pd.DataFrame, issues: Issues) -> pd.Series:
    """A result supplied for one section must never decide another of the same name."""
    ids = sections["section_id"].astype(object)
    twice = sections.duplicated(["mechanism", "section_id"], keep=False)
    number = sections.groupby(["mechanism", "section_id"]).cumcount() + 1
    for (mechanism, id_), rows in sections[twice].groupby(["mechanism", "section_id"]):
        issues.add(
            "warning",
            say.SAME_ID(count=len(rows), mechanism=mechanism, id=id_),
        )
    return ids.mask(twice, ids + "~" + number.astype(str).astype(object))
