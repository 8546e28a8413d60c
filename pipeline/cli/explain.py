from pathlib import Path
from typing import Annotated, Literal

import typer


def command(
    result: Annotated[Path, typer.Argument(help="The result of a run, nwo.gpkg.")],
    object_id: Annotated[str, typer.Argument(help="The id of a tree or building.")],
    page: Annotated[Path | None, typer.Option(help="Write its sheet to this .html file.")] = None,
    language: Annotated[
        Literal["nl", "en"] | None,
        typer.Option(help="Default: English for the text, and the project's for the page."),
    ] = None,
) -> None:
    """Show how one object got its verdict, step by step."""
    from pipeline.errors import InputError
    from pipeline.results.explain import explain_object, write_explanation

    if page is None:
        print(explain_object(result, object_id, language or "en"))
    elif page.suffix.lower() in (".html", ".htm"):
        print(f"Wrote {write_explanation(result, object_id, page, language)}")
    else:
        raise InputError(f"--page {page}: end the name with .html.")
