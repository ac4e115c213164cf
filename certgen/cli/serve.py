"""`certgen serve`."""

import threading
import webbrowser
from pathlib import Path
from typing import Annotated

import typer

from certgen.cli.archive.options import Location, opened
from certgen.cli.terminal import say, tell, warn

app = typer.Typer()


@app.command()
def serve(
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8017,
    location: Location = None,
    trust: Annotated[
        list[Path] | None, typer.Option(help="A certificate (PEM or DER) whose signatures Verify trusts.")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open a browser.")] = False,
    serial_ports: Annotated[
        list[str] | None,
        typer.Option("--serial-port", metavar="PORT", help="A serial port to offer that the system omits."),
    ] = None,
    host: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Serve other computers from here. Needs accounts and TLS."),
    ] = None,
    tls_certificate: Annotated[
        Path | None, typer.Option(help="The server's TLS certificate (PEM), then any intermediates.")
    ] = None,
    tls_key: Annotated[Path | None, typer.Option(help="That certificate's private key (PEM).")] = None,
    proxy: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="The IP address of a reverse proxy that holds the certificate."),
    ] = None,
    names: Annotated[
        list[str] | None,
        typer.Option("--name", help="A name at which browsers reach it. Default: the certificate's names."),
    ] = None,
    idle_minutes: Annotated[
        float, typer.Option(min=0.01, max=720, help="Sign out whoever has done nothing for this long.")
    ] = 60,
) -> None:
    """Start the workbench: for this computer's browser, or with --host for the lab's."""
    from certgen.archive.issuing.restore_detection import copy_notice
    from certgen.lab.laboratory import Laboratory
    from certgen.lab.worker_pool import open_workshop, printing
    from certgen.web.app import create_app
    from certgen.web.serving import server

    options = server.Options(host, port, tls_certificate, tls_key, proxy, names or ())
    site = options.site()
    with (
        opened(location, create=True) as archive,
        (lab := Laboratory.of(archive)).workspace.claim() as announce,
    ):
        workbench = create_app(archive, trust or (), site=site, idle_minutes=idle_minutes)
        workbench.config["SERIAL_PORTS"] = tuple(serial_ports or ())
        has_accounts = lab.actor().has_accounts
        with server.listen(options) as listener, open_workshop(is_shared=has_accounts):
            address = server.address_of(site, listener)
            announce(address)
            say(f"The workbench is at {address}")
            if site.proxy:
                tell(f"It takes requests from {site.proxy} alone, on port {listener.getsockname()[1]}.")
            tell(f"Archive: {archive.name}\nJobs in progress: {lab.workspace.path}")
            with archive.reading() as connection:
                if notice := copy_notice(archive, connection):
                    warn(notice.code, notice.message)
            tell("Press Ctrl+C to stop.")
            if not (no_browser or site.is_shared):
                # Some browsers do not return until they are closed.
                threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
            printing.warm_up()
            server.run(workbench, listener, options)
