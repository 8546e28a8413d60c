"""Projects on a straight dike that is shaped like a real one of traject 38-1.

The land lies to the north. Each section is 200 m long, and has objects of its own.
"""

from dataclasses import dataclass, field

import geopandas as gpd
import numpy as np
import rasterio
from shapely import LineString, Point, box

from pipeline import run_project
from tests.pipeline.steps import up_to_verdicts

OFFSETS = {"outer_toe": -23, "outer_crest": -3, "inner_crest": 3, "inner_toe": 21}
LEVELS = (1.0, 6.0, 6.0, 0.5)
SECTION_M = 200
_EAST, _NORTH = 150_000, 425_000
_PROJECT = """
name = "Straight dike"
language = "en"
mechanisms = ["{mechanism}"]

[[trajects]]
id = "14-2"
signal_norm = "1/100000"
lower_limit = "1/30000"
length_m = 19750

[inputs]
terrain = "ground.tif"
{inputs}

[[sections]]
mechanism = "{mechanism}"
path = "dike.gpkg"
layer = "sections"

[settings]
{settings}
"""


@dataclass(frozen=True)
class Tree:
    offset: float
    height: float = 15.0
    along: float = 100.0


@dataclass(frozen=True)
class House:
    """10 m square; `offset` is that of its wall on the water side."""

    offset: float
    cellar: float
    along: float = 95.0


@dataclass(frozen=True)
class Section:
    facts: dict
    objects: dict = field(default_factory=dict)


def write_project(folder, mechanism, sections, settings=""):
    (folder / "dike.gpkg").unlink(missing_ok=True)
    length = SECTION_M * len(sections)

    def along(offset, start=0, end=length):
        return LineString([(_EAST + start, _NORTH + offset), (_EAST + end, _NORTH + offset)])

    layers = {
        "reference_line": [{"geometry": along(0)}],
        "characteristic_lines": [{"type": n, "geometry": along(y)} for n, y in OFFSETS.items()],
        **{name: [] for name in ("sections", "trees", "buildings")},
    }
    for number, (name, section) in enumerate(sections.items()):
        start = number * SECTION_M
        line = along(0, start, start + SECTION_M)
        layers["sections"].append({"id": name, "geometry": line} | section.facts)
        for id_, each in section.objects.items():
            x, y = _EAST + start + each.along, _NORTH + each.offset
            if isinstance(each, Tree):
                layers["trees"].append({"id": id_, "height": each.height, "geometry": Point(x, y)})
            else:
                facts = {"id": id_, "cellar_depth": each.cellar, "foundation": "shallow"}
                layers["buildings"].append(facts | {"geometry": box(x, y, x + 10, y + 10)})
    inputs = []
    for name, rows in layers.items():
        if rows:
            gpd.GeoDataFrame(rows, crs=28992).to_file(folder / "dike.gpkg", layer=name)
            inputs += [f'{name} = {{ path = "dike.gpkg", layer = "{name}" }}'] * (
                name != "sections"
            )
    _write_ground(folder / "ground.tif", length)
    text = _PROJECT.format(mechanism=mechanism, inputs="\n".join(inputs), settings=settings)
    (folder / "nwo.toml").write_text(text, encoding="utf-8")
    return folder / "nwo.toml"


def run(folder, mechanism, sections, settings=""):
    """The results by object, and all layers. A next run in the folder reuses its searches."""
    layers = run_project(
        write_project(folder, mechanism, sections, settings), outputs=["gpkg"]
    ).layers
    return layers["results"].set_index("object_id"), layers


def verdicts(folder, mechanism, sections, settings=""):
    """The results by object alone, which takes far less time."""
    layers = up_to_verdicts(write_project(folder, mechanism, sections, settings))
    return layers["results"].set_index("object_id")


def permit(layers, section, offset):
    zones = layers["influence_zones"]
    zones = zones[zones["section_id"] == section]
    across = zones.bounds[["miny", "maxy"]] - _NORTH
    return zones.loc[(across["miny"] <= offset) & (offset < across["maxy"]), "permit"].item()


def _write_ground(path, length):
    levels = np.interp(129.5 - np.arange(260), list(OFFSETS.values()), LEVELS).astype("float32")
    corner = rasterio.Affine(1, 0, _EAST - 10, 0, -1, _NORTH + 130)
    shape = {"width": length + 20, "height": len(levels), "count": 1, "dtype": "float32"}
    with rasterio.open(path, "w", "GTiff", **shape, crs="EPSG:28992", transform=corner) as file:
        file.write(np.repeat(levels[:, None], length + 20, axis=1), 1)
