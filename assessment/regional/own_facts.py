"""Facts that a section leaves blank, from our own calculators: annexes 3 and 4, and annex 5.

A stated value goes first. Ours lean to the safe side, so one is taken over only where it meets a
rule. Elsewhere the fact stays unknown: it can fail no object, and it is still asked for.
"""

import numpy as np
import pandas as pd

from assessment.regional import residual_width as annex_3
from assessment.regional.waves import waves
from assessment.sentences import Text, join
from assessment.sentences import regional as say
from assessment.tree_load import PIT_DEPTH_M, PIT_WIDTH_M

Known = dict[str, pd.Series]  # by quantity. A table is slow to add to
CALM = 0.2  # of 4 Hs tan α
LITTLE_OVERTOPPING = 0.1  # l/m/s
# The lower ends of the range of annex 5. A smaller value is raised to that, and so gives no less.
_LEAST = {"wind_speed": 16, "water_depth": 2, "water_width": 10}
_FLATTEST_SLOPE = 3
# By the quantity that a rule tests: the column with our own value behind it, and its sentence.
_TOLD = {
    "wave_load": ("own_wave_height", say.OWN_WAVE_HEIGHT),
    "spare_height": ("own_crest_level", say.OWN_CREST_LEVEL),
    "overtopping": ("own_crest_level", say.OWN_CREST_LEVEL),
    "residual_profile_stable": ("own_residual_width", say.OWN_RESIDUAL_WIDTH),
}


def add_own_facts(known: Known, material: pd.Series) -> None:
    """Fill the blanks of `known`, and add our own values in the columns `own_...`."""
    _add_waves(known)
    known["own_residual_width"] = _residual_width(known, material).where(
        known["residual_profile_stable"].isna()
    )
    is_enough = known["own_residual_width"].round(6) >= annex_3.MINIMUM_WIDTH_M
    known["residual_profile_stable"] = known["residual_profile_stable"].mask(is_enough, 1.0)


def own_values(quantities: set[str], known: pd.DataFrame) -> np.ndarray:
    """Per case a Text with what we calculated for these quantities; empty if nothing."""
    sentences = dict(told for quantity, told in _TOLD.items() if quantity in quantities)
    if all(known[name].isna().all() for name in sentences):
        return np.full(len(known), "", object)
    values = known[list(sentences)].round(2)

    def write(row: tuple[float, ...]) -> Text:
        pairs = zip(sentences.values(), row, strict=True)
        return join(*(sentence(value=value) for sentence, value in pairs if not np.isnan(value)))

    kind = values.groupby(list(sentences), dropna=False, sort=False).ngroup().to_numpy()
    examples = values.drop_duplicates().itertuples(index=False, name=None)
    return np.array([write(row) for row in examples], object)[kind]


def _add_waves(known: Known) -> None:
    """The wave height, the level at which 0.1 l/m/s overtops, and whether the crest is above it."""
    slope = np.fmin(known["steepest_outer_slope"], known["outer_slope"]).clip(upper=_FLATTEST_SLOPE)
    given = pd.DataFrame({**{name: known[name] for name in _LEAST}, "slope": slope})
    given = given[(given > 0).all(axis=1)]
    wind, depth, width = (given[name].clip(lower=least) for name, least in _LEAST.items())
    found = pd.DataFrame(waves(wind, given["slope"], depth, width), given.index)
    found = found.reindex(slope.index)

    height = known["own_wave_height"] = found["hs_m"].where(known["wave_height"].isna())
    is_calm = (4 * height / known["outer_slope"]).round(6) < CALM
    known["wave_height"] = known["wave_height"].mask(is_calm, height)

    level = known["water_level"] + known["level_allowance"] + found["freeboard_0.1_l_m_s"]
    # Higher waves than ours would ask more freeboard than ours.
    usable = known["required_crest_level"].isna() & ~(known["wave_height"] > found["hs_m"] + 0.005)
    level = known["own_crest_level"] = level.where(usable)
    spare = (known["outer_crest_level_m"] - level).round(6)
    known["overtopping"] = known["overtopping"].mask(known["overtopping"].isna() & (spare > 0), 0.0)
    known["required_crest_level"] = known["required_crest_level"].mask(spare > PIT_DEPTH_M, level)


def _residual_width(known: Known, material: pd.Series) -> pd.Series:
    """The crest that remains if the whole side of the dike slides away from the edge of the pit.

    Of the two sides the better counts. NaN where no side meets the conditions of use.
    """
    outer_height = (known["outer_crest"] - known["outer_toe"]) / known["outer_slope"]
    # A terrain has holes where there is water, so it may miss the ditch.
    lowest = np.fmin(known["ditch_level_m"], known["polder_level"])
    height = np.maximum(known["retaining_height_m"], outer_height)
    height = np.maximum(height, known["crest_level_m"] - lowest).where(height > 0)
    drop = np.maximum(annex_3.DROP_FACTOR * height, PIT_DEPTH_M)
    required = known["required_crest_level"].fillna(known["own_crest_level"])
    spare = (known["outer_crest_level_m"] - required).clip(lower=0).fillna(0.0)
    soil = material.replace({"sand": "loose-sand"}).astype(object)  # compaction is not stated
    slope = annex_3.scarp_slopes(soil, height, known["undrained_strength"], known["friction_angle"])
    width = known["inner_crest"] - known["outer_crest"]

    def left(beside_the_tree: pd.Series, spare: pd.Series | float) -> pd.Series:
        rest = np.minimum(beside_the_tree - PIT_WIDTH_M / 2, width)
        return (rest - annex_3.secondary_width(rest, drop, spare, slope)).clip(lower=0)

    inward = (known["uplift_occurs"] == 0) & (known["overtopping"] < LITTLE_OVERTOPPING)
    # Outward the method asks an allowance for erosion. We have none, so no waves may reach it.
    outward = 4 * known["wave_height"] / known["outer_slope"] < CALM
    outward |= known["foreland_level"] > known["water_level"]
    # The spare height is that of the outer crest line, which an outward slide takes away.
    best = np.fmax(
        left(known["behind_outer_crest"], spare).where(inward),
        left(known["before_inner_crest"], 0.0).where(outward),
    )
    return best.where((known["hazardous_objects"] == 0) & height.notna())
