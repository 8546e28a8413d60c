from pathlib import Path
from typing import Annotated

import typer


def command(
    result: Annotated[Path, typer.Argument(help="The result that you judged, nwo.gpkg.")],
    object_id: Annotated[str, typer.Argument(help="The id of a tree or building.")],
    verdict: Annotated[str, typer.Option(help="sufficient, assess_further or insufficient.")],
    reason: Annotated[str, typer.Option(help="What your verdict rests on.")],
    table: Annotated[Path, typer.Option(help="The CSV file to add it to.")] = Path("overrides.csv"),
    mechanism: Annotated[str | None, typer.Option(help="Default: all.")] = None,
    object_type: Annotated[
        str | None, typer.Option("--type", help="tree or building, if both have that id.")
    ] = None,
    author: Annotated[str | None, typer.Option(help="Your name.")] = None,
) -> None:
    """Record your own verdict on an object, until it or its section changes."""
    from pipeline.results.override import add_override

    path = add_override(result, table, object_id, verdict, reason, mechanism, object_type, author)
    print(f"Added to {path}. Name that file as `overrides` under [inputs], and run again.")
