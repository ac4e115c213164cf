"""The queue of submitted jobs, and the three things that can be done with one."""

from dataclasses import replace

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from certgen.errors import InputError
from certgen.lab.jobs.drafts import Draft
from certgen.lab.review.desk import State
from certgen.lab.review.issuing import approve_draft, return_draft, review_queue, submit_draft
from certgen.lab.workspace.differences import Difference
from certgen.web.app_context import actor, laboratory, open_draft
from certgen.web.forms import fields, panels
from certgen.web.pages.issuing import issue_and_show, page, reasons_in

routes = Blueprint("review", __name__)


@routes.app_template_global()
def labelled(found: list[Difference], job: Draft) -> list[Difference]:
    """Each key named as its field is on the job's pages."""
    groups = [fields.LAB, *panels.details(job), panels.gauges(job)]
    labels = {
        field.key: f"{group.title}: {field.label}" if group.table else field.label
        for group in groups
        for field in group.fields
    }
    return [replace(each, place=labels.get(each.place, each.place)) for each in found]


@routes.get("/review")
def queue() -> ResponseReturnValue:
    cases = review_queue(laboratory(), actor=actor())
    return render_template(
        "access/queue.html",
        waiting=[case for case in cases if case.state is State.SUBMITTED],
        approved=[case for case in cases if case.state is State.APPROVED],
        put_away=[case.draft for case in review_queue(laboratory(), actor=actor(), put_away=True)],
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
    draft = open_draft(job, request.form["revision"])
    try:
        return_draft(draft, request.form.get("note", ""))
    except InputError as error:
        return page(job, str(error)), 400
    flash(f"{draft.title} is returned, with your note.")
    return redirect(url_for(".queue"), 303)
