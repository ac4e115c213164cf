"""A visit's page: its items, issuing those that are ready, and all that the customer receives."""

from collections.abc import Callable, Iterable

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from certgen.archive.store.records import Record
from certgen.errors import InputError
from certgen.lab.jobs.drafts import Draft
from certgen.lab.review import issuing
from certgen.lab.visits import grouping, printouts, progress
from certgen.lab.workspace.folders import StaleRevision
from certgen.lab.workspace.transfers import zipped
from certgen.web.access.person import required_account
from certgen.web.app_context import laboratory, open_draft
from certgen.web.forms.advice import Adviser
from certgen.web.pages.results import printed_results
from certgen.web.transfers import download

routes = Blueprint("visit", __name__, url_prefix="/jobs/<job>/visit")
routes.add_app_template_global(grouping.inherited)


@routes.get("")
def page(job: str, failures: dict[str, str] | None = None) -> str:
    draft = open_draft(job)
    jobs = grouping.visit_of(draft)
    rows = progress.standings(jobs)
    issued = progress.certificates(jobs)
    finished = [row.job for row in rows if row.evaluation]
    return render_template(
        "visit.html",
        job=draft,
        rows=rows,
        ready=[each for each in finished if issuing.is_ready(each)],
        to_submit=list(filter(issuing.can_submit, finished)),
        issued=issued,
        count=progress.count_items(jobs),
        strays=grouping.strays(draft),
        differing=[each for each in jobs if grouping.differences(draft, each)],
        signs=laboratory().signing_key() is not None,
        printed_results=printed_results,
        unlabelled=[each for each in issued if not printouts.fits_a_label(each)],
        failures=failures or {},
    )


def _each_shown(
    job: str, act: Callable[[Draft], object], others: Iterable[Draft] = ()
) -> ResponseReturnValue:
    """Act on the jobs as the page showed them. One that fails does not hold up the rest."""
    members, failures = {each.identifier for each in (*grouping.visit_of(open_draft(job)), *others)}, {}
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
    required_account()
    return _each_shown(job, issuing.submit_draft)


@routes.post("/align")
def align(job: str) -> ResponseReturnValue:
    """Give the other open jobs this one's customer, order and place."""
    model = open_draft(job, request.form["revision"])
    return _each_shown(
        job,
        lambda draft: draft.write(draft.edited(grouping.differences(model, draft))),
        grouping.strays(model),
    )


@routes.post("/clear")
def clear(job: str) -> ResponseReturnValue:
    """Remove what the job still has from another customer's."""
    draft = open_draft(job, request.form["revision"])
    draft.write(draft.edited(dict.fromkeys(grouping.inherited(draft), "")))
    return redirect(url_for("job.details", job=job), 303)


def _issued(job: str) -> list[Record]:
    if not (records := progress.certificates(grouping.visit_of(open_draft(job)))):
        raise InputError("No certificate of this visit has been issued yet.")
    return records


@routes.get("/summary.pdf")
def summary(job: str) -> ResponseReturnValue:
    records = _issued(job)
    content = printouts.summary(laboratory().archive, records)
    return download(content, f"summary {printouts.occasion(records)}", ".pdf")


@routes.get("/labels.pdf")
def labels(job: str) -> ResponseReturnValue:
    records = _issued(job)
    content = printouts.labels(laboratory().archive, records)
    return download(content, f"labels {printouts.occasion(records)}", ".pdf")


@routes.get("/all.zip")
def everything(job: str) -> ResponseReturnValue:
    records = _issued(job)
    files = printouts.customer_files(laboratory().archive, records)
    return download(zipped(files), f"visit {printouts.occasion(records)}", ".zip")
