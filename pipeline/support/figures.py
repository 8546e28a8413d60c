"""Figures, drawn without regard to the folder in which the command was given."""

from contextlib import chdir
from pathlib import Path
from typing import Any


def new_figure(**options: Any) -> Any:
    """matplotlib obeys a `matplotlibrc` in the current folder, which can make it run a program."""
    with chdir(Path(__file__).parent):
        from matplotlib.figure import Figure

    return Figure(**options)
