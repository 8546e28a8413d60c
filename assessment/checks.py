"""Refusing impossible numbers, and naming those outside a method's range."""

from collections.abc import Collection

import numpy as np
from numpy.typing import ArrayLike, NDArray

from assessment.errors import AssessmentError

Floats = NDArray[np.float64]


def positive(name: str, value: ArrayLike, *, or_zero: bool = False) -> Floats:
    numbers = np.asarray(value, dtype=float)
    bad = ~(np.isfinite(numbers) & (numbers >= 0 if or_zero else numbers > 0))
    if bad.any():
        wanted = "of 0 or more" if or_zero else "above 0"
        raise AssessmentError(f"{name} is {numbers[bad][0]:g}; give a number {wanted}.")
    return numbers


def outside(name: str, value: ArrayLike, low: float, high: float, unit: str = "") -> list[str]:
    """A warning, or none, about the first value outside the range that a method states."""
    numbers = np.asarray(value, dtype=float)
    beyond = numbers[(numbers < low) | (numbers > high)]
    span = f"{low:g} to {high:g} {unit}".rstrip()
    return [f"{name} {number:g} is outside the method's range of {span}." for number in beyond[:1]]


def choice(name: str, value: str, known: Collection[str]) -> str:
    """The known word that `value` spells, in any case."""
    for word in known:
        if word.lower() == str(value).strip().lower():
            return word
    raise AssessmentError(f"{name} is '{value}'; choose from {', '.join(known)}.")
