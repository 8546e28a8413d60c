"""`nwo scan`."""

from pathlib import Path
from typing import Annotated

import typer


def command(
    clouds: Annotated[
        list[str],
        typer.Argument(help="LAS, LAZ, COPC, E57 or PLY files, or folders. With PDAL: ept.json."),
    ],
    out: Annotated[Path, typer.Option(help="Folder for scan.gpkg and terrain.tif.")],
    crs: Annotated[
        str | None,
        typer.Option(help="Coordinate system of the results, and of files that state none."),
    ] = None,
    scheduler: Annotated[str | None, typer.Option(help="Address of a Dask scheduler.")] = None,
    workers: Annotated[int | None, typer.Option(min=1, help="Default: all cores.")] = None,
    tile_size: Annotated[int, typer.Option(help="In metres. Smaller takes less memory.")] = 400,
    fresh: Annotated[bool, typer.Option("--fresh", help="Use no cached tile.")] = False,
) -> None:
    """Find and measure trees, buildings and terrain in point clouds."""
    from pipeline.scan.campaign import scan
    from pipeline.support.cache import REFUSED
    from pipeline.support.console import notice
    from pipeline.support.progress import show_progress

    with show_progress() as progress:
        found = scan(
            clouds,
            out,
            crs=crs,
            scheduler=scheduler,
            workers=workers,
            tile_m=tile_size,
            progress=progress,
            fresh=fresh,
        )
    for issue in found.issues.rows:
        notice(f"{issue.severity.capitalize()}: {issue.message}")
    print(f"{len(found.trees)} trees and {len(found.buildings)} buildings: {found.geopackage}")
    print(f"Terrain: {found.terrain}")
    print(f"{found.tiles_surveyed} tiles surveyed, {found.tiles_reused} taken from the cache.")
    if found.reuse.refused:
        print(f"{found.reuse.refused} cached tiles were redone: {REFUSED}.")
    if len(found.uncovered):
        print(f"Incomplete: {len(found.uncovered)} area(s) not scanned. See the layer 'uncovered'.")
