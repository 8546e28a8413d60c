"""The output files of a run."""

from collections.abc import Collection, Sequence
from pathlib import Path

import pandas as pd

from pipeline.files import publish, scratch_folder
from pipeline.writers.geopackage import GEOMETRY_TYPES, write_geopackage
from pipeline.writers.styles import layer_style
from pipeline.writers.worklist import worklist_path, write_worklist

OUTPUTS = ("gpkg",)


def write_outputs(
    layers: dict[str, pd.DataFrame],
    folder: Path,
    outputs: Collection[str],
    language: str,
    name: str,
    mechanisms: Sequence[str],
    not_assessed: Sequence[str],
) -> list[Path]:
    """Write all files in full before any replaces an earlier one. Returns where they went."""
    with scratch_folder(folder) as scratch:
        names = []
        if "gpkg" in outputs:
            styles = {n: layer_style(n, language, mechanisms, not_assessed) for n in GEOMETRY_TYPES}
            write_geopackage(scratch / "nwo.gpkg", layers, styles)
            names.append("nwo.gpkg")
        names.append(worklist_path(folder).name)
        write_worklist(scratch / names[-1], layers["worklist"])
        return [publish(scratch / file, folder / file) for file in names]
