"""The list of jobs, and the ways to start one."""

from collections.abc import Mapping
from contextlib import suppress

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from certgen import kinds
from certgen.archive.queries import find_record, stored_bundle
from certgen.errors import InputError
from certgen.web import documents, new_jobs, suggestions, visits
from certgen.web.bench import bench
from certgen.web.drafts import Draft, open_draft
from certgen.web.forms.new_job import NewJobForm
from certgen.web.lab import current_lab
from certgen.web.sheets.dropping import recognising
from certgen.web.store import JOB_FILE
from certgen.web.transfers import uploaded_job

routes = Blueprint("start", __name__)


@routes.app_template_global()
def typed_kinds() -> dict[str, str]:
    """The kinds that can be started from a form, with the word for their item."""
    return {kind.name: sheets.noun for kind in kinds.KINDS if (sheets := kind.sheets)}


def _create(files: Mapping[str, bytes], earlier: Draft | None = None) -> Draft:
    folder = bench().workspace.create(files)
    job = Draft(folder, folder.read())
    visits.note_start(job, earlier)
    return job


def _open(job: Draft, page: str = "job.details") -> ResponseReturnValue:
    return redirect(url_for(page, job=job.identifier), 303)


@routes.get("/")
def jobs(error: str = "") -> str:
    has_lab = bool(bench().workspace.lab.read().files)
    return render_template("jobs.html", visits=visits.all_visits(), has_lab=has_lab, error=error)


@routes.post("/")
def upload() -> ResponseReturnValue:
    try:
        job = _create(uploaded_job())
    except InputError as error:
        return jobs(str(error)), 400
    if fault := job.fault():
        with suppress(InputError):
            job = recognising(job)
    # A file that was refused is shown as it was understood.
    is_misread = fault and fault.file == job.values.get("measurement.readings") and job.fault()
    return _open(job, "readings.page" if is_misread else "results.page")


@routes.route("/new", methods=["GET", "POST"])
def new() -> ResponseReturnValue:
    """`after` is a job of the visit that this one joins."""
    earlier = open_draft(request.args["after"]) if "after" in request.args else None
    usual = earlier.kind if earlier and earlier.sheets else next(iter(typed_kinds()))
    if (kind := request.args.get("kind", usual)) not in typed_kinds():
        abort(404, "That kind of job starts from its files. Drop them on the Jobs page.")
    form, errors = NewJobForm(kind, current_lab(), earlier), {}
    if request.method == "POST":
        try:
            job = _create(form.planned(request.form), earlier)
        except InputError as error:
            errors = form.errors(error)
        else:
            return _open(job, "readings.page" if earlier else "job.details")
    values = request.form if request.method == "POST" else form.defaults
    return render_template("new.html", form=form, values=values, errors=errors), 400 if errors else 200


@routes.get("/suggestions")
def suggest() -> ResponseReturnValue:
    """What the archive knows of the customer or the item that is being typed."""
    typed = request.args.get("typed", "")[:200]
    if request.args.get("key") == "customer.name":
        return suggestions.customers(typed)
    return suggestions.items(request.args.get("customer", "")[:200], typed)


@routes.post("/repeat")
def repeat() -> ResponseReturnValue:
    archive = bench().archive
    bundle = stored_bundle(archive, find_record(archive, request.form["number"]))
    return _open(_create(new_jobs.repeated_job(current_lab(), bundle)))


@routes.post("/amend")
def amend() -> ResponseReturnValue:
    archive = bench().archive
    record = find_record(archive, request.form["number"])
    files = stored_bundle(archive, record)
    job = _create(files | {JOB_FILE: documents.edit(files, JOB_FILE, {"certificate.issued": ""})})
    job.mark_issued(record.number, unchanged=False)
    return _open(job)
