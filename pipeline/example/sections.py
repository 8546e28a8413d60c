"""Made-up results of the dike without its objects."""

import geopandas as gpd
import numpy as np
import shapely

from assessment.categories import LENGTH_EFFECT, OMEGA, category_bounds, length_factor
from pipeline.example.dike import CRS, Dike

SIGNAL_YEARS = 10_000
LOWER_LIMIT_YEARS = 3000
STATED_N = {"GEKB": 2, "GEBU": 2}
_SECTION_M = 500.0
_CATEGORY_SHARES = (0.45, 0.27, 0.12, 0.1, 0.05, 0.01)  # Iv to VIv


def make_sections(dike: Dike, mechanism: str, rng: np.random.Generator) -> gpd.GeoDataFrame:
    """Stretches of the reference line. Each mechanism has its own."""
    count = max(1, round(dike.length / _SECTION_M))
    cuts = np.arange(count + 1) + np.r_[0, rng.uniform(-0.3, 0.3, count - 1), 0]
    stations = (cuts / count * (len(dike.xy) - 1)).round().astype(int)
    lines = [
        shapely.LineString(dike.xy[first : last + 1])
        for first, last in zip(stations[:-1], stations[1:], strict=True)
    ]
    columns = {
        "vaknaam": np.char.mod(f"{mechanism}-%03d", np.arange(1, count + 1)),
        "materiaal": rng.choice(["klei", "zand"], count, p=[0.7, 0.3]),
    }
    if mechanism == "STMI":
        columns["oordeel"] = rng.choice(["sufficient", "insufficient"], count, p=[0.95, 0.05])
    else:
        columns["faalkans"] = _probabilities(mechanism, dike.length, count, rng)
    return gpd.GeoDataFrame(columns, geometry=lines, crs=CRS)


def _probabilities(
    mechanism: str, length_m: float, count: int, rng: np.random.Generator
) -> np.ndarray:
    n = STATED_N.get(mechanism) or length_factor(*LENGTH_EFFECT[mechanism], length_m)
    bounds = category_bounds(1 / SIGNAL_YEARS, 1 / LOWER_LIMIT_YEARS, OMEGA[mechanism], n)
    edges = np.log([bounds[0] / 100, *bounds, bounds[-1] * 3])
    category = rng.choice(len(_CATEGORY_SHARES), count, p=_CATEGORY_SHARES)
    position = category + rng.uniform(0.1, 0.9, count)
    probability = np.exp(np.interp(position, np.arange(len(edges)), edges))
    return np.char.mod("%.2e", probability).astype(float)
