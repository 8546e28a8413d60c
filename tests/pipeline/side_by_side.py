"""Many small cases as the sections of one worked example, since each run costs seconds.

No cluster reaches beyond its section, so the cases do not bear on each other's verdicts.
"""

from dataclasses import dataclass, field

import geopandas as gpd
import pandas as pd
from shapely.affinity import translate

from tests.pipeline.worked_example import write_case

SECTION_M = 200


@dataclass(frozen=True)
class Case:
    """Its places count from the start of its own section."""

    trees: dict = field(default_factory=dict)
    result: float = 2e-6
    columns: dict = field(default_factory=dict)  # of its section
    buildings: dict = field(default_factory=dict)
    calculations: tuple = ()  # rows with {} for the section


def write_cases(folder, cases, mechanism="STBI", more=""):
    """The tree "a" of the case "open" gets the id "a/open". The sections are "1", "2", ..."""
    trees, buildings, rows = {}, {}, []
    for number, (name, case) in enumerate(cases.items()):
        start = number * SECTION_M
        trees |= {f"{id_}/{name}": (start + x, *rest) for id_, (x, *rest) in case.trees.items()}
        buildings |= {f"{id_}/{name}": translate(b, start) for id_, b in case.buildings.items()}
        rows += [row.format(number + 1) for row in case.calculations]
    path = write_case(
        folder,
        trees,
        buildings,
        [case.result for case in cases.values()],
        mechanisms=(mechanism,),
        calculations=rows or None,
        more=f'cluster_by = ["geval"]\n{more}',
    )
    columns = pd.DataFrame([case.columns | {"geval": name} for name, case in cases.items()])
    sections = gpd.read_file(folder / "case.gpkg", layer="sections")
    sections.join(columns).to_file(folder / "case.gpkg", layer="sections")
    return path


def by_case(layers, cases):
    """Per case its own rows of each layer, with its own ids and places. `issues` stays whole."""
    return {
        name: {title: _own_rows(layer, name, number) for title, layer in layers.items()}
        | {"issues": layers["issues"]}
        for number, name in enumerate(cases)
    }


def _own_rows(layer, name, number):
    if "section_id" in layer:
        layer = layer[layer["section_id"] == str(number + 1)]
    elif "object_id" in layer:
        layer = layer[layer["object_id"].str.endswith(f"/{name}", na=False)]
    if "object_id" in layer and len(layer):
        layer = layer.assign(object_id=layer["object_id"].str.removesuffix(f"/{name}"))
    if isinstance(layer, gpd.GeoDataFrame):
        layer = layer.set_geometry(layer.translate(-number * SECTION_M))
    return layer.reset_index(drop=True)
