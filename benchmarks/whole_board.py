"""Time and peak memory of a whole water board, against a process that only reads and writes.

Usage: python benchmarks/whole_board.py [KM]   (not on Windows, which has no wait4)
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

FLOOR = """
import sys, pathlib, pyogrio, rasterio
folder = pathlib.Path(sys.argv[1])
for path in folder.glob("*.gpkg"):
    for layer, _ in pyogrio.list_layers(path):
        pyogrio.read_dataframe(path, layer=layer)
for path in folder.glob("terrain/*.tif"):
    with rasterio.open(path) as raster:
        raster.read(1)
result = folder / "results" / "nwo.gpkg"
for layer, _ in pyogrio.list_layers(result):
    table = pyogrio.read_dataframe(result, layer=layer, use_arrow=True)
    pyogrio.write_dataframe(table, folder / "results" / "floor.gpkg", layer, use_arrow=True)
"""


def measure(*arguments):
    """Seconds, CPU seconds and peak MB of one Python process."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{arguments} failed")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, megabytes


if __name__ == "__main__":
    km = float(sys.argv[1]) if len(sys.argv) > 1 else 70
    size = ["--km", km, "--trees", round(18000 * km / 70), "--buildings", round(3000 * km / 70)]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name) / "board"
        found = {
            "nwo example": measure("-m", "pipeline", "example", folder, *size),
            "nwo run": measure("-m", "pipeline", "run", folder / "nwo.toml", "--outputs", "gpkg"),
            "floor": measure("-c", FLOOR, folder),
            "nwo --help": measure("-m", "pipeline", "--help"),
            "bare Python": measure("-c", "pass"),
        }
    for step, (seconds, cpu, megabytes) in found.items():
        print(f"{step:12} {seconds:6.2f} s {cpu:6.2f} s CPU {megabytes:6.0f} MB")
    for step, base in (("nwo run", "floor"), ("nwo --help", "bare Python")):
        print(f"{step} / {base}: {found[step][1] / found[base][1]:.1f} × the CPU time")
