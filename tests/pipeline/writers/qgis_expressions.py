"""Run by QGIS's Python: evaluate each expression of a project on every feature, and print JSON."""

import json
import os
import sys
from pathlib import Path
from xml.etree import ElementTree

from qgis.core import QgsApplication, QgsExpression, QgsProject


def expressions(element, layer):
    """From the XML, since QGIS silently replaces some that it cannot parse."""
    for name in element.iter("previewExpression"):
        yield "name", name.text
    for renderer in element.iter("renderer-v2"):
        text = renderer.get("attr")
        yield "class", f'"{text}"' if text in layer.fields().names() else text
    for clause in element.iter("clause"):
        yield "order", clause.text
    for option in element.iterfind(".//Option[@name='expression']"):
        yield "offset", option.get("value")
    if subset := element.findtext("datasource").partition("|subset=")[2]:
        yield "filter", subset


def evaluate(text, layer):
    expression, context = QgsExpression(text), layer.createExpressionContext()
    errors = {expression.parserErrorString()}
    errors |= set(expression.referencedColumns()) - set(layer.fields().names())
    expression.prepare(context)
    values = set()
    for feature in layer.getFeatures():
        context.setFeature(feature)
        value = expression.evaluate(context)
        errors.add(expression.evalErrorString())
        if isinstance(value, str | int | float):
            values.add(value)
    return {"errors": sorted(errors - {""}), "values": sorted(values)}


if __name__ == "__main__":
    path = Path(sys.argv[1])
    application = QgsApplication([], False, str(path.parent))
    application.initQgis()
    project = QgsProject.instance()
    project.read(str(path))
    rows = []
    for element in ElementTree.parse(path).iter("maplayer"):
        layer = project.mapLayer(element.findtext("id"))
        for use, text in expressions(element, layer):
            rows.append({"layer": layer.name(), "use": use, **evaluate(text, layer)})
    print(json.dumps(rows), flush=True)
    os._exit(0)  # QGIS 3.22 can crash while it shuts down
