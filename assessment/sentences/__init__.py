"""Every sentence that a result can hold, defined once, with its values and in both languages.

Results store English, and `pipeline.support.dutch` recognises it by these definitions. The modules
beside this one hold the sentences of the assessment, and `pipeline.support.messages` those about
the input.

The English form says what each blank holds. The Dutch form needs only the names.

    {id}                     words that stay as they are: an id, a file name, a user's text
    {r:.3g}, {count:d}       a number, with any format of `str.format`; Dutch gets a decimal comma
    {r:number}               a number that is written out already
    {why:text}               another Text, which may be empty
    {facts:list}             Texts, with ", " between them
    {rules:clauses}          Texts, with "; " between them
    {place:name}             words that stay as they are, or a `Name`
    {ids:names}              several of those, with ", " between them
    {old:value}              a number that is written out already, or else as `name`
    {facts:roles}            roles, with ", " between them; Dutch says what each holds
    {why:cause}              a `Name`, or a library's English, which Dutch does not quote

A Dutch form has English only for what the user must type or look up, and then between backticks.
"""

from dataclasses import dataclass
from functools import cached_property
from string import Formatter
from typing import Any, NamedTuple, NewType

# English that was made from a Sentence, and so has a Dutch form. Where a result stores words, the
# code asks for a Text, and mypy refuses a bare string.
Text = NewType("Text", str)

SEPARATORS = {"list": ", ", "clauses": "; ", "names": ", ", "roles": ", "}
_WORDS = ("", "text", "name", "value", "cause", *SEPARATORS)


class Part(NamedTuple):
    """Fixed words, and the blank that follows them, if any."""

    words: str
    blank: str | None
    spec: str

    @property
    def kind(self) -> str:
        return self.spec if self.spec in _WORDS else "number"


@dataclass(frozen=True)
class Sentence:
    """A sentence or a part of one. Both forms have the same blanks.

    >>> Sentence("It is {height:.1f} m high.", "Het is {height} m hoog.")(height=12)
    'It is 12.0 m high.'
    """

    en: str
    nl: str

    def __post_init__(self) -> None:
        if not self.nl or blanks(self.en) != blanks(self.nl):
            raise ValueError(f"The Dutch form does not have the blanks of: {self.en}")

    def __call__(self, **values: object) -> Text:
        written = []
        for words, blank, spec in self.english:
            written.append(words if blank is None else words + _write(values[blank], spec))
        return Text("".join(written))

    @cached_property
    def english(self) -> tuple[Part, ...]:
        return _parts(self.en)

    @cached_property
    def dutch(self) -> tuple[Part, ...]:
        return _parts(self.nl)


class Name(Sentence):
    """Our words in a blank that may also hold the user's, such as "trees.csv, row 3".

    Only these are looked for there, so that an id is never taken for a sentence.
    """


def join(*texts: Text | None) -> Text:
    """Whole sentences, each with its full stop, one after the other. Empty ones are left out."""
    return Text(" ".join(text for text in texts if text))


def blanks(form: str) -> set[str]:
    return {part.blank for part in _parts(form) if part.blank is not None}


def _parts(form: str) -> tuple[Part, ...]:
    """The last part, and only that one, has no blank."""
    parts, words = [], ""
    for literal, blank, spec, conversion in Formatter().parse(form):
        if conversion:
            raise ValueError(f"Convert the value before it goes into: {form}")
        words += literal
        if blank is not None:
            parts.append(Part(words, blank, spec or ""))
            words = ""
    return (*parts, Part(words, None, ""))


def _write(value: Any, spec: str) -> str:
    if spec in SEPARATORS and not isinstance(value, str):
        return SEPARATORS[spec].join(map(str, value))
    return str(value) if spec in (*_WORDS, "number") else format(value, spec)
