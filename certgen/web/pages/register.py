"""The register's pages: its lists, and one entry."""

from collections.abc import Callable, Mapping
from datetime import date

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from certgen.archive.queries import certificates, history_figures, instruments, near_spellings
from certgen.archive.store.register_entries import (
    ACTIVE,
    CALIBRATION,
    CONTACT,
    CUSTOMER,
    INSTRUMENT,
    ITEM,
    RETIRED,
    SITE,
    RegisterEntry,
)
from certgen.archive.store.register_view import RegisterView
from certgen.drawing.export import png, svg
from certgen.errors import InputError
from certgen.kinds.workbench.fields import Field, Group
from certgen.lab.register.editing import editing, viewing
from certgen.lab.worker_pool import calculate
from certgen.register import changes, comparison, listing, recall
from certgen.register.instruments import add_calibration, calibration_file
from certgen.register.keys import KEYS
from certgen.register.past import past_of
from certgen.web.app_context import actor, asked_day, came_from, laboratory
from certgen.web.transfers import download, one_upload

routes = Blueprint("register", __name__)

_OWNER = Field("customer", "Customer", "Their name in the register")
_MOST_SHOWN = 100
_ACTIONS: dict[str, Callable[[changes.Changes, str], RegisterEntry]] = {
    "retire": changes.retire,
    "restore": changes.restore,
    "separate": changes.separate,
}


@routes.app_template_global()
def register_form(type: str) -> Group:
    fields = (
        Field(key.name, key.label, key.hint, key.choices, "lines" if key.has_lines else "text")
        for key in KEYS[type]
    )
    return Group(type.capitalize(), (*([_OWNER] if type == ITEM else ()), *fields))


def _typed(type: str) -> dict[str, str]:
    return {key.name: request.form[key.name] for key in KEYS[type] if key.name in request.form}


def _errors(error: InputError, type: str) -> dict[str, str]:
    if isinstance(error, changes.UnknownEntry) and type == ITEM:
        return {"customer": "The register has no customer of that name. Add the customer first."}
    is_shown = error.key in [field.key for field in register_form(type).fields]
    return {str(error.key) if is_shown else "": error.explanation[:1].upper() + error.explanation[1:]}


def _open(entry: RegisterEntry) -> ResponseReturnValue:
    return redirect(
        url_for(".entry", id=entry["of"] if entry.type not in changes.MAIN_TYPES else entry.id), 303
    )


@routes.get("/register")
def entries() -> ResponseReturnValue:
    if (what := request.args.get("what", "items")) not in listing.PLURALS:
        abort(404, "The register has customers, items and instruments.")
    with viewing(laboratory()) as view:
        asked = request.args.get("customer")
        customer = changes.find_customer(view, asked) if asked else None
        page = listing.search(
            view,
            listing.PLURALS[what],
            request.args.get("search", ""),
            customer=customer,
            state=RETIRED if request.args.get("retired") else ACTIVE,
            after=request.args.get("after", ""),
        )
        rows = [listing.described(view, each) | {"title": each.title} for each in page.entries]
    today = date.today().isoformat()
    return render_template(
        "register/entries.html", what=what, rows=rows, next=page.next, customer=customer, today=today
    )


@routes.route("/register/new", methods=["GET", "POST"])
def new() -> ResponseReturnValue:
    if (type := request.args.get("type", ITEM)) not in (*changes.MAIN_TYPES, SITE, CONTACT):
        abort(404, "The register has no such type of entry.")
    errors = {}
    if request.method == "POST":
        try:
            with editing(laboratory(), actor=actor()) as made:
                customer = request.form.get("customer") or request.args.get("customer", "")
                return _open(changes.add(made, type, _typed(type), customer))
        except InputError as error:
            errors = _errors(error, type)
    page = render_template("register/new.html", type=type, values=request.form or request.args, errors=errors)
    return page, 400 if errors else 200


@routes.get("/register/entry")
def entry() -> ResponseReturnValue:
    with viewing(laboratory()) as view:
        found = changes.find(view, request.args["id"], *changes.MAIN_TYPES)
    return _page(found.id)


def _page(id: str, errors: Mapping[str, str] | None = None, form: str = "") -> str:
    """`form` is the type of the form that was refused, which shows what was typed."""
    archive = laboratory().archive
    with viewing(laboratory()) as view:
        found = view.root(changes.find(view, id, *changes.MAIN_TYPES))
        owner, family = view.owner(found), view.family(found)
        shown = _PARTS[found.type](view, found) | {"log": changes.log_of(view, found)}
    if found.type == INSTRUMENT:
        serials = {each["serial"] for each in family} - {""}
        traced = {each.number: each for serial in serials for each in certificates.trace(archive, serial)}
        newest = sorted(traced.values(), key=lambda each: -each.sequence)
        near = near_spellings.near_trace(archive, found["serial"]) if found["serial"] else ()
        others = [each for each in near if each.number not in traced]
        shown |= {"records": newest[:_MOST_SHOWN], "count": len(newest), "near": others}
    values = {**found.values, "customer": owner["name"] if owner else ""}
    return render_template(
        f"register/{found.type}.html",
        entry=found,
        owner=owner,
        joined=family[1:],
        values=values | request.form.to_dict() if form == found.type else values,
        errors=errors or {},
        refused=form,
        today=date.today(),
        **shown,
    )


def _of_customer(view: RegisterView, customer: RegisterEntry) -> dict[str, object]:
    return {f"{type}s": listing.in_use(view, customer, type) for type in (SITE, CONTACT)}


def _of_instrument(view: RegisterView, instrument: RegisterEntry) -> dict[str, object]:
    now = instruments.as_it_stood(view, instrument, date.today())
    return {"now": now, "calibrations": instruments.calibrations_of(view, instrument)[::-1]}


_PARTS: dict[str, Callable[[RegisterView, RegisterEntry], dict[str, object]]] = {
    CUSTOMER: _of_customer,
    ITEM: lambda view, item: {"past": past_of(view, item)},
    INSTRUMENT: _of_instrument,
}


@routes.post("/register/entry")
def change() -> ResponseReturnValue:
    """`action` is one of retire, restore and separate, or `into` names an entry. Else it saves the keys."""
    id, action = request.args["id"], request.form.get("action", "")
    with viewing(laboratory()) as view:
        type = changes.find(view, id).type
    if action in _ACTIONS or "into" in request.form:
        with editing(laboratory(), actor=actor()) as made:
            found = (
                _ACTIONS[action](made, id)
                if action in _ACTIONS
                else changes.join(made, id, request.form["into"])
            )
        flash(f"{found.title}: {f'{action}d' if action in _ACTIONS else 'joined'}. Its page can undo that.")
        return redirect(came_from(url_for(".entry", id=id)), 303)
    try:
        with editing(laboratory(), actor=actor()) as made:
            found = changes.change(made, id, _typed(type), request.form.get("customer", ""))
    except InputError as error:
        return _page(id, _errors(error, type), type), 400
    flash("Saved.")
    return _open(found)


@routes.get("/register/figures")
def figures() -> ResponseReturnValue:
    with viewing(laboratory()) as view:
        past = past_of(view, view.root(changes.find(view, request.args["id"], ITEM)))
    if not history_figures.comparable(past.results):
        return ""
    pair, wear, no_wear = history_figures.latest_pair(past.results), None, None
    try:
        wear = pair and png(history_figures.wear_figure(laboratory().archive, *pair))
    except InputError as error:
        no_wear = str(error)
    return render_template(
        "register/figures.html",
        trend=svg(history_figures.trend_figure(past.results, past.tolerance)),
        chart=past.chart and svg(comparison.chart_figure(past.chart, past.unit)),
        pair=pair,
        wear=wear,
        no_wear=no_wear,
    )


@routes.get("/register/compare")
def compare() -> ResponseReturnValue:
    found = comparison.compare(laboratory().archive, request.args["first"], request.args["second"])
    return render_template("register/compare.html", found=found)


@routes.get("/register/alike")
def alike() -> ResponseReturnValue:
    with viewing(laboratory()) as view:
        pairs = [
            [listing.described(view, each) | {"title": each.title, "type": each.type} for each in pair]
            for pair in listing.look_alikes(view)
        ]
    return render_template("register/alike.html", pairs=pairs)


@routes.post("/lab/calibration")
def calibrate() -> ResponseReturnValue:
    id = request.args["id"]
    try:
        file = one_upload() if any(each.filename for each in request.files.getlist("files")) else None
        with editing(laboratory(), actor=actor()) as made:
            typed = {key.name: request.form.get(f"calibration.{key.name}", "") for key in KEYS[CALIBRATION]}
            found = add_calibration(made, id, typed, file)
    except InputError as error:
        return _page(id, _errors(error, CALIBRATION), CALIBRATION), 400
    if typed["scale_error"].strip():
        return redirect(url_for(".out_of_tolerance", id=id, error=found["scale_error"]), 303)
    return _open(found)


@routes.get("/register/calibration")
def certificate_file() -> ResponseReturnValue:
    with viewing(laboratory()) as view:
        source = calibration_file(view, request.args["id"])
    return download(source.content, source.name.removesuffix(source.suffix), source.suffix)


@routes.get("/register/out-of-tolerance")
def out_of_tolerance() -> ResponseReturnValue:
    found = recall.recall(
        laboratory().archive,
        request.args["id"],
        request.args.get("error", ""),
        since=asked_day("since"),
        until=asked_day("until"),
        evaluate=lambda files, correction: calculate(recall.evaluated_with, files, correction),
    )
    return render_template("register/out_of_tolerance.html", found=found)
