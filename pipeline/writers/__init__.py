"""The output files of a run."""

from collections.abc import Collection, Sequence
from pathlib import Path

import pandas as pd

from pipeline.files import publish, scratch_folder
from pipeline.writers.geopackage import GEOMETRY_TYPES, write_geopackage
from pipeline.writers.qgis_project import write_qgis_project
from pipeline.writers.styles import layer_style
from pipeline.writers.workbook import write_workbook
from pipeline.writers.worklist import worklist_path, write_worklist

OUTPUTS = ("gpkg", "xlsx", "qgis")


def write_outputs(
    layers: dict[str, pd.DataFrame],
    folder: Path,
    outputs: Collection[str],
    language: str,
    name: str,
    mechanisms: Sequence[str],
    not_assessed: Sequence[str],
) -> list[Path]:
    """Write the data in full before any file replaces an earlier one. Returns where they went."""
    with scratch_folder(folder) as scratch:
        names = []
        if "gpkg" in outputs or "qgis" in outputs:
            styles = {
                n: layer_style(n, language, mechanisms, not_assessed)
                for n in GEOMETRY_TYPES
                if n in layers
            }
            write_geopackage(scratch / "nwo.gpkg", layers, styles)
            names.append("nwo.gpkg")
        if "xlsx" in outputs:
            write_workbook(scratch / "nwo.xlsx", layers, language)
            names.append("nwo.xlsx")
        names.append(worklist_path(folder).name)
        write_worklist(scratch / names[-1], layers["worklist"])
        files = [publish(scratch / file, folder / file) for file in names]
        if "qgis" in outputs:  # last, since it must name the GeoPackage wherever that went
            project = scratch / "nwo.qgs"
            write_qgis_project(
                project, layers, language, name, mechanisms, not_assessed, files[0].name
            )
            files.insert(1, publish(project, folder / project.name))
        return files
