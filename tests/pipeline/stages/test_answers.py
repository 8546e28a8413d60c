"""What a run takes from the cache of stability models, and what it says about that."""

import shutil
import zlib

import pytest

from assessment.stability.requests import Request
from pipeline import run_project
from pipeline.readers.result import read_result
from pipeline.stages.answers import Store
from tests.pipeline.readers.test_stix import MODEL
from tests.pipeline.verdicts.straight_dike import Section, write_project

REDONE = "0 of 1 stability models (1 redone: damaged, or from another user or machine)"


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    shutil.copy(MODEL, folder)
    sections = {"a": Section({"probability": 1e-5, "model": MODEL.name})}
    project = write_project(folder, "STBI", sections)
    return folder, run_project(project, outputs=["gpkg"]).layers["models"]["factor"].item()


@pytest.fixture
def rerun(first, nwo, tmp_path):
    """Runs a copy of that folder, which must give the same factor. Returns the summary."""
    shutil.copytree(first[0], tmp_path, dirs_exist_ok=True)

    def run(*options):
        status, out, err = nwo("run", tmp_path / "nwo.toml", "--outputs", "gpkg", *options)
        assert status == 0, err
        models = read_result(tmp_path / "results/nwo.gpkg", "models")["models"]
        assert models["factor"].item() == first[1]
        return out

    return run


def test_the_summary_says_what_was_reused_and_a_fresh_run_reuses_nothing(rerun):
    assert "From the cache: 1 of 1 stability models." in rerun()
    assert "From the cache" not in rerun("--fresh")


def test_the_cache_of_a_received_folder_is_not_used(rerun, tmp_path, monkeypatch):
    monkeypatch.setenv("NWO_KEY_FOLDER", str(tmp_path / "colleague"))
    assert REDONE in rerun()


def test_an_entry_with_its_numbers_zeroed_is_redone_once(rerun, tmp_path):
    (entry,) = tmp_path.glob("results/.nwo-cache/stability/*")
    packed = zlib.decompressobj()
    index, _, numbers = packed.decompress(entry.read_bytes()).partition(b"\n")
    entry.write_bytes(zlib.compress(index + b"\n" + bytes(len(numbers))) + packed.unused_data)
    assert REDONE in rerun()
    assert "1 of 1 stability models." in rerun()


def test_the_requests_of_a_busy_model_are_shared_out(monkeypatch):
    """Each answer here holds its own request, so a mix-up would show."""
    sizes, seen = [], []

    def echo(given, requests, *_):
        sizes.append(len(requests))
        return {request: (given, request.start) for request in requests}

    monkeypatch.setattr("pipeline.stages.answers._answer", echo)
    wanted = {("busy", Request("hole", 1.0, x, x + 4)) for x in range(601)}
    wanted.add(("quiet", Request("hole", 1.0, 7, 11)))
    store = Store(
        progress=lambda _, *count: seen.append(count),
        calculations={"busy": "busy", "quiet": "quiet"},
        answers={"busy": {}, "quiet": {}},
    )
    assert store.ask(wanted) == {(id_, asked): (id_, asked.start) for id_, asked in wanted}
    assert sizes == [200, 200, 201, 1]
    assert seen == [(1, 2), (2, 2)]
