"""Finding files, and writing one so that a failed or killed run leaves the earlier one whole."""

import errno
import glob
import os
import re
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from pipeline.errors import InputError
from pipeline.support.console import notice

_SCRATCH = ".nwo-writing-"
_ABANDONED_AFTER_S = 24 * 3600
_SQLITE_LOGS = ("-wal", "-shm", "-journal")
# Windows refuses to replace an open file with a PermissionError, and its shared drives with these.
_HELD = (errno.EBUSY, errno.ETXTBSY)
GEOPACKAGE_DATE = "2000-01-01T00:00:00.000Z"  # fixed, so that equal input gives an equal file
# The file is a fresh one that is synced before it counts, so it needs no journal.
_GEOPACKAGE_OPTIONS = {
    "OGR_CURRENT_DATE": GEOPACKAGE_DATE,
    "OGR_SQLITE_SYNCHRONOUS": "OFF",
    "OGR_SQLITE_JOURNAL": "MEMORY",
}


def matching(pattern: Path) -> list[Path]:
    """Only * and ? are wild: brackets are ordinary in the names of folders.

    A wild name matches in any letter case, as on Windows: AHN has both .tif and .TIF.
    """
    if pattern.exists():
        return [pattern]
    name = glob.escape(pattern.name)
    if {"*", "?"} & set(pattern.name):
        name = "".join(f"[{c}{c.swapcase()}]" if c.isascii() and c.isalpha() else c for c in name)
    wild = str(Path(glob.escape(str(pattern.parent)), name)).replace("[*]", "*").replace("[?]", "?")
    return [Path(name) for name in sorted(glob.glob(wild, recursive=True))]  # noqa: PTH207


@contextmanager
def literal_path(path: Path) -> Iterator[Path]:
    """A path at which pyogrio can read this file, or make it if it is new.

    Unless a path starts with a drive letter, pyogrio parses it as a URL and cuts it at ! or ;.
    """
    from pyogrio.util import vsi_path

    if vsi_path(str(path)) == str(path):
        yield path
        return
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        copy = Path(folder) / f"copy{path.suffix}"
        if not path.exists():
            yield copy
            shutil.copyfile(copy, path)
            return
        for part in path.parent.glob(f"{glob.escape(path.stem)}.*"):  # .dbf, .gpkg-wal, ...
            target = copy.with_name(f"copy{part.name[len(path.stem) :]}")
            (shutil.copytree if part.is_dir() else shutil.copyfile)(part, target)
        yield copy


@contextmanager
def new_geopackage(path: Path) -> Iterator[Path]:
    """The path at which pyogrio is to write the layers of a file in a scratch folder."""
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    pyogrio.set_gdal_config_options(_GEOPACKAGE_OPTIONS)
    try:
        with literal_path(path) as writable:
            yield writable
    except (DataLayerError, DataSourceError) as error:  # such as a full disk
        raise OSError(str(error)) from error
    finally:
        pyogrio.set_gdal_config_options(dict.fromkeys(_GEOPACKAGE_OPTIONS))


@contextmanager
def scratch_folder(folder: Path) -> Iterator[Path]:
    """A temporary folder inside `folder`, hence on its drive, where renaming is atomic."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for old in folder.glob(f"{_SCRATCH}*"):  # left by a killed run
            with suppress(OSError):  # or in use by another, which may just have removed it
                if time.time() - old.stat().st_mtime > _ABANDONED_AFTER_S:
                    shutil.rmtree(old, ignore_errors=True)
        # Not by tempfile: on Windows, colleagues could not open what was made in its private
        # folder, and where it has no right to write, it keeps trying other names.
        scratch = folder / f"{_SCRATCH}{os.urandom(4).hex()}"
        scratch.mkdir()
        try:
            yield scratch
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot write here ({error.strerror or error}). Check the free space and "
            "your rights, or choose another folder. Earlier results are untouched."
        ) from error


def publish(fresh: Path, target: Path) -> Path:
    """Move a finished file into place. Returns where it went: beside a target that is in use."""
    if _replace(fresh, target):
        return target
    spares = (target.with_stem(f"{target.stem}-{n}") for n in count(1))
    spare = next(path for path in spares if not path.exists() and not sqlite_logs(path))
    _move(fresh, spare)
    notice(f"{target} is open in another program, so the new one is {spare.name}.")
    if logs := sqlite_logs(target):
        notice(
            f"If none has it open, one that crashed left {logs[0].name} behind. Open and close "
            f"{target.name} in QGIS, or delete it together with the files {target.name}-*."
        )
    return spare


def latest(target: Path) -> Path | None:
    """The file that `publish` wrote last for this target, under its own name or a spare one."""
    # Not nwo-2024.gpkg, which a user has named.
    spare = re.compile(rf"{re.escape(target.stem)}-[1-9]\d?{re.escape(target.suffix)}")
    spares = sorted(path for path in target.parent.glob("*") if spare.fullmatch(path.name))
    found = [path for path in (target, *spares) if path.is_file()]
    return max(reversed(found), key=lambda path: path.stat().st_mtime_ns, default=None)


def sqlite_logs(path: Path) -> list[Path]:
    """The files that SQLite keeps beside a GeoPackage that is open, or was when a program crashed.

    An empty one counts too: SQLite finds them by name, so the next edit of the old database would
    be applied to a new one in its place, and corrupt it.
    """
    logs = (path.with_name(path.name + suffix) for suffix in _SQLITE_LOGS)
    return [log for log in logs if log.exists()]


def _replace(fresh: Path, target: Path) -> bool:
    with fresh.open("rb+") as file:
        os.fsync(file.fileno())
    if sqlite_logs(target):
        return False
    try:
        _move(fresh, target)
    except OSError as error:
        if isinstance(error, PermissionError) or error.errno in _HELD:
            return False
        raise
    return True


def _move(fresh: Path, target: Path) -> None:
    """On Windows, a virus scanner or OneDrive holds a new file for a moment."""
    for pause_s in (0.05, 0.15, 0.4):
        with suppress(PermissionError):
            fresh.replace(target)
            return
        time.sleep(pause_s)
    fresh.replace(target)


def write_fresh(target: Path, write: Callable[[Path], object]) -> Path:
    """Have `write` make a fresh file, then publish it as `target`. Returns where it went."""
    with scratch_folder(target.parent) as scratch:
        write(scratch / target.name)
        return publish(scratch / target.name, target)


def rewrite(target: Path, content: bytes) -> Path:
    """For a file that is added to: under a spare name, the next addition would miss this one."""
    with scratch_folder(target.parent) as scratch:
        (scratch / target.name).write_bytes(content)
        if not _replace(scratch / target.name, target):
            raise InputError(
                f"{target}: is open in another program, or read-only. Close it there, and give "
                "the command again. Nothing was changed."
            )
    return target
