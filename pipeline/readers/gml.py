"""XML: what kind of file it is, and a copy of it that GDAL reads as it is meant."""

import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.etree import ElementTree

import pyogrio

from pipeline.errors import InputError

_GML = "http://www.opengis.net/gml"
_BGT_FIELDS = ("identificatieBAGPND", "bronhouder", "bgt-status", "relatieveHoogteligging")
_BGT_TIMES = ("tijdstipRegistratie", "eindRegistratie")
_STUF_TYPES = {"PND": "Pand", "VGO": "VegetatieObject", "OBW": "OverigBouwwerk"}
# XML that users take for data, by its first element: what it is, and what to do.
_NO_DATA = {
    "BAG-Extract-Deelbestand": (
        "an extract of BAG 1.0, a format that has been withdrawn. Download a BAG 2.0 extract"
    ),
    "mutatieBericht|Mutaties": (
        "a list of changes to a register, not the register. Download the whole of your area"
    ),
    "ExceptionReport": "the error report of a web service. Read it, and download again",
    "Capabilities": "the description of a web service. Download its features",
    "^html$": "a web page. Download the data itself",
}


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(65536)


def is_bag(path: Path) -> bool:
    if path.suffix.lower() != ".xml":
        return False
    head = _head(path)
    return b"lvbag/extract-deelbestand" in head and b"bagMutaties" not in head


def has_members(path: Path) -> bool:
    return re.search(rb"(?i)member|entiteittype", _head(path)) is not None


def why_no_data(path: Path) -> str | None:
    """What this is, if it is XML without features."""
    head = _head(path)
    first = re.search(rb"<([A-Za-z][\w:.-]*)", re.sub(rb"(?s)<!--.*?-->", b"", head))
    if first is None:
        return None
    root = first[1].decode()
    for mark, what in _NO_DATA.items():
        if re.search(mark, root, re.IGNORECASE):
            return what
    if not re.search(rb"opengis\.net/(city)?gml|<gml:|CityModel", head):
        return f"XML of the kind <{root}>, and no GML. Give a file with the features"
    return None


@contextmanager
def readable_copy(path: Path, place: object) -> Iterator[Path]:
    """GDAL leaves a .gfs beside a GML file, and trusts an old one."""
    head = _head(path)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        copy = Path(folder) / "copy.gml"
        if b"egem.nl/StUF" in head and b"entiteittype" in head:
            _write_stuf_as_gml(path, copy, place)
        else:
            shutil.copyfile(path, copy)
            if schema := _bgt_building_schema(head):
                copy.with_suffix(".gfs").write_text(schema, encoding="utf-8")
            elif path.with_suffix(".xsd").is_file():
                shutil.copyfile(path.with_suffix(".xsd"), copy.with_suffix(".xsd"))
        pyogrio.set_gdal_config_options({"GML_DOWNLOAD_SCHEMA": False})
        yield copy


def _bgt_building_schema(head: bytes) -> str | None:
    """Left to itself, GDAL takes the point of a house number for the building."""
    if b"BuildingPart" in head and b"geometrie2dGrondvlak" in head:  # CityGML
        element, geometry = "BuildingPart", "geometrie2dGrondvlak"
        id_, life = "identificatie|NEN3610ID|lokaalID", ("creationDate", "terminationDate")
    elif re.search(rb"[<:]Pand[ >]", head) and b"identificatie.lokaalID" in head:  # GML-light
        element, geometry = "Pand", "geometrie2d"
        id_, life = "identificatie.lokaalID", ("objectBeginTijd", "objectEindTijd")
    else:
        return None
    fields = {"lokaalID": id_} | {name: name for name in (*_BGT_FIELDS, *life, *_BGT_TIMES)}
    return (
        f"<GMLFeatureClassList><GMLFeatureClass><Name>{element}</Name>"
        f"<ElementPath>{element}</ElementPath><SRSName>EPSG:28992</SRSName>"
        f"<GeometryElementPath>{geometry}</GeometryElementPath>"
        + "".join(
            f"<PropertyDefn><Name>{name}</Name><ElementPath>{path}</ElementPath>"
            "<Type>String</Type></PropertyDefn>"
            for name, path in fields.items()
        )
        + "</GMLFeatureClass></GMLFeatureClassList>"
    )


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _write_stuf_as_gml(path: Path, copy: Path, place: object) -> None:
    """The BGT as StUF-Geo messages: an element per object, with its type in `entiteittype`."""
    ElementTree.register_namespace("gml", _GML)
    with copy.open("w", encoding="utf-8") as out:
        out.write(f'<gml:FeatureCollection xmlns:gml="{_GML}">')
        try:
            for _, element in ElementTree.iterparse(path):
                stated = {_local(name): value for name, value in element.attrib.items()}
                if "entiteittype" in stated and _local(element.tag) == "object":
                    if name := _STUF_TYPES.get(stated["entiteittype"]):
                        member = ElementTree.tostring(_flat(element, name), encoding="unicode")
                        out.write(f"<gml:featureMember>{member}</gml:featureMember>")
                    element.clear()
        except (ElementTree.ParseError, ValueError) as error:
            raise InputError(
                f"{place}: breaks off or is damaged ({error}). Download it again."
            ) from error
        out.write("</gml:FeatureCollection>")


def _flat(stuf_object: ElementTree.Element, name: str) -> ElementTree.Element:
    feature = ElementTree.Element(name)
    for child in stuf_object:
        tag = _local(child.tag)
        if tag.startswith("geometrie2d"):
            shapes = (part for part in child.iter() if part.tag.startswith(f"{{{_GML}"))
            if (shape := next(shapes, None)) is not None:
                ElementTree.SubElement(feature, "geometrie2d").append(shape)
        elif tag == "identificatie":
            text = child.findtext(".//{*}lokaalID") or child.text
            ElementTree.SubElement(feature, "lokaalID").text = text
        elif not len(child):
            ElementTree.SubElement(feature, tag).text = child.text
    return feature
