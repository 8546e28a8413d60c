"""The Monte Carlo simulation: year by year, all realisations at once."""

from dataclasses import dataclass

import numpy as np

from assessment.errors import AssessmentError
from assessment.lifecycle.case import Case, Strategy
from assessment.lifecycle.failure import FailureModel, gumbel, model_of, phreatic_levels


@dataclass(frozen=True)
class Outcome:
    """By year (rows) and realisation (columns). Cost and risk are discounted euros."""

    strategy: Strategy
    probability: np.ndarray
    cost: np.ndarray
    risk: np.ndarray
    first_berm: np.ndarray  # per realisation; infinite if there is none

    def summary(self) -> dict:
        """The 5, 50 and 95% points of each net present value, and of the first berm's year."""
        cost, risk = self.cost.sum(axis=0), self.risk.sum(axis=0)
        parts = {"cost": cost, "risk": risk, "total": cost + risk, "first_berm": self.first_berm}
        points = {
            name: {f"p{q}": float(np.percentile(x, q, method="nearest")) for q in (5, 50, 95)}
            for name, x in parts.items()
        }
        return {"name": self.strategy.name, "kind": self.strategy.kind, **points}


def simulate(case: Case, strategy: Strategy, model: FailureModel | None = None) -> Outcome:
    """Follow one strategy. Decisions use the believed scenarios, risk uses the true one."""
    model = model or model_of(case)
    n, works, watch = case.realisations, case.reinforcement, case.monitoring
    drain = case.drain if strategy.kind == "drain" else None
    rng = np.random.default_rng(case.seed)  # each strategy meets the same dikes
    prior = np.array([s.probability for s in case.scenarios] or [1.0])
    truth = rng.choice(len(prior), n, p=prior / prior.sum())
    if case.true_scenario is not None:
        truth[:] = [s.name for s in case.scenarios].index(case.true_scenario)
    ageing = _lognormal(rng, case.ageing.per_year, case.ageing.variation, n)
    building = _lognormal(rng, works.building_years, works.building_variation, n)
    lead = strategy.preparation_years + np.rint(building)
    if watch and strategy.kind == "project_monitoring":
        lead += watch.years

    belief = np.tile(np.array(strategy.scenario_probabilities or prior)[:, None], n)
    strength, record = np.full(n, model.initial), np.full(n, -np.inf)
    due, drained, first = (np.full(n, np.inf) for _ in range(3))
    last = np.full(n, float(works.last_year))
    # With a drain in place, P = scale × P(dike) + rest.
    scale, rest = np.ones(n), np.zeros(n)
    probability, cost = np.zeros((2, case.horizon + 1, n))
    true_cell = truth * n + np.arange(n)
    for year in range(case.horizon + 1):
        p = model.probabilities(strength)
        if drain:
            p = p * scale + rest
        failing = np.einsum("sn,sn->n", belief, p) > case.requirement
        starts = np.flatnonzero(failing & np.isinf(due))
        due[starts] = year + lead[starts]
        if watch and strategy.kind.endswith("monitoring"):
            in_project = strategy.kind == "project_monitoring"
            start = due - lead if in_project else last + watch.starts_after
            seen = np.flatnonzero((start <= year) & (year <= start + watch.years))
            cost[year, seen] += watch.cost_per_km * watch.length_km
            _observe(case, rng, seen, truth, belief, record)
        ready = np.flatnonzero(due == year)
        due[ready] = np.inf
        ready = ready[failing[ready]]
        if drain:
            fresh, ready = ready[np.isinf(drained[ready])], ready[np.isfinite(drained[ready])]
            drained[fresh] = year
            scale[fresh] = drain.failure_probability * drain.factor_if_failed
            rest[fresh] = drain.probability_if_working
            p[:, fresh] = p[:, fresh] * scale[fresh] + rest[fresh]
            has = np.flatnonzero(np.isfinite(drained))
            cost[year, has] += drain.upkeep + drain.cost * ((year - drained[has]) % drain.life == 0)
        if len(ready):
            target = (case.requirement - rest[ready]) / scale[ready]
            designed, gain = model.design(strength[ready], belief[:, ready], target)
            margin = ageing[ready] * works.design_life
            berm_m = np.maximum(gain + works.ageing_costed * margin, 0) * works.berm_m_per_unit
            cost[year, ready] += works.fixed_cost
            cost[year, ready] += berm_m * works.cost_per_km_per_m * works.length_km
            p[:, ready] = model.probabilities(designed) * scale[ready] + rest[ready]
            strength[ready], last[ready] = designed + margin, year
            first[ready] = np.minimum(first[ready], year)
        probability[year] = p.take(true_cell)
        strength -= ageing

    years = np.arange(case.horizon + 1.0)[:, None]
    cost *= (1 + case.discount_rate) ** -years
    risk = probability * (case.damage * ((1 + case.growth) / (1 + case.discount_rate)) ** years)
    return Outcome(strategy, probability, cost, risk, first)


def _lognormal(rng: np.random.Generator, mean: float, variation: float, n: int) -> np.ndarray:
    sigma = np.sqrt(np.log1p(variation**2))
    return mean * rng.lognormal(-(sigma**2) / 2, sigma, n)


def _observe(
    case: Case,
    rng: np.random.Generator,
    seen: np.ndarray,
    truth: np.ndarray,
    belief: np.ndarray,
    record: np.ndarray,
) -> None:
    """Update `belief` and `record` by Bayes' rule, where this year's water sets a record."""
    if not (case.stability and case.monitoring and len(seen)):
        return
    water = rng.gumbel(*gumbel(case.water), len(seen))
    higher = water > record[seen]
    seen, water = seen[higher], water[higher]
    record[seen] = water
    levels = phreatic_levels(case.stability, water)
    error = case.monitoring.sensor_error
    measured = rng.normal(levels[truth[seen], np.arange(len(seen))], error)
    sigma = error + case.monitoring.extrapolation_error * np.maximum(case.water.level - water, 0)
    with np.errstate(divide="ignore"):
        log = np.log(belief[:, seen]) - 0.5 * ((measured - levels) / sigma) ** 2
    weight = np.exp(log - log.max(axis=0))
    belief[:, seen] = weight / weight.sum(axis=0)


def break_even(case: Case) -> float | None:
    """The drain's failure probability at which its median total equals the berm's.

    None if the same one wins from 1e-6 to 0.1 per demand.
    """
    drain = case.drain
    by_kind = {s.kind.replace("reinforce", "berm"): s for s in case.strategies}
    if drain is None or not {"drain", "berm"} <= set(by_kind):
        raise AssessmentError("a break-even needs a strategy of kind drain and one of kind berm.")
    berm = simulate(case, by_kind["berm"]).summary()["total"]["p50"]

    def drain_wins(p: float) -> bool:
        other = {"drain": drain.model_copy(update={"failure_probability": p})}
        outcome = simulate(case.model_copy(update=other), by_kind["drain"])
        return outcome.summary()["total"]["p50"] < berm

    low, high = 1e-6, 0.1
    if not drain_wins(low) or drain_wins(high):
        return None
    while high > 1.01 * low:
        middle = (low * high) ** 0.5
        low, high = (middle, high) if drain_wins(middle) else (low, middle)
    return low
