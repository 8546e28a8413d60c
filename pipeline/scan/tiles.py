"""The work of one process: cut a file into overlapping tiles, or survey one tile.

Both leave their result in the cache, under a name made from content and settings.
"""

import hashlib
import io
import json
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple
from uuid import uuid4

import numba
import numpy as np
from pyproj import CRS

from assessment.sentences import Text
from geo.clouds.classes import BUILDING, GROUND, UNCLASSIFIED, WATER, unknown_classes
from geo.clouds.grid import CELL_M, POINT, Grid, select
from geo.clouds.survey import TREE_COLUMNS, survey
from pipeline.errors import FileError, InputError
from pipeline.scan.clouds import fingerprint, has_old_point_format, read_chunks
from pipeline.scan.cutting import OVERLAP_M, Tile, cut
from pipeline.scan.footprints import trace_roofs
from pipeline.support.cache import Cache
from pipeline.support.messages import places

SPARSE_PER_M2 = 2
COVERAGE_M = 5  # divides the overlap
MOST_POINTS = 12_000_000  # surveyed at once, which takes about 100 bytes each
_PART_POINTS = 1_000_000
_SMALLEST_BLOCK_M = 25  # smaller ones would hold little but their overlap
_REACH_M = 10  # terrain, and the centre of a crown that is cut off, lie this near to a point
Block = tuple[int, int, int, int]  # west, south, east and north, from the corner of its tile


@dataclass(frozen=True)
class Job:
    cache: Cache
    crs: CRS | None
    tile_m: int
    method: str  # a fingerprint of the program
    wanted: frozenset[Tile] | None = None  # None: every tile

    @property
    def points(self) -> Path:
        """The folder of the pieces, which is there only until the scan is done."""
        return self.cache.folder / "points"

    def key(self, *content: object) -> str:
        settings = (self.crs.to_wkt() if self.crs else None, self.tile_m, self.method)
        return hashlib.sha256(repr((settings, content)).encode()).hexdigest()[:24]


class Piece(NamedTuple):
    """The points that one file has in one tile and its overlap."""

    digest: str
    has_ground: bool
    has_buildings: bool
    unknown: tuple[int, ...]  # the classes of its file that count as unclassified
    path: Path
    cloud: Path
    points: int
    left_with: str | None  # for a piece from an earlier scan, the SHA-256 that it had then


def index_cloud(job: Job, cloud: Path, need_points: bool = False) -> dict[Tile, Piece] | Text:
    """The pieces of a file, or why it cannot be read. A known file is not cut again unasked."""
    try:
        key = job.key(fingerprint(cloud), None if job.wanted is None else sorted(job.wanted))
        if not need_points and (listing := job.cache.read(f"{key}.json")):
            return _pieces(job, json.loads(listing), cloud, earlier=True)
        folder = job.points / uuid4().hex  # of its own: a copy may be cut at the same time
        folder.mkdir(parents=True)
        known = _cut(job, cloud, folder)
    except FileError as error:
        return places.ABOUT_FILE(path=error.path, problem=error.problem)
    job.cache.write(f"{key}.json", json.dumps(known).encode())
    return _pieces(job, known, cloud, earlier=False)


def _pieces(job: Job, known: dict[str, Any], cloud: Path, earlier: bool) -> dict[Tile, Piece]:
    classes = known["classes"]
    return {
        (i, j): Piece(
            digest=digest,
            # Class 2 itself: where only roads are classified, the other ground is still to find.
            has_ground=GROUND in classes,
            has_buildings=BUILDING in classes,
            unknown=tuple(known["unknown"]),
            path=job.points / known["folder"] / f"{i}_{j}",
            cloud=cloud,
            points=count,
            left_with=sha if earlier else None,
        )
        for i, j, digest, count, sha in known["tiles"]
    }


def _has_its_size(piece: Piece) -> bool:
    return piece.path.is_file() and piece.path.stat().st_size == piece.points * POINT.itemsize


def is_cut(piece: Piece) -> bool:
    """Whether its points lie ready. Those of an interrupted scan must be as it left them."""
    if not (whole := _has_its_size(piece)) or piece.left_with is None:
        return whole
    with piece.path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest() == piece.left_with


def _cut(job: Job, cloud: Path, folder: Path) -> dict[str, Any]:
    sums: Counter[Tile] = Counter()
    counts: Counter[Tile] = Counter()
    written: dict[Tile, Any] = defaultdict(hashlib.sha256)
    classes, window = np.zeros(256, int), None
    if job.wanted:
        corners = np.array(list(job.wanted)) * job.tile_m
        window = (*corners.min(0) - OVERLAP_M, *corners.max(0) + job.tile_m + OVERLAP_M)
    for chunk in read_chunks(cloud, job.crs, window):
        classes += np.bincount(chunk["kind"], minlength=256)
        for (i, j), points, checksum in cut(chunk, job.tile_m):
            if job.wanted is None or (i, j) in job.wanted:
                sums[i, j] += checksum
                counts[i, j] += len(points)
                written[i, j].update(points.data)
                with (folder / f"{i}_{j}").open("ab") as file:
                    file.write(points.data)
    return {
        "folder": folder.name,
        "classes": np.flatnonzero(classes).tolist(),
        "unknown": unknown_classes(classes, has_old_point_format(cloud)),
        "tiles": [
            (*tile, f"{n}-{sums[tile] % 2**64:x}", n, written[tile].hexdigest())
            for tile, n in counts.items()
        ],
    }


def result_path(job: Job, tile: Tile, pieces: list[Piece]) -> Path:
    content = sorted((p.digest, p.has_ground, p.has_buildings, p.unknown) for p in pieces)
    return job.cache.folder / f"{job.key(tile, content)}.npz"


def survey_tile(job: Job, tile: Tile, pieces: list[Piece], target: Path) -> None:
    """Store what lies in the tile itself. Trees and blocks count from its south-west corner."""
    size, whole = job.tile_m, (0, 0, job.tile_m, job.tile_m)
    fits = sum(piece.points for piece in pieces) <= MOST_POINTS
    loaded = _load(pieces) if fits else None
    parts = [loaded[0]] if loaded else (part for piece in pieces for part in _parts(piece))
    counts = np.sum([_count(part, size, OVERLAP_M) for part in parts], axis=0)

    terrain, roofs = np.full((2, round(size / CELL_M), round(size / CELL_M)), np.nan, "f4")
    trees, groundless = [np.empty((0, len(TREE_COLUMNS)))], []
    for block in _blocks(counts, whole):
        points, has_ground, has_buildings = loaded or _load(pieces, _widened(block, OVERLAP_M))
        if found := survey(points, has_ground, has_buildings):
            rows = found.trees[TREE_COLUMNS].to_numpy(float).round(3)
            trees.append(rows[_inside({"x": rows[:, 0], "y": rows[:, 1]}, block)])
            _paste(found.terrain, found.grid, block, terrain)
            _paste(found.roofs, found.grid, block, roofs)
        elif (_inside(points, block) & (points["kind"] != WATER)).any():
            groundless.append(block)
        del points, has_ground, has_buildings

    arrays: dict[str, Any] = {
        "trees": np.concatenate(trees),
        **trace_roofs(roofs, tile[0] * size, tile[1] * size),
        "covered": _counts_in(counts, whole) > 0,
        "groundless": np.array(groundless),
    }
    if not np.isnan(terrain).all():
        arrays["terrain"] = terrain[::-1].copy()  # north on top
    if arrays["covered"].any() and np.median(counts[counts > 0]) < SPARSE_PER_M2 * COVERAGE_M**2:
        arrays["sparse"] = True
    np.savez(packed := io.BytesIO(), **arrays)
    job.cache.write(target.name, packed.getvalue())


def _blocks(counts: np.ndarray, block: Block) -> Iterator[Block]:
    """A tile, halved until each part fits the memory, without the parts that are empty."""
    west, south, east, north = block
    if not _counts_in(counts, _widened(block, _REACH_M)).any():
        return
    half = max(east - west, north - south) // (2 * COVERAGE_M) * COVERAGE_M
    if (
        half < _SMALLEST_BLOCK_M
        or _counts_in(counts, _widened(block, OVERLAP_M)).sum() <= MOST_POINTS
    ):
        yield block
    elif east - west > north - south:
        yield from _blocks(counts, (west, south, west + half, north))
        yield from _blocks(counts, (west + half, south, east, north))
    else:
        yield from _blocks(counts, (west, south, east, south + half))
        yield from _blocks(counts, (west, south + half, east, north))


def _widened(block: Block, margin: int) -> Block:
    return block[0] - margin, block[1] - margin, block[2] + margin, block[3] + margin


def _inside(points: Any, block: Block) -> np.ndarray:
    x, y = points["x"], points["y"]
    return (block[0] <= x) & (block[1] <= y) & (x < block[2]) & (y < block[3])


def _counts_in(counts: np.ndarray, block: Block) -> np.ndarray:
    west, south, east, north = (math.ceil((edge + OVERLAP_M) / COVERAGE_M) for edge in block)
    return counts[south:north, west:east]


def _parts(piece: Piece) -> Iterator[np.ndarray]:
    for start in range(0, piece.points, _PART_POINTS):
        yield np.fromfile(piece.path, POINT, _PART_POINTS, offset=start * POINT.itemsize)


def _load(pieces: list[Piece], block: Block | None = None) -> tuple[np.ndarray, ...]:
    """The points, and of each whether its file has the ground class and the building class."""
    if not all(map(_has_its_size, pieces)):
        raise InputError(
            "The cache changed during the scan. Leave its folder alone, and run again."
        )
    if block:
        kept = [[select(part, _inside(part, block)) for part in _parts(one)] for one in pieces]
        points = np.concatenate([part for parts in kept for part in parts])
        sizes = [sum(map(len, parts)) for parts in kept]
    else:
        sizes = [piece.points for piece in pieces]
        points = np.empty(sum(sizes), POINT)
        for piece, part in zip(pieces, np.split(points, np.cumsum(sizes)[:-1]), strict=True):
            with piece.path.open("rb") as file:
                file.readinto(part.data)
    for piece, kind in zip(pieces, np.split(points["kind"], np.cumsum(sizes)[:-1]), strict=True):
        if piece.unknown:
            kind[np.isin(kind, piece.unknown)] = UNCLASSIFIED
    has_ground = np.repeat([piece.has_ground for piece in pieces], sizes)
    return points, has_ground, np.repeat([piece.has_buildings for piece in pieces], sizes)


@numba.njit(cache=True)
def _count(points: np.ndarray, size: int, overlap: int) -> np.ndarray:
    """The number of points in each coverage cell of a tile and its overlap. Row 0 is the south."""
    strip = (np.arange(size + 2 * overlap + 1) // COVERAGE_M).astype(np.uint32)
    counts = np.zeros((strip[-1] + 1, strip[-1] + 1), np.int64)
    for k in range(len(points)):
        x, y = points[k]["x"] + overlap, points[k]["y"] + overlap
        if 0 <= x < len(strip) and 0 <= y < len(strip):
            counts[strip[np.uint32(y)], strip[np.uint32(x)]] += 1
    return counts


def _paste(raster: np.ndarray, grid: Grid, block: Block, tile: np.ndarray) -> None:
    """Copy what a raster has inside the block to the raster of the tile."""
    corner = np.round(np.array([grid.south, grid.west]) / CELL_M).astype(int)
    low, high = np.round(np.reshape(block, (2, 2))[:, ::-1] / CELL_M).astype(int)
    low, high = np.maximum(low, corner), np.minimum(high, corner + grid.shape)
    if (low < high).all():
        tile[tuple(map(slice, low, high))] = raster[tuple(map(slice, low - corner, high - corner))]
