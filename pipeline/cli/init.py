from pathlib import Path
from typing import Annotated, Literal

import typer


def command(
    folder: Annotated[Path, typer.Argument(help="The folder with your files.")],
    signal_norm: Annotated[str | None, typer.Option(help="Such as 1/30000.")] = None,
    lower_limit: Annotated[str | None, typer.Option(help="Such as 1/10000.")] = None,
    ipo_class: Annotated[
        Literal["I", "II", "III", "IV", "V"] | None,
        typer.Option(help="Of a regional dike, in place of the norms."),
    ] = None,
    water_side: Annotated[
        Literal["left", "right"] | None, typer.Option(help="Seen along the reference line.")
    ] = None,
    load_event: Annotated[
        Literal["storm_surge", "river"] | None, typer.Option(help="What brings the high water.")
    ] = None,
    traject: Annotated[
        str | None, typer.Option(help="Its name; or which one, if the line holds several.")
    ] = None,
    result_column: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="The column with the sections' result. Repeat it."),
    ] = None,
    language: Annotated[
        Literal["nl", "en"] | None, typer.Option(help="Of legends and report. Default: nl.")
    ] = None,
    layers: Annotated[
        Path | None, typer.Option(help="A JSON list of layers to use, in place of the folder's.")
    ] = None,
    file: Annotated[str, typer.Option(metavar="NAME", help="Of the project file.")] = "nwo.toml",
) -> None:
    """Draft a project file, nwo.toml, from the files in a folder."""
    from pipeline.errors import InputError
    from pipeline.inputs.draft import write_draft
    from pipeline.inputs.settle import MARK, Answers, remarks

    if Path(file).name != file or not file.lower().endswith(".toml"):
        raise InputError(f"--file {file}: give a name that ends in .toml, without a folder.")
    answers = Answers(
        language=language,
        traject=traject,
        signal_norm=signal_norm,
        lower_limit=lower_limit,
        ipo_class=ipo_class,
        water_side=water_side,
        load_event=load_event,
        result_columns=result_column or (),
    )
    path = write_draft(folder, answers, layers, file)
    text = path.read_text("utf-8")
    for line in remarks(text):
        print(line)
    if not (load_event or ipo_class):
        print('A storm surge is assumed. For a river dike, set load_event = "river".')
    todo = f"Settle the lines marked {MARK}, then run" if f"{MARK}:" in text else "Now run"
    print(f'Wrote {path}. {todo}: nwo check "{path}"')
