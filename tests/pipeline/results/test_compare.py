import geopandas as gpd

from pipeline import run_project
from tests.pipeline.worked_example import write_case


def result(folder, trees):
    return run_project(write_case(folder, trees=trees), outputs=["gpkg"]).files[0]


def test_each_kind_of_change(tmp_path, nwo):
    same = {"same": (20, 16, 15)}
    old = result(tmp_path / "a", same | {"<b>": (50, 16, 9), "g": (90, 16, 9), "m": (190, 16, 9)})
    new = result(tmp_path / "b", same | {"n": (140, 16, 9), "g": (90, 16, 12), "m": (210, 16, 9)})
    assert nwo("compare", old, new, "--out", tmp_path).status == 0
    changes = gpd.read_file(tmp_path / "changes.gpkg", layer="changes")
    expected = {"new": "n", "removed": "<b>", "grown": "g", "moved": "m", "verdict": "m"}
    assert list(zip(changes["change"], changes["object_id"], strict=True)) == list(expected.items())
    assert changes.geometry.notna().all()
    assert list(
        gpd.read_file(tmp_path / "changes.gpkg", layer="section_changes")["section_id"]
    ) == ["2"]
    assert "&lt;b&gt;" in (tmp_path / "changes.html").read_text("utf-8")

    assert nwo("compare", old, old, "--out", tmp_path).status == 0
    assert gpd.read_file(tmp_path / "changes.gpkg", layer="changes").empty
    assert nwo("compare", old, tmp_path / "a" / "case.gpkg", "--out", tmp_path).status == 2
