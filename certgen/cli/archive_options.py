"""What the archive's commands share."""

from datetime import date
from typing import Annotated

import typer

from certgen.errors import InputError

Location = Annotated[
    str | None,
    typer.Option(
        "--archive",
        metavar="PATH_OR_URL",
        help="A SQLite file or a PostgreSQL URL. Default: CERTGEN_ARCHIVE, else a file in your data folder.",
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Number = Annotated[str, typer.Argument(help="The certificate's number.")]


def parse_day(text: str | None, option: str) -> date | None:
    from certgen.inputs.dates import parse_date

    try:
        return None if text is None else parse_date(text)
    except ValueError as error:
        raise InputError(str(error), place=option) from error
