"""Know the registers BAG and BGT by their columns, under whatever names an export gave them."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import pandas as pd

from pipeline.readers.values import bare_name

BAG_ID = r"[0-9]{4}10[0-9]{10}"
_SPELT_BAG_ID = r"(NL\.IMBAG\.Pand\.)?[0-9]{1,4}10[0-9]{10}"
BGT_ID = r"[A-Z][0-9]{4}\.\S+"
# What each status means to us. Those in English are of the INSPIRE edition.
BAG_STATUSES = {
    "bouwvergunning verleend": "absent",
    "niet gerealiseerd pand": "absent",
    "pand gesloopt": "absent",
    "pand ten onrechte opgevoerd": "absent",
    "bouw gestart": "started",
    "pand in gebruik": "stands",
    "pand in gebruik (niet ingemeten)": "stands",
    "pand buiten gebruik": "stands",
    "verbouwing pand": "stands",
    "sloopvergunning verleend": "stands",
    "demolished": "absent",
    "projected": "absent",
    "under construction": "started",
    "functional": "stands",
    "declined": "stands",
}
BGT_STATUSES = ("bestaand", "plan", "historie")
_SHAPEFILE_NAME = 10  # characters
_SAMPLE = 200  # cells by which a column is known
_VERSION_ENDS = ("eindRegistratie", "tijdstipEindRegistratie", "endLifespanVersion")
_OBJECT_ENDS = ("terminationDate", "objectEindTijd")
_VALIDITY_ENDS = (
    "eindGeldigheid",
    "einddatumTijdvakGeldigheid",
    "einddatumGeldigheid",
)
_WITHDRAWALS = ("tijdstipInactief", "tijdstipNietBagLV")
_ONLY_IN_BAG = (
    "oorspronkelijkBouwjaar",
    "voorkomenidentificatie",
    "geconstateerd",
    "documentnummer",
)


@dataclass(frozen=True)
class Register:
    """The columns that tell what stands today."""

    name: Literal["BAG", "BGT", "3DBAG"]
    id: str | None
    status: list[str]
    version_ends: list[str]
    registration_ends: list[str]  # of the BAG: these count only where no other end is stated
    object_ends: list[str]
    order: list[str]  # what tells the newer of two versions, the best first
    starts: list[str]  # of a version's validity
    inactive: list[str]  # yes or no
    plant_type: list[str]


def recognise(frame: pd.DataFrame, kind: str) -> Register | None:
    return _bgt(frame) or (_bag(frame) if kind == "building" else None)


def _bgt(frame: pd.DataFrame) -> Register | None:
    ids = _named(frame, "lokaalID") or _holding(frame, rf"(NL\.IMGeo[.:])?{BGT_ID}", "id")
    ends, gone = _named(frame, *_VERSION_ENDS), _named(frame, *_OBJECT_ENDS)
    status = _named(frame, "bgt-status", "plus-status")
    own_marks = _named(frame, "bgt-status", "bronhouder", "plus-type", "relatieveHoogteligging")
    if not (ids and (own_marks or ends or gone) or _named(frame, "bgt-status")):
        return None
    if not _named(frame, "bgt-status") and _bag_statuses(frame):  # a BAG with the BGT's ids added
        return None
    status += [
        name for name in _named(frame, "status") if words(frame[name]).isin(BGT_STATUSES).any()
    ]
    return Register(
        name="BGT",
        id=next(iter(ids), None),
        status=status,
        version_ends=ends,
        registration_ends=[],
        object_ends=gone,
        order=_named(frame, "tijdstipRegistratie"),
        starts=[],
        inactive=[],
        plant_type=_named(frame, "plus-type", "bgt-plus-type", "type", "typeVegetatieObject"),
    )


def _bag(frame: pd.DataFrame) -> Register | None:
    named = _named(frame, "identificatie", "pandidentificatie", "pand_id", "bag_id", "localId")
    its_ids = _holding(frame[named], _SPELT_BAG_ID, "") or _holding(frame, _SPELT_BAG_ID, "")
    ids = its_ids or [name for name in named if bare_name(name).startswith("identifica")]
    status, ends = _bag_statuses(frame), _named(frame, *_VALIDITY_ENDS)
    is_3d = any(str(name).lower().startswith("b3_") for name in frame.columns)
    has_prefix = bool(_holding(frame[ids], r"NL\.IMBAG\.Pand\..*", ""))
    in_dutch = any(_has_dutch_status(frame[name]) for name in status)
    if not (
        in_dutch
        or has_prefix
        or its_ids
        and (status or is_3d or ends or _named(frame, *_ONLY_IN_BAG))
    ):
        return None
    return Register(
        name="3DBAG" if is_3d else "BAG",
        id=next(iter(ids), None),
        status=status[:1] or _named(frame, "pandstatus", "status")[:1],
        version_ends=ends + _named(frame, *_WITHDRAWALS),
        registration_ends=_named(frame, *_VERSION_ENDS),
        object_ends=[],
        order=_named(frame, "voorkomenidentificatie", "tijdstipRegistratie", "beginGeldigheid"),
        starts=_named(frame, "beginGeldigheid", "begindatumTijdvakGeldigheid"),
        inactive=_named(frame, "aanduidingRecordInactief"),
        plant_type=[],
    )


def words(cells: pd.Series) -> pd.Series:
    """Each cell's letters and digits, without the code list that precedes it in "niet-bgt:haag"."""
    text = cells.astype("string").fillna("")
    return text.map({cell: bare_name(re.split("[:/#]", cell)[-1]) for cell in text.unique()})


def bag_statuses(cells: pd.Series) -> pd.Series:
    """The keys of BAG_STATUSES; null for anything else."""
    return words(cells).map({bare_name(status): status for status in BAG_STATUSES})


def _has_dutch_status(cells: pd.Series) -> bool:
    return any(re.search("pand|bouw|sloop", s) for s in bag_statuses(cells).dropna().unique())


def _bag_statuses(frame: pd.DataFrame) -> list[str]:
    named = [name for name in frame.columns if re.search("stat|condition", str(name).lower())]
    others = _holding(frame.drop(columns=named), "(?i)(pand|bouw|sloop|niet|verbouwing).* .*", "")
    return [name for name in named + others if bag_statuses(frame[name]).notna().any()]


def _named(frame: pd.DataFrame, *names: str) -> list[str]:
    """The columns with these names: in any style, after a path, or as a shapefile cuts them."""
    found = []
    for name in map(bare_name, names):
        for column in frame.columns:
            whole, last = _spellings(str(column))
            is_cut = len(column) == _SHAPEFILE_NAME and len(whole) > 7 and name.startswith(whole)
            after_path = len(name) > 7 and whole.endswith(name)
            if name in (whole, last) or is_cut or after_path:
                found.append(column)
    return list(dict.fromkeys(found))


@lru_cache(maxsize=4096)
def _spellings(column: str) -> tuple[str, str]:
    """The letters and digits of the whole name, and of its last part."""
    return bare_name(column), bare_name(re.split(r"[.|:/]", column)[-1])


def _holding(frame: pd.DataFrame, pattern: str, in_name: str) -> list[str]:
    """The columns with these letters in their name, most of whose cells have this form."""
    found = []
    for name, cells in frame.head(_SAMPLE).items():
        if in_name in str(name).lower() and name != "geometry":
            text = [str(cell).strip().removesuffix(".0") for cell in cells.dropna()]
            if sum(bool(re.fullmatch(pattern, cell)) for cell in text) > len(text) / 2:
                found.append(str(name))
    return found
