from pathlib import Path
from typing import Annotated

import typer


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Folder for the project.")],
    km: Annotated[float, typer.Option(help="Length of the dike.")] = 2.0,
    trees: Annotated[int | None, typer.Option(help="How many. Default: 120 per km.")] = None,
    buildings: Annotated[int | None, typer.Option(help="How many. Default: 20 per km.")] = None,
    seed: Annotated[int, typer.Option(help="The same seed gives the same project.")] = 1,
    point_cloud: Annotated[bool, typer.Option("--point-cloud", help="Add a scan of it.")] = False,
    regional: Annotated[bool, typer.Option("--regional", help="Make it a boezemkade.")] = False,
) -> None:
    """Write a made-up project, ready to run."""
    from pipeline.example import write_example
    from pipeline.support.progress import show_progress

    with show_progress() as progress:
        project = write_example(folder, km, trees, buildings, seed, progress, point_cloud, regional)
    print(f'Wrote a made-up project. Assess it with: nwo run "{project}"')
