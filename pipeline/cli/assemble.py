"""nwo assemble"""

from pathlib import Path
from typing import Annotated, Literal

import typer


def command(
    table: Annotated[Path, typer.Argument(help="A table of sections, or a run's nwo.gpkg.")],
    signal_norm: Annotated[str | None, typer.Option(help="For a table, e.g. 1/30000.")] = None,
    lower_limit: Annotated[str | None, typer.Option(help="For a table, e.g. 1/10000.")] = None,
    length: Annotated[float | None, typer.Option(help="For a table: the traject, in m.")] = None,
    length_effect: Literal["full", "fraction", "none"] = "full",
    cap: Annotated[float | None, typer.Option(help="The largest N of a section.")] = None,
    level: Annotated[
        Literal["section", "cross_section"] | None, typer.Option(help="What the values hold for.")
    ] = None,
    values: Annotated[
        Literal["beta", "probability"] | None, typer.Option(help="In columns named by year.")
    ] = None,
    rules: Annotated[
        Literal["wbi2017", "boi2023"] | None, typer.Option(help="Also apply official rules.")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="A folder for all tables, as CSV.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print only JSON.")] = False,
) -> None:
    """Assemble sections to the flood probability and grade of a traject."""
    import pandas as pd

    from pipeline.calculators.assembly import assemble_tables
    from pipeline.calculators.section_table import read_run, read_sections, records, write_csv
    from pipeline.errors import InputError, about
    from pipeline.readers.values import parse_probability
    from pipeline.support.console import print_json, print_table

    if table.suffix.lower() == ".gpkg" and not (signal_norm or lower_limit or length):
        sections, trajects = read_run(table)
    elif not (signal_norm and lower_limit and length and length > 0):
        raise InputError(f"{table}: give the traject's --signal-norm, --lower-limit and --length.")
    else:
        try:
            signal, limit = parse_probability(signal_norm), parse_probability(lower_limit)
        except ValueError as error:
            raise InputError(f"--signal-norm or --lower-limit: {error}.") from error
        if not 0 < signal <= limit:
            raise InputError("--signal-norm must be above 0, and at most --lower-limit.")
        sections = read_sections(table, values, level).assign(traject=table.stem)
        trajects = pd.DataFrame({"traject": [table.stem], "length_m": length})
        trajects = trajects.assign(signal_norm=signal, lower_limit=limit)
    with about(table):
        tables = assemble_tables(sections, trajects, length_effect, cap, rules)
    if out:
        for name, frame in tables.items():
            write_csv(frame, out / f"{name}.csv")
    if as_json:
        return print_json({name: records(frame) for name, frame in tables.items()})
    shown = ["traject", "year", "mechanism", "p_without", "p_with", "grade_without", "grade_with"]
    for title, frame in (("Assembly", tables["assembly"]), (rules, tables.get("official"))):
        if frame is not None:
            frame = frame.filter([*shown, "probability", "class", "partial"])
            print_table(list(frame), (list(row.values()) for row in records(frame)), title)
    if tables["assembly"]["partial"].any():
        print("A partial result is a lower bound: it can show grade C or D, but no pass.")
