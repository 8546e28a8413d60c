"""10,000 realisations of 200 years: the simulation against a plain loop, in CPU time.

The loop calls the same failure model, for one realisation and one year at a time. It is timed on
a sample and scaled, and must give the same cost.
"""

import time
from pathlib import Path

import numpy as np

from assessment.lifecycle import Case, simulate
from assessment.lifecycle.failure import model_of
from pipeline.calculators.lifecycle import load_case

SAMPLE = 200


def plain_loop(case: Case) -> tuple[float, float]:
    """Mean net present cost and risk of reinforcing whenever the requirement is passed."""
    model, works = model_of(case), case.reinforcement
    prior = np.array([s.probability for s in case.scenarios])
    margin = case.ageing.per_year * works.design_life
    price = works.berm_m_per_unit * works.cost_per_km_per_m * works.length_km
    cost = risk = 0.0
    for truth in np.random.default_rng(1).choice(len(prior), SAMPLE, p=prior):
        strength, due = np.array([model.initial]), -1
        for year in range(case.horizon + 1):
            discount = (1 + case.discount_rate) ** -year
            p = model.probabilities(strength)[:, 0]
            if due < year and prior @ p > case.requirement:
                due = year + case.strategies[0].preparation_years + works.building_years
            if due == year:
                strength, gain = model.design(strength, prior[:, None], np.array(case.requirement))
                p = model.probabilities(strength)[:, 0]
                cost += (gain[0] + works.ageing_costed * margin) * price * discount
                strength = strength + margin
            risk += p[truth] * case.damage * discount
            strength = strength - case.ageing.per_year
    return cost / SAMPLE, risk / SAMPLE


def main() -> None:
    case = load_case(Path(__file__).parents[1] / "data_samples" / "lifecycle" / "case-1b.toml")
    start = time.process_time()
    cost, _ = plain_loop(case)
    slow = (time.process_time() - start) * case.realisations / SAMPLE
    start = time.process_time()
    outcome = simulate(case, case.strategies[0])
    fast = time.process_time() - start
    np.testing.assert_allclose(outcome.cost.sum(axis=0), cost)
    print(f"loop {slow:.1f} s, simulation {fast:.2f} s: {slow / fast:.0f} times as fast")


if __name__ == "__main__":
    main()
