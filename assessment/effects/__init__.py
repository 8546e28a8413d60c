"""What one object does to one mechanism, between two bounds.

The *mild* bound is the least harm that the known facts allow, and the *cautious* bound the most.
A calculator gives both for two situations: with the object `standing`, and with the hole that it
leaves once it has `failed`. docs/bounds.md says what is taken for each fact that is not known.
"""

from enum import IntFlag, auto
from typing import Protocol

import pandas as pd

from assessment.stability.requests import Exact

SITUATIONS = ("standing", "failed")
BOUNDS = ("mild", "cautious")
NO_SHIFT = 1e-3  # in β: a smaller change is no effect


class Gap(IntFlag):
    """What sets the two bounds of a case apart."""

    # Facts that a user can supply, named as their roles.
    CELLAR_DEPTH = auto()
    FOUNDATION = auto()
    HEIGHT = auto()
    FORELAND_COVER = auto()
    EXIT_POINT = auto()
    EXIT_LEVEL = auto()
    RESPONSE_FACTOR = auto()
    SCENARIO_PROBABILITY = auto()
    TERRAIN = auto()
    MODEL_PROBABILITY = auto()
    MODEL = auto()
    PROBABILITY = auto()
    SOD = auto()
    WAVE_HEIGHT = auto()
    WAVE_PERIOD = auto()
    WAVE_GROWTH = auto()
    OUTER_SLOPE = auto()
    DECIMATION_HEIGHT = auto()
    LOAD_LINES = auto()
    RESULT_INCLUDES = auto()
    # What no input settles.
    ROOTS = auto()
    DIKE_BODY = auto()
    CRAWL_SPACE = auto()
    SMALL_PIT = auto()
    PHREATIC_LINE = auto()
    SLIDE_WIDTH = auto()
    NEIGHBOURS = auto()
    PIPING_FACTOR = auto()
    GOVERNING_OBJECT = auto()
    OTHER_SECTION = auto()
    ROUNDING = auto()
    CRITICAL_DISCHARGE = auto()
    WAVES_ALONE = auto()
    BESIDE_THE_FLOW = auto()
    BARE_DIKE = auto()
    BERM = auto()


# In the x and z of the model. A circle has the same active and passive centre.
SLIP_SURFACE = ("active_x", "active_z", "tangent_z", "passive_x", "passive_z", "entry_x", "exit_x")

# The columns of a table of effects, which has the index of its cases.
EFFECTS: dict[str, type] = {
    # Our own safety factor and β without the object.
    "factor_without": float,
    "beta_without": float,
    # For a regional dike. Of piping, over the blanks: the highest factor without the object, and
    # the lowest with it where it does harm. Of slides, the model factor if the models agree on it.
    **dict.fromkeys(("factor_without_highest", "factor_if_harmed", "model_factor"), float),
    # `shift_standing_mild` and so on: the change in β, which is at most 0, and the safety factor
    # behind it. `plane` is the cautious bound if the object ran along the whole dike. A cautious
    # bound that cannot be given is NaN; a mild one is then 0, or whatever is certain.
    **{
        f"{quantity}_{situation}_{bound}": float
        for quantity in ("shift", "factor")
        for situation in SITUATIONS
        for bound in (*BOUNDS, "plane")
    },
    # Of an object with two places in a model: the mild bound in the worse one, and the cautious
    # bound in the better one.
    **{
        f"{quantity}_{situation}_{bound}_placed": float
        for quantity in ("shift", "factor")
        for situation in SITUATIONS
        for bound in BOUNDS
    },
    # The most by which an exact calculation could move either bound inward, in β and in the factor.
    **{f"{slack}_{s}": float for slack in ("shift_slack", "factor_slack") for s in SITUATIONS},
    # The same for the mild bound alone, if the calculator knows. It is often far less.
    **{f"{slack}_{s}_mild": float for slack in ("shift_slack", "factor_slack") for s in SITUATIONS},
    "gaps": int,  # the sum of each Gap that makes a difference to this case
    "doubt": object,  # a Text: why there is no cautious bound, or why the model does not fit
    # Of the stability calculation that governs the cautious bound.
    "model": object,
    "model_x": float,
    **dict.fromkeys(SLIP_SURFACE, float),
}
_COLUMNS = pd.Index(list(EFFECTS))


class Calculator(Protocol):
    @property
    def sections(self) -> list[int]:
        """Those that it has data of."""

    def __call__(
        self,
        cases: pd.DataFrame,
        neighbours: pd.DataFrame,
        exact: Exact = False,
        margins: bool = True,
    ) -> pd.DataFrame:
        """The effects of the cases that it can calculate.

        `neighbours` are the cases of all objects that stand, these included. Without `exact` it
        may round places and sizes, so long as its bounds enclose the exact ones. They do so only
        with `margins` for what a shared search can miss. If `exact` is BRIEFLY, it may find less
        harm than an exact calculation would, but no more.
        """


def effects_table(parts: list[pd.DataFrame]) -> pd.DataFrame:
    table = pd.concat(parts) if parts else pd.DataFrame(index=pd.Index([], dtype=int))
    table = table.reindex(columns=_COLUMNS)
    # One by one, since `astype` takes long over the many columns that are right already.
    types = zip(EFFECTS.items(), table.dtypes.tolist(), strict=True)
    return table.assign(**{n: table[n].astype(t) for (n, t), found in types if found != t})
