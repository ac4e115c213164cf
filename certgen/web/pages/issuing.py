"""Previewing a job's certificate, and issuing it."""

from functools import partial

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from certgen.archive.issuing import amend, issue
from certgen.archive.queries import UnknownNumber, find_record
from certgen.archive.refusals import ACCEPTABLE, obstacles
from certgen.certificate.completeness import missing
from certgen.certificate.html import render_html
from certgen.certificate.pdf import render_pdf
from certgen.errors import InputError
from certgen.web.bench import bench
from certgen.web.doubts import is_doubt
from certgen.web.drafts import Draft, open_draft
from certgen.web.guards import PREVIEW_POLICY
from certgen.web.lab import signing_key
from certgen.web.pages.job import blocked, link_to
from certgen.web.transfers import download

routes = Blueprint("issuing", __name__, url_prefix="/jobs/<job>")


def _amends(job: Draft) -> str | None:
    """A job that was changed after its issue replaces its certificate, unless that was withdrawn."""
    if not job.certificate or job.is_issued:
        return None
    try:
        record = find_record(bench().archive, job.certificate)
    except UnknownNumber:
        return None  # The archive was restored from a backup that is older than the job.
    return None if record.status == "withdrawn" else record.number


@routes.get("/certificate")
def page(job: str, error: str = "") -> str:
    draft = open_draft(job)
    try:
        evaluation = draft.evaluate()
    except InputError as fault:
        return blocked(draft, fault)
    found = obstacles(evaluation)
    acceptable: dict[str, list[str]] = {}
    for obstacle in found:
        if obstacle.can_accept:
            acceptable.setdefault(obstacle.code, []).append(obstacle.message)
    others = [notice for notice in evaluation.warnings if notice.code not in acceptable]
    return render_template(
        "certificate.html",
        job=draft,
        gaps=[(gap.description, link_to(draft, gap.key)) for gap in missing(evaluation.job)],
        blocking=[each for each in found if not each.can_accept and each.code != "incomplete"],
        acceptable=acceptable,
        doubts=[notice for notice in others if is_doubt(notice.code)],
        advice=[notice for notice in others if not is_doubt(notice.code)],
        amends=_amends(draft),
        signs=signing_key(bench().workspace.lab) is not None,
        names_key=bool(evaluation.job.settings.lab.signing_key),
        error=error,
    )


@routes.post("/certificate")
def submit(job: str) -> ResponseReturnValue:
    # The revision makes sure that what is issued is what was previewed.
    draft, archive, form = open_draft(job, request.form["revision"]), bench().archive, request.form
    replaced = _amends(draft)
    store = (
        partial(amend, archive, replaced, reason=form.get("reason", ""))
        if replaced
        else partial(issue, archive)
    )
    try:
        issued = store(
            draft.evaluate(),
            accept={code: form[f"accept-{code}"] for code in ACCEPTABLE if f"accept-{code}" in form},
            password=form.get("password"),
            signing_key=signing_key(bench().workspace.lab),
        )
    except InputError as error:
        return page(job, str(error)), 400
    draft.mark_issued(issued.record.number)
    return redirect(url_for("archive.certificate", number=issued.record.number), 303)


@routes.get("/preview")
def preview(job: str) -> ResponseReturnValue:
    try:
        html = render_html(open_draft(job).evaluate())
    except InputError as error:
        html = render_template("no_preview.html", message=error)
    return html, {"Content-Security-Policy": PREVIEW_POLICY}


@routes.get("/preview.pdf")
def draft_pdf(job: str) -> ResponseReturnValue:
    draft = open_draft(job)
    return download(render_pdf(draft.evaluate()), f"preview {draft.title}", ".pdf")
