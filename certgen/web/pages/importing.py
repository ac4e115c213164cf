"""Importing a list: drop it, match its columns, see what it would do, and confirm."""

from collections.abc import Mapping
from contextlib import suppress

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from certgen.errors import InputError
from certgen.lab.register import imports
from certgen.lab.register.editing import viewing
from certgen.register.changes import past_imports
from certgen.register.importing import merging
from certgen.register.importing.cells import WITH_UNITS
from certgen.register.importing.columns import KEYS, Choices, layout_of, split_heading
from certgen.register.importing.rows import read_list
from certgen.web.app_context import actor, laboratory
from certgen.web.transfers import one_upload

routes = Blueprint("importing", __name__, url_prefix="/lab/import")


def _choices(form: Mapping[str, str]) -> Choices:
    """The form says what each column holds, as `column.N`. Until it has, the headings decide."""
    what = form.get("what", "items")
    stated = {name.removeprefix("column."): key for name, key in form.items() if name.startswith("column.")}
    keys = [key for key in stated.values() if key]
    if twice := next((key for key in keys if keys.count(key) > 1), None):
        raise InputError(f"Two columns are matched to {twice.replace('_', ' ')}. Leave one of them out.")
    matched = {key: number for number, key in stated.items() if key}
    row = form.get("heading_row", "").strip()
    return Choices(
        what=what,
        columns=dict.fromkeys(KEYS.get(what, ()), "") | matched if stated else {},
        units={key: unit for key, at in matched.items() if (unit := form.get(f"unit.{at}", "").strip())},
        dates=form.get("dates") or None,
        sheet=form.get("sheet"),
        heading_row=int(row[:6]) if row.isdecimal() else None,
        customer=form.get("customer", ""),
    )


@routes.route("", methods=["GET", "POST"])
def start() -> ResponseReturnValue:
    error, what = "", request.args.get("what", "items")
    if request.method == "POST":
        try:
            name = imports.receive(laboratory(), one_upload(), actor=actor())
            return redirect(url_for(".preview", list=name, what=what), 303)
        except InputError as fault:
            error = str(fault)
    with viewing(laboratory()) as view:
        past = past_imports(view.connection)
    return render_template("register/import.html", what=what, past=past, error=error), 400 if error else 200


@routes.get("/preview")
def preview() -> ResponseReturnValue:
    source = imports.waiting(laboratory(), request.args["list"])
    sheets, outcome, error = read_list(source), None, None
    plain = {name: text for name, text in request.args.items() if not name.startswith("column.")}
    choices, layout = _choices(plain), None
    with suppress(InputError):
        layout = layout_of(sheets, choices, source.name)
    try:
        choices = _choices(request.args)
        layout = layout_of(sheets, choices, source.name)
        outcome = merging.merge(laboratory().archive, merging.read(source, choices), dry_run=True)
    except InputError as fault:
        error = fault
    return render_template(
        "register/preview.html",
        file=source.name,
        sheets=sheets,
        choices=choices,
        keys=KEYS.get(choices.what, ()),
        with_units=WITH_UNITS,
        heading_unit=lambda heading: split_heading(heading)[1],
        layout=layout,
        outcome=outcome,
        error=error,
    )


@routes.post("/preview")
def confirm() -> ResponseReturnValue:
    """It takes the choices of the preview that was shown, from that page's own address."""
    outcome = imports.confirm(laboratory(), request.args["list"], _choices(request.args), actor=actor())
    flash(f"Added {outcome.summary}")
    return redirect(url_for("register.entries", what=request.args.get("what", "items")), 303)


@routes.post("/undo")
def undo() -> ResponseReturnValue:
    kept = imports.take_back(laboratory(), request.form["step"], actor=actor())
    stays = f" {len(kept)} of its entries stay, because later work rests on them." if kept else ""
    flash(f"The import is undone.{stays}")
    return redirect(url_for(".start"), 303)
