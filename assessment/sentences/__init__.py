"""Every sentence that a result can hold, defined once, with its values and in both languages.

Results store English. The modules beside this one hold the sentences of the assessment, and
`pipeline.support.messages` those about the input.
"""

from dataclasses import dataclass
from string import Formatter
from typing import NewType

# English that was made from a Sentence, and so has a Dutch form. Where a result stores words, the
# code asks for a Text, and mypy refuses a bare string.
Text = NewType("Text", str)


@dataclass(frozen=True)
class Sentence:
    """A sentence or a part of one. Both forms have the same blanks, as in `str.format`."""

    en: str
    nl: str

    def __post_init__(self) -> None:
        if not self.nl or blanks(self.en) != blanks(self.nl):
            raise ValueError(f"The Dutch form does not have the blanks of: {self.en}")

    def __call__(self, **values: object) -> Text:
        return Text(self.en.format(**values))


def blanks(form: str) -> set[str]:
    return {name for _, name, _, _ in Formatter().parse(form) if name is not None}
