"""`certgen shortcut`: a file on the desktop that starts the workbench."""

import os
import re
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from certgen.cli.archive.options import Location
from certgen.cli.terminal import say, tell
from certgen.disk import write_atomically
from certgen.errors import InputError

app = typer.Typer()

_NAME = "certgen workbench"


@app.command()
def shortcut(
    location: Location = None,
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="By default, that of serve.")] = None,
    folder: Annotated[Path | None, typer.Option(help="Put it here instead of on the desktop.")] = None,
) -> None:
    """Put an icon on the desktop that starts the workbench."""
    import platformdirs

    archive = _archive(location)
    # -P keeps whatever else is on the desktop out of Python's search path.
    command = [sys.executable, "-P", "-m", "certgen.cli.main", "serve", "--archive", archive]
    ending, content = launcher(sys.platform, [*command, "--port", str(port)] if port else command)
    path = (folder or platformdirs.user_desktop_path()) / f"{_NAME}{ending}"
    write_atomically(path, content)
    path.chmod(path.stat().st_mode | 0o100)
    say(f"Wrote {path}")
    tell(f"It opens the archive {archive}. Close its window to stop the workbench.")


def _archive(location: str | None) -> str:
    """In full, since the icon starts in another folder and without this terminal's settings."""
    from certgen.archive.store.addresses import resolve

    url, name = resolve(location)
    if url.password or "password" in url.query:
        raise InputError(
            "The archive's URL holds a password, which is not written to the desktop",
            remedy="Put it in PostgreSQL's password file (.pgpass, pgpass.conf), and leave it out of the URL",
        )
    return name if url.get_backend_name() == "sqlite" else location or os.environ["CERTGEN_ARCHIVE"]


def launcher(platform: str, command: Sequence[str]) -> tuple[str, bytes]:
    """The ending and content of a file that runs the command in a window, which stays open on an error."""
    if any(re.search(r'[\x00-\x1f"\ud800-\udfff]', argument) for argument in command):
        raise InputError(
            "The archive's or Python's path holds a quotation mark or a character that cannot be typed",
            remedy="Rename it",
        )
    if platform == "win32":
        # cmd.exe reads the lines after chcp as UTF-8. Between quotes, only % is special to it.
        line = " ".join(f'"{argument}"' for argument in command).replace("%", "%%")
        lines = ["@echo off", "chcp 65001 >nul", f"title {_NAME}", line, "if errorlevel 1 pause", ""]
        return ".cmd", "\r\n".join(lines).encode()
    script = f"{shlex.join(command)} || read -r _"
    if platform == "darwin":
        return ".command", f"#!/bin/sh\n{script}\n".encode()
    return ".desktop", _desktop_entry(script).encode()


def _desktop_entry(script: str) -> str:
    """By the Desktop Entry Specification 1.5: an argument is quoted, and then the whole value escaped."""
    from certgen.certificate.page.templates import templates_folder

    quoted = re.sub(r"([\"`$\\])", r"\\\1", script).replace("%", "%%")
    entries = {
        "Type": "Application",
        "Name": _NAME,
        "Exec": f'sh -c "{quoted}"',
        "Icon": str(templates_folder() / "workbench" / "static" / "icon.svg"),
        "Terminal": "true",
    }
    return "[Desktop Entry]\n" + "".join(f"{key}={value}\n" for key, value in entries.items()).replace(
        "\\", "\\\\"
    )
