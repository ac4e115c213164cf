"""The Field page: at the office its laptops and conflicts, and on a laptop what is not home yet."""

from collections.abc import Sequence
from datetime import datetime

from flask import Blueprint, Response, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from certgen.errors import InputError
from certgen.job.files import SourceFile
from certgen.lab.field import exchange, jobs, laptops, package, stickers, to_laptop, to_office, visits
from certgen.lab.field.at_office import FromRestoredLaptop
from certgen.lab.visits import grouping
from certgen.web.app_context import actor, came_from, laboratory, open_draft
from certgen.web.transfers import download

routes = Blueprint("field", __name__)
routes.add_app_template_global(jobs.whereabouts)
routes.add_app_template_global(visits.at_home)
routes.add_app_template_global(exchange.job_conflicts)

# A browser's cookie carries these to the next page.
_MOST_MESSAGES = 6


@routes.app_template_global()
def laptops_in_use() -> list[tuple[str, str]]:
    """As the choices of a field."""
    return [(each.name, each.name) for each in laptops.all_of(laboratory()) if not each.is_retired]


@routes.app_template_filter()
def minute(at: str | None) -> str:
    return f"{datetime.fromisoformat(at).astimezone():%Y-%m-%d %H:%M}" if at else "never"


@routes.get("/field")
def page(error: InputError | None = None) -> str:
    lab = laboratory()
    if laptops.this_laptop(lab):
        return render_template(
            "field/laptop.html", waiting=to_office.waiting(lab, actor=actor()), error=error
        )
    return render_template(
        "field/office.html",
        laptops=laptops.all_of(lab),
        out=visits.out_with(lab, actor=actor()),
        conflicts=[(each, exchange.differences(lab, each)) for each in exchange.open_conflicts(lab)],
        accounts=[each for each in actor().roster.accounts.values() if not each.is_disabled],
        error=error,
        is_restored=isinstance(error, FromRestoredLaptop),
    )


@routes.post("/field/receive")
def receive() -> ResponseReturnValue:
    upload = request.files.get("files") or abort(400, "No file was chosen.")
    name, is_restored = SourceFile(upload.filename or "", b"").base_name, "restored" in request.form
    try:
        given = package.unpacked(name, upload.read())
        receipt = exchange.receive(laboratory(), given, is_restored=is_restored, actor=actor())
    except package.Refused as error:
        return page(error), 400
    return _done(receipt.summary, *receipt.warnings)


@routes.post("/field/send")
def send_home() -> Response:
    sent = to_office.send(laboratory(), everything="everything" in request.form, actor=actor())
    return _package(sent, f"from {sent.laptop}")


@routes.post("/field/laptops/send")
def send_out() -> Response:
    customers = [each for each in request.form.get("customers", "").splitlines() if each.strip()]
    sent = to_laptop.send(laboratory(), request.form["name"], customers, actor=actor())
    return _package(sent, f"for {sent.laptop}")


@routes.post("/field/laptops")
def enrol() -> ResponseReturnValue:
    laptop = laptops.enrol(laboratory(), request.form["name"], _people(), actor=actor())
    return _done(f"{laptop.name} is enrolled. Its first package sets it up.")


@routes.post("/field/laptops/change")
def change() -> ResponseReturnValue:
    lab, name, action = laboratory(), request.form["name"], request.form["action"]
    if action == "retire":
        visits.retire(lab, name, request.form.get("reason", ""), actor=actor())
        return _done(
            f"{name} is retired, and its jobs are back. If it is lost, give its people new passwords."
        )
    if action == "restore":
        laptops.set_retired(lab, name, False, actor=actor())
        return _done(f"{name} is in use again.")
    laptops.set_people(lab, name, _people(), actor=actor())
    return _done(f"The next package for {name} takes its people there.")


@routes.post("/field/settle")
def settle() -> ResponseReturnValue:
    id = request.form.get("conflict", 0, type=int)
    remarks = exchange.settle(laboratory(), id, request.form["keep"], request.form["reason"], actor=actor())
    return _done("That conflict is settled.", *remarks)


@routes.post("/jobs/<job>/visit/hand-out")
def hand_out(job: str) -> ResponseReturnValue:
    chosen = visits.at_home(grouping.visit_of(open_draft(job)))
    name = visits.hand_out(laboratory(), request.form["laptop"], chosen, actor=actor())
    return _done(f"{len(chosen)} job(s) are out with {name}. Its next package holds them.")


@routes.post("/jobs/<job>/take-back")
def take_back(job: str) -> ResponseReturnValue:
    visits.take_back(open_draft(job))
    return redirect(came_from(url_for(".page")), 303)


@routes.get("/jobs/<job>/sticker.pdf")
def sticker(job: str) -> Response:
    draft = open_draft(job)
    return download(stickers.of_drafts([draft])[0], f"sticker {draft.title}", ".pdf")


@routes.get("/jobs/<job>/visit/stickers.pdf")
def visit_stickers(job: str) -> Response:
    draft = open_draft(job)
    content, refused = stickers.of_drafts(stickers.wanted(grouping.visit_of(draft)))
    for cause in refused[:5]:
        flash(cause)
    return download(content, f"stickers {draft.values.get('customer.name', '')}", ".pdf")


def _people() -> Sequence[str]:
    if actor().has_accounts and not request.form.getlist("person"):
        raise InputError("Tick at least one person. Without any, the laptop would ask nobody to sign in.")
    return request.form.getlist("person")


def _package(sent: package.Sent, stem: str) -> Response:
    _tell(sent.warnings)
    return download(sent.content, f"{stem} {datetime.now().astimezone():%Y-%m-%d %H%M}", package.ENDING)


def _tell(messages: Sequence[str]) -> None:
    for message in messages[:_MOST_MESSAGES]:
        flash(message[:400])
    if messages[_MOST_MESSAGES:]:
        flash(f"There were {len(messages) - _MOST_MESSAGES} more warnings.")


def _done(*messages: str) -> ResponseReturnValue:
    _tell(messages)
    return redirect(url_for(".page"), 303)
