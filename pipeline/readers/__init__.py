"""Files as people keep them, read into tables. What the columns mean is up to `inputs`."""

from pipeline.readers.features import (
    NoGeometryError,
    list_layers,
    read_features,
    read_table,
    read_together,
)
from pipeline.readers.source import Source

__all__ = [
    "NoGeometryError",
    "Source",
    "list_layers",
    "read_features",
    "read_table",
    "read_together",
]
