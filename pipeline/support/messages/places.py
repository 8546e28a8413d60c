"""Where in the input a problem is."""

from collections.abc import Iterable

from assessment.sentences import Name, Sentence

IN_LAYER = Name("{path}, layer '{layer}'", "{path}, laag '{layer}'")
IN_COLUMN = Name(
    "{place:name}, column '{column}'",
    "{place}, kolom '{column}'",
)
IN_ROW = Name("{place:name}, row {row:number}", "{place}, rij {row}")
FIRST_OF_ROWS = Name(
    "{place:name} ({count:d} rows)",
    "{place} ({count} rijen)",
)
AND_MORE = Name(
    "{names:names} and {count:d} more",
    "{names} en nog {count}",
)
FROM_TO = Name("{low:number} to {high:number}", "{low} tot {high}")
ABOUT_FILE = Sentence("{path}: {problem:text}", "{path}: {problem}")


def span(low: float, high: float, decimals: int = 0) -> str:
    """As "3 to 5"; one number if both round to it."""
    first, last = (f"{value:z.{decimals}f}" for value in (low, high))
    return first if first == last else FROM_TO(low=first, high=last)


def some(names: Iterable[object]) -> str:
    """The first twenty, and how many more there are."""
    listed = list(map(str, names))
    shown = ", ".join(listed[:20])
    return AND_MORE(names=shown, count=len(listed) - 20) if len(listed) > 20 else shown
