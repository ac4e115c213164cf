"""The command that starts a lab's own catalogue."""

from pathlib import Path
from typing import Annotated

import typer

from certgen.cli.terminal import say
from certgen.disk import write_new_files

app = typer.Typer()


@app.command()
def language(
    code: Annotated[str, typer.Argument(help="The language's two-letter code, such as de or it.")],
    folder: Annotated[Path, typer.Option("-o", "--output", metavar="DIR", help="The lab's folder for it.")],
) -> None:
    """Write a catalogue in which to correct a language's terms, or to add a language."""
    from certgen.wording.catalogue_template import starter_catalogue

    name = f"{code.casefold()}.po"
    write_new_files(folder, {name: starter_catalogue(code.casefold())})
    say(
        f'Wrote {folder / name}. Edit it, and name its folder under [lab], as in languages = "{folder.name}".'
    )
