"""Signing in and out, and choosing a new password of one's own."""

import hashlib
import re
from datetime import timedelta

from flask import Blueprint, flash, make_response, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_login import current_user, login_user, logout_user
from flask_wtf.csrf import generate_csrf

from certgen.errors import InputError
from certgen.lab.accounts.roster import Account, name_key
from certgen.lab.accounts.throttle import TooSoon
from certgen.web.access.forms import OwnPassword, SignIn
from certgen.web.access.gate import Visitor, gate, is_from_script, roster
from certgen.web.access.person import required_account, signed_in
from certgen.web.guards import client_address, current_site

routes = Blueprint("sign_in", __name__)

_OWN_PATH = re.compile(r"/(?![/\\])[^\x00-\x1f\x7f]*")
_DEVICE_KNOWN_FOR = timedelta(days=365)
_WRONG = "That name and password do not match, or the account is disabled."


@routes.route("/sign-in", methods=["GET", "POST"])
def page() -> ResponseReturnValue:
    if request.method != "POST":
        return _answer(signed_in())
    form = SignIn()
    try:
        account = _check(form.name.data, form.password.data)
    except TooSoon as error:
        response = make_response(_answer(None, str(error)), 429)
        response.headers["Retry-After"] = str(error.seconds)
        return response
    if account is None:
        return make_response(_answer(None, _WRONG), 400)
    _end_session()
    login_user(Visitor(gate().sessions.start(account), account))
    response = make_response(_answer(account))
    response.set_cookie(
        _device_cookie(account.name),
        gate().people.device_mark(account.name),
        max_age=_DEVICE_KNOWN_FOR,
        secure=current_site().is_shared,
        httponly=True,
        samesite="Strict",
    )
    return response


@routes.post("/sign-out")
def sign_out() -> ResponseReturnValue:
    _end_session()
    session.clear()
    return redirect(url_for(".page"), 303)


@routes.route("/password", methods=["GET", "POST"])
def password() -> ResponseReturnValue:
    if request.method != "POST":
        return render_template("access/password.html", error="")
    account, form = required_account(), OwnPassword()
    try:
        form.check()
        if not _check(account.name, form.current.data):
            raise InputError("That is not your present password.")
        gate().people.set_password(account.name, form.password.data, by=account)
    except InputError as error:
        return render_template("access/password.html", error=str(error)), 400
    flash("Your password is changed, and you are signed out everywhere. Sign in with the new one.")
    return redirect(url_for(".page"), 303)


def _check(name: str, password: str) -> Account | None:
    people, name = gate().people, name_key(name[:200])
    account = roster().find(name)
    device = people.known_device(name, request.cookies.get(_device_cookie(name), ""))
    # With the stamp, a password that was reset starts with a clean count.
    counted = f"{name} {account.stamp if account else ''}"
    return gate().throttle.attempt(lambda: people.identify(name, password), counted, client_address(), device)


def _answer(account: Account | None, error: str = "") -> ResponseReturnValue:
    if is_from_script():
        return {
            "person": account and account.full_name,
            "token": generate_csrf(),
            "message": error,
            "form": render_template("access/again.html"),
        }
    if account:
        wanted = request.args.get("next", "")
        return redirect(wanted if _OWN_PATH.fullmatch(wanted) else url_for("start.jobs"), 303)
    return render_template("access/sign_in.html", error=error)


def _end_session() -> None:
    if current_user.is_authenticated:
        gate().sessions.end(current_user.id)
        logout_user()


def _device_cookie(name: str) -> str:
    return f"certgen-known-{hashlib.sha256(name_key(name).encode(errors='replace')).hexdigest()[:12]}"
