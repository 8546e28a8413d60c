"""A whole assessment, from a project file to its layers and output files."""

from collections.abc import Collection
from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from assessment.catalogue import Catalogue, load_catalogue
from assessment.indirect import damage_duration
from assessment.method import Method
from assessment.route import assess
from pipeline.errors import InputError, about, as_input_error, suggest
from pipeline.inputs import read_inputs
from pipeline.inputs.project import Project, load_project
from pipeline.readers.toml import read_toml
from pipeline.stages.answers import Store
from pipeline.stages.assembly import assemble, stated_lengths
from pipeline.stages.calculate import start_geotechnics
from pipeline.stages.calculated import calculation_layers
from pipeline.stages.found_lines import found_layer
from pipeline.stages.influence_zones import influence_layers
from pipeline.stages.layers import (
    dike_layers,
    issue_layer,
    object_layers,
    result_rows,
    section_layer,
)
from pipeline.stages.measures import measure_layer
from pipeline.stages.overview import overview_layers, shaded_terrain
from pipeline.stages.own_verdicts import with_overrides
from pipeline.stages.provenance import run_info
from pipeline.stages.register import scan_corridor
from pipeline.stages.robustness import with_robustness
from pipeline.stages.sections import place_sections
from pipeline.stages.site import Site, lay_out
from pipeline.stages.survey import survey_layer, try_prospects
from pipeline.stages.terrain import open_terrain
from pipeline.support.cache import FOLDER, Reuse
from pipeline.support.files import latest
from pipeline.support.issues import Issues
from pipeline.support.progress import Progress, silent
from pipeline.support.strings import python_strings
from pipeline.support.workers import Spread, start_workers
from pipeline.writers.columns import with_user_columns
from pipeline.writers.outputs import OUTPUTS, write_outputs


@dataclass(frozen=True)
class Result:
    layers: dict[str, pd.DataFrame]  # by name, as in the GeoPackage
    files: list[Path]
    reuse: tuple[Reuse, ...] = ()  # what came from the cache


@python_strings()
def run_project(
    project_file: str | Path,
    out: str | Path | None = None,
    outputs: Collection[str] = OUTPUTS,
    progress: Progress = silent,
    scheduler: str | None = None,
    without: Collection[str] = (),
    fresh: bool = False,
) -> Result:
    """Assess a project, and write `outputs` in `out` (default: `results` beside the file).

    `scheduler` is the address of a Dask cluster. `without` are ids to take as removed; such a
    trial goes to `results-trial` by default. With `fresh`, nothing is taken from the cache.
    A script whose project has point clouds must call this under `if __name__ == "__main__":`.
    """
    for name in outputs:
        if name not in OUTPUTS:
            raise InputError(f"--outputs: there is no output '{name}'. {suggest(name, OUTPUTS)}")
    project = load_project(Path(project_file))
    if without:
        trial = project.measures.model_copy(
            update={"without": [*project.measures.without, *without]}
        )
        project = project.model_copy(update={"measures": trial})
    home = Path(out) if out else project.path.parent / "results"
    with (
        as_input_error(),
        start_workers(None, scheduler, threads=True) as spread,
        nullcontext(home) if outputs else TemporaryDirectory(ignore_cleanup_errors=True) as kept,
    ):
        layers, site, reuse = _assess_project(
            project, Path(kept), fresh, scheduler, spread, progress
        )
    if not outputs:
        return Result(layers, [], reuse)
    progress("Writing", 5, 6)
    folder = home.with_name("results-trial") if without and not out else home
    shading = shaded_terrain(site.dikes, site.tiles) if {"report", "qgis"} & {*outputs} else None
    return Result(layers, write_outputs(layers, folder, outputs, shading), reuse)


def _assess_project(
    project: Project,
    folder: Path,
    fresh: bool,
    scheduler: str | None,
    spread: Spread,
    progress: Progress,
) -> tuple[dict[str, pd.DataFrame], Site, tuple[Reuse, ...]]:
    """`folder` keeps the scan and the calculated models for a next run."""
    issues = Issues()
    progress("Reading", 0, 6)
    inputs = read_inputs(project, issues)
    catalogue = project_catalogue(project)
    tiles = open_terrain(project, inputs, issues)
    sections = place_sections(project, inputs, issues)
    store = Store(folder / FOLDER / "stability", spread, progress, fresh=fresh)
    wait_for_models = start_geotechnics(project, sections, store, issues)

    scan, previous = None, project.inputs.previous
    if inputs.point_clouds:
        scan = scan_corridor(project, inputs, folder / "scan", scheduler, issues, progress, fresh)
        previous = previous or latest(folder / "nwo.gpkg")

    progress("Locating and measuring the objects", 1, 6)
    site = lay_out(project, inputs, sections, tiles, issues, scan, previous, spread)
    layers = dike_layers(project, site.dikes, site.objects, spread)
    layers |= found_layer(site.dikes, project.crs)

    progress("Assessing", 2, 6)
    geotechnics = wait_for_models(site.shapes)
    method = Method(
        sections=sections.table.assign(model_unused=sections.table.index.isin(geotechnics.unused)),
        bounds=sections.bounds,
        catalogue=catalogue,
        supplied=inputs.calculations,
        calculate=geotechnics,
        every_object=project.settings.calculate == "every_object",
    )
    assessed = assess(site.cases, method)
    for notice in assessed.notices:
        issues.add("warning", notice)
    weakened = section_layer(project, site.dikes, sections, assessed)
    trajects = layers["trajects"]
    trajects = trajects.assign(stated_length_m=stated_lengths(project, sections.table, trajects))
    assembled, weakened = assemble(project, weakened, trajects, assessed)

    progress("Weighing measures and estimates", 3, 6)
    results = result_rows(assessed.cases)
    layers["robustness"], results = with_robustness(results, site.cases, assessed, method)
    overrides, results = with_overrides(results, inputs.overrides, site.objects.table, issues)
    prospects = try_prospects(project, geotechnics, method, assessed, results)
    layers["survey"] = survey_layer(project, inputs, site.objects, prospects.survey)
    layers["measures"] = measure_layer(
        project, site, method, assessed, results, weakened, prospects.prunings
    )
    layers |= influence_layers(project, site.dikes, site.cases, method, sections)

    progress("Drawing the layers", 4, 6)
    entries = catalogue.table()
    objects = replace(site.objects, table=site.objects.table.join(prospects.heights))
    layers = {
        **object_layers(project, inputs, objects, assessed.cases, results, issues),
        **layers,
        **calculation_layers(geotechnics, assessed, results, issues),
        **({"overrides": overrides} if project.inputs.overrides else {}),
        **assembled,
        **overview_layers(site.dikes, objects.table, results, project.crs),
        "sections": with_user_columns(weakened, sections.columns, issues, "sections"),
        "clusters": assessed.clusters,
        "worklist": assessed.worklist,
        "catalogue": entries,
        "issues": issue_layer(issues, project.path.parent),
        "run_info": run_info(project, inputs, entries),
    }
    return layers, site, tuple(work.reuse for work in (store, scan) if work)


def project_catalogue(project: Project) -> Catalogue:
    failed_earlier = None
    if own := project.inspection:
        months = damage_duration(own.interval_months, own.detection_chance, own.repair_months)
        failed_earlier = min(own.tree_failures_per_year * months / 12, 1.0)
    with about(project.catalogue):
        return load_catalogue(
            read_toml(project.catalogue) if project.catalogue else None, failed_earlier
        )
