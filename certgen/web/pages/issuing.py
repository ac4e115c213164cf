"""Previewing a job's certificate, and issuing it."""

from collections.abc import Mapping

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from certgen.archive.issuing.refusals import ACCEPTABLE
from certgen.certificate.content.issuance import Issuance
from certgen.certificate.html import render_html
from certgen.certificate.pdf import render_pdf
from certgen.errors import InputError
from certgen.evaluation.statement import statement
from certgen.lab.jobs.drafts import Draft
from certgen.lab.review.cases import Case
from certgen.lab.review.issuing import issue_draft, previewed_issuance
from certgen.lab.worker_pool import printing
from certgen.lab.workspace.folders import StaleRevision
from certgen.web.app_context import laboratory, open_draft
from certgen.web.forms.advice import blocked, link_to
from certgen.web.guards import PREVIEW_POLICY
from certgen.web.transfers import download
from certgen.wording.notices import Notice, doubts

routes = Blueprint("issuing", __name__, url_prefix="/jobs/<job>")


def reasons_in(fields: Mapping[str, str]) -> dict[str, str]:
    return {code: fields[f"accept-{code}"] for code in ACCEPTABLE if f"accept-{code}" in fields}


@routes.get("/certificate")
def page(job: str, error: str = "") -> str:
    draft = open_draft(job)
    case = Case(draft)
    try:
        evaluation, found = case.evaluation, case.examination
    except InputError as fault:
        return blocked(draft, fault)
    acceptable: dict[str, list[Notice]] = {}
    for obstacle in found.obstacles:
        if obstacle.can_accept:
            acceptable.setdefault(obstacle.code, []).append(obstacle.notice)
    notices = (*evaluation.warnings, *found.slips)
    refused = [obstacle.notice for obstacle in found.obstacles]
    others = [notice for notice in notices if notice not in refused]
    return render_template(
        "certificate.html",
        job=draft,
        case=case,
        evaluation=evaluation,
        statement=statement(evaluation),
        doubt_codes=doubts(notices),
        blocking=[
            (each.notice, each.key and link_to(draft, each.key))
            for each in found.obstacles
            if not each.can_accept
        ],
        acceptable=acceptable,
        doubts=[notice for notice in others if notice.is_doubt],
        advice=[notice for notice in others if not notice.is_doubt],
        signs=laboratory().signing_key() is not None,
        names_key=bool(evaluation.job.settings.lab.signing_key),
        error=error,
    )


@routes.post("/certificate")
def submit(job: str) -> ResponseReturnValue:
    # The revision makes sure that what is issued is what was previewed.
    return issue_and_show(open_draft(job, request.form["revision"]))


def issue_and_show(draft: Draft) -> ResponseReturnValue:
    form = request.form
    try:
        record = issue_draft(
            draft, accept=reasons_in(form), reason=form.get("reason", ""), password=form.get("password")
        )
    except InputError as error:
        return page(draft.identifier, str(error)), 400
    return redirect(url_for("archive.certificate", number=record.number), 303)


@routes.get("/preview")
def preview(job: str) -> ResponseReturnValue:
    try:
        case = _previewed(job)
        html = printing(render_html, case.evaluation, _issuance(case))
    except StaleRevision:
        html = render_template("no_preview.html", message="The job has changed. Load this page again.")
    except InputError as error:
        html = render_template("no_preview.html", message=error)
    return html, {"Content-Security-Policy": PREVIEW_POLICY}


@routes.get("/preview.pdf")
def draft_pdf(job: str) -> ResponseReturnValue:
    case = _previewed(job)
    content = printing(render_pdf, case.evaluation, _issuance(case))
    return download(content, f"preview {case.draft.title}", ".pdf")


def _previewed(job: str) -> Case:
    """The page gives its revision, so that it never shows one state of the job and approves another."""
    return Case(open_draft(job, request.args.get("revision")))


def _issuance(case: Case) -> Issuance:
    return previewed_issuance(case, reasons_in(request.args), request.args.get("reason"))
