"""nwo lifecycle"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    import pandas as pd

    from pipeline.calculators.plan import Plan


def command(
    case: Annotated[Path, typer.Argument(help="The case, a TOML file; or a run's nwo.gpkg.")],
    costs: Annotated[Path | None, typer.Option(help="For a run: unit costs, in TOML.")] = None,
    out: Annotated[
        Path | None,
        typer.Option(help="For a run: a folder for the plan, or a .csv for the table per section."),
    ] = None,
    earlier: Annotated[
        Path | None, typer.Option(help="For a run: an earlier result, to measure growth by.")
    ] = None,
    years_between: Annotated[
        float | None, typer.Option(help="The years between the heights in those two results.")
    ] = None,
    horizon: Annotated[int | None, typer.Option(help="The last year that counts.")] = None,
    sweep: Annotated[str | None, typer.Option(help="Vary a key: monitoring.years=1,3,5")] = None,
    break_even: Annotated[
        bool, typer.Option("--break-even", help="Find how reliable a drain must be to win.")
    ] = False,
    plot: Annotated[Path | None, typer.Option(help="Draw to this PNG, SVG or PDF.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print only JSON.")] = False,
) -> None:
    """Plan what to do, where and when; or compare strategies by their cost and flood risk."""
    from pipeline.errors import InputError
    from pipeline.support.strings import python_strings

    if not (costs or out or earlier or years_between or case.suffix.lower() == ".gpkg"):
        return _case(case, horizon, sweep, break_even, plot, as_json)
    if not costs or sweep or break_even or plot or horizon is not None:
        raise InputError(
            f"{case}: a run takes --costs FILE.toml, and only --out, --json, --earlier and "
            "--years-between."
        )
    if (earlier is None) != (years_between is None):
        raise InputError("--earlier and --years-between go together: give both, or neither.")
    with python_strings():
        return _run(case, costs, out, earlier, years_between, as_json)


def _run(
    result: Path,
    cost_file: Path,
    out: Path | None,
    earlier: Path | None,
    years_between: float | None,
    as_json: bool,
) -> None:
    from pipeline.calculators.lifecycle import load_costs, section_strategies
    from pipeline.calculators.plan import plan_of_site
    from pipeline.calculators.section_table import records, write_csv
    from pipeline.calculators.stored_site import read_site
    from pipeline.errors import InputError
    from pipeline.support.console import print_json, print_table
    from pipeline.writers.plan import write_plan
    from pipeline.writers.plan.wording import Wording

    suffix = out.suffix.lower() if out and not out.is_dir() else ""
    if suffix != ".csv" and suffix[1:].isalpha() and len(suffix) <= len(".xlsx"):
        raise InputError(f"{out}: give a folder for the plan, or a name that ends in .csv.")
    table_file, folder = (out, None) if suffix == ".csv" else (None, out)
    costs = load_costs(cost_file)
    growth = _growth(earlier, result, years_between or 0) if earlier else None
    stored = read_site(result, costs, growth)

    if as_json or not folder:
        table = section_strategies(stored, costs)
        if table_file:
            write_csv(table, table_file)
        if not as_json:
            print_table(list(table), table.to_numpy().tolist(), "Net present euros")
    if table_file and not as_json:
        return None
    plan = plan_of_site(stored, costs)
    files = write_plan(folder, plan.layers, plan.notes, costs, stored.info) if folder else []
    if not as_json:
        return _print_plan(plan, files)
    say = Wording("en")
    plain = {
        name: rows.drop(columns="geometry", errors="ignore") for name, rows in plan.layers.items()
    }
    tables = {name: records(rows) for name, rows in {"sections": table, **plain}.items()}
    return print_json(tables | {"notes": [say.note(*note) for note in plan.notes]})


def _growth(earlier: Path, later: Path, years: float) -> "pd.Series":
    from pipeline.calculators.stored_site import measured_growth
    from pipeline.support.console import notice

    growth = measured_growth(earlier, later, years)
    if (taller := (growth > 0).sum()) <= (lower := (growth < 0).sum()):
        notice(
            f"warning: since {earlier}, {taller} tree(s) have grown and {lower} have become lower. "
            "All that have not grown get growth_m_per_year. Check that --earlier names the older "
            "result, and that the heights in both have the same source."
        )
    return growth


def _print_plan(plan: "Plan", files: list[Path]) -> None:
    from pipeline.support.console import print_table
    from pipeline.writers.plan.wording import Wording

    say = Wording("en")
    print(say.lead(plan.layers).replace("€", "EUR"))
    totals = ("total_p5", "total_p50", "total_p95", "total_keep")
    print_table(
        ("traject", "5%", "50%", "95%", "50%, objects left alone", "next scan"),
        (
            [
                row["traject"],
                *(">= " * (row["partial"] and row[n] >= 0) + say.number(row[n]) for n in totals),
                say.year(row["scan_year"]),
            ]
            for row in plan.layers["trajects"].to_dict("records")
        ),
        "The plan: net present cost and risk, in euros",
    )
    for note in plan.notes:
        print(say.note(*note))
    print(f"Wrote {' and '.join(map(str, files))}" if files else "--out FOLDER writes the plan.")


def _case(
    case: Path,
    horizon: int | None,
    sweep: str | None,
    break_even: bool,
    plot: Path | None,
    as_json: bool,
) -> None:
    from assessment.lifecycle.simulate import break_even as find_break_even
    from assessment.lifecycle.simulate import simulate
    from pipeline.calculators import lifecycle
    from pipeline.errors import about
    from pipeline.support.console import print_json, print_table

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
        for summary, outcome in zip(result["strategies"], outcomes, strict=True):
            summary["safety_factor"] = outcome.safety_factors()
        return print_json(result)
    for block in (result, *result.get("sweep", [])):
        varies = "".join(f", {key} = {x}" for key, x in block.get("change", {}).items())
        print_table(
            ("strategy", "cost", "risk", "total", "mean total", "first berm, undiscounted"),
            (row for summary in block["strategies"] for row in _strategy_rows(summary)),
            f"Net present M€, 5 / 50 / 95%{varies}",
        )
    if break_even and (found := result["break_even"]):
        print(f"The drain wins if it fails less than 1/{1 / found:.0f} per demand.")
    elif break_even:
        print("There is no break-even from 1/1000000 to 1/10 per demand.")


def _strategy_rows(summary: dict[str, Any]) -> list[list[str]]:
    """The strategy, and below it each scenario if more than one can be true."""

    def row(name: str, found: dict[str, Any]) -> list[str]:
        *present, first_berm = (
            " / ".join(f"{x / 1e6:.2f}" for x in found[part].values())
            for part in ("cost", "risk", "total", "first_berm_cost")
        )
        return [name, *present, f"{found['mean']['total'] / 1e6:.2f}", first_berm]

    scenarios = summary["scenarios"] if len(summary["scenarios"]) > 1 else {}
    return [row(summary["name"], summary), *(row(f"  if {n}", s) for n, s in scenarios.items())]
