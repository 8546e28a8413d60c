"""What the maps show beside the objects: verdicts by stretch, kilometre marks, shaded terrain."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from assessment.terms import VERDICTS
from geo.dike import Dike
from geo.errors import GeoError
from geo.reference_line import points_at
from geo.sections import SLIVER_M, span_lines
from geo.shading import Shading, shade_corridor
from geo.terrain import Tile
from pipeline.support.console import notice
from pipeline.writers.zoom import MARKS, STRETCHES

_TOLERANCE_M = 1.0  # of a line that is only drawn when zoomed out


def overview_layers(
    dikes: list[Dike], objects: pd.DataFrame, results: pd.DataFrame, crs: str
) -> dict[str, pd.DataFrame]:
    """`verdict_stretches` and `kilometre_marks`. The `object` of a result is a row of `objects`."""
    placed = _placed_verdicts(objects, results)
    stretches, marks = [], []
    for dike in dikes:
        own = placed[placed["traject"] == dike.traject]
        stretches += [_stretches(dike, own, length) for length in STRETCHES.lengths_m]
        marks.append(_marks(dike))
    return {
        name: gpd.GeoDataFrame(pd.concat(parts, ignore_index=True), crs=crs)
        for name, parts in {"verdict_stretches": stretches, "kilometre_marks": marks}.items()
    }


def shaded_terrain(dikes: list[Dike], tiles: list[Tile]) -> Shading | None:
    """It reads more of the terrain than the verdicts did, and is not worth losing those for."""
    try:
        return shade_corridor(dikes, tiles)
    except GeoError as error:
        notice(f"The maps have no shaded terrain. {error}")
        return None


def _placed_verdicts(objects: pd.DataFrame, results: pd.DataFrame) -> pd.DataFrame:
    """Per object and mechanism, and for `all`: the verdict's `rank`, and where the object is."""
    ranked = pd.DataFrame(
        {
            "object": results["object"],
            "mechanism": results["mechanism"],
            "rank": pd.Index(VERDICTS).get_indexer(results["verdict"]),
        }
    )
    worst = ranked.groupby("object", as_index=False)["rank"].min().assign(mechanism="all")
    ranked = pd.concat([worst, ranked], ignore_index=True)
    mechanisms = dict.fromkeys(["all", *ranked["mechanism"].unique()])
    ranked["mechanism"] = pd.Categorical(ranked["mechanism"], list(mechanisms))
    placed = ranked.join(objects[["traject", "chainage_m", "zone"]], on="object")
    # A register may hold the whole town behind the dike.
    far = (placed["zone"] == "outside") & (placed["rank"] == VERDICTS.index("not_applicable"))
    return placed[~far & placed["chainage_m"].notna()]


def _stretches(dike: Dike, placed: pd.DataFrame, length_m: int) -> pd.DataFrame:
    """A row per mechanism and stretch, with its worst verdict and the count of each."""
    start = np.arange(0, max(dike.line.length - SLIVER_M, SLIVER_M), length_m, dtype=float)
    end = np.r_[start[1:], dike.line.length]
    lines = shapely.simplify(span_lines(dike.line, start, end), _TOLERANCE_M)
    stretch = (placed["chainage_m"].to_numpy() // length_m).clip(0, len(start) - 1).astype(int)
    mechanisms = placed["mechanism"].cat
    row = mechanisms.codes.to_numpy(int) * len(start) + stretch
    counts = np.zeros((len(mechanisms.categories) * len(start), len(VERDICTS)), int)
    np.add.at(counts, (row, placed["rank"].to_numpy()), 1)
    worst = pd.Series(np.array(VERDICTS)[(counts > 0).argmax(axis=1)], dtype="str")
    each = np.tile(np.arange(len(start)), len(mechanisms.categories))
    return pd.DataFrame(
        {
            "traject": dike.traject,
            "mechanism": mechanisms.categories.repeat(len(start)),
            "step_m": length_m,
            "from_m": start[each],
            "to_m": end[each].round(3),
            "verdict": worst.where(counts.any(axis=1)),
            "objects": counts.sum(axis=1),
            **dict(zip(VERDICTS, counts.T, strict=True)),
            "geometry": lines[each],
        }
    )


def _marks(dike: Dike) -> pd.DataFrame:
    chainage = np.arange(0, int(dike.line.length + SLIVER_M) + 1, MARKS.lengths_m[0])
    east, north = (points_at(dike.line, chainage + 25) - points_at(dike.line, chainage - 25)).T
    return pd.DataFrame(
        {
            "traject": dike.traject,
            "chainage_m": chainage,
            "bearing": np.degrees(np.arctan2(east, north)).round() % 360,
            "geometry": shapely.points(points_at(dike.line, chainage)),
        }
    )
