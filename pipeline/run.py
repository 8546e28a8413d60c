"""A whole assessment, from a project file to its layers and output files."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from assessment.catalogue import Catalogue, load_catalogue
from assessment.indirect import damage_duration
from geo.terrain import Tile, open_tiles
from pipeline.console import Progress, silent
from pipeline.errors import InputError, about, suggest
from pipeline.inputs import Inputs, read_inputs
from pipeline.issues import Issues
from pipeline.project import Project, load_project
from pipeline.stages.assembly import assemble
from pipeline.stages.assess import assess
from pipeline.stages.cases import couple_to_sections
from pipeline.stages.dikes import build_dikes, mechanism_table, reference_lines
from pipeline.stages.found_lines import found_layer
from pipeline.stages.layers import dike_layers, issue_layer, object_layers, section_layer
from pipeline.stages.objects import survey_objects
from pipeline.stages.provenance import run_info
from pipeline.stages.sections import place_sections
from pipeline.toml import read_toml
from pipeline.writers import OUTPUTS, write_outputs
from pipeline.writers.columns import with_user_columns


@dataclass(frozen=True)
class Result:
    layers: dict[str, pd.DataFrame]  # by name, as in the GeoPackage
    files: list[Path]


def run_project(
    project_file: str | Path,
    out: str | Path | None = None,
    outputs: Collection[str] = OUTPUTS,
    progress: Progress = silent,
) -> Result:
    """Assess a project, and write `outputs` in `out` (default: `results` beside the file)."""
    for name in outputs:
        if name not in OUTPUTS:
            raise InputError(f"--outputs: there is no output '{name}'. {suggest(name, OUTPUTS)}")
    project = load_project(Path(project_file))
    layers = _assess_project(project, progress)
    if not outputs:
        return Result(layers, [])
    progress("Writing", 5, 6)
    mechanisms = mechanism_table(project)
    files = write_outputs(
        layers,
        Path(out) if out else project.path.parent / "results",
        outputs,
        project.language,
        project.name,
        list(mechanisms.query("assessed")["mechanism"].unique()),
        list(mechanisms.query("~assessed")["mechanism"].unique()),
    )
    return Result(layers, files)


def _assess_project(project: Project, progress: Progress) -> dict[str, pd.DataFrame]:
    issues = Issues()
    progress("Reading", 0, 6)
    inputs = read_inputs(project, issues)
    catalogue = project_catalogue(project)
    tiles = open_terrain(project, inputs, issues)

    progress("Laying out the dikes", 1, 6)
    lines = reference_lines(project, inputs)
    sections = place_sections(project, inputs, lines, issues)
    dikes = build_dikes(project, inputs, lines, sections, tiles, issues)

    progress("Locating and measuring the objects", 2, 6)
    objects = survey_objects(project, inputs, dikes, tiles, issues)
    cases = couple_to_sections(project, dikes, objects, sections)

    progress("Assessing", 3, 6)
    assessed = assess(cases, sections, catalogue, inputs.calculations, issues)

    progress("Drawing the layers", 4, 6)
    layers = object_layers(project, inputs, objects, assessed.cases, issues)
    layers |= dike_layers(project, dikes, objects) | found_layer(dikes, project.crs)
    influence = section_layer(project, dikes, sections, assessed)
    assembly, influence = assemble(project, influence, layers["trajects"])
    return layers | {
        "assembly": assembly,
        "sections": with_user_columns(influence, sections.columns, issues, "sections"),
        "clusters": assessed.clusters,
        "worklist": assessed.worklist,
        "catalogue": (entries := catalogue.table()),
        "issues": issue_layer(issues, project.path.parent),
        "run_info": run_info(project, inputs, entries),
    }


def project_catalogue(project: Project) -> Catalogue:
    failed_earlier = None
    if own := project.inspection:
        months = damage_duration(own.interval_months, own.detection_chance, own.repair_months)
        failed_earlier = min(own.tree_failures_per_year * months / 12, 1.0)
    with about(project.catalogue):
        return load_catalogue(
            read_toml(project.catalogue) if project.catalogue else None, failed_earlier
        )


def open_terrain(project: Project, inputs: Inputs, issues: Issues) -> list[Tile]:
    tiles = open_tiles(inputs.terrain, project.crs)
    if bare := [tile.path.name for tile in tiles if not tile.has_crs]:
        issues.add(
            "info",
            f"{len(bare)} terrain tile(s), such as {bare[0]}, state no coordinate system; "
            f"{project.crs} is assumed.",
        )
    return tiles
