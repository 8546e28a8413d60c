"""The error that ends a command with status 2."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import TYPE_CHECKING

from geo.errors import GeoError

if TYPE_CHECKING:  # `assessment` loads pandas, which `nwo --help` should not wait for
    from assessment.sentences import Text


class InputError(Exception):
    """Unusable input. The message names the file, the place in it and the remedy."""


class FileError(InputError):
    """A file that cannot be used. A run may go on without it, and then stores the problem."""

    def __init__(self, path: object, problem: "Text") -> None:
        super().__init__(path, problem)
        self.path, self.problem = path, problem

    def __str__(self) -> str:
        return f"{self.path}: {self.problem}"


class CellError(InputError):
    """A cell that cannot be read. A run may go on without it, and then stores the message."""

    def __init__(self, message: "Text") -> None:
        super().__init__(message)
        self.message = message


class GeoInputError(InputError, GeoError):
    """Such as a terrain file that cannot be read. Either `except` catches it."""


@contextmanager
def as_input_error() -> Iterator[None]:
    """For an error of `geo` that names its own file."""
    try:
        yield
    except GeoError as error:
        raise GeoInputError(str(error)) from error


@contextmanager
def about(place: object) -> Iterator[None]:
    """Name the file or place in an error of `geo` or `assessment`, which know no files."""
    from assessment.errors import AssessmentError

    try:
        yield
    except (AssessmentError, GeoError) as error:
        raise InputError(f"{place}: {error}") from error


def suggest(word: str, known: Iterable[str]) -> "Text":
    """The sentence that follows an unknown name: the likely one, or else all of them."""
    from assessment.sentences import spelling

    by_lower = {str(name).lower(): str(name) for name in known}
    if close := get_close_matches(word.lower(), by_lower, n=1):
        return spelling.DID_YOU_MEAN(name=by_lower[close[0]])
    names = list(by_lower.values())
    shown = [*names[:40], "..."] if len(names) > 40 else names
    return spelling.CHOOSE_FROM(names=", ".join(shown))
