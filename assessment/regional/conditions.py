"""Whether the rules of annex 6 hold for many cases at once, and which facts they lack."""

import operator
from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from assessment.regional.tree_facts import ROLES, SOURCES
from assessment.regional.tree_rules import Rule

Mask = NDArray[np.bool_]
Flags = dict[str, Mask]  # by name, the cases for which it holds

_COMPARE = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
}


def holds(rule: Rule, known: pd.DataFrame) -> Mask:
    tests = [_COMPARE[sign](known[name].to_numpy(), limit) for name, sign, limit in rule.conditions]
    return np.asarray(np.all(tests, axis=0))


def any_holds(rules: Iterable[Rule], known: pd.DataFrame) -> Mask:
    return np.asarray(np.any([holds(rule, known) for rule in rules], axis=0))


def may_hold(rule: Rule, known: pd.DataFrame) -> Mask:
    """No known value breaks it."""
    tested = ((known[name].to_numpy(), sign, limit) for name, sign, limit in rule.conditions)
    tests = [np.isnan(values) | _COMPARE[sign](values, limit) for values, sign, limit in tested]
    return np.asarray(np.all(tests, axis=0))


def lacking(rule: Rule, known: pd.DataFrame, where: Mask) -> Flags:
    """Per input where it is missing, among the cases `where` the rule may still hold."""
    possible = where & may_hold(rule, known)

    def unknown(name: str) -> Mask:
        return np.isnan(known[name].to_numpy())

    return merged(
        {source: possible & unknown(name) & unknown(source)}
        for name, _, _ in rule.conditions
        for source in SOURCES.get(name, (name,))
    )


def merged(parts: Iterable[Flags]) -> Flags:
    flags: Flags = {}
    for part in parts:
        for name, mask in part.items():
            flags[name] = mask | flags.get(name, False)
    return flags


def describe(flags: Flags, write: Callable[[list[str]], str]) -> np.ndarray:
    """Per row a text on the names that are flagged. Each combination is written only once."""
    names = np.array(list(flags), dtype=object)
    table = np.column_stack(list(flags.values()))
    as_number = table @ (1 << np.arange(len(names)))  # far quicker to compare than rows
    _, examples, combination = np.unique(as_number, return_index=True, return_inverse=True)
    texts = [write(list(names[table[row]])) for row in examples]
    return np.array(texts, dtype=object)[combination]


def as_roles(inputs: list[str]) -> str:
    """What a user supplies to give these inputs, comma-separated."""
    return ",".join(dict.fromkeys(ROLES.get(name, name) for name in inputs))
