"""Answers that are kept for a later run, and used only if this user made them on this machine.

A cache lies in the results folder, so it travels with it. Each entry therefore ends in a seal: an
HMAC of its name and content, under a key that stays in the user's profile. An entry that is
damaged, edited or someone else's fails that one test, and is never parsed.
"""

import getpass
import hmac
import os
import platform
import shutil
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path

from pipeline.support.files import scratch_folder

FOLDER = ".nwo-cache"
REFUSED = "damaged, or from another user or machine"
_KEY_BYTES, _SEAL_BYTES = 32, 64


@dataclass
class Reuse:
    """How much of one kind of work came from the cache. No output file may depend on this."""

    what: str  # in the plural
    total: int = 0
    reused: int = 0
    refused: int = 0  # entries that were there, but damaged or someone else's

    def __str__(self) -> str:
        text = f"{self.reused} of {self.total} {self.what}"
        if self.refused:
            text += f" ({self.refused} redone: {REFUSED})"
        return text


def _own_key() -> bytes:
    """The names count too, since a whole profile may be copied to another machine."""
    names = platform.node()
    with suppress(OSError, KeyError, ImportError):  # a container's user may have no name
        names += f"\n{getpass.getuser()}"
    return hmac.digest(_secret(), names.encode(errors="replace"), "sha256")


def _secret() -> bytes:
    """If it cannot be stored, each run has its own, and so reuses nothing."""
    secret = os.urandom(_KEY_BYTES)
    with suppress(OSError, RuntimeError):
        own = os.environ.get("NWO_KEY_FOLDER")
        folder = Path(own) if own else user_cache_path("nwo-toets", appauthor=False)
        folder.mkdir(parents=True, exist_ok=True)
        path = folder / "cache-key"
        with FileLock(folder / "cache-key.lock", timeout=5):  # two first runs must agree
            path.touch(mode=0o600)
            if len(stored := path.read_bytes()) == _KEY_BYTES:
                return stored
            path.write_bytes(secret)
    return secret


@dataclass(frozen=True)
class Cache:
    """It carries its key, so that workers on other machines seal for the user who sent them."""

    folder: Path
    fresh: bool = False  # use no entry, but do write them
    key: bytes = field(default_factory=_own_key, repr=False)

    def read(self, name: str) -> bytes | None:
        """What `write` was given under this name; None unless it is ours and whole."""
        if self.offers(name):
            with suppress(OSError):
                sealed = (self.folder / name).read_bytes()
                content, seal = sealed[:-_SEAL_BYTES], sealed[-_SEAL_BYTES:]
                if hmac.compare_digest(seal, self._seal(name, content)):
                    return content
        return None

    def offers(self, name: str) -> bool:
        """Whether there is an entry to try, good or bad."""
        return not self.fresh and os.path.isfile(self.folder / name)  # noqa: PTH113

    def write(self, name: str, content: bytes) -> None:
        target = self.folder / name
        with scratch_folder(self.folder) as scratch:
            with (scratch / name).open("wb") as file:
                file.writelines([content, self._seal(name, content)])
            if target.is_dir():
                shutil.rmtree(target, ignore_errors=True)
            try:
                (scratch / name).replace(target)
            except PermissionError:  # Windows, while a worker that did the same work has it open
                if Cache(self.folder, key=self.key).read(name) is None:
                    raise

    def _seal(self, name: str, content: bytes) -> bytes:
        seal = hmac.new(self.key, f"{name}\n".encode(), "sha256")
        seal.update(content)
        return seal.hexdigest().encode()
