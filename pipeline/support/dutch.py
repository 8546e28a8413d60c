"""Stored English in Dutch: recognised as a whole, and written again with the same values."""

import pkgutil
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from importlib import import_module

from assessment.catalogue import built_in_reasons
from assessment.sentences import SEPARATORS, Name, Part, Sentence
from pipeline.support.words import words

_PACKAGES = ("assessment.sentences", "pipeline.support.messages")
_NUMBER = re.compile(r"[-+]?(\d+(,\d{3})*(\.\d+)?(e[-+]?\d+)?|nan|inf)%?")
_MISSING_KEY = re.compile(r"KeyError\((.*)\)")
_DUTCH_MARKS = str.maketrans(",.", ".,")
_OPENING = 3  # letters by which sentences are looked up
_MOST_FULL_STOPS = 8  # that are tried as the end of the first of several sentences
_MOST_TRIES = 20_000  # per text: a user's words can imitate ours in any number of ways


def in_dutch(texts: Iterable[str]) -> list[str]:
    """What is not ours, such as a user's own reason, stays as it is."""
    return [recognise(text) or text for text in texts]


@lru_cache(maxsize=2**17)  # the report and the workbook ask for the same texts
def recognise(text: str) -> str | None:
    """The Dutch form of a stored text; None if our sentences do not make up the whole of it."""
    return Reader().read(text)


@cache
def name_in_dutch(name: str) -> str:
    """Of a `Name`, such as a unit. Anything else stays as it is."""
    return Reader().sentence(name, names=True) or name


def unit_in_dutch(unit: str) -> str:
    """Of a fact to find out: its unit, or the choices with " / " between them."""
    return " / ".join(map(name_in_dutch, unit.split(" / ")))


def value_in_dutch(value: str) -> str:
    """Of a number that is written out, or of a `Name`."""
    return number_in_dutch(value) if _NUMBER.fullmatch(value) else name_in_dutch(value)


def number_in_dutch(number: str) -> str:
    """1,234.5 as 1.234,5."""
    return number.translate(_DUTCH_MARKS)


def filled(form: Iterable[Part], values: dict[str, str]) -> str:
    return "".join(part.words + (values[part.blank] if part.blank else "") for part in form)


def declared() -> dict[str, Sentence]:
    """The sentences of all modules in the two packages, by their full name."""
    sentences = {}
    for package in _PACKAGES:
        for listed in pkgutil.iter_modules(import_module(package).__path__, f"{package}."):
            for name, value in vars(import_module(listed.name)).items():
                if isinstance(value, Sentence):
                    sentences[f"{listed.name}.{name}"] = value
    return sentences


@cache
def _by_opening(names: bool) -> dict[str, list[Sentence]]:
    """The Names or the other sentences. Those with the most fixed words come first."""
    sentences = [*declared().values(), *built_in_reasons()]
    sentences.sort(key=lambda sentence: -sum(len(part.words) for part in sentence.english))
    index = defaultdict(list)
    for sentence in sentences:
        if isinstance(sentence, Name) == names:
            opening = sentence.english[0].words[:_OPENING]
            index[opening if len(opening) == _OPENING else ""].append(sentence)
    return dict(index)


def _places(separator: str, text: str, start: int = 0) -> Iterator[int]:
    while (at := text.find(separator, start)) >= 0:
        yield at
        start = at + 1


def _role(name: str) -> str:
    """What it holds; or else the role itself, as it is typed."""
    known = words("nl")
    return known["roles"].get(name) or known["waits_for"].get(name) or f"`{name}`"


def _foreign_cause(text: str) -> str:
    """What a library or the system said. Only the usual causes can be put in Dutch."""
    causes = words("nl")["causes"]
    if missing := _MISSING_KEY.fullmatch(text):
        return causes["missing"].format(missing[1])
    usual = (key for key, english in words("en")["causes"].items() if english in text)
    return causes[next(usual, "other")]


class _TooManyTries(Exception):
    pass


class Reader:
    """Reads one text. Each method gives the Dutch of a piece of it, or None if that fails.

    To write it in another form, a subclass replaces `write` and `blank`.
    """

    def __init__(self) -> None:
        self.tries = 0
        self.known: dict[tuple[str, str], str | None] = {}

    def read(self, text: str) -> str | None:
        try:
            return self.text(text)
        except (_TooManyTries, RecursionError):
            return None

    def write(self, sentence: Sentence, values: dict[str, str]) -> str:
        return filled(sentence.dutch, values)

    def text(self, text: str) -> str | None:
        """Several sentences are tried first, or a blank of one could swallow the others."""
        for _, stop in zip(range(_MOST_FULL_STOPS), _places(". ", text), strict=False):
            first = self.sentence(text[: stop + 1])
            if first and (rest := self.blank("text", text[stop + 2 :])):
                return f"{first} {rest}"
        return self.sentence(text)

    def sentence(self, text: str, names: bool = False) -> str | None:
        index = _by_opening(names)
        for sentence in (*index.get(text[:_OPENING], ()), *index.get("", ())):
            parts = sentence.english
            if not (text.endswith(parts[-1].words) and text.startswith(parts[0].words)):
                continue
            if not all(part.words in text for part in parts):
                continue
            values = self.values(sentence, 0, text, len(parts[0].words))
            if values is not None:
                return self.write(sentence, values)
        return None

    def values(self, sentence: Sentence, number: int, text: str, at: int) -> dict[str, str] | None:
        """Of the blanks from the one with this number on, which starts at `at`."""
        part = sentence.english[number]
        if part.blank is None:
            return {} if at == len(text) else None
        following = sentence.english[number + 1]
        last = following.blank is None
        earliest = max(at, len(text) - len(following.words)) if last else at
        for end in _places(following.words, text, earliest):
            value = self.blank(part.kind, text[at:end])
            if value is None:
                continue
            later = self.values(sentence, number + 1, text, end + len(following.words))
            if later is not None and later.setdefault(part.blank, value) == value:
                return later
        return None

    def blank(self, kind: str, text: str) -> str | None:
        self.tries += 1
        if self.tries > _MOST_TRIES:
            raise _TooManyTries
        if kind == "number":
            return number_in_dutch(text) if _NUMBER.fullmatch(text) else None
        if not kind or not text:
            return text
        if (kind, text) not in self.known:
            self.known[kind, text] = None  # a piece cannot consist of itself
            self.known[kind, text] = self.nested(kind, text)
        return self.known[kind, text]

    def nested(self, kind: str, text: str) -> str | None:
        if kind == "text":
            return self.text(text)
        if kind == "name":
            return self.sentence(text, names=True) or text
        if kind == "value":
            return value_in_dutch(text)
        if kind == "cause":
            return self.sentence(text, names=True) or _foreign_cause(text)
        separator = SEPARATORS[kind]
        if kind == "roles":
            return separator.join(map(_role, text.split(separator)))
        if kind == "names":
            return separator.join(self.blank("name", name) or "" for name in text.split(separator))
        # An item may hold the separator itself, so each is tried as the end of the first item.
        for end in _places(separator, text):
            first = self.blank("text", text[:end])
            if first and (rest := self.blank(kind, text[end + len(separator) :])):
                return first + separator + rest
        return self.blank("text", text)
