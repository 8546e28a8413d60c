"""Reading the result GeoPackage of an earlier run."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from pipeline.errors import InputError
from pipeline.support.files import literal_path, sqlite_logs

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1  # of results, and of project files
_REMEDY = "Give the nwo.gpkg that `nwo run` wrote."
_IN_USE = ("SQLITE_BUSY", "SQLITE_LOCKED", "SQLITE_CANTOPEN", "SQLITE_READONLY")


def newer_format(path: Path, version: object) -> InputError:
    return InputError(
        f"{path}: its format version is {version}, and this program reads up to {FORMAT_VERSION}. "
        "Upgrade to a newer nwo-toets."
    )


def stored_mechanisms(info: "pd.Series") -> tuple[list[str], list[str]]:
    """From `run_info` by key: those that a run assessed, and those that it left out."""
    assessed, left_out = (
        [name for name in info[key].split(",") if name]
        for key in ("mechanisms", "mechanisms_not_assessed")
    )
    return assessed, left_out


@contextmanager
def open_result(path: Path) -> Iterator[sqlite3.Connection]:
    """The file as a read-only database, if it is a result of a format that we know."""
    if not path.is_file():
        raise InputError(f"{path}: no such file. {_REMEDY}")
    try:
        with closing(sqlite3.connect(path)) as database:
            # One transaction, so that all is read as it was at one moment.
            database.executescript("PRAGMA query_only = ON; PRAGMA trusted_schema = OFF; BEGIN")
            info = dict(database.execute("SELECT key, value FROM run_info"))
            version = str(info.get("format_version", "unknown"))
            if not version.isdecimal() or int(version) > FORMAT_VERSION:
                raise newer_format(path, version)
            yield database
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorname", "").startswith(_IN_USE):
            raise InputError(
                f"{path}: cannot be read now ({error}). If another program has it open, save your "
                "edits there and close it. Otherwise check your rights to it and to its folder."
            ) from error
        raise InputError(f"{path}: cannot be read as a result ({error}). {_REMEDY}") from error


def read_result(path: Path, *names: str) -> "dict[str, pd.DataFrame]":
    """These layers, as far as the file has them."""
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        with open_result(path) as database:
            present = {name for (name,) in database.execute("SELECT table_name FROM gpkg_contents")}
            source = _snapshot(database, Path(folder)) if sqlite_logs(path) else path
        if lacking := {"trees", "buildings", "results", "sections"} - present:
            raise InputError(f"{path}: has no layer {min(lacking)}. {_REMEDY}")
        try:
            with literal_path(source) as source:
                return {n: pyogrio.read_dataframe(source, layer=n) for n in names if n in present}
        except (DataSourceError, DataLayerError) as error:
            raise InputError(f"{path}: cannot be read as a result ({error}). {_REMEDY}") from error


def _snapshot(database: sqlite3.Connection, folder: Path) -> Path:
    """A copy with all that was saved, so that GDAL stays away from another program's logs."""
    with closing(sqlite3.connect(folder / "result.gpkg")) as copy:
        database.backup(copy)
        copy.execute("PRAGMA journal_mode = DELETE")
    return folder / "result.gpkg"
