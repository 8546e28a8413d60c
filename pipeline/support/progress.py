"""How far a command is, shown on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from pipeline.support.console import notice, text_only, unfiltered

# Called with the name of a step, the parts done and the parts in all (0 if not known).
Progress = Callable[[str, int, int], None]


def silent(step: str, done: int, total: int) -> None:
    """The progress of a call from Python: none."""


@contextmanager
def show_progress() -> Iterator[Progress]:
    """A bar on a terminal; in a log, one line per step."""
    if not sys.stderr.isatty():
        seen: set[str] = set()

        def log(step: str, done: int, total: int) -> None:
            if step not in seen:
                seen.add(step)
                notice(f"{step} ...")

        yield log
        return

    from rich.console import Console
    from rich.progress import Progress as Bar

    # The bar takes over both streams, and would obey what is printed to them.
    with Bar(console=Console(file=unfiltered(sys.stderr)), transient=True) as bar, text_only():
        task = bar.add_task("", total=None)
        yield lambda step, done, total: bar.update(
            task, description=step, completed=done, total=total or 1
        )
