"""The list of jobs, and the ways to start one."""

from collections.abc import Mapping

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from certgen.archive.queries import find_record, stored_bundle
from certgen.errors import InputError
from certgen.web import documents, fields
from certgen.web.bench import bench, errors_by_key
from certgen.web.drafts import Draft
from certgen.web.lab import LabProfile
from certgen.web.new_jobs import planned_job, repeated_job
from certgen.web.store import JOB_FILE
from certgen.web.transfers import uploaded_job

routes = Blueprint("start", __name__)


def _lab() -> LabProfile:
    return LabProfile(bench().workspace.lab.read().files)


def _create(files: Mapping[str, bytes]) -> Draft:
    folder = bench().workspace.create(files)
    return Draft(folder, folder.read())


def _open(job: Draft, page: str = "job.details") -> ResponseReturnValue:
    return redirect(url_for(page, job=job.identifier), 303)


@routes.get("/")
def jobs(error: str = "") -> str:
    workspace = bench().workspace
    drafts = [Draft(folder, folder.read()) for folder in workspace.jobs()]
    return render_template("jobs.html", jobs=drafts, has_lab=bool(workspace.lab.read().files), error=error)


@routes.post("/")
def upload() -> ResponseReturnValue:
    try:
        files = uploaded_job()
        return _open(_create(files), "results.page")
    except InputError as error:
        return jobs(str(error)), 400


@routes.route("/new", methods=["GET", "POST"])
def new() -> ResponseReturnValue:
    lab = _lab()
    instruments = {str(number): instrument for number, instrument in enumerate(lab.instruments, 1)}
    names = {
        number: " ".join(filter(None, (instrument.get("name"), instrument.get("serial"))))
        or f"Instrument {number}"
        for number, instrument in instruments.items()
    }
    # Those with a unit come first: a thermometer or a gauge does not take a survey.
    choices = sorted(names.items(), key=lambda choice: "unit" not in instruments[choice[0]])
    hint = "If empty, the instrument's" if instruments else None
    surveying = (
        fields.Field("instrument", "Instrument", choices=(*choices, ("", "Not listed"))),
        fields.Field("measurement.step", "Step", hint or "Between its feet, as in 100 mm"),
        fields.Field("measurement.unit", "Unit of the readings", hint or "As in arcsec, µrad or mm/m"),
    )
    groups = [
        fields.Group("Plate", (*fields.SIZE, fields.SERIAL, *fields.grading())),
        fields.Group("Measured with", surveying),
    ]
    known = fields.by_key(groups)
    values = (
        {key: request.form.get(key, "") for key in known}
        if request.method == "POST"
        else {"instrument": next(iter(dict(choices)), "")}
    )
    errors: dict[str, str] = {}
    if request.method == "POST":
        numbers = dict.fromkeys(filter(None, [values.get("instrument"), *request.form.getlist("also")]))
        if not numbers.keys() <= instruments.keys():
            abort(400, "That instrument is no longer on the Lab page. Open the form again.")
        typed = {key: text for key, text in values.items() if key != "instrument"}
        used = [instruments[number] for number in numbers]
        try:
            return _open(_create(planned_job(lab, typed, instruments.get(values["instrument"], {}), used)))
        except InputError as error:
            errors = errors_by_key(error, known)
    others = list(names.items()) if len(names) > 1 else []
    page = render_template("new.html", groups=groups, values=values, errors=errors, others=others)
    return page, 400 if errors else 200


@routes.post("/repeat")
def repeat() -> ResponseReturnValue:
    archive = bench().archive
    bundle = stored_bundle(archive, find_record(archive, request.form["number"]))
    return _open(_create(repeated_job(_lab(), bundle)))


@routes.post("/amend")
def amend() -> ResponseReturnValue:
    archive = bench().archive
    record = find_record(archive, request.form["number"])
    files = stored_bundle(archive, record)
    job = _create(files | {JOB_FILE: documents.edit(files, JOB_FILE, {"certificate.issued": ""})})
    job.mark_issued(record.number, unchanged=False)
    return _open(job)
