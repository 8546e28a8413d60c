"""The event tree of every kind of object, mechanism and zone. docs/catalogue.md has the format."""

import tomllib
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from importlib.resources import files
from typing import Any

from assessment.catalogue.entries import Catalogue, Entry
from assessment.catalogue.parse import parse_entries
from assessment.errors import AssessmentError
from assessment.sentences import Sentence

__all__ = ["Catalogue", "Entry", "built_in_reasons", "load_catalogue"]

_FILES = ("trees.toml", "buildings.toml")


def load_catalogue(
    override: dict[str, Any] | None = None, failed_earlier: float | None = None
) -> Catalogue:
    """The built-in catalogue. The entries of `override`, a parsed TOML file, go before its own.

    `failed_earlier` replaces the built-in chance that a tree has failed and is not yet repaired.
    """
    trees, built_in = _built_in_catalogue(_built_in, failed_earlier)
    if override is None:
        return built_in
    by_user = parse_entries(override, trees, user=True)
    catalogue = Catalogue([*by_user, *built_in.entries])
    used = {entry.number for entry in by_user if any(entry is kept for kept in catalogue.entries)}
    if hidden := {entry.number for entry in by_user} - used:
        raise AssessmentError(
            f"entry {min(hidden)} is never used, since earlier entries cover all its cases. "
            "The first entry that fits is taken: move it up, or remove it."
        )
    return catalogue


@lru_cache(maxsize=4)
def _built_in_catalogue(
    read: Callable[[str], dict[str, Any]], failed_earlier: float | None
) -> tuple[dict[str, Any], Catalogue]:
    """The event trees by name and the catalogue, of the files that `read` gives."""
    trees = read("event_trees.toml")["event_trees"]
    for branch in (branch for branches in trees.values() for branch in branches):
        if failed_earlier is not None and branch["event"] == "fails before the event":
            branch["likelihood"] = failed_earlier
    entries = [entry for name in _FILES for entry in parse_entries(read(name), trees, user=False)]
    if failed_earlier is not None:
        entries = [replace(e, basis="user") if e.basis == "published" else e for e in entries]
    return trees, Catalogue(entries)


def built_in_reasons() -> list[Sentence]:
    """The reasons of the built-in entries, in both languages. Entries may share one."""
    blocks = [block for name in _FILES for block in _built_in(name)["entry"]]
    return list(dict.fromkeys(Sentence(block["reason"], block["reason_nl"]) for block in blocks))


def _built_in(name: str) -> dict[str, Any]:
    return tomllib.loads(files(__name__).joinpath(name).read_text(encoding="utf-8"))
