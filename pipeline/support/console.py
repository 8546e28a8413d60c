"""What commands print: tables and JSON on standard output, notices on error."""

import json
import math
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any

# What a terminal obeys, and what turns the direction of text. Tabs and ends of lines may stay.
_CONTROLS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]|\r(?!\n)")


def visible(text: str) -> str:
    r"""With control characters written out, as \x1b. In an id, they could redraw a verdict."""
    return _CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


class _TextOnly:
    """A stream that passes on only visible text."""

    def __init__(self, stream: Any) -> None:
        self.unfiltered = stream

    def write(self, text: str) -> int:
        self.unfiltered.write(visible(text))
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.unfiltered, name)


@contextmanager
def text_only() -> Iterator[None]:
    """Make all that is printed `visible`, whoever prints it."""
    with redirect_stdout(_TextOnly(sys.stdout)), redirect_stderr(_TextOnly(sys.stderr)):
        yield


def unfiltered(stream: Any) -> Any:
    """The stream for our own colours and progress bars."""
    return getattr(stream, "unfiltered", stream)


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[object]], title: str | None = None
) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(title=title and visible(title), title_justify="left", box=box.SIMPLE_HEAD)
    for name in header:
        table.add_column(visible(str(name)), overflow="fold")
    for row in rows:
        table.add_row(*map(_cell, row))
    # Users' text is no markup, and a redirected table is not folded to a terminal's width.
    width = None if sys.stdout.isatty() else 200
    Console(file=unfiltered(sys.stdout), markup=False, emoji=False, width=width).print(table)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "-" if math.isnan(value) else f"{value:.4g}"
    return "-" if value is None else visible(str(value))


def print_json(data: object) -> None:
    """Print strict JSON: NaN and infinity become null."""
    print(json.dumps(_plain(data), indent=2, allow_nan=False))


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def notice(message: str) -> None:
    print(visible(message), file=sys.stderr)
