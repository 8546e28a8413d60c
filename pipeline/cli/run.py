from pathlib import Path
from typing import Annotated

import typer


def command(
    project: Annotated[Path, typer.Argument(help="The project file, nwo.toml.")],
    out: Annotated[
        Path | None, typer.Option(help="Folder for the results. Default: results, beside it.")
    ] = None,
    outputs: Annotated[
        str | None, typer.Option(help="Any of gpkg, report, xlsx and qgis, with commas.")
    ] = None,
    without: Annotated[
        list[str] | None,
        typer.Option(metavar="ID", help="Try the run as if this object were gone. Repeat it."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(help="Address of a Dask scheduler, to spread the work.")
    ] = None,
    fresh: Annotated[bool, typer.Option("--fresh", help="Use no cached answer.")] = False,
) -> None:
    """Assess all trees and buildings of a project."""
    from pipeline.cli.summary import print_summary
    from pipeline.run import run_project
    from pipeline.support.progress import show_progress
    from pipeline.writers.outputs import OUTPUTS

    asked = outputs.lower().replace(",", " ").split() if outputs else []
    with show_progress() as progress:
        result = run_project(
            project, out, asked or OUTPUTS, progress, scheduler, without or (), fresh
        )
    print_summary(result)
