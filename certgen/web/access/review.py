"""The queue of submitted jobs, and the three things that can be done with one."""

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from certgen.accounts.review import State
from certgen.errors import InputError
from certgen.web.access.cases import Case
from certgen.web.access.person import required_account
from certgen.web.bench import bench
from certgen.web.drafts import Draft, open_draft
from certgen.web.issuing import approve_draft, submit_draft
from certgen.web.pages.issuing import issue_and_show, page, reasons_in

routes = Blueprint("review", __name__)


@routes.get("/review")
def queue() -> ResponseReturnValue:
    sealed = (folder for folder in bench().workspace.jobs() if folder.unbroken_seal())
    cases = [case for folder in sealed if (case := Case(Draft(folder, folder.read()))).is_with_signatory]
    cases.sort(key=lambda case: case.review.submissions[-1].note.sequence)
    return render_template(
        "access/queue.html",
        waiting=[case for case in cases if case.state is State.SUBMITTED],
        approved=[case for case in cases if case.state is State.APPROVED],
    )


@routes.post("/jobs/<job>/submit")
def submit(job: str) -> ResponseReturnValue:
    draft, form = open_draft(job, request.form["revision"]), request.form
    try:
        submit_draft(draft, accept=reasons_in(form), reason=form.get("reason", ""), note=form.get("note", ""))
    except InputError as error:
        return page(job, str(error)), 400
    return redirect(url_for("issuing.page", job=job), 303)


@routes.post("/jobs/<job>/approve")
def approve(job: str) -> ResponseReturnValue:
    draft, form = open_draft(job, request.form["revision"]), request.form
    try:
        approve_draft(draft, accept=reasons_in(form), reason=form.get("reason", ""))
    except InputError as error:
        return page(job, str(error)), 400
    if "issue" in request.args:
        return issue_and_show(draft)
    return redirect(url_for("issuing.page", job=job), 303)


@routes.post("/jobs/<job>/return")
def send_back(job: str) -> ResponseReturnValue:
    case = Case(open_draft(job, request.form["revision"]))
    try:
        case.desk.send_back(required_account(), case.version, request.form.get("note", ""))
    except InputError as error:
        return page(job, str(error)), 400
    flash(f"{case.draft.title} is returned, with your note.")
    return redirect(url_for(".queue"), 303)
