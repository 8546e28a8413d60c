"""A stored message, split into the fixed words of its sentences and the values in their blanks."""

from assessment.sentences import Sentence
from pipeline.support.dutch import Reader, filled, in_dutch

_MARK = "\0"  # on both sides of a value


def split_values(message: str, language: str) -> tuple[list[str], list[str]]:
    """The words, and the values between them. Of a text that is not ours, all is words.

    >>> split_values("STBI sections without a result: 3, 4.", "en")
    (['', ' sections without a result: ', '.'], ['STBI', '3, 4'])
    """
    whole = in_dutch([message])[0] if language == "nl" else message
    pieces = (_Marker(language).read(message) or "").split(_MARK)
    return (pieces[::2], pieces[1::2]) if "".join(pieces) == whole else ([whole], [])


class _Marker(Reader):
    """Writes a text again in either language, with its values marked."""

    def __init__(self, language: str) -> None:
        super().__init__()
        self.in_english = language != "nl"

    def blank(self, kind: str, text: str) -> str | None:
        dutch = super().blank(kind, text)
        if dutch is None or kind == "text":  # a sentence within a sentence has its own marks
            return dutch
        return _MARK + (text if self.in_english else dutch).replace(_MARK, "") + _MARK

    def write(self, sentence: Sentence, values: dict[str, str]) -> str:
        return filled(sentence.english if self.in_english else sentence.dutch, values)
