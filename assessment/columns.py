"""The columns of a table as plain arrays, for the steps that every what-if repeats.

pandas takes a millisecond to select from a wide table or to compare its text, however few rows it
has. Arrays take a hundredth of that. Text is then an array of objects.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pandas.api.extensions import ExtensionArray

Columns = Mapping[str, np.ndarray]
Table: TypeAlias = pd.DataFrame | Columns


def array(values: ArrayLike) -> np.ndarray:
    return values.to_numpy() if isinstance(values, pd.Series) else np.asarray(values)


def arrays(
    table: Table, names: Iterable[str], rows: np.ndarray | slice = slice(None)
) -> dict[str, np.ndarray]:
    """Those of these columns that it has. `rows` is a mask, or positions."""
    return {name: array(table[name])[rows] for name in names if name in table}


def rows_of(columns: Columns, rows: np.ndarray) -> dict[str, np.ndarray]:
    return arrays(columns, columns, rows)


def positions(values: ArrayLike, names: Sequence[object]) -> np.ndarray:
    """Of each value in `names`, or -1. Only the few distinct ones are looked up."""
    kind, distinct = pd.factorize(array(values))
    found = [names.index(value) if value in names else -1 for value in distinct.tolist()]
    return np.array([*found, -1])[kind]


def one_of(values: ArrayLike, names: Collection[object]) -> np.ndarray:
    return positions(values, tuple(names)) >= 0


def picked(texts: Collection[str | None], index: np.ndarray) -> ExtensionArray:
    """A column with the text at each index."""
    return pd.array(texts, dtype="str").take(index)


def text_where(where: np.ndarray, values: np.ndarray | str) -> ExtensionArray:
    """A column of text, null elsewhere."""
    return pd.array(np.where(where, np.asarray(values, object), np.array(None)), dtype="str")


def distinct_rows(numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first row of each kind, and the kind of each row. `np.unique` would sort them, slowly."""
    rows = np.ascontiguousarray(numbers).view(f"V{numbers.itemsize * numbers.shape[1]}")
    kind, _ = pd.factorize(rows.ravel().astype(object))
    return np.unique(kind, return_index=True)[1], kind
