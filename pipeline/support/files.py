"""Finding files, and writing one so that a failed or killed run leaves the earlier one whole."""

import glob
import os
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
def scratch_folder(folder: Path) -> Iterator[Path]:
    """A temporary folder inside `folder`, hence on its drive, where renaming is atomic."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for old in folder.glob(f"{_SCRATCH}*"):  # left by a killed run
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
    with fresh.open("rb+") as file:
        os.fsync(file.fileno())
    if _replace(fresh, target):
        return target
    spares = (target.with_stem(f"{target.stem}-{n}") for n in count(1))
    spare = next(path for path in spares if not path.exists() and not _has_open_edits(path))
    _move(fresh, spare)
    notice(f"{target} is open in another program, so the new one is {spare.name}.")
    return spare


def _has_open_edits(path: Path) -> bool:
    # SQLite would apply the log of the old database to the new one, and corrupt it.
    logs = (path.with_name(path.name + suffix) for suffix in ("-wal", "-journal"))
    return any(log.exists() and log.stat().st_size > 0 for log in logs)


def _replace(fresh: Path, target: Path) -> bool:
    if _has_open_edits(target):
        return False
    try:
        _move(fresh, target)
    except PermissionError:  # Windows, while QGIS or Excel holds the file
        return False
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
