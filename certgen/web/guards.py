"""What keeps a server without accounts private: only this machine's own pages may talk to it."""

from flask import Flask, Response, abort, request

UPLOAD_LIMIT = 50 * 1024 * 1024
FILE_COUNT_LIMIT = 100

_LOOPBACK_NAMES = ("127.0.0.1", "localhost")
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; frame-src 'self'; form-action 'self'; base-uri 'none'; "
    "frame-ancestors 'none'"
)
# A certificate is one self-contained file with its styles inline, so it runs in a sandbox instead.
PREVIEW_POLICY = (
    "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:; "
    "form-action 'none'; base-uri 'none'; frame-ancestors 'self'"
)


def guard(app: Flask) -> None:
    app.config.update(
        MAX_CONTENT_LENGTH=UPLOAD_LIMIT,
        MAX_FORM_PARTS=2 * FILE_COUNT_LIMIT,
    )
    app.before_request(_refuse_foreign_host)
    app.before_request(_refuse_cross_site)
    app.after_request(_add_headers)


def _refuse_foreign_host() -> None:
    """A name that merely resolves to this machine is another site's (DNS rebinding)."""
    name, _, port = request.headers.get("Host", "").lower().partition(":")
    if name not in _LOOPBACK_NAMES or (port and not port.isdecimal()):
        abort(400, "The workbench answers only at 127.0.0.1 and localhost.")


def _refuse_cross_site() -> None:
    """Browsers say where a request comes from, and a page cannot forge these two headers."""
    if request.method == "GET" and request.path == "/":
        return  # A link to the front page, from a lab's intranet say, changes nothing.
    own_origin = f"http://{request.headers['Host']}"
    if (
        request.headers.get("Sec-Fetch-Site", "none") not in ("same-origin", "none")
        or request.headers.get("Origin", own_origin) != own_origin
    ):
        abort(403, "This request came from another site. Open the workbench from its own address.")


def _add_headers(response: Response) -> Response:
    response.headers.setdefault("Content-Security-Policy", _POLICY)
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Referrer-Policy"] = "same-origin"
    response.headers["Cross-Origin-Resource-Policy"] = "same-origin"
    response.headers["Cross-Origin-Opener-Policy"] = "same-origin"
    # The Back button must not bring up readings that have since been changed.
    response.headers.setdefault("Cache-Control", "no-store")
    return response
