"""The words and numbers of an account. English shows the values as they are stored."""

from collections.abc import Iterable
from string import Formatter
from typing import Any

from pipeline.support.words import words


class Wording(Formatter):
    language = "en"
    separator = ", "  # in a list of facts

    def __init__(self) -> None:
        self.forms = words(self.language, "pipeline.results.explain")

    def __call__(self, phrase: str, /, *values: Any, **named: Any) -> str:
        return self.format(self.forms["phrases"][phrase], *values, **named)

    def listed(self, table: str, values: dict[str, Any], more: Iterable[str] = ()) -> str:
        """Each value in the form that this table of words.toml has for its name."""
        shown = (self.format(self.forms[table][name], value) for name, value in values.items())
        return self.separator.join([*shown, *more])

    def number(self, value: float | None, spec: str) -> str:
        return self("unknown") if value is None else self.format_field(value, spec)

    def probability(self, value: float) -> str:
        return f"{value:.2e}"

    def name(self, stored: str) -> str:
        """Of a verdict, a situation and the like."""
        return stored

    def names(self, table: str, stored: str) -> str:
        """Several, with commas between them. `table` is that of the shared words."""
        return stored.replace(",", ", ")

    def zones(self, stored: str) -> str:
        return stored

    def mechanisms(self, stored: str) -> str:
        return stored

    def doubt(self, kind: str) -> str:
        return words(self.language)["values"][kind]

    def sentences(self, stored: str) -> str:
        return stored

    def points(self, texts: list[str]) -> list[str]:
        """The lines of an enumeration."""
        return ["; ".join(texts)]

    def event_tree(self, id_: str, stored: str) -> list[str]:
        """Its lines."""
        return [f"{id_}: {stored}"]

    def notes(self) -> list[str]:
        """To close the account with."""
        return []
