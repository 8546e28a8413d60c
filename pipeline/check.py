"""Every problem in a project's input, found without assessing anything."""

from dataclasses import dataclass
from pathlib import Path

from geo.errors import GeoError
from pipeline.errors import FileError, InputError
from pipeline.inputs import read_inputs
from pipeline.inputs.project import load_project
from pipeline.run import project_catalogue
from pipeline.stages.answers import Store
from pipeline.stages.calculate import start_geotechnics
from pipeline.stages.sections import place_sections
from pipeline.stages.site import lay_out
from pipeline.stages.terrain import open_terrain
from pipeline.support.issues import Issues
from pipeline.support.messages import places
from pipeline.support.strings import python_strings


@dataclass(frozen=True)
class Check:
    errors: list[str]  # each would stop a run
    issues: Issues
    notes: dict[str, list[str]]  # per input: what was read, filtered and left out


@python_strings()
def check_project(project_file: str | Path) -> Check:
    """Read and locate everything, and collect what a run would stop at or report."""
    project = load_project(Path(project_file))
    found = Check([], Issues(), {})
    try:
        project_catalogue(project)
    except InputError as error:
        found.errors.append(str(error))
    try:
        inputs = read_inputs(project, found.issues)
        found.notes.update(inputs.notes)
        try:
            tiles = open_terrain(project, inputs, found.issues)
        except (InputError, GeoError) as error:
            found.errors.append(str(error))
            tiles = []
        _check_clouds(inputs.point_clouds, found.issues)
        sections = place_sections(project, inputs, found.issues)
        site = lay_out(project, inputs, sections, tiles, found.issues)
        start_geotechnics(project, sections, Store(), found.issues, widely=False)(site.shapes)
    except (InputError, GeoError) as error:
        found.errors.append(str(error))
    return found


def _check_clouds(paths: list[Path], issues: Issues) -> None:
    """Only their headers: the scan itself is left to the run."""
    if paths:
        from pipeline.scan.clouds import describe, find_clouds

        for path in find_clouds(paths):
            try:
                describe(path)
            except FileError as error:
                issues.add("error", places.ABOUT_FILE(path=error.path, problem=error.problem))
