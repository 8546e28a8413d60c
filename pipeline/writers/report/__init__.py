"""The pages: the report, the sheet of one object, and the changes between two results.

Each is one file that works offline. What is to be signed is plain HTML; a script draws the rest
from tables that are packed into the page.
"""

from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from geo.shading import Shading
from pipeline.writers import legends
from pipeline.writers.report import basis, summary
from pipeline.writers.report.answer import SCALE_WIDTH
from pipeline.writers.report.data import page_data, page_words
from pipeline.writers.report.findings import findings
from pipeline.writers.report.map_data import map_settings
from pipeline.writers.report.wording import Wording, ids_in

_SCRIPTS = ("data.js", "sheet.js", "load_lines.js")
_MAP_SCRIPTS = ("map_tiles.js", "map_stretches.js", "map_labels.js", "map.js")
_REPORT_SCRIPTS = ("tables.js", *_MAP_SCRIPTS, "strip.js", "report.js")


def write_report(
    path: Path, layers: dict[str, pd.DataFrame], shading: Shading | None = None
) -> None:
    info = layers["run_info"].set_index("key")["value"]
    leaflet = files("xstatic.pkg.leaflet") / "data"
    # Leaflet's pictures are for controls that the map does not have.
    style = (leaflet / "leaflet.css").read_text("utf-8").replace("url(images/", "url(data:,")
    say = Wording(info["language"])
    render(
        path,
        "report.html",
        info["language"],
        info=info,
        say=say,
        found=findings(layers, info),
        tell=summary,
        given=basis.title_block(info, say),
        assumptions=basis.assumptions(layers, info, say),
        inputs=basis.inputs(layers["run_info"], say),
        record=basis.record(info, say),
        scale_width=SCALE_WIDTH,
        present=set(layers),
        data=page_data(layers, info["language"]),
        map=map_settings(layers, shading),
        style=Markup(style) + _own("map.css"),
        scripts=[Markup((leaflet / "leaflet.js").read_text("utf-8").partition("//# source")[0])]
        + [_own(name) for name in (*_SCRIPTS, *_REPORT_SCRIPTS)],
    )


def write_sheets(path: Path, layers: dict[str, pd.DataFrame], language: str | None) -> None:
    """A page with the sheet of each object in `layers`."""
    info = layers["run_info"].set_index("key")["value"]
    language = language or info["language"]
    scripts = [*map(_own, _SCRIPTS), Markup("loaded.then(showAllSheets);")]
    data = page_data(layers, language, with_map=False)
    trial = ids_in(info, "taken_as_removed")
    render(path, "sheet.html", language, info=info, trial=trial, data=data, scripts=scripts)


def render(path: Path, template: str, language: str, **values: Any) -> None:
    values |= {"language": language, "w": page_words(language), "verdicts": legends.VERDICTS}
    page = _environment(language).get_template(template).render(values)
    path.write_text(page, encoding="utf-8", errors="replace", newline="\n")


@cache  # it keeps the templates that it has compiled
def _environment(language: str) -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined
    )
    environment.filters["count"] = lambda n: f"{n:,}".replace(",", "." if language == "nl" else ",")
    environment.filters["css_text"] = _css_text
    environment.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    return environment


def _css_text(text: str) -> Markup:
    """As a string in a style sheet, which no user's text can end."""
    return Markup('"{}"').format("".join(c if c.isalnum() else f"\\{ord(c):06x} " for c in text))


def _own(name: str) -> Markup:
    return Markup(files(__package__).joinpath("templates", name).read_text("utf-8"))
