"""The archive's pages. A number or a serial may hold any character, so both travel in the query."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date

from flask import Blueprint, current_app, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from certgen.archive.issuing import restore_detection, transactions
from certgen.archive.queries import certificates, history_figures, items, near_spellings
from certgen.archive.store.records import Record, describe_approval
from certgen.archive.store.register_entries import RegisterEntry
from certgen.archive.transfer import exporting
from certgen.archive.verifying import verification
from certgen.drawing.export import png, svg
from certgen.errors import InputError
from certgen.lab.jobs import equipment
from certgen.lab.jobs.issued import job_of
from certgen.lab.jobs.starting import has_typed_number
from certgen.lab.register.editing import viewing
from certgen.lab.review.issuing import reinstate_certificate, withdraw_certificate
from certgen.lab.visits import printouts
from certgen.lab.workspace.transfers import zipped
from certgen.register.changes import find_customer
from certgen.register.listing import PAGE_SIZE
from certgen.register.spreadsheet import as_csv
from certgen.web.app_context import actor, asked_day, laboratory
from certgen.web.pages.issuing import reasons_in
from certgen.web.transfers import download, one_upload
from certgen.wording.notices import Notice

routes = Blueprint("archive", __name__, url_prefix="/archive")

_LAST_PAGE = 1_000_000


@routes.app_template_global()
def copy_notice() -> Notice | None:
    """That the archive is a restored copy, until the lab has put it to use."""
    with suppress(InputError), laboratory().archive.reading() as connection:
        return restore_detection.copy_notice(laboratory().archive, connection)
    return None


def _as_csv(results: Sequence[items.Result], stem: str) -> ResponseReturnValue:
    """With the mark by which a spreadsheet knows UTF-8."""
    return download(as_csv(results).encode("utf-8-sig"), stem, ".csv")


def _record() -> Record:
    return certificates.find_record(laboratory().archive, request.args["number"])


@routes.get("")
def search() -> ResponseReturnValue:
    filters = certificates.Filters(
        search=request.args.get("search") or None,
        status=request.args.get("status") or None,
        since=asked_day("since"),
        until=asked_day("until"),
        as_found=request.args.get("as_found") or None,
    )
    if "csv" in request.args:
        return _as_csv(
            certificates.list_records(laboratory().archive, filters, size=None).records, "certificates"
        )
    number = min(max(request.args.get("page", 1, type=int), 1), _LAST_PAGE)
    found = certificates.list_records(laboratory().archive, filters, page=number)
    near = () if found.has_more else near_spellings.near_search(laboratory().archive, filters)
    return render_template("search.html", page=found, near=near)


def _due(limit: int | None = None) -> tuple[RegisterEntry | None, list[items.Due]]:
    name, site = request.args.get("customer", "").strip(), request.args.get("site")
    after = request.args.get("after", "") if limit else ""
    with viewing(laboratory()) as view:
        customer = find_customer(view, name) if name else None
        found = items.due_items(
            view, asked_day("before"), customer=customer, site=site, after=after, limit=limit
        )
    return customer, found


@routes.get("/due")
def due() -> ResponseReturnValue:
    if "csv" in request.args:
        return _as_csv([each.latest for each in _due()[1]], "due")
    customer, found = _due(PAGE_SIZE + 1)
    return render_template(
        "due.html",
        found=found[:PAGE_SIZE],
        next=found[PAGE_SIZE - 1].key if found[PAGE_SIZE:] else None,
        customer=customer,
        instruments=equipment.named(laboratory().profile()) if customer else {},
        today=date.today(),
    )


@routes.get("/recall-list")
def recall_list() -> ResponseReturnValue:
    customer, found = _due()
    if customer is None:
        raise InputError("A recall list is for one customer. Choose the customer on the Due page.")
    return render_template(
        "register/recall_list.html",
        customer=customer,
        found=found,
        lab=laboratory().profile().job_values(),
        today=date.today(),
        last_day=asked_day("before") or date.today() + items.NOTICE,
    )


@routes.get("/trace")
def trace() -> ResponseReturnValue:
    serial, since, until = request.args.get("serial"), asked_day("since"), asked_day("until")
    records, near = (
        find(laboratory().archive, serial, since=since, until=until) if serial else ()
        for find in (certificates.trace, near_spellings.near_trace)
    )
    return render_template("trace.html", records=records, near=near)


@routes.get("/history")
def history() -> ResponseReturnValue:
    archive, serial = laboratory().archive, request.args["serial"]
    histories = items.histories(archive, serial)
    if request.args.get("item") in histories:
        histories = {request.args["item"]: histories[request.args["item"]]}
    if "csv" in request.args:
        return _as_csv([each for results in histories.values() for each in results], "history")
    # An item that only a replaced certificate names, as under a mistyped customer, has nothing to draw.
    standing = [each for each in histories.values() if history_figures.comparable(each)]
    records = standing[0] if len(standing) == 1 else []
    trend = None
    with suppress(InputError):  # There is nothing to draw.
        trend = svg(history_figures.trend_figure(records))
    pair, wear, no_wear = history_figures.latest_pair(records), None, None
    try:
        wear = pair and png(history_figures.wear_figure(archive, *pair))
    except InputError as error:
        no_wear = str(error)
    return render_template(
        "history.html",
        serial=serial,
        histories=histories,
        near=near_spellings.near_history(archive, serial),
        trend=trend,
        pair=pair,
        wear=wear,
        no_wear=no_wear,
    )


@routes.get("/certificate")
def certificate() -> ResponseReturnValue:
    record = _record()
    return render_template(
        "record.html",
        record=record,
        job=job_of(laboratory(), record, actor=actor()),
        approval=describe_approval(record),
        rivals=_rivals(record),
        doubts_of_standing=verification.doubts_of_standing(laboratory().archive, record),
        has_typed_number=has_typed_number(laboratory(), record),
    )


def _rivals(record: Record) -> list[Record]:
    with suppress(InputError):  # Reinstating it then says why that cannot be done.
        return transactions.rivals(laboratory().archive, record)
    return []


@routes.post("/withdraw")
def withdraw() -> ResponseReturnValue:
    record = withdraw_certificate(laboratory(), request.args["number"], request.form["reason"], actor=actor())
    return redirect(url_for(".certificate", number=record.number), 303)


@routes.post("/reinstate")
def reinstate() -> ResponseReturnValue:
    record = reinstate_certificate(
        laboratory(),
        request.args["number"],
        request.form["reason"],
        actor=actor(),
        accept=reasons_in(request.form),
    )
    return redirect(url_for(".certificate", number=record.number), 303)


@routes.get("/certificate.pdf")
def pdf() -> ResponseReturnValue:
    record = _record()
    return download(
        certificates.stored_pdf(laboratory().archive, record), printouts.stem("certificate", record), ".pdf"
    )


@routes.get("/label.pdf")
def label() -> ResponseReturnValue:
    record = _record()
    return download(
        exporting.label_pdf(record, laboratory().archive), printouts.stem("label", record), ".pdf"
    )


@routes.get("/files.zip")
def export() -> ResponseReturnValue:
    record = _record()
    files = exporting.export_files(laboratory().archive, record)
    return download(zipped(files), printouts.stem("certificate", record), ".zip")


@routes.route("/verify", methods=["GET", "POST"])
def verify() -> ResponseReturnValue:
    archive, subject, found = laboratory().archive, request.args.get("number"), None
    trusted = current_app.config["TRUSTED_SIGNERS"]
    if request.method == "POST":
        source = one_upload()
        subject, found = source.name, verification.verify_pdf(archive, source.content, trusted=trusted)
    elif subject:
        found = verification.verify_number(archive, subject, trusted=trusted)
    return render_template("verify.html", verification=found, subject=subject, trusted=trusted)
