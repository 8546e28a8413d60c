"""The traject's probability of flooding, without and with its objects."""

import pandas as pd

from assessment.assembly import assemble_run
from assessment.assembly.stretches import weakened_stretches
from assessment.assembly.traject import on_primary_trajects
from assessment.method import Assessed
from pipeline.inputs.project import Project


def assemble(
    project: Project, sections: pd.DataFrame, trajects: pd.DataFrame, assessed: Assessed
) -> tuple[dict[str, pd.DataFrame], pd.DataFrame]:
    """The layers of the assembly, and `sections` with what the objects add to each, and its rank.

    Those layers hold all that `nwo assemble` needs to give the same again.
    """
    cases = assessed.cases
    unplaced = cases.loc[cases["traject"].isna() & (cases["verdict"] != "not_applicable"), "object"]
    stated = pd.Series({traject.id: traject.length_m for traject in project.trajects}, dtype=float)
    trajects = trajects.assign(
        stated_length_m=trajects["traject"].map(stated), objects_unplaced=unplaced.nunique()
    )
    own, primary = on_primary_trajects(pd.DataFrame(sections), trajects)
    stretches = weakened_stretches(own, cases, assessed.outcomes)
    settings = project.assembly
    assembly, ranking = assemble_run(own, primary, settings.length_effect, settings.cap, stretches)
    layers = {"trajects": trajects, "assembly": assembly, "weakened_stretches": stretches}
    return layers, sections.join(ranking)
