from pathlib import Path
from typing import Annotated

import typer


def command(
    old: Annotated[Path, typer.Argument(help="The earlier nwo.gpkg.")],
    new: Annotated[Path, typer.Argument(help="The later nwo.gpkg.")],
    out: Annotated[Path, typer.Option(help="Folder for changes.gpkg and changes.html.")],
) -> None:
    """List what changed between two results."""
    from pipeline.results.compare import compare_results
    from pipeline.support.console import print_table

    found = compare_results(old, new, out)
    counts = found.changes["change"].value_counts(sort=False)
    print_table(["change", "count"], [*counts.items(), ("sections", len(found.sections))])
    for path in found.files:
        print(f"Wrote {path}")
