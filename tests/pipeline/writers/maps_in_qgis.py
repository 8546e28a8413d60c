"""Run by QGIS's Python: open a project with its legend, draw it at some scales, and print JSON.

Its backgrounds point at the server in this script, which notes what it is asked.
"""

import json
import os
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsLayerTreeModel,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProject,
    QgsRectangle,
)
from qgis.gui import QgsLayerTreeView
from qgis.PyQt.QtCore import QBuffer, QSize
from qgis.PyQt.QtGui import QColor, QImage
from qgis.PyQt.QtTest import QTest

FOLDER, PIXELS, DPI = Path(sys.argv[1]), 400, 96
app = QgsApplication([], True, str(FOLDER / "profile"))
app.initQgis()
project, requests = QgsProject.instance(), []


class Tiles(BaseHTTPRequestHandler):
    def do_GET(self):
        requests.append(self.path)
        tile, file = QImage(256, 256, QImage.Format_RGB32), QBuffer()
        tile.fill(QColor("#00ff00"))
        tile.save(file, "PNG")
        self.send_response(200)
        self.send_header("Content-Type", "image/png")
        self.end_headers()
        self.wfile.write(bytes(file.data()))


def drawn(scale, x, y, layers=None):
    """The colour at this point, and the labels round it."""
    settings, half = QgsMapSettings(), PIXELS / DPI * 0.0254 * scale / 2
    settings.setLayers(layers or project.layerTreeRoot().checkedLayers())
    settings.setDestinationCrs(project.crs())
    settings.setOutputSize(QSize(PIXELS, PIXELS))
    settings.setOutputDpi(DPI)
    settings.setExtent(QgsRectangle(x - half, y - half, x + half, y + half))
    context = QgsExpressionContext()
    context.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(context)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    while job.isActive():
        QTest.qWait(10)
    results = job.takeLabelingResults()
    return {
        "colour": job.renderedImage().pixelColor(PIXELS // 2, PIXELS // 2).name(),
        "labels": sorted(label.labelText for label in results.labelsWithinRect(settings.extent())),
    }


def read(name):
    text = (FOLDER / name).read_text("utf-8")
    text = text.replace("https://service.pdok.nl", f"http://127.0.0.1:{server.server_port}")
    assert "pdok.nl" not in text
    (FOLDER / "mocked.qgs").write_text(text, "utf-8")
    project.read(str(FOLDER / "mocked.qgs"))
    return sorted({layer.isValid() for layer in project.mapLayers().values()})


server = HTTPServer(("127.0.0.1", 0), Tiles)
threading.Thread(target=server.serve_forever, daemon=True).start()
views = json.loads(sys.argv[2])
seen = {"older": {"valid": read("older.qgs"), **drawn(*views["open tree, far"])}}
seen["valid"] = read("nwo.qgs")
legend, model = QgsLayerTreeView(), QgsLayerTreeModel(project.layerTreeRoot())
legend.setModel(model)
legend.expandAll()
legend.show()
seen |= {name: drawn(*view) for name, view in views.items()}
piping = project.mapThemeCollection().mapThemeVisibleLayers("STPH")
seen["piping"] = drawn(*views["open"], piping)
seen["shading"] = [
    drawn(*views[name], [project.mapLayer("nwo_layer_shaded_terrain")])["colour"]
    for name in ("slope", "open tree")
]
seen["unasked"] = list(requests)
project.layerTreeRoot().findLayer("nwo_layer_pdok_photo").setItemVisibilityChecked(True)
seen["photo"] = drawn(*views["slope"]) | {"requests": requests}
print(json.dumps(seen), flush=True)
os._exit(0)  # QGIS 3.22 can crash while it shuts down
