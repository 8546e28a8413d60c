"""Which passes hang on an estimate of ours, by making each one a class worse in turn."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from assessment.catalogue import Catalogue, Entry
from assessment.catalogue.event_tree import INFLUENCES, LIKELIHOODS, Branch, EventTree, Situation
from assessment.categories import probability_range
from assessment.columns import Columns, arrays, positions
from assessment.primary.calculated import left_to_estimate, roots_and_piles
from assessment.primary.rules import SMALLEST, Passes, passes
from assessment.primary.simple import table_2_4_passes
from assessment.primary.situations import COLUMN, SITUATIONS, of_entries
from assessment.stability.stresses import spans
from assessment.terms import CATEGORIES

ESTIMATE = ["kind", "object_type", "subject", "estimate", "value", "worse"]
_OF_CASE = [
    *("entry", "object_type", "mechanism", "zone", "section"),
    *("p_ref", "category_ref", "detailed_method", "r"),
]
_CLASSES = {
    "likelihood": [high for _, high in LIKELIHOODS.values()],
    "influence": list(INFLUENCES.values()),
}


class Estimate(NamedTuple):
    kind: str  # the `likelihood` of an event, or the `influence` of a situation
    name: str
    value: float


class _Trials(NamedTuple):
    """Each is one case with one variant of its entry, by their positions."""

    case: np.ndarray
    variant: np.ndarray
    value: np.ndarray
    worse: np.ndarray


def hanging_on_estimates(
    cases: pd.DataFrame, factors: pd.DataFrame, catalogue: Catalogue, bounds: np.ndarray
) -> pd.DataFrame:
    """A row for each sufficient `case` and each ESTIMATE that it would not survive.

    `factors` are those of the cases with bounds. Those hang on the chances, and hardly on the
    estimated influences.
    """
    on_estimate = (cases["verdict"] == "sufficient") & (cases["basis"] == "default")
    on_estimate &= cases["detailed_method"] != "qualitative"  # an engineer has judged those
    on_estimate &= of_entries(catalogue, "applicable", cases["entry"].fillna(-1), False)
    passed, index = arrays(cases, _OF_CASE, on_estimate.to_numpy()), cases.index[on_estimate]
    entry, entries = pd.factorize(passed["entry"].astype(int))
    of_entry = [list(_variants(catalogue.entries[number])) for number in entries.tolist()]
    rows = [variant for own in of_entry for variant in own]
    variants = pd.DataFrame(rows, columns=[*ESTIMATE, "r_variant", *SITUATIONS])
    trials = _trials(passed, variants, np.array([len(own) for own in of_entry], int), entry)

    category = positions(passed["category_ref"], CATEGORIES)[trials.case]
    r = variants["r_variant"].to_numpy(float)[trials.variant]
    holds = np.where(
        pd.isna(passed["detailed_method"])[trials.case],
        table_2_4_passes(r, category) & (category >= 0),
        _holds_in_detail(trials, passed, variants, factors[SITUATIONS].reindex(index), bounds),
    )
    case, variant, value, worse = (each[~holds] for each in trials)
    hanging = variants[ESTIMATE].iloc[variant].reset_index(drop=True)
    return hanging.assign(case=index[case], value=value, worse=worse)


def _trials(
    cases: Columns, variants: pd.DataFrame, counts: np.ndarray, entry: np.ndarray
) -> _Trials:
    """`counts` says how many of the variants each `entry` has."""
    case, variant = spans((counts.cumsum() - counts)[entry], counts.cumsum()[entry])
    # Where piping is calculated, only that part of a standing influence is an estimate.
    part = pd.Series(roots_and_piles(cases)).where(cases["detailed_method"] == "calculated")
    parts = {"value": part, "worse": part.map(dict(pairwise(_CLASSES["influence"])))}
    is_standing = (variants["estimate"].to_numpy() == "standing")[variant]
    value, worse = (
        np.where(
            is_standing & own.notna().to_numpy()[case],
            own.to_numpy(float)[case],
            variants[name].to_numpy(float)[variant],
        )
        for name, own in parts.items()
    )
    return _Trials(case, variant, value, worse)


def _holds_in_detail(
    trials: _Trials,
    cases: Columns,
    variants: pd.DataFrame,
    factors: pd.DataFrame,
    bounds: np.ndarray,
) -> np.ndarray:
    case, variant, _, worse = trials
    estimated = left_to_estimate(cases) & (cases["detailed_method"] != "supplied")
    situation = positions([COLUMN.get(name, "") for name in variants["estimate"]], SITUATIONS)
    r = np.zeros(len(case))
    for number, name in enumerate(SITUATIONS):
        factor = factors[name].to_numpy(float)[case]
        raised = estimated[number, case] & (situation[variant] == number)
        factor = np.where(raised, np.maximum(factor, worse), factor)
        r += variants[name].to_numpy(float)[variant] * factor

    bounds = bounds[cases["section"]]
    _, highest = probability_range(cases["p_ref"], cases["category_ref"], bounds)
    category = positions(cases["category_ref"], CATEGORIES)
    ground = passes(r, r * highest.clip(SMALLEST)[case], category[case], bounds[case])
    return (ground != Passes.NOT) | (r <= cases["r"][case] * (1 + 1e-9))


def _variants(entry: Entry) -> Iterator[dict[str, object]]:
    """Each estimate in an entry's event tree, with the r and the chances that follow if worse."""
    for estimate in dict.fromkeys(_estimates(entry.event_tree)):
        worse = next((v for v in _CLASSES[estimate.kind] if v > estimate.value + 1e-9), None)
        if worse is None:
            continue
        tree = _changed(entry.event_tree, estimate, worse)
        chances = {COLUMN[name]: p for name, (p, _) in tree.situations().items()}
        variant = {
            "kind": estimate.kind,
            "object_type": entry.object_type,
            # Event trees are shared, so a likelihood is one estimate for all entries that use it.
            "subject": "" if estimate.kind == "likelihood" else entry.id,
            "estimate": estimate.name,
            "value": estimate.value,
            "worse": worse,
            "r_variant": tree.r,
        }
        yield variant | {name: chances.get(name, 0.0) for name in SITUATIONS}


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
