"""Putting results on the map, in place of those of the last run in the same folder."""

from __future__ import annotations

from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import qgis.utils
from qgis.core import (
    QgsLayerDefinition,
    QgsPathResolver,
    QgsProcessingException,
    QgsReadWriteContext,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QPushButton
from qgis.PyQt.QtXml import QDomDocument

from .log import own_name
from .sources import file_of
from .words import say

_OURS = "nwo_toets/loaded"  # a property of the layers and groups that a next run may remove


def show_run(project: Any, geopackage: Path, layout: Path, report: Path, feedback: Any) -> Path:
    """Load the groups and styles of `layout`, the run's nwo.qgs. Returns where the result is."""
    _remove_earlier(project, geopackage)
    final = _under_own_name(geopackage, feedback)
    if final != geopackage:
        spare, own = (f"./{path.name}".encode() for path in (geopackage, final))
        renamed = layout.with_name(f".{layout.name}")
        renamed.write_bytes(layout.read_bytes().replace(spare, own))
        renamed.replace(layout)

    group = _new_group(project, say("run_group", folder=_short(final.parent)))
    context = QgsReadWriteContext()
    context.setPathResolver(QgsPathResolver(str(layout)))
    context.setProjectTranslator(project)
    loaded, reason = QgsLayerDefinition.loadLayerDefinition(
        _layer_definition(layout), project, group, context
    )
    if not loaded:
        raise QgsProcessingException(say("cannot_load", path=layout, reason=reason))
    layers = [node.layer() for node in group.findLayers()]
    for layer in layers:
        layer.setCustomProperty(_OURS, True)
    _announce([layer for layer in layers if file_of(layer)[1] == "zones"], report, "shown")
    if (plugin := qgis.utils.plugins.get(__package__)) and plugin.tool:
        plugin.tool.action().trigger()
    return final


def show_changes(project: Any, geopackage: Path, page: Path, feedback: Any) -> Path:
    """The layer takes its style from the GeoPackage. Returns where that is."""
    _remove_earlier(project, geopackage)
    final = _under_own_name(geopackage, feedback)
    group = _new_group(project, say("changes_group", folder=_short(final.parent)))
    layers = [
        QgsVectorLayer(f"{final}|layername={n}", say(n)) for n in ("changes", "section_changes")
    ]
    for layer in layers:
        layer.setReadOnly(True)
        layer.setCustomProperty(_OURS, True)
        project.addMapLayer(layer, False)
        group.addLayer(layer)
    _announce(layers[:1], page, "compared")
    return final


def _layer_definition(layout: Path) -> QDomDocument:
    """The layers of a QGIS project, in the form in which QGIS adds them to another.

    QGIS renews only the ids in the legend. So the tables that are merely joined are listed too,
    or a second result would be coloured by the verdicts of the first.
    """
    source = ElementTree.parse(layout).getroot()
    definition = ElementTree.Element("qlr")
    legend = ElementTree.SubElement(definition, "layer-tree-group")
    legend.extend(source.findall("layer-tree-group/*"))
    layers = ElementTree.SubElement(definition, "maplayers")
    layers.extend(source.findall("projectlayers/maplayer"))
    listed = {node.get("id") for node in legend.iter("layer-tree-layer")}
    joined = ElementTree.SubElement(
        legend, "layer-tree-group", name=say("joined"), checked="Qt::Unchecked", expanded="0"
    )
    for layer in layers:
        id_, name = layer.findtext("id", ""), layer.findtext("layername", "")
        if id_ not in listed:
            ElementTree.SubElement(joined, "layer-tree-layer", id=id_, name=name)
    document = QDomDocument()
    document.setContent(ElementTree.tostring(definition, encoding="unicode"))
    return document


def _short(folder: Path) -> str:
    return f"{folder.parent.name}/{folder.name}"


def _new_group(project: Any, title: str) -> Any:
    group = project.layerTreeRoot().insertGroup(0, title)
    group.setCustomProperty(_OURS, True)
    return group


def _remove_earlier(project: Any, written: Path) -> None:
    """A group that the user has put a layer of their own in stays, with that layer."""

    def is_earlier(layer: Any) -> bool:
        path, _ = file_of(layer)
        same_name = own_name(path) == own_name(written)
        return same_name and path.parent.resolve() == written.parent.resolve()

    ours = {id_: layer for id_, layer in project.mapLayers().items() if layer.customProperty(_OURS)}
    earlier = {id_ for id_, layer in ours.items() if is_earlier(layer)}
    for group in _our_groups(project.layerTreeRoot()):
        inside = set(group.findLayerIds())
        # A background map goes with the results that it came with.
        if inside & earlier:
            earlier |= {id_ for id_ in inside & set(ours) if ours[id_].providerType() != "ogr"}
    project.removeMapLayers(list(earlier))
    for group in _our_groups(project.layerTreeRoot()):
        group.removeChildrenGroupWithoutLayers()
        if not group.children():
            group.parent().removeChildNode(group)


def _our_groups(parent: Any) -> list[Any]:
    found = []
    for group in parent.findGroups():
        found += [group] if group.customProperty(_OURS) else _our_groups(group)
    return found


def _under_own_name(written: Path, feedback: Any) -> Path:
    """While the map held the last result, the new one got a spare name. Now it may be free."""
    own = written.with_name(own_name(written))
    if written == own:
        return own
    # SQLite would apply the log of the old file to the new one.
    if not any(own.with_name(own.name + log).exists() for log in ("-wal", "-shm", "-journal")):
        try:
            written.replace(own)
        except OSError:
            pass
        else:
            feedback.pushInfo(say("renamed", spare=written.name, own=own.name))
            return own
    feedback.pushWarning(say("still_in_use", spare=written.name, own=own.name))
    return written


def _announce(layers: list[Any], page: Path, message: str) -> None:
    """Bring the layers into view if they are not, and offer the page."""
    iface = qgis.utils.iface
    if not iface:
        return
    canvas = iface.mapCanvas()
    for layer in layers[:1]:
        if not canvas.mapSettings().destinationCrs().isValid():
            layer.project().setCrs(layer.crs())
        extent = canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
        if layer.featureCount() and not canvas.extent().intersects(extent):
            canvas.setExtent(extent.scaled(1.05))
    bar = iface.messageBar().createMessage("nwo-toets", say(message))
    button = QPushButton(say("open_report"), bar)
    button.clicked.connect(lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(str(page))))
    bar.layout().addWidget(button)
    iface.messageBar().pushWidget(bar)
