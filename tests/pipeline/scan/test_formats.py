"""E57 and PLY as pye57 and plyfile write them, and EPT through a stand-in for PDAL."""

import json
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pye57
import pytest
from plyfile import PlyData, PlyElement
from pye57 import libe57
from pyproj import CRS

from pipeline.errors import InputError
from pipeline.scan import clouds
from pipeline.scan.campaign import scan
from pipeline.scan.clouds import describe, read_chunks
from tests.pipeline.scan.scene import ORIGIN, TREES, area, save, scene

FEW = np.array([[1.5, 2, 3, 2], [4, 5.25, 6, 6], [7, 8, 9.5, 7], [10, 11, 12, 5]])


@pytest.fixture(autouse=True)
def without_pdal(monkeypatch):
    monkeypatch.setitem(sys.modules, "pdal", None)


@pytest.fixture
def read(monkeypatch):
    """x, y, z and class, read in several chunks."""
    monkeypatch.setattr(clouds, "_CHUNK_POINTS", 3)
    return lambda path: np.concatenate(
        [np.column_stack([c["x"], c["y"], c["z"], c["kind"]]) for c in read_chunks(path, None)]
    )


def save_ply(path, xyz, kind="f8", before=(), after=(), more=None, **options):
    columns = dict(zip("xyz", xyz.astype(kind).T, strict=True)) | (more or {})
    vertex = PlyElement.describe(np.rec.fromarrays(columns.values(), names=list(columns)), "vertex")
    PlyData([*before, vertex, *after], comments=["end_header is no end"], **options).write(path)
    return path


def cartesian(xyz):
    return dict(zip(("cartesianX", "cartesianY", "cartesianZ"), xyz.T, strict=True))


def save_e57(path, xyz):
    with pye57.E57(str(path), "w") as file:
        file.write_scan_raw(cartesian(xyz))
    return path


def assert_the_scene(folder):
    found = scan([folder], folder / "out", workers=1, within=area(0, 0, 100, 100))
    assert found.trees.crs.to_epsg() == 28992 and len(found.buildings) == 1
    trees = found.trees.get_coordinates() - ORIGIN[:2]
    trees["height"] = found.trees["height_m"]
    assert trees.to_numpy() == pytest.approx(np.array(TREES)[:, :3], abs=0.6)


def test_a_ply_with_pulses_that_gave_no_echo(tmp_path):
    xyz = scene()[:, :3] + ORIGIN
    xyz[::50] = np.nan
    save_ply(tmp_path / "één.PLY", xyz, "f4")
    assert_the_scene(tmp_path)


def test_an_e57_of_two_stations_each_with_its_pose(tmp_path):
    points = scene()[:, :3]
    west, east = points[points[:, 0] < 21], points[points[:, 0] >= 21] - [60, 40, 1]
    turned = np.column_stack([east[:, 1], -east[:, 0], east[:, 2]])  # its x axis points north
    invalid = np.arange(len(west)) % 50 == 0
    west[invalid, 2] = 40
    with pye57.E57(str(tmp_path / "één.E57"), "w") as file:
        first = cartesian(west) | {"cartesianInvalidState": 2 * invalid.astype("i1")}
        file.write_scan_raw(first, translation=ORIGIN)
        quarter = np.array([0.5**0.5, 0, 0, 0.5**0.5])
        file.write_scan_raw(cartesian(turned), rotation=quarter, translation=ORIGIN + [60, 40, 1])
    assert_the_scene(tmp_path)


@pytest.mark.parametrize("options", [{"text": True}, {"byte_order": "<"}, {"byte_order": ">"}])
def test_a_ply_mesh_with_classes_in_each_encoding(tmp_path, read, options):
    camera = PlyElement.describe(np.ones(2, [("focal", "f4")]), "camera")
    faces = PlyElement.describe(np.array([([0, 1, 2],)], [("vertex_indices", "i4", 3)]), "face")
    more = {"red": np.ones(4, "u1"), "scalar_Classification": FEW[:, 3].astype("f4")}
    path = save_ply(tmp_path / "a.ply", FEW[:, :3], "f8", [camera], [faces], more, **options)
    assert read(path).tolist() == FEW[[0, 1, 3]].tolist()  # without the noise


def test_a_text_ply_from_windows(tmp_path, read):
    path = save_ply(tmp_path / "a.ply", FEW[:, :3], text=True)
    path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
    assert read(path)[:, :3].tolist() == FEW[:, :3].tolist()


def test_an_e57_in_spherical_scaled_integers_with_its_coordinate_system(tmp_path, read):
    """As terrestrial scanners store it. pye57 writes that only through its lower level."""
    fields = {
        "sphericalRange": np.array([2.0, 3, 4, 5]),
        "sphericalAzimuth": np.radians([0.0, 90, 180, 0]),
        "sphericalElevation": np.radians([0.0, 0, 30, 90]),
    }
    file = libe57.ImageFile(str(tmp_path / "a.e57"), "w")
    prototype, buffers = libe57.StructureNode(file), libe57.VectorSourceDestBuffer()
    for name, values in fields.items():
        prototype.set(name, libe57.ScaledIntegerNode(file, 0, 0, 10**7, 1e-6, 0.0))
        buffers.append(libe57.SourceDestBuffer(file, name, values, 4, True, True))
    points = libe57.CompressedVectorNode(file, prototype, libe57.VectorNode(file, True))
    station, stations = libe57.StructureNode(file), libe57.VectorNode(file, True)
    station.set("points", points)
    stations.append(station)
    file.root().set("data3D", stations)
    file.root().set("coordinateMetadata", libe57.StringNode(file, CRS(7415).to_wkt()))
    writer = points.writer(buffers)
    writer.write(4)
    writer.close()
    file.close()
    expected = [[2, 0, 0, 0], [0, 3, 0, 0], [-(12**0.5), 0, 2, 0], [0, 0, 5, 0]]
    assert read(tmp_path / "a.e57") == pytest.approx(np.array(expected), abs=1e-4)
    assert describe(tmp_path / "a.e57")[0] == CRS(28992)


WRITERS = {
    "binary.ply": lambda path, xyz: save_ply(path, xyz, "f4"),
    "text.ply": lambda path, xyz: save_ply(path, xyz, text=True),
    "a.e57": save_e57,
}


@pytest.mark.parametrize("name", WRITERS)
def test_a_truncated_file_is_named_and_the_others_finish(tmp_path, name):
    points = scene()
    save(tmp_path / "good.las", points[points[:, 0] < 40])
    path = WRITERS[name](tmp_path / name, points[:3000, :3] + ORIGIN)
    path.write_bytes(path.read_bytes()[:-5000])
    found = scan([tmp_path], tmp_path / "out", workers=1, crs="EPSG:28992")
    (issue,) = found.issues.rows
    assert name in issue.message and "again" in issue.message
    assert len(found.trees) == len(found.uncovered) == 1


def test_an_e57_with_spoilt_bytes_fails_its_checksum(tmp_path):
    path = save_e57(tmp_path / "a.e57", scene()[:9000, :3])
    with path.open("rb+") as file:
        file.seek(90_000)
        file.write(bytes(64))
    with pytest.raises(InputError, match="a.e57: truncated, damaged.*checksum"):
        scan([path], tmp_path, workers=1)


@pytest.mark.parametrize("name", ["binary.ply", "a.e57"])
def test_utm_in_single_precision_is_refused(tmp_path, name):
    path = WRITERS[name](tmp_path / name, FEW[:, :3] + [600_000, 5_760_000, 0])
    with pytest.raises(InputError, match="steps of 0.50 m"):
        scan([path], tmp_path, workers=1)


def test_e57_without_its_library_is_refused_with_the_remedy(tmp_path, monkeypatch):
    path = save_e57(tmp_path / "a.e57", FEW[:, :3])
    monkeypatch.setitem(sys.modules, "pye57", None)
    with pytest.raises(InputError, match="needs the package pye57"):
        scan([path], tmp_path, workers=1)


class PdalReader:
    """Stands in for python-pdal's Reader and Pipeline. The one node is a NumPy file."""

    def __init__(self, filename, type, bounds=None):
        path = Path(filename)
        assert type == "readers.ept"
        try:
            self.points = np.load(path.parent / "ept-data/0.laz")
        except OSError:
            raise RuntimeError("readers.ept: Could not read from ept-data") from None
        self.quickinfo = {type: json.loads(path.read_text(encoding="utf-8"))}
        for axis, (low, high) in zip("XY", json.loads(f"[{(bounds or '')[1:-1]}]"), strict=False):
            self.points = self.points[(low <= self.points[axis]) & (self.points[axis] <= high)]

    def pipeline(self):
        return self

    def iterator(self, chunk_size):
        size = min(chunk_size, 30_000)
        return (self.points[k : k + size] for k in range(0, len(self.points), size))


@pytest.fixture
def ept(tmp_path, monkeypatch, without_pdal):
    monkeypatch.setitem(sys.modules, "pdal", SimpleNamespace(Reader=PdalReader))
    bounds = {"minx": 150_200, "miny": 430_200, "maxx": 150_300, "maxy": 430_300}
    summary = {"bounds": bounds, "srs": {"compoundwkt": CRS("EPSG:7415").to_wkt()}}
    (tmp_path / "ept.json").write_text(json.dumps(summary), encoding="utf-8")
    (tmp_path / "ept-data").mkdir()
    return tmp_path


def test_an_ept_is_read_once_and_again_when_a_node_changes(ept):
    for trees in (TREES, TREES[1:]):
        columns = (scene(trees) + [*ORIGIN, 0]).T
        with (ept / "ept-data/0.laz").open("wb") as file:
            np.save(file, np.rec.fromarrays(columns, names="X,Y,Z,Classification"))
        found = scan([ept], ept / "out", workers=1, tile_m=40, within=area(5, 5, 30, 30))
        assert not found.issues.rows and len(found.trees) == len(trees) - 2


def test_what_pdal_cannot_read_is_refused_with_its_cause(ept):
    with pytest.raises(InputError, match="ept.json: PDAL cannot read it .*Could not read"):
        scan([ept], ept, workers=1)
