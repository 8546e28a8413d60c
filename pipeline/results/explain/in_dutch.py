"""The wording of a Dutch account."""

import re
from typing import Any

from pipeline.results.explain.wording import Wording
from pipeline.support.dutch import in_dutch, number_in_dutch
from pipeline.writers.entry_names import entry_name
from pipeline.writers.report.answer import one_in
from pipeline.writers.report.data import page_words

# An event tree is stored as "event 0.05 -> (event 0.75 -> pit x1.5; ...); ...".
_BRANCH = re.compile(r"(.+?) (\d[\d.e-]*) -> (?:\(|(\w+) x(\d[\d.e+]*)(\)*)(?:; |$))", re.DOTALL)


class DutchWording(Wording):
    language = "nl"
    separator = "; "  # the numbers have commas

    def __init__(self) -> None:
        super().__init__()
        self.known = page_words("nl")
        self.named_an_estimate = False

    def format_field(self, value: Any, format_spec: str) -> str:
        """Only a number has a format. Ids and file names keep their points."""
        text = format(value, format_spec)
        return number_in_dutch(text) if format_spec else text

    def probability(self, value: float) -> str:
        return one_in(value, "nl")

    def name(self, stored: str) -> str:
        self.named_an_estimate |= stored == "default"
        return self.known["values"].get(stored, stored)

    def names(self, table: str, stored: str) -> str:
        return "; ".join(self.known[table].get(name, name) for name in stored.split(","))

    def zones(self, stored: str) -> str:
        return " + ".join(map(self.name, stored.split(",")))

    def mechanisms(self, stored: str) -> str:
        return ", ".join(f"{code} ({self.names('mechanisms', code)})" for code in stored.split(","))

    def sentences(self, stored: str) -> str:
        return in_dutch([stored])[0]

    def points(self, texts: list[str]) -> list[str]:
        return [f"- {text}" for text in dict.fromkeys(texts)]

    def event_tree(self, id_: str, stored: str) -> list[str]:
        """A line per event, indented below the event that it follows."""
        lines, depth = [entry_name(id_, self.known)], 0
        for event, chance, situation, influence, closed in _BRANCH.findall(stored):
            line = "  " * depth + "- " + self("event", self.name(event), float(chance))
            if situation:
                line = self("situation", line, self.name(situation), float(influence))
            lines.append(line)
            depth += -len(closed) if situation else 1
        return lines

    def notes(self) -> list[str]:
        return [self.known["page"]["about_estimates"]] if self.named_an_estimate else []
