"""The inputs of a lifecycle case. Money is in euros, time in years, levels in m NAP."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator


def _fraction(value: object) -> object:
    if isinstance(value, str) and value.startswith("1/") and value[2:].isdecimal():
        return 1 / int(value[2:]) if int(value[2:]) else value
    return value


Amount = Annotated[float, Field(ge=0)]
Positive = Annotated[float, Field(gt=0)]
Share = Annotated[float, Field(ge=0, le=1), BeforeValidator(_fraction)]
Chance = Annotated[float, Field(gt=0, lt=1), BeforeValidator(_fraction)]
Years = Annotated[int, Field(ge=0, le=1000)]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, strict=True)


class Water(Table):
    """The annual maximum, a Gumbel distribution."""

    level: float
    exceedance: Chance
    decimation_height: Positive


class Scenario(Table):
    """Phreatic level = base + rain + response × (water level − base)."""

    name: str
    probability: Share
    base: float
    rain: Amount
    response: Amount


class Stability(Table):
    c1: float
    c2: float
    beta_at_1: float = 4.0
    factor_per_beta: Positive = 0.13
    scenarios: list[Scenario] = Field(min_length=1)


class Ageing(Table):
    per_year: Amount
    variation: Amount = 0.0


class Reinforcement(Table):
    length_km: Positive
    berm_m_per_unit: Positive
    cost_per_km_per_m: Amount
    fixed_cost: Amount = 0.0
    design_life: Years = 50
    ageing_costed: Share = 1.0
    building_years: Years = 3
    building_variation: Amount = 0.0
    last_year: int = Field(-10, le=0)


class Monitoring(Table):
    length_km: Positive
    cost_per_km: Amount
    years: Years
    starts_after: Years = 20
    sensor_error: Positive = 0.2
    extrapolation_error: Amount = 0.5


class Drain(Table):
    failure_probability: Chance
    cost: Amount
    upkeep: Amount = 0.0
    life: int = Field(50, ge=1)
    factor_if_failed: Annotated[float, Field(gt=0, le=1)] = 1.0
    probability_if_working: Share = 0.0


class Strategy(Table):
    name: str
    kind: Literal["reinforce", "project_monitoring", "lifecycle_monitoring", "berm", "drain"]
    preparation_years: Years = 3
    scenario_probabilities: list[Share] | None = None


class Case(Table):
    name: str = ""
    horizon: Years = 200
    realisations: int = Field(2000, ge=1, le=100_000)
    seed: int = Field(1, ge=0)
    discount_rate: Annotated[float, Field(ge=0, le=0.5)]
    growth: Annotated[float, Field(ge=-0.5, le=0.5)] = 0.0
    damage: Amount
    norm: Chance
    omega: Annotated[float, Field(gt=0, le=1)] = 1.0
    length_factor: float = Field(1.0, ge=1)
    true_scenario: str | None = None
    initial_probability: Chance | None = None
    water: Water
    stability: Stability | None = None
    ageing: Ageing
    reinforcement: Reinforcement
    monitoring: Monitoring | None = None
    drain: Drain | None = None
    strategies: list[Strategy] = Field(min_length=1)

    @property
    def requirement(self) -> float:
        return self.norm * self.omega / self.length_factor

    @property
    def scenarios(self) -> list[Scenario]:
        return self.stability.scenarios if self.stability else []

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.stability is None) == (self.initial_probability is None):
            raise ValueError("give either the table [stability] or initial_probability")
        if self.realisations * (self.horizon + 1) > 25_000_000:
            raise ValueError("realisations × years is over 25 million: lower either")
        if self.true_scenario not in (None, *(s.name for s in self.scenarios)):
            raise ValueError(f"true_scenario '{self.true_scenario}' is the name of no scenario")
        if len({s.name for s in self.strategies}) < len(self.strategies):
            raise ValueError("give each strategy its own name")
        if self.drain and self.drain.probability_if_working >= self.requirement:
            raise ValueError("drain.probability_if_working must be below the requirement")
        believed = [s.scenario_probabilities for s in self.strategies]
        for given in (*believed, [s.probability for s in self.scenarios] or None):
            if given is not None and len(given) != len(self.scenarios):
                raise ValueError("scenario_probabilities needs one value per scenario")
            if given is not None and abs(sum(given) - 1) > 1e-6:
                raise ValueError(f"the scenario probabilities sum to {sum(given):g}, not to 1")
        for strategy in self.strategies:
            if strategy.kind.endswith("monitoring") and not (self.monitoring and self.stability):
                raise ValueError(f"'{strategy.name}' needs the tables [monitoring] and [stability]")
            if strategy.kind == "drain" and not self.drain:
                raise ValueError(f"'{strategy.name}' needs the table [drain]")
        return self
