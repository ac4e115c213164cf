"""The People page: accounts, the rule of two people, and the record of changes to both."""

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from certgen.errors import InputError
from certgen.lab.accounts.roles import Role
from certgen.web.access.forms import NewAccount, NewPassword, Particulars, Rule
from certgen.web.access.gate import gate, roster
from certgen.web.access.person import required_account

routes = Blueprint("people", __name__, url_prefix="/people")

_SHOWN_CHANGES = 50


@routes.get("")
def page(error: str = "", about: str = "") -> str:
    """`about` is the account that the error concerns, unless it is a new one."""
    return render_template(
        "access/people.html",
        accounts=sorted(roster().accounts.values(), key=lambda each: (each.is_disabled, each.name.lower())),
        needs_two_people=roster().needs_two_people,
        changes=gate().people.changes()[::-1][:_SHOWN_CHANGES],
        roles=[(role.value, role.value) for role in Role],
        error=error,
        about=about,
    )


@routes.post("")
def add() -> ResponseReturnValue:
    form = NewAccount()
    try:
        form.check()
        account = gate().people.add(
            form.name.data,
            Role(form.role.data),
            form.password.data,
            full_name=form.full_name.data,
            by=required_account(),
        )
    except InputError as error:
        return page(str(error)), 400
    return _done(f"{account.label} can now sign in.")


@routes.post("/change")
def change() -> ResponseReturnValue:
    name = roster().named(request.form["name"]).name
    try:
        return _done(_changed(name, request.form["action"]))
    except InputError as error:
        return page(str(error), about=name), 400


def _changed(name: str, action: str) -> str:
    people, admin = gate().people, required_account()
    if action == "password":
        password = NewPassword()
        password.check()
        people.set_password(name, password.password.data, by=admin)
        return f"{name} has a new password, and is signed out everywhere."
    is_switched = action in ("disable", "enable")
    # Those two buttons stand in the form of the name and the role.
    if "role" in request.form or not is_switched:
        particulars = Particulars()
        particulars.check()
        people.change(name, role=Role(particulars.role.data), full_name=particulars.full_name.data, by=admin)
    if is_switched:
        people.set_disabled(name, action == "disable", by=admin)
    return f"{name} is {action}d." if is_switched else f"The account of {name} is saved."


@routes.post("/rule")
def rule() -> ResponseReturnValue:
    gate().people.require_two(Rule().two_people.data, by=required_account())
    return _done("The rule is saved.")


def _done(message: str) -> ResponseReturnValue:
    flash(message)
    return redirect(url_for(".page"), 303)
