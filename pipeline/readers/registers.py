"""The national registers BAG and BGT, which come with their history: keep what stands today."""

from pathlib import Path

import pandas as pd

from pipeline.readers.source import Source
from pipeline.readers.values import find_usual, texts
from pipeline.support.issues import Issues
from pipeline.support.messages import reading as say

BGT_FILES = {"tree": "bgt_vegetatieobject", "building": "bgt_pand"}
_NOT_STANDING = (
    "bouwvergunning verleend",
    "niet gerealiseerd pand",
    "pand gesloopt",
    "pand ten onrechte opgevoerd",
)
_STANDING = ("bouw gestart", "verbouwing pand", "sloopvergunning verleend")  # and "pand ..."
# Also as a shapefile shortens them.
_ENDS = ("eindGeldigheid", "eindGeldig", "terminationDate", "terminatio", "objectEindTijd")
_WITHDRAWN = ("tijdstipInactief", "tijdstipIn", "tijdstipNietBagLV", "tijdstipNi")
_BGT_FIELDS = {
    "lokaalID": "identificatie|NEN3610ID|lokaalID",
    **{
        name: name
        for name in (
            *("identificatieBAGPND", "bronhouder", "bgt-status", "relatieveHoogteligging"),
            *("creationDate", "terminationDate", "tijdstipRegistratie", "eindRegistratie"),
        )
    },
}
# Left to itself, GDAL takes the point of a house number for the building.
BGT_BUILDING_SCHEMA = (
    "<GMLFeatureClassList><GMLFeatureClass><Name>BuildingPart</Name>"
    "<ElementPath>BuildingPart</ElementPath><SRSName>EPSG:28992</SRSName>"
    "<GeometryElementPath>geometrie2dGrondvlak</GeometryElementPath>"
    + "".join(
        f"<PropertyDefn><Name>{name}</Name><ElementPath>{path}</ElementPath>"
        "<Type>String</Type></PropertyDefn>"
        for name, path in _BGT_FIELDS.items()
    )
    + "</GMLFeatureClass></GMLFeatureClassList>"
)


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(16384)


def is_bag(path: Path) -> bool:
    return path.suffix.lower() == ".xml" and b"lvbag/extract-deelbestand" in _head(path)


def is_bgt_buildings(path: Path) -> bool:
    head = _head(path)
    return b"BuildingPart" in head and b"geometrie2dGrondvlak" in head


def keep_standing(
    frame: pd.DataFrame, kind: str | None, source: Source, notes: list[str], issues: Issues
) -> pd.DataFrame:
    """Filter a register, known by its columns, so also after an export to another format."""

    def column(*names: str) -> pd.Series:
        name = find_usual(frame.columns, names)
        cells = frame[name] if name else pd.Series(None, frame.index, dtype=object)
        return texts(cells).fillna("").astype(str).str.lower()

    def leave_out(rows: pd.Series, what: str) -> pd.DataFrame:
        if rows.any():
            notes.append(f"left out: {rows.sum():,} {what}")
        return frame[~rows]

    def past(*names: str) -> pd.Series:
        """The rows in which any of these columns has a date up to today."""
        today, rows = pd.Timestamp.today().strftime("%Y%m%d"), pd.Series(False, frame.index)
        for name in (name for name in names if find_usual(frame.columns, [name])):
            day = column(name).str.replace("[-/]", "", regex=True).str[:8]
            rows |= day.str.fullmatch("(19|20)[0-9]{2}[01][0-9][0-3][0-9]") & (day <= today)
        return rows

    bgt_id = find_usual(frame.columns, ["lokaalID"])
    status = column("status", "pandstatus")
    is_bag = (status.str.startswith("pand ") | status.isin(_STANDING + _NOT_STANDING)).any()
    if bgt_id and find_usual(frame.columns, ["bgt-status", "bronhouder"]):
        key: str | None = bgt_id
        frame = leave_out(past("eindRegistratie", "eindRegist"), "earlier versions (BGT)")
        frame = leave_out(
            past(*_ENDS) | (column("bgt-status") == "historie"), "objects that are gone"
        )
        frame = leave_out(column("bgt-status") == "plan", "planned objects")
        if kind == "tree":
            frame = leave_out(column("plus-type") == "haag", "hedges")
    elif is_bag and kind != "tree":
        key = find_usual(frame.columns, ["identificatie", "identifica"])
        frame = leave_out(past(*_ENDS, *_WITHDRAWN), "earlier versions (BAG)")
        for absent in _NOT_STANDING:
            frame = leave_out(status.loc[frame.index] == absent, f"with status '{absent}'")
        if started := (status.loc[frame.index] == "bouw gestart").sum():
            issues.add("info", say.UNDER_CONSTRUCTION(source=source, count=started))
        if key:
            ids = texts(frame[key]).astype("string").str.removeprefix("NL.IMBAG.Pand.")
            short = ids.str.fullmatch("[0-9]{13,15}").fillna(False)
            frame = frame.assign(**{key: texts(ids.mask(short, ids.str.zfill(16)))})
    else:
        return frame
    if key and "geometry" in frame:  # downloads that overlap repeat an object
        twins = pd.DataFrame({"id": frame[key], "shape": frame["geometry"].to_wkb()})
        frame = leave_out(twins.duplicated(keep="last") & frame[key].notna(), "repeats")
    return frame
