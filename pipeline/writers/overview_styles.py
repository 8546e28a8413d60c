"""The QGIS styles that follow the scale: stretches, kilometre marks and the names of sections."""

from xml.etree.ElementTree import Element

from pipeline.support.words import words
from pipeline.writers import legends, qml
from pipeline.writers.zoom import MARKS, OBJECTS_UP_TO_SCALE, STRETCHES, Steps

_INK = qml.rgba(legends.REFERENCE_LINE.colour)
_OVER_POINT = {"placement": "1", "quadOffset": "4"}
_OVER_THE_MIDDLE = _OVER_POINT | {
    "geometryGeneratorEnabled": "1",
    "geometryGeneratorType": "PointGeometry",
    "geometryGenerator": "line_interpolate_point($geometry, length($geometry) / 2)",
}
_BESIDE_THE_LINE = {"placement": "2", "placementFlags": "6"}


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
    _count_on_line(root)
    return root


def _count_on_line(root: Element) -> None:
    """How many objects have the stretch's verdict, in its colour."""

    def by_verdict(values: dict[str, str]) -> str:
        cases = (f"WHEN \"verdict\" = '{name}' THEN {value}" for name, value in values.items())
        return f"CASE {' '.join(cases)} END"

    count = by_verdict({name: f'"{name}"' for name in legends.VERDICTS})
    fill = by_verdict({name: qml.quoted(key.colour) for name, key in legends.VERDICTS.items()})
    ink = "if(\"verdict\" IN ('insufficient', 'sufficient'), 'white', 'black')"
    level = by_verdict({name: str(legends.ON_TOP[name]) for name in legends.VERDICTS})
    placement = _OVER_THE_MIDDLE | {"priority": "10"}
    qml.label(root, count, {}, placement, badge=True, ShapeFillColor=fill, Color=ink, ZIndex=level)


def mark_style(language: str) -> Element:
    root = qml.new_style()
    shown = _unless(f'"chainage_m" % {_step(MARKS)} <> 0', "'mark'")
    (symbol,) = qml.classes(root, shown, "marker", {"mark": words(language)["map"]["mark"]})
    look = {"name": "line", "size": "3", "offset": "0,-1.5", "outline_color": _INK}
    qml.draw(symbol, "SimpleMarker", look | {"outline_width": "0.3"}, angle='"bearing" + 90')
    km = f"replace(to_string(\"chainage_m\" / 1000), '.', '{',' if language == 'nl' else '.'}')"
    text = f"concat(if(\"chainage_m\" = 0, \"traject\" || char(10), ''), 'km ', {km})"
    right = 'concat(9 * cos(radians("bearing")), \',\', 5.5 * sin(radians("bearing")))'  # in mm
    qml.label(root, text, {"textColor": _INK}, _OVER_POINT | {"priority": "8"}, OffsetXY=right)
    return root


def name_style(language: str) -> Element:
    """Only the ends and the names of sections."""
    root = qml.new_style()
    qml.classes(root, "''", "line", {"": words(language)["map"]["section_ends"]})
    name_sections(root, language)
    return root


def name_sections(root: Element, language: str) -> None:
    """Add ends and names to a style of sections. One that is too short on the map gets neither."""
    ink = qml.rgba(legends.SECTION_NAME)
    for symbol in list(root.iter("symbol")):
        _ticks(symbol, ink, 5, level=0, enabled="length($geometry) > 0.008 * @map_scale")
    # A bare number would read as a count.
    prefix = qml.quoted(words(language)["map"]["section"].format(""))
    text = f"concat(if(regexp_match(\"section_id\", '^[0-9]'), {prefix}, ''), \"section_id\")"
    font = {"fontItalic": "1", "textColor": ink}
    qml.label(root, text, font, _BESIDE_THE_LINE | {"dist": "8", "priority": "4"})


def _ticks(line: Element, colour: str, size_mm: float, level: int, **by: str) -> None:
    look = {"name": "line", "size": str(size_mm), "outline_color": colour, "outline_width": "0.2"}
    for end in ("firstvertex", "lastvertex"):
        markers = qml.draw(line, "MarkerLine", {"placement": end, "rotate": "1"}, level, **by)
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
