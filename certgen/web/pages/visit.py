"""A visit's page: its items, issuing those that are ready, and all that the customer receives."""

import io
from collections.abc import Callable

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from certgen.archive import queries
from certgen.archive.records import Record
from certgen.errors import InputError
from certgen.inputs.job import free_name
from certgen.web import documents, issuing, printouts, visits
from certgen.web.bench import bench
from certgen.web.drafts import Draft, open_draft
from certgen.web.forms.advice import Adviser
from certgen.web.lab import signing_key
from certgen.web.pages.results import printed_results
from certgen.web.store import StaleRevision
from certgen.web.transfers import download, file_name, zipped

routes = Blueprint("visit", __name__, url_prefix="/jobs/<job>/visit")


@routes.get("")
def page(job: str, failures: dict[str, str] | None = None) -> str:
    draft = open_draft(job)
    jobs = visits.visit_of(draft)
    rows = [visits.standing(each) for each in jobs]
    finished = [row.job for row in rows if row.evaluation]
    return render_template(
        "visit.html",
        job=draft,
        rows=rows,
        ready=[each for each in finished if issuing.is_ready(each)],
        to_submit=list(filter(issuing.can_submit, finished)),
        issued=visits.certificates(jobs),
        differing=[each for each in jobs if _differences(draft, each)],
        signs=signing_key(bench().workspace.lab) is not None,
        printed_results=printed_results,
        failures=failures or {},
    )


def _differences(model: Draft, job: Draft) -> dict[str, str]:
    own, other = documents.shown(model.document), documents.shown(job.document)
    return (
        {}
        if job.certificate
        else {key: own[key] for key in visits.SHARED_KEYS if own.get(key, other.get(key)) != other.get(key)}
    )


def _each_shown(job: str, act: Callable[[Draft], object]) -> ResponseReturnValue:
    """Act on the jobs as the page showed them. One that fails does not hold up the rest."""
    members, failures = {each.identifier for each in visits.visit_of(open_draft(job))}, {}
    for shown in request.form.getlist("job"):
        identifier, _, revision = shown.partition(" ")
        if identifier not in members:
            abort(400, "That job is not part of this visit. Open the page again.")
        try:
            act(open_draft(identifier, revision))
        except (InputError, StaleRevision) as error:
            failures[identifier] = Adviser(open_draft(identifier)).plain(str(error))
    return (page(job, failures), 400) if failures else redirect(url_for(".page", job=job), 303)


@routes.post("/issue")
def issue(job: str) -> ResponseReturnValue:
    def issue_if_ready(draft: Draft) -> None:
        if draft.is_issued:
            return
        if not issuing.is_ready(draft):
            raise InputError("It is no longer ready. Open its Certificate page.")
        issuing.issue_draft(draft, password=request.form.get("password"))

    return _each_shown(job, issue_if_ready)


@routes.post("/submit")
def submit(job: str) -> ResponseReturnValue:
    return _each_shown(job, issuing.submit_draft)


@routes.post("/align")
def align(job: str) -> ResponseReturnValue:
    """Give the other open jobs this one's customer, order and place."""
    model = open_draft(job, request.form["revision"])
    return _each_shown(job, lambda draft: draft.write(draft.edited(_differences(model, draft))))


def _issued(job: str) -> tuple[list[Record], str]:
    """The visit's certificates, and a name for their files."""
    if not (records := visits.certificates(visits.visit_of(open_draft(job)))):
        raise InputError("No certificate of this visit has been issued yet.")
    return records, f"{records[0].customer} {max(record.calibrated for record in records)}"


@routes.get("/summary.pdf")
def summary(job: str) -> ResponseReturnValue:
    records, name = _issued(job)
    return download(printouts.summary(records), f"summary {name}", ".pdf")


@routes.get("/labels.pdf")
def labels(job: str) -> ResponseReturnValue:
    from pypdf import PdfWriter

    (records, name), merged, content = _issued(job), PdfWriter(), io.BytesIO()
    for record in records:
        merged.append(io.BytesIO(printouts.label(record)))
    merged.write(content)
    return download(content.getvalue(), f"labels {name}", ".pdf")


@routes.get("/all.zip")
def everything(job: str) -> ResponseReturnValue:
    records, name = _issued(job)
    files = {file_name(f"summary {name}", ".pdf"): printouts.summary(records)}
    for record in records:
        for word, content in (
            ("certificate", queries.stored_pdf(bench().archive, record)),
            ("label", printouts.label(record)),
        ):
            files[free_name(file_name(printouts.stem(word, record), ".pdf"), list(files))] = content
    return download(zipped(files), f"visit {name}", ".zip")
