"""The detailed step of annex 6: the safety factor with the tree, and with its pit."""

import pandas as pd

from assessment.regional import factors

PIPING_FACTOR = 1.2  # annex 6 asks this against uplift; we ask it of backward erosion too


def required_factor(cases: pd.DataFrame, facts: pd.DataFrame, model_factor: pd.Series) -> pd.Series:
    """Damage × model × schematisation factor (annexes 1 and 2), unless the section states one."""
    given = facts.reindex(columns=["required_factor", "schematisation_factor"]).astype(float)
    given = given.where((given > 0) & (given < 999))
    schematisation = given["schematisation_factor"].fillna(factors.DEFAULT_SCHEMATISATION)
    damage = cases["ipo_class"].map(factors.DAMAGE_FACTORS).astype(float)
    return given["required_factor"].fillna(damage * model_factor * schematisation.clip(1)).round(6)
