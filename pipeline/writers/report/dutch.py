"""Stored English sentences, in Dutch."""

import re
import tomllib
from collections.abc import Iterable
from functools import cache
from importlib.resources import files

_BLANK = r"([^\n]+?)"
_FIRST_BLANK = r"([^\n]+?)"
_DECIMAL = re.compile(r"(?<![\w.\-/'])(?<!Stap )(\d+)\.(\d+)(?![\w/]*[.\-]\w|_)")


@cache
def _phrases() -> list[tuple[str, re.Pattern, str]]:
    """Per phrase a part to look for quickly, its pattern, and its Dutch form; the longest first."""
    tables = tomllib.loads(files(__package__).joinpath("dutch.toml").read_text("utf-8"))
    pairs = [pair for table in tables.values() for pair in table.items()]
    found = []
    for english, dutch in sorted(pairs, key=lambda pair: -len(pair[0])):
        parts = english.split("{}")
        # A full stop ends a phrase only at the end of a sentence, not within a number.
        pattern = _BLANK.join(map(re.escape, parts)) + r"(?!\S)" * english.endswith("{}.")
        pattern = pattern.replace(_BLANK, _FIRST_BLANK, english.startswith("{}"))
        found.append((max(parts, key=len), re.compile(pattern), dutch))
    return found


def in_dutch(texts: Iterable[str], decimal_comma: bool = True) -> list[str]:
    """All at once, since thousands of reasons differ in their numbers only."""
    texts = [text.replace("\n", " ") for text in texts]
    whole = "\n".join(texts)
    for part, pattern, dutch in _phrases():
        if part in whole:
            whole = pattern.sub(_template(dutch), whole)
    whole = _DECIMAL.sub(r"\1,\2", whole) if decimal_comma else whole
    return whole.split("\n") if texts else []


def _template(dutch: str) -> str:
    numbers = iter(range(1, 10))
    return re.sub(r"\{(\d?)\}", lambda blank: rf"\g<{blank[1] or next(numbers)}>", dutch)
