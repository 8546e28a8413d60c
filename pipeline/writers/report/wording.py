"""The words and numbers of a page, in English or Dutch."""

import json
from collections.abc import Iterable
from datetime import date
from numbers import Integral
from typing import Any

import pandas as pd

from pipeline.support.words import words

UNKNOWN = "–"


def ids_in(info: pd.Series, key: str) -> list[str]:
    """Those that `run_info` lists under a key that it need not have."""
    return json.loads(info.get(key, "[]"))


class PageWording:
    package = __package__  # whose words.toml it speaks

    def __init__(self, language: str) -> None:
        self.language = language
        self.words = words(language, self.package)

    def number(self, value: Any, spec: str = ",.0f") -> str:
        text = UNKNOWN if pd.isna(value) else format(value, spec)
        return text.translate(str.maketrans(",.", ".,")) if self.language == "nl" else text

    def km(self, start_m: float, end_m: float) -> str:
        spec = ".2f" if end_m - start_m > 10 else ".3f"  # or both ends could be the same
        return "–".join(self.number(m / 1000, spec) for m in (start_m, end_m))


class Wording(PageWording):
    """Of the report."""

    def __call__(self, key: str, **blanks: Any) -> str:
        """The words under "table.name". Of "one tree|{n} trees", the blank `n` chooses."""
        table, _, name = key.partition(".")
        one, _, more = self.words[table][name].partition("|")
        form = more if more and blanks["n"] != 1 else one
        return form.format(**{blank: self._written(value) for blank, value in blanks.items()})

    def _written(self, value: Any) -> str:
        if isinstance(value, Integral):
            return self.number(value)
        return self.number(value, ",.6g") if isinstance(value, float) else str(value)

    def factor(self, r: float) -> str:
        """To three digits. Thousands are not grouped, or 6.050 could be taken for 6."""
        return self.number(float(f"{r:.3g}"), ".9g")

    def length(self, metres: float) -> str:
        if metres < 1000:
            return f"{self.number(metres)} m"
        return f"{self.number(metres / 1000, ',.1f')} km"

    def day(self, iso: str) -> str:
        day = date.fromisoformat(iso)
        return f"{day.day} {self.words['small']['months'].split()[day.month - 1]} {day.year}"

    def listed(self, items: Iterable[str], most: int | None = None) -> str:
        """As "a, b and c"; or, of more than `most`, "a, b and 7 more"."""
        names = list(items)
        if most and len(names) > most:
            names[most:] = [self("small.more", n=len(names) - most)]
        if len(names) < 2:
            return "".join(names)
        return self("small.and", first=", ".join(names[:-1]), last=names[-1])

    def objects(self, trees: int, buildings: int) -> str:
        """As "3 trees and 1 building"."""
        counts = {"trees": trees, "buildings": buildings}
        return self.listed(self(f"small.{kind}", n=n) for kind, n in counts.items() if n)

    def mechanisms(self, codes: Iterable[str]) -> str:
        names = words(self.language)["mechanisms"]
        return self.listed(f"{names[code]} ({code})" for code in codes)
