from math import inf
from pathlib import Path
from typing import Annotated

import typer


def _numbers(option: str, text: str, counts: tuple[int, ...], form: str) -> list[float]:
    from pipeline.errors import InputError

    problem = InputError(f"{option} {text}: write {form}, in metres with a decimal point.")
    try:
        values = [float(part) for part in text.split(",")]
    except ValueError:
        raise problem from None
    if len(values) not in counts or not all(abs(value) < 1e9 for value in values):
        raise problem
    return values


def command(
    file: Annotated[Path, typer.Argument(help="A D-Stability model, .stix.")],
    search: Annotated[bool, typer.Option("--search", help="Search the governing surface.")] = False,
    pit: Annotated[
        str | None, typer.Option(metavar="X[,WIDTH,DEPTH]", help="Add a pit; 4 by 1 m by default.")
    ] = None,
    tree: Annotated[str | None, typer.Option(metavar="X,HEIGHT", help="Add a tree.")] = None,
    length: Annotated[
        float | None,
        typer.Option(metavar="L", help="The object's length along the dike; endless by default."),
    ] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw to this .png, .svg or .pdf.")] = None,
    json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Calculate the factors of safety of a D-Stability model, with or without a tree or pit."""
    from assessment.stability import situations
    from pipeline.calculators.stability import calculate_stix, plot_outcomes
    from pipeline.errors import InputError, about
    from pipeline.support.console import notice, print_json, print_table

    if plot and plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"--plot {plot}: end the name with .png, .svg or .pdf.")
    if length is not None and pit is None and tree is None:
        raise InputError("--length is that of an object. Add --pit or --tree.")
    if length is not None and not 0 < length < 1e9:
        raise InputError(f"--length {length:g}: give a length above 0, in metres.")
    objects = []
    with about(file):
        if pit is not None:
            objects.append(situations.pit(*_numbers("--pit", pit, (1, 3), "X or X,WIDTH,DEPTH")))
        if tree is not None:
            objects.append(situations.tree(*_numbers("--tree", tree, (2,), "X,HEIGHT")))
    situation = situations.together(objects) if objects else None
    outcomes = calculate_stix(file, search, situation, inf if length is None else length)
    records = [outcome.record() for outcome in outcomes]
    if json:
        print_json({"calculations": records})
    else:
        columns = {"Calculation": "label", "Method": "method", "Factor": "factor_of_safety"}
        columns |= {"Without object": "factor_without_object"} if objects else {}
        columns |= {"Width of slide": "slide_width_m"} if length else {}
        columns |= {"Stored": "stored_factor_of_safety"}
        remarks = ("reason", "assess_further", "remark")
        rows = [
            [*map(record.get, columns.values()), " ".join(filter(None, map(record.get, remarks)))]
            for record in records
        ]
        print_table([*columns, "Remark"], rows)
    if length:
        notice("The slide has a finite width, by a rule of our own that is no Dutch standard.")
    elif objects:
        notice("The calculation is two-dimensional, which is on the safe side for one tree.")
    if plot and any(outcome.slide for outcome in outcomes):
        notice(f"Drawn in {plot_outcomes(outcomes, plot)}.")
    elif plot:
        notice("Nothing was calculated, so nothing is drawn.")
