"""nwo assemble"""

from pathlib import Path
from typing import Annotated, Literal

import typer


def command(
    table: Annotated[Path, typer.Argument(help="A table of sections, or a run's nwo.gpkg.")],
    signal_norm: Annotated[str | None, typer.Option(help="For a table, e.g. 1/30000.")] = None,
    lower_limit: Annotated[str | None, typer.Option(help="For a table, e.g. 1/10000.")] = None,
    length: Annotated[float | None, typer.Option(help="For a table: the traject, in m.")] = None,
    length_effect: Annotated[
        Literal["full", "fraction", "none"] | None,
        typer.Option(help="Within a section. Default: that of the run, or else full."),
    ] = None,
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

    from assessment.assembly.traject import on_primary_trajects
    from pipeline.calculators.assembly import assemble_tables
    from pipeline.calculators.section_table import read_sections, records, write_csv
    from pipeline.calculators.stored_run import read_run
    from pipeline.errors import InputError, about
    from pipeline.readers.values import parse_probability
    from pipeline.support.console import notice, print_json, print_table

    stretches = None
    if table.suffix.lower() == ".gpkg" and not (signal_norm or lower_limit or length):
        run = read_run(table)
        sections, trajects = on_primary_trajects(run.sections, run.trajects)
        stretches, length_effect = run.stretches, length_effect or run.length_effect
        cap = run.cap if cap is None else cap
        if run.is_earlier:
            notice(
                f"{table}: an earlier version made this, without a mild bound or the places of the "
                "objects. Today's rules may give another result than it holds. Run the project "
                "again to narrow the bounds."
            )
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
        tables = assemble_tables(sections, trajects, length_effect or "full", cap, rules, stretches)
    if out:
        for name, frame in tables.items():
            write_csv(frame, out / f"{name}.csv")
    if as_json:
        return print_json({name: records(frame) for name, frame in tables.items()})
    shown = ["traject", "year", "mechanism", "p_without", "p_with_low", "p_with"]
    shown += ["grade_without", "grade_with_low", "grade_with"]
    shown += ["probability_low", "probability", "class_low", "class", "partial"]
    for title, frame in (("Assembly", tables["assembly"]), (rules, tables.get("official"))):
        if frame is not None:
            frame = frame.filter(shown)
            print_table(list(frame), (list(row.values()) for row in records(frame)), title)
    if tables["assembly"]["partial"].any():
        print("A partial result is a lower bound: it never passes, and fails only if `_low` does.")
