"""The output files of a run."""

from collections.abc import Callable, Collection
from pathlib import Path

import pandas as pd

from geo.shading import Shading
from pipeline.readers.result import stored_mechanisms
from pipeline.support.files import publish, scratch_folder
from pipeline.writers.geopackage import GEOMETRY_TYPES, write_geopackage
from pipeline.writers.qgis_project import write_qgis_project
from pipeline.writers.styles import layer_style
from pipeline.writers.worklist import worklist_path, write_worklist

OUTPUTS = ("gpkg", "report", "xlsx", "qgis")


def write_outputs(
    layers: dict[str, pd.DataFrame],
    folder: Path,
    outputs: Collection[str],
    shading: Shading | None = None,
) -> list[Path]:
    """Write everything in full before any file replaces an earlier one. Returns where they went."""
    info = layers["run_info"].set_index("key")["value"]
    language = info["language"]
    assessed, left_out = stored_mechanisms(info)
    writers: dict[str, Callable[[Path], object]] = {}
    if "gpkg" in outputs or "qgis" in outputs:
        styles = {
            n: layer_style(n, language, assessed, left_out) for n in GEOMETRY_TYPES if n in layers
        }
        for_qgis = shading if "qgis" in outputs else None
        writers["nwo.gpkg"] = lambda path: write_geopackage(path, layers, styles, for_qgis)
    if "report" in outputs:
        from pipeline.writers.report import write_report

        writers["report.html"] = lambda path: write_report(path, layers, shading)
    if "xlsx" in outputs:
        from pipeline.writers.workbook import write_workbook

        writers["nwo.xlsx"] = lambda path: write_workbook(path, layers, language)
        if "survey" in layers:
            from pipeline.writers.survey import survey_path, write_survey

            form = survey_path(folder).name
            writers[form] = lambda path: write_survey(path, layers["survey"], language)

    def write_project(path: Path, geopackage: str = "nwo.gpkg") -> None:
        write_qgis_project(
            path, layers, language, info["name"], assessed, left_out, geopackage, bool(shading)
        )

    if "qgis" in outputs:
        writers["nwo.qgs"] = write_project
    with scratch_folder(folder) as scratch:
        writers[worklist_path(folder).name] = lambda path: write_worklist(path, layers["worklist"])
        for name, write in writers.items():
            write(scratch / name)
        files: list[Path] = []
        for name in writers:
            if name == "nwo.qgs" and files[0].name != "nwo.gpkg":  # that was in use
                write_project(scratch / name, files[0].name)
            files.append(publish(scratch / name, folder / name))
        return files
