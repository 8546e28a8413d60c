"""The classes of LAS 1.4 (R15), table 17, and AHN's class 26."""

import laspy
import numpy as np
import pytest
import rasterio

from geo.clouds.grid import POINT
from geo.clouds.survey import survey
from pipeline.scan.campaign import scan
from tests.pipeline.scan.scene import ORIGIN, TREES, save, scene


def scanned(folder, points):
    return scan([save(folder / "a.las", points)], folder, workers=1, tile_m=700)


def trees_in(points):
    """x and y of the trees in a classified cloud, from west to east."""
    cloud = np.zeros(len(points), POINT)
    cloud["x"], cloud["y"], cloud["z"], cloud["kind"] = points.T
    classified = np.ones(len(cloud), bool)
    return survey(cloud, classified, classified).trees.sort_values("x")[["x", "y"]].to_numpy()


def with_class(kind):
    """A field with one thing that has the shape of a tree."""
    points = scene(TREES[:1])
    points = points[(points[:, :2] < 40).all(axis=1)]
    points[points[:, 3] == 1, 3] = kind
    return points


@pytest.mark.parametrize("kind", [0, 1, 3, 4, 5, 12, 23, 64, 255])
def test_vegetation_and_what_is_not_classified_can_be_a_tree(kind):
    assert trees_in(with_class(kind)) == pytest.approx(np.array([[20, 20]]), abs=0.6)


@pytest.mark.parametrize("kind", [2, 6, 7, 8, 9, 10, 11, *range(13, 23), 26])
def test_no_other_class_is(kind):
    assert len(trees_in(with_class(kind))) == 0


def test_a_class_that_the_standard_leaves_open_is_reported(tmp_path):
    (issue,) = scanned(tmp_path, with_class(64)).issues.rows
    assert "a.las" in issue.message and "does not define (64)" in issue.message


@pytest.mark.parametrize("version, reach, trees", [("1.2", 40, 0), ("1.2", 6, 1), ("1.4", 6, 0)])
def test_an_old_file_that_is_full_of_pylons_has_its_vegetation_there(
    tmp_path, version, reach, trees
):
    points = with_class(15)
    path = save(tmp_path / "a.las", points[(abs(points[:, :2] - 20) < reach).all(axis=1)])
    if version == "1.2":
        laspy.convert(laspy.read(path), point_format_id=1, file_version=version).write(path)
    found = scan([path], tmp_path, workers=1, tile_m=700, crs="EPSG:28992")
    assert len(found.trees) == len(found.issues.rows) == trees


@pytest.mark.parametrize(
    "kind, everywhere", [(8, True), (8, False), (10, False), (11, False), (20, False)]
)
def test_roads_and_key_points_are_ground(tmp_path, kind, everywhere):
    points = with_class(1)
    points[:, 2] += np.clip(3 - (abs(points[:, 0] - 8) - 4) / 2, 0, 3)  # a crest from x = 4 to 12
    points[(points[:, 3] == 2) & (everywhere | (abs(points[:, 0] - 8) < 4)), 3] = kind
    found = scanned(tmp_path, points)
    with rasterio.open(found.terrain) as terrain:
        ((crest,),) = terrain.sample([ORIGIN[:2] + [8, 20]])
    assert crest == pytest.approx(5, abs=0.05)
    assert len(found.trees) == 1 and not found.issues.rows


def sluice(deck, trees=()):
    """A deck of 12 by 30 m, 4 m above the field, with railings that stick out, and a van."""
    points = scene(trees)
    points = points[(abs(points[:, :2] - [75, 45]) < 24).all(axis=1)]
    across, along = abs(points[:, :2] - [75, 45]).T
    bare = points[:, 3] == 2
    points[bare & (across < 6) & (along < 15), 2:] = 6, deck
    railings = np.flatnonzero(bare & (abs(across - 6.2) < 0.8) & (along < 15))
    points[railings[::2], 2:] = 7.1, 1
    points[bare & (across < 1.1) & (along < 3), 2:] = 8.4, 1
    points[:, 2] += np.random.default_rng(1).normal(0, 0.1, len(points)) * (points[:, 3] == 1)
    return points


@pytest.mark.parametrize("deck", [17, 26])
def test_what_stands_on_a_structure_is_no_tree(deck):
    assert len(trees_in(sluice(deck))) == 0


def test_nor_is_a_crane_on_it_but_a_tree_that_overhangs_it_is():
    crane, tree = (75, 54, 14, 5), (84, 38, 16, 12)
    assert trees_in(sluice(26, [tree, crane])) == pytest.approx(np.array([tree[:2]]), abs=1)
