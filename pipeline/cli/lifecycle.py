"""nwo lifecycle"""

from pathlib import Path
from typing import Annotated, Any

import typer


def command(
    case: Annotated[Path, typer.Argument(help="The case, a TOML file; or a run's nwo.gpkg.")],
    costs: Annotated[Path | None, typer.Option(help="For a run: unit costs, in TOML.")] = None,
    out: Annotated[Path | None, typer.Option(help="For a run: write this CSV file.")] = None,
    horizon: Annotated[int | None, typer.Option(help="The last year that counts.")] = None,
    sweep: Annotated[str | None, typer.Option(help="Vary a key: monitoring.years=1,3,5")] = None,
    break_even: Annotated[
        bool, typer.Option("--break-even", help="Find how reliable a drain must be to win.")
    ] = False,
    plot: Annotated[Path | None, typer.Option(help="Draw to this PNG, SVG or PDF.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print only JSON.")] = False,
) -> None:
    """Compare strategies by their net present cost and flood risk."""
    from assessment.lifecycle.simulate import break_even as find_break_even
    from assessment.lifecycle.simulate import simulate
    from pipeline.calculators import lifecycle
    from pipeline.calculators.section_table import records, write_csv
    from pipeline.errors import InputError, about
    from pipeline.support.console import print_json, print_table

    if costs or out or case.suffix.lower() == ".gpkg":
        if not costs or sweep or break_even or plot or horizon is not None:
            raise InputError(f"{case}: a run takes --costs FILE.toml, and only --out and --json.")
        table = lifecycle.strategies_of_run(case, costs)
        if out:
            write_csv(table, out)
        if as_json:
            return print_json({"sections": records(table)})
        return print_table(list(table), table.to_numpy().tolist(), "Net present euros")

    fixed: dict[str, float] = {} if horizon is None else {"horizon": horizon}
    base = lifecycle.load_case(case, fixed)
    with about(case):
        outcomes = [simulate(base, strategy) for strategy in base.strategies]
        result: dict[str, Any] = {"strategies": [outcome.summary() for outcome in outcomes]}
        for change in lifecycle.parse_sweep(sweep) if sweep else []:
            varied = lifecycle.load_case(case, fixed | change)
            rows = [simulate(varied, strategy).summary() for strategy in varied.strategies]
            result.setdefault("sweep", []).append({"change": change, "strategies": rows})
        if break_even:
            result["break_even"] = find_break_even(base)
    if plot:
        lifecycle.plot(base, outcomes, plot)
    if as_json:
        return print_json(result)
    parts = ("cost", "risk", "total")
    for block in (result, *result.get("sweep", [])):
        varies = "".join(f", {key} = {x}" for key, x in block.get("change", {}).items())
        print_table(
            ("strategy", *parts),
            (
                [s["name"], *(" / ".join(f"{x / 1e6:.2f}" for x in s[p].values()) for p in parts)]
                for s in block["strategies"]
            ),
            f"Net present M€, 5 / 50 / 95%{varies}",
        )
    if break_even and (found := result["break_even"]):
        print(f"The drain wins if it fails less than 1/{1 / found:.0f} per demand.")
    elif break_even:
        print("There is no break-even from 1/1000000 to 1/10 per demand.")
