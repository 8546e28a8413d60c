import numpy as np
import pytest

from assessment import indirect


def test_the_row_of_trees():
    assert indirect.scenario_sum([0.999, 0.001], [1e-8, 1e-7]) / 1e-8 == pytest.approx(1.009)


def test_the_repair_formula_agrees_with_a_simulation():
    rng = np.random.default_rng(1)
    months = 6 * (rng.random(200_000) + rng.geometric(0.7, 200_000) - 1) + 2
    duration = indirect.damage_duration(6, 0.7, 2)
    assert duration == pytest.approx(months.mean(), rel=0.01)
    simulated = 0.1 * (1 - (1 - 1e-4) ** months).mean()
    assert indirect.failure_frequency(0.1, 1e-4, duration) == pytest.approx(simulated, rel=0.01)


def test_the_longest_interval_keeps_tiny_probabilities():
    # 1% of 1e-12 allows 10 months at 1e-15 each: 2 to repair, and half an interval of 16.
    assert indirect.longest_interval(1, 1e-15, 1, 2, 1e-12) == pytest.approx(16)
    assert indirect.longest_interval(1, 1e-15, 1, 11, 1e-12) is None
