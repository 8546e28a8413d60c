import json
import zipfile

import pytest

from assessment.stability.space import Slide
from pipeline.calculators.stability import Outcome
from pipeline.readers.stix import read_stix


def calculations(nwo, *arguments):
    status, out, _ = nwo("stability", *arguments, "--json")
    assert status == 0
    return json.loads(out)["calculations"]


def test_stored_surfaces(nwo, shared_data):
    compared = 0
    for path in (shared_data / "stability").glob("*.stix"):
        for found in calculations(nwo, path):
            ours, stored = found["factor_of_safety"], found["stored_factor_of_safety"]
            assert (ours is None) == bool(found["reason"])
            if ours and stored:
                compared += 1
                assert ours == pytest.approx(stored, rel=0.02 if "RW001" in path.name else 0.005)
    assert compared >= 28


@pytest.mark.parametrize(
    "name",
    [
        "geolib_fc",
        "vrtool_RW002_035_38005_1D1",
        "vrtool_RW001_096_38005_1D1",
        "vrutils_RW029_009_38004_A_1D5b",
    ],
)
def test_search_without_stored_results(nwo, shared_data, tmp_path, name):
    source, bare = shared_data / f"stability/{name}.stix", tmp_path / "bare.stix"
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(bare, "w") as new:
        for entry in old.namelist():
            if not entry.startswith("results"):
                new.writestr(entry, old.read(entry))
    stored = calculations(nwo, source)[-1]["stored_factor_of_safety"]
    found = calculations(nwo, bare)[-1]
    assert found["stored_factor_of_safety"] is None
    assert 0.98 < found["factor_of_safety"] / stored < 1.01


def test_refusal_by_name(nwo, shared_data):
    (found,) = calculations(nwo, shared_data / "stability/geolib_Tutorial_tree.stix")
    assert all(name in found["reason"] for name in ("Spencer", "Nails", "Geotextiles"))


def test_table_and_plot(nwo, shared_data, tmp_path):
    path = shared_data / "stability/geolib_Example.stix"
    status, out, _ = nwo("stability", path, "--plot", tmp_path / "section.png")
    assert status == 0
    assert "1.879" in out
    assert (tmp_path / "section.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("options", [[], ["--pit", "1,5"], ["--tree", "3"], ["--tree", "3,-1"]])
def test_bad_input(nwo, tmp_path, options):
    (tmp_path / "a.stix").write_text("no zip", encoding="utf-8")
    status, out, err = nwo("stability", tmp_path / "a.stix", *options)
    assert (status, out) == (2, "")
    assert (options[0] if "3,-1" not in options and options else "a.stix") in err


def test_the_length_of_an_object(nwo, shared_data):
    path = shared_data / "stability/vrtool_RW024_089_38004_A_1D5b.stix"
    plane, long, short = (
        calculations(nwo, path, "--pit", "20", *more)[-1]
        for more in ([], ["--length", "20"], ["--length", "4"])
    )
    assert long["factor_of_safety"] == plane["factor_of_safety"]
    assert "slide_width_m" not in plane
    # The reference search of finite_width_searches.csv.
    change = short["factor_of_safety"] - short["factor_without_object"]
    assert change == pytest.approx(-0.092, abs=0.01)
    assert short["slide_width_m"] == pytest.approx(8.5, abs=0.5)


@pytest.mark.parametrize("options", [["4"], ["0", "--pit", "1"], ["nan", "--pit", "1"]])
def test_a_length_needs_an_object_and_a_size(nwo, options):
    status, _, err = nwo("stability", "a.stix", "--length", *options)
    assert status == 2
    assert "--length" in err


def test_a_slide_of_decimetres_gets_a_remark(shared_data):
    (given, *_) = read_stix(shared_data / "stability/geolib_fc.stix")
    tiny, whole = (
        Outcome(given, Slide(0.12, given.surface, 60, 60 + length, 0.1)).record()
        for length in (0.27, 12)
    )
    assert "0.27 m long" in tiny["remark"]
    assert "remark" not in whole
