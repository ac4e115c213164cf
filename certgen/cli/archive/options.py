"""What the archive's commands share."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from typing import TYPE_CHECKING, Annotated

import typer

from certgen.cli.terminal import tell, warn
from certgen.errors import InputError

if TYPE_CHECKING:
    from certgen.archive.store.database import Archive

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


@contextmanager
def opened(location: str | None, *, create: bool) -> Iterator[Archive]:
    """The archive. Creating one is never silent: a mistyped path would start a second series of numbers."""
    from certgen.archive.store.database import open_archive

    with open_archive(location, create=create) as archive:
        if archive.is_new:
            tell(
                f"Created a new archive at {archive.name}. Its numbers start afresh: if the lab has one "
                "already, check --archive or CERTGEN_ARCHIVE.",
                "bold yellow",
            )
        yield archive


def warn_of_lost_endings(archive: Archive, number: str | None = None) -> None:
    """An older copy of the archive shows a withdrawn certificate as valid."""
    from certgen.archive.issuing.restore_detection import lost_endings

    with archive.reading() as connection:
        for message in lost_endings(archive, connection, number).values():
            warn("restored", str(message))


def parse_pairs(texts: list[str] | None, form: str) -> dict[str, str]:
    pairs = {}
    for text in texts or ():
        key, sign, value = (part.strip() for part in text.partition("="))
        if not (key and sign) or key in pairs:
            cause = f"{key} is given twice" if sign and key else f"{text!r} has no key"
            raise InputError(cause, remedy=f"Write each key once, as {form}")
        pairs[key] = value
    return pairs


def parse_day(text: str | None, option: str) -> date | None:
    from certgen.job.quantities.dates import parse_date

    try:
        return None if text is None else parse_date(text)
    except ValueError as error:
        raise InputError(str(error), place=option) from error
