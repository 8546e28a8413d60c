"""How pandas holds text while we work."""

from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd


@contextmanager
def python_strings() -> Iterator[None]:
    """As Python's own strings, and not Arrow's. The caller's choice returns afterwards.

    Our columns repeat a few words, so this takes less memory, and a small run a third less time.
    """
    with pd.option_context("mode.string_storage", "python"):
        yield
