"""How well the characteristic lines are found in real terrain."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from geo.dike import LINE_TYPES, Dike, line_offsets, trace_lines
from geo.reference_line import reference_line
from geo.terrain import open_tiles
from geo.terrain_lines import OFFSETS, find_lines, profile_points

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
# Per line: its name in the two data sets, and the distance within which it counts as found.
LABELS = {
    "outer_toe": ("buitenteen", None, 2),  # the outer toes of 12-2 are unusable
    "outer_crest": ("buitenkruin", "Kruin buitentalud", 1),
    "inner_crest": ("binnenkruin", "Kruin binnentalud", 1),
    "inner_toe": ("binnenteen", "Teen dijk binnenwaarts", 2),
}


def traject_48_1(folder):
    line = reference_line(gpd.read_file(folder / "dike.gpkg", layer="referentielijn").geometry[0])
    found = find_lines(line, 1, open_tiles(sorted(folder.glob("terrain/*.tif")), 28992))
    traces = trace_lines([line], found["geometry"].to_numpy(), found["type"].to_numpy())[0]
    labels = pd.read_csv(folder / "labelled_profiles.csv")
    station = np.interp(labels["chainage_m"], line.chainage, line.station)
    offsets = line_offsets(Dike("48-1", line, 1, traces), station)[0]
    return {
        name: (np.abs(offsets[:, LINE_TYPES.index(name)] - labels[column]) <= within).mean()
        for name, (column, _, within) in LABELS.items()
    }


def traject_12_2(folder):
    """Single profiles, so without smoothing. The highest point stands in for a reference line."""
    levels, origin = {}, {}
    for row in (folder / "surfacelines.csv").read_text(encoding="latin-1").splitlines()[1:]:
        name, *numbers = row.strip(";").split(";")
        xyz = np.array(numbers, dtype=float).reshape(-1, 3)
        along = np.hypot(*(xyz[:, :2] - xyz[0, :2]).T)
        origin[name] = along[xyz[:, 2].argmax()]
        levels[name] = np.interp(OFFSETS + origin[name], along, xyz[:, 2], np.nan, np.nan)
    points = profile_points(np.array(list(levels.values())))
    found = pd.DataFrame(points, list(levels), LINE_TYPES).add(pd.Series(origin), axis=0)
    labels = pd.read_csv(folder / "labels_on_surfacelines.csv")
    labels = labels.pivot_table("s_m", "profile", "point")
    return {
        name: ((found.loc[labels.index, name] - labels[column]).abs() <= within).mean()
        for name, (_, column, within) in LABELS.items()
        if column
    }


if __name__ == "__main__":
    scores = {
        "48-1": traject_48_1(DATA / "dike-48-1"),
        "12-2": traject_12_2(DATA / "profiles-12-2"),
    }
    print(pd.DataFrame(scores).round(2))
