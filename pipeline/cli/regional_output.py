"""Printing what a calculator gives."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pipeline.calculators.regional import Calculator, calculate, calculate_table
from pipeline.support.console import notice, print_json, print_table


def report(
    calculator: Calculator, values: Mapping[str, Any], cases: Path | None, as_json: bool
) -> None:
    if cases is None:
        results = [calculate(calculator, values)]
    else:
        results = calculate_table(calculator, cases, values)
    for result in results:
        place = f"case {result['case']}: " if cases else ""
        for warning in result.get("warnings", ()):
            notice(f"Warning: {place}{warning}")
        if "error" in result:
            notice(f"Not calculated: {place}{result['error']}")
    if as_json:
        print_json({"cases": results} if cases else results[0])
        return
    rows = [_flat(result) for result in results]
    if cases:
        header = list(dict.fromkeys(name for row in rows for name in row))
        print_table(header, ([row.get(name) for name in header] for row in rows))
    else:
        print_table(("quantity", "value"), rows[0].items())


def _flat(result: dict[str, Any]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in result.items():
        if isinstance(value, dict):
            flat |= {f"{name}: {part}": item for part, item in value.items()}
        elif name != "warnings":
            flat[name] = value
    return flat
