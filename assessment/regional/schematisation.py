"""The schematisation factor from scenarios that are worse than the base model (annex 2)."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from assessment.checks import choice, outside
from assessment.errors import AssessmentError
from assessment.regional.factors import DAMAGE_FACTORS

# The annex's two tables, in hundredths above 1, for classes I to V.
# By kind of dike, largest drop of the safety factor, and largest summed probability.
PRINTED = {
    "boezem": {
        0.4: {0.3: (40, 39, 38, 36, 35), 0.1: (28, 30, 30, 30, 30),
              0.03: (13, 17, 20, 22, 23), 0.003: (2, 2, 3, 5, 8)},
        0.3: {0.3: (28, 27, 27, 26, 25), 0.1: (17, 18, 19, 20, 20),
              0.03: (7, 8, 10, 12, 13), 0.003: (1, 1, 2, 2, 3)},
        0.2: {0.3: (16, 16, 16, 15, 15), 0.1: (3, 9, 9, 10, 10),
              0.03: (1, 4, 4, 5, 5), 0.003: (1, 1, 1, 1, 1)},
        0.1: {0.5: (6,) * 5, 0.1: (3,) * 5, 0.03: (1,) * 5, 0.003: (1,) * 5},
    },
    "other": {
        0.4: {0.3: (43, 41, 40, 38, 37), 0.1: (35, 35, 34, 34, 33),
              0.03: (23, 26, 28, 28, 28), 0.003: (3, 5, 11, 16, 18)},
        0.3: {0.3: (30, 30, 29, 28, 27), 0.1: (22, 23, 23, 23, 23),
              0.03: (12, 15, 17, 18, 18), 0.003: (2, 2, 4, 6, 9)},
        0.2: {0.3: (18, 18, 18, 17, 17), 0.1: (11, 12, 12, 13, 13),
              0.03: (5, 6, 7, 8, 9), 0.003: (1, 1, 2, 2, 2)},
        0.1: {0.5: (6,) * 5, 0.1: (3,) * 5, 0.03: (1,) * 5, 0.003: (1,) * 5},
    },
}  # fmt: skip


@dataclass(frozen=True)
class Schematisation:
    ipo_class: str
    damage_factor: float
    computed_factor: float
    printed_factor: float | None  # the largest that the annex's table gives; None beyond it
    warnings: tuple[str, ...]


def schematisation_factor(
    ipo_class: str, scenarios: Sequence[tuple[float, float]], dike: str = "boezem"
) -> Schematisation:
    """From scenarios, each (change of the safety factor, probability), rounded up to 0.01.

    Solves (1 - sum P) Pf(gs gb) + sum P Pf(gs gb + dF) = Pf(gs) for gb, where gs is the damage
    factor. After annex 2 of Leidraad toetsen op veiligheid regionale waterkeringen, with
    beta = 6.24 F - 2.78 for a `boezem` dike and beta = 4 + (F - 1) / 0.13 for any `other`.
    """
    ipo_class = choice("The IPO class", ipo_class, DAMAGE_FACTORS)
    dike = choice("The kind of dike", dike, PRINTED)
    if len(scenarios) == 0:
        raise AssessmentError("There are no scenarios; give one, or keep the factor at 1.3.")
    change, chance = np.array(scenarios, dtype=float).T
    if not np.all((change <= 0) & (change > -10)):
        raise AssessmentError(
            "A scenario lowers the safety factor: give its change as a negative number, like -0.15."
        )
    if not (np.all(chance >= 0) and chance.sum() <= 1 + 1e-9):
        raise AssessmentError("Give probabilities of 0 to 1, which together are at most 1.")
    damage = DAMAGE_FACTORS[ipo_class]

    def p_failure(factor: float | np.ndarray) -> np.ndarray:
        return np.asarray(
            ndtr(2.78 - 6.24 * factor if dike == "boezem" else (1 - factor) / 0.13 - 4)
        )

    def excess(factor: float) -> float:
        base = p_failure(damage * factor)
        return float(
            base + chance @ (p_failure(damage * factor + change) - base) - p_failure(damage)
        )

    computed = ceil(round(100 * brentq(excess, 0.5, 20), 6)) / 100
    warnings = outside("Change of the safety factor", change, -0.4, 0)
    warnings += outside("Schematisation factor", computed, 1, 1.3)
    printed: list[float] = []
    band = np.maximum(np.ceil(np.round(-change * 10, 6)), 1) / 10
    for drop, rows in PRINTED[dike].items():
        if total := round(chance[band == drop].sum(), 9):
            warnings += outside(f"For drops up to {drop}, summed probability", total, 0, max(rows))
            fitting = [limit for limit in rows if total <= limit]
            column = list(DAMAGE_FACTORS).index(ipo_class)
            printed.append((100 + rows[min(fitting)][column]) / 100 if fitting else np.nan)
    in_table = band.max() <= 0.4 and not np.isnan(printed).any()
    if warnings:
        warnings.append("The base model is too far from its scenarios: adjust it.")
    return Schematisation(
        ipo_class,
        damage,
        computed,
        max(printed, default=1.0) if in_table else None,
        tuple(warnings),
    )
