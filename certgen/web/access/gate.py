"""The one place where a request is let in or refused."""

import hashlib
import re
import secrets
from dataclasses import dataclass

from flask import Flask, abort, current_app, flash, g, redirect, request, url_for
from flask.typing import ResponseReturnValue
from flask_login import LoginManager, UserMixin, current_user
from flask_wtf.csrf import CSRFError, CSRFProtect, generate_csrf
from jinja2.ext import Extension
from markupsafe import Markup

from certgen.errors import InputError
from certgen.lab.accounts.people import People
from certgen.lab.accounts.roster import Account, Roster
from certgen.lab.accounts.sessions import Sessions
from certgen.lab.accounts.throttle import Throttle
from certgen.web.access.permissions import LEAST_ROLE, NEED_ACCOUNTS, is_allowed, is_public
from certgen.web.access.person import has_accounts, may, signed_in
from certgen.web.guards import current_site

_LONGEST_PUBLIC_BODY = 32 * 1024
_POST_FORM = re.compile(r"""<form\b[^>]*\bmethod=["']?post\b[^>]*>""", re.IGNORECASE)


@dataclass(frozen=True)
class Gate:
    people: People
    sessions: Sessions
    throttle: Throttle


@dataclass(frozen=True)
class Visitor(UserMixin):
    """What Flask-Login keeps in the cookie is `id`: a session's token, which the server can end."""

    id: str
    account: Account


class _TokenInEveryForm(Extension):
    """So that no template can forget it."""

    def preprocess(self, source: str, name: str | None, filename: str | None = None) -> str:
        return _POST_FORM.sub(r"\g<0>{{ token_field() }}", source)


def gate() -> Gate:
    found: Gate = current_app.extensions["gate"]
    return found


def roster() -> Roster:
    """The accounts as they stood when this request came."""
    found: Roster = g.roster
    return found


def install_gate(app: Flask, people: People, idle_minutes: float) -> None:
    is_shared = app.config["SITE"].is_shared
    # Browsers do not keep cookies apart by port, and one computer may serve two archives.
    own = hashlib.sha256(people.archive.name.encode(errors="replace")).hexdigest()[:8]
    app.config.update(
        SECRET_KEY=secrets.token_bytes(32),
        SESSION_COOKIE_NAME=f"{'__Host-' if is_shared else ''}certgen-{own}",
        SESSION_COOKIE_SECURE=is_shared,
        SESSION_COOKIE_HTTPONLY=True,
        SESSION_COOKIE_SAMESITE="Lax",
        # A tablet changes its address as it roams.
        SESSION_PROTECTION=None,
        WTF_CSRF_CHECK_DEFAULT=False,
        # The token lasts as long as the cookie, and the guards have checked where the request is from.
        WTF_CSRF_TIME_LIMIT=None,
        WTF_CSRF_SSL_STRICT=False,
    )
    app.extensions["gate"] = Gate(people, Sessions(idle_minutes), Throttle())
    app.jinja_env.add_extension(_TokenInEveryForm)
    app.jinja_env.globals.update(
        may=may, signed_in=signed_in, has_accounts=has_accounts, token_field=_token_field
    )
    CSRFProtect(app)
    LoginManager(app, add_context_processor=False).user_loader(_load_visitor)
    app.before_request(_admit)


def is_from_script() -> bool:
    return "X-Requested-With" in request.headers or request.method == "PATCH" or request.is_json


def _admit() -> ResponseReturnValue | None:
    g.roster = _fresh_roster()
    g.has_accounts = bool(roster().accounts) or current_site().is_shared
    if not has_accounts():
        if request.blueprint in NEED_ACCOUNTS:
            abort(404, "This archive has no accounts. Add the first with: certgen user add NAME --role admin")
        return None
    account = g.account = current_user.account if current_user.is_authenticated else None
    endpoint = request.endpoint
    if is_public(endpoint, request.view_args):
        request.max_content_length = _LONGEST_PUBLIC_BODY
    elif account is None:
        return _ask_to_sign_in()
    elif endpoint is None:
        return None  # Flask answers that there is no such page.
    elif not is_allowed(account.role, endpoint):
        needed = (
            f"the role {LEAST_ROLE[endpoint]}" if endpoint in LEAST_ROLE else "a permission that none has"
        )
        abort(403, f"This needs {needed}. You are signed in as {account.name}, with the role {account.role}.")
    try:
        current_app.extensions["csrf"].protect()
    except CSRFError:
        if account is None or is_from_script():
            return _ask_to_sign_in()
        abort(400, "This page is from before you last signed in. Go back, load it again, and repeat that.")
    return None


def _fresh_roster() -> Roster:
    """Asked at every request, since a command may have changed an account."""
    people = gate().people
    try:
        return people.roster()
    except InputError as error:
        if not people.last_seen.accounts:
            return people.last_seen  # Without accounts, readings can be typed while the archive is away.
        current_app.logger.error("%s", error)
        abort(503, "The accounts cannot be read from the archive. The server's window gives the cause.")


def _load_visitor(token: str) -> Visitor | None:
    # A page that watches an instrument asks all day, with nobody there.
    is_activity = not (request.method == "GET" and is_from_script())
    account = gate().sessions.account(token, roster(), is_activity=is_activity)
    return Visitor(token, account) if account else None


def _ask_to_sign_in() -> ResponseReturnValue:
    if is_from_script():
        return {"message": "You are signed out. Sign in again."}, 401
    if request.endpoint == "sign_in.sign_out":
        wanted = "/"
    elif request.method in ("GET", "HEAD"):
        wanted = request.full_path.removesuffix("?")
    else:
        flash("You were signed out, so that was not carried out. Sign in, and do it again.")
        came_from = request.referrer or ""
        wanted = (
            f"/{came_from.removeprefix(request.host_url)}" if came_from.startswith(request.host_url) else "/"
        )
    return redirect(url_for("sign_in.page", next=wanted if wanted != "/" else None), 303)


def _token_field() -> Markup:
    field = Markup('<input type="hidden" name="csrf_token" value="{}">')
    return field.format(generate_csrf()) if has_accounts() else Markup()
