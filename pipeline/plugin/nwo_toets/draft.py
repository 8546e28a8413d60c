"""The algorithm that drafts a project file, from a folder or from open layers."""

from __future__ import annotations

import json
import re
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from qgis.core import (
    Qgis,
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingOutputFile,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFile,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterString,
)

from .command import Command, full_path, remember_project
from .sources import file_of, is_copied, why_unusable, write_copy
from .words import say

if hasattr(Qgis, "ProcessingFileParameterBehavior"):  # QGIS 3.36 moved these
    _FOLDER = Qgis.ProcessingFileParameterBehavior.Folder
    _ANY_LAYER = Qgis.ProcessingSourceType.MapLayer
else:
    _FOLDER = QgsProcessingParameterFile.Folder
    _ANY_LAYER = QgsProcessing.TypeMapLayer

# Each is an option of `nwo init`: a text, or a choice. Scripts give a choice by its number, so the
# order stays. The default is the empty choice if there is one, and else the first.
_ANSWERS: dict[str, tuple[str, ...]] = {
    "SIGNAL_NORM": (),
    "LOWER_LIMIT": (),
    "WATER_SIDE": ("", "left", "right"),
    "RESULT_COLUMNS": (),
    "TRAJECT": (),
    "LOAD_EVENT": ("storm_surge", "river", ""),
    "IPO_CLASS": ("", "I", "II", "III", "IV", "V"),
    "LANGUAGE": ("nl", "en"),
}


class Draft(Command):
    command = "init"

    def initAlgorithm(self, config: Any = None) -> None:
        self.addParameter(QgsProcessingParameterFile("FOLDER", say("folder"), _FOLDER))
        self.addParameter(
            QgsProcessingParameterMultipleLayers("LAYERS", say("layers"), _ANY_LAYER, optional=True)
        )
        for name, values in _ANSWERS.items():
            title = say(name.lower())
            labels = [v if v.isupper() else say(v or f"no_{name.lower()}") for v in values]
            default = values.index("") if "" in values else 0
            self.addParameter(
                QgsProcessingParameterEnum(name, title, labels, defaultValue=default)
                if values
                else QgsProcessingParameterString(name, title, optional=True)
            )
        self.addOutput(QgsProcessingOutputFile("PROJECT", say("project")))

    def checkParameterValues(self, parameters: dict, context: Any) -> tuple[bool, str]:
        """The load event changes the verdicts on a primary dike, so the dialog asks for it.

        A script may leave it out. `nwo init` then says in the log what is assumed.
        """
        chosen = (self._choice(name, parameters, context) for name in ("LOAD_EVENT", "IPO_CLASS"))
        if parameters.get("LOAD_EVENT") is not None and not any(chosen):
            return False, say("choose_load_event")
        return super().checkParameterValues(parameters, context)

    def prepareAlgorithm(self, parameters: dict, context: Any, feedback: Any) -> bool:
        """Layers may be read only here, on their own thread."""
        super().prepareAlgorithm(parameters, context, feedback)
        self.folder = full_path(self.parameterAsFile(parameters, "FOLDER", context))
        if not self.folder.is_dir():
            raise QgsProcessingException(say("no_folder", path=self.folder))
        self.listing: list[dict] = []
        self.copies: list[Path] = []
        layers = self.parameterAsLayerList(parameters, "LAYERS", context)
        for layer in layers:
            if reason := why_unusable(layer):
                feedback.pushWarning(say(reason, name=layer.name()))
                continue
            path, name = (
                self._copy(layer, context, feedback) if is_copied(layer) else file_of(layer)
            )
            self.listing.append({"path": str(path), "layer": name, "title": layer.name()})
        if layers and not self.listing:
            raise QgsProcessingException(say("no_layers"))
        return True

    def processAlgorithm(self, parameters: dict, context: Any, feedback: Any) -> dict:
        project = _unused(self.folder, "nwo", ".toml")
        arguments = [self.folder, f"--file={project.name}", *self._answers(parameters, context)]
        try:
            with TemporaryDirectory() as scratch:
                if self.listing:
                    listing = Path(scratch, "layers.json")
                    listing.write_text(json.dumps(self.listing), "utf-8")
                    arguments.append(f"--layers={listing}")
                self.call(feedback, *arguments)
        except QgsProcessingException:
            for copy in self.copies:
                copy.unlink()
            raise
        remember_project(project)
        if "TODO:" in project.read_text("utf-8"):
            feedback.pushWarning(say("still_open"))
        feedback.pushInfo(say("drafted", path=project))
        return {"PROJECT": str(project)}

    def _answers(self, parameters: dict, context: Any) -> list[str]:
        given = {
            name: self._choice(name, parameters, context)
            if values
            else self.parameterAsString(parameters, name, context).strip()
            for name, values in _ANSWERS.items()
        }
        columns = re.split("[,;]", given.pop("RESULT_COLUMNS"))
        return [
            *(f"--{name.lower().replace('_', '-')}={v}" for name, v in given.items() if v),
            *(f"--result-column={column.strip()}" for column in columns if column.strip()),
        ]

    def _choice(self, name: str, parameters: dict, context: Any) -> str:
        return _ANSWERS[name][self.parameterAsEnum(parameters, name, context)]

    def _copy(self, layer: Any, context: Any, feedback: Any) -> tuple[Path, None]:
        path = _unused(self.folder, "qgis_" + re.sub(r"\W+", "_", layer.name())[:40], ".gpkg")
        write_copy(layer, path, context.transformContext())
        self.copies.append(path)
        feedback.pushWarning(say("copied", name=layer.name(), path=path.name))
        return path, None


def _unused(folder: Path, stem: str, suffix: str) -> Path:
    """Nothing is overwritten: after nwo.toml comes nwo-2.toml."""
    paths = (folder / f"{stem}{f'-{n}' if n > 1 else ''}{suffix}" for n in count(1))
    return next(path for path in paths if not path.exists())
