"""Bytes to text, whatever program saved them."""

import codecs
from pathlib import Path

from pipeline.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes, place: Path | str, stated: str | None = None) -> tuple[str, str]:
    """The text and its encoding: as marked or stated, else UTF-8, else Windows-1252."""
    tries = [name for mark, name in _MARKS if data.startswith(mark)][:1]
    if not tries and stated:
        tries = [stated]
    elif not tries and data[:200].count(0) > len(data[:200]) / 3:
        tries = ["utf-16-le" if data[0] else "utf-16-be"]
    if not tries and _is_mostly_utf8(data):
        raise InputError(
            f"{place}: mixes UTF-8 with another encoding, first on line {_first_bad_line(data)}. "
            "Retype the accented letters there."
        )
    for encoding in tries or ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding).rstrip("\0\x1a")
        except UnicodeDecodeError:
            continue
        except LookupError as error:
            raise InputError(f"{place}: '{stated}' is no encoding. Try 'cp1252'.") from error
        if "\0" not in text:
            return text.lstrip("\ufeff"), encoding
    raise InputError(
        f"{place}: this is no text in a known encoding. Save it as UTF-8, or give this input an "
        "`encoding` in the project file."
    )


def _is_mostly_utf8(data: bytes) -> bool:
    """Whether reading it as Windows-1252 for a few stray bytes would garble the other accents."""
    valid = data.decode("utf-8", "ignore")
    size = len(valid.encode("utf-8"))
    return 0 < len(data) - size <= size - len(valid)


def _first_bad_line(data: bytes) -> int:
    return data.decode("utf-8", "replace").partition("\ufffd")[0].count("\n") + 1
