"""A job's details and its files."""

from contextlib import suppress

from flask import Blueprint, abort, flash, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from markupsafe import Markup

from certgen.errors import InputError
from certgen.job.encoding import decode
from certgen.job.files import SourceFile
from certgen.lab.entry import editing, layouts
from certgen.lab.entry.files import doubts_left_behind
from certgen.lab.jobs import custody, descriptions, equipment, lab_settings
from certgen.lab.jobs.drafts import Draft
from certgen.lab.workspace import toml_editing
from certgen.lab.workspace.folders import JOB_FILE
from certgen.lab.workspace.transfers import keeping_earlier, zipped
from certgen.reading.typed_sheet.model import Cell
from certgen.web.app_context import actor, came_from, laboratory, open_draft, typed_changes
from certgen.web.forms import fields, panels
from certgen.web.forms.advice import Adviser, blocked
from certgen.web.transfers import download, uploaded
from certgen.wording.phrases import Text

routes = Blueprint("job", __name__, url_prefix="/jobs/<job>")


@routes.app_template_global()
def worded(text: Text, job: Draft | None = None) -> Markup:
    """Advice with links to the fields that it names, in `job` or else in the job that is being shown."""
    if job:
        return Adviser(job).linked(text)
    if "adviser" not in g:
        g.adviser = Adviser(open_draft((request.view_args or {})["job"]))
    return Markup(g.adviser.linked(text))


@routes.app_template_global()
def renewals(job: Draft) -> list[equipment.Instrument]:
    with suppress(InputError):
        return list(equipment.renewals(job, laboratory().profile()).values())
    return []


routes.add_app_template_global(layouts.proposal, "new_layout")
routes.add_app_template_global(doubts_left_behind)
routes.add_app_template_global(custody.owner_of)
routes.add_app_template_global(custody.is_anothers)
routes.add_app_template_global(lab_settings.departures, "lab_departures")


def _groups(job: Draft) -> list[fields.Group]:
    toml_editing.read(job.files, JOB_FILE)  # A file that does not parse is mended as text.
    return panels.details(job)


@routes.get("/details")
def details(job: str) -> ResponseReturnValue:
    draft = open_draft(job)
    try:
        groups = _groups(draft)
    except InputError as error:
        return blocked(draft, error)
    offered = {}
    with suppress(InputError):
        offered = equipment.named(laboratory().profile())
    return render_template(
        "details.html",
        job=draft,
        groups=groups,
        values=toml_editing.shown(draft.document),
        errors=Adviser(draft).beside(draft.fault(), fields.by_key(groups)),
        revision=draft.revision,
        instruments=offered,
    )


@routes.patch("/details")
def save_details(job: str) -> ResponseReturnValue:
    revision, typed = typed_changes()
    draft = open_draft(job, revision)
    known = fields.by_key([*_groups(draft), panels.gauges(draft)])
    keys = fields.stored_values(draft.model, typed, known)
    if draft.sheet and (gauges := editing.gauges_of(draft).keys() & keys):
        draft = editing.save_cells(draft, draft.sheet, {key: Cell(str(keys.pop(key))) for key in gauges})
    if draft.entry and typed.keys() & descriptions.LANGUAGE_KEYS:
        before = toml_editing.shown(draft.document)
        keys |= descriptions.described(draft.entry.description, {**before, **typed}, before)
    saved = layouts.save_keys(draft, keys)
    asks = render_template("new_layout.html", job=saved) if layouts.proposal(saved) else ""
    return {"revision": saved.revision, "errors": Adviser(saved).beside(saved.fault(), known), "asks": asks}


@routes.post("/details")
def remove_equipment(job: str) -> ResponseReturnValue:
    draft = open_draft(job, request.form["revision"])
    draft.write(draft.edited(fields.removal("equipment", panels.BUDGET_LINES)))
    return redirect(url_for(".details", job=job), 303)


@routes.post("/instrument")
def pick_instrument(job: str) -> ResponseReturnValue:
    """Take an instrument from the Lab page, or the new certificates of those that the job has."""
    draft, lab = open_draft(job, request.form["revision"]), laboratory().profile()
    if "renew" in request.form:
        draft.write(draft.edited(equipment.renewed(draft, lab)))
        return redirect(came_from(url_for(".details", job=job)), 303)
    instrument = equipment.chosen(lab, request.form["instrument"], equipment.day_of(draft))
    takes_readings = bool(draft.entry) and "unit" in instrument and "also" not in request.form
    saved = layouts.save_keys(draft, equipment.picked(draft, lab, instrument, takes_readings=takes_readings))
    if takes_readings and draft.awaits_instrument:
        layouts.lay_out_first(saved)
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
    draft, content = open_draft(job, revision), typed[JOB_FILE].encode()
    try:
        toml_editing.read({JOB_FILE: content}, JOB_FILE)
    except InputError as error:
        return {"revision": draft.revision, "errors": {JOB_FILE: f"Not saved. {error}"}, "refused": True}
    saved = draft.write({JOB_FILE: content})
    fault = saved.fault()
    return {"revision": saved.revision, "errors": {JOB_FILE: str(fault)} if fault else {}}


@routes.post("/files")
def add_files(job: str) -> ResponseReturnValue:
    draft = open_draft(job, request.form["revision"])
    draft.measuring().write(keeping_earlier(draft.files, uploaded()))
    return redirect(url_for(".files", job=job), 303)


@routes.get("/files.zip", endpoint="download")
def download_files(job: str) -> ResponseReturnValue:
    draft = open_draft(job)
    return download(zipped(draft.portable_files()), f"job {draft.title}", ".zip")


@routes.post("/put-away")
def put_away(job: str) -> ResponseReturnValue:
    custody.put_away(draft := open_draft(job, request.form["revision"]))
    flash(f"{draft.title} is put away. “Jobs that were put away”, below the list, brings it back.")
    return redirect(url_for("start.jobs"), 303)


@routes.post("/bring-back")
def bring_back(job: str) -> ResponseReturnValue:
    flash(f"{custody.bring_back(laboratory(), job, actor=actor()).title} is back on the bench.")
    return redirect(url_for("start.jobs"), 303)


@routes.post("/take-over")
def take_over(job: str) -> ResponseReturnValue:
    custody.take_over(open_draft(job))
    return redirect(came_from(url_for(".details", job=job)), 303)


@routes.post("/follow-lab")
def follow_lab(job: str) -> ResponseReturnValue:
    lab_settings.follow_lab(open_draft(job, request.form["revision"]))
    return redirect(came_from(url_for("issuing.page", job=job)), 303)
