"""What a scan takes from its cache, and what it does not."""

import os
import subprocess
import sys

import numpy as np
import pytest
from geopandas.testing import assert_geodataframe_equal

from pipeline.scan import tiles
from pipeline.scan.campaign import scan
from pipeline.scan.clouds import read_chunks
from tests.pipeline.scan.scene import TREES, halves, save, scene


def test_a_rerun_surveys_only_what_changed(tmp_path):
    clouds = halves(tmp_path, scene())
    first, again = (scan(clouds, tmp_path, workers=1, tile_m=50) for _ in range(2))
    assert (again.tiles_surveyed, again.tiles_reused) == (0, first.tiles_surveyed)
    assert_geodataframe_equal(first.trees, again.trees)
    felled = scan(halves(tmp_path, scene(TREES[:2])), tmp_path, workers=1, tile_m=50)
    assert 0 < felled.tiles_surveyed < first.tiles_surveyed
    assert list(felled.trees["object_id"]) == list(first.trees["object_id"][:2])


def test_other_settings_are_not_taken_from_the_cache_but_another_name_is(tmp_path):
    cloud = save(tmp_path / "a.laz", scene(), crs=None)
    scan([cloud], tmp_path, workers=1)
    cloud = cloud.rename(tmp_path / "b.laz")
    assert scan([cloud], tmp_path, workers=1).tiles_surveyed == 0
    assert scan([cloud], tmp_path, workers=1, tile_m=200).tiles_reused == 0
    assert scan([cloud], tmp_path, workers=1, crs="EPSG:2154").tiles_reused == 0


@pytest.mark.parametrize("spoilt, decoded", [(None, 0), ("points/*/*", 2), ("*.json", 2)])
def test_an_interrupted_run_goes_on_where_it_stopped(tmp_path, monkeypatch, spoilt, decoded):
    def interrupt(step, done, total):
        if step == "Surveying tiles" and done == 3:
            raise KeyboardInterrupt

    clouds = halves(tmp_path, scene())
    whole = scan(clouds, tmp_path / "whole", workers=1, tile_m=50)
    with pytest.raises(KeyboardInterrupt):
        scan(clouds, tmp_path, workers=1, tile_m=50, progress=interrupt)
    if spoilt:  # as a power cut leaves files
        for path in (tmp_path / ".nwo-cache").glob(spoilt):
            path.write_bytes(bytes(path.stat().st_size))
    next((tmp_path / ".nwo-cache").glob("*.npz")).write_bytes(b"")
    reads = []
    monkeypatch.setattr(tiles, "read_chunks", lambda *a: reads.append(a) or read_chunks(*a))
    resumed = scan(clouds, tmp_path, workers=1, tile_m=50)
    assert (resumed.tiles_reused, len(reads)) == (2, decoded)
    assert_geodataframe_equal(whole.trees, resumed.trees)
    assert_geodataframe_equal(whole.buildings, resumed.buildings)


def zero_4_kb(path):
    content = path.read_bytes()
    path.write_bytes(content[:-9000] + bytes(4096) + content[4096 - 9000 :])


def without_trees(path):
    with np.load(path) as stored:
        arrays = dict(stored)
    np.savez(path, **arrays | {"trees": arrays["trees"][:0]})


@pytest.mark.parametrize(
    "pattern, spoil, surveyed",
    [
        ("*.npz", zero_4_kb, 1),
        ("*.npz", without_trees, 1),
        ("*.json", lambda path: path.write_bytes(b"{}"), 0),
    ],
    ids=["zeroed", "edited", "listing"],
)
def test_a_damaged_entry_is_redone_once(tmp_path, pattern, spoil, surveyed):
    cloud = save(tmp_path / "a.las", scene())
    first = scan([cloud], tmp_path, workers=1, tile_m=700)
    (entry,) = (tmp_path / ".nwo-cache").glob(pattern)
    spoil(entry)
    again, third = (scan([cloud], tmp_path, workers=1, tile_m=700) for _ in range(2))
    assert (again.tiles_surveyed, again.reuse.refused) == (surveyed, surveyed)
    assert (third.tiles_surveyed, len(third.trees)) == (0, len(TREES))
    assert_geodataframe_equal(first.trees, again.trees)


def test_a_fresh_scan_and_another_user_take_nothing_from_the_cache(nwo, tmp_path, monkeypatch):
    command = ["scan", save(tmp_path / "a.las", scene()), "--out", tmp_path, "--tile-size", 700]
    nwo(*command)
    assert "1 tiles surveyed, 0 taken" in nwo(*command, "--fresh").out
    assert "0 tiles surveyed, 1 taken" in nwo(*command).out
    monkeypatch.setenv("NWO_KEY_FOLDER", str(tmp_path / "colleague"))
    out = nwo(*command).out
    assert "1 tiles surveyed, 0 taken" in out and "from another user or machine" in out


HOLD = """
import sys
from pathlib import Path
from pipeline.scan.lock import only_scan_in
with only_scan_in(Path(sys.argv[1])):
    print(flush=True)
    input()
"""


def test_a_second_scan_names_the_first_and_both_can_finish(nwo, tmp_path):
    cloud, seen = save(tmp_path / "a.las", scene()), []

    def second(step, done, total):
        if (step, done) == ("Reading clouds", 1):
            seen.append(nwo("scan", cloud, "--out", tmp_path, "--workers", 1))

    assert len(scan([cloud], tmp_path, workers=1, progress=second).trees) == len(TREES)
    ((status, _, err),) = seen
    assert status == 2 and f"another scan is using this folder (process {os.getpid()} on" in err
    assert nwo("scan", cloud, "--out", tmp_path, "--workers", 1).status == 0


def test_a_killed_scan_blocks_no_later_one(nwo, tmp_path):
    command = ["scan", save(tmp_path / "a.las", scene()), "--out", tmp_path, "--workers", 1]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", HOLD, tmp_path], **pipes) as first:
        first.stdout.readline()
        assert "another scan" in nwo(*command).err
        first.kill()
    assert nwo(*command).status == 0


def test_the_pyramids_of_an_earlier_terrain_go_with_it(tmp_path):
    cloud = save(tmp_path / "a.las", scene())
    for name in ("terrain.tif.ovr", "terrain.tif.aux.xml"):
        (tmp_path / name).touch()
    scan([cloud], tmp_path, workers=1)
    assert [path.name for path in tmp_path.glob("terrain*")] == ["terrain.tif"]
