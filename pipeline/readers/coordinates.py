"""Geometry from columns, and from whatever coordinate system into the project's."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError, ProjError

from pipeline.errors import CellError, InputError
from pipeline.readers.source import Source
from pipeline.readers.values import find_usual, need_column, numbers, texts, try_numbers
from pipeline.readers.vectors import straightened
from pipeline.support.issues import Issues
from pipeline.support.messages import reading as say

Bounds = Sequence[float]

MAX_COORDINATE = 1e8
NEAR_M = 5000.0
_AXIS = ("{}", "{}_rd", "rd_{}", "{}_coordinaat", "{}_coord", "{}_coordinate", "coord_{}")
_AXIS_TOO = ("point_{}", "{}_m", "{}_coordinaat_rd", "{}_coor", "{}_pos", "{}_rd_new")
_USUAL = {
    "x": [*(form.format("x") for form in _AXIS + _AXIS_TOO), "easting"],
    "y": [*(form.format("y") for form in _AXIS + _AXIS_TOO), "northing"],
    "longitude": ["longitude", "lon", "lng", "long", "lengtegraad"],
    "latitude": ["latitude", "lat", "breedtegraad"],
    "wkt": ["wkt", "geometry", "geometrie", "geom", "wkt_geom", "the_geom", "geometry_wkt"],
}
# By EPSG parameter code: the value in RD, and how far rounding moves it.
_RD = {
    "8801": (52.15616056, 0.01),
    "8802": (5.38763889, 0.01),
    "8805": (0.9999079, 0.0001),
    "8806": (155000, 0.5),
    "8807": (463000, 0.5),
}


def from_columns(
    frame: pd.DataFrame, source: Source, notes: list[str], issues: Issues
) -> gpd.GeoDataFrame | None:
    """A table with its x and y or WKT as geometry; None if it has no such columns."""
    found = {role: _column(frame, role, source) for role in _USUAL}
    wkt = None if "x" in source.columns else found["wkt"]
    crs = None
    if wkt:
        shapes, crs = _from_wkt(frame[wkt], source)
        notes.append(f"geometry from column '{wkt}'")
    if not wkt or shapely.is_missing(shapes).all() and found["x"]:
        x, y = found["x"], found["y"]
        if not (x and y):
            x, y, crs = found["longitude"], found["latitude"], "EPSG:4326"
        if not (x and y):
            return None
        east, north = (_ordinates(frame[name], source, issues) for name in (x, y))
        shapes = np.where(np.isfinite(east + north), shapely.points(east, north), np.array(None))
        notes.append(f"geometry from columns '{x}' and '{y}'")
    if "geometry" in frame:
        frame = frame.rename(columns={"geometry": "geometry_text"})
    return gpd.GeoDataFrame(frame, geometry=gpd.GeoSeries(shapes, frame.index, crs=crs))


def _column(frame: pd.DataFrame, role: str, source: Source) -> str | None:
    if role in source.columns:
        return need_column(frame, source.columns[role], source)
    return find_usual(frame.columns, _USUAL[role])


def _from_wkt(cells: pd.Series, source: Source) -> tuple[np.ndarray, str | None]:
    text = texts(cells).fillna("").astype(str)
    codes = text.str.extract(r"(?i)^SRID=([0-9]+);")[0].dropna().unique()
    if len(codes) == 1:
        text = text.str.replace(r"(?i)^SRID=[0-9]+;", "", regex=True)
    # Collections nested without end would overflow the parser's stack.
    text = text.where(text.str.count("(?i)COLLECTION") < 20, "")
    curved = text.str.contains("(?i)CURVE|CIRC|SURF").to_numpy(dtype=bool)
    shapes = shapely.from_wkt(text.mask(curved, "").to_numpy(dtype=object), on_invalid="fix")
    if curved.any():
        shapes[curved] = straightened(text[curved].str.replace(r"\s", " ", regex=True), source)
    return shapes, f"EPSG:{codes[0]}" if len(codes) == 1 else None


def _ordinates(cells: pd.Series, source: Source, issues: Issues) -> np.ndarray:
    values, doubtful = try_numbers(cells, source.decimal)
    try:
        numbers(cells, str(source), source.decimal)
    except CellError as error:
        if doubtful.any() or values.isna().all():
            raise
        issues.add("warning", error.message)  # one bad object does not stop a run
    return values.to_numpy()


def to_project(
    frame: gpd.GeoDataFrame,
    crs: CRS | str,
    source: Source,
    near: Bounds | None,
    notes: list[str],
    issues: Issues,
) -> gpd.GeoDataFrame:
    """The same rows, flat and in `crs`; what has no real position gets None."""
    target = CRS.from_user_input(crs)
    shapes = _usable(shapely.force_2d(frame.geometry.to_numpy()))
    own = _own_crs(frame.crs, shapes, source, issues)
    if own is None and not shapely.is_missing(shapes).all():
        _check_fit(shapes, target, near, source)
        issues.add("info", say.CRS_ASSUMED(source=source, crs=target.name))
    elif own is not None and not own.equals(_flat(target), ignore_axis_order=True):
        try:
            shapes = _usable(gpd.GeoSeries(shapes, crs=own).to_crs(_flat(target)).to_numpy())
        except ProjError as error:
            raise InputError(f"{source}: cannot convert from {own.name}. {_STATE_CRS}") from error
        notes.append(f"converted from {own.name}")
    if near is not None:
        shapes = _without_misplaced(shapes, frame.index, near, source, issues)
    if lost := shapely.is_missing(shapes).sum():
        notes.append(f"{lost:,} rows have no usable geometry")
    return frame.set_geometry(gpd.GeoSeries(shapes, frame.index, crs=target, name="geometry"))


_STATE_CRS = 'Give this input its own, such as crs = "EPSG:28992", in the project file.'


def _usable(shapes: np.ndarray) -> np.ndarray:
    points, owner = shapely.get_coordinates(shapes, return_index=True)
    bad = shapely.is_empty(shapes)
    bad[owner[~(np.abs(points) < MAX_COORDINATE).all(axis=1)]] = True
    return np.where(bad, np.array(None), shapes)


def _flat(crs: CRS) -> CRS:
    crs = crs.to_2d()
    return crs.source_crs if crs.is_bound and crs.source_crs else crs


def _own_crs(crs: CRS | None, shapes: np.ndarray, source: Source, issues: Issues) -> CRS | None:
    if source.crs:
        try:
            return _flat(CRS.from_user_input(source.crs))
        except CRSError as error:
            raise InputError(f"{source}: crs '{source.crs}' is unknown. {_STATE_CRS}") from error
    if crs is None or crs.is_engineering or crs.name.lower().startswith("undefined"):
        return None
    crs, points = _flat(crs), shapely.get_coordinates(shapes)
    if crs.is_geographic and len(points) and np.median(np.abs(points)) > 360:
        return None  # GeoJSON without a CRS counts as degrees, whatever it holds
    if crs.to_epsg(100) != 28992 and _resembles_rd(crs):
        if crs.to_epsg() != 28992:
            issues.add("info", say.ROUNDED_RD(source=source))
        return CRS.from_epsg(28992)
    return crs


def _resembles_rd(crs: CRS) -> bool:
    projection = crs.coordinate_operation
    if projection is None or "stereographic" not in projection.method_name.lower():
        return False
    own = {parameter.code: float(parameter.value) for parameter in projection.params}
    return all(abs(own.get(code, np.inf) - value) <= slack for code, (value, slack) in _RD.items())


def _within(boxes: np.ndarray, area: Bounds, margin: float) -> np.ndarray:
    low, high = np.array(area[:2]) - margin, np.array(area[2:]) + margin
    return np.asarray(((boxes[:, 2:] >= low) & (boxes[:, :2] <= high)).all(axis=1))


def _check_fit(shapes: np.ndarray, target: CRS, near: Bounds | None, source: Source) -> None:
    area, where = near, "near the dike"
    if area is None and target.area_of_use:  # the dike itself
        from_degrees = Transformer.from_crs(4326, _flat(target), always_xy=True)
        area, where = from_degrees.transform_bounds(*target.area_of_use.bounds), "in its area"
    boxes = shapely.bounds(shapes[~shapely.is_missing(shapes)])
    if area is None or not _within(boxes, area, NEAR_M).any():
        raise InputError(
            f"{source}: has no coordinate system, and in {target.name} it would not lie {where} "
            f"(it starts at x {boxes[0, 0]:.8g}, y {boxes[0, 1]:.8g}). Check that x and y are not "
            f"swapped. {_STATE_CRS}"
        )


def _without_misplaced(
    shapes: np.ndarray, rows: pd.Index, near: Bounds, source: Source, issues: Issues
) -> np.ndarray:
    """A slip in a coordinate must not pass for an object that is safely far from the dike."""
    boxes = shapely.bounds(shapes)
    close = _within(boxes, near, NEAR_M)
    far = ~close & ~shapely.is_missing(shapes)
    if far.any() and not close.any():
        issues.add("warning", say.NOTHING_NEAR(source=source))
    slips = [boxes[:, [1, 0, 3, 2]], boxes * [1e3, 1, 1e3, 1], boxes * [1, 1e3, 1, 1e3]]
    slipped = np.any([_within(slip, near, NEAR_M) for slip in [*slips, boxes * 1e3]], axis=0)
    misplaced = far & (slipped | (boxes == 0).any(axis=1))
    if misplaced.any():
        issues.add(
            "warning",
            say.MISPLACED(source=source, count=misplaced.sum(), row=rows[misplaced][0]),
        )
    return np.where(misplaced, np.array(None), shapes)
