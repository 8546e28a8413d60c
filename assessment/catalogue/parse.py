"""From a parsed catalogue file to entries, with errors that name the place."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from itertools import product
from typing import Any

from assessment.catalogue.entries import CHOICES, MEASURES, Entry
from assessment.catalogue.event_tree import Branch, EventTree, Situation, influence, likelihood
from assessment.errors import AssessmentError
from assessment.sentences import catalogue as say
from assessment.terms import LOAD_EVENTS, MECHANISMS, SITUATIONS, ZONES

_REQUIRED = ("object_type", "mechanism", "zone", "reason")
_OPTIONAL = ("applicable", "event_tree", "influence", "load_event", "toe_distance_m", "height_m")
_OF_TYPE = {"tree": ("solitary",), "building": ("foundation", "cellar_depth_m")}
_USUAL_TREE = {"tree": "uprooting", "building": "collapse"}
HELD_AGAINST = {
    "models": say.MODELS,
    "mirrored": say.MIRRORED,
    "piping": say.PIPING,
    "overtopping": say.OVERTOPPING,
    "nothing": say.NOTHING,
}
_OF_BUILT_IN = ("reason_nl", "held_against")  # a user's copy of an entry may still have these
_NO_INFLUENCE = EventTree([Branch("any state", 1.0, Situation("standing", 1.0))])


def parse_entries(data: dict[str, Any], trees: dict[str, Any], user: bool) -> list[Entry]:
    """The entries of one file, in order. They may use the event trees in `trees` by name."""
    _table(data, ["entry"], ["event_trees"])
    if not isinstance(data["entry"], list):
        raise AssessmentError("write each entry as [[entry]], with double brackets.")
    own = data.get("event_trees", {})
    if not isinstance(own, dict):
        raise AssessmentError("write [event_trees] with single brackets, and name each tree in it.")
    if taken := sorted(own.keys() & trees.keys()):
        raise AssessmentError(
            f"event tree '{taken[0]}' is built in. Give yours another name, and use that name in "
            "the entries that it is for."
        )
    entries: list[Entry] = []
    for number, block in enumerate(data["entry"], start=1):
        with _at(f"entry {number}"):
            entries += _expand(block, trees | own, number, user)
    return entries


def _expand(block: Any, trees: dict[str, Any], number: int, user: bool) -> Iterator[Entry]:
    """One entry for each mechanism, zone, load event and solitary or group that a block covers."""
    if isinstance(block, dict):
        if not user and block.get("basis") != "published":
            checked = HELD_AGAINST[block.get("held_against", "nothing")]
            block = block | {"reason": f"{block['reason']} {checked()}"}
        block = {key: value for key, value in block.items() if key not in _OF_BUILT_IN}
    optional = [*_OPTIONAL, *([] if user else ["basis"])]
    _table(block, _REQUIRED, [*optional, *_OF_TYPE["tree"], *_OF_TYPE["building"]])
    kind = _one_of(block["object_type"], tuple(SITUATIONS), "object_type")
    if alien := [key for key in block if key not in (*_REQUIRED, *optional, *_OF_TYPE[kind])]:
        raise AssessmentError(f"a {kind} has no '{alien[0]}'. Remove that key.")
    if not isinstance(block["reason"], str) or not block["reason"].strip():
        raise AssessmentError("'reason' must be text that says what the estimate rests on.")
    given = {key: _one_of(block[key], CHOICES[key], key) for key in CHOICES if key in block}
    ranges = {key: _range(block[key], key) for key in MEASURES if key in block}
    mechanisms = _some_of(block["mechanism"], MECHANISMS, "mechanism")
    zones = _some_of(block["zone"], ZONES, "zone")
    applicable = _one_of(block.get("applicable", True), (True, False), "applicable")
    if not applicable and block.keys() & {"event_tree", "influence"}:
        raise AssessmentError("with applicable = false, leave out 'event_tree' and 'influence'.")
    with _at("influence"):
        _table(block.get("influence", {}), [], SITUATIONS[kind])

    varying = ["load_event", *(["solitary"] if kind == "tree" else [])] if applicable else []
    varying = [key for key in varying if key not in given]
    basis = "user" if user else block.get("basis", "default")
    for values in product(*(CHOICES[key] for key in varying)):
        choices = given | dict(zip(varying, values, strict=True))
        tree = _NO_INFLUENCE
        if applicable:
            tree = _event_tree(block.get("event_tree", _USUAL_TREE[kind]), trees, block, choices)
        for mechanism, zone in product(mechanisms, zones):
            yield Entry(
                object_type=kind,
                mechanism=mechanism,
                zone=zone,
                choices=choices,
                ranges=ranges,
                event_tree=tree,
                applicable=applicable,
                basis=basis,
                reason=block["reason"].strip(),
                number=number,
                built_in=not user,
            )


def _event_tree(
    node: Any, trees: dict[str, Any], block: dict[str, Any], choices: dict[str, Any]
) -> EventTree:
    """The tree of a name or a list of branches, with the block's influences at its ends."""
    if isinstance(node, str):
        if node in trees and trees[node] is None:
            raise AssessmentError(f"event tree '{node}' leads back to itself. Remove the loop.")
        _one_of(node, tuple(trees), "event tree")
        with _at(f"event tree '{node}'"):
            return _event_tree(trees[node], trees | {node: None}, block, choices)
    if not isinstance(node, list) or not node:
        raise AssessmentError("an event tree is a list of events, or the name of such a list.")
    branches = []
    for branch in node:
        _table(branch, ["event", "likelihood"], ["favourable", "then", "situation", "influence"])
        with _at(f"event '{branch['event']}'"):
            favourable = _one_of(branch.get("favourable", False), (True, False), "favourable")
            chance = _pick(branch["likelihood"], choices)
            probability = None if chance == "rest" else likelihood(chance, favourable)
            then: EventTree | Situation
            if "then" in branch and not branch.keys() & {"situation", "influence"}:
                then = _event_tree(branch["then"], trees, block, choices)
            elif "situation" in branch and "then" not in branch:
                then = _situation(branch, block, choices)
            else:
                raise AssessmentError("give either 'then', or a 'situation' with its influence.")
            branches.append(Branch(str(branch["event"]), probability, then))
    return EventTree(branches)


def _situation(branch: dict[str, Any], block: dict[str, Any], choices: dict[str, Any]) -> Situation:
    name = _one_of(branch["situation"], SITUATIONS[block["object_type"]], "situation")
    stated = block.get("influence", {})
    if ("influence" in branch) == (name in stated):
        raise AssessmentError(
            f"situation '{name}' needs exactly one influence: on its event, or in the entry as "
            f"influence.{name}."
        )
    return Situation(name, influence(_pick(branch.get("influence", stated.get(name)), choices)))


def _pick(value: Any, choices: dict[str, Any]) -> Any:
    """A value may be a table by load event, or by solitary and group, also one within the other."""
    if not isinstance(value, dict):
        return value
    if value.keys() & {"solitary", "group"} and "solitary" in choices:
        _table(value, ["solitary", "group"], [])
        return _pick(value["solitary" if choices["solitary"] else "group"], choices)
    _table(value, LOAD_EVENTS, [])
    return _pick(value[choices["load_event"]], choices)


def _range(value: Any, key: str) -> tuple[float, float]:
    if isinstance(value, dict) and value and value.keys() <= {"from", "below"}:
        low, high = value.get("from", 0), value.get("below", math.inf)
        if {type(low), type(high)} <= {int, float} and 0 <= low < high:
            return float(low), float(high)
    raise AssessmentError(
        f"{key} = {value!r} is no range. Write it in metres, as {{ from = 5, below = 20 }}, with "
        "one bound or both."
    )


def _table(value: Any, required: Sequence[str], optional: Sequence[str]) -> None:
    known = [*required, *optional]
    if not isinstance(value, dict):
        raise AssessmentError(f"{value!r} is no table. Give one with the keys {', '.join(known)}.")
    for key in value:
        _one_of(key, known, "key")
    if missing := [key for key in required if key not in value]:
        raise AssessmentError(f"'{missing[0]}' is missing. Add it.")


def _some_of(value: Any, known: Sequence[str], what: str) -> list[str]:
    values = value if isinstance(value, list) and value else [value]
    return [_one_of(item, known, what) for item in values]


def _one_of(value: Any, known: Sequence[Any], what: str) -> Any:
    if value in known and type(value) is type(known[known.index(value)]):
        return value
    if isinstance(known[0], bool):
        raise AssessmentError(f"{what} = {value!r}: write true or false, without quotes.")
    raise AssessmentError(f"unknown {what} {value!r}. {_remedy(str(value), known)}")


def _remedy(word: str, known: Iterable[str]) -> str:
    close = get_close_matches(word, known, n=1, cutoff=0.8)
    return f"Did you mean '{close[0]}'?" if close else f"Choose from: {', '.join(known)}."


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except AssessmentError as error:
        raise AssessmentError(f"{place}: {error}") from None
