"""Terrain as it is downloaded is read, and terrain that cannot be right is not believed."""

import zipfile

import numpy as np
import pytest
import rasterio

from geo import GeoError
from geo.terrain import open_tiles, quiet_rasters, sample
from geo.terrain_checks import inspect
from pipeline import InputError, run_project
from pipeline.stages.terrain import open_terrain
from tests.pipeline.straight_dike import X, Y, read, told, write_project

PLACES = np.array([[X + 100, Y + 1], [X + 300, Y + 13], [X + 300, Y + 50]])
LEVELS = [7, 4, 1]


def dike(cell=1.0, crest=7.0, land=1.0, start=0, end=400):
    across = np.arange(80 - cell / 2, -80, -cell)
    profile = np.interp(across, [-20, -2, 4, 22], [land, crest, crest, land])
    return np.tile(profile[:, None], int((end - start) / cell)).astype("float32")


def grid(path, *bands, cell=1.0, start=0, **options):
    path.parent.mkdir(exist_ok=True)
    height, width = bands[0].shape
    place = rasterio.Affine(cell, 0, X + start, 0, -cell, Y + 80)
    with rasterio.open(
        path,
        "w",
        "GTiff",
        width,
        height,
        len(bands),
        "EPSG:28992",
        place,
        bands[0].dtype,
        **options,
    ) as raster:
        raster.write(np.stack(bands))
    return path


def levels(folder, terrain):
    found = read(folder, terrain=terrain)
    tiles = open_terrain(found.project, found.inputs, found.issues)
    return list(sample(tiles, PLACES)), told(found)


@pytest.mark.parametrize("terrain", ["ahn.ZIP", "*.zip", "tiles"])
def test_of_a_zip_or_a_folder_the_terrain_model_is_read(tmp_path, terrain):
    with zipfile.ZipFile(tmp_path / "ahn.ZIP", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, values in (("2023_R_38CN1.TIF", dike() + 9), ("M_38CN1.TIF", dike())):
            archive.write(grid(tmp_path / "tiles" / name, values), f"in it/{name}")
    assert levels(tmp_path, terrain) == (pytest.approx(LEVELS), "")


@pytest.mark.parametrize("pattern", ["*.tif", "m_*"])
def test_a_pattern_ignores_letter_case_and_sidecars(tmp_path, pattern):
    grid(tmp_path / "M_1.tif", dike(end=200))
    grid(tmp_path / "M_2.TIF", dike(start=200), start=200)
    (tmp_path / "M_1.tif.aux.xml").write_text("<PAMDataset/>", "utf-8")
    assert levels(tmp_path, pattern) == (pytest.approx(LEVELS), "")


def test_an_alpha_band_marks_the_holes(tmp_path):
    alpha = np.full_like(dike(), 255)
    alpha[:40] = 0
    grid(tmp_path / "a.tif", dike(), alpha, alpha="YES")
    assert levels(tmp_path, "a.tif")[0] == pytest.approx([7, 4, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("unit", "factor", "kind", "crest", "cell"),
    [
        ("cm", 100, "int32", 7, 1),
        ("cm", 100, "float32", 2.5, 1),
        ("cm", 100, "int16", 2.5, 5),
        ("mm", 1000, "int16", 7, 1),
        ("dm", 10, "int16", 7, 1),
    ],
)
def test_levels_that_are_no_metres_need_their_unit(tmp_path, unit, factor, kind, crest, cell):
    grid(tmp_path / "a.tif", (dike(cell, crest) * factor).round().astype(kind), cell=cell)
    with pytest.raises(InputError, match='a.tif.*unit = "cm"'):
        levels(tmp_path, "a.tif")
    found, _ = levels(tmp_path, f'{{ path = "a.tif", unit = "{unit}" }}')
    assert found == pytest.approx([crest, (crest + 1) / 2, 1], abs=0.06)


@pytest.mark.parametrize("tag", [None, -9999])
@pytest.mark.parametrize(("value", "land"), [(0, 1), (0, -1.5), (0, 45), (-99, 1), (255, 1)])
def test_untagged_holes_are_found(tmp_path, value, land, tag):
    values = dike(crest=land + 6, land=land)
    values[20:40, 290:310] = value
    grid(tmp_path / "a.tif", values, nodata=tag)
    found, warnings = levels(tmp_path, "a.tif")
    assert found == pytest.approx([land + 6, land + 3, np.nan], nan_ok=True)
    assert f"a.tif, have patches of exactly {value} " in warnings


@pytest.mark.parametrize("kind", ["float32", "int16"])
def test_a_polder_at_exactly_zero_is_ground(tmp_path, kind):
    grid(tmp_path / "a.tif", dike(crest=6, land=0).astype(kind))
    assert levels(tmp_path, "a.tif") == (pytest.approx([6, 3, 0], abs=0.5), "")


def test_editions_that_disagree_are_named(tmp_path):
    grid(tmp_path / "ahn3.tif", dike(crest=6.6))
    grid(tmp_path / "ahn4.tif", dike())
    found, warnings = levels(tmp_path, '["ahn4.tif", "ahn3.tif"]')
    assert found == pytest.approx(LEVELS)
    assert "ahn4.tif and" in warnings and "ahn3.tif overlap and differ, by 0.40 m" in warnings


def test_tiles_that_agree_may_overlap(tmp_path):
    grid(tmp_path / "fine.tif", dike())
    grid(tmp_path / "later.tif", dike() + np.float32(0.05))
    grid(tmp_path / "coarse.tif", dike(5), cell=5)
    assert levels(tmp_path, "*.tif") == (pytest.approx(LEVELS), "")


def test_a_surface_model_as_terrain_is_questioned(tmp_path):
    grid(tmp_path / "R_38CN1.TIF", dike())
    assert "named as a surface model" in levels(tmp_path, "*.tif")[1]


@pytest.mark.parametrize(("name", "surface"), [("dtm.tif", False), ("dsm.tif", True)])
def test_real_ahn_passes(shared_data, name, surface):
    (tile,) = open_tiles([shared_data / "ahn" / name], 28992)
    diagonal = np.linspace(tile.bounds[:2], tile.bounds[2:], 10)
    with quiet_rasters():
        assert inspect(tile, diagonal, 10, True, surface) == (None, None)


@pytest.mark.parametrize("caught", [InputError, GeoError])
def test_either_except_clause_catches_an_unreadable_tile(tmp_path, caught):
    (tmp_path / "a.tif").write_bytes(b"no grid")
    with pytest.raises(caught, match="a.tif: cannot be read as terrain"):
        run_project(write_project(tmp_path, terrain="a.tif"))


def test_a_zip_without_a_grid(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.laz", "")
    with pytest.raises(InputError, match="a.zip: holds no terrain grid"):
        levels(tmp_path, "a.zip")
