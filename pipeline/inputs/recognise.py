"""What the files in a folder seem to be, by their names, geometry and columns."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from pipeline.errors import InputError
from pipeline.inputs.lines import line_type
from pipeline.readers import NoGeometryError, Source, list_layers, read_features, read_table
from pipeline.readers.features import SUFFIXES
from pipeline.readers.registers import BGT_FILES
from pipeline.readers.values import find_usual, texts
from pipeline.support.issues import Issues

MAX_FILES = 200  # that are opened; terrain tiles are not
_DEPTH = 4
_GRIDS = (".tif", ".tiff", ".vrt", ".asc")
_SURFACE_MODEL = re.compile(r"(?i)dsm|^r5?_\d\d[a-z]{2}")  # has the roofs and crowns in it
_MECHANISMS = {
    "STPH": "stph|piping",
    "STBI": "stbi|stabiliteit.?binnen",
    "STBU": "stbu|stabiliteit.?buiten",
    "STMI": "stmi|microstab",
    "GEKB": "gekb|overslag",
    "GEBU": "gebu(?![a-z])",
}


@dataclass
class Layer:
    path: str  # relative to the folder
    layer: str | None
    rows: pd.DataFrame
    dimension: int | None  # 0 for points, 1 for lines, 2 for areas; None for a plain table

    @property
    def name(self) -> str:
        return self.layer or Path(self.path).stem


@dataclass
class Survey:
    layers: dict[str, list[Layer]] = field(default_factory=dict)  # by input, the likeliest first
    terrain: list[str] = field(default_factory=list)
    surface: list[str] = field(default_factory=list)
    clouds: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)


def survey(folder: Path) -> Survey:
    found = Survey()
    paths = _files(folder, _DEPTH)
    for path in (path for path in paths if path.suffix.lower() in _GRIDS):
        name = path.relative_to(folder).as_posix()
        if _SURFACE_MODEL.search(path.name) or "dsm" in path.parent.name.lower():
            found.surface.append(name)
        else:
            found.terrain.append(name)
    clouds = (path for path in paths if path.suffix.lower() in (".las", ".laz"))
    found.clouds = [path.relative_to(folder).as_posix() for path in clouds]
    data = [path for path in paths if path.suffix.lower() in SUFFIXES]
    if len(data) > MAX_FILES:
        raise InputError(f"{folder}: holds over {MAX_FILES} data files. Use a folder per project.")
    for path in data:
        name = path.relative_to(folder).as_posix()
        try:
            layers = list_layers(path)
        except InputError as error:
            found.unused.append(str(error).replace(str(path), name))
            continue
        for layer in layers:
            if not layer.startswith("bgt_") or layer in BGT_FILES.values():
                _add(found, Source(path, layer if len(layers) > 1 else None), name, layer)
    for candidates in found.layers.values():
        candidates.sort(key=lambda layer: Path(layer.path).suffix.lower() in (".csv", ".xlsx"))
    return found


def _files(folder: Path, depth: int) -> list[Path]:
    paths = []
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "~$")) or path.name.lower().endswith(
            (".shp.xml", ".aux.xml")
        ):
            continue
        if not path.is_dir() or path.suffix.lower() == ".gdb":
            paths.append(path)
        elif depth and not (path / "nwo.gpkg").exists():  # our own results
            paths += _files(path, depth - 1)
    return paths


def _add(found: Survey, source: Source, name: str, own_name: str) -> None:
    place = f"{name}, layer {source.layer}" if source.layer else name
    try:
        try:
            rows = read_features(source, "EPSG:28992", Issues())
            kinds = rows.geom_type.dropna().str.removeprefix("Multi").mode()
            dimension = {"Point": 0, "LineString": 1, "Polygon": 2}.get(min(kinds, default=""))
            rows = pd.DataFrame(rows.drop(columns="geometry"))
        except NoGeometryError:
            rows, dimension = read_table(source, Issues()), None
    except InputError as error:
        found.unused.append(str(error).replace(str(source.path), name))
        return
    layer = Layer(name, source.layer, rows, dimension)
    if kind := _input_of(layer, f"{layer.name} {own_name}".lower()):
        found.layers.setdefault(kind, []).append(layer)
    else:
        found.unused.append(f"{place}: not recognised")


def _input_of(layer: Layer, name: str) -> str | None:
    def has(*usual: str) -> bool:
        return find_usual(layer.rows.columns, usual) is not None

    if has("situation") and has("zone"):
        return "calculations"
    if layer.dimension == 1:
        if line_type(layer.name) or type_column(layer):
            return "characteristic_lines"
        if re.search("referentie|reference|legger|traject|aslijn", name) and "vak" not in name:
            return "reference_line"
    if layer.dimension in (0, 2):
        if re.search("boom|bomen|tree|vegetatie", name) or has("boomnummer", "boomhoogte"):
            return "trees"
        if layer.dimension == 2 and re.search("pand|gebouw|bebouwing|building|bag", name):
            return "buildings"
    if layer.dimension is None and not has("from", "from_m", "van", "m_start"):
        return None
    if mechanism_of(layer) or re.search("vak|section", name) or has("vaknaam", "section_id"):
        return "sections"
    return "other lines" if layer.dimension == 1 else None


def mechanism_of(layer: Layer) -> str | None:
    fitting = [code for code, words in _MECHANISMS.items() if re.search(words, layer.name.lower())]
    return fitting[0] if len(fitting) == 1 else None


def type_column(layer: Layer) -> str | None:
    """The column that holds the names of characteristic lines."""
    for name in layer.rows.columns:
        if any(map(line_type, texts(layer.rows[name]).dropna().unique()[:50])):
            return str(name)
    return None
