"""Answers of web services, which come in pages: is the whole download there?"""

import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlsplit
from xml.etree import ElementTree

from pipeline.errors import InputError
from pipeline.readers.source import Source
from pipeline.support.issues import Issues
from pipeline.support.messages import reading as say

_TOTALS = ("numberMatched", "totalFeatures", "numberReturned", "numberOfFeatures")
# Parsing a file once more is slow, so that is done only if it has one of these words.
PAGING_WORDS = re.compile(
    "|".join(
        (*_TOTALS, "exceededTransferLimit", '"(?:self|next|prev|previous)"', " (?:next|previous)=")
    )
)
_TAIL_BYTES = 16384


@dataclass(frozen=True)
class Page:
    source: Source
    features: Counter[object] = field(default_factory=Counter)  # by something that tells each apart
    total: int | None = None  # of the whole download, if it says so
    cut_off: bool = False  # it says that more follows
    follows: bool = False  # it says that more precedes
    address: str | None = None
    next_address: str | None = None


def json_page(document: dict[str, Any], source: Source) -> Page:
    """What GeoJSON of a WFS or an OGC API, or the JSON of ArcGIS, says of itself."""
    stated = dict(document)
    for name in ("properties", "metadata"):
        if isinstance(document.get(name), dict):
            stated = document[name] | stated
    links = dict(_links(document))
    features = document.get("features")
    return Page(
        source,
        Counter(hash(json.dumps(f)) for f in (features if isinstance(features, list) else [])),
        _total(stated, "next" in links or "prev" in links or _is_limited(stated)),
        cut_off=_is_limited(stated) or "next" in links,
        follows="prev" in links,
        address=links.get("self"),
        next_address=links.get("next"),
    )


def _is_limited(stated: dict[str, Any]) -> bool:
    return str(stated.get("exceededTransferLimit")).lower() == "true"


def _links(document: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """Each relation and its address, from a list of links or from links by name."""
    pairs: list[tuple[Any, Any]] = [
        (name, document.get(name)) for name in ("next", "prev", "previous")
    ]
    for links in (document.get("links"), document.get("_links")):
        if isinstance(links, dict):
            pairs += links.items()
        elif isinstance(links, list):
            pairs += [(link.get("rel"), link) for link in links if isinstance(link, dict)]
    for relation, link in pairs:
        address = link.get("href") if isinstance(link, dict) else link
        if address and isinstance(address, str):
            yield str(relation).removesuffix("ious"), _same_form(address)


def _same_form(address: str) -> str:
    try:
        parts = urlsplit(address)
    except ValueError:
        return address
    return f"{parts.path}?{sorted(pair for pair in parse_qsl(parts.query) if pair[0] != 'f')}"


def _total(stated: dict[str, Any], has_other_pages: bool) -> int | None:
    """Without other pages, the number that was returned is the whole."""
    names = _TOTALS[:2] if has_other_pages else _TOTALS
    counts = [str(stated.get(name)).strip().removesuffix(".0") for name in names]
    return max((int(count) for count in counts if re.fullmatch("[0-9]{1,15}", count)), default=None)


def gml_page(path: Path, source: Source) -> Page | None:
    """What the answer of a WFS says of itself; None for other GML."""
    with path.open("rb") as file:
        head = file.read(4 * _TAIL_BYTES).decode("latin-1")
        file.seek(max(0, path.stat().st_size - _TAIL_BYTES))
        truncated = b"truncatedResponse" in file.read()
    if not (truncated or PAGING_WORDS.search(re.sub(r"\s", " ", head))):
        return None
    features: Counter[object] = Counter()
    open_tags: list[str] = []
    try:
        for event, element in ElementTree.iterparse(path, ("start", "end")):
            if event == "start":
                if not open_tags:
                    stated = dict(element.attrib)
                open_tags.append(element.tag.lower())
                continue
            open_tags.pop()
            if _is_feature(element.tag.lower(), open_tags):
                features[hash((*element.attrib.values(), *element.itertext()))] += 1
                element.clear()
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(
            f"{source}: breaks off or is damaged ({error}). Download it again."
        ) from error
    cut_off, follows = truncated or bool(stated.get("next")), bool(stated.get("previous"))
    return Page(source, features, _total(stated, cut_off or follows), cut_off, follows)


def _is_feature(tag: str, parents: list[str]) -> bool:
    """Asked for several types, a WFS gives a collection of collections."""
    in_member = len(parents) > 1 and parents[-1].endswith(("member", "members"))
    in_collection = len(parents) == 2 or in_member and parents[-2].endswith("featurecollection")
    return in_member and in_collection and not tag.endswith("featurecollection")


def check_complete(pages: list[Page], issues: Issues) -> None:
    """Refuse the pages of one input if together they are not all, unless the user accepts that."""
    for page in pages:
        if page.total is not None:
            if page.features.total() >= page.total:
                continue
            together: Counter[object] = Counter()
            for other in pages:
                if other.total == page.total:
                    together |= other.features
            if (count := together.total()) >= page.total:
                continue
            missing = page.total - count
            lack = say.FEATURES_MISSING(count=count, total=page.total, missing=missing)
        elif _has_neighbours(page, pages):
            continue
        else:
            lack = say.PAGES_MISSING()
        if not page.source.incomplete:
            raise InputError(
                f"{page.source}: this download is incomplete: {lack}. Download the rest and name "
                "all files, or accept it with `incomplete = true` for this input."
            )
        issues.add("warning", say.INCOMPLETE_ACCEPTED(source=page.source, lack=lack))


def _has_neighbours(page: Page, pages: list[Page]) -> bool:
    """Whether the pages before and after it are there, as their addresses show."""
    others = [other for other in pages if other is not page]
    has_next = page.next_address and any(page.next_address == other.address for other in others)
    has_previous = page.address and any(page.address == other.next_address for other in others)
    return bool((has_next or not page.cut_off) and (has_previous or not page.follows))
