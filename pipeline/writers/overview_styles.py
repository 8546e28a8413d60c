"""The QGIS styles that follow the scale: stretches, kilometre marks and the names of sections.

Counts stand to the left of the reference line; kilometres and names to its right.
"""

from xml.etree.ElementTree import Element

from pipeline.support.words import words
from pipeline.writers import legends, qml
from pipeline.writers.zoom import MARKS, OBJECTS_UP_TO_SCALE, STRETCHES, Steps

_INK = qml.rgba(legends.REFERENCE_LINE.colour)
_LEFT_OF_LINE = {"placement": "2", "placementFlags": "2"}
_RIGHT_OF_LINE = {"placement": "2", "placementFlags": "4"}


def stretch_style(language: str, mechanism: str, suffix: str = "") -> Element:
    """The stretches of one mechanism or of `all`, at the length that suits the scale."""
    root = qml.new_style()
    root.attrib |= {"hasScaleBasedVisibilityFlag": "1", "minScale": "0"}
    root.set("maxScale", str(OBJECTS_UP_TO_SCALE))
    other = f'"step_m" <> {_step(STRETCHES)} OR "mechanism" <> {qml.quoted(mechanism)}'
    shown = _unless(other, "coalesce(\"verdict\", 'none')")
    labels = {name: getattr(key, language) + suffix for name, key in legends.VERDICTS.items()}
    *bands, empty = qml.classes(
        root, shown, "line", labels | {"none": words(language)["map"]["no_objects"]}
    )
    flat = {"capstyle": "flat", "joinstyle": "round"}
    qml.by_level(root)
    for symbol, (name, key) in zip(bands, legends.VERDICTS.items(), strict=True):
        qml.draw(symbol, "SimpleLine", flat | {"line_color": _INK, "line_width": "2.3"})
        band = flat | {"line_color": qml.rgba(key.colour), "line_width": "2"}
        qml.draw(symbol, "SimpleLine", band, legends.ON_TOP[name])
        _ticks(symbol, qml.rgba("#ffffff"), 2, level=len(legends.ON_TOP) + 1)
    qml.draw(empty, "SimpleLine", {"line_color": _INK, "line_width": "0.3"})
    worst = " ".join(f'WHEN "{name}" > 0 THEN "{name}"' for name in legends.VERDICTS)
    beside = {"dist": "1.6", "priority": "10", "overrunDistance": "8", "overrunDistanceUnit": "MM"}
    font = {"fontSize": "7", "fontWeight": "75", "textColor": _INK}
    qml.label(root, f"CASE {worst} END || '/' || \"objects\"", font, _LEFT_OF_LINE | beside)
    return root


def mark_style(language: str) -> Element:
    root = qml.new_style()
    shown = _unless(f'"chainage_m" % {_step(MARKS)} <> 0', "'mark'")
    (symbol,) = qml.classes(root, shown, "marker", {"mark": words(language)["map"]["mark"]})
    look = {"name": "line", "size": "3", "offset": "0,-1.5", "outline_color": _INK}
    qml.draw(symbol, "SimpleMarker", look | {"outline_width": "0.3"}, angle='"bearing" + 90')
    km = f"replace(to_string(\"chainage_m\" / 1000), '.', '{',' if language == 'nl' else '.'}')"
    text = f"concat(if(\"chainage_m\" = 0, \"traject\" || ': ', ''), 'km ', {km})"
    aside = "concat(8 * cos(radians(\"bearing\")), ',', 5 * sin(radians(\"bearing\")))"
    over_point = {"placement": "1", "quadOffset": "4", "priority": "8"}
    qml.label(root, text, {"textColor": _INK}, over_point, OffsetXY=aside)
    return root


def name_style(language: str) -> Element:
    """Only the ends and the names of sections."""
    root = qml.new_style()
    qml.classes(root, "''", "line", {"": words(language)["map"]["section_ends"]})
    name_sections(root, language)
    return root


def name_sections(root: Element, language: str) -> None:
    """Add ends and names to a style of sections. One that is shorter than its name gets none."""
    ink = qml.rgba(legends.SECTION_NAME)
    for symbol in list(root.iter("symbol")):
        _ticks(symbol, ink, 5, level=0)
    # A bare number would read as a count.
    prefix = qml.quoted(words(language)["map"]["section"].format(""))
    text = f"concat(if(regexp_match(\"section_id\", '^[0-9]'), {prefix}, ''), \"section_id\")"
    font = {"fontItalic": "1", "textColor": ink}
    qml.label(root, text, font, _RIGHT_OF_LINE | {"dist": "7", "priority": "4"})


def _ticks(line: Element, colour: str, size_mm: float, level: int) -> None:
    look = {"name": "line", "size": str(size_mm), "outline_color": colour, "outline_width": "0.2"}
    for end in ("firstvertex", "lastvertex"):
        markers = qml.draw(line, "MarkerLine", {"placement": end, "rotate": "1"}, level)
        tick = Element("symbol", name=f"@{line.get('name')}@{end}", type="marker", alpha="1")
        markers.append(tick)
        qml.draw(tick, "SimpleMarker", look)


def _step(steps: Steps) -> str:
    *shorter, longest = steps.lengths_m
    cases = (f"WHEN @map_scale <= {1000 * m / steps.shortest_mm:.0f} THEN {m}" for m in shorter)
    return f"(CASE {' '.join(cases)} ELSE {longest} END)"


def _unless(hidden: str, value: str) -> str:
    """What gets no class is not drawn, labelled or identified. Off a map, all have theirs."""
    return f"if(@map_scale > 0 AND ({hidden}), 'hidden', {value})"
