"""18,000 trees over 140 sections, each with a model of its own, against 3,000 plain searches.

Usage: python benchmarks/influence_lines.py [SECTIONS] [MODEL.stix ...]

Without files the models are made up. With files, each section gets a copy of one, with other soil
weights. A plain search is that of `nwo stability --search`, without reading the file.
"""

import re
import sys
import tempfile
import time
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from assessment.effects.stability import stability_effects
from assessment.stability.landmarks import LANDMARKS
from assessment.stability.search import Section, search
from geo.zones import zones_at
from pipeline.example.dike import RIVER_DIKE
from pipeline.example.models import write_model
from pipeline.inputs.geotechnics import MARK_ROLES
from pipeline.readers.stix import read_stix
from pipeline.stages.answers import Store
from pipeline.stages.models import check_models, read_models
from pipeline.support.issues import Issues

TREES_PER_SECTION, SEARCHES_PER_SECTION = 18_000 / 140, 3000 / 140


def write_models(folder, count, sources):

    paths = [folder / f"{number}.stix" for number in range(count)]
    for number, path in enumerate(paths):
        if not sources:
            shape = replace(RIVER_DIKE, crest=5.5 + number / count)
            write_model(path, shape, number % 2 == 0, "clay" if number % 3 else "peat")
            continue
        with (
            zipfile.ZipFile(sources[number % len(sources)]) as old,
            zipfile.ZipFile(path, "w") as new,
        ):
            for name in (name for name in old.namelist() if not name.startswith("results")):
                text = re.sub(
                    r'("VolumetricWeightAbovePhreaticLevel":\s*)([\d.]+)',
                    lambda match, extra=number / count: f"{match[1]}{float(match[2]) + extra}",
                    old.read(name).decode("utf-8-sig"),
                )
                new.writestr(name, text)
    return paths


def trees_on(scenarios, rng):
    """All over the crest, the inner slope and the first 30 m behind it, of 4 to 30 m tall."""
    section = np.resize(list(scenarios), round(len(scenarios) * TREES_PER_SECTION))
    lines = np.array([scenarios[number][0].marks for number in section])
    offset = rng.uniform(lines[:, 1], lines[:, 3] + 30)
    trees = pd.DataFrame(lines, columns=LANDMARKS).assign(
        section=section,
        mechanism="STBI",
        object_type="tree",
        zone=zones_at(offset, lines[:, [0, 1, 2, 3, 3]]),
        height_m=rng.uniform(4, 30, len(section)),
        **dict.fromkeys(("offset_m", "offset_from", "offset_to"), offset),
    )
    unknown = ["crown_diameter_m", "cellar_depth_m", "foundation", "retaining_height_m"]
    return trees.assign(**dict.fromkeys([*unknown, "slope_width_m"], np.nan))


def calculate(paths):
    sections = pd.DataFrame({"models": [((path, 1.0),) for path in paths], "mechanism": "STBI"})
    unstated = dict.fromkeys((*MARK_ROLES, "model_calculation", "model_factor"), np.nan)
    rows = read_models(sections.assign(section_id="", **unstated), store := Store(), widely=False)
    models = check_models(rows, store, Issues())
    trees = trees_on(models.scenarios, np.random.default_rng(0))
    return pd.concat(stability_effects(trees, models.scenarios, models.store.ask, 20.0))


def main(count, sources):
    with tempfile.TemporaryDirectory() as folder:
        paths = write_models(Path(folder), count, sources)
        calculate(paths[:2])  # compiles
        given = [read_stix(path)[-1] for path in paths]
        start = time.process_time()
        for each in given:
            search(Section(each.model), each.space)
        one_search = (time.process_time() - start) / count
        start = time.process_time()
        effects = calculate(paths)
        ours = time.process_time() - start
    print(f"one plain search: {one_search:.3f} s CPU")
    print(f"{effects['shift_failed'].count()} trees on {count} models: {ours:.0f} s CPU")
    print(f"like {ours / one_search:.0f} searches; the aim is {count * SEARCHES_PER_SECTION:.0f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 140, sys.argv[2:])
