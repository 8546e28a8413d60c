"""One object's verdict, step by step, from the result GeoPackage alone."""

import sqlite3
from pathlib import Path

from pipeline.errors import InputError, suggest
from pipeline.readers.result import open_result, read_result
from pipeline.results.explain.account import account, rows
from pipeline.results.explain.wording import Wording
from pipeline.support.files import write_fresh


def explain_object(result: Path | str, object_id: str, language: str = "en") -> str:
    """The account as text, in "en" or "nl"; of both, if a tree and a building share the id."""
    path, wording = Path(result), _wording(language)
    with open_result(path) as database:
        database.row_factory = sqlite3.Row
        accounts = [
            account(database, kind, row, wording())
            for kind in ("tree", "building")
            for row in rows(database, f"{kind}s", object_id=object_id)
        ]
        if not accounts:
            ids = database.execute(
                "SELECT object_id FROM trees UNION SELECT object_id FROM buildings"
            )
            hint = suggest(object_id, (id_ for (id_,) in ids))
            raise InputError(f"{path}: no tree or building has the id '{object_id}'. {hint}")
    return "\n\n".join(accounts)


def write_explanation(
    result: Path, object_id: str, page: Path, language: str | None = None
) -> Path:
    """The object's sheet as a page, in the language of the result by default."""
    from pipeline.writers.report import write_sheets

    explain_object(result, object_id)  # names the likely id, if this one is wrong
    about_objects = ("trees", "buildings", "results", "profiles", "calculated", "survey", "issues")
    general = ("catalogue", "clusters", "models", "robustness", "overrides", "run_info")
    layers = read_result(result, *about_objects, *general, "load_lines")
    for name in layers.keys() & about_objects:
        layers[name] = layers[name][layers[name]["object_id"] == object_id]
    return write_fresh(page, lambda path: write_sheets(path, layers, language))


def _wording(language: str) -> type[Wording]:
    if language == "en":
        return Wording
    if language == "nl":  # only this needs pandas, which takes a second to load
        from pipeline.results.explain.in_dutch import DutchWording

        return DutchWording
    raise InputError(f"There is no language {language!r}. Choose 'nl' or 'en'.")
