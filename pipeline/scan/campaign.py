"""A scan campaign, from its files to scan.gpkg and terrain.tif."""

import hashlib
import shutil
import warnings
from collections import defaultdict
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

import geo.clouds
from assessment.sentences import Text
from pipeline.errors import FileError, InputError
from pipeline.scan.clouds import describe, find_clouds, metres_per_unit
from pipeline.scan.lock import only_scan_in
from pipeline.scan.merge import merge_buildings, merge_coverage, merge_trees, stored, write_terrain
from pipeline.scan.tiles import (
    OVERLAP_M,
    SPARSE_PER_M2,
    Job,
    Piece,
    Tile,
    index_cloud,
    is_cut,
    result_path,
    survey_tile,
)
from pipeline.support.cache import FOLDER, Cache, Reuse
from pipeline.support.files import new_geopackage, publish, scratch_folder
from pipeline.support.issues import Issue, Issues
from pipeline.support.messages import places
from pipeline.support.messages import scanning as say
from pipeline.support.progress import Progress, silent
from pipeline.support.workers import Spread, start_workers

_RD_AREA = shapely.box(-7_000, 289_000, 300_000, 629_000)
_WIDEST_KM = 1000  # beyond this, even an empty terrain raster fills the memory


@dataclass(frozen=True)
class Scan:
    trees: gpd.GeoDataFrame
    buildings: gpd.GeoDataFrame
    uncovered: gpd.GeoDataFrame  # `reason`, and the area if it is known
    issues: Issues
    geopackage: Path
    terrain: Path
    tiles_surveyed: int
    tiles_reused: int
    coverage: gpd.GeoDataFrame  # where the scan has points, in cells of 5 m
    reuse: Reuse


def scan(
    clouds: Iterable[str | Path],
    out: str | Path,
    *,
    crs: str | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    tile_m: int = 400,
    within: shapely.Geometry | None = None,
    progress: Progress = silent,
    fresh: bool = False,
) -> Scan:
    """Find the trees, buildings and terrain in point clouds, and write them to the folder `out`.

    `crs` is that of the results, and of files that state none. With `within`, an area in that
    system, only the files and tiles that touch it are processed; a tile is reported whole.
    With `fresh`, nothing is taken from the cache.
    A script that uses more than one worker must call this under `if __name__ == "__main__":`.
    """
    if tile_m < OVERLAP_M:
        raise InputError(f"The tile size must be at least {OVERLAP_M} m.")
    out, issues = Path(out).resolve(), Issues()
    headers, failed = {}, {}
    for path in find_clouds(clouds):
        try:
            headers[path] = describe(path)
        except FileError as error:
            failed[path] = places.ABOUT_FILE(path=error.path, problem=error.problem)
    system, wanted = _choose_crs(crs, headers, issues), None
    areas = {path: _area(*header, system) for path, header in headers.items()}
    nothing = "The clouds hold only noise."
    if within is not None:
        areas = {p: area for p, area in areas.items() if area is None or within.intersects(area)}
        wanted = _tiles_touching(within, tile_m / metres_per_unit(system))
        nothing = "No point cloud reaches the area to scan. Check their coordinate systems."
    job = Job(Cache(out / FOLDER, fresh), system, tile_m, _method(), wanted)
    with scratch_folder(out) as scratch, only_scan_in(out):
        with start_workers(workers, scheduler) as spread:
            tiles = _index(job, list(areas), spread, failed, progress)
            if not tiles:
                raise InputError("\n".join(failed.values()) or nothing)
            if (span_km := np.ptp(list(tiles), axis=0).max() * tile_m / 1000) > _WIDEST_KM:
                raise InputError(
                    f"The clouds lie {span_km:.0f} km apart. Check their coordinate systems, or "
                    "scan them separately."
                )
            results = {tile: result_path(job, tile, pieces) for tile, pieces in tiles.items()}
            new = {tile: tiles[tile] for tile in tiles if not job.cache.read(results[tile].name)}
            refused = sum(job.cache.offers(results[tile].name) for tile in new)
            _survey(job, new, results, spread, progress)
        shutil.rmtree(job.points, ignore_errors=True)

        progress("Writing", 0, 0)
        with ThreadPoolExecutor(1) as beside:
            written = beside.submit(write_terrain, job, results, scratch / "terrain.tif")
            trees, buildings = merge_trees(job, results), merge_buildings(job, results)
            written.result()
        _report_unknown_classes(tiles, issues)
        uncovered = _uncovered(job, results, failed, areas, issues)
        coverage = merge_coverage(job, results, uncovered)
        if sparse := len(list(stored(results, "sparse"))):
            issues.add(
                "warning",
                say.SPARSE(count=sparse, density=SPARSE_PER_M2),
            )
        _write_layers(scratch / "scan.gpkg", trees, buildings, coverage, uncovered, issues)
        package, terrain = (publish(scratch / n, out / n) for n in ("scan.gpkg", "terrain.tif"))
        _drop_side_files(terrain)
    reuse = Reuse("scan tiles", len(tiles), len(tiles) - len(new), refused)
    counts = len(new), reuse.reused
    return Scan(trees, buildings, uncovered, issues, package, terrain, *counts, coverage, reuse)


def _drop_side_files(raster: Path) -> None:
    """GDAL would apply an earlier raster's pyramids, mask, place and scale to the new one."""
    for suffix in (".aux.xml", ".ovr", ".msk"):
        raster.with_name(raster.name + suffix).unlink(missing_ok=True)


def _report_unknown_classes(tiles: dict[Tile, list[Piece]], issues: Issues) -> None:
    unknown = {(p.cloud, kind) for pieces in tiles.values() for p in pieces for kind in p.unknown}
    if unknown:
        clouds, kinds = (sorted(set(side)) for side in zip(*unknown, strict=True))
        classes = ", ".join(map(str, kinds))
        issues.add(
            "warning",
            say.UNKNOWN_CLASSES(count=len(clouds), example=clouds[0].name, classes=classes),
        )


def _method() -> str:
    """Cached tiles lapse when the code that made them changes."""
    folders = (Path(geo.clouds.__file__).parent, Path(__file__).parent)
    sources = (path.read_bytes() for folder in folders for path in sorted(folder.glob("*.py")))
    return hashlib.sha256(b"".join(sources)).hexdigest()


def _choose_crs(asked: str | None, headers: dict, issues: Issues) -> CRS | None:
    stated = [crs for crs, _ in headers.values() if crs]
    bare = {path: bounds for path, (crs, bounds) in headers.items() if not crs}
    remedy = "Give a projected one with --crs, such as EPSG:28992."
    try:
        crs = CRS(asked).to_2d() if asked else next((c for c in stated if c.is_projected), None)
    except CRSError as error:
        raise InputError(f"'{asked}' is not a known coordinate system. {remedy}") from error
    if (crs and not crs.is_projected) or (stated and not crs):
        raise InputError(f"{(crs or stated[0]).name} is not a map projection. {remedy}")
    if bare and not asked:
        if not crs and all(_RD_AREA.intersects(shapely.box(*b)) for b in bare.values()):
            crs = CRS("EPSG:28992")
        issues.add(
            "warning",
            say.CRS_ASSUMED(
                count=len(bare),
                example=next(iter(bare)).name,
                crs=crs.name if crs else say.LOCAL_SYSTEM(),
            ),
        )
    return crs


def _area(own: CRS | None, bounds: tuple[float, ...], crs: CRS | None) -> shapely.Polygon | None:
    """What a file covers according to its header; None if the header does not say."""
    west, south, east, north = bounds
    if not (-1e9 < west < east < 1e9 and -1e9 < south < north < 1e9):
        return None
    box = shapely.box(west, south, east, north)
    if own and crs and own != crs:
        box = gpd.GeoSeries([box.segmentize(box.length / 40)], crs=own).to_crs(crs).iloc[0]
    return box if np.isfinite(shapely.get_coordinates(box)).all() else None


def _tiles_touching(area: shapely.Geometry, size: float) -> frozenset[Tile]:
    if area.is_empty:
        return frozenset()
    west, south, east, north = np.floor(np.array(area.bounds) / size).astype(int)
    i, j = np.mgrid[west : east + 1, south : north + 1].reshape(2, -1)
    boxes = shapely.STRtree(shapely.box(i * size, j * size, (i + 1) * size, (j + 1) * size))
    hit = boxes.query(area, "intersects")
    return frozenset(zip(i[hit].tolist(), j[hit].tolist(), strict=True))


def _index(
    job: Job, clouds: list[Path], spread: Spread, failed: dict[Path, Text], progress: Progress
) -> dict[Tile, list[Piece]]:
    tiles = defaultdict(list)
    progress("Reading clouds", 0, len(clouds))
    for done, pieces in enumerate(spread(index_cloud, [(job, cloud) for cloud in clouds])):
        if isinstance(pieces, dict):
            for tile, piece in pieces.items():
                tiles[tile].append(piece)
        else:
            failed[clouds[done]] = pieces
        progress("Reading clouds", done + 1, len(clouds))
    return tiles


def _survey(
    job: Job,
    tiles: dict[Tile, list[Piece]],
    results: dict[Tile, Path],
    spread: Spread,
    progress: Progress,
) -> None:
    # A file known from an earlier run is cut again only if it shares a tile with a new one.
    uncut = sorted({p.cloud for pieces in tiles.values() for p in pieces if not is_cut(p)})
    recut = {}
    for done, outcome in enumerate(spread(index_cloud, [(job, cloud, True) for cloud in uncut])):
        if isinstance(outcome, str):
            raise InputError(outcome)
        recut[uncut[done]] = outcome
    tasks = [
        (
            job,
            tile,
            [recut[p.cloud][tile] if p.cloud in recut else p for p in pieces],
            results[tile],
        )
        for tile, pieces in tiles.items()
    ]
    # The largest first, so that no worker is left with one at the end.
    tasks.sort(key=lambda task: -sum(piece.points for piece in task[2]))
    for done, _ in enumerate(spread(survey_tile, tasks), 1):
        progress("Surveying tiles", done, len(tiles))


def _uncovered(
    job: Job, results: dict[Tile, Path], failed: dict[Path, Text], areas: dict, issues: Issues
) -> gpd.GeoDataFrame:
    gaps = [(reason, areas.get(path)) for path, reason in failed.items()]
    for tile, blocks in stored(results, "groundless"):
        for block in blocks:
            corners = (np.tile(tile, 2) * job.tile_m + block) / metres_per_unit(job.crs)
            gaps.append((say.NO_GROUND(), shapely.box(*corners)))
    for reason, area in gaps:
        if area:
            west, south, east, north = area.bounds
            message = say.UNCOVERED(reason=reason, west=west, east=east, south=south, north=north)
        else:
            message = say.UNCOVERED_SOMEWHERE(reason=reason)
        issues.add("error", message)
    reasons = pd.Series([reason for reason, _ in gaps], dtype="str")
    return gpd.GeoDataFrame({"reason": reasons}, geometry=[area for _, area in gaps], crs=job.crs)


def _write_layers(
    path: Path,
    trees: gpd.GeoDataFrame,
    buildings: gpd.GeoDataFrame,
    coverage: gpd.GeoDataFrame,
    uncovered: gpd.GeoDataFrame,
    issues: Issues,
) -> None:
    problems = pd.DataFrame(issues.rows, columns=Issue._fields)[["severity", "message"]]
    with new_geopackage(path) as path, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")  # it is in the issues
        for name, layer, kind in (
            ("trees", trees, "Point"),
            ("buildings", buildings, "Polygon"),
            ("coverage", coverage, "Polygon"),
            ("uncovered", uncovered, "Polygon"),
            ("issues", problems, None),
        ):
            pyogrio.write_dataframe(
                layer, path, layer=name, geometry_type=kind, dataset_options={"VERSION": "1.2"}
            )
