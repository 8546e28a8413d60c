"""`nwo lifecycle --earlier` with results that show no growth."""

import shutil
from pathlib import Path

import geopandas as gpd
import pytest

ROOT = Path(__file__).parents[3]
COSTS = ROOT / "data_samples" / "lifecycle" / "unit-costs.toml"


@pytest.fixture
def lifecycle(nwo, tmp_path):
    """Of a result whose trees are this much taller than those of the earlier one."""

    def run(growth_m):
        old, new = (
            shutil.copy(ROOT / "tests" / "format_1" / "nwo.gpkg", tmp_path / name)
            for name in ("old.gpkg", "new.gpkg")
        )
        trees = gpd.read_file(old, layer="trees")
        trees.assign(height_m=trees["height_m"] + growth_m).to_file(new, layer="trees")
        options = ("--earlier", old, "--years-between", 4, "--out", tmp_path / "table.csv")
        return nwo("lifecycle", new, "--costs", COSTS, *options)

    return run


def test_swapped_results_are_refused(lifecycle):
    status, _, err = lifecycle(-2)
    assert status == 2 and "swapped" in err


@pytest.mark.parametrize(("growth_m", "warned"), [(0, True), (2, False)])
def test_equal_heights_get_a_warning(lifecycle, growth_m, warned):
    status, _, err = lifecycle(growth_m)
    assert status == 0 and ("--earlier" in err) == warned
