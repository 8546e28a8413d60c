"""What to do with the objects of each section: keep, inspect, remove or reinforce."""

from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from assessment.assembly.combine import at_least_once
from assessment.lifecycle.case import Amount, Share, Table, Years
from assessment.reliability import beta_from_probability, probability_from_beta

STRATEGIES = ("keep", "inspect", "remove", "reinforce")


class UnitCosts(Table):
    horizon: Years = 100
    discount_rate: Annotated[float, Field(ge=0, le=0.5)]
    damage: Amount
    beta_loss_per_year: Amount
    inspection_per_object: Amount
    inspection_effect: Share
    removal_per_object: Amount
    reinforcement_per_m: Amount
    reinforcement_per_m_per_beta: Amount


def compare_strategies(sections: pd.DataFrame, costs: UnitCosts) -> pd.DataFrame:
    """Net present cost plus risk of each strategy, and the cheapest.

    `sections` has p_ref, r, objects, length_m, n_section and requirement (of a cross-section).
    Every strategy reinforces in the year that the section passes its requirement, enough to last
    to the horizon; `reinforce` does so at once. Where an input is unknown, so is the result.
    """
    p_ref, r, objects, length, n, requirement = (
        sections[name].to_numpy(dtype=float, na_value=np.nan)[:, None]
        for name in ("p_ref", "r", "objects", "length_m", "n_section", "requirement")
    )
    years = np.arange(costs.horizon + 1)
    discount = (1 + costs.discount_rate) ** -years.astype(float)
    aged = probability_from_beta(beta_from_probability(p_ref) - costs.beta_loss_per_year * years)
    plans = {
        "keep": (r, 0 * objects),
        "inspect": (
            1 + (r - 1) * (1 - costs.inspection_effect),
            objects * costs.inspection_per_object * discount.sum(),
        ),
        "remove": (np.ones_like(r), objects * costs.removal_per_object),
        "reinforce": (r, 0 * objects),
    }
    result = pd.DataFrame(index=sections.index)
    for name, (factor, outlay) in plans.items():
        p = np.minimum(aged * factor, 1 - 1e-16)
        over = p > requirement
        needed = over.any(axis=1, keepdims=True)
        passes = over.argmax(axis=1, keepdims=True)
        start = 0 * passes if name == "reinforce" else passes
        built = needed | (name == "reinforce")
        beta = beta_from_probability(p)
        gain = np.maximum(beta_from_probability(requirement) - beta[:, -1:], 0)
        p = np.where(years >= start, probability_from_beta(beta + gain), p)
        works = length * (costs.reinforcement_per_m + costs.reinforcement_per_m_per_beta * gain)
        risk = at_least_once(p, n) @ discount * costs.damage
        result[f"total_{name}"] = (outlay + built * works * discount[start])[:, 0] + risk
        if column := {"keep": "year_with", "remove": "year_without"}.get(name):
            result[column] = np.where(needed, passes, np.nan)[:, 0]
    totals = result[[f"total_{name}" for name in STRATEGIES]].to_numpy()
    best = np.array(STRATEGIES)[totals.argmin(axis=1)]
    best[(best == "keep") & (result["year_with"] == 0)] = "reinforce"  # the same plan
    result["best"] = np.where(np.isnan(totals).any(axis=1), "unknown", best)
    first = ["best", "year_without", "year_with"]
    return result[first + [f"total_{name}" for name in STRATEGIES]]
