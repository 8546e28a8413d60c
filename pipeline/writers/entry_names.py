"""The ids and conditions of the catalogue's entries in words.

`Entry` of `assessment.catalogue` writes them, as "tree/STBI/crest/group/river/height_m below 15".
"""

import re

import pandas as pd

Words = dict[str, dict[str, str]]  # as `page_words` gives them

_RANGE = re.compile(r"(?P<measure>\w+)(?: from (?P<low>\S+))?(?: below (?P<high>\S+))?")


def name_entries(tables: dict[str, pd.DataFrame], known: Words) -> None:
    """Give the catalogue of a page a `name`, and put its conditions and the subjects in words."""
    catalogue = tables["catalogue"]
    catalogue["name"] = [entry_name(id_, known) for id_ in catalogue["id"]]
    catalogue["conditions"] = [_conditions(text, known) for text in catalogue["conditions"]]
    if "robustness" in tables:
        subjects = tables["robustness"]["subject"]
        tables["robustness"]["subject"] = subjects.map(lambda id_: entry_name(id_, known), "ignore")


def entry_name(id_: str, known: Words) -> str:
    """Such as "tree; STBI; crest; in a group; river flood; less than 15 m tall"."""
    labels = known["values"]
    return "; ".join(labels.get(part) or _conditions(part, known) for part in id_.split("/"))


def _conditions(text: object, known: Words) -> str:
    parts = text.split(", ") if isinstance(text, str) else []
    return ", ".join(_condition(part, known) for part in parts)


def _condition(text: str, known: Words) -> str:
    forms = known["conditions"]
    if text.startswith("foundation "):
        return known["values"][text.removeprefix("foundation ")]
    found = _RANGE.fullmatch(text)
    if not found or found["measure"] not in forms:
        return text
    low, high = ((found[end] or "").replace(".", forms["decimal_mark"]) for end in ("low", "high"))
    span = forms["from_below" if low and high else "below" if high else "from"]
    return forms[found["measure"]].format(span.format(low=low or 0, high=high))
