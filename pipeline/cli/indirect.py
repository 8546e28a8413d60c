"""nwo indirect"""

from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer(help="Scenarios, inspection and repair.", no_args_is_help=True)
Json = Annotated[bool, typer.Option("--json", help="Print only JSON.")]


@app.command()
def scenarios(
    table: Annotated[Path, typer.Argument(help="Columns: group, scenario, probability.")],
    out: Annotated[Path | None, typer.Option(help="Write the scenarios to this CSV.")] = None,
    as_json: Json = False,
) -> None:
    """Cross subsoil and object scenarios, with the percentages to enter in Riskeer."""
    from pipeline.calculators.indirect import crossed_scenarios
    from pipeline.calculators.section_table import records, write_csv
    from pipeline.support.console import print_json, print_table

    crossed, total = crossed_scenarios(table)
    if out:
        write_csv(crossed, out)
    if as_json:
        return print_json({"scenarios": records(crossed), "failure_probability": total})
    print_table(list(crossed), crossed.to_numpy().tolist())
    if total is not None:
        print(f"Failure probability: {total:.4g} per year")


@app.command()
def repair(
    damage: Annotated[float, typer.Option(help="How often damage occurs, per year.")],
    failure: Annotated[float, typer.Option(help="Failure probability per month, if damaged.")],
    interval: Annotated[float, typer.Option(help="Months between inspections.")],
    detection: Annotated[float, typer.Option(help="Chance that an inspection finds it.")],
    repair_time: Annotated[float, typer.Option(help="Months from finding to full repair.")],
    reference: Annotated[float, typer.Option(help="Negligible is below 1% of this, per year.")],
    as_json: Json = False,
) -> None:
    """Is unrepaired damage negligible, and how often must we inspect to make it so?"""
    from assessment import indirect
    from pipeline.support.console import print_json, print_table

    duration = indirect.damage_duration(interval, detection, repair_time)
    frequency = indirect.failure_frequency(damage, failure, duration)
    longest = indirect.longest_interval(damage, failure, detection, repair_time, reference)
    result = {
        "damaged_months": duration,
        "failures_per_year": frequency,
        "negligible": indirect.is_negligible(frequency, reference),
        "longest_interval_months": longest,
        "any_interval_will_do": longest == float("inf"),
    }
    if as_json:
        return print_json(result)
    print_table(("quantity", "value"), result.items())
