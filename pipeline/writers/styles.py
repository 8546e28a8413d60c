"""QGIS styles. Verdicts take Okabe and Ito's colours, and differ in size as well."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

import geopandas as gpd
import pandas as pd

from pipeline.writers.words import FIELDS, word

QGIS_VERSION = "3.22.0"

# Colour, and the diameter of a tree in mm. Worst first.
_VERDICTS = {
    "insufficient": ("#a83200", 3.4),
    "assess_further": ("#f0b000", 2.8),
    "no_reference": ("#cc79a7", 2.4),
    "sufficient": ("#0072b2", 2.0),
    "not_applicable": ("#d9d9d9", 1.6),
}
_CATEGORIES = {
    "VIv": "#67001f",
    "Vv": "#c43c3c",
    "IVv": "#f4a582",
    "IIIv": "#92c5de",
    "IIv": "#4393c3",
    "Iv": "#1a4f8a",
}
_ZONES = {
    "foreland": "#dcecf4",
    "outer_slope": "#b9d3c2",
    "crest": "#a8a29a",
    "inner_slope_upper": "#b4c98c",
    "inner_slope_lower": "#cfdea9",
    "inner_berm": "#e6dcae",
    "hinterland": "#f4f2e4",
}


class Rule(NamedTuple):
    label: str
    condition: str  # a QGIS expression; ELSE for the rest, empty for all
    colour: str
    size_mm: float
    level: int = 0  # higher is drawn on top


class Style(NamedTuple):
    symbol: str  # marker, line or fill
    rules: list[Rule]
    aliases: dict[str, str]


def layer_styles(
    layers: dict[str, pd.DataFrame], language: str, not_assessed: Sequence[str]
) -> dict[str, Style]:
    """A style for each map layer, in which no feature goes undrawn."""
    return {
        name: Style(*_legend(name, language, not_assessed), aliases(frame.columns, language))
        for name, frame in layers.items()
        if isinstance(frame, gpd.GeoDataFrame)
    }


def aliases(columns: Iterable[str], language: str) -> dict[str, str]:
    return {column: word(column, language) for column in columns if column in FIELDS}


def _legend(name: str, language: str, not_assessed: Sequence[str]) -> tuple[str, list[Rule]]:
    if name in ("trees", "buildings"):
        return "marker" if name == "trees" else "fill", verdict_rules(language, not_assessed)
    if name == "sections":
        # The mechanisms' sections overlap: the worst shows, and no result hides a pass.
        rules = [
            Rule(word(key, language), f"\"category_with\" = '{key}'", colour, 0.9, level)
            for (key, colour), level in zip(_CATEGORIES.items(), (6, 5, 4, 2, 1, 0), strict=True)
        ]
        return "line", [*rules, Rule(word("no_category", language), "ELSE", "#808080", 0.9, 3)]
    if name == "zones":
        labels = {"outer_slope": "outer_slope_zone"}  # also the name of a column
        rules = [
            Rule(word(labels.get(key, key), language), f"\"zone\" = '{key}'", colour, 0)
            for key, colour in _ZONES.items()
        ]
        return "fill", [*rules, Rule(word("unknown", language), "ELSE", "#e3cfe3", 0)]
    colour, width = ("#28000000", 0.1) if name == "profiles" else ("#333333", 0.2)
    return "line", [Rule(word(name, language), "", colour, width)]


def verdict_rules(language: str, not_assessed: Sequence[str], field: str = "verdict") -> list[Rule]:
    """The legend of verdicts. The two that clear an object name the mechanisms left out."""
    caveat = f" ({word('not_covered', language)} {', '.join(not_assessed)})" if not_assessed else ""
    rules = [
        Rule(
            word(key, language) + (caveat if key in ("sufficient", "not_applicable") else ""),
            f"\"{field}\" = '{key}'",
            colour,
            size,
            len(_VERDICTS) - rank,
        )
        for rank, (key, (colour, size)) in enumerate(_VERDICTS.items())
    ]
    return [*rules, Rule(word("unknown", language), "ELSE", "#000000", 2.4, 3)]


def qml(style: Style) -> str:
    root = Element("qgis", version=QGIS_VERSION, styleCategories="Symbology|Fields")
    add_style(root, style)
    return tostring(root, encoding="unicode")


def add_style(parent: Element, style: Style) -> None:
    """Add the renderer and the field names to a style document or a project's layer."""
    if style.rules:
        renderer = SubElement(parent, "renderer-v2", type="RuleRenderer", symbollevels="0")
        rules = SubElement(renderer, "rules", key="root")
        symbols = SubElement(renderer, "symbols")
        for n, rule in enumerate(style.rules):
            SubElement(
                rules,
                "rule",
                key=f"rule{n}",
                symbol=str(n),
                label=rule.label,
                filter=rule.condition,
            )
            symbol = SubElement(symbols, "symbol", name=str(n), type=style.symbol, alpha="1")
            _add_symbol_layer(symbol, style.symbol, rule)
    names = SubElement(parent, "aliases")
    for field, alias in style.aliases.items():
        SubElement(names, "alias", field=field, name=alias)


def _add_symbol_layer(symbol: Element, kind: str, rule: Rule) -> None:
    size = str(rule.size_mm)
    if kind == "line":
        options = {"line_color": rule.colour, "line_width": size, "capstyle": "flat"}
    else:
        options = {"color": rule.colour, "outline_color": "#333333", "outline_width": "0.15"}
        if kind == "marker":
            options |= {"name": "circle", "size": size}
        elif rule.size_mm:  # an edge in its own colour keeps a building visible from afar
            options |= {"outline_color": rule.colour, "outline_width": f"{rule.size_mm / 6:.2f}"}
        else:
            options["outline_style"] = "no"
    attributes = {"class": f"Simple{kind.title()}", "enabled": "1", "pass": str(rule.level)}
    values = SubElement(SubElement(symbol, "layer", attributes), "Option", type="Map")
    for name, value in options.items():
        SubElement(values, "Option", name=name, value=value, type="QString")
