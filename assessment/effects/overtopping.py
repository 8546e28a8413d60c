"""What an object does to the grass that overtopping water runs over (GEKB), between two bounds.

The effect depends on the section, the kind of object and the outer slope. So each section is
calculated once, by the steps in `grass`, and a case only looks its values up.
docs/overtopping.md gives the rules.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from assessment.columns import Columns, Table, arrays, one_of
from assessment.effects import NO_SHIFT, Gap
from assessment.effects.grass.erosion import Discharges as Discharges
from assessment.effects.grass.erosion import Erosion, erosion
from assessment.effects.grass.loads import SLOPES
from assessment.effects.grass.loads import Grass as Grass
from assessment.effects.holes import holes
from assessment.tree_load import PIT_WIDTH_M

_ZONES = ("crest", "inner_slope_upper", "inner_slope_lower", "inner_berm")
_OF_CASE = [
    *("section", "mechanism", "object_type", "zone", "offset_m", "outer_crest", "inner_toe"),
    *("berm_start", "outer_slope", "height_m", "cellar_depth_m"),
]


def beside_the_flow(cases: Table) -> np.ndarray:
    """The GEKB cases before the crest or behind the toe, for which there is only an estimate."""
    return (np.asarray(cases["mechanism"]) == "GEKB") & ~one_of(cases["zone"], _ZONES)


@dataclass(frozen=True)
class Overtopping:
    sections: Mapping[int, Grass]
    own: Discharges = field(default_factory=Discharges)

    @cached_property
    def erosions(self) -> list[Erosion]:
        """In the order of the sections."""
        return [erosion(each, self.own) for each in self.sections.values()]

    def effects(self, cases: pd.DataFrame) -> list[pd.DataFrame]:
        """A table of EFFECTS for the cases in its sections, if there are any."""
        is_own = np.isin(cases["section"], list(self.sections))
        is_own &= np.asarray(cases["zone"]) != "unknown"
        if not is_own.any():
            return []
        return [pd.DataFrame(self._effects(arrays(cases, _OF_CASE, is_own)), cases.index[is_own])]

    def _effects(self, cases: Columns) -> Columns:
        lookup = _Lookup(self, cases)
        is_tree, in_flow = cases["object_type"] == "tree", ~beside_the_flow(cases)
        # The pit of a tree beside the flow may still cut into the crest or the toe.
        edge, offset = PIT_WIDTH_M / 2, cases["offset_m"]
        pit_reaches = (offset > cases["outer_crest"] - edge) & (offset < cases["inner_toe"] + edge)
        pit_reaches &= is_tree
        hole = holes(cases, deepest_cellar_m=0.0)
        may_leave_no_pit = is_tree & (hole.mild == 0)
        kinds = {
            "building": ~is_tree,
            "crest_tree": is_tree & (cases["zone"] == "crest"),
            "slope_tree": is_tree,
        }

        table, standing, pit = {}, {}, {}
        for bound, either in (("mild", np.maximum), ("cautious", np.minimum)):
            by_kind = [lookup.shift(bound, kind) for kind in kinds]
            standing[bound] = np.select(list(kinds.values()), by_kind)
            pit[bound] = lookup.shift(bound, "pit")
            failed = np.where(may_leave_no_pit, either(pit[bound], standing[bound]), pit[bound])
            counts = in_flow | (pit_reaches & (bound == "cautious"))
            table[f"shift_standing_{bound}"] = np.where(in_flow, standing[bound], 0.0)
            table[f"shift_failed_{bound}"] = np.where(counts, failed, 0.0)
        # The published discharges are those of a crest or a slope. On a berm the flow may die out.
        on_berm = (cases["zone"] == "inner_berm") & (offset > cases["berm_start"] + edge)
        may_be_harmless = {
            "standing": on_berm & np.where(is_tree, not self.own.tree, not self.own.building),
            "failed": on_berm & (not self.own.pit),
        }
        for situation, harmless in may_be_harmless.items():
            mild = f"shift_{situation}_mild"
            table[mild] = np.where(harmless, 0.0, table[mild])
            table[f"shift_{situation}_plane"] = table[f"shift_{situation}_cautious"]

        lines_end = np.select(list(kinds.values()), [lookup.lines_end(k) for k in kinds], False)
        gaps = lookup.gaps() | Gap.LOAD_LINES.value * (lines_end | lookup.lines_end("pit"))
        gaps |= hole.gap * (may_leave_no_pit & (standing["mild"] > pit["mild"] + NO_SHIFT))
        gaps |= Gap.CRITICAL_DISCHARGE.value * (
            (not self.own.pit) | (is_tree & (not self.own.tree))
        )
        gaps |= Gap.BERM.value * np.any(list(may_be_harmless.values()), axis=0)
        table["gaps"] = np.where(in_flow | pit_reaches, gaps, 0)
        table["beta_without"] = lookup.highest_beta()
        return table


class _Lookup:
    """The values of each case's section, at the slope where the case stands."""

    def __init__(self, overtopping: Overtopping, cases: Columns) -> None:
        self.sections, self.erosions = list(overtopping.sections.values()), overtopping.erosions
        self.row = pd.Index(list(overtopping.sections)).get_indexer(cases["section"])
        # The board's own lines hold the slope, so any will do there.
        stated = np.array([SLOPES[0] if s.load_lines else s.outer_slope for s in self.sections])
        slope = np.where(np.isnan(stated[self.row]), cases["outer_slope"], stated[self.row])
        self.slope_unknown, self.too_flat = ~(slope > 0), slope > SLOPES[-1]
        place = np.interp(np.nan_to_num(slope), SLOPES, np.arange(len(SLOPES)))
        self.before = np.minimum(place.astype(int), len(SLOPES) - 2)
        self.share = place - self.before

    def shift(self, bound: str, name: str) -> np.ndarray:
        values = np.array([each.shifts[bound, name] for each in self.erosions])
        if bound == "cautious":
            return self._at_slope(values, values.min(axis=1))
        # A slope that is flatter than the formula covers is milder than any that it does.
        return np.where(self.too_flat, 0.0, self._at_slope(values, values.max(axis=1)))

    def highest_beta(self) -> np.ndarray:
        values = np.array([each.highest_beta for each in self.erosions])
        return self._at_slope(values, values.max(axis=1))

    def lines_end(self, name: str) -> np.ndarray:
        return np.array([each.lines_end[name] for each in self.erosions])[self.row]

    def gaps(self) -> np.ndarray:
        """Those of the section and of the slope."""
        gaps = np.array([each.gaps for each in self.sections], int)
        return gaps[self.row] | Gap.OUTER_SLOPE.value * self.slope_unknown

    def _at_slope(self, values: np.ndarray, if_unknown: np.ndarray) -> np.ndarray:
        """Of `values` [section, slope]."""
        steeper, flatter = values[self.row, self.before], values[self.row, self.before + 1]
        between = steeper + self.share * (flatter - steeper)
        return np.where(self.slope_unknown, if_unknown[self.row], between)
