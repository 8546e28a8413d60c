"""The design wind above a regional water, from that of a weather station (annex 9)."""

from dataclasses import dataclass
from math import log

import numpy as np
from numpy.typing import ArrayLike

from assessment.checks import positive
from assessment.errors import AssessmentError

_OPEN_GRASS_M = 0.03  # the roughness that defines the potential wind


@dataclass(frozen=True)
class DesignWind:
    station_roughness_m: float
    site_roughness_m: float
    station_meso_wind_m_s: float  # at 60 m
    site_meso_wind_m_s: float
    wind_m_s: float  # at 10 m above the water
    warnings: tuple[str, ...]


def design_wind(
    potential_wind: float,
    station_roughness: ArrayLike,
    site_roughness: ArrayLike,
    local_roughness: float,
) -> DesignWind:
    """The two-layer model of annex 9 of Leidraad toetsen op veiligheid regionale waterkeringen.

    Wind in m/s, roughness lengths in m. Station and site roughness hold for 5 x 5 km: several
    values are averaged by their logarithms. The local one holds for 1 x 1 km.
    """
    positive("The potential wind", potential_wind)
    station = _roughness("The station's roughness", station_roughness)
    site = _roughness("The site's roughness", site_roughness)
    local = _roughness("The local roughness", local_roughness)
    at_station = potential_wind * log(60 / _OPEN_GRASS_M) / log(10 / _OPEN_GRASS_M)
    at_site = at_station * (site / station) ** 0.07 * log(60 / site) / log(60 / station)
    warnings = []
    if local > 0.5:  # a roughness length is about a tenth of the height of the obstacles
        warnings.append(
            f"Local roughness {local:g} m is over 0.5 m; the model holds only far above obstacles."
        )
    wind = at_site * log(10 / local) / log(60 / local)
    return DesignWind(station, site, at_station, at_site, wind, tuple(warnings))


def _roughness(name: str, lengths: ArrayLike) -> float:
    values = positive(name, lengths)
    if values.size == 0 or values.max() >= 10:
        raise AssessmentError(f"{name} must be a length below 10 m, such as 0.03 for open grass.")
    return float(np.exp(np.log(values).mean()))
