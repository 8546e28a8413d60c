"""The lifecycle plan of a whole water board, against the run that it follows.

Usage: python benchmarks/plan.py [--km 70] [--models] [--keep FOLDER]   (Linux or macOS)

Without --models the project has only section results. Its run is then quickest, so that the ratio
is highest; but with them, far more objects have to be weighed.
"""

import argparse
import tempfile
from pathlib import Path

from whole_board import example, measure, ratio, without_calculations

COSTS = Path(__file__).parents[1] / "data_samples" / "lifecycle" / "unit-costs.toml"


def nwo(*arguments):
    """The CPU seconds and peak MB of a command. Other work on the machine then counts least."""
    found = measure("-m", "pipeline", *arguments)
    return found.cpu, found.megabytes


def main(km, models, folder):
    board = example(folder / "board", km)
    (board / "plain").mkdir()
    without_calculations(board)
    project = board / ("nwo.toml" if models else "plain.toml")
    if models:
        nwo("run", project, "--outputs", "gpkg")  # compiles, if need be
    run_s, _ = nwo("run", project, "--outputs", "gpkg", "--fresh")
    limited = board / "limited.toml"
    limited.write_text(f"{COSTS.read_text('utf-8')}budget_per_year = {5e4 * km}\n", "utf-8")

    print(f"{km:g} km\n\n| measure | found |\n|---|---|")
    for name, costs in (("the plan", COSTS), ("the plan within a budget", limited)):
        result = board / "results" / "nwo.gpkg"
        seconds, megabytes = nwo("lifecycle", result, "--costs", costs, "--out", board / costs.stem)
        print(f"| {name}, against the run | {ratio(seconds, run_s)}; {megabytes:.0f} MB |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--km", type=float, default=70)
    parser.add_argument("--models", action="store_true")
    parser.add_argument("--keep", type=Path, help="work in this new folder, and leave it")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        main(options.km, options.models, options.keep or Path(name))
