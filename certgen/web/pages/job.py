"""A job's details and its files."""

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from certgen.errors import InputError
from certgen.inputs.files import SourceFile
from certgen.inputs.text import decode
from certgen.web import documents, fields
from certgen.web.bench import bench, each_fault, errors_by_key, typed_changes
from certgen.web.drafts import PLATE, READINGS_KEY, Draft, open_draft
from certgen.web.store import JOB_FILE
from certgen.web.transfers import download, keeping_earlier, uploaded, zipped

routes = Blueprint("job", __name__, url_prefix="/jobs/<job>")


def _groups(job: Draft) -> list[fields.Group]:
    document = documents.read(job.files, JOB_FILE)
    count = fields.count_entries(document, "equipment")
    groups = [fields.CUSTOMER, fields.ITEM, fields.CALIBRATION]
    if job.kind == PLATE:
        conformity = fields.Group("Conformity", (*fields.grading(), fields.TOLERANCE, fields.RULE))
        groups += [fields.MEASUREMENT, fields.UNCERTAINTY, conformity]
    else:
        groups.append(fields.Group("Conformity", (fields.RULE,)))
    groups += [*fields.entries("Equipment", "equipment", fields.EQUIPMENT, count), fields.CERTIFICATE]
    # A lab in a file of its own is changed by dropping that file again.
    return groups if isinstance(document.get("lab"), str) else [*groups, fields.LAB]


def link_to(job: Draft, key: str | None, file: str | None = None) -> str:
    """The page, and the field on it, where a job key or a file is put right."""
    if key == READINGS_KEY or (file and file == job.values.get(READINGS_KEY) and not key):
        return url_for("readings.page", job=job.identifier)
    if key and job.values:
        keys = fields.by_key(_groups(job))
        if key.startswith("equipment") and key not in keys:
            part = key.partition(".")[2] or "name"
            empty = (each for each in keys if each.startswith("equipment") and each not in job.values)
            key = next((each for each in empty if each.endswith(part)), key)
        if key in keys:
            return url_for("job.details", job=job.identifier, _anchor=key)
    return url_for("job.files", job=job.identifier)


def linked_faults(job: Draft, error: InputError | None) -> list[tuple[str, str]]:
    return [(message, link_to(job, fault.key, fault.file)) for fault, message in each_fault(error)]


def blocked(job: Draft, error: InputError) -> str:
    """In place of a page that the job is not ready for."""
    return render_template("blocked.html", job=job, faults=linked_faults(job, error))


@routes.get("/details")
def details(job: str) -> ResponseReturnValue:
    draft = open_draft(job)
    try:
        groups = _groups(draft)
    except InputError as error:
        return blocked(draft, error)
    errors = errors_by_key(draft.fault(), fields.by_key(groups))
    return render_template(
        "details.html", job=draft, groups=groups, values=draft.values, errors=errors, revision=draft.revision
    )


@routes.patch("/details")
def save_details(job: str) -> ResponseReturnValue:
    revision, typed = typed_changes()
    draft = open_draft(job, revision)
    known = fields.by_key(_groups(draft))
    saved = draft.write(draft.edited(fields.stored_values(typed, known)))
    return {"revision": saved.revision, "errors": errors_by_key(saved.fault(), known)}


@routes.post("/details")
def remove_equipment(job: str) -> ResponseReturnValue:
    draft = open_draft(job, request.form["revision"])
    draft.write(draft.edited(fields.removal("equipment")))
    return redirect(url_for(".details", job=job), 303)


@routes.get("/files")
def files(job: str) -> ResponseReturnValue:
    draft = open_draft(job)
    try:
        text = decode(SourceFile(JOB_FILE, draft.files[JOB_FILE]))
    except InputError:
        text = draft.files[JOB_FILE].decode(errors="replace")
    return render_template("files.html", job=draft, text=text, error=draft.fault() or "")


@routes.patch("/files")
def save_text(job: str) -> ResponseReturnValue:
    revision, typed = typed_changes()
    if list(typed) != [JOB_FILE]:
        abort(400, "Only the job file can be edited as text.")
    saved = open_draft(job, revision).write({JOB_FILE: typed[JOB_FILE].encode()})
    fault = saved.fault()
    return {"revision": saved.revision, "errors": {JOB_FILE: str(fault)} if fault else {}}


@routes.post("/files")
def add_files(job: str) -> ResponseReturnValue:
    draft = open_draft(job, request.form["revision"])
    draft.write(keeping_earlier(draft.files, uploaded()))
    return redirect(url_for(".files", job=job), 303)


@routes.get("/files.zip", endpoint="download")
def download_files(job: str) -> ResponseReturnValue:
    draft = open_draft(job)
    return download(zipped(draft.portable_files()), f"job {draft.title}", ".zip")


@routes.post("/put-away")
def put_away(job: str) -> ResponseReturnValue:
    bench().workspace.put_away(open_draft(job).folder, request.form["revision"])
    return redirect(url_for("start.jobs"), 303)
