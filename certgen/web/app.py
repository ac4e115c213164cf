"""Puts the workbench together, and turns every refusal into a page."""

import mimetypes
from collections.abc import Sequence
from pathlib import Path

from flask import Flask, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from certgen.archive.queries.certificates import UnknownNumber
from certgen.archive.store.database import Archive
from certgen.archive.store.records import describe_result
from certgen.certificate.page.templates import templates_folder
from certgen.certificate.signature import check_signature
from certgen.errors import InputError
from certgen.lab.accounts.sessions import IDLE_MINUTES
from certgen.lab.field import package
from certgen.lab.jobs.drafts import UnknownJob
from certgen.lab.laboratory import Laboratory, NotAllowed
from certgen.lab.review.cases import Case
from certgen.lab.workspace.folders import FILE_COUNT_LIMIT, UPLOAD_LIMIT, StaleRevision
from certgen.register.changes import UnknownEntry
from certgen.register.instruments import adopt_earlier_file
from certgen.web.access import people as people_page
from certgen.web.access import review, sign_in, tokens
from certgen.web.access.gate import install_gate, is_from_script
from certgen.web.api.app import serve_api
from certgen.web.app_context import came_from
from certgen.web.guards import guard
from certgen.web.pages.routes import BLUEPRINTS
from certgen.web.serving.site import Site
from certgen.wording.rounding import format_length


def create_app(
    archive: Archive,
    trusted: Sequence[Path] = (),
    *,
    site: Site | None = None,
    idle_minutes: float = IDLE_MINUTES,
) -> Flask:
    """`trusted` are the certificates whose signatures the Verify page trusts."""
    site, lab = site or Site(), Laboratory.of(archive)
    if not lab.people.roster().accounts and site.is_shared:
        raise InputError(
            "other computers are served only once the archive has accounts",
            file=archive.name,
            remedy="Add the first with: certgen user add NAME --role admin",
        )
    adopt_earlier_file(archive)
    if trusted:
        check_signature(b"", trusted)  # Refuses now a file that no check could use later.
    folder = templates_folder() / "workbench"
    app = Flask(__name__, template_folder=folder, static_folder=folder / "static")
    # Windows may list .js as plain text, which a browser then refuses to run.
    mimetypes.add_type("text/javascript", ".js")
    app.extensions["laboratory"] = lab
    app.jinja_options = {"trim_blocks": True, "lstrip_blocks": True}
    app.jinja_env.globals.update(describe_result=describe_result, format_length=format_length)
    app.jinja_env.globals.update(case_of=Case)
    app.config.update(SERIAL_PORTS=(), TRUSTED_SIGNERS=tuple(trusted))
    guard(app, site)
    install_gate(app, lab.people, idle_minutes)
    for blueprint in (*BLUEPRINTS, sign_in.routes, people_page.routes, review.routes, tokens.routes):
        app.register_blueprint(blueprint)
    for error in (InputError, StaleRevision, HTTPException, OSError):
        app.register_error_handler(error, _refusal)
    serve_api(app, lab, site)
    return app


def _refusal(error: Exception) -> ResponseReturnValue:
    status, heading, message = 400, "That could not be done", str(error)
    if isinstance(error, StaleRevision):
        status, heading = 409, "Nothing was changed"
        message += " Go back, look at it as it stands now, and try again."
    elif isinstance(error, UnknownNumber | UnknownJob | UnknownEntry):
        status = 404
    elif isinstance(error, NotAllowed):
        status = 403
    elif isinstance(error, RequestEntityTooLarge):
        status, limit = 413, package.LARGEST if request.endpoint == "field.receive" else UPLOAD_LIMIT
        message = f"An upload is limited to {FILE_COUNT_LIMIT} files and {limit >> 20} MB."
    elif isinstance(error, HTTPException):
        status, heading, message = error.code or 500, error.name, error.description or ""
    elif isinstance(error, OSError):
        status, message = 500, f"{error.filename}: {error.strerror}. Check the disk and your rights to it."
    if is_from_script():
        return {"message": message, "revision": getattr(error, "newest", None)}, status
    if request.url_rule is None and status == 400:
        return message, status, {"Content-Type": "text/plain"}
    back = came_from(url_for("start.jobs"))
    return render_template("error.html", heading=heading, message=message, back=back), status
