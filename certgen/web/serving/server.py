"""Listening, with or without TLS. uvicorn is the server, and a2wsgi runs the workbench in its threads.

cheroot would need no adapter, but it shakes hands in the thread that accepts. One tablet that drops off the
network in the middle of a handshake would hold up every bench (cherrypy/cheroot, issue 748).
"""

import asyncio
import errno
import gc
import signal
import socket
import sys
import threading
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import uvicorn
from a2wsgi import WSGIMiddleware
from flask import Flask

from certgen.errors import InputError
from certgen.web.serving.site import LOOPBACK, Site, checked_name, plain_address
from certgen.web.serving.tls import certified_names

# Threads wait while a PDF is printed or the archive is written, and typing must still find one free.
_THREADS = 48
_CONNECTIONS = 400


@dataclass(frozen=True)
class Options:
    """What `serve` was told about how it is reached."""

    host: str | None = None
    port: int = 0
    certificate: Path | None = None
    key: Path | None = None
    proxy: str | None = None
    names: Sequence[str] = ()

    def site(self) -> Site:
        """Refuses every way of serving other computers without TLS."""
        names = tuple(map(checked_name, self.names))
        if self.proxy is not None:
            return self._behind_proxy(self.proxy, names)
        if self.certificate:
            return self._with_certificate(self.certificate, names)
        if self.host is not None or self.key or names:
            raise InputError(
                "Other computers are served only with accounts and over TLS",
                remedy="Give --tls-certificate and --tls-key, or name a reverse proxy with --proxy",
            )
        return Site()

    def _behind_proxy(self, proxy: str, names: tuple[str, ...]) -> Site:
        if self.certificate or self.key:
            raise InputError("Give either --proxy or a certificate and key. A proxy holds its own.")
        if not (address := plain_address(proxy)):
            raise InputError(
                f"{proxy[:80]!r} is no IP address",
                place="--proxy",
                remedy="Give the address that the proxy connects from, such as 127.0.0.1",
            )
        if not names:
            raise InputError("--proxy needs --name, the name at which browsers reach the proxy.")
        return Site(names, is_shared=True, proxy=address)

    def _with_certificate(self, certificate: Path, names: tuple[str, ...]) -> Site:
        if not self.key:
            raise InputError("--tls-certificate needs --tls-key, the file of its private key.")
        certified = Site(certified_names(certificate, self.key), is_shared=True)
        for name in names:
            if not certified.covers(name):
                raise InputError(
                    f"the certificate is for {', '.join(certified.names)}, and not for {name}",
                    file=str(certificate),
                    remedy="Use one of its names, or make another certificate",
                )
        return Site(names, is_shared=True) if names else certified


def listen(options: Options) -> socket.socket:
    """Python's own way sets SO_REUSEADDR only on POSIX: on Windows it lets two servers share a port."""
    host, port = (options.host or LOOPBACK).strip("[]"), options.port
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError) as error:
        if isinstance(error, OSError) and error.errno in (errno.EADDRINUSE, errno.EACCES):
            place = "it" if options.host else f"http://{LOOPBACK}:{port}/"
            raise InputError(
                f"port {port} cannot be used ({str(error.strerror).partition(' (')[0]})",
                remedy=f"If the workbench is running already, open {place}. Else choose another with --port",
            ) from error
        raise InputError(
            f"{host[:80]!r} is not an address of this computer",
            place="--host",
            remedy="Give one of its addresses, or 0.0.0.0 for all of them",
        ) from error


def address_of(site: Site, listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    name = host if host in site.names else next((each for each in site.names if "*" not in each), None)
    name = name or site.names[0]
    name = f"[{name}]" if ":" in name else name
    return f"https://{name}/" if site.proxy else f"{site.scheme}://{name}:{port}/"


def run(app: Flask, listener: socket.socket, options: Options) -> None:
    """Serve until Ctrl+C."""
    # A saved reading gives up the interpreter at each file that it touches, and must get it back soon.
    # Windows cannot wait for less than a millisecond.
    sys.setswitchinterval(0.001 if sys.platform == "win32" else 0.0002)
    # The collector would else go through all the libraries' objects while a technician waits.
    gc.freeze()
    # A service manager's request to stop is met as tidily as Ctrl+C.
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Connections inherit this. Without it each answer's body waits 40 ms for its headers to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    config = uvicorn.Config(
        _adapted(app),
        interface="asgi3",
        ssl_certfile=options.certificate,
        ssl_keyfile=options.key,
        ssl_ciphers="ECDHE+AESGCM:ECDHE+CHACHA20",
        # The guards read them, and only from the proxy that was named.
        proxy_headers=False,
        server_header=False,
        lifespan="off",
        ws="none",
        log_config=None,
        log_level="critical",
        # On a network, connections that never ask for anything would use a limit up and lock everyone out.
        limit_concurrency=None if options.certificate else _CONNECTIONS,
        # Readings come many seconds apart, and each new connection costs a handshake.
        timeout_keep_alive=120,
        timeout_graceful_shutdown=2,
    )
    # Windows' own loop stops listening if a client drops while it is accepted (CPython issue 93821).
    with suppress(KeyboardInterrupt), asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        runner.run(uvicorn.Server(config).serve([listener]))


def _adapted(app: Any) -> Callable[..., Awaitable[None]]:
    # uvicorn knows where a body ends. Told so, Flask takes one that comes in chunks, up to its usual limit.
    threaded = WSGIMiddleware(
        lambda environ, start: app(environ | {"wsgi.input_terminated": True}, start), workers=_THREADS
    )

    async def answer(scope: Any, receive: Any, send: Any) -> None:
        # WSGI spells X_Forwarded_For as it spells the proxy's own X-Forwarded-For.
        scope["headers"] = [header for header in scope["headers"] if b"_" not in header[0]]
        await threaded(scope, receive, send)

    return answer
