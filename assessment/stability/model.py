"""A cross-section as plain data: soils, layers, water, stress history and loads."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

Line = np.ndarray  # rows of (x, z); it continues horizontally past its ends


@dataclass(frozen=True)
class MohrCoulomb:
    cohesion: float
    friction_angle: float
    dilatancy: float | None = None  # None: equal to the friction angle, the classic model


@dataclass(frozen=True)
class Shansep:
    ratio: float
    exponent: float


@dataclass(frozen=True)
class SuTable:
    points: tuple[tuple[float, float], ...]  # effective stress and su, ascending


Strength = MohrCoulomb | Shansep | SuTable


@dataclass(frozen=True)
class Soil:
    name: str
    weight_above: float  # the phreatic line
    weight_below: float
    strength_above: Strength
    strength_below: Strength
    pore_pressure_ratio: float = 0.0


@dataclass(frozen=True)
class State:
    """Yield stress = ocr · effective stress + pop."""

    pop: float = 0.0
    ocr: float = 1.0


@dataclass(frozen=True)
class YieldPoint:
    """A yield stress known at one point; the POP found there serves the whole layer."""

    x: float
    z: float
    stress: float


@dataclass(frozen=True, eq=False)
class Layer:
    outline: np.ndarray
    soil: Soil
    state: State | YieldPoint | None = None

    @cached_property
    def edges(self) -> np.ndarray:
        """Rows of (x1, z1, x2, z2)."""
        return np.hstack([self.outline, np.roll(self.outline, -1, axis=0)])


@dataclass(frozen=True, eq=False)
class StateLine:
    line: Line
    values: np.ndarray  # rows of (x, pop above, ocr above, pop below, ocr below)


@dataclass(frozen=True, eq=False)
class ReferenceLine:
    line: Line
    head_above: Line
    head_below: Line


@dataclass(frozen=True)
class Load:
    """A vertical strip load. Below the phreatic line, its unconsolidated part goes to the water."""

    start: float
    end: float
    magnitude: float
    spread: float = 0.0
    consolidation: tuple[float, ...] | float = 1.0  # from 0 to 1, for all layers or for each


@dataclass(frozen=True)
class Pit:
    """A hole with vertical walls, whose floor runs parallel to the ground."""

    x: float
    width: float = 4.0
    depth: float = 1.0


@dataclass(frozen=True, eq=False)
class Stage:
    layers: tuple[Layer, ...]
    phreatic: Line | None = None
    references: tuple[ReferenceLine, ...] = ()
    state_lines: tuple[StateLine, ...] = ()
    loads: tuple[Load, ...] = ()
    excavations: tuple[Line, ...] = ()  # these do end at their last points
    pits: tuple[Pit, ...] = ()
    water_weight: float = 9.81
    forbidden: tuple[Line, ...] = ()  # of two points, such as a sheet pile: no slide crosses one

    @cached_property
    def edges(self) -> np.ndarray:
        """Those of all its layers."""
        return np.vstack([layer.edges for layer in self.layers])

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        """Left, bottom, right and top."""
        points = np.vstack([layer.outline for layer in self.layers])
        (left, bottom), (right, top) = points.min(axis=0), points.max(axis=0)
        return left, bottom, right, top


# The last stage is calculated; the earlier ones are its stress history.
Model = tuple[Stage, ...]


@dataclass(frozen=True)
class Surface:
    """An active arc, a bar at the tangent level and a passive arc. Bishop has only the first."""

    x: float
    z: float
    tangent: float
    passive: tuple[float, float] | None = None

    def levels(self, x: np.ndarray) -> np.ndarray:
        (x1, z1), (x2, z2) = sorted([(self.x, self.z), self.passive or (self.x, self.z)])
        radius = np.where(x < x1, z1, z2) - self.tangent
        rise = radius - np.sqrt(np.maximum(radius**2 - (x - np.clip(x, x1, x2)) ** 2, 0))
        return self.tangent + rise


def level(line: Line, x: np.ndarray) -> np.ndarray:
    return np.interp(x, line[:, 0], line[:, 1])


def bends(positions: np.ndarray, values: np.ndarray) -> np.ndarray:
    """How far each value lies below the chord of its two neighbours, along the last axis."""
    before, after = positions[..., :-2], positions[..., 2:]
    share = (positions[..., 1:-1] - before) / (after - before)
    found = np.zeros(values.shape)
    found[..., 1:-1] = (1 - share) * values[..., :-2] + share * values[..., 2:] - values[..., 1:-1]
    return found


def wind_couple(
    x: float, moment: float, width: float, spread: float, gust: bool = False
) -> tuple[Load, Load]:
    """A moment (kNm/m, positive for wind towards +x) on a root plate: q = ±4 M / W².

    A `gust` is too short for the soil to drain, so it adds no strength; its suction is not counted.
    """
    q = 4 * moment / width**2
    return (
        Load(x - width / 2, x, -q, spread, float(q > 0 or not gust)),
        Load(x, x + width / 2, q, spread, float(q < 0 or not gust)),
    )


def mirrored(model: Model) -> Model:
    """The same section, seen from the other side."""

    def flip(rows: np.ndarray) -> np.ndarray:
        return np.column_stack([-rows[::-1, 0], rows[::-1, 1:]])

    def layer(old: Layer) -> Layer:
        state = replace(old.state, x=-old.state.x) if type(old.state) is YieldPoint else old.state
        return Layer(flip(old.outline), old.soil, state)

    return tuple(
        Stage(
            tuple(map(layer, stage.layers)),
            None if stage.phreatic is None else flip(stage.phreatic),
            tuple(
                ReferenceLine(flip(r.line), flip(r.head_above), flip(r.head_below))
                for r in stage.references
            ),
            tuple(StateLine(flip(s.line), flip(s.values)) for s in stage.state_lines),
            tuple(replace(load, start=-load.end, end=-load.start) for load in stage.loads),
            tuple(map(flip, stage.excavations)),
            tuple(replace(pit, x=-pit.x) for pit in stage.pits),
            stage.water_weight,
            tuple(map(flip, stage.forbidden)),
        )
        for stage in model
    )
