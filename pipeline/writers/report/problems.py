"""The layer `issues`, with messages that differ only in their names and numbers told once."""

from dataclasses import dataclass
from itertools import zip_longest

import pandas as pd

from assessment.sentences import Sentence
from pipeline.support.alike import split_values


@dataclass(frozen=True)
class Variant:
    values: list[str]  # those in which the messages of its problem differ
    ids: list[str]  # of the objects that it is about

    def __bool__(self) -> bool:
        """Messages that differ in English can be the same in Dutch."""
        return bool(self.values or self.ids)


@dataclass(frozen=True)
class Problem:
    severity: str
    count: int  # rows of `issues`
    english: str  # the first message, as it is stored
    pieces: list[tuple[str, bool]]  # that message as it is shown, and which pieces vary
    variants: list[Variant]  # one per distinct message

    def is_any_of(self, sentences: tuple[Sentence, ...]) -> bool:
        return any(all(part.words in self.english for part in s.english) for s in sentences)


def problems(issues: pd.DataFrame, language: str) -> list[Problem]:
    """In the order of `issues`, which has the most severe first."""
    ids_by_message: dict[tuple[str, str], list[object]] = {}
    for severity, message, id_ in issues[["severity", "message", "object_id"]].to_numpy():
        ids_by_message.setdefault((severity, message), []).append(id_)
    alike: dict[tuple[str, ...], list[_Message]] = {}
    for (severity, message), ids in ids_by_message.items():
        words, values = split_values(message, language)
        alike.setdefault((severity, *words), []).append(_Message(message, values, ids))
    return [_problem(severity, words, messages) for (severity, *words), messages in alike.items()]


@dataclass(frozen=True)
class _Message:
    english: str
    values: list[str]
    ids: list[object]  # one per row, and NaN for a row that is about no object


def _problem(severity: str, words: list[str], messages: list[_Message]) -> Problem:
    first = messages[0]
    varies = [len(set(blank)) > 1 for blank in zip(*(m.values for m in messages), strict=True)]
    pieces = []
    for fixed, value, is_varying in zip_longest(words, first.values, varies, fillvalue=""):
        pieces += [(fixed, False), (value, bool(is_varying))]
    variants = [
        Variant(
            [value for value, is_varying in zip(m.values, varies, strict=True) if is_varying],
            [id_ for id_ in m.ids if isinstance(id_, str)],
        )
        for m in messages
    ]
    return Problem(severity, sum(len(m.ids) for m in messages), first.english, pieces, variants)
