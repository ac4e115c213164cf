"""The `certgen` command."""

import atexit
import gc
import importlib
import io
import os
import sys
from typing import Annotated

import typer

from certgen.cli.terminal import say, tell
from certgen.errors import InputError

_COMMAND_MODULES = (
    "jobs",
    "read",
    "render",
    "plan",
    "archive",
    "validate",
    "serve",
    "probe",
    "users",
    "shortcut",
    "language",
)
_OBJECTS_BETWEEN_SWEEPS = 200_000


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        say(f"certgen {version('certgen')}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Options of the command as a whole."""


def application(wanted: str | None = None) -> typer.Typer:
    """The program; with only the `wanted` command, if there is such a one, which then starts sooner."""
    app = typer.Typer(
        help="Turn a calibration lab's readings into a certificate.",
        callback=_options,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for name in _COMMAND_MODULES:
        group: typer.Typer = importlib.import_module(f"certgen.cli.{name}").app
        for command in group.registered_commands:
            if command.callback and wanted == (command.name or command.callback.__name__):
                app.registered_groups, app.registered_commands = [], [command]
                return app
        app.add_typer(group)
    return app


def __getattr__(name: str) -> typer.Typer:
    """`app`, the whole program, is built when it is asked for."""
    if name != "app":
        raise AttributeError(name)
    return application()


def _prepare_process(command: str | None) -> None:
    # Start-up and layout make many objects that stay in use, so sweeping for garbage finds little.
    gc.set_threshold(_OBJECTS_BETWEEN_SWEEPS)
    if command == "evaluate":  # It holds no file that the last sweep would close or delete.
        atexit.register(gc.freeze)
    # pydantic would search every installed package for plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")


def main(arguments: list[str] | None = None) -> None:
    """Run a command and exit: 0 done, 1 a verification failed, 2 bad input or a refusal."""
    command = next(iter(sys.argv[1:] if arguments is None else arguments), None)
    if arguments is None:
        _prepare_process(command)
    for stream in (sys.stdout, sys.stderr):
        # A Windows code page lacks ″ and −; a result must not be lost to that.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        application(command)(arguments, prog_name="certgen")
    except InputError as error:
        tell(f"Error: {error}", "red")
        sys.exit(2)


if __name__ == "__main__":
    main()
