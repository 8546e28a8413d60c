"""Made-up houses and trees, with the Dutch column names of a water board's register."""

import geopandas as gpd
import numpy as np
import shapely

from pipeline.errors import InputError
from pipeline.example.dike import BOEZEMKADE, CRS, Dike

_PLOT_M, _VISITED_M = 20.0, 10.0
# Rows of plots: the line that the front wall is measured from, its distance [m], the popularity.
_STREETS = (
    ("inner_crest", -1.0, 0.15),
    ("inner_toe", 3.0, 0.45),
    ("inner_toe", 22.0, 0.35),
    ("outer_toe", -22.0, 0.05),
)
# Where trees grow: a line, the range of distances from it [m], the share of the trees.
_STRIPS = (
    ("outer_toe", -35.0, -2.0, 0.18),
    ("outer_toe", 1.0, 9.0, 0.03),
    ("inner_crest", -1.5, -0.5, 0.07),
    ("inner_crest", 1.0, 4.0, 0.05),
    ("berm_start", -4.0, -0.5, 0.12),
    ("berm_start", 2.0, 12.0, 0.2),
    ("inner_toe", 2.0, 45.0, 0.35),
)
_HEIGHTS_M = {"populier": 21.0, "es": 17.0, "linde": 15.0, "els": 11.0, "knotwilg": 4.5}
_IN_THE_POLDER_M = {"populier": 24.0}
_ROW_SIZE = 10
_ROW_SPACING_M = 7.0


def make_buildings(dike: Dike, count: int, rng: np.random.Generator) -> gpd.GeoDataFrame:
    """Houses on plots along the dike, gathered in hamlets."""
    lines, distances, shares = map(np.array, zip(*_STREETS, strict=True))
    plots = np.arange(_PLOT_M, dike.length - _PLOT_M / 2, _PLOT_M)
    weight = np.outer(1.05 + np.sin(plots / 150 + rng.uniform(0, 2 * np.pi)), shares).ravel()
    if count > weight.size:
        raise InputError(
            f"{dike.length / 1000:g} km has room for {weight.size} buildings. "
            "Lower --buildings, or raise --km."
        )
    taken = np.sort(rng.choice(weight.size, count, replace=False, p=weight / weight.sum()))
    plot, street = np.divmod(taken, len(_STREETS))
    chainage = plots[plot] + rng.uniform(-2, 2, count)
    front = _offset(dike, lines[street], chainage) + distances[street] + rng.uniform(0, 2, count)
    along = rng.uniform(3.5, 6, (count, 1)) * np.array([-1, 1, 1, -1])
    across = rng.uniform(7, 11, (count, 1)) * np.array([0, 0, 1, 1])
    heading = dike.at(dike.heading, chainage)[:, None]
    turned = (along + 1j * across) * np.exp(1j * heading)
    corners = dike.place(chainage, front)[:, None] + np.stack([turned.real, turned.imag], axis=-1)
    columns = {
        "identificatie": np.char.mod("P%05d", np.arange(1, count + 1)),
        "bouwjaar": rng.integers(1880, 2020, count),
        "fundering": rng.choice(np.array(["piles", "shallow", None]), count, p=[0.4, 0.4, 0.2]),
        "kelder": rng.choice([0.0, 2.2, np.nan], count, p=[0.65, 0.15, 0.2]),
    }
    # The houses on the dike and at its toe have been visited.
    visited = np.abs(distances[street]) < _VISITED_M
    columns["kelder"][visited] = np.nan_to_num(columns["kelder"][visited])
    return gpd.GeoDataFrame(columns, geometry=shapely.polygons(corners.round(2)), crs=CRS)


def make_trees(
    dike: Dike, count: int, houses: gpd.GeoDataFrame, rng: np.random.Generator
) -> gpd.GeoDataFrame:
    """Two thirds in rows of one species, the rest scattered; none in a house."""
    index = np.arange(count)
    in_row = index < count * 2 // 3
    stand = np.where(in_row, index // _ROW_SIZE, index)
    along = np.where(in_row, index % _ROW_SIZE * _ROW_SPACING_M, 0)
    points = _plant(dike, stand, along, rng)
    while len(blocked := np.unique(houses.sindex.query(points, "dwithin", distance=2)[0])):
        points[blocked] = _plant(dike, np.arange(len(blocked)), np.zeros(len(blocked)), rng)
    species = rng.integers(len(_HEIGHTS_M), size=count)[stand]
    heights = _HEIGHTS_M | _IN_THE_POLDER_M if dike.shape is BOEZEMKADE else _HEIGHTS_M
    height = np.array(list(heights.values()))[species] * rng.uniform(0.8, 1.2, count)
    room = np.where(in_row, 1.2 * _ROW_SPACING_M, np.inf)
    columns = {
        "boomnummer": np.char.mod("B%05d", index + 1),
        "soort": np.array(list(_HEIGHTS_M))[species],
        "hoogte": height.round(1),
        "stem_diameter": (0.15 + height * rng.uniform(0.02, 0.03, count)).round(2),
        "crown_diameter": np.minimum(height * rng.uniform(0.45, 0.7, count), room).round(1),
    }
    return gpd.GeoDataFrame(columns, geometry=points, crs=CRS)


def _plant(
    dike: Dike, stand: np.ndarray, along: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Points in random strips. Trees of one stand share a strip, `along` [m] from its start."""
    lines, nearest, farthest, shares = map(np.array, zip(*_STRIPS, strict=True))
    count = len(stand)
    strip = rng.choice(len(_STRIPS), count, p=shares)[stand]
    chainage = rng.uniform(5, dike.length - 5 - along.max(initial=0), count)[stand] + along
    distance = nearest[strip] + (farthest - nearest)[strip] * rng.random(count)[stand]
    offset = _offset(dike, lines[strip], chainage) + distance + rng.uniform(-0.2, 0.2, count)
    return shapely.points(dike.place(chainage, offset))


def _offset(dike: Dike, lines: np.ndarray, chainage: np.ndarray) -> np.ndarray:
    """The offset of each named line at its chainage."""
    return np.select(
        [lines == name for name in dike.offsets],
        [dike.at(offsets, chainage) for offsets in dike.offsets.values()],
    )
