"""Characteristic lines from the terrain, where none are drawn."""

from dataclasses import replace

import geopandas as gpd
import pandas as pd

from geo.dike import Dike, trace_lines
from geo.terrain import Tile


def with_found_lines(dike: Dike, tiles: list[Tile]) -> Dike:
    from geo.terrain_lines import find_lines  # the compiler takes a second to load

    lines = find_lines(dike.line, dike.landward, tiles)
    if lines.empty:
        return dike
    (traces,) = trace_lines([dike.line], lines["geometry"].to_numpy(), lines["type"].to_numpy())
    return replace(dike, found_traces=traces, found_lines=lines)


def found_layer(dikes: list[Dike], crs: str) -> dict[str, pd.DataFrame]:
    per_dike = [
        dike.found_lines.assign(traject=dike.traject)
        for dike in dikes
        if dike.found_lines is not None
    ]
    if not per_dike:
        return {}
    return {"found_lines": gpd.GeoDataFrame(pd.concat(per_dike, ignore_index=True), crs=crs)}
