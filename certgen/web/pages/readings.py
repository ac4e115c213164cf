"""Taking the readings: typed into the sheet, or dropped as a file."""

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from certgen.errors import InputError
from certgen.kinds.surface_plate.job.loading import PlateData
from certgen.web import progress
from certgen.web.bench import typed_changes
from certgen.web.drafts import PLATE, READINGS_KEY, Draft, open_draft
from certgen.web.new_jobs import LAYOUT_KEYS
from certgen.web.pages.job import blocked, linked_faults
from certgen.web.sheet import LONGEST_READING, Sheet, checked_reading, copied_sheet, empty_sheet, parse_sheet
from certgen.web.store import JOB_FILE
from certgen.web.transfers import keeping_earlier, one_upload

routes = Blueprint("readings", __name__, url_prefix="/jobs/<job>/readings")

_COPY_FILE = "typed-readings.csv"


@routes.get("")
def page(job: str) -> ResponseReturnValue:
    draft = open_draft(job)
    if not (sheet := draft.sheet):
        return _file_page(draft)
    try:
        layout = progress.lay_out(draft, sheet)
    except InputError as error:
        return blocked(draft, error)
    data = {
        "revision": draft.revision,
        "saveUrl": request.path,
        "resultsUrl": url_for("results.page", job=job),
        "plate": dict(zip(("length", "width"), layout.plate, strict=True)),
        "lines": layout.lines(sheet),
        "start": request.args.get("line"),
        "profiles": layout.profiles(sheet),
    }
    return render_template(
        "survey.html",
        job=draft,
        sheet=sheet,
        layout=layout,
        data=data,
        faults=linked_faults(draft, draft.fault()),
        counts=sheet.counts,
        longest=LONGEST_READING,
    )


def _file_page(job: Draft) -> str:
    fault = job.fault()
    earlier = _earlier_sheet(job)
    return render_template(
        "readings.html",
        job=job,
        faults=linked_faults(job, fault),
        can_copy=not fault and editable_sheet(job) is not None,
        counts=earlier.counts if earlier else {},
    )


@routes.patch("")
def save(job: str) -> ResponseReturnValue:
    revision, typed = typed_changes()
    draft = open_draft(job, revision)
    if not (sheet := draft.sheet):
        abort(400, "This job's readings come from a file.")
    layout = progress.lay_out(draft, sheet)
    cells = {
        f"{line} {step}": (line, step)
        for line, olds in sheet.lines.items()
        for step in range(1, len(olds) + 1)
    }
    readings, errors = {}, {}
    for key, text in typed.items():
        if key not in cells:
            abort(400, f"The sheet has no cell {key[:40]!r}.")
        try:
            readings[cells[key]] = checked_reading(text, layout.unit)
        except InputError as error:
            # Emptied, or the "12" on the way to a mistyped "12x" would pass for the reading.
            readings[cells[key]] = ""
            errors[key] = "{}, step {}: {}".format(*cells[key], error.explanation)
    sheet = sheet.with_readings(readings)
    saved = draft.write({draft.values[READINGS_KEY]: sheet.to_bytes()})
    return {"revision": saved.revision, "errors": errors, "profiles": layout.profiles(sheet)}


@routes.post("")
def upload(job: str) -> ResponseReturnValue:
    draft, source = open_draft(job, request.form["revision"]), one_upload()
    if source.name == JOB_FILE:
        raise InputError("is a job, not its readings", file=source.name, remedy="Drop it on the Files page")
    changes = keeping_earlier(draft.files, {source.name: source.content})
    saved = draft.write(changes | draft.edited({READINGS_KEY: source.name}))
    return redirect(url_for(".page" if saved.fault() else "results.page", job=job), 303)


@routes.post("/again")
def again(job: str) -> ResponseReturnValue:
    """Open the readings in the sheet, with the line that is named, if any, set aside and perhaps turned."""
    draft = open_draft(job, request.form["revision"])
    if not (sheet := editable_sheet(draft)):
        raise InputError(
            "The sheet holds one run of each line of a Union Jack. Drop a corrected file instead."
        )
    line = request.form.get("line")
    if line and "turn" in request.form:
        return _type_into(draft, sheet.turned(line), line[::-1])
    return _type_into(draft, sheet.set_aside(line) if line else sheet, line)


@routes.post("/steps")
def lay_out(job: str) -> ResponseReturnValue:
    draft = open_draft(job, request.form["revision"])
    if not draft.is_union_jack:
        raise InputError(
            "Only a Union Jack on a surface plate can be typed. Drop a file of readings instead."
        )
    counts = {way: request.form.get(way, 0, type=int) for way in ("length", "width", "diagonal")}
    return _type_into(draft, (draft.sheet or _earlier_sheet(draft) or empty_sheet(counts)).resized(counts))


def editable_sheet(job: Draft) -> Sheet | None:
    """The job's own sheet, or its file's readings as one where nothing is lost by that."""
    if job.sheet or job.kind != PLATE:
        return job.sheet
    loaded = job.load()
    assert isinstance(loaded.data, PlateData)
    # The survey before lapping is read by the same layout keys, which the sheet has to drop.
    if loaded.data.as_found and any(
        getattr(loaded.data.as_left.settings.measurement, key) for key in LAYOUT_KEYS
    ):
        return None
    return copied_sheet(loaded.data.as_left.survey)


def _earlier_sheet(job: Draft) -> Sheet | None:
    """The fullest sheet that a dropped file has taken the place of."""
    return max(
        filter(None, map(parse_sheet, job.files.values())), key=lambda sheet: sheet.taken, default=None
    )


def _type_into(job: Draft, sheet: Sheet, line: str | None = None) -> ResponseReturnValue:
    if job.sheet:
        job.write({job.values[READINGS_KEY]: sheet.to_bytes()})
    else:
        keys = {READINGS_KEY: _COPY_FILE} | {f"measurement.{key}": "" for key in LAYOUT_KEYS}
        job.write(keeping_earlier(job.files, {_COPY_FILE: sheet.to_bytes()}) | job.edited(keys))
    return redirect(url_for(".page", job=job.identifier, line=line), 303)
