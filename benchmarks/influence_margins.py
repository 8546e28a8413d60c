"""Whether rounded bounds enclose the exact ones, and how near those are to a whole new search.

Usage: python benchmarks/influence_margins.py MODEL.stix ...

Each model gets lone trees and buildings of random sizes, at random places on and behind its slope.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from assessment.effects.stability import StabilitySettings, stability_effects
from assessment.stability.landmarks import LANDMARKS
from pipeline.inputs.geotechnics import MARK_ROLES
from pipeline.stages.answers import Store
from pipeline.stages.models import check_models, read_models
from pipeline.support.issues import Issues

TREES, BUILDINGS = 14, 6  # per model
TOLERANCE = 0.002  # in the factor


def read(paths, store):
    sections = pd.DataFrame({"models": [((path, 1.0),) for path in paths], "mechanism": "STBI"})
    unstated = dict.fromkeys((*MARK_ROLES, "model_calculation", "model_factor"), np.nan)
    rows = read_models(sections.assign(section_id="", **unstated), store, widely=False)
    return check_models(rows, store, Issues()).scenarios


def objects_on(scenarios, rng):
    section = np.repeat(list(scenarios), TREES + BUILDINGS)
    count, number = len(section), np.arange(len(section))
    is_tree = number % (TREES + BUILDINGS) < TREES
    lines = np.array([scenarios[n][0].landward * scenarios[n][0].marks for n in section])
    cases = pd.DataFrame(lines, columns=LANDMARKS).bfill(axis=1)
    crest, toe = cases["inner_crest"], cases["inner_toe"]
    offset = crest - 3 + rng.random(count) ** 1.5 * (toe - crest + 30)
    size = np.where(is_tree, 0, rng.uniform(5, 14, count))
    return cases.assign(
        object=number,
        traject="",
        section=section,
        mechanism="STBI",
        object_type=np.where(is_tree, "tree", "building"),
        from_m=1000.0 * number,
        to_m=1000.0 * number + size,
        offset_from=offset,
        offset_to=offset + size,
        footprint_m2=size**2,
        height_m=rng.uniform(5, 32, count),
        cellar_depth_m=rng.choice([1.0, 1.8, 2.5], count),
        foundation="shallow",
        crown_diameter_m=np.nan,
        retaining_height_m=np.nan,
        slope_width_m=np.nan,
    )


def report(cases, rounded, exact, anew):
    """A positive error is on the wrong side: the bound that should be outside lies inside."""
    tree = cases["object_type"] == "tree"
    kinds = {
        "pit": (tree, "failed"),
        "tree up to 20 m": (tree & (cases["height_m"] <= 20), "standing"),
        "taller tree": (tree & (cases["height_m"] > 20), "standing"),
        "building": (~tree, "standing"),
    }
    for name, (rows, situation) in kinds.items():
        mild, cautious = (f"factor_{situation}_{bound}" for bound in ("mild", "cautious"))
        slack = rounded[f"factor_slack_{situation}"]
        moves = np.array([rounded[mild] - exact[mild], exact[cautious] - rounded[cautious]])
        errors = {
            "rounded cautious bound, against exact": -moves[1],
            "rounded mild bound, against exact": -moves[0],
            "slack, against exact": moves[1] - slack,
            "slack of the mild bound": moves[0] - rounded[f"factor_slack_{situation}_mild"],
            "rounded cautious bound, against anew": rounded[cautious] - anew[cautious],
            "exact cautious bound, against anew": exact[cautious] - anew[cautious],
        }
        print(f"{name}: {rows.sum()} cases, with a median slack of {slack[rows].median():.3f}")
        for what, error in errors.items():
            error = np.asarray(error)[rows]
            over, worst = (error > TOLERANCE).sum(), np.nanmax(error)
            print(f"  {what}: {over} off by over {TOLERANCE}, at most {worst:.3f}")


def main(paths, store):
    scenarios = read(paths, store)
    cases = objects_on(scenarios, np.random.default_rng(0))
    found = (
        pd.concat(stability_effects(cases, cases, scenarios, ask, StabilitySettings(), exact))
        for ask, exact in ((store.ask, False), (store.ask, True), (store.anew().ask, True))
    )
    report(cases, *(effects.sort_index() for effects in found))


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main([Path(name) for name in sys.argv[1:]], Store())
