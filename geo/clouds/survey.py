"""All that one stretch of points shows."""

from dataclasses import dataclass

import numba
import numpy as np
import pandas as pd

from geo.clouds.classes import IS_DECK, IS_SKIPPED, MAY_BE_FOLIAGE
from geo.clouds.crowns import find_crowns
from geo.clouds.decks import Decks, crowns_on, find_decks
from geo.clouds.foliage import gather_foliage
from geo.clouds.grid import Grid, select
from geo.clouds.ground import find_ground, terrain_levels
from geo.clouds.roofs import find_roofs
from geo.clouds.stems import estimate_diameter, find_stems

TREE_COLUMNS = ["x", "y", "height_m", "crown_diameter_m", "stem_diameter_m", "measured"]
_TALLEST_M = 70.0  # above this: birds and clouds
_THICKEST_POLE_M = 0.3


@dataclass(frozen=True)
class Survey:
    grid: Grid
    terrain: np.ndarray  # level per cell, NaN far from any ground point
    roofs: np.ndarray  # height per cell, NaN where there is no building
    trees: pd.DataFrame  # TREE_COLUMNS


def survey(points: np.ndarray, has_ground: np.ndarray, has_buildings: np.ndarray) -> Survey | None:
    """Terrain, roofs and trees, or None if there is no ground to measure from.

    The two masks say of each point whether its file has that class.
    """
    grid = Grid.around(points)
    ground = find_ground(points, grid, has_ground)
    if not ground.any():
        return None
    levels, vouched = terrain_levels(select(points, ground), grid)
    height = points["z"] - grid.sample(levels, points)
    kind, decks = points["kind"].copy(), None
    free, foliage = (height < _TALLEST_M) & ~IS_SKIPPED[kind], ~ground & MAY_BE_FOLIAGE[kind]
    if (built := IS_DECK[kind] & (height < _TALLEST_M)).any():
        decks = find_decks(select(points, built), height[built], grid)
        free &= ~foliage | (height > decks.headroom.ravel()[grid.index(points)])
    roofs = find_roofs(select(points, free), height[free], grid, has_buildings[free])
    free &= foliage
    points, height = select(points, free), height[free]
    # Facades, balconies and chimneys: beside a roof, only what rises well above it is foliage.
    eaves = _highest_nearby(roofs + 3.0, 2)
    free = height > eaves.ravel()[grid.index(points)]
    trees = _trees(select(points, free), height[free], grid, levels, decks)
    return Survey(grid, np.where(vouched, levels, np.nan), roofs, trees)


@numba.njit(cache=True)
def _highest_nearby(raster: np.ndarray, reach: int) -> np.ndarray:
    """A maximum filter that is quick for a raster of mostly NaN, which counts as 0."""
    highest = np.zeros(raster.shape)
    rows, columns = raster.shape
    for row in range(rows):
        for column in range(columns):
            if raster[row, column] > 0:
                for i in range(max(row - reach, 0), min(row + reach + 1, rows)):
                    for j in range(max(column - reach, 0), min(column + reach + 1, columns)):
                        highest[i, j] = max(highest[i, j], raster[row, column])
    return highest


def _trees(
    points: np.ndarray, height: np.ndarray, grid: Grid, levels: np.ndarray, decks: Decks | None
) -> pd.DataFrame:
    canopy, returns, layers = gather_foliage(points, height, grid)
    crowns, labels = find_crowns(canopy, grid, returns, layers, levels)
    if decks:
        crowns = crowns[~crowns.index.isin(crowns_on(decks, labels))]
    crowns = crowns.assign(
        stem_diameter_m=estimate_diameter(
            crowns["height_m"], crowns["crown_diameter_m"], crowns["free_rim"]
        ),
        measured=False,
    )
    found = find_stems(points, height)
    label = labels.ravel().take(grid.index(found), mode="clip")
    stems = crowns.reindex(label).assign(
        x=found["x"], y=found["y"], stem_diameter_m=found["diameter"], measured=True
    )
    diameter = stems["stem_diameter_m"]
    # A thin stem is a post if it has no crown, or stands under that of a much thicker one.
    crowned = stems["height_m"].notna() & (
        diameter >= 0.5 * diameter.groupby(label).transform("max")
    )
    crowned &= diameter >= 0.4 * estimate_diameter(stems["height_m"], stems["crown_diameter_m"])
    stems = stems[crowned | ((diameter > _THICKEST_POLE_M) & (label >= 0))]
    sharing = stems.groupby(level=0)["x"].transform("size").to_numpy()
    stems = stems.assign(crown_diameter_m=stems["crown_diameter_m"].to_numpy() / np.sqrt(sharing))
    return pd.concat([crowns[~crowns.index.isin(stems.index)], stems], ignore_index=True)
