"""The traject's probability of flooding, without and with its objects."""

import pandas as pd

from assessment.assembly import assemble_run
from pipeline.inputs.project import Project


def assemble(
    project: Project, sections: pd.DataFrame, trajects: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The layer `assembly`, and `sections` with what the objects add to each, and its rank."""
    primary = trajects[trajects["ipo_class"].isna()]
    own = sections[sections["traject"].isin(primary["traject"]) & sections["from_m"].notna()]
    settings = project.assembly
    assembly, ranking = assemble_run(
        pd.DataFrame(own), primary, settings.length_effect, settings.cap
    )
    return assembly, sections.join(ranking)
