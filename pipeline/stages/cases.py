"""Coupling objects to sections. `assessment.cases` says what the columns of a case are."""

import numpy as np
import pandas as pd

from assessment.cases import names
from assessment.columns import picked, positions
from assessment.reach import in_reach
from assessment.terms import NO_CATEGORY
from geo.dike import Dike
from geo.sections import couple
from pipeline.errors import InputError, suggest
from pipeline.inputs.project import Project
from pipeline.readers.values import find_column
from pipeline.stages.dikes import assessed_mechanisms
from pipeline.stages.objects import Objects
from pipeline.stages.sections import Sections


def couple_to_sections(
    project: Project, dikes: list[Dike], objects: Objects, sections: Sections
) -> pd.DataFrame:
    contacts, spans = objects.contacts, sections.spans
    assessed = assessed_mechanisms(project)
    of_dike = spans.groupby(["traject", "mechanism"]).indices
    parts = []
    for dike in dikes:
        near = np.flatnonzero(contacts["traject"] == dike.traject)
        start, end = contacts["from_m"].to_numpy()[near], contacts["to_m"].to_numpy()[near]
        for number in np.flatnonzero(assessed["traject"] == dike.traject):
            own = spans.iloc[of_dike.get((dike.traject, assessed["mechanism"].iloc[number]), [])]
            contact, section = couple(own, dike.line.length, start, end)
            parts.append((near[contact], section, np.full(len(contact), number)))
    contact, section, row = map(np.concatenate, zip(*parts, strict=True))
    cases = contacts.iloc[contact].reset_index(drop=True)
    cases = cases.assign(
        mechanism=picked(assessed["mechanism"], row),
        section=section,
        reach=assessed["reach_m"].to_numpy()[row],
    )
    # An object without geometry is a case too, so that it can never pass or vanish.
    if len(without := objects.table.index.difference(contacts["object"])):
        lost = pd.DataFrame({"object": without})
        lost = lost.merge(assessed[["mechanism"]].drop_duplicates(), how="cross")
        cases = pd.concat([cases, lost.assign(zone="unknown", section=-1)], ignore_index=True)
    cases = cases.join(objects.table[names("measure")], on="object")
    return describe_cases(project, cases, sections)


def describe_cases(project: Project, cases: pd.DataFrame, sections: Sections) -> pd.DataFrame:
    """Add what their section and traject say of them, and whether they are `in_reach`."""
    of_section = sections.table[
        ["section_id", "p_ref", "category_ref", "entry_point", "exit_point"]
    ]
    of_section = of_section.assign(traits=_traits(project, sections))
    cases = cases.join(of_section, on="section")
    cases = cases.fillna({"category_ref": NO_CATEGORY, "traits": ""})
    traject = positions(cases["traject"], [t.id for t in project.trajects])
    for name in ("load_event", "ipo_class"):
        cases[name] = picked([*(getattr(t, name) for t in project.trajects), None], traject)

    cases["slope_width_m"] = (cases["inner_toe"] - cases["inner_crest"]).mask(
        cases["mechanism"] == "STBU", cases["outer_crest"] - cases["outer_toe"]
    )
    limits = cases.pop("reach"), cases.pop("entry_point"), cases.pop("exit_point")
    cases["in_reach"] = in_reach(cases, *limits)
    return cases


def _traits(project: Project, sections: Sections) -> pd.Series:
    """Per section the values of its block's `cluster_by` columns, as one text."""
    traits = pd.Series("", index=sections.table.index, dtype="str")
    for number, block in enumerate(project.sections):
        own = sections.table["block"] == number
        for name in block.cluster_by:
            column = find_column(sections.columns, name)
            if column is None:
                raise InputError(
                    f"{project.path}: [[sections]] block {number + 1}: cluster_by names '{name}', "
                    f"which is no column of the sections. {suggest(name, sections.columns)}"
                )
            values = sections.columns.loc[own, column].astype("str").fillna("").str.strip()
            traits[own] += f"{name} = " + values + "; "
    return traits.str.removesuffix("; ")
