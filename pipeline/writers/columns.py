"""Users' own columns beside ours."""

import re

import pandas as pd

from pipeline.support.issues import Issues
from pipeline.support.messages import reading as say

_RESERVED = ("fid", "geom", "geometry")  # by the GeoPackage and its writer
_PLAIN = ("string", "integer", "floating", "boolean", "mixed-integer-float", "datetime")


def with_user_columns(
    ours: pd.DataFrame, theirs: pd.DataFrame, issues: Issues, layer: str
) -> pd.DataFrame:
    """Join by index. A name that is taken, in any letter case, gets the suffix `_input`."""
    taken = {*_RESERVED, *(name.lower() for name in ours.columns)}
    columns = {}
    for name, values in theirs.reindex(ours.index).items():
        free = re.sub(r"\s+", " ", str(name)).strip() or "column"
        while free.lower() in taken:
            free += "_input"
        if free != str(name).strip():
            issues.add("info", say.COLUMN_RENAMED(layer=layer, name=name, written=free))
        taken.add(free.lower())
        if values.dtype == object or values.dtype.kind == "m":
            plain = pd.api.types.infer_dtype(values) in _PLAIN
            values = values.convert_dtypes() if plain else values.astype("string")
        columns[free] = values
    return ours.join(pd.DataFrame(columns, index=ours.index)).reset_index(drop=True)
