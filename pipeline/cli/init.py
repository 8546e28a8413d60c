from pathlib import Path
from typing import Annotated

import typer


def command(folder: Annotated[Path, typer.Argument(help="The folder with your files.")]) -> None:
    """Draft a project file, nwo.toml, from the files in a folder."""
    from pipeline.inputs.draft import MARK, write_draft

    path = write_draft(folder)
    print(f'Wrote {path}. Settle the lines marked {MARK}, then run: nwo check "{path}"')
