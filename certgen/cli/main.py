"""The `certgen` command."""

import sys
from typing import Annotated

import typer

from certgen.cli import (
    field,
    jobs,
    language,
    plan,
    probe,
    read,
    render,
    serve,
    shortcut,
    tokens,
    users,
    validate,
)
from certgen.cli.archive import importing, issuing, register
from certgen.cli.terminal import print_in_any_code_page, say, tell
from certgen.errors import InputError
from certgen.version import VERSION


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"certgen {VERSION}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Options of the command as a whole."""


app = typer.Typer(
    help="Turn a calibration lab's readings into a certificate.",
    callback=_options,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for commands in (
    jobs,
    read,
    render,
    plan,
    issuing,
    importing,
    register,
    field,
    validate,
    serve,
    probe,
    users,
    tokens,
    shortcut,
    language,
):
    app.add_typer(commands.app)


def main(arguments: list[str] | None = None) -> None:
    """Run a command and exit: 0 done, 1 a verification failed, 2 bad input or a refusal."""
    print_in_any_code_page()
    try:
        app(arguments, prog_name="certgen")
    except InputError as error:
        tell(f"Error: {error}", "red")
        sys.exit(2)


if __name__ == "__main__":
    main()
