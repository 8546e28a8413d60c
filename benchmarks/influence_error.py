"""Whether verdicts on STBI hold if each object is searched anew, at its very place and size.

Usage: python benchmarks/influence_error.py PROJECT.toml [COUNT]

It runs the project, and takes COUNT of the decided results at random, of those that have a model.
The exit status is 1 if a verdict changes.
"""

import sys
from dataclasses import dataclass, replace
from unittest.mock import patch

import pandas as pd

from assessment.effects import effects_table
from assessment.route import assess
from pipeline.run import run_project
from pipeline.stages.calculate import Geotechnics
from pipeline.stages.layers import result_rows
from pipeline.support.workers import start_workers

DECIDED = ("sufficient", "insufficient")
TOLERANCE = 0.01  # in the factor


@dataclass(frozen=True)
class Checking:
    """A calculator that searches the `chosen` cases anew, and the others as the run did."""

    usual: Geotechnics
    anew: Geotechnics
    chosen: pd.Index

    @property
    def sections(self):
        return self.usual.sections

    def __call__(self, cases, neighbours, exact=False, margins=True):
        chosen = cases.index.isin(self.chosen)
        parts = [
            self.usual(cases[~chosen], neighbours, exact, margins),
            self.anew(cases[chosen], neighbours, exact=True),
        ]
        return effects_table(parts).sort_index()


def cases_and_method(project_file):
    """Those that a run of the project assesses."""
    with patch("pipeline.run.assess", wraps=assess) as watched:
        run_project(project_file, outputs=["gpkg"])
    return watched.call_args.args


def sample(assessed, count):
    """The objects of that many decided results."""
    results = result_rows(assessed.cases)
    results = results[results.index.isin(assessed.effects.index)]
    decided = results[(results["mechanism"] == "STBI") & results["verdict"].isin(DECIDED)]
    return decided["object"].sample(min(count, len(decided)), random_state=0)


def report(before, after, chosen):
    """Returns how many verdicts changed."""
    old, new = (result_rows(each.cases.loc[chosen]).set_index("object") for each in (before, after))
    changed = old["verdict"] != new["verdict"]
    print(f"{len(old)} decided results: {old['verdict'].value_counts().to_dict()}")
    print(f"{changed.sum()} verdicts change")
    if changed.any():
        shown = ["object_id", "verdict", "r_low", "r_high"]
        print(old.loc[changed, shown].join(new[shown[1:]].add_suffix("_anew")).to_string())

    calculated = chosen.intersection(before.effects.index).intersection(after.effects.index)
    old, new = before.effects.loc[calculated], after.effects.loc[calculated]
    for bound, sign in (("cautious", 1), ("mild", -1)):
        columns = [f"factor_standing_{bound}", f"factor_failed_{bound}"]
        inside = (sign * (old[columns] - new[columns])).max(axis=1).clip(0)
        print(
            f"The {bound} factor lay inside that of the new search by over {TOLERANCE} in "
            f"{(inside > TOLERANCE).sum()} of {len(inside)} cases; at most by {inside.max():.3f}"
        )
        worst = inside.nlargest(3).index
        shown = before.cases.loc[worst, ["object_id", "zone", "height_m", "cellar_depth_m"]]
        print(shown.join(old[columns]).join(new[columns].add_suffix("_anew")).to_string())
    return changed.sum()


def main(project_file, count=100):
    cases, method = cases_and_method(project_file)
    before, usual = assess(cases, method), method.calculate
    is_chosen = cases["object"].isin(sample(before, int(count))) & (cases["mechanism"] == "STBI")
    chosen = cases.index[is_chosen]
    with start_workers(None, None, threads=True) as spread:
        store = replace(usual.models.store, spread=spread)
        usual, anew = (
            replace(usual, models=replace(usual.models, store=each))
            for each in (store, store.anew())
        )
        after = assess(cases, replace(method, calculate=Checking(usual, anew, chosen)))
    return report(before, after, chosen)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    sys.exit(1 if main(*sys.argv[1:]) else 0)
