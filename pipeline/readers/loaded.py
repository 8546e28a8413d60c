"""One source once it is read: its rows, and what else the file says of them."""

from dataclasses import dataclass, field

import geopandas as gpd
import pandas as pd

from pipeline.readers.domains import Codes
from pipeline.readers.downloads import Page
from pipeline.readers.register_columns import Register
from pipeline.readers.source import Source


@dataclass
class Loaded:
    source: Source
    rows: pd.DataFrame = field(default_factory=pd.DataFrame)  # by their number in the file
    notes: list[str] = field(default_factory=list)  # what was done
    suffix: str = ""  # of the file that held the rows, which may lie in an archive
    codes: Codes = field(default_factory=dict)
    pages: list[Page] = field(default_factory=list)
    register: Register | None = None
    not_standing: int = 0  # rows of a register that are left out
    official_ids: pd.Series | None = None  # of the rows that have a real BAG or BGT id
    measures: gpd.GeoDataFrame | None = None  # the vertices with an M value `m`, by row
    given: pd.DataFrame | None = None  # what another program's export states beyond roles, by row

    @property
    def is_gml(self) -> bool:
        return self.suffix in (".gml", ".xml")

    @property
    def zero_may_be_empty(self) -> bool:
        """ArcGIS writes an empty number to a shapefile as 0."""
        return self.suffix in (".shp", ".dbf")
