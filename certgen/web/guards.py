"""Only the workbench's own pages, at its own names, may talk to it: with accounts or without."""

from flask import Flask, Response, abort, current_app, request

from certgen.lab.field import package
from certgen.lab.workspace.folders import FILE_COUNT_LIMIT, UPLOAD_LIMIT
from certgen.web.serving.site import Site, plain_address

# A link to these, from a lab's intranet say, changes nothing.
_ENTRANCES = ("/", "/sign-in")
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


def guard(app: Flask, site: Site) -> None:
    app.config.update(
        SITE=site,
        MAX_CONTENT_LENGTH=UPLOAD_LIMIT,
        MAX_FORM_PARTS=2 * FILE_COUNT_LIMIT,
    )
    if site.proxy:
        app.before_request(_refuse_way_round_proxy)
    app.before_request(_make_room_for_a_package)
    app.before_request(_refuse_foreign_host)
    app.before_request(_refuse_cross_site)
    app.after_request(_add_headers)


def current_site() -> Site:
    site: Site = current_app.config["SITE"]
    return site


def client_address() -> str:
    """Behind a proxy, the last address that was forwarded: the browser may have made up the others."""
    forwarded = request.headers.get("X-Forwarded-For", "").rpartition(",")[2].strip()
    return (current_site().proxy and plain_address(forwarded)) or request.remote_addr or ""


def _make_room_for_a_package() -> None:
    if request.endpoint == "field.receive":
        request.max_content_length = package.LARGEST + 2**20


def _refuse_way_round_proxy() -> None:
    if plain_address(request.remote_addr or "") != current_site().proxy:
        abort(400, "The workbench answers only through its reverse proxy.")
    if request.headers.get("X-Forwarded-Proto") != "https":
        abort(400, "The workbench answers only over TLS. Its proxy must send X-Forwarded-Proto: https.")
    request.scheme = request.environ["wsgi.url_scheme"] = "https"


def _refuse_foreign_host() -> None:
    """A name that merely resolves to this machine is another site's (DNS rebinding)."""
    site = current_site()
    if not site.answers_at(request.headers.get("Host", "")):
        abort(400, f"The workbench answers only at {' and '.join(site.names)}.")


def _refuse_cross_site() -> None:
    """Browsers say where a request comes from, and a page cannot forge these two headers."""
    if request.method == "GET" and request.path in _ENTRANCES:
        return
    own_origin = f"{current_site().scheme}://{request.headers['Host']}"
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
