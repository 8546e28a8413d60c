import gc
import hashlib
import os
import pickle
import shutil
import subprocess
from contextlib import chdir, nullcontext
from dataclasses import fields, is_dataclass, replace
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
import pytest
from filelock import FileLock
from hypothesis import settings

from assessment.stability import answering
from assessment.stability.requests import OWN, PATHS, WIDE
from pipeline.cli import main
from pipeline.run import run_project
from pipeline.support.strings import python_strings
from tests.fixed_entries import fixed_entries
from tests.pipeline.steps import succeed

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
STEPS_OF_A_RUN = ("inputs", "readers", "stages", "advice", "effects", "primary", "lifecycle")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The short files go last, so that all workers finish together."""
    items.sort(key=lambda item: item.path.is_relative_to(ROOT / "tests" / "assessment"))
    # As in the command: else the collector keeps going through the objects of loaded libraries.
    gc.set_threshold(200_000)
    gc.freeze()


@pytest.fixture(scope="session")
def common_folder(tmp_path_factory):
    """A temporary folder that all workers of this session share."""
    own = tmp_path_factory.getbasetemp()
    folder = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "common"
    folder.mkdir(exist_ok=True)
    return folder


@pytest.fixture(scope="session")
def once(common_folder):
    """once(name, make) gives what `make(folder)` returned in the first worker that asked.

    Copy that folder before changing it, and do not ask under `fixed_catalogue`.
    """

    def made(name, make):
        folder, kept = common_folder / name, common_folder / f"{name}.pickle"
        with FileLock(common_folder / f"{name}.lock"):
            if not kept.exists():
                shutil.rmtree(folder, ignore_errors=True)  # of a try that failed
                folder.mkdir()
                kept.write_bytes(pickle.dumps(make(folder)))
        return pickle.loads(kept.read_bytes())

    return made


@pytest.fixture(scope="session")
def demo_run(once):
    """The `Result` of the README's command, in a copy of the demo. .ci/run reads its files too."""

    def run(clone):
        demo, results = Path("data_samples/demo"), []
        shutil.copytree(ROOT / demo, clone / demo, ignore=shutil.ignore_patterns("results*"))

        def watched(*given, **options):
            results.append(run_project(*given, **options))
            return results[0]

        with chdir(clone), mock.patch("pipeline.run.run_project", watched):
            succeed("run", demo / "nwo.toml")
        return replace(results[0], files=[clone / path for path in results[0].files])

    return once("demo", run)


@pytest.fixture(scope="session", autouse=True)
def own_cache_key(common_folder):
    """So that the tests leave nothing in the user's profile."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NWO_KEY_FOLDER", str(common_folder / "key"))
        yield


@pytest.fixture(scope="module", autouse=True)
def strings_as_in_a_run(request):
    """For the steps of a run. What users call themselves is tested with the default of pandas."""
    with python_strings() if request.path.parent.name in STEPS_OF_A_RUN else nullcontext():
        yield


@pytest.fixture(scope="session")
def qgis_python():
    """Debian's Python, to which QGIS belongs."""
    python = Path("/usr/bin/python3")
    probe = [python, "-c", "import qgis"]
    if not python.exists() or subprocess.run(probe, capture_output=True).returncode:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("QGIS is absent")
    return python


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real dikes, scans and reference results, which is not part of the project."""
    if not (SHARED / "data").is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("../shared/data is absent")
    return SHARED / "data"


def content(value):
    """In plain values. A pickle would also hold what the properties of a model have cached."""
    if is_dataclass(value):
        return type(value).__name__, content([getattr(value, f.name) for f in fields(value)])
    if isinstance(value, dict):
        return content(list(value.items()))
    if isinstance(value, tuple | list):
        return [content(part) for part in value]
    return value.tolist() if isinstance(value, np.ndarray) else value


@pytest.fixture(scope="session", autouse=True)
def searches_are_shared(common_folder):
    """Many tests run on the example's few models. Each search in one is done once."""
    answer = answering.answer

    def remembered(model, space, known, requests, kept=None, anew=False, meshes=None):
        name = hashlib.sha256(repr(content((model, space, known, anew))).encode()).hexdigest()
        stored = common_folder / f"{name}.answers"
        with FileLock(stored.with_suffix(".lock")):
            own = pickle.loads(stored.read_bytes()) if stored.exists() else {}
            if new := [request for request in requests if request not in own]:
                own |= answer(model, space, known, new, own, anew, meshes)
                stored.write_bytes(pickle.dumps(own))
        return {each: own[each] for each in (*requests, OWN, WIDE, PATHS) if each in own}

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(answering, "answer", remembered)
        yield


@pytest.fixture(scope="module")
def fixed_catalogue():
    with fixed_entries():
        yield


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def nwo(capsys):
    """Run the command in this process: nwo("run", path) gives (status, out, err)."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return run
