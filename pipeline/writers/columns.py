"""Making a user's own columns fit beside ours."""

from itertools import count

import pandas as pd
from pandas.api import types

from pipeline.issues import Issues

_RESERVED = ("fid", "geom", "geometry")


def with_user_columns(
    ours: pd.DataFrame, theirs: pd.DataFrame, issues: Issues, layer_name: str
) -> pd.DataFrame:
    """Join `theirs` by index. A GeoPackage ignores case, so a name that clashes is changed."""
    taken = {str(name).lower() for name in (*ours.columns, *_RESERVED)}
    in_use = {str(name).lower() for name in theirs.columns}
    columns = {}
    for label, values in theirs.items():
        name = str(label)
        if name.lower() in taken or not name.strip():
            stem = f"{name.strip() or 'column'}_input"
            spares = (stem if n == 1 else f"{stem}_{n}" for n in count(1))
            name = next(spare for spare in spares if spare.lower() not in taken | in_use)
            issues.add(
                "info",
                f"Your column '{label}' is '{name}' in layer {layer_name}: its name is taken.",
            )
        taken.add(name.lower())
        if not values.index.equals(ours.index):
            # Nullable types, or the rows without a value would turn long ids into floats.
            if values.dtype.kind in "iub":
                values = values.convert_dtypes()
            values = values.reindex(ours.index)
        columns[name] = writable(values)
    return ours.join(pd.DataFrame(columns, index=ours.index)) if columns else ours


def writable(values: pd.Series) -> pd.Series:
    """The column as numbers, booleans or times if it is that throughout, and else as text."""
    if isinstance(values.dtype, pd.StringDtype):
        return values
    if isinstance(values.dtype, pd.CategoricalDtype):
        values = values.astype(object)
    if values.dtype == object:
        kind = types.infer_dtype(values.dropna())
        if kind == "boolean":
            return values.astype("boolean")
        if kind in ("floating", "mixed-integer-float", "decimal"):
            return values.astype("Float64")
        if kind == "integer" and values.dropna().abs().max() < 2**63:
            return values.astype("Int64")
    elif values.dtype.kind == "f":
        return values.astype("Float64") if values.dtype.itemsize < 4 else values
    elif values.dtype.kind in "ibM":
        return values
    elif values.dtype.kind == "u" and not (values >= 2**63).any():
        return values.astype("Int64")
    return values.astype(object).map(_text, na_action="ignore").astype("string")


def _text(value: object) -> str:
    return value.hex() if isinstance(value, bytes) else str(value)
