import os
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest
from distributed import LocalCluster

from pipeline.errors import InputError
from pipeline.support.workers import start_workers


def test_a_scheduler_that_goes_away_is_named():
    options = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(n_workers=0, processes=False, **options) as cluster,
        pytest.raises(InputError, match="went away"),
        start_workers(None, cluster.scheduler_address) as spread,
    ):
        results = spread(time.sleep, [(0,)])
        cluster.close()
        next(results)


def script(folder, *lines):
    """In a folder of its own, as the command `nwo` is."""
    (folder / "bin").mkdir()
    head = "import os, time\nfrom pipeline.support.workers import start_workers\n"
    start = "if __name__ == '__main__':\n  with start_workers(2, None) as spread:"
    (folder / "bin/a.py").write_text("\n    ".join([head + start, *lines]), "utf-8")
    return [sys.executable, folder / "bin/a.py"]


def test_workers_import_nothing_from_the_current_folder(tmp_path):
    for name in ("signal", "multiprocessing", "pickle"):
        (tmp_path / f"{name}.py").write_text("open('was run', 'w')", "utf-8")
    command = script(tmp_path, "print(*spread(abs, [(-1,), (-2,)]), os.getenv('PYTHONSAFEPATH'))")
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONSAFEPATH"}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True)
    assert done.stdout.split() == [b"1", b"2", b"None"]
    assert not (tmp_path / "was run").exists()


def test_workers_end_with_a_killed_run(tmp_path):
    lines = "busy = spread(time.sleep, [(0,), (99,), (99,)])", "print(next(busy), flush=True)"
    with subprocess.Popen(script(tmp_path, *lines, "next(busy)"), stdout=subprocess.PIPE) as run:
        run.stdout.readline()
        workers = psutil.Process(run.pid).children(recursive=True)
        run.kill()
        try:
            run.communicate(timeout=60)  # the pipe closes when the last worker has ended
        finally:
            for worker in workers:
                with suppress(psutil.NoSuchProcess):
                    worker.kill()
    assert len(workers) >= 2
