from pathlib import Path
from typing import Annotated

import typer


def command(project: Annotated[Path, typer.Argument(help="The project file, nwo.toml.")]) -> None:
    """List every problem in a project's input, without running it."""
    from pipeline.check import check_project
    from pipeline.cli.summary import print_issues
    from pipeline.errors import InputError
    from pipeline.stages.layers import issue_layer

    found = check_project(project)
    for name, notes in found.notes.items():
        print(name, *notes, sep="\n  ")
    print_issues(issue_layer(found.issues, project.parent))
    if found.errors:
        raise InputError("\n".join(found.errors))
    print("\nThe project can be run.")
