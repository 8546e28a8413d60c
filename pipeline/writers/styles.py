"""The default QGIS style of each map layer, for the GeoPackage's table `layer_styles`."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, tostring

from assessment.terms import ALL_MECHANISMS
from pipeline.support.words import words
from pipeline.writers import legends, qml
from pipeline.writers.legends import Key
from pipeline.writers.overview_styles import mark_style, stretch_style

_SYMBOL_LAYERS = {"marker": "SimpleMarker", "fill": "SimpleFill", "line": "SimpleLine"}
_LINES = {
    "profiles": legends.PROFILE,
    "reference_lines": legends.REFERENCE_LINE,
    "found_lines": legends.FOUND_LINE,
}
_PLAN_RINGS = {"growth": legends.OUTGROWING, "remaining": legends.REMAINING}
_EDGE = "60,60,60,255"
_PROFILES_FROM_SCALE = 1500  # further out they would hide the zones


def layer_style(
    layer: str, language: str, mechanisms: Sequence[str], not_assessed: Sequence[str]
) -> str:
    """The style as QML."""
    return tostring(style_of(layer, language, mechanisms, not_assessed), encoding="unicode")


def style_of(
    layer: str, language: str, mechanisms: Sequence[str], not_assessed: Sequence[str]
) -> Element:
    left_out = legends.NOT_COVERED[language].format(", ".join(not_assessed))
    suffix = f" ({left_out})" * bool(not_assessed)
    if layer == "verdict_stretches":
        return stretch_style(language, "all", suffix)
    if layer == "kilometre_marks":
        return mark_style(language)
    return _by_value(layer, language, mechanisms, suffix)


def _by_value(layer: str, language: str, mechanisms: Sequence[str], not_covered: str) -> Element:
    """Every layer has a class for any other value, so no feature is hidden."""
    root = qml.new_style()
    keys: dict[str, Key] = {}
    column, other, suffix = "''", legends.UNKNOWN_GREY, ""
    if layer in ("trees", "buildings"):
        kind = "marker" if layer == "trees" else "fill"
        look = {"name": "circle", "size": "1.9", "outline_color": _EDGE, "outline_width": "0.1"}
        column, keys, other, suffix = "verdict", legends.VERDICTS, legends.UNKNOWN, not_covered
    elif layer == "changes":
        kind, look = "marker", {"name": "diamond", "size": "3", "outline_color": _EDGE}
        column, keys, other = "change", legends.CHANGES, legends.UNKNOWN
    elif layer == "measures":  # a ring, so that the object's own colour shows
        kind, look = "marker", {"name": "circle", "size": "3", "color": "0,0,0,0"}
        look["outline_width"] = "0.2"
        column, keys = "action", legends.ACTIONS
    elif layer == "stretches":
        kind, look = "line", {"line_width": "1.2", "capstyle": "flat"}
        column, keys = "best", _plan_steps("unknown")
    elif layer == "actions":
        kind, look = "marker", {"name": "circle", "size": "2.4", "outline_color": _EDGE}
        column, keys, other = "action", _plan_steps("keep", "monitor", "unknown"), legends.UNKNOWN
    elif layer in _PLAN_RINGS:
        kind, look = "marker", {"name": "circle", "size": "3.6", "color": "0,0,0,0"}
        look["outline_width"] = "0.3"
        other = _PLAN_RINGS[layer]
    elif layer == "survey":  # open too, and larger than the ring of a measure
        kind, look = "marker", {"name": "square", "size": "3.6", "color": "0,0,0,0"}
        look["outline_width"] = "0.4"
        column, keys = "if(\"passes\" > 0, 'passes', 'narrows')", legends.PROSPECTS
    elif layer == "zones":
        kind, look = "fill", {"outline_style": "no"}
        column, keys, other = "zone", legends.ZONES, legends.UNKNOWN_ZONE
        SubElement(root, "blendMode").text = qml.MULTIPLY  # so that a background shows through
    elif layer == "influence_zones":
        kind, look = "fill", {"outline_style": "no"}
        column, keys, other = "permit", legends.PERMITS, legends.UNKNOWN
        suffix = f" ({words(language)['page']['calculated_only']})"
    elif layer == "sections":
        kind, look = "line", {"line_width": "0.5", "capstyle": "flat"}
        column, keys = "category_with", legends.CATEGORIES
    else:
        kind, look = "line", {"line_width": "0.08" if layer == "profiles" else "0.2"}
        other = _LINES[layer]
        if layer == "profiles":
            qml.up_to_scale(root, _PROFILES_FROM_SCALE)

    keys = keys | {"": other}
    labels = {value: getattr(key, language) + suffix for value, key in keys.items()}
    part = "line_color" if kind == "line" else "outline_color" if "color" in look else "color"
    by = {"offset": _side_by_side(mechanisms)} if layer == "sections" else {}
    for symbol, (value, key) in zip(
        qml.classes(root, column, kind, labels), keys.items(), strict=True
    ):
        level = legends.ON_TOP[value] if column == "verdict" else 0
        qml.draw(symbol, _SYMBOL_LAYERS[kind], look | {part: qml.rgba(key.colour)}, level, **by)
    if column == "verdict":
        qml.by_level(root)
        qml.keep_labels_off(root)
    if layer == "influence_zones":  # the mechanisms overlap, and the strictest has to be on top
        renderer = next(root.iter("renderer-v2"))
        renderer.set("enableorderby", "1")
        order = SubElement(SubElement(renderer, "orderby"), "clause", asc="1", nullsFirst="0")
        order.text = "fid"
    return root


def _plan_steps(*without: str) -> dict[str, Key]:
    return {name: key for name, key in legends.PLAN_STEPS.items() if name not in without}


def _side_by_side(mechanisms: Sequence[str]) -> str:
    """The sections of all mechanisms lie on one line, so draw each a step further to its right."""
    order = [m for m in ALL_MECHANISMS if m in mechanisms]
    listed = ", ".join(map(qml.quoted, order))
    return f'0.6 * (array_find(array({listed}), "mechanism") - {(len(order) - 1) / 2})'
