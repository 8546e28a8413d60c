"""Which passes hang on an estimate of ours, by making each one a class worse in turn."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from assessment.catalogue import Catalogue, Entry
from assessment.catalogue.event_tree import INFLUENCES, LIKELIHOODS, Branch, EventTree, Situation
from assessment.primary.own_results import CHANCES, COLUMN, FACTORS
from assessment.primary.rules import MEETS, STAYS, rule_by_factor
from assessment.primary.simple import risk_class, simple_verdict

ESTIMATE = ["kind", "object_type", "subject", "estimate", "value", "worse"]
_OF_CASE = [
    *("entry", "mechanism", "section", "p_ref", "category_ref"),
    *("verdict_simple", "detailed_method"),
]
_CLASSES = {
    "likelihood": [high for _, high in LIKELIHOODS.values()],
    "influence": list(INFLUENCES.values()),
}


class Estimate(NamedTuple):
    kind: str  # the `likelihood` of an event, or the `influence` of a situation
    name: str
    value: float


def hanging_on_estimates(
    cases: pd.DataFrame, factors: pd.DataFrame, catalogue: Catalogue, bounds: np.ndarray
) -> pd.DataFrame:
    """A row for each sufficient `case` and each ESTIMATE that it would not survive.

    `factors` has FACTORS for the cases with a detailed result. Such a result still saves a case
    that the simple assessment would no longer pass.
    """
    on_estimate = (cases["verdict"] == "sufficient") & (cases["basis"] == "default")
    passed = cases.loc[on_estimate, _OF_CASE].astype({"entry": int})
    trials = passed.reset_index(names="case").merge(_failing_variants(passed, catalogue))
    by_engineer = trials["p_ref"].isna() & (trials["verdict_simple"] != "sufficient")
    saved = by_engineer | _passes_in_detail(trials, factors, bounds)
    return trials.loc[~saved, ["case", *ESTIMATE]]


def _failing_variants(passed: pd.DataFrame, catalogue: Catalogue) -> pd.DataFrame:
    """Per entry and category, each variant of the event tree that table 2-4 does not pass."""
    rows = [
        {"entry": number} | variant
        for number in passed["entry"].unique()
        for variant in _variants(catalogue.entries[int(number)])
    ]
    variants = pd.DataFrame(rows, columns=["entry", *ESTIMATE, "r", *CHANCES])
    variants = variants.astype({"entry": int})
    variants = passed[["entry", "category_ref"]].drop_duplicates().merge(variants)
    verdict = simple_verdict(risk_class(variants["r"]), variants["category_ref"])
    return variants[verdict != "sufficient"]


def _passes_in_detail(
    trials: pd.DataFrame, factors: pd.DataFrame, bounds: np.ndarray
) -> np.ndarray:
    factors = factors.reindex(trials["case"]).set_axis(trials.index).astype(float)
    # A calculation of piping covers the hole, and leaves the standing object to the estimate.
    estimated = (trials["mechanism"] == "STPH") & (trials["detailed_method"] != "supplied")
    for situation in ("standing", "broken"):
        raised, factor = estimated & (trials["estimate"] == situation), factors[f"r_{situation}"]
        factors[f"r_{situation}"] = factor.mask(raised, np.maximum(factor, trials["worse"]))
    r = (trials[CHANCES].to_numpy(float) * factors[FACTORS].to_numpy(float)).sum(axis=1)
    rule, _ = rule_by_factor(r, trials, bounds)
    return np.isin(rule, [MEETS, STAYS])


def _variants(entry: Entry) -> Iterator[dict[str, object]]:
    """Each estimate in an entry's event tree, with the r and the chances that follow if worse."""
    for estimate in dict.fromkeys(_estimates(entry.event_tree)):
        worse = next((v for v in _CLASSES[estimate.kind] if v > estimate.value + 1e-9), None)
        if worse is None:
            continue
        tree = _changed(entry.event_tree, estimate, worse)
        chances = {CHANCES[COLUMN[name]]: p for name, (p, _) in tree.situations().items()}
        variant = {
            "kind": estimate.kind,
            "object_type": entry.object_type,
            # Event trees are shared, so a likelihood is one estimate for all entries that use it.
            "subject": "" if estimate.kind == "likelihood" else entry.id,
            "estimate": estimate.name,
            "value": estimate.value,
            "worse": worse,
            "r": tree.r,
        }
        yield variant | {name: chances.get(name, 0.0) for name in CHANCES}


def _estimates(tree: EventTree) -> Iterator[Estimate]:
    for branch in tree.branches:
        if branch.probability is not None and len(tree.branches) > 1:
            yield Estimate("likelihood", branch.event, branch.probability)
        if isinstance(branch.then, Situation):
            yield Estimate("influence", branch.then.name, branch.then.influence)
        else:
            yield from _estimates(branch.then)


def _changed(tree: EventTree, estimate: Estimate, worse: float) -> EventTree:
    def changed_branch(branch: Branch) -> Branch:
        then = branch.then
        if isinstance(then, EventTree):
            then = _changed(then, estimate, worse)
        elif ("influence", then.name, then.influence) == estimate:
            then = replace(then, influence=worse)
        is_meant = ("likelihood", branch.event, branch.probability) == estimate
        return Branch(branch.event, worse if is_meant else branch.probability, then)

    return EventTree([changed_branch(branch) for branch in tree.branches])
