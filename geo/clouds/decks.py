"""Bridges, sluices and other structures, on which railings and cars stand as high as trees."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from geo.clouds.grid import EIGHT, Grid

_LOWEST_DECK_M = 0.5  # what stands on a lower one is measured from the ground well enough
_CLUTTER_M = 3.0  # as high as the lowest tree
_BESIDE_CELLS = 3  # railings and walkways stick out
_WIDEST_SHADOW_CELLS = 7  # a lorry hides the deck beneath it
_MOSTLY = 0.9


class Decks(NamedTuple):
    footprint: np.ndarray  # the cells of structures
    headroom: np.ndarray  # per cell, the height above the ground up to which all is theirs


def find_decks(points: np.ndarray, height: np.ndarray, grid: Grid) -> Decks:
    """`points` are those of structures, with their `height` above the ground."""
    top = np.nan_to_num(grid.highest(grid.index(points), height), nan=-np.inf)
    top = ndimage.grey_closing(top, _WIDEST_SHADOW_CELLS, mode="constant", cval=-np.inf)
    nearby = ndimage.maximum_filter(top, 2 * _BESIDE_CELLS + 1)
    headroom = np.where(nearby > _LOWEST_DECK_M, nearby + _CLUTTER_M, -np.inf)
    # A quay wall is too thin to carry anything, and trees grow right beside it.
    footprint = ndimage.binary_opening(np.isfinite(top), EIGHT)
    return Decks(ndimage.binary_dilation(footprint, EIGHT), headroom)


def crowns_on(decks: Decks, labels: np.ndarray) -> np.ndarray:
    """The labels of crowns that lie on a structure. One that overhangs it is rooted beside it."""
    crowned = labels >= 0
    names, member = np.unique(labels[crowned], return_inverse=True)
    return names[np.bincount(member, decks.footprint[crowned]) >= _MOSTLY * np.bincount(member)]
