"""One scan at a time in a folder, since each clears away the points that it has cut."""

import json
import os
import platform
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from pipeline.errors import InputError
from pipeline.support.cache import FOLDER


@contextmanager
def only_scan_in(out: Path) -> Iterator[None]:
    """The system frees the lock when its process ends, so a killed scan blocks no later one."""
    (out / FOLDER).mkdir(exist_ok=True)
    lock, note = FileLock(out / FOLDER / "scan.lock"), out / FOLDER / "scan.owner"
    try:
        with suppress(NotImplementedError):  # a network drive without locks
            lock.acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"{out}: another scan is using this folder{_owner(note)}. Wait for it to finish, or "
            "choose another folder with --out."
        ) from None
    try:
        own = {"process": os.getpid(), "host": platform.node(), "since": time.strftime("%H:%M")}
        note.unlink(missing_ok=True)  # if it is a link, do not write through it
        note.write_text(json.dumps(own), encoding="utf-8")
        yield
    finally:
        with suppress(OSError):
            note.unlink()
        lock.release()


def _owner(note: Path) -> str:
    with suppress(OSError, ValueError, KeyError, TypeError):
        return " (process {process} on {host}, since {since})".format(
            **json.loads(note.read_bytes())
        )
    return ""
