"""The files that a run hands over."""

from collections.abc import Collection, Sequence
from pathlib import Path

import pandas as pd

from pipeline.errors import InputError, suggest
from pipeline.files import publish, scratch_folder
from pipeline.writers.geopackage import write_geopackage
from pipeline.writers.styles import layer_styles
from pipeline.writers.worklist import worklist_target, write_worklist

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
    """Write the asked outputs and the worklist. Nothing is replaced until all are finished."""
    for output in outputs:
        if output not in OUTPUTS:
            raise InputError(f"Unknown output '{output}'. {suggest(output, OUTPUTS)}")
    styles = layer_styles(layers, language, not_assessed)
    with scratch_folder(folder) as scratch:
        targets = {}
        if "gpkg" in outputs:
            write_geopackage(layers, styles, scratch / "nwo.gpkg")
            targets["nwo.gpkg"] = folder / "nwo.gpkg"
        if "worklist" in layers:
            write_worklist(layers["worklist"], scratch / "worklist.csv", language)
            targets["worklist.csv"] = worklist_target(folder)
        return [publish(scratch / fresh, target) for fresh, target in targets.items()]
