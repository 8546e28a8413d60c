"""Which passes hang on an estimate of ours, by making each one a class worse in turn."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from assessment.catalogue import Catalogue, Entry
from assessment.catalogue.event_tree import INFLUENCES, LIKELIHOODS, Branch, EventTree, Situation
from assessment.primary.own_results import CHANCES, COLUMN, FACTORS
from assessment.primary.rules import MEETS, STAYS, rule_by_factor
from assessment.primary.simple import risk_class, simple_verdict

ESTIMATE = ["kind", "object_type", "subject", "estimate", "value", "worse"]
_OF_CASE = ["entry", "mechanism", "section", "p_ref", "category_ref"]
_CLASSES = {
    "likelihood": np.array([high for _, high in LIKELIHOODS.values()]),
    "influence": np.array(list(INFLUENCES.values())),
}


def hanging_on_estimates(
    cases: pd.DataFrame, factors: pd.DataFrame, catalogue: Catalogue, bounds: np.ndarray
) -> pd.DataFrame:
    """A row for each sufficient `case` and each ESTIMATE that it would not survive.

    `factors` has FACTORS for the cases with a detailed result. Such a result still saves a case
    that the simple assessment would no longer pass.
    """
    asked = (cases["verdict"] == "sufficient") & (cases["basis"] == "default")
    passed = cases.loc[asked, [*_OF_CASE, "verdict_simple", "detailed_method"]].astype(
        {"entry": int}
    )
    entries = {number: catalogue.entries[int(number)] for number in passed["entry"].unique()}
    rows = [(number, *row) for number, entry in entries.items() for row in _variants(entry)]
    variants = pd.DataFrame(rows, columns=["entry", *ESTIMATE, "r", *CHANCES]).astype(
        {"entry": int}
    )
    kinds = passed[["entry", "category_ref"]].drop_duplicates().merge(variants)
    simple = simple_verdict(risk_class(kinds["r"]), kinds["category_ref"])
    found = passed.reset_index(names="case").merge(kinds[simple != "sufficient"])

    known = factors.reindex(found["case"])[FACTORS].to_numpy(float, copy=True)
    # A calculation of piping covers the hole, and leaves the standing object to the estimate.
    estimated = (found["mechanism"] == "STPH") & (found["detailed_method"] != "supplied")
    for column, name in enumerate(CHANCES[:2]):
        raised = (estimated & (found["estimate"] == name)).to_numpy()
        known[raised, column] = np.maximum(known[raised, column], found["worse"][raised])
    r = (found[CHANCES].to_numpy(float) * known).sum(axis=1)
    holds = np.isin(rule_by_factor(r, found, bounds)[0], [MEETS, STAYS])
    judged = found["p_ref"].isna() & (found["verdict_simple"] != "sufficient")  # by an engineer
    return found.loc[~holds & ~judged, ["case", *ESTIMATE]]


def _variants(entry: Entry) -> Iterator[tuple]:
    """Each estimate in an entry's event tree, with the r and the chances that follow if worse."""
    for kind, name, value in dict.fromkeys(_estimates(entry.event_tree)):
        worse = _CLASSES[kind][_CLASSES[kind] > value + 1e-9]
        if len(worse):
            tree = _changed(entry.event_tree, (kind, name, value), float(worse[0]))
            chances = np.zeros(3)
            for situation, (chance, _) in tree.situations().items():
                chances[COLUMN[situation]] = chance
            # Event trees are shared, so a likelihood is one estimate for all entries that use it.
            subject = "" if kind == "likelihood" else entry.id
            yield kind, entry.object_type, subject, name, value, worse[0], tree.r, *chances


def _estimates(tree: EventTree) -> Iterator[tuple[str, str, float]]:
    for branch in tree.branches:
        if branch.probability is not None and len(tree.branches) > 1:
            yield "likelihood", branch.event, branch.probability
        if isinstance(branch.then, Situation):
            yield "influence", branch.then.name, branch.then.influence
        else:
            yield from _estimates(branch.then)


def _changed(tree: EventTree, estimate: tuple[str, str, float], worse: float) -> EventTree:
    def branch(old: Branch) -> Branch:
        then = old.then
        if isinstance(then, EventTree):
            then = _changed(then, estimate, worse)
        elif ("influence", then.name, then.influence) == estimate:
            then = replace(then, influence=worse)
        meant = ("likelihood", old.event, old.probability) == estimate
        return Branch(old.event, worse if meant else old.probability, then)

    return EventTree([branch(old) for old in tree.branches])
