"""The routes. They parse, call the lab's work and answer. Their docstrings go into the OpenAPI document."""

from collections.abc import Callable
from io import BytesIO
from typing import Any

import spectree
from flask import Blueprint, Response, abort, request, send_file
from flask.typing import ResponseReturnValue
from pydantic import BaseModel

from certgen.archive.issuing.restore_detection import copy_notice
from certgen.archive.queries.certificates import Filters, find_record, stored_pdf
from certgen.archive.store.register_entries import RegisterEntry
from certgen.archive.store.register_view import RegisterView
from certgen.errors import InputError
from certgen.job.document import ModelType, validate
from certgen.job.loaded_job import free_name
from certgen.job.plain_data import parse_json, plain_document
from certgen.lab.programs import feeds
from certgen.lab.programs.evaluating import MOST_AT_ONCE, MOST_TRIALS, evaluate_inline
from certgen.lab.programs.orders import Order, customer_of, take_order
from certgen.lab.register.editing import viewing
from certgen.register.changes import UnknownEntry
from certgen.web.api import models
from certgen.web.api.access import REQUESTS_A_MINUTE, caller
from certgen.web.app_context import laboratory

PREFIX = "/api/v1"
LARGEST_BODY = 5_000_000

routes = Blueprint("api", __name__, url_prefix=PREFIX)

_DOCUMENT = spectree.SpecTree(
    "flask",
    mode="strict",
    annotations=False,
    title="certgen",
    version="1",
    description=(
        f"A body may have {LARGEST_BODY:,} bytes, a page {models.LARGEST_PAGE} entries and a job "
        f"{MOST_TRIALS:,} trials. A token may send {REQUESTS_A_MINUTE:,} requests a minute, and "
        f"{MOST_AT_ONCE} evaluations may run or wait at once. "
        "Pass a page's `next` as `after`, until it is null."
    ),
    security_schemes=[{"name": "token", "data": {"type": "http", "scheme": "bearer"}}],
    security={"token": []},
    validation_error_model=models.Error,
    naming_strategy=lambda model: model.__name__,
    nested_naming_strategy=lambda parent, child: child,
)


@routes.after_request
def _say_if_copy(answer: Response) -> Response:
    """An older copy of the archive may show a withdrawn certificate as valid."""
    if request.method == "GET" and answer.status_code == 200:
        with laboratory().archive.reading() as connection:
            if notice := copy_notice(laboratory().archive, connection):
                answer.headers["Archive-Warning"] = notice.code
    return answer


def _described(
    name: str, answers: dict[int, type[BaseModel] | None], *refusals: int, **taken: Any
) -> Callable[..., Any]:
    """Only for the document. Input is checked as a job file is, so that its errors read alike."""
    statuses = answers | dict.fromkeys((400, 401, 403, 422, 429, 503, *refusals), models.Error)
    responses = spectree.Response(**{f"HTTP_{status}": model for status, model in sorted(statuses.items())})
    return _DOCUMENT.validate(resp=responses, operation_id=name, skip_validation=True, **taken)


def _query(model: type[ModelType]) -> ModelType:
    for name, values in request.args.lists():
        if len(values) > 1:
            raise InputError("this is given twice", key=name[:80], remedy="Give it once")
    return validate(model, request.args.to_dict(), "")


def _body() -> bytes:
    # A body that comes in chunks is cut off at the limit without a word, so one byte more is asked for.
    request.max_content_length = LARGEST_BODY + 1
    if (request.content_length or 0) > LARGEST_BODY or len(body := request.get_data()) > LARGEST_BODY:
        abort(413, f"A body is limited to {LARGEST_BODY:,} bytes")
    return body


def _customer(view: RegisterView, named: str | None) -> RegisterEntry | None:
    try:
        return customer_of(view, named) if named else None
    except UnknownEntry as error:
        error.key = "customer"
        raise


@routes.get("/openapi.json")
def openapi() -> ResponseReturnValue:
    document = _DOCUMENT.spec
    # The library describes no other answers than JSON.
    answer = document["paths"][f"{PREFIX}/certificates/{{number}}/pdf"]["get"]["responses"]["200"]
    answer["content"] = {"application/pdf": {"schema": {"type": "string", "format": "binary"}}}
    return dict(document)


@routes.post("/evaluate")
@_described("evaluate", {200: models.Evaluation}, 413, json=models.Job)
def evaluate() -> ResponseReturnValue:
    """Evaluate a job. Nothing is stored, and nothing is issued."""
    return Response(evaluate_inline(_body()), mimetype="application/json")


@routes.post("/orders")
@_described("sendOrder", {200: models.TakenOrder, 201: models.TakenOrder}, 409, 413, json=Order)
def order() -> ResponseReturnValue:
    """Start a visit, with a job for each item. The same order again gives 200, and makes nothing new."""
    ordered = validate(Order, plain_document(parse_json(_body())), "")
    taken, is_new = take_order(laboratory(), ordered, actor=caller())
    return taken, 201 if is_new else 200


@routes.get("/certificates")
@_described("listCertificates", {200: models.CertificatePage}, query=models.CertificateQuery)
def certificates() -> ResponseReturnValue:
    """List the certificates, oldest first."""
    asked = _query(models.CertificateQuery)
    filters = Filters(**asked.model_dump(exclude={"order", "after", "limit"}))
    with laboratory().archive.reading() as connection:
        return feeds.certificate_page(connection, filters, asked.order, asked.after, asked.limit)._asdict()


@routes.get("/certificates/<path:number>")
@_described("getCertificate", {200: models.Certificate}, 404)
def certificate(number: str) -> ResponseReturnValue:
    """Give one certificate, as it stands now."""
    return feeds.described(find_record(laboratory().archive, number))


@routes.get("/certificates/<path:number>/pdf")
@_described("getPdf", {200: None}, 404)
def pdf(number: str) -> ResponseReturnValue:
    """Give the PDF as it was issued. The header Certificate-Status says whether it still stands."""
    record = find_record(archive := laboratory().archive, number)
    content, name = BytesIO(stored_pdf(archive, record)), free_name(f"{record.number}.pdf", [])
    answer = send_file(content, "application/pdf", as_attachment=True, download_name=name, conditional=False)
    answer.direct_passthrough = False  # The library reads each answer's body.
    answer.headers.update({"Certificate-Status": record.status, "Cache-Control": "no-store"})
    return answer


@routes.get("/events")
@_described("listEvents", {200: models.EventPage}, query=models.EventQuery)
def events() -> ResponseReturnValue:
    """Follow the orders, and what is issued, amended, withdrawn and reinstated."""
    asked = _query(models.EventQuery)
    with laboratory().archive.reading() as connection:
        return feeds.event_page(connection, asked.after, asked.limit)._asdict()


@routes.get("/items")
@_described("listItems", {200: models.ItemPage}, query=models.ItemQuery)
def items() -> ResponseReturnValue:
    """List the register's items, in the order of their ids."""
    asked = _query(models.ItemQuery)
    with viewing(laboratory()) as view:
        customer = _customer(view, asked.customer)
        return feeds.item_page(view, customer, asked.search or "", asked.after, asked.limit)._asdict()


@routes.get("/due")
@_described("listDue", {200: models.DuePage}, query=models.DueQuery)
def due() -> ResponseReturnValue:
    """List the latest result of each item that falls due, in the order of the items' ids."""
    asked = _query(models.DueQuery)
    with viewing(laboratory()) as view:
        customer = _customer(view, asked.customer)
        return feeds.due_page(view, customer, asked.before, asked.after, asked.limit)._asdict()
