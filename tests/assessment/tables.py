"""Small tables of cases, on a straight dike of traject 14-2 whose inner toe lies at offset 20."""

import numpy as np
import pandas as pd

from assessment.cases import names
from assessment.catalogue import load_catalogue
from assessment.categories import category, category_bounds
from assessment.effects import effects_table
from assessment.method import Method
from assessment.stability.requests import BRIEFLY
from tests.fixed_entries import fixed_entries

with fixed_entries():
    CATALOGUE = load_catalogue()
BOUNDS = category_bounds(1e-5, 1 / 30000, 0.04, 14.035)  # 9.5e-10, 2.85e-8, 9.5e-8, 3.33e-5, 1e-3
LINES = {"outer_toe": -15.0, "outer_crest": -2.0, "inner_crest": 4.0, "inner_toe": 20.0}
TREE = LINES | {
    "traject": "14-2",
    "object_type": "tree",
    "mechanism": "STBI",
    "zone": "inner_slope_lower",
    **dict.fromkeys(("offset_m", "offset_from", "offset_to"), 16.0),
    **dict.fromkeys(("chainage_m", "from_m", "to_m"), 100.0),
    "toe_distance_m": 0.0,
    "height_m": 15.0,
    "solitary": True,
    "removed": False,
    "in_reach": True,
    "section": 0,
    "p_ref": 2e-6,
    "traits": "",
    "load_event": "storm_surge",
}
# The chance of its pit (table 3-2 of the method), and that of a tree in a group.
PIT_ALONE, PIT_IN_GROUP = 0.2875 * 0.75, 0.525 * 0.75
SUPPLIED = [
    *("mechanism", "section_id", "object_type", "zone", "situation"),
    *("probability", "judgement", "solitary", "object_id", "row"),
]


def cases_of(**objects):
    """By id, what sets each object apart from the tree of the worked example."""
    rows = [TREE | {"object_id": name} | facts for name, facts in objects.items()]
    cases = pd.DataFrame(rows).reindex(columns=names("locate", "measure", "couple"))
    return cases.assign(
        object=cases.index,
        section_id=cases["section"].astype(str),
        category_ref=cases["category_ref"]
        .astype(object)
        .fillna(pd.Series(category(cases["p_ref"], BOUNDS))),
    )


def effect(standing=0.0, failed=0.0, plane=None, **more):
    """The shift in β of each situation: one for both bounds, or a pair (mild, cautious)."""
    row = {"gaps": 0, "beta_without": 9.0, "factor_without": 1.5}
    for situation, shift in (("standing", standing), ("failed", failed)):
        mild, cautious = shift if isinstance(shift, tuple) else (shift, shift)
        row[f"shift_{situation}_mild"], row[f"shift_{situation}_cautious"] = mild, cautious
        row[f"shift_{situation}_plane"] = cautious if plane is None else plane
    return row | more


class Stated:
    """A calculator that gives each object, by id, the effect that a test states.

    `exactly` has the effects that differ in an exact calculation, and `briefly` those that differ
    again in a brief one.
    """

    def __init__(self, exactly=None, sections=(0, 1, 2), briefly=None, **effects):
        self.effects, self.exactly, self.asked_exactly = effects, exactly or {}, []
        self.briefly, self.asked_briefly, self.asked_without_margins = briefly or {}, [], []
        self.sections = list(sections) if effects else []

    def __call__(self, cases, neighbours, exact=False, margins=True):
        effects = self.effects | self.exactly if exact else self.effects
        effects = effects | self.briefly if exact == BRIEFLY else effects
        known = cases["object_id"].isin(effects) & cases["section"].isin(self.sections)
        ids = cases.loc[known, "object_id"]
        self.asked_exactly += list(ids) * (exact is True)
        self.asked_briefly += list(ids) * (exact == BRIEFLY)
        self.asked_without_margins += list(ids) * (not margins)
        return effects_table([pd.DataFrame([effects[id_] for id_ in ids], ids.index)])


def method_of(calculate=None, supplied=(), catalogue=CATALOGUE, **more):
    sections = pd.DataFrame({"judgement": "sufficient", "model_factor": np.nan}, range(3))
    sections["category"] = ["given", None, "given"]  # where a case has no probability
    sections["model_unused"] = [False, False, True]
    bounds = np.vstack([BOUNDS, BOUNDS, BOUNDS, np.full(5, np.nan)])
    rows = pd.DataFrame(list(supplied), columns=SUPPLIED)
    return Method(sections, bounds, catalogue, rows, calculate or Stated(), **more)
