"""The detailed assessment by our own calculations of stability and piping.

A calculator takes cases, and gives a table of *effects* for those that it can calculate:

shift_standing, shift_failed: the change in β, at most 0, with the object and with its hole
factor_without, factor_standing, factor_failed: the safety factors behind those
estimate_stays: the standing object keeps the catalogue's influence, if that is worse
doubt: why this result cannot pass the object
assumed: which unknown size was taken at its worst, so that the result cannot fail the object
model, model_x and SLIP_SURFACE: of the governing stability calculation
"""

from typing import Protocol

import numpy as np
import pandas as pd

from assessment.sentences import Text as Text
from assessment.sentences import primary as say


class Calculator(Protocol):
    @property
    def sections(self) -> list[int]:
        """Those that it has data of."""

    def __call__(self, cases: pd.DataFrame) -> pd.DataFrame: ...


# In the x and z of the model. A circle has the same active and passive centre.
SLIP_SURFACE = ("active_x", "active_z", "tangent_z", "passive_x", "passive_z", "entry_x", "exit_x")
EFFECTS = {
    **dict.fromkeys(("shift_standing", "shift_failed"), float),
    **dict.fromkeys(("factor_without", "factor_standing", "factor_failed", "model_x"), float),
    **dict.fromkeys(("doubt", "assumed", "model"), object),
    **dict.fromkeys(SLIP_SURFACE, float),
    "estimate_stays": float,
}
OTHER_PROFILE = say.OTHER_PROFILE()
UNKNOWN_CELLAR_M = 2.5
LEAST_HOLE_M = 1.0


def effects_table(parts: list[pd.DataFrame]) -> pd.DataFrame:
    table = pd.concat(parts) if parts else pd.DataFrame(index=pd.Index([], dtype=int))
    return table.reindex(columns=list(EFFECTS)).astype(EFFECTS)


def hole_depths(cases: pd.DataFrame) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Per case the depth [m] of a cellar, that of the hole after failure, and what is assumed."""
    is_building = (cases["object_type"] == "building").to_numpy()
    known = cases["cellar_depth_m"].to_numpy(float)
    cellar = np.where(is_building, np.nan_to_num(known, nan=UNKNOWN_CELLAR_M), 0)
    assumed = say.ASSUMED_CELLAR(depth=UNKNOWN_CELLAR_M)
    return (
        cellar,
        np.maximum(cellar, LEAST_HOLE_M),
        np.where(is_building & np.isnan(known), assumed, np.array(None)),
    )


def with_caveats(verdicts: np.ndarray, effects: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The verdicts, held open where a doubt forbids a pass or an assumption a fail; and why."""
    failed = verdicts == "insufficient"
    assumed = failed & effects["assumed"].notna().to_numpy()
    caveat = np.where(failed, np.array(None), effects["doubt"].to_numpy())
    caveat[assumed] = [say.FAILS_ON_ASSUMPTION(assumed=a) for a in effects["assumed"][assumed]]
    return np.where(pd.isna(caveat), verdicts, "assess_further"), caveat
