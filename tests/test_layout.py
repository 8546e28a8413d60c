"""The three packages keep to their jobs."""

import ast
from pathlib import Path

import pytest

GIS = {"geopandas", "shapely", "pyproj", "pyogrio", "fiona", "rasterio", "laspy", "pdal", "osgeo"}


@pytest.mark.parametrize(
    ("package", "forbidden"),
    [("geo", {"pipeline", "assessment"}), ("assessment", {"pipeline", "geo"} | GIS)],
)
def test_imports_go_one_way(package, forbidden):
    imported = set()
    for path in (Path(__file__).parents[1] / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.split(".")[0])
    assert "numpy" in imported
    assert not imported & forbidden
