"""Writing a file so that a failed or killed run leaves the earlier one whole."""

import os
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from pipeline.console import notice
from pipeline.errors import InputError

_SCRATCH = ".nwo-writing-"
_ABANDONED_AFTER_S = 24 * 3600


@contextmanager
def scratch_folder(folder: Path) -> Iterator[Path]:
    """A temporary folder inside `folder`, hence on its drive, where renaming is atomic."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for old in folder.glob(f"{_SCRATCH}*"):  # left by a killed run
            if time.time() - old.stat().st_mtime > _ABANDONED_AFTER_S:
                shutil.rmtree(old, ignore_errors=True)
        with tempfile.TemporaryDirectory(
            prefix=_SCRATCH, dir=folder, ignore_cleanup_errors=True
        ) as scratch:
            yield Path(scratch)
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
    fresh.replace(spare)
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
        fresh.replace(target)
    except PermissionError:  # Windows, while QGIS or Excel holds the file
        return False
    return True


def write_fresh(target: Path, write: Callable[[Path], object]) -> Path:
    """Have `write` make a fresh file, then publish it as `target`. Returns where it went."""
    with scratch_folder(target.parent) as scratch:
        write(scratch / target.name)
        return publish(scratch / target.name, target)
