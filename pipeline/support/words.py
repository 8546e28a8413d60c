"""What people read in place of our stored names, in English or Dutch."""

import tomllib
from functools import cache
from importlib.resources import files


@cache
def words(language: str, package: str = "pipeline.support") -> dict[str, dict[str, str]]:
    """By table of the package's words.toml, such as layers, columns, values and page."""
    tables = tomllib.loads(files(package).joinpath("words.toml").read_text("utf-8"))
    side = int(language == "nl")
    return {
        name: {key: pair[side] for key, pair in table.items()} for name, table in tables.items()
    }


def word(name: str, language: str) -> str:
    """The label of a layer or column; the name itself if it has none."""
    known = words(language)
    return known["layers"].get(name) or known["columns"].get(name) or name
