"""`certgen serve`."""

import threading
import webbrowser
from pathlib import Path
from typing import Annotated

import typer

from certgen.cli.archive_options import Location
from certgen.cli.terminal import say, tell
from certgen.errors import InputError

app = typer.Typer()

_LOOPBACK = "127.0.0.1"


@app.command()
def serve(
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8017,
    location: Location = None,
    trust: Annotated[
        list[Path] | None, typer.Option(help="A certificate (PEM or DER) whose signatures Verify trusts.")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open a browser.")] = False,
) -> None:
    """Start the workbench, for this computer's browser only."""
    from waitress import create_server

    from certgen.archive.database import open_archive
    from certgen.web.app import create_app, workspace_for
    from certgen.web.guards import UPLOAD_LIMIT
    from certgen.web.store import Workspace

    with open_archive(location) as archive, Workspace(workspace_for(archive)).claim() as announce:
        workbench = create_app(archive, trust or ())
        try:
            # The server's own cap is the wider, so that an ordinary mistake gets the workbench's message.
            server = create_server(
                workbench, host=_LOOPBACK, port=port, threads=8, max_request_body_size=4 * UPLOAD_LIMIT
            )
        except OSError as error:
            raise InputError(
                f"port {port} cannot be used ({error.strerror})",
                remedy=f"If the workbench is running already, open http://{_LOOPBACK}:{port}/. "
                "Else choose another with --port",
            ) from error
        address = f"http://{_LOOPBACK}:{server.effective_port}/"
        announce(address)
        say(f"The workbench is at {address}")
        tell(f"Archive: {archive.name}\nJobs in progress: {workspace_for(archive)}\nPress Ctrl+C to stop.")
        if not no_browser:
            # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        server.run()
