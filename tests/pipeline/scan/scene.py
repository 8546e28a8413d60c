"""A made-up scene, and the files that hold it."""

import laspy
import numpy as np
import shapely
from pyproj import CRS

ORIGIN = np.array([150_200, 430_200, 0])  # the scene lies across a corner of four tiles of 250 m
TREES = [(20, 20, 12, 8), (50, 50, 18, 10), (75, 30, 8, 6)]  # x, y, height, crown diameter


def scene(trees=TREES):
    """x, y, z and class: a field at 2 m, a house across a tile's edge, a lamp post and a car."""
    random = np.random.default_rng(1)
    x, y = random.uniform(0, 100, (2, 100_000))
    z, kind = random.normal(2, 0.01, len(x)), np.full(len(x), 2)
    for east, north, length, width, height, code in [
        (50, 80, 12, 8, 6, 6),
        (10, 60, 1.2, 0.4, 8, 1),
        (30, 50, 4.5, 1.8, 1.5, 1),
    ]:
        hit = (abs(x - east) < length / 2) & (abs(y - north) < width / 2)
        z[hit], kind[hit] = z[hit] + height, code
    for east, north, height, crown in trees:
        out = np.hypot(x - east, y - north) / (crown / 2)
        hit = (out < 1) & (random.random(len(x)) < 0.7)
        z[hit] += height * (1 - 0.5 * out[hit] ** 2) - random.uniform(0, 0.6, hit.sum())
        kind[hit] = 1
    return np.column_stack([x, y, z, kind])


def save(path, points, crs="EPSG:28992", unit=1.0):
    cloud = laspy.create(point_format=6, file_version="1.4")
    cloud.header.offsets, cloud.header.scales = ORIGIN / unit, [0.001] * 3
    if crs:
        cloud.header.add_crs(CRS(crs))
    cloud.x, cloud.y, cloud.z = ((points[:, :3] + ORIGIN) / unit).T
    cloud.classification = points[:, 3].astype("u1")
    cloud.write(path)
    return path


def halves(folder, points):
    west = points[:, 0] < 21
    return save(folder / "west.laz", points[west]), save(folder / "east.laz", points[~west])


def area(west, south, east, north):
    return shapely.box(*(np.array([west, south, east, north]) + np.tile(ORIGIN[:2], 2)))
