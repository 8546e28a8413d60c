"""The fewest objects to prune, remove or examine, for each section to pass."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from assessment.advice.calculators import SLIDES, recalling
from assessment.method import Assessed, Method
from assessment.primary.verdicts import worst_cases
from assessment.route import assess
from assessment.terms import OPEN

_ROUNDS = 8  # of objects that fail once others have gone; a real project needs one or two
_ASSESSED = ["verdict", "detailed_method", "r", "r_mild"]
_NEEDED = [
    *("object", "object_type", "object_id", "solitary", "traject", "mechanism", "section"),
    *("from_m", "to_m"),
    *("section_id", "p_ref", "category_ref", "cluster_id", "verdict_simple", *_ASSESSED),
]


@dataclass(frozen=True)
class Stand:
    """The objects as they are today."""

    objects: pd.DataFrame  # `object_id` and `protected`, by object
    neighbours: pd.DataFrame  # `object` and `neighbour`: trees within the solitary distance
    cases: pd.DataFrame  # as they went into the assessment


@dataclass(frozen=True)
class Measures:
    # A row per section and object: its worst case, with `action`, `cause`, `prune_to_m`,
    # `protected` and `section_passes`.
    listed: pd.DataFrame
    staying: pd.DataFrame  # the cases of the other objects and the pruned trees, once all is done


def propose_measures(
    stand: Stand,
    assessed: Assessed,
    overruled: pd.Series,
    method: Method,
    prunings: pd.DataFrame,
) -> Measures:
    """`overruled` has an engineer's verdicts by object and mechanism. Those go before ours.

    `prunings` are those of `heights`. They come first, so that no tree is felled in their place.
    """
    cases = _cases_that_count(assessed.cases, overruled)
    # Only in a slide does the effect of an object depend on its neighbours, or on pruning.
    in_slide = assessed.cases.loc[assessed.effects.index, "mechanism"].isin(SLIDES)
    method = recalling(method, assessed.effects[~in_slide])
    today = _not_passed(cases).assign(cause="verdict")
    condemned = cases.loc[cases["overruled"].isin(OPEN), "object"]
    is_pruned = prunings["object"].isin(today["object"]) & ~prunings["object"].isin(condemned)
    stand, cases = _once_pruned(stand, cases, prunings[is_pruned])
    listed = _with_rows_thinned(stand, method, cases, _not_passed(cases).assign(cause="verdict"))

    for _ in range(_ROUNDS):
        gone = listed.loc[~_is_protected(stand, listed), "object"].unique()
        left = _assessed_without(stand, method, cases, gone)
        next_up = _unlisted(_not_passed(left), listed).assign(cause="after_removal")
        listed = pd.concat([listed, next_up], ignore_index=True)
        if next_up.empty:
            break
    staying = _unlisted(left, listed)

    # One that has got on the list all the same, as for a protected neighbour, is not pruned.
    heights = prunings[is_pruned].groupby("object")["height_m"].first()
    to_prune = _unlisted(today[today["object"].isin(heights.index)], listed)
    prune_to = to_prune["object"].map(heights.drop(listed["object"], errors="ignore"))
    listed = pd.concat([listed, to_prune.assign(prune_to_m=prune_to)], ignore_index=True)
    return Measures(_with_actions(stand, listed, next_up["section"]), staying)


def _once_pruned(
    stand: Stand, cases: pd.DataFrame, prunings: pd.DataFrame
) -> tuple[Stand, pd.DataFrame]:
    """The trees then pass by our own verdict, so it is no loss that an override lapses."""
    height = prunings["height_m"].reindex(stand.cases.index).fillna(stand.cases["height_m"])
    pruned = cases.index.isin(prunings.index)
    cases = cases.assign(
        verdict=cases["verdict"].mask(pruned & cases["verdict"].isin(OPEN), "sufficient"),
        overruled=cases["overruled"].mask(pruned),
        r=cases["r"].mask(pruned, prunings["r"]),
    )
    return replace(stand, cases=stand.cases.assign(height_m=height)), cases


def _with_actions(stand: Stand, listed: pd.DataFrame, unsettled: pd.Series) -> pd.DataFrame:
    """`unsettled` are the sections in which objects kept failing once others had gone."""
    pruned = listed["prune_to_m"].notna()
    protected = _is_protected(stand, listed) & ~pruned
    # One that fails only once others have gone is not condemned today.
    fails = (listed["verdict"] == "insufficient") & (listed["cause"] == "verdict")
    must_go = fails | (listed["cause"] == "frees_neighbour")
    return listed.assign(
        protected=protected,
        action=np.select([pruned, must_go & ~protected], ["prune", "remove"], "examine"),
        cause=listed["cause"].mask(protected, "protected"),
        section_passes=~listed["section"].isin([*listed.loc[protected, "section"], *unsettled]),
    )


def _cases_that_count(assessed: pd.DataFrame, overruled: pd.Series) -> pd.DataFrame:
    cases = assessed.loc[(assessed["section"] >= 0) & assessed["in_reach"], _NEEDED]
    cases = cases.join(overruled.rename("overruled"), on=["object", "mechanism"])
    cases = cases.assign(verdict=cases["overruled"].fillna(cases["verdict"]))
    # Removing trees does not mend a regional dike that fails without them.
    return cases[cases["verdict_simple"] != "insufficient"]


def _is_protected(stand: Stand, rows: pd.DataFrame) -> np.ndarray:
    return stand.objects["protected"][rows["object"]].to_numpy()


def _among(rows: pd.DataFrame, others: pd.DataFrame) -> np.ndarray:
    """Whether `others` has the same object in the same section."""

    def key(table: pd.DataFrame) -> np.ndarray:
        return table["section"].to_numpy() * 2**32 + table["object"].to_numpy()

    return np.isin(key(rows), key(others))


def _unlisted(rows: pd.DataFrame, listed: pd.DataFrame) -> pd.DataFrame:
    return rows[~_among(rows, listed)]


def _not_passed(cases: pd.DataFrame) -> pd.DataFrame:
    """A row for each object that keeps a section from passing."""
    return worst_cases(cases[cases["verdict"].isin(OPEN)], ["section", "object"])


def _assessed_again(
    stand: Stand, method: Method, cases: pd.DataFrame, gone: np.ndarray
) -> pd.DataFrame:
    """These cases as a run without the objects that are gone would give them."""
    given = stand.cases.loc[cases.index].assign(solitary=_solitary(stand, cases, gone))
    among = stand.cases[~stand.cases["object"].isin(gone)]
    again = assess(given, replace(method, explained=False), among)
    cases = cases.assign(**again.cases[_ASSESSED])
    return cases.assign(verdict=cases["overruled"].fillna(cases["verdict"]))


def _solitary(stand: Stand, cases: pd.DataFrame, gone: np.ndarray) -> pd.Series:
    accompanied = stand.neighbours.loc[~stand.neighbours["neighbour"].isin(gone), "object"]
    return ~cases["object"].isin(accompanied)


def _assessed_without(
    stand: Stand, method: Method, cases: pd.DataFrame, gone: np.ndarray
) -> pd.DataFrame:
    """The cases of the other objects. A row that gets thinner is left at the r that it had."""
    cases = cases[~cases["object"].isin(gone)]
    changed = _solitary(stand, cases, gone) != cases["solitary"]
    # A tree that comes to stand alone gets another event tree, so its override lapses.
    lapses = changed & (cases["overruled"] == "sufficient")
    cases = cases.assign(overruled=cases["overruled"].mask(lapses))
    if len(method.supplied) or not method.every_object:  # the next object takes over its cluster
        changed |= cases["cluster_id"].notna()
    if not changed.any():
        return cases
    again = _assessed_again(stand, method, cases[changed], gone)
    return pd.concat([cases[~changed], again])


def _with_rows_thinned(
    stand: Stand, method: Method, cases: pd.DataFrame, listed: pd.DataFrame
) -> pd.DataFrame:
    """Take off the list each insufficient tree that passes once its neighbours have gone."""
    failing = listed[listed["verdict"] == "insufficient"]
    grouped = failing[(failing["object_type"] == "tree") & ~failing["solitary"]]
    hopeful = _passing_without(stand, method, cases, grouped, stand.objects.index.to_numpy())
    if hopeful.empty:
        return listed
    spared = _choose_spared(stand, hopeful, failing)
    # Trees further off can still share its slide, so each is tried among those that stay.
    in_slides = cases[cases["mechanism"].isin(SLIDES)]
    while True:
        felled = stand.neighbours.loc[
            stand.neighbours["object"].isin(spared["object"]), "neighbour"
        ]
        saved = _passing_without(stand, method, in_slides, spared, felled.unique())
        if len(saved) == len(spared):
            break
        spared = saved
    # Each neighbour of a spared tree has to go, in that tree's section.
    in_the_way = spared.merge(stand.neighbours, on="object")
    in_the_way = in_the_way.assign(object=in_the_way.pop("neighbour"), verdict=None)
    in_the_way["object_id"] = stand.objects["object_id"][in_the_way["object"]].to_numpy()
    added = _unlisted(in_the_way, listed).drop_duplicates(["section", "object"])

    listed = pd.concat([_unlisted(listed, spared), added], ignore_index=True)
    frees = listed["object"].isin(in_the_way["object"]) & listed["section"].isin(spared["section"])
    return listed.assign(cause=listed["cause"].mask(frees, "frees_neighbour"))


def _passing_without(
    stand: Stand, method: Method, cases: pd.DataFrame, trees: pd.DataFrame, gone: np.ndarray
) -> pd.DataFrame:
    """Those of the trees that would pass their section once those objects have gone."""
    own = cases[_among(cases, trees)]
    if own.empty:
        return trees
    alone = _assessed_again(stand, method, own, gone)
    # A supplied result belongs to a cluster, which a tree leaves when it comes to stand alone.
    still_open = alone["verdict"].isin(OPEN) | (alone["detailed_method"] == "supplied")
    return _unlisted(trees, alone[still_open])


def _choose_spared(stand: Stand, hopeful: pd.DataFrame, failing: pd.DataFrame) -> pd.DataFrame:
    """Greedily: protected trees first, then those with the fewest neighbours.

    In a row, that keeps every second tree.
    """
    pairs = stand.neighbours[stand.neighbours["object"].isin(hopeful["object"])]
    neighbours_of = pairs.groupby("object")["neighbour"].agg(set).to_dict()
    protected = set(stand.objects.index[stand.objects["protected"]])
    on_list = set(zip(failing["section"], failing["object"], strict=True))
    candidates = sorted(
        zip(hopeful.index, hopeful["section"], hopeful["object"], strict=True),
        key=lambda row: (row[-1] not in protected, len(neighbours_of[row[-1]])),
    )
    staying, felled, spared = set(protected), set(), []
    for row, section, tree in candidates:
        neighbours = neighbours_of[tree]
        passing = {(section, other) for other in neighbours} - on_list
        # Felling a neighbour that does not fail is only worth it to save a protected tree.
        if tree in felled or neighbours & staying or (passing and tree not in protected):
            continue
        spared.append(row)
        staying.add(tree)
        felled |= neighbours
        on_list |= passing
    return hopeful.loc[spared]
