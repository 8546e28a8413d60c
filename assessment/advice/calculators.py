"""Calculators for what-ifs, made from that of the run. They spare it work that it need not do."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from assessment.effects import Calculator, effects_table
from assessment.method import Method
from assessment.stability.requests import Exact

SLIDES = ("STBI", "STBU")
_HARM_POWER = 3.6  # the wind's moment goes with the cube of the height, and its harm a bit faster


def recalling(method: Method, known: pd.DataFrame) -> Method:
    """It takes the `known` effects, by the label of their case, and calculates the rest."""
    if not method.every_object:  # that route moves cases to other sections, under the same label
        return method
    return replace(method, calculate=_Recalling(method.calculate, known))


@dataclass(frozen=True)
class _Recalling:
    calculate: Calculator
    known: pd.DataFrame

    @property
    def sections(self) -> list[int]:
        return self.calculate.sections

    def __call__(
        self,
        cases: pd.DataFrame,
        neighbours: pd.DataFrame,
        exact: Exact = False,
        margins: bool = True,
    ) -> pd.DataFrame:
        is_known = cases.index.isin(self.known.index)
        if not is_known.any():
            return self.calculate(cases, neighbours, exact, margins)
        # The run has made them as exact as they need be.
        slack = [name for name in self.known if "slack" in name]
        parts = [self.known.loc[cases.index[is_known]].drop(columns=slack)]
        rest = cases[~is_known & cases["section"].isin(self.sections)]
        if len(rest):
            parts.append(self.calculate(rest, neighbours, exact, margins))
        return effects_table(parts)


@dataclass(frozen=True)
class Together:
    """Calculators that each have sections of their own, as one."""

    parts: tuple[Calculator, ...]

    @property
    def sections(self) -> list[int]:
        return [section for part in self.parts for section in part.sections]

    def __call__(
        self,
        cases: pd.DataFrame,
        neighbours: pd.DataFrame,
        exact: Exact = False,
        margins: bool = True,
    ) -> pd.DataFrame:
        shares = [(part, np.isin(cases["section"], part.sections)) for part in self.parts]
        found = [part(cases[own], neighbours, exact, margins) for part, own in shares if own.any()]
        return effects_table(found)


@dataclass(frozen=True)
class WithinSearches:
    """A calculator that scales up the wind on a tree of `searched_m`, for one that is taller.

    That is no bound. It only tells a tree with room to spare from one that just passes.
    """

    calculate: Calculator

    @property
    def sections(self) -> list[int]:
        return self.calculate.sections

    def __call__(
        self,
        cases: pd.DataFrame,
        neighbours: pd.DataFrame,
        exact: Exact = False,
        margins: bool = True,
    ) -> pd.DataFrame:
        is_taller = cases["mechanism"].isin(SLIDES) & (cases["height_m"] > cases["searched_m"])
        if not is_taller.any():
            return self.calculate(cases, neighbours, exact, margins)
        lower = cases["height_m"].mask(is_taller, cases["searched_m"])
        effects = self.calculate(cases.assign(height_m=lower), neighbours, exact, margins)
        more = ((cases["height_m"] / lower) ** _HARM_POWER).fillna(1).loc[effects.index]
        loss = (effects["factor_without"] - effects["factor_standing_cautious"]).fillna(0)
        return effects.assign(
            shift_standing_cautious=effects["shift_standing_cautious"] * more,
            factor_standing_cautious=effects["factor_standing_cautious"] - loss * (more - 1),
        )
