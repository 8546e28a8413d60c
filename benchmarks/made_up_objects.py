"""Made-up trees and buildings across each section that can be calculated, and their effects.

All facts of an object are known. A blank of its section stays blank, but for the weights of its
stability models, which then count equally.
"""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from assessment.cases import names
from assessment.effects.overtopping import beside_the_flow
from assessment.method import Method
from assessment.primary.bounds import judge
from assessment.primary.calculated import bounds_of, can_calculate, roots_and_piles
from assessment.primary.simple import assess_simple
from assessment.terms import LOAD_EVENTS
from geo.dike import LINE_TYPES
from geo.zones import zones_at
from pipeline.inputs import read_inputs
from pipeline.run import project_catalogue
from pipeline.stages.answers import Store
from pipeline.stages.calculate import start_geotechnics
from pipeline.stages.cases import describe_cases
from pipeline.stages.dikes import build_dikes
from pipeline.stages.sections import place_sections
from pipeline.stages.shapes import section_shapes
from pipeline.stages.terrain import open_terrain
from pipeline.support.cache import FOLDER
from pipeline.support.issues import Issues

HEIGHTS_M = np.arange(2, 30, 2.5)
CELLARS_M = (0.0, 1.5, 3.0)
HOUSE_M = 10.0  # square, and detached
ROW_M = np.array([-21, -14, -7, 7, 14, 21])  # along the dike, to the other trees of a row
KINDS = {
    "tree": pd.DataFrame(product(HEIGHTS_M, (True, False)), columns=["height_m", "solitary"]),
    "building": pd.DataFrame(
        product(CELLARS_M, ("piles", "shallow")), columns=["cellar_depth_m", "foundation"]
    ),
}
# A building takes searches of its own, so it gets fewer places.
PLACES_IN_ZONE = {"tree": 4, "building": 2}
STEP_BESIDE_M = {"tree": 2.0, "building": 5.0}
APART_M = 200.0  # along the dike: no two objects share a slide


def calculated_objects(project, spread):
    """The cases with their `r_low`, `r_high` and cautious factors, in both load events."""
    issues = Issues()
    inputs = read_inputs(project, issues)
    tiles, sections = open_terrain(project, inputs, issues), place_sections(project, inputs, issues)
    dikes = build_dikes(project, inputs, sections, tiles, issues, spread)
    store = Store(project.path.parent / "results" / FOLDER / "stability", spread)
    wait_for_models = start_geotechnics(project, sections, store, issues)
    calculate = with_known_models(wait_for_models(section_shapes(dikes, sections, tiles)))
    catalogue = project_catalogue(project)
    method = Method(sections.table, sections.bounds, catalogue, pd.DataFrame(), calculate)

    primary = sections.table.index[sections.table["lower_limit"].notna()]
    shapes = section_shapes(dikes, sections, tiles, primary.intersection(calculate.sections))
    parts = []
    for (section, shape), kind in product(shapes.items(), KINDS):
        traject, mechanism = sections.table.loc[section, ["traject", "mechanism"]]
        reach = project.settings.piping_reach_m if mechanism == "STPH" else project.settings.reach_m
        own = places(shape.usual, kind, reach).merge(KINDS[kind], how="cross")
        parts.append(own.assign(section=section, traject=traject, mechanism=mechanism))
    if not parts:
        return pd.DataFrame()
    cases = describe_cases(project, lined_up(pd.concat(parts, ignore_index=True)), sections)
    cases = cases[can_calculate(cases, method) & ~beside_the_flow(cases)]
    # It stands in the same zone of the model, also if that has another shape than the dike.
    in_model = cases["section"].isin(calculate.models.scenarios if calculate.models else ())
    cases.loc[in_model, ["retaining_height_m", "slope_width_m"]] = np.nan
    cases = cases.assign(traject="")  # `lined_up` has put them all along one line
    effects = calculate(cases, rows_of(cases), margins=False)
    return pd.concat(
        with_bounds(cases.assign(load_event=event), effects, method) for event in LOAD_EVENTS
    )


def with_known_models(calculate):
    """Each model is taken to have the height of its dike, and a weight."""
    if not calculate.models:
        return calculate
    known = {}
    for own in set(calculate.models.scenarios.values()):
        weights = np.array([scenario.probability for scenario in own])
        weights = np.full(len(own), 1 / len(own)) if np.isnan(weights).any() else weights
        known[own] = tuple(
            replace(scenario, probability=weight, other_height=False)
            for scenario, weight in zip(own, weights, strict=True)
        )
    scenarios = {section: known[own] for section, own in calculate.models.scenarios.items()}
    return replace(calculate, models=replace(calculate.models, scenarios=scenarios))


def places(shape, kind, reach_m):
    """Evenly over each zone of the dike, and in steps from 1 m outside both toes."""
    lines = {name: getattr(shape, name) for name in LINE_TYPES}
    edges = np.unique([*lines.values(), (shape.inner_crest + shape.berm_start) / 2])
    shares = (np.arange(PLACES_IN_ZONE[kind]) + 0.5) / PLACES_IN_ZONE[kind]
    on_dike = (edges[:-1, None] + np.diff(edges)[:, None] * shares).ravel()
    width = HOUSE_M if kind == "building" else 0.0
    beside = np.arange(1, reach_m, STEP_BESIDE_M[kind])
    outward = beside + width / 2
    middle = np.r_[on_dike, shape.outer_toe - outward, shape.inner_toe + outward]
    return pd.DataFrame(
        {
            **lines,
            **levels(shape, middle),
            "object_type": kind,
            "zone": zones_at(middle, np.tile(list(lines.values()), (len(middle), 1))),
            "offset_m": middle,
            "offset_from": middle - width / 2,
            "offset_to": middle + width / 2,
            "toe_distance_m": np.r_[0 * on_dike, beside, beside],
            "footprint_m2": width**2,
            "reach": reach_m,
        }
    )


def levels(shape, offsets):
    """What a terrain would tell, if the section has a profile with levels."""
    if not shape.outline:
        return {}
    along, up = np.transpose(shape.outline)
    outer_toe, outer_crest, inner_toe = np.interp(
        [shape.outer_toe, shape.outer_crest, shape.inner_toe], along, up, np.nan, np.nan
    )
    rise = outer_crest - outer_toe
    return {
        "ground_level_m": np.interp(offsets, along, up),
        "crest_level_m": up.max(),
        "retaining_height_m": up.max() - inner_toe,
        "outer_slope": (shape.outer_crest - shape.outer_toe) / rise if rise > 0 else np.nan,
    }


def lined_up(objects):
    start = objects.index * APART_M
    end = start + np.sqrt(objects["footprint_m2"])
    objects = objects.assign(object=objects.index, object_id="", from_m=start, to_m=end)
    return objects.reindex(columns=objects.columns.union(names("locate", "measure"), sort=False))


def rows_of(cases):
    """The other trees of each row. Only a slide takes notice of them."""
    in_row = cases[cases["solitary"].eq(False) & cases["mechanism"].isin(["STBI", "STBU"])]
    return pd.concat(
        in_row.assign(from_m=in_row["from_m"] + step, to_m=in_row["to_m"] + step) for step in ROW_M
    )


def with_bounds(cases, effects, method):
    """Those that have both, in a section whose result fits its data."""
    cases = assess_simple(cases, method.catalogue)
    bounds = bounds_of(cases, effects, method.catalogue)
    # A run takes a board's own influences into its bounds. No entry may confirm itself here.
    none = bounds.mild.least_factor**0
    roots = pd.Series(roots_and_piles(cases), cases.index).fillna(1.0)
    mild = replace(bounds.mild, least_factor=none)
    cautious = replace(bounds.cautious, least_factor=none.assign(standing=roots, broken=roots))
    judged = judge(cases, replace(bounds, mild=mild, cautious=cautious), method)
    contradicted = judged["contradicted"].groupby(cases["section"]).transform("any")
    usable = judged.loc[judged["r_high"].notna() & ~contradicted]
    return cases.join(usable[["r_low", "r_high", "standing", "failed"]], how="inner")
