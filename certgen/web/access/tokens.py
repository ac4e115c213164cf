"""The Tokens page: which programs may use the HTTP interface."""

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from certgen.errors import InputError
from certgen.lab.accounts.roles import TokenRole
from certgen.web.app_context import actor, laboratory

routes = Blueprint("tokens", __name__, url_prefix="/lab/tokens")

_OFFERED = {
    TokenRole.READER.value: "reader: evaluates and reads",
    TokenRole.TECHNICIAN.value: "technician: also sends orders",
}


@routes.get("")
def page(**shown: object) -> str:
    tokens = sorted(laboratory().people.tokens(), key=lambda each: (bool(each.revoked), each.name.lower()))
    return render_template("access/tokens.html", tokens=tokens, roles=list(_OFFERED.items()), **shown)


@routes.post("")
def add() -> ResponseReturnValue:
    """The secret is in this answer alone: a redirect would have to carry it in a cookie or an address."""
    try:
        if request.form["role"] not in list(TokenRole):
            raise InputError("Choose one of the roles.")
        role = TokenRole(request.form["role"])
        added, secret = laboratory().people.add_token(request.form["name"], role, by=actor().account)
    except InputError as error:
        return page(error=str(error)), 400
    return page(added=added, secret=secret)


@routes.post("/revoke")
def revoke() -> ResponseReturnValue:
    revoked = laboratory().people.revoke_token(request.form["name"], by=actor().account)
    flash(f"The token of {revoked.name} is revoked.")
    return redirect(url_for(".page"), 303)
