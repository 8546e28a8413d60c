"""The QGIS project: grouped layers, a map theme per mechanism, and each object's results."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote
from xml.etree.ElementTree import Element, ElementTree, SubElement

import numpy as np
import pandas as pd
from pyproj import CRS

from pipeline.support.words import word, words
from pipeline.writers import legends, qml
from pipeline.writers.backgrounds import BACKGROUNDS, in_the_netherlands
from pipeline.writers.geopackage import GEOMETRY_TYPES
from pipeline.writers.overview_styles import name_sections, name_style, stretch_style
from pipeline.writers.styles import style_of
from pipeline.writers.zoom import OBJECTS_UP_TO_SCALE, named_mechanism

_OBJECTS = {"trees": "tree", "buildings": "building"}
_EXTRA = ("measures", "survey", "influence_zones")  # each in a group and a theme of its own
_DIKE = ("kilometre_marks", "reference_lines", "found_lines", "profiles", "zones")
_WEB_MERCATOR = "EPSG:3857"


@dataclass
class _Project:
    layers: dict[str, pd.DataFrame]
    language: str
    geopackage: str
    root: Element = field(default_factory=lambda: Element("qgis", version="3.22.0"))

    def part(self, tag: str) -> Element:
        found = self.root.find(tag)
        return SubElement(self.root, tag) if found is None else found

    def marked(self, title: str) -> str:
        """A trial must not pass for the dike as it is, in a printed legend either."""
        is_trial = "taken_as_removed" in self.layers["run_info"]["key"].tolist()
        return f"{word('trial_run', self.language)}: {title}" if is_trial else title

    def group(self, title: str, shown: bool) -> Element:
        state = _state(shown, expanded=shown)
        return SubElement(self.part("layer-tree-group"), "layer-tree-group", state, name=title)

    def add(
        self,
        group: Element | None,
        table: str,
        style: Element | None = None,
        twin: str = "",
        title: str = "",
        shown: bool = True,
        **only: str,
    ) -> Element:
        """Add the rows of `table` that have the values in `only`; without a group, unlisted.

        `twin` tells apart the layers that show the same rows.
        """
        if not title:
            title = word(table, self.language)
            kinds = [word(f"{v}s", self.language) if v.islower() else v for v in only.values()]
            title += f" ({', '.join(kinds)})" * bool(kinds)
            title += f" ({word(twin, self.language)})" * bool(twin)
        if table in (*_OBJECTS, "verdict_stretches", "sections") and twin != "names":
            title = self.marked(title)
        source = f"./{self.geopackage}|layername={table}"
        if only:
            source += "|subset=" + " AND ".join(f"\"{k}\" = '{v}'" for k, v in only.items())
        id_ = _layer_id(table, *only.values(), *filter(None, [twin]))
        layer = Element("maplayer") if style is None else style
        layer.tag = "maplayer"
        layer.attrib.pop("styleCategories", None)
        layer.attrib |= {"type": "vector", "readOnly": "1"}
        _texts(layer, id=id_, datasource=source, layername=title, provider="ogr")
        if table in GEOMETRY_TYPES:
            _add_crs(SubElement(layer, "srs"), self.layers[table].crs)
        columns = self.layers[table].columns.tolist()
        aliases = SubElement(layer, "aliases")
        labels = words(self.language)["columns"]
        if table == "verdict_stretches":  # it has a count of each verdict
            labels = labels | {v: getattr(k, self.language) for v, k in legends.VERDICTS.items()}
            labels["objects"] = word("objects", self.language)
        for column in filter(labels.__contains__, columns):
            SubElement(aliases, "alias", field=column, name=labels[column])
        if named := [name for name in ("object_id", "mechanism", "verdict") if name in columns]:
            # concat takes NULL for empty text. QGIS 3.22 has no concat_ws.
            parts = ", ' ', ".join(f'"{name}"' for name in named)
            _texts(layer, previewExpression=f"trim(concat({parts}))")
        self.enter(group, layer, shown, expanded=shown)
        return layer

    def enter(self, group: Element | None, layer: Element, shown: bool, expanded: bool) -> None:
        self.part("projectlayers").append(layer)
        if group is not None:
            tags = {"id": "id", "name": "layername", "source": "datasource"}
            node = {name: layer.findtext(tag, "") for name, tag in tags.items()}
            node["providerKey"] = layer.findtext("provider", "")
            SubElement(group, "layer-tree-layer", node | _state(shown, expanded))

    def theme(self, group: Element, beneath: list[Element]) -> None:
        theme = SubElement(self.part("visibility-presets"), "visibility-preset")
        theme.attrib |= {"name": group.attrib["name"], "has-checked-group-info": "1"}
        checked = SubElement(theme, "checked-group-nodes")
        for shown in (group, *beneath):
            SubElement(checked, "checked-group-node", id=shown.attrib["name"])
            for layer in shown.iterfind("*[@checked='Qt::Checked']"):
                SubElement(theme, "layer", id=layer.attrib["id"], visible="1", style="default")


def write_qgis_project(
    path: Path,
    layers: dict[str, pd.DataFrame],
    language: str,
    name: str,
    mechanisms: Sequence[str],
    not_assessed: Sequence[str],
    geopackage: str = "nwo.gpkg",
    shaded: bool = False,
) -> None:
    """Write a project for the GeoPackage of that name, which lies beside it.

    That holds `layers`, and with `shaded` the shaded terrain.
    """
    project = _Project(layers, language, geopackage)
    _texts(project.root, title=project.marked(re.sub(r"[\x00-\x1f]", " ", name)))
    _add_view(project)
    overall = project.group(word("all_mechanisms", language), shown=True)
    groups = {mechanism: project.group(mechanism, shown=False) for mechanism in mechanisms}
    extra = {n: project.group(word(n, language), shown=False) for n in _EXTRA if n in layers}
    dike = project.group(word("dike", language), shown=True)
    beneath = [dike]
    if in_the_netherlands(layers["reference_lines"]):
        beneath.append(_add_backgrounds(project))
    tables = project.group(word("tables", language), shown=False)

    for table, group in extra.items():
        for shown in (table, *_OBJECTS)[:: -1 if table == "influence_zones" else 1]:
            style = style_of(shown, language, mechanisms, not_assessed)
            project.add(group, shown, style, twin=table * (shown != table))
    _add_overall(project, overall, mechanisms, not_assessed)
    for table in (name for name in _DIKE if name in layers):
        project.add(dike, table, style_of(table, language, mechanisms, not_assessed))
    if shaded:
        _add_shading(project, dike)
    for table, kind in _OBJECTS.items():
        # A tree and a building may share an id, so each type has its own view of the results.
        project.add(tables, "results", object_type=kind)
        relation = SubElement(
            project.part("relations"),
            "relation",
            id=f"{table}_results",
            name=word("results", language),
            referencedLayer=_layer_id(table),
            referencingLayer=_layer_id("results", kind),
            strength="Association",
        )
        SubElement(relation, "fieldRef", referencedField="object_id", referencingField="object_id")
    for table in layers:
        if table not in (*GEOMETRY_TYPES, "results"):
            project.add(tables, table)
    for mechanism, group in groups.items():
        _add_mechanism(project, group, mechanism)
    for group in (overall, *groups.values(), *extra.values()):
        project.theme(group, beneath)
    ElementTree(project.root).write(path, encoding="utf-8", xml_declaration=True)


def _add_overall(
    project: _Project, group: Element, mechanisms: Sequence[str], not_assessed: Sequence[str]
) -> None:
    """The objects or the stretches, coloured by their worst verdict."""

    def style(table: str) -> Element:
        return style_of(table, project.language, mechanisms, not_assessed)

    _add_stretches(project, group, style("verdict_stretches"), "all")
    for table in _OBJECTS:
        _give_way_to_stretches(project, project.add(group, table, style(table)))
    if named := named_mechanism(project.layers["sections"]):
        title = f"{word('section_names', project.language)} ({named})"
        names = name_style(project.language)
        project.add(group, "sections", names, twin="names", title=title, mechanism=named)
    # Side by side, they hide the crest.
    project.add(group, "sections", style("sections"), shown=False)


def _add_mechanism(project: _Project, group: Element, mechanism: str) -> None:
    """The objects, coloured by their verdict for this mechanism alone, and its sections."""
    _add_stretches(project, group, stretch_style(project.language, mechanism), mechanism)
    for table, kind in _OBJECTS.items():
        project.add(None, "results", object_type=kind, mechanism=mechanism)
        style = style_of(table, project.language, [mechanism], [])
        layer = project.add(group, table, style, twin=mechanism)
        _give_way_to_stretches(project, layer)
        next(layer.iter("renderer-v2")).set("attr", f"{mechanism}:verdict")
        SubElement(
            SubElement(layer, "vectorjoins"),
            "join",
            joinLayerId=_layer_id("results", kind, mechanism),
            joinFieldName="object_id",
            targetFieldName="object_id",
            memoryCache="1",
            hasCustomPrefix="1",
            customPrefix=f"{mechanism}:",
        )
    style = style_of("sections", project.language, [mechanism], [])
    name_sections(style, project.language)
    project.add(group, "sections", style, mechanism=mechanism)


def _add_stretches(project: _Project, group: Element, style: Element, mechanism: str) -> None:
    if (table := "verdict_stretches") in project.layers:
        title = word(table, project.language) + f" ({mechanism})" * (mechanism != "all")
        project.add(group, table, style, title=title, mechanism=mechanism)


def _give_way_to_stretches(project: _Project, objects: Element) -> None:
    """Not in the GeoPackage's own styles: loaded by itself, the layer would seem empty."""
    if "verdict_stretches" in project.layers:
        qml.up_to_scale(objects, OBJECTS_UP_TO_SCALE)


def _add_shading(project: _Project, group: Element) -> None:
    """It is the GeoPackage's only raster, so the file's name is its whole source."""
    title, crs = word("shaded_terrain", project.language), project.layers["zones"].crs
    layer = _raster("shaded_terrain", title, "gdal", f"./{project.geopackage}", crs)
    pipe = SubElement(layer, "pipe")
    bands = {"redBand": "1", "greenBand": "2", "blueBand": "3", "alphaBand": "4"}
    SubElement(pipe, "rasterrenderer", bands, type="multibandcolor", opacity="1")
    SubElement(pipe, "rasterresampler", zoomedInResampler="bilinear", zoomedOutResampler="bilinear")
    _texts(layer, blendMode=qml.MULTIPLY)
    project.enter(group, layer, shown=True, expanded=False)


def _add_backgrounds(project: _Project) -> Element:
    """As XYZ tiles, which QGIS leaves alone until they are shown. It opens a WMTS by asking it."""
    group = project.group(word("backgrounds", project.language), shown=True)
    for name, background in BACKGROUNDS.items():
        address = quote(background.address.replace("{crs}", _WEB_MERCATOR), safe=":/")
        title = f"{words(project.language)['map'][name]} {background.attribution}"
        source = f"type=xyz&url={address}&zmin=0&zmax=19"
        layer = _raster(name, title, "wms", source, CRS(_WEB_MERCATOR))
        _texts(SubElement(layer, "resourceMetadata"), rights=background.attribution)
        pipe = SubElement(layer, "pipe")
        SubElement(pipe, "rasterrenderer", type="singlebandcolordata", band="1", opacity="1")
        project.enter(group, layer, shown=False, expanded=False)
    return group


def _raster(name: str, title: str, provider: str, source: str, crs: CRS) -> Element:
    layer = Element("maplayer", type="raster")
    _texts(layer, id=_layer_id(name), datasource=source, layername=title, provider=provider)
    _add_crs(SubElement(layer, "srs"), crs)
    return layer


def _add_view(project: _Project) -> None:
    """Open on the whole dike, in the system of the results, with paths relative to the project."""
    zones = project.layers["zones"]
    _add_crs(project.part("projectCrs"), zones.crs)
    properties = project.part("properties")
    SubElement(SubElement(properties, "Paths"), "Absolute", type="bool").text = "false"
    projections = SubElement(properties, "SpatialRefSys")
    SubElement(projections, "ProjectionsEnabled", type="int").text = "1"
    canvas = SubElement(project.root, "mapcanvas", name="theMapCanvas")
    bounds = project.layers["reference_lines"].total_bounds + np.array([-100, -100, 100, 100])
    corners = zip(("xmin", "ymin", "xmax", "ymax"), map(str, bounds), strict=True)
    _texts(SubElement(canvas, "extent"), **dict(corners))
    _add_crs(SubElement(canvas, "destinationsrs"), zones.crs)


def _add_crs(parent: Element, crs: CRS) -> None:
    authority = ":".join(crs.to_authority() or ())
    _texts(SubElement(parent, "spatialrefsys"), wkt=crs.to_wkt(), authid=authority)


def _state(shown: bool, expanded: bool) -> dict[str, str]:
    return {"checked": "Qt::Checked" if shown else "Qt::Unchecked", "expanded": f"{expanded:d}"}


def _layer_id(*parts: str) -> str:
    return "_".join(("nwo_layer", *parts))


def _texts(parent: Element, **texts: str) -> None:
    for tag, text in texts.items():
        SubElement(parent, tag).text = text
