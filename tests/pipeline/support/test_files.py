import shutil
import stat
from pathlib import Path

import pytest

from pipeline.readers import Source, list_layers, read_table
from pipeline.support.files import scratch_folder, write_fresh
from pipeline.support.issues import Issues
from pipeline.writers.geopackage import write_geopackage
from tests.pipeline.readers.test_readers import NAMES, assert_trees, read, trees


def test_the_scratch_folder_has_the_rights_of_any_new_folder(tmp_path):
    (tmp_path / "usual").mkdir()
    with scratch_folder(tmp_path) as scratch:
        assert stat.S_IMODE(scratch.stat().st_mode) == stat.S_IMODE(
            (tmp_path / "usual").stat().st_mode
        )
    assert not scratch.exists()


def test_a_file_that_is_held_for_a_moment_still_gets_its_name(tmp_path, monkeypatch):
    replace, refusals = Path.replace, [PermissionError] * 2

    def held(fresh, target):
        if refusals:
            raise refusals.pop()
        return replace(fresh, target)

    monkeypatch.setattr(Path, "replace", held)
    assert write_fresh(tmp_path / "a.csv", Path.touch) == tmp_path / "a.csv"


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "gdb"])
def test_reading_from_a_folder_with_an_exclamation_mark(tmp_path, suffix):
    (tmp_path / "a").mkdir()
    driver = "OpenFileGDB" if suffix == "gdb" else None
    trees().to_file(
        tmp_path / f"a/bomen.v2.{suffix}", driver=driver, **({"layer": "bomen"} if driver else {})
    )
    shutil.move(tmp_path / "a", tmp_path / "!Projecten")
    assert_trees(read(tmp_path / f"!Projecten/bomen.v2.{suffix}"))


def test_writing_under_a_name_that_looks_like_a_url(tmp_path):
    path = tmp_path / "!dijk;2.gpkg"
    write_geopackage(path, {"trees": trees(), "more": trees()}, {})
    assert list_layers(path) == ["trees", "more"]
    assert list(read_table(Source(path, "more"), Issues())["naam"]) == NAMES


def test_a_shapefile_named_in_another_letter_case_as_windows_allows(tmp_path):
    trees().to_file(tmp_path / "Bomen.shp")
    if not (tmp_path / "bomen.shp").exists():
        pytest.skip("this file system tells letter cases apart")
    assert_trees(read(tmp_path / "bomen.shp"))
