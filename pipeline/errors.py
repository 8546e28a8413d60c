"""The error that ends a command with status 2."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(Exception):
    """Unusable input. The message names the file, the place in it and the remedy."""


@contextmanager
def about(place: object) -> Iterator[None]:
    """Name the file or place in an error of `geo` or `assessment`, which know no files."""
    from assessment.errors import AssessmentError
    from geo.errors import GeoError

    try:
        yield
    except (AssessmentError, GeoError) as error:
        raise InputError(f"{place}: {error}") from error


def suggest(word: str, known: Iterable[str]) -> str:
    """The sentence that follows an unknown name: the likely one, or else all of them."""
    by_lower = {str(name).lower(): str(name) for name in known}
    if close := get_close_matches(word.lower(), by_lower, n=1):
        return f"Did you mean '{by_lower[close[0]]}'?"
    names = list(by_lower.values())
    return f"Choose from: {', '.join(names[:40])}{', ...' if len(names) > 40 else ''}."
