"""What the calculators take from a run's GeoPackage, also from one of an earlier version."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from assessment.categories import LENGTH_EFFECT
from pipeline.errors import InputError
from pipeline.readers import Source, read_table
from pipeline.readers.result import open_result
from pipeline.support.issues import Issues

_UNPLACED = """SELECT COUNT(*) FROM (SELECT DISTINCT object_type, object_id FROM results
    WHERE traject IS NULL AND verdict != 'not_applicable')"""


@dataclass(frozen=True)
class StoredRun:
    sections: pd.DataFrame
    trajects: pd.DataFrame
    stretches: pd.DataFrame | None  # None if there are none
    is_earlier: bool  # made before the stretches and the mild bound were stored
    length_effect: Literal["full", "fraction", "none"]
    cap: float | None


def read_run(path: Path) -> StoredRun:
    def layer(name: str) -> pd.DataFrame:
        return pd.DataFrame(read_table(Source(path, name), Issues())).reset_index(drop=True)

    sections, trajects = layer("sections"), layer("trajects")
    if not {"p_ref", "r_upper", "objects", "N"} <= set(sections) or "signal_norm" not in trajects:
        raise InputError(f"{path}: this is not a result of `nwo run`. Give its nwo.gpkg.")
    with open_result(path) as database:
        info = dict(database.execute("SELECT key, value FROM run_info"))
        stretches, is_earlier = None, "stated_length_m" not in trajects
        if is_earlier:
            trajects["objects_unplaced"] = database.execute(_UNPLACED).fetchone()[0]
            sections, trajects = _brought_up_to_date(sections, trajects)
        elif database.execute("SELECT 1 FROM weakened_stretches").fetchone():
            stretches = layer("weakened_stretches")
    try:
        settings = json.loads(info["settings"])["assembly"]
        length_effect, cap = settings["length_effect"], settings["cap"]
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(
            f"{path}: the settings in `run_info` cannot be read. Run the project again."
        ) from error
    return StoredRun(sections, trajects, stretches, is_earlier, length_effect, cap)


def _brought_up_to_date(
    sections: pd.DataFrame, trajects: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The first results have one r, which may be an estimate, and one `a` for two meanings."""
    standard = sections["mechanism"].map({name: a for name, (a, _) in LENGTH_EFFECT.items()})
    of_traject = sections["a"] == standard
    # Their stated length shows only in N = 1 + a L / b.
    stated = ((sections["N"] - 1) * sections["b"] / sections["a"]).where(of_traject)
    stated = stated.astype(float).groupby(sections["traject"]).max().round(3)
    sections = sections.assign(
        a_section=sections["a"].mask(of_traject),
        r_low=1.0,
        # A user's own columns may bear these names.
        covered_m=np.nan,
        objects_unbounded=0,
    )
    return sections, trajects.assign(stated_length_m=trajects["traject"].map(stated))
