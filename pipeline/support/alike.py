"""A stored message, split into the fixed words of its sentences and the values in their blanks."""

from contextlib import suppress

from assessment.sentences import Sentence
from pipeline.support.dutch import _Reader, _TooManyTries, in_dutch

_MARK = "\0"  # on both sides of a value


def split_values(message: str, language: str) -> tuple[list[str], list[str]]:
    """The words, and the values between them. Of a text that is not ours, all is words.

    >>> split_values("STBI sections without a result: 3, 4.", "en")
    (['', ' sections without a result: ', '.'], ['STBI', '3, 4'])
    """
    whole = in_dutch([message])[0] if language == "nl" else message
    with suppress(_TooManyTries, RecursionError):
        pieces = (_Marker(language).text(message) or "").split(_MARK)
        if "".join(pieces) == whole:
            return pieces[::2], pieces[1::2]
    return [whole], []


class _Marker(_Reader):
    """Writes a text again in either language, with its values marked."""

    def __init__(self, language: str) -> None:
        super().__init__()
        self.in_english = language != "nl"

    def blank(self, kind: str, text: str) -> str | None:
        dutch = super().blank(kind, text)
        if dutch is None or kind == "text":  # a sentence within a sentence has its own marks
            return dutch
        return _MARK + (text if self.in_english else dutch).replace(_MARK, "") + _MARK

    def values(self, sentence: Sentence, number: int, text: str, at: int) -> dict[str, str] | None:
        values = super().values(sentence, number, text, at)
        if values is not None:
            self.found = sentence, values  # the outermost comes last
        return values

    def sentence(self, text: str, names: bool = False) -> str | None:
        dutch = super().sentence(text, names)
        if dutch is None or not self.in_english:
            return dutch
        sentence, values = self.found
        return "".join(part.words + values.get(part.blank or "", "") for part in sentence.english)
