"""Reading the result GeoPackage of an earlier run."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from pipeline.errors import InputError
from pipeline.support.files import literal_path

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1  # of results, and of project files
_REMEDY = "Give the nwo.gpkg that `nwo run` wrote."


def newer_format(path: Path, version: object) -> InputError:
    return InputError(
        f"{path}: its format version is {version}, and this program reads up to {FORMAT_VERSION}. "
        "Upgrade to a newer nwo-toets."
    )


@contextmanager
def open_result(path: Path) -> Iterator[sqlite3.Connection]:
    """The file as a read-only database, if it is a result of a format that we know."""
    if not path.is_file():
        raise InputError(f"{path}: no such file. {_REMEDY}")
    try:
        with closing(sqlite3.connect(path)) as database:
            database.execute("PRAGMA query_only = ON")
            info = dict(database.execute("SELECT key, value FROM run_info"))
            version = str(info.get("format_version", "unknown"))
            if not version.isdecimal() or int(version) > FORMAT_VERSION:
                raise newer_format(path, version)
            yield database
    except sqlite3.Error as error:
        raise InputError(f"{path}: cannot be read as a result ({error}). {_REMEDY}") from error


def read_result(path: Path, *names: str) -> "dict[str, pd.DataFrame]":
    """These layers, as far as the file has them."""
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    with open_result(path) as database:
        present = {name for (name,) in database.execute("SELECT table_name FROM gpkg_contents")}
    if lacking := {"trees", "buildings", "results", "sections"} - present:
        raise InputError(f"{path}: has no layer {min(lacking)}. {_REMEDY}")
    try:
        with literal_path(path) as readable:
            return {n: pyogrio.read_dataframe(readable, layer=n) for n in names if n in present}
    except (DataSourceError, DataLayerError) as error:
        raise InputError(f"{path}: cannot be read as a result ({error}). {_REMEDY}") from error
