"""A run that is killed or runs out of disk, and what Windows does differently."""

import json
import os
import subprocess
import sys

import geopandas as gpd
import pandas as pd
import pytest
from matplotlib.image import imread

from pipeline import run_project
from pipeline.example import write_example
from pipeline.support.cache import FOLDER
from pipeline.writers.outputs import OUTPUTS, write_outputs
from tests.pipeline.clusters import two_workers
from tests.pipeline.readers.test_stix import MODEL
from tests.pipeline.worked_example import write_case

# Ends the process without any clean-up at the last of these moments: the nth call of a function.
# At the others it copies the results folder, which is then just what a kill would leave.
KILLED = """
import importlib, itertools, os, shutil, sys
from pathlib import Path
from pipeline import run_project
project, moments = Path(sys.argv[1]), sys.argv[2:]

def watch(moment):
    module, name, nth = moment.split()
    module, calls = importlib.import_module(module), itertools.count(1)
    real = getattr(module, name)
    def watched(*arguments, **options):
        if next(calls) == int(nth):
            if moment == moments[-1]:
                os._exit(9)
            shutil.copytree(project.with_name("results"), project.with_name(moment))
        return real(*arguments, **options)
    setattr(module, name, watched)

for moment in moments:
    watch(moment)
run_project(project)
"""
MOMENTS = [
    "pipeline.run assess 1",
    "pyogrio write_dataframe 3",
    "pipeline.writers.workbook _write_sheet 2",
    "pipeline.writers.outputs publish 1",
    "pipeline.writers.outputs publish 2",
]
COMMANDS = """
import json, sys
from pipeline.cli import main
for command in json.loads(sys.argv[1]):
    try:
        main(command)
    except SystemExit as stop:
        if stop.code:
            raise
"""
FULL = """
import resource, signal, sys
from pipeline.cli import main
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[2]),) * 2)
main(["run", sys.argv[1]])
"""


def python(*arguments, **environment):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, env=os.environ | environment)


@pytest.fixture
def earlier(earlier_files, tmp_path):
    """The files of a run, and a changed project beside them."""
    write_case(tmp_path, trees={"other": (9, 9, 9)})
    return earlier_files


def test_a_killed_run_leaves_every_file_whole(tmp_path, earlier):
    assert python("-c", KILLED, tmp_path / "nwo.toml", *MOMENTS).returncode == 9
    copies, last = [tmp_path / moment for moment in MOMENTS[:-1]], tmp_path / "results"
    for left in (*copies, last):
        changed = [p.name for p, old in earlier.items() if (left / p.name).read_bytes() != old]
        assert changed == ["nwo.gpkg"] * (left == last), left.name
        trees = gpd.read_file(left / "nwo.gpkg", layer="trees")
        assert list(trees["object_id"]) == (["other"] if changed else ["a", "b"]), left.name

    again = run_project(tmp_path / "nwo.toml")
    assert again.files == list(earlier)
    for left in copies:
        assert write_outputs(again.layers, left, OUTPUTS) == [left / p.name for p in earlier]


@pytest.mark.skipif(sys.platform == "win32", reason="it has no limit on the size of a file")
@pytest.mark.parametrize("room", [4096, 300_000])
def test_a_full_disk_is_named_and_loses_nothing(tmp_path, earlier, room):
    done = python("-c", FULL, tmp_path / "nwo.toml", room)
    assert done.returncode == 2
    assert b"Check the free space" in done.stderr
    assert b"Traceback" not in done.stderr
    assert {path: path.read_bytes() for path in (tmp_path / "results").iterdir()} == earlier


def test_a_legacy_code_page_and_an_awkward_folder(tmp_path):
    """Any file that is opened without an encoding is an error here."""
    # Renamed afterwards, since geopandas would cut this path at the "!".
    made = write_case(tmp_path / "made", trees={"Łódź≥": (100, 16, 15)})
    path = made.parent.rename(tmp_path / "één [map] #1 & 'co' 100%!") / made.name
    strict = ["-X", "warn_default_encoding", "-W", "error::EncodingWarning:pipeline"]
    gpkg = path.parent / "results/nwo.gpkg"
    commands = ["run", path], ["explain", gpkg, "Łódź≥"], ["compare", gpkg, gpkg, "--out", tmp_path]
    done = python(
        *strict, "-c", COMMANDS, json.dumps(commands, default=str), PYTHONIOENCODING="cp850"
    )
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "changes.gpkg").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_no_file_stays_open_after_a_run(nwo, tmp_path):
    """Windows could not replace or delete it."""
    path = write_example(tmp_path, km=0.1, trees=5, buildings=1)
    gpkg = run_project(path).files[0]
    assert nwo("explain", gpkg, "B00001", "--page", tmp_path / "a.html").status == 0
    held = [os.path.realpath(f"/proc/self/fd/{n}") for n in os.listdir("/proc/self/fd")]  # noqa: PTH208
    assert [name for name in held if name.startswith(str(tmp_path))] == []


def test_a_dask_cluster_gives_the_same_layers(tmp_path):
    path = write_example(tmp_path, km=0.6)
    line = gpd.read_file(tmp_path / "dike.gpkg", layer="reference_line")
    points = line.get_coordinates().to_numpy()
    halves = gpd.GeoSeries.from_wkt(
        [
            f"LINESTRING ({', '.join(f'{x} {y}' for x, y in part)})"
            for part in (points[:31], points[30:])
        ]
    )
    line = gpd.GeoDataFrame({"traject": ["demo", "next"]}, geometry=halves, crs=line.crs)
    line.to_file(tmp_path / "dike.gpkg", layer="reference_line")
    second = '[[trajects]]\nid = "next"\nipo_class = "III"\n\n[inputs]'
    text = path.read_text("utf-8").replace("[inputs]", second)
    path.write_text(f'mechanisms = ["STBI"]\n{text}', "utf-8")

    local = run_project(path, outputs=["gpkg"]).layers
    # The cluster searches one model from the start. The others come from the cache.
    min(
        (tmp_path / "results" / FOLDER).glob("stability/*"), key=lambda p: p.stat().st_size
    ).unlink()
    with two_workers(tmp_path) as cluster:
        remote = run_project(path, outputs=["gpkg"], scheduler=cluster.scheduler_address).layers
        done = {name for name, group in cluster.scheduler.task_prefixes.items()}
    assert {"answer", "drop_on_dike", "zone_polygons"} <= {name.strip("_") for name in done}
    assert set(local["trees"]["traject"]) == {"demo", "next"}
    for name, layer in local.items():
        # The workers hold their text as Arrow does.
        assert list(map(str, layer.dtypes)) == list(map(str, remote[name].dtypes))
        pd.testing.assert_frame_equal(
            layer, remote[name], check_dtype=False, check_column_type=False, obj=name
        )


def test_the_current_folder_gives_neither_code_nor_settings(tmp_path, monkeypatch):
    """numba would load compiled code from its cache_dir, and matplotlib would run LaTeX."""
    received = {
        "typer.py": "open('was run', 'w')",
        ".numba_config.yaml": "cache_dir: kernels",
        "matplotlibrc": "text.usetex: True\nsavefig.dpi: 10",
    }
    for name, text in received.items():
        (tmp_path / name).write_text(text, "utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    done = python("-m", "pipeline", "stability", MODEL, "--plot", "a.png")
    assert done.returncode == 0, done.stderr
    assert {path.name for path in tmp_path.iterdir()} == {*received, "a.png"}
    assert imread(tmp_path / "a.png").shape[1] > 1000
