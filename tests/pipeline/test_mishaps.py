"""A run that is killed or runs out of disk, and what Windows does differently."""

import os
import subprocess
import sys

import geopandas as gpd
import pandas as pd
import pytest
from distributed import LocalCluster
from matplotlib.image import imread

from pipeline import run_project
from pipeline.example import write_example
from tests.pipeline.readers.test_stix import MODEL
from tests.pipeline.worked_example import write_case

# Ends the process without any clean-up, when the named function is called for the nth time.
KILLED = """
import importlib, os, sys
from pipeline import run_project
module, name, calls = importlib.import_module(sys.argv[2]), sys.argv[3], [int(sys.argv[4])]
real = getattr(module, name)
def fatal(*arguments, **options):
    calls[0] -= 1
    return real(*arguments, **options) if calls[0] else os._exit(9)
setattr(module, name, fatal)
run_project(sys.argv[1])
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
def earlier(tmp_path):
    """The files of a run, and a changed project beside them."""
    files = {path: path.read_bytes() for path in run_project(write_case(tmp_path)).files}
    write_case(tmp_path, trees={"other": (9, 9, 9)})
    return files


@pytest.mark.parametrize(
    "stage",
    [
        ("pipeline.run", "assess", 1),
        ("pyogrio", "write_dataframe", 3),
        ("pipeline.writers.workbook", "_write_sheet", 2),
        ("pipeline.writers.outputs", "publish", 1),
        ("pipeline.writers.outputs", "publish", 2),
    ],
)
def test_a_killed_run_leaves_every_file_whole(tmp_path, earlier, stage):
    assert python("-c", KILLED, tmp_path / "nwo.toml", *stage).returncode == 9
    changed = [path.name for path, content in earlier.items() if path.read_bytes() != content]
    assert changed == ["nwo.gpkg"] * (stage[1:] == ("publish", 2))
    trees = gpd.read_file(tmp_path / "results/nwo.gpkg", layer="trees")
    assert list(trees["object_id"]) == (["other"] if changed else ["a", "b"])
    assert run_project(tmp_path / "nwo.toml").files == list(earlier)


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
    strict = [
        "-X",
        "warn_default_encoding",
        "-W",
        "error::EncodingWarning:pipeline",
        "-m",
        "pipeline",
    ]
    gpkg = path.parent / "results/nwo.gpkg"
    for command in (
        ["run", path],
        ["explain", gpkg, "Łódź≥"],
        ["compare", gpkg, gpkg, "--out", tmp_path],
    ):
        done = python(*strict, *command, PYTHONIOENCODING="cp850")
        assert done.returncode == 0, done.stderr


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
    path.write_text(path.read_text("utf-8").replace("[inputs]", second), "utf-8")

    local = run_project(path, outputs=()).layers
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        local_directory=tmp_path,
    ) as cluster:
        remote = run_project(path, outputs=(), scheduler=cluster.scheduler_address).layers
        done = {name for name, group in cluster.scheduler.task_prefixes.items()}
    assert {"answer", "drop_on_dike", "zone_polygons"} <= {name.strip("_") for name in done}
    assert set(local["trees"]["traject"]) == {"demo", "next"}
    for name, layer in local.items():
        pd.testing.assert_frame_equal(layer, remote[name], obj=name)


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
