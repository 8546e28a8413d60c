"""Event trees: from the likelihood of events and the influence of situations to the factor r.

Section 2.1.1 of "Beoordelen van niet-waterkerende objecten met behulp van invloedsfactor"
(Iv-Infra, 2022).
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from assessment.errors import AssessmentError

# Table 2-1: the lower and upper bound of each class.
LIKELIHOODS = {
    "very_unlikely": (0.01, 0.05),
    "unlikely": (0.05, 0.25),
    "realistic": (0.25, 0.50),
    "likely": (0.50, 0.75),
    "very_likely": (0.75, 0.99),
}
# Table 2-2.
INFLUENCES = {
    "none": 1.0,
    "negligible": 1.1,
    "small": 1.5,
    "fair": 3.0,
    "considerable": 10.0,
    "large": 30.0,
    "very_large": 100.0,
}
_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Situation:
    """The end of a path. Its influence is how many times more likely the dike is to fail."""

    name: str
    influence: float


@dataclass(frozen=True)
class Branch:
    """An event, its probability given all before it (None: the rest), and what follows."""

    event: str
    probability: float | None
    then: "Situation | EventTree"


@dataclass(frozen=True)
class EventTree:
    """Events that exclude each other and together are certain."""

    branches: Sequence[Branch]

    def __post_init__(self) -> None:
        events = ", ".join(f"'{branch.event}'" for branch in self.branches)
        if sum(branch.probability is None for branch in self.branches) > 1:
            raise AssessmentError(f'only one of the events {events} can have likelihood "rest".')
        chances = self._chances
        if not all(chance >= 0 for chance in chances) or abs(sum(chances) - 1) > _TOLERANCE:
            raise AssessmentError(
                f"the probabilities of the events {events} add up to {sum(chances):.10g}. "
                'Make them add up to 1, or give one the likelihood "rest".'
            )

    @cached_property
    def _chances(self) -> list[float]:
        rest = max(0.0, 1 - math.fsum(branch.probability or 0 for branch in self.branches))
        return [rest if b.probability is None else b.probability for b in self.branches]

    def paths(self) -> Iterator[tuple[float, Situation]]:
        """The probability and the situation of every path."""
        return iter(self._paths)

    @cached_property
    def _paths(self) -> list[tuple[float, Situation]]:
        """Many entries share a tree, so it is walked once."""
        paths = []
        for chance, branch in zip(self._chances, self.branches, strict=True):
            if isinstance(branch.then, Situation):
                paths.append((chance, branch.then))
            else:
                paths += [(chance * p, end) for p, end in branch.then.paths()]
        return paths

    @cached_property
    def r(self) -> float:
        """The influence factor r = Σ P(situation) × influence(situation) [-]."""
        return _mean_influence(self._paths)

    def situations(self) -> dict[str, tuple[float, float]]:
        """Probability and influence by name. Paths with one name are merged, keeping r."""
        by_name: dict[str, list[tuple[float, Situation]]] = {}
        for chance, end in self.paths():
            if chance > 0:
                by_name.setdefault(end.name, []).append((chance, end))
        return {
            name: (math.fsum(chance for chance, _ in paths), _mean_influence(paths))
            for name, paths in by_name.items()
        }

    def __str__(self) -> str:
        return "; ".join(
            f"{branch.event} {chance:.6g} -> "
            + (
                f"{branch.then.name} x{branch.then.influence:g}"
                if isinstance(branch.then, Situation)
                else f"({branch.then})"
            )
            for chance, branch in zip(self._chances, self.branches, strict=True)
        )


def _mean_influence(paths: list[tuple[float, Situation]]) -> float:
    # Counted from the lowest, so that equal influences give exactly that influence.
    lowest = min(end.influence for _, end in paths)
    excess = math.fsum(chance * (end.influence - lowest) for chance, end in paths)
    return lowest + excess / math.fsum(chance for chance, _ in paths)


def likelihood(value: object, favourable: bool = False) -> float:
    """A number, or a class of table 2-1: its upper bound, or the lower for a favourable event."""
    if isinstance(value, str) and value in LIKELIHOODS:
        return LIKELIHOODS[value][0 if favourable else 1]
    if isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value <= 1:
        return float(value)
    raise AssessmentError(
        f"likelihood {value!r} is not usable. Give a number from 0 to 1, or one of: "
        f"{', '.join(LIKELIHOODS)}, rest."
    )


def influence(value: object) -> float:
    """A number, or a class of table 2-2. No situation counts as better than the dike without."""
    if isinstance(value, str) and value in INFLUENCES:
        return INFLUENCES[value]
    if isinstance(value, int | float) and not isinstance(value, bool) and 1 <= value < math.inf:
        return float(value)
    raise AssessmentError(
        f"influence {value!r} is not usable. Give a number of 1 or more, or one of: "
        f"{', '.join(INFLUENCES)}."
    )
