"""What a plan takes from a run's GeoPackage, also from one of an earlier version."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from assessment.assembly.stretches import SECTION_KEYS
from assessment.assembly.traject import GAP_M
from assessment.lifecycle.costs import UnitCosts
from assessment.lifecycle.inspection import avoidable_share, shortening
from assessment.lifecycle.plan import Site
from assessment.terms import OPEN
from geo.locate import neighbour_pairs
from geo.reference_line import ReferenceLine, project, reference_line
from pipeline.calculators.stored_run import StoredRun, read_run
from pipeline.errors import InputError
from pipeline.readers.result import open_result, read_result

_LAYERS = ("trees", "buildings", "sections", "reference_lines", "catalogue")
_KEY = ["object_type", "object_id"]
_RESULTS = """object_type object_id mechanism traject section_id event_tree r_simple basis
    verdict_simple detailed_method r_detailed verdict override_verdict r_low r_high waits_for"""
_MEASURES = "object_type object_id mechanism section_id cause prune_to_m"


@dataclass(frozen=True)
class StoredSite:
    run: StoredRun
    site: Site
    info: dict[str, str]
    lines: dict[str, ReferenceLine]
    points: np.ndarray  # of the objects
    crs: Any
    knows_heights: bool  # up to which its trees pass
    knows_protection: bool  # of the objects that passed too


def read_site(path: Path, costs: UnitCosts, growth: pd.Series | None = None) -> StoredSite:
    """`growth` is in m per year, by the id of a tree."""
    run = read_run(path)
    layers: dict[str, Any] = read_result(path, *_LAYERS)
    if lacking := {"reference_lines", "catalogue"} - set(layers):
        raise InputError(f"{path}: has no layer {min(lacking)}. Run the project again.")
    with open_result(path) as database:
        info = dict(database.execute("SELECT key, value FROM run_info"))
        results = _read(database, "results", _RESULTS, "WHERE verdict != 'not_applicable'")
        calculated = _read(database, "calculated", "object_type object_id mechanism r_standing")
        measures = _read(database, "measures", _MEASURES)
        knows_heights = "prune_to_m" in _columns(database, "measures")
        has_measures = bool(_columns(database, "measures"))
    settings = json.loads(info["settings"])
    drawn = layers["reference_lines"]
    lines = dict(zip(drawn["traject"], map(reference_line, drawn.geometry), strict=True))

    objects, geometry = _objects(layers, lines, knows_heights, growth)
    keys = objects[_KEY].reset_index(names="object")
    along = run.sections["from_m"].notna().to_numpy()
    sections = run.sections[along].reset_index(drop=True)
    results = results.merge(keys).merge(calculated, "left", [*_KEY, "mechanism"])
    results = results.merge(sections[SECTION_KEYS].reset_index(names="section"), "left")
    effects = _effects(results, run.is_earlier)
    effects["avoidable"] = _avoidable(results, effects, layers["catalogue"], settings, costs)

    # As in `measures`: pruning answers our verdict, and not an engineer's.
    condemned = results.loc[results["override_verdict"].isin(OPEN), "object"]
    objects["max_height_m"] = objects["max_height_m"].mask(objects.index.isin(condemned))

    measures = measures.merge(keys)
    knows_protection = "is_protected" in layers["trees"]
    if not knows_protection:  # only `measures` tells, and only of the objects in it
        listed = measures["object"] if has_measures else effects.loc[effects["fails"], "object"]
        protected = measures.loc[measures["cause"] == "protected", "object"]
        objects["protected"] = objects.index.isin(protected)
        objects["may_go"] = objects.index.isin(listed) & ~objects["protected"]
    failing = results[effects["fails"]]
    spared = _spared(failing, measures, geometry, settings["solitary_distance_m"])

    site = Site(
        trajects=run.trajects,
        sections=sections,
        weakened=run.stretches,
        spans=_spans(sections, layers["sections"].geometry.to_numpy()[along], lines),
        objects=objects,
        effects=effects,
        spared=spared,
        length_effect=run.length_effect,
        cap=run.cap,
    )
    points = shapely.centroid(geometry)
    return StoredSite(run, site, info, lines, points, drawn.crs, knows_heights, knows_protection)


def measured_growth(earlier: Path, later: Path, years: float) -> pd.Series:
    """In m per year, by id, of the trees whose height was found in the same way both times."""
    if not 0 < years < np.inf:
        raise InputError(f"--years-between is {years:g}: give the years between the two campaigns.")
    old, new = (
        read_result(path, "trees")["trees"].set_index("object_id").filter(like="height_")
        for path in (earlier, later)
    )
    old = old.reindex(new.index)
    if len(new) and old["height_m"].isna().all():
        raise InputError(f"{earlier}: gives no height to any tree of {later}. Check both files.")
    was, now = (t.get("height_source", pd.Series("register", new.index)) for t in (old, new))
    growth = ((new["height_m"] - old["height_m"]) / years).where(was == now)
    if (lower := (growth < 0).sum()) > growth.count() / 2:
        raise InputError(
            f"{later}: {lower} of {growth.count()} trees are lower than in {earlier}, so the two "
            "seem swapped. Give the latest result first, and the older one after --earlier. If "
            "those trees were pruned, leave out --earlier."
        )
    return growth


def _columns(database: Any, table: str) -> list[str]:
    return [row[1] for row in database.execute(f"PRAGMA table_info({table})")]


def _read(database: Any, table: str, columns: str, where: str = "") -> pd.DataFrame:
    """A table or column that this version did not write is empty."""
    present = [name for name in columns.split() if name in _columns(database, table)]
    query = f"SELECT {', '.join(present)} FROM {table} {where}"
    rows = pd.DataFrame(database.execute(query).fetchall() if present else [], columns=present)
    kinds = {name: float if name.startswith(("r_", "prune")) else "str" for name in columns.split()}
    return rows.reindex(columns=list(kinds)).astype(kinds)


def _objects(
    layers: dict[str, Any],
    lines: dict[str, ReferenceLine],
    knows_heights: bool,
    growth: pd.Series | None,
) -> tuple[pd.DataFrame, np.ndarray]:
    trees, buildings = layers["trees"], layers["buildings"]
    shared = ["object_id", "traject", "chainage_m", "is_protected"]
    # In an earlier result, such columns would be the user's own.
    limits = ["max_height_m", "failing_height_m"]
    parts = [
        trees.filter([*shared, "height_m", *limits * knows_heights]).assign(object_type="tree"),
        buildings.filter(shared).assign(object_type="building"),
    ]
    objects = pd.concat(parts, ignore_index=True)
    numbers = ["chainage_m", "height_m", *limits]
    objects = objects.reindex(columns=[*_KEY, "traject", "is_protected", *numbers])
    objects = objects.astype(
        dict.fromkeys(numbers, float) | dict.fromkeys([*_KEY, "traject"], "str")
    )
    geometry = np.concatenate([trees.geometry.to_numpy(), buildings.geometry.to_numpy()])
    protected = objects.pop("is_protected").eq(True)
    rate = objects["object_id"].map(growth).astype(float) if growth is not None else np.nan
    objects = objects.assign(protected=protected, may_go=~protected, measured_growth=rate)
    return objects.join(_extents(objects, geometry, lines)), geometry


def _extents(
    objects: pd.DataFrame, geometry: np.ndarray, lines: dict[str, ReferenceLine]
) -> pd.DataFrame:
    """`from_m` and `to_m`. A corner that is nearer to another arm of the dike is left out."""
    extents = pd.DataFrame({"from_m": objects["chainage_m"], "to_m": objects["chainage_m"]})
    for name, own in objects[objects["object_type"] == "building"].groupby("traject"):
        xy, row = shapely.get_coordinates(geometry[own.index], return_index=True)
        chainage = pd.Series(project(lines[str(name)], xy).chainage, own.index[row])
        apart = (chainage - own["chainage_m"].to_numpy()[row]).abs()
        near = chainage[apart <= shapely.length(geometry[own.index])[row]].groupby(level=0)
        extents.update(near.agg(from_m="min", to_m="max"))
    return extents


def _spans(
    sections: pd.DataFrame, geometry: np.ndarray, lines: dict[str, ReferenceLine]
) -> pd.DataFrame:
    """Only the geometry of a section in several parts tells where those lie."""
    spans = sections[["from_m", "to_m"]].reset_index(names="section")
    broken = sections["covered_m"] < sections["to_m"] - sections["from_m"] - GAP_M
    tables = [spans[~broken]]
    for name, own in sections[broken].groupby("traject"):
        parts, row = shapely.get_parts(geometry[own.index], return_index=True)
        halfway = shapely.line_interpolate_point(parts, 0.5, normalized=True)
        middle = project(lines[str(name)], shapely.get_coordinates(halfway)).chainage
        half = shapely.length(parts) / 2
        ends = {"from_m": (middle - half).round(3), "to_m": (middle + half).round(3)}
        tables.append(pd.DataFrame({"section": own.index[row], **ends}))
    return pd.concat(tables, ignore_index=True)


def _effects(results: pd.DataFrame, is_earlier: bool) -> pd.DataFrame:
    """An engineer's own verdict goes before ours."""
    verdict, own = results["verdict"], results["override_verdict"]
    method = results["detailed_method"]
    # Bounds are stored also where a catalogue entry has decided.
    bounded = method.isin(["calculated", "supplied"]) | (verdict == "assess_further")
    r_high = results["r_high"].where(bounded).fillna(results["r_detailed"])
    estimate = results["r_simple"].where(results["basis"] != "default", 1.0)
    r_low = results["r_low"].where(bounded).fillna(np.fmin(estimate, results["r_low"]))

    if is_earlier:  # what it calculated was a cautious bound, and it still failed objects by that
        verdict = verdict.mask(
            (verdict == "insufficient") & (method == "calculated"), "assess_further"
        )
    # Removing trees does not mend a regional dike that fails without them.
    verdict = verdict.mask(results["verdict_simple"] == "insufficient", "no_reference")
    final = own.fillna(verdict)
    r_high = r_high.fillna(results["r_simple"])
    judged = (method == "qualitative") & (verdict == "insufficient")
    no_bound = r_high.isna() | (results["waits_for"] == "reference") | judged
    return pd.DataFrame(
        {
            "object": results["object"],
            "mechanism": results["mechanism"],
            "section": results["section"].fillna(-1).astype(int),
            "r_low": r_low.mask(no_bound | (method == "qualitative") | (own == "sufficient"), 1.0),
            "r_high": r_high,
            "fails": final == "insufficient",
            "is_open": final.isin(["assess_further", "no_reference"]),
            "unbounded": no_bound & (final != "sufficient"),
        }
    )


def _avoidable(
    results: pd.DataFrame,
    effects: pd.DataFrame,
    catalogue: pd.DataFrame,
    settings: dict[str, Any],
    costs: UnitCosts,
) -> pd.Series:
    """The share of r − 1 that inspecting more often takes away. A house is not inspected."""
    is_tree = results["object_type"] == "tree"
    if costs.inspection_interval_months is None:
        return is_tree * costs.inspection_effect
    written = catalogue.drop_duplicates("id").set_index("id")["event_tree"].astype("str")

    def number_after(words: str) -> pd.Series:
        found = written.str.extract(rf"{words}([\d.e+-]+)", expand=False).astype(float)
        return results["event_tree"].map(found).astype(float)

    share = avoidable_share(
        r=effects["r_high"],
        r_standing=results["r_standing"].fillna(number_after("standing x")),
        fell_before=number_after("fails before the event "),
        falls_during=number_after("fails during it "),
        shorter_by=shortening(settings.get("inspection"), costs.inspection_interval_months),
    )
    return share.where(is_tree).fillna(0.0)


def _spared(
    failing: pd.DataFrame, measures: pd.DataFrame, geometry: np.ndarray, distance_m: float
) -> pd.DataFrame:
    """The failing trees that `measures` leaves standing, with the neighbours that it fells."""
    felled = measures.loc[measures["cause"] == "frees_neighbour", "object"].unique()
    trees = failing.loc[failing["object_type"] == "tree", "object"].unique()
    spared = np.setdiff1d(trees, measures["object"])
    if not (len(felled) and len(spared)):
        return pd.DataFrame(columns=["object", "neighbour"], dtype=int)
    asked = np.isin(np.arange(len(geometry)), np.r_[felled, spared])
    pairs = neighbour_pairs(np.where(asked, geometry, np.array(None)), distance_m)
    return pairs[pairs["object"].isin(spared) & pairs["neighbour"].isin(felled)]
