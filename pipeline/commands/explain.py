from pathlib import Path
from typing import Annotated

import typer


def command(
    result: Annotated[Path, typer.Argument(help="The result of a run, nwo.gpkg.")],
    object_id: Annotated[str, typer.Argument(help="The id of a tree or building.")],
) -> None:
    """Show how one object got its verdict, step by step."""
    from pipeline.explain import explain_object

    print(explain_object(result, object_id))
