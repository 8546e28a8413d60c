"""A straight dike of 400 m from plain files, with the land to the north. It is read, not run."""

import json
from types import SimpleNamespace

import geopandas as gpd
import shapely

from pipeline.inputs import read_inputs
from pipeline.inputs.project import load_project
from pipeline.support.issues import Issues

X, Y = 150_000, 440_000
PROJECT = """mechanisms = ["STBI"]
[[trajects]]
id = "16-1"
signal_norm = "1/100000"
lower_limit = "1/30000"
water_side = "right"
profile = {{ outer_toe = -20, outer_crest = -2, inner_crest = 4, inner_toe = 22 }}
{traject}
[inputs]
{inputs}
{block}
"""


def point(along, across=10):
    return shapely.Point(X + along, Y + across)


def house(along, width=10, across=30):
    return shapely.box(X + along, Y + across, X + along + width, Y + across + 10)


def stretch(start=0, end=400, across=0):
    return shapely.LineString([(X + start, Y + across), (X + end, Y + across)])


def layer(path, shapes, crs=28992, name=None, **columns):
    driver = "OpenFileGDB" if path.suffix == ".gdb" else None
    frame = gpd.GeoDataFrame(columns, geometry=list(shapes), crs=crs)
    frame.to_file(path, layer=name, driver=driver)
    return path


def table(path, *lines):
    path.write_text("\n".join(lines) + "\n", "utf-8")
    return path


def collection(rows, **members):
    """GeoJSON text from pairs of properties and a shape."""
    features = [
        {"type": "Feature", "properties": properties, "geometry": shape.__geo_interface__}
        for properties, shape in rows
    ]
    crs = {"type": "name", "properties": {"name": "EPSG:28992"}}
    return json.dumps({"type": "FeatureCollection", "crs": crs, "features": features, **members})


def write_project(folder, sections=None, traject="", **inputs):
    """An input is a file name, or TOML if it starts with { or [."""
    table(folder / "line.csv", "wkt", f'"SRID=28992;{stretch().wkt}"')
    inputs = {"reference_line": "line.csv"} | inputs
    lines = (f"{k} = {v if v[0] in '{[' else json.dumps(v)}" for k, v in inputs.items())
    block = f'[[sections]]\nmechanism = "STBI"\n{sections}' if sections else ""
    text = PROJECT.format(traject=traject, inputs="\n".join(lines), block=block)
    return table(folder / "nwo.toml", text)


def read(folder, **project):
    loaded, issues = load_project(write_project(folder, **project)), Issues()
    inputs = read_inputs(loaded, issues)
    return SimpleNamespace(
        project=loaded,
        inputs=inputs,
        issues=issues,
        objects=inputs.objects,
        ids=list(inputs.objects["object_id"]),
        sections=inputs.sections.set_index("section_id"),
    )


def told(found, severity="warning"):
    return "\n".join(issue.message for issue in found.issues.rows if issue.severity == severity)
