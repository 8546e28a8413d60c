"""Every input gives a result or a clear error, however it is spoilt."""

import json
import shutil
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from assessment.errors import AssessmentError
from geo.errors import GeoError
from pipeline import InputError, run_project
from pipeline.calculators.stability import calculate_stix
from pipeline.example.dike import RIVER_DIKE
from pipeline.example.models import write_model
from pipeline.inputs.project import load_project
from pipeline.readers import Source, read_table
from pipeline.readers.values import numbers, probabilities
from pipeline.support.issues import Issues

CLEAR = (InputError, AssessmentError, GeoError)  # those that the command prints, with status 2
PROJECT = Path(__file__).parents[2] / "format_1"
AWKWARD = [None, "", "NaN", -1, 0, 1e308, 1e-300, 10**30, "x", [], {}, [[]], True, [{}], "1/0"]
PIECES = [*"0123456789.,;:/-+eE% '\"\t\n=[]{}#", "1/", "inf", "nan", "1e999", "\0", "é", "٣", "²"]
cells = st.lists(st.sampled_from(PIECES), max_size=8).map("".join)
edits = st.lists(st.tuples(st.integers(0, 10**6), st.integers(0, 6), cells), min_size=1, max_size=3)


def spoilt(text, changes):
    for at, length, new in changes:
        at %= len(text) + 1
        text = text[:at] + new + text[at + length :]
    return text


@settings(max_examples=200)
@given(st.lists(cells, min_size=1, max_size=3))
@example(["1/0", "1e999%", "٣"])
def test_numbers_and_probabilities(values):
    column = pd.Series(values, dtype=object, name="p")
    with suppress(InputError):
        assert not np.isinf(numbers(column, "file")).any()
    with suppress(InputError):
        assert probabilities(column, "file").dropna().between(0, 1).all()


@settings(max_examples=300)
@given(changes=edits)
def test_project_file(tmp_path_factory, changes):
    path = tmp_path_factory.getbasetemp() / "fuzzed.toml"
    path.write_text(spoilt((PROJECT / "nwo.toml").read_text("utf-8"), changes), "utf-8")
    try:
        assert load_project(path).trajects
    except InputError as error:
        assert str(error).startswith(str(path))


@settings(max_examples=150)
@given(
    content=st.binary(max_size=60) | edits.map(lambda e: spoilt('id;x\n"a";1,5\nb;2\n', e).encode())
)
@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_tables(tmp_path_factory, content, suffix):
    path = tmp_path_factory.getbasetemp() / f"fuzzed{suffix}"
    path.write_bytes(content)
    try:
        assert read_table(Source(path), Issues()).columns.is_unique
    except InputError as error:
        assert path.name in str(error)


@settings(max_examples=25)
@given(name=st.sampled_from(sorted(p.name for p in PROJECT.glob("*.csv"))), changes=edits)
def test_a_whole_run_on_a_spoilt_table(tmp_path_factory, name, changes):
    folder = shutil.copytree(PROJECT, tmp_path_factory.mktemp("run") / "project")
    (folder / name).write_text(spoilt((folder / name).read_text("utf-8"), changes), "utf-8")
    with suppress(*CLEAR):
        layers = run_project(folder / "nwo.toml", outputs=["report", "xlsx"]).layers
        assert len(layers["results"]) == 2 * (len(layers["trees"]) + len(layers["buildings"]))


def places(node, path=()):
    yield path
    children = (
        node.items()
        if isinstance(node, dict)
        else enumerate(node)
        if isinstance(node, list)
        else ()
    )
    for key, child in children:
        yield from places(child, (*path, key))


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@settings(max_examples=150)
@given(inward=st.booleans(), at=st.integers(0, 10**6), value=st.sampled_from(AWKWARD))
def test_stability_models(tmp_path_factory, inward, at, value):
    path = tmp_path_factory.getbasetemp() / "fuzzed.stix"
    write_model(path, RIVER_DIKE, False, "clay", inward)
    with zipfile.ZipFile(path) as archive:
        node = documents = {name: json.loads(archive.read(name)) for name in archive.namelist()}
    *parents, last = (found := list(places(documents))[1:])[at * 7919 % len(found)]
    for key in parents:
        node = node[key]
    node[last] = value
    with zipfile.ZipFile(path, "w") as archive:
        for name, document in documents.items():
            archive.writestr(name, json.dumps(document))
    with suppress(InputError):
        for outcome in calculate_stix(path):
            assert outcome.calculation.reason or 0 <= outcome.slide.factor < 1e3
