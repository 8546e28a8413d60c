"""The parts of a QGIS style, as the XML that QGIS 3.22 and later read."""

from xml.etree.ElementTree import Element, SubElement

MULTIPLY = "6"  # the blend mode in which white is transparent
_RIM = {
    "bufferDraw": "1",
    "bufferSize": "0.6",
    "bufferSizeUnits": "MM",
    "bufferColor": "255,255,255,255",
    "bufferOpacity": "1",
}
_BOX = {
    "shapeDraw": "1",
    "shapeOpacity": "1",
    "shapeSizeX": "0.7",
    "shapeSizeY": "0.1",
    "shapeSizeUnit": "MM",
    "shapeRadiiX": "1",
    "shapeRadiiY": "1",
    "shapeRadiiUnit": "MM",
    "shapeBorderColor": "37,37,37,255",
    "shapeBorderWidth": "0.15",
    "shapeBorderWidthUnit": "MM",
}


def new_style() -> Element:
    return Element("qgis", version="3.22.0", styleCategories="Symbology|Labeling|Rendering")


def classes(root: Element, expression: str, kind: str, labels: dict[str, str]) -> list[Element]:
    """An empty symbol for each value. The value '' stands for all others, or they are not drawn."""
    renderer = SubElement(root, "renderer-v2", type="categorizedSymbol", attr=expression)
    categories, symbols = SubElement(renderer, "categories"), SubElement(renderer, "symbols")
    for number, (value, label) in enumerate(labels.items()):
        SubElement(
            categories, "category", value=value, label=label, symbol=str(number), render="true"
        )
        SubElement(symbols, "symbol", name=str(number), type=kind, alpha="1", clip_to_extent="1")
    return list(symbols)


def draw(symbol: Element, kind: str, look: dict[str, str], level: int = 0, **by: str) -> Element:
    """Add a layer to a symbol. A higher `level` is on top; `by` are expressions for its look."""
    layer = SubElement(symbol, "layer", {"class": kind, "enabled": "1", "pass": str(level)})
    _options(layer, look)
    _expressions(layer, "data_defined_properties", by)
    return layer


def by_level(root: Element) -> None:
    """Draw by the levels of the symbols, and not feature by feature."""
    next(root.iter("renderer-v2")).set("symbollevels", "1")


def label(
    root: Element,
    expression: str,
    font: dict[str, str],
    placement: dict[str, str],
    badge: bool = False,
    **by: str,
) -> None:
    """Label what is drawn, as plain text in a white rim. A `badge` has a box, and always shows."""
    settings = _label_settings(root)
    text = {"fieldName": expression, "isExpression": "1", "allowHtml": "0"}
    text |= {"fontSize": "8", "fontWeight": "50"}
    style = SubElement(settings, "text-style", text | font, fontSizeUnit="Point", textOpacity="1")
    SubElement(style, *(("background", _BOX) if badge else ("text-buffer", _RIM)))
    SubElement(settings, "text-format", multilineAlign="1")  # centred
    SubElement(settings, "placement", placement, distUnits="MM", offsetUnits="MM")
    SubElement(settings, "rendering", drawLabels="1", obstacle="0", displayAll=f"{badge:d}")
    _expressions(settings, "dd_properties", by)


def keep_labels_off(root: Element) -> None:
    """The label of another layer is left out if it would hide a feature of this one."""
    settings = _label_settings(root)
    SubElement(settings, "text-style")
    SubElement(settings, "rendering", drawLabels="0", obstacle="1", obstacleFactor="2")


def up_to_scale(root: Element, scale: int) -> None:
    """Hide the layer when the map is zoomed out further than 1:`scale`."""
    root.attrib |= {"hasScaleBasedVisibilityFlag": "1", "minScale": str(scale), "maxScale": "0"}


def rgba(colour: str) -> str:
    return ",".join(str(part) for part in (*bytes.fromhex(colour[1:]), 255))


def quoted(text: str) -> str:
    return "'{}'".format(text.replace("'", "''"))


def _label_settings(root: Element) -> Element:
    root.set("labelsEnabled", "1")
    return SubElement(SubElement(root, "labeling", type="simple"), "settings")


def _expressions(parent: Element, tag: str, expressions: dict[str, str]) -> None:
    if expressions:
        properties = {
            name: {"active": "true", "expression": text, "type": "3"}
            for name, text in expressions.items()
        }
        collection = {"name": "", "properties": properties, "type": "collection"}
        _options(SubElement(parent, tag), collection)


def _options(parent: Element, values: dict, **name: str) -> None:
    options = SubElement(parent, "Option", {"type": "Map"} | name)
    for key, value in values.items():
        if isinstance(value, dict):
            _options(options, value, name=key)
        else:
            SubElement(options, "Option", type="QString", name=key, value=value)
