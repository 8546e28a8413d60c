"""Fail unless two results have the same verdicts and assembly: same_results.py A.gpkg B.gpkg"""

import sqlite3
import sys
from contextlib import closing

import pandas as pd

QUERIES = {
    "trees": "SELECT object_id, verdict FROM trees ORDER BY 1",
    "buildings": "SELECT object_id, verdict FROM buildings ORDER BY 1",
    "results": "SELECT object_type, object_id, mechanism, verdict FROM results ORDER BY 1, 2, 3",
    "assembly": "SELECT * FROM assembly ORDER BY traject, mechanism",
}
ROUNDING = 1e-3  # of a probability: another compiler can end a search a little elsewhere


def read(path: str, query: str) -> pd.DataFrame:
    with closing(sqlite3.connect(path)) as database:
        return pd.read_sql(query, database)


def compare(one: str, other: str) -> None:
    for name, query in QUERIES.items():
        left, right = read(one, query), read(other, query)
        assert len(left), f"{one} has no {name}"
        pd.testing.assert_frame_equal(left, right, rtol=ROUNDING, atol=0, obj=name)
    print("Both results have the same verdicts and assembly.")


if __name__ == "__main__":
    compare(*sys.argv[1:])
