"""The archive's pages. A number or a serial may hold any character, so both travel in the query."""

from datetime import date

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from certgen.archive import exporting, figures, issuing, queries, verification
from certgen.archive.records import Record
from certgen.drawing.canvas import png, svg
from certgen.errors import InputError
from certgen.inputs.dates import parse_date
from certgen.web.bench import bench
from certgen.web.doubts import doubts
from certgen.web.transfers import download, one_upload, zipped

routes = Blueprint("archive", __name__, url_prefix="/archive")

_LAST_PAGE = 1_000_000


def _day(name: str) -> date | None:
    try:
        return parse_date(request.args[name]) if request.args.get(name) else None
    except ValueError as error:
        raise InputError(str(error), place=name) from error


def _record() -> Record:
    return queries.find_record(bench().archive, request.args["number"])


@routes.get("")
def search() -> ResponseReturnValue:
    filters = queries.Filters(
        search=request.args.get("search") or None,
        status=request.args.get("status") or None,
        since=_day("since"),
        until=_day("until"),
    )
    number = min(max(request.args.get("page", 1, type=int), 1), _LAST_PAGE)
    return render_template("search.html", page=queries.list_records(bench().archive, filters, page=number))


@routes.get("/due")
def due() -> ResponseReturnValue:
    return render_template(
        "due.html", records=queries.due(bench().archive, _day("before")), today=date.today()
    )


@routes.get("/trace")
def trace() -> ResponseReturnValue:
    serial = request.args.get("serial")
    records = (
        queries.trace(bench().archive, serial, since=_day("since"), until=_day("until")) if serial else ()
    )
    return render_template("trace.html", records=records)


@routes.get("/history")
def history() -> ResponseReturnValue:
    archive, serial = bench().archive, request.args["serial"]
    records = queries.history(archive, serial)
    trend = svg(figures.trend_figure(records)) if figures.comparable(records) else None
    pair, wear, no_wear = figures.latest_pair(records), None, None
    try:
        wear = pair and png(figures.wear_figure(archive, *pair))
    except InputError as error:
        no_wear = str(error)
    return render_template(
        "history.html", serial=serial, records=records, trend=trend, pair=pair, wear=wear, no_wear=no_wear
    )


@routes.get("/certificate")
def certificate() -> ResponseReturnValue:
    record = _record()
    try:
        warnings = queries.stored_results(bench().archive, record)["warnings"]
    except InputError:
        warnings = []  # A damaged certificate must still be found, checked and withdrawn.
    return render_template("record.html", record=record, doubts=doubts(each["code"] for each in warnings))


@routes.post("/withdraw")
def withdraw() -> ResponseReturnValue:
    record = issuing.withdraw(bench().archive, request.args["number"], reason=request.form["reason"])
    return redirect(url_for(".certificate", number=record.number), 303)


@routes.get("/certificate.pdf")
def pdf() -> ResponseReturnValue:
    record = _record()
    return download(queries.stored_pdf(bench().archive, record), f"certificate {record.number}", ".pdf")


@routes.get("/label.pdf")
def label() -> ResponseReturnValue:
    record = _record()
    return download(exporting.label_pdf(record), f"label {record.number}", ".pdf")


@routes.get("/files.zip")
def export() -> ResponseReturnValue:
    record = _record()
    files = exporting.export_files(bench().archive, record)
    return download(zipped(files), f"certificate {record.number}", ".zip")


@routes.route("/verify", methods=["GET", "POST"])
def verify() -> ResponseReturnValue:
    archive, subject, found = bench().archive, request.args.get("number"), None
    trusted = bench().trusted
    if request.method == "POST":
        source = one_upload()
        subject, found = source.name, verification.verify_pdf(archive, source.content, trusted=trusted)
    elif subject:
        found = verification.verify_number(archive, subject, trusted=trusted)
    return render_template("verify.html", verification=found, subject=subject, trusted=trusted)
