"""Run by QGIS's Python: installs the plugin from its zip, uses it, and prints what it saw."""

import json
import os
import sys
import threading
import time
import traceback
import zipfile
from contextlib import suppress
from pathlib import Path
from unittest.mock import MagicMock, patch

import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProject,
    QgsRasterLayer,
    QgsRenderContext,
    QgsSettings,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAction

WORK = Path(sys.argv[1])
DEMO, OWN = WORK / "de demo", WORK / "één dijk & co"
app = QgsApplication([], True, str(WORK / "profile"))
app.initQgis()
sys.path += [str(Path(app.pkgDataPath(), "python", "plugins")), str(WORK / "plugins")]
project = QgsProject.instance()

import processing  # noqa: E402


class Feedback(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.percents, self.steps = [], []
        self.progressChanged.connect(self.percents.append)

    def setProgressText(self, text):
        self.steps.append(text)


def install():
    with zipfile.ZipFile(WORK / "plugin.zip") as archive:
        archive.extractall(WORK / "plugins")
    qgis.utils.plugin_paths = [str(WORK / "plugins")]
    qgis.utils.updateAvailablePlugins()
    assert qgis.utils.loadPlugin("nwo_toets") and qgis.utils.startProcessingPlugin("nwo_toets")
    # As on Windows. With any of these, `nwo` would not start or would know no EPSG:28992.
    for name in ("PYTHONHOME", "PYTHONPATH", "GDAL_DATA", "GDAL_DRIVER_PATH"):
        os.environ[name] = str(WORK / "of QGIS")
    return {
        "algorithms": sorted(a.id() for a in app.processingRegistry().algorithms()),
        "version": qgis.utils.pluginMetadata("nwo_toets", "version"),
    }


def failure(algorithm, parameters, feedback=None):
    try:
        processing.run(algorithm, parameters, feedback=feedback)
    except QgsProcessingException as error:
        return str(error)


def named(name):
    (layer,) = project.mapLayersByName(name)
    return layer


def colours(layer, key="object_id"):
    renderer, context = layer.renderer().clone(), QgsRenderContext()
    renderer.startRender(context, layer.fields())
    drawn = {
        f[key]: renderer.symbolForFeature(f, context).color().name() for f in layer.getFeatures()
    }
    renderer.stopRender(context)
    return drawn


def demo():
    feedback = Feedback()
    asked = {"PROJECT": str(DEMO / "nwo.toml"), "OUTPUT": str(DEMO / "uit")}
    outputs = processing.run("nwo:run", asked, feedback=feedback)
    return {
        "outputs": outputs,
        "valid": [layer.isValid() for layer in project.mapLayers().values()],
        "colours": {n: colours(named(n)) for n in ("Trees", "Buildings", "Trees (STPH)")},
        "percents": feedback.percents,
        "steps": feedback.steps,
    }


def draft():
    for name, value in {"overrideFlag": True, "userLocale": "nl_NL"}.items():
        QgsSettings().setValue(f"locale/{name}", value)
    trees = QgsVectorLayer(str(WORK / "elders" / "groen.gpkg"), "Bomen")
    trees.setSubsetString("boomnummer <> 'geveld'")
    houses = QgsVectorLayer("Polygon?crs=EPSG:28992&field=fid:string", "Panden", "memory")
    house = QgsFeature(houses.fields())
    house.setGeometry(QgsGeometry.fromWkt((WORK / "house.wkt").read_text("utf-8")))
    house["fid"] = "no number"
    houses.dataProvider().addFeature(house)
    titles = {"a": "Referentielijn", "b": "Vakken STBI", "c": "buitenteen", "d": "buitenkruin"}
    titles |= {"e": "binnenkruin", "f": "binnenteen"}
    layers = [
        trees,
        houses,
        *(QgsVectorLayer(f"{OWN / 'x.gpkg'}|layername={n}", title) for n, title in titles.items()),
        QgsRasterLayer(str(WORK / "elders" / "tile_1.tif"), "AHN"),
    ]
    project.addMapLayers(layers)
    asked = {"FOLDER": str(OWN), "LAYERS": layers, "RESULT_COLUMNS": "kans", "WATER_SIDE": 2}
    asked |= {"SIGNAL_NORM": "1/30000", "LOWER_LIMIT": "1/10000", "TRAJECT": "16-1"}
    outputs = processing.run("nwo:init", asked)
    # The dialog sends the default of each choice.
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("nwo:init")
    asked["LOAD_EVENT"] = algorithm.parameterDefinition("LOAD_EVENT").defaultValue()
    outputs["checks"] = [
        algorithm.checkParameterValues(asked | more, processing.createContext())
        for more in ({}, {"LOAD_EVENT": 0}, {"LOAD_EVENT": 1}, {"IPO_CLASS": 3})
    ]
    project.removeMapLayers([layer.id() for layer in layers])
    return outputs


def rerun():
    asked, feedback = {"PROJECT": str(OWN / "nwo-2.toml")}, Feedback()
    processing.run("nwo:run", asked, feedback=feedback)
    first = len(project.mapLayers())
    (OWN / "old.gpkg").write_bytes((OWN / "results" / "nwo.gpkg").read_bytes())
    before = sorted(colours(named("Bomen")))
    # Linux lets an open file be replaced. An edit makes QGIS hold it, as it always does on Windows.
    named("Bomen").setReadOnly(False)
    named("Bomen").startEditing()
    held = (OWN / "results" / "nwo.gpkg-wal").exists()
    register = QgsVectorLayer(str(OWN / "qgis_Bomen.gpkg"))
    register.dataProvider().deleteFeatures([2])
    del register
    outputs = processing.run("nwo:run", asked)
    return {
        "held": held,
        "stbi": colours(named("Bomen (STBI)")),
        "steps": feedback.steps,
        "trees": [before, sorted(colours(named("Bomen")))],
        "layers": [first, len(project.mapLayers())],
        "groups": [group.name() for group in project.layerTreeRoot().children()],
        "result": outputs["RESULT"],
    }


def sheet():
    from nwo_toets.sheets import SheetTool

    trees, canvas = named("Bomen"), QgsMapCanvas()
    canvas.setDestinationCrs(trees.crs())
    canvas.setLayers([trees])
    canvas.show()
    point = next(trees.getFeatures()).geometry().asPoint()
    canvas.setExtent(QgsGeometry.fromPointXY(point).buffer(50, 1).boundingBox())
    tool = SheetTool(MagicMock(mapCanvas=lambda: canvas), button := QAction())
    button.trigger()
    pixel = canvas.getCoordinateTransform().transform(point)
    with patch("nwo_toets.sheets.QDesktopServices") as desktop:
        place = QPoint(round(pixel.x()), round(pixel.y()))
        QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=place)
        while tool.tasks:
            QTest.qWait(50)
    return [call.args[0].toLocalFile() for call in desktop.openUrl.call_args_list]


def compare():
    asked = {"OLD": str(OWN / "old.gpkg"), "NEW": str(OWN / "results" / "nwo.gpkg")}
    processing.run("nwo:compare", asked | {"OUTPUT": str(OWN / "verschil")})
    return colours(named("Wijzigingen"))


def living_processes():
    """The parent of each."""
    parents = {}
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError, ValueError):
            state, parent, *_ = stat.read_bytes().rpartition(b")")[2].split()
            if state != b"Z":
                parents[int(stat.parent.name)] = int(parent)
    return parents


def cancel():
    feedback, started, ended = Feedback(), set(), threading.Event()

    def cancel_once_there_are_workers():
        while len(started) < 3 and not ended.wait(0.05):  # nwo, a tracker and a worker
            started.update(
                p for p, of in living_processes().items() if of in {os.getpid(), *started}
            )
        feedback.cancel()

    def state():
        files = {p.name: hash(p.read_bytes()) for p in (OWN / "results").iterdir() if p.is_file()}
        return files, sorted(project.mapLayers())

    before = state()
    threading.Thread(target=cancel_once_there_are_workers).start()
    message = failure("nwo:run", {"PROJECT": str(OWN / "nwo.toml")}, feedback)
    ended.set()
    for _ in range(100):
        if not (left := started & set(living_processes())):
            break
        time.sleep(0.05)
    return {
        "message": message,
        "started": len(started),
        "left": len(left),
        "kept": state() == before,
    }


def counts():
    from nwo_toets.log import Line, Log

    log = Log(Feedback())
    for text in (WORK / "progress.log").read_text("utf-8").splitlines():
        log.add(Line(text, is_notice=True))
    return {"steps": log.feedback.steps, "percents": log.feedback.percents}


def errors():
    from nwo_toets import locate

    asked = {"PROJECT": str(WORK / "wrong.toml")}
    seen = {"wrong": failure("nwo:check", asked)}
    program = locate.find_program()
    with patch.object(locate, "_folders", list):
        seen["absent"] = failure("nwo:check", asked)
        with (
            patch.object(locate, "_wants_to_choose", return_value=True) as question,
            patch.object(locate, "QFileDialog") as dialog,
        ):
            dialog.getOpenFileName.side_effect = [(sys.executable, ""), (str(program), "")]
            locate.ask_for_program(None)
        seen["questions"] = [call.args[1] for call in question.call_args_list]
        seen["remembered"] = locate.find_program() == program
    return seen


seen = {}
for step in (install, demo, draft, rerun, sheet, compare, cancel, counts, errors):
    try:
        seen[step.__name__] = step()
    except Exception:
        traceback.print_exc()
print(json.dumps(seen), flush=True)
os._exit(0)
