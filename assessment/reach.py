"""How far from the dike an object can matter."""

import numpy as np
import pandas as pd


def in_reach(
    cases: pd.DataFrame, reach_m: pd.Series, entry_point: pd.Series, exit_point: pd.Series
) -> pd.Series:
    """Within `reach_m` of a toe, or for piping between the offsets of its entry and exit point.

    An object of unknown zone may be anywhere, so it is in reach. A removed one never is.
    """
    on_seepage_path = (cases["mechanism"] == "STPH") & cases["offset_m"].between(
        np.fmin(entry_point, 0), np.fmax(exit_point, 0)
    )
    too_far = (cases["toe_distance_m"].round(3) > reach_m) & ~on_seepage_path
    near = (cases["zone"] != "outside") & ~too_far
    return (near | (cases["zone"] == "unknown")) & ~cases["removed"].eq(True)
