"""Taking the readings: typed into the sheet, or dropped as a file."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from flask import (
    Blueprint,
    abort,
    redirect,
    render_template,
    request,
    url_for,
)
from flask.typing import ResponseReturnValue

from certgen.errors import InputError
from certgen.job.cell_report import column_letters
from certgen.kinds.workbench.fields import Field
from certgen.kinds.workbench.survey_entry import scale_of
from certgen.lab.entry import as_found, dropping, editing, layouts, order, rework, undo
from certgen.lab.entry.files import basis_of, displaced_sheet, editable_sheet, require_sheet
from certgen.lab.jobs.days import CONDITION_KEYS, DAY_KEY
from certgen.lab.jobs.drafts import Draft
from certgen.lab.jobs.set_up import set_up_checks
from certgen.lab.workspace import toml_editing
from certgen.lab.workspace.folders import StaleRevision
from certgen.reading.typed_sheet.entries import LONGEST_READING
from certgen.reading.typed_sheet.model import Sheet, empty_sheet
from certgen.reading.typed_sheet.walks import turned
from certgen.web.app_context import came_from, open_draft, typed_changes, typed_extras
from certgen.web.forms import fields, panels, sheet_view
from certgen.web.forms.advice import Adviser, blocked
from certgen.web.transfers import one_upload

routes = Blueprint("readings", __name__, url_prefix="/jobs/<job>/readings")

# What an instrument's guided checks may set from the sheet's page.
_SET_UP = {
    field.key: field
    for field in (*fields.SURVEYING, *fields.SPAN_CHECK.fields)
    if field.key != "measurement.step"
}


_OF_THE_DAY = {
    field.key: field for field in fields.CALIBRATION.fields if field.key in (DAY_KEY, *CONDITION_KEYS)
}

routes.add_app_template_global(column_letters)


@routes.app_template_global()
def conditions_asked(job: Draft) -> list[Field]:
    return list(_OF_THE_DAY.values()) if rework.lacks_conditions(job) else []


def _posted(job: str) -> Draft:
    return open_draft(job, request.form["revision"])


def _to_sheet(job: Draft, line: str | None = None) -> ResponseReturnValue:
    return redirect(url_for(".page", job=job.identifier, line=line), 303)


@routes.get("")
def page(job: str) -> ResponseReturnValue:
    draft, fault, sheet = open_draft(job), None, None
    try:
        draft.stand_in()
        sheet = editable_sheet(draft)
    except InputError as error:
        fault, sheet = error, draft.sheet
    shown = sheet or (None if draft.sheet else displaced_sheet(draft))
    context = {
        "job": draft,
        "faults": Adviser(draft).faults(fault),
        "cell_report": dropping.cell_report_of(draft),
        "file_layout": panels.file_layout(draft),
        "values": toml_editing.shown(draft.document),
        "counts": draft.entry.counts(draft.values, shown.steps if shown else {}) if draft.entry else {},
        "displaced": None if draft.sheet else displaced_sheet(draft),
        "lapping_map": rework.last_map(draft),
        "can_go_back": rework.can_go_back(draft),
    }
    if not (sheet and draft.entry):
        return render_template("readings.html", **context)
    try:
        chart = draft.entry.chart(draft.values, sheet)
    except InputError as error:
        return blocked(draft, error)
    data = sheet_view.page_data(draft, sheet, chart) | undo.steps_of(draft).labels
    data |= {"saveUrl": request.path, "start": request.args.get("line")}
    data |= {"startStep": request.args.get("step", type=int)}
    data |= {"resultsUrl": url_for("results.page", job=job), "aheadUrl": url_for("results.ahead", job=job)}
    is_downhill = scale_of(draft.values).sign < 0
    return render_template(
        "survey.html",
        sheet=sheet,
        chart=chart,
        data=data,
        longest=LONGEST_READING,
        is_downhill=is_downhill,
        set_up=set_up_checks(draft),
        order_matters=order.matters(draft),
        **context,
    )


@routes.patch("")
def save(job: str) -> ResponseReturnValue:
    """Besides its changes, a page may give their `edit` and `notes`, or ask to `take_back` a step."""
    (revision, typed), (edit, notes, way) = typed_changes(), typed_extras()
    draft = open_draft(job).measuring()
    if revision != draft.revision and not _is_sent_again(draft, edit):
        raise StaleRevision(draft.revision)
    sheet = require_sheet(draft)
    answer: dict[str, object] = {}
    if way:
        saved, step = editing.take_back(draft, way)
        errors: dict[str, str] = {}
        answer = {"step": step and step.label, "reload": bool(step and step.table)}
        answer |= {"cells": sheet_view.cells(saved, saved.sheet or sheet, step.cells if step else ())}
    else:
        keys = fields.stored_values(
            draft.model, {key: typed.pop(key) for key in _SET_UP.keys() & typed}, _SET_UP
        )
        cells, errors = editing.checked_cells(draft, sheet, typed, notes)
        if keys and (fault := draft.supposing(draft.edited(keys)).fault()):
            errors |= {
                key: text for key, text in Adviser(draft).beside(fault, _SET_UP).items() if key in keys
            }
        # A guided check's keys belong together, so one that is wrong holds back all.
        saved = editing.save_cells(draft, sheet, cells, edit, {} if keys.keys() & errors else keys)
    return _answer(saved, saved.sheet or sheet, errors) | answer


def _is_sent_again(job: Draft, edit: str) -> bool:
    """Where only the answer was lost, the job has changed by nothing but this same edit."""
    steps = undo.steps_of(job)
    return bool(edit and steps.undo and steps.undo[-1].edit == edit and steps.revision == job.revision)


def _answer(job: Draft, sheet: Sheet, errors: dict[str, str]) -> dict[str, Any]:
    kept = len(sheet.attempts) + len(sheet.record)
    answer = {
        "revision": job.revision,
        "errors": errors,
        "profiles": sheet_view.profiles(job, sheet),
        "kept": kept,
    }
    return answer | undo.steps_of(job).labels


@routes.get("/record")
def record(job: str) -> ResponseReturnValue:
    """The part of the page that grows as readings are overwritten."""
    draft = open_draft(job)
    return render_template("sheet_record.html", job=draft, sheet=require_sheet(draft))


@routes.post("")
def upload(job: str) -> ResponseReturnValue:
    return _onward(dropping.drop(_posted(job), one_upload()))


@routes.post("/typed")
def back_to_typed(job: str) -> ResponseReturnValue:
    return _to_sheet(dropping.back_to_typed(_posted(job)))


@routes.post("/none")
def no_survey(job: str) -> ResponseReturnValue:
    return _onward(editing.without_survey(_posted(job).measuring()))


@routes.post("/settle")
def settle(job: str) -> ResponseReturnValue:
    """Read the file again, with the keys that say how."""
    draft = _posted(job)
    known = fields.by_key([panels.file_layout(draft)])
    typed = {key: request.form[key] for key in known if key in request.form}
    saved = draft.write(draft.edited(fields.stored_values(draft.model, typed, known)))
    return _to_sheet(dropping.recognising(saved))


def _onward(job: Draft) -> ResponseReturnValue:
    with suppress(InputError):
        job.load()
        return redirect(url_for("results.page", job=job.identifier), 303)
    return _to_sheet(job)


@routes.post("/again")
def again(job: str) -> ResponseReturnValue:
    """Open the readings in the sheet, with the run that is named, if any, set aside and perhaps turned."""
    draft = _posted(job)
    sheet, name, turn = require_sheet(draft), request.form.get("line"), "turn" in request.form
    if not name:
        return _to_sheet(editing.save_runs(draft, sheet, sheet, ""))
    after, new_name = order.walked_again(draft, sheet, name, turn=turn)
    label = f"turning {name}" if turn else f"measuring {name} again"
    return _to_sheet(editing.save_runs(draft, sheet, after, label), new_name)


@routes.post("/runs")
def runs(job: str) -> ResponseReturnValue:
    """Add a run of one line or of all, the same way or back, or remove one."""
    draft, change, name = _posted(job), request.form["change"], request.form.get("line", "")
    sheet = require_sheet(draft)
    if change == "remove":
        return _to_sheet(editing.save_runs(draft, sheet, sheet.without(name), f"removing {name}"))
    firsts = {column.line: column.walk for column in reversed(sheet.columns)}
    walks = [firsts[line] for line in sheet.steps] if change.endswith("all") else [sheet.run(name).walk]
    after = sheet.with_runs(map(turned, walks) if change.startswith("return") else walks)
    after = order.with_check(draft, sheet, after)
    saved = editing.save_runs(draft, sheet, after, "adding a run" if len(walks) == 1 else "adding runs")
    return _to_sheet(saved, None if sheet.unfinished else list(after.runs)[len(sheet.columns)])


@routes.post("/restore")
def restore(job: str) -> ResponseReturnValue:
    draft = _posted(job).measuring()
    sheet, number = require_sheet(draft), request.form.get("attempt", 0, type=int)
    if not 0 < number <= len(sheet.attempts):
        abort(400, "There is no such attempt.")
    attempt = sheet.attempts[number - 1]
    after = order.restored(draft, sheet, attempt, as_run="as-run" in request.form)
    return _to_sheet(editing.save_runs(draft, sheet, after, f"restoring {attempt.column.walk}"))


@routes.post("/steps")
def lay_out(job: str) -> ResponseReturnValue:
    draft = _posted(job)
    if not (draft.entry and draft.has_lines):
        raise InputError("Only a survey along lines can be typed. Drop a file of readings instead.")
    asked = draft.entry.counts(draft.values, {})
    steps = draft.entry.counted(
        draft.values, {field.key: request.form.get(field.key, 0, type=int) for field in asked}
    )
    sheet = None
    with suppress(InputError):
        sheet = None if "typed" in request.form else editable_sheet(draft)
    sheet = sheet or draft.sheet or displaced_sheet(draft) or empty_sheet(steps)
    after = order.with_check(draft, sheet, replace(sheet.resized(steps), basis=basis_of(draft)))
    return _to_sheet(editing.save_runs(draft, sheet, after, "the change of steps"))


@routes.post("/layout")
def answer_layout(job: str) -> ResponseReturnValue:
    """After a corrected size or step: lay it out again, keep it, or go back to the earlier values."""
    draft, choice = _posted(job), request.form["choice"]
    if draft.sheet and (new := layouts.proposal(draft)):
        if choice == "back":
            layouts.save_keys(draft, new.earlier)
        elif choice == "keep" and new.can_keep:
            layouts.keep_layout(draft, draft.sheet)
        elif choice == "again":
            layouts.lay_out_again(draft, draft.sheet)
    return _to_sheet(draft)


@routes.post("/lapped")
def lapped(job: str) -> ResponseReturnValue:
    if "back" in request.form:
        return _onward(rework.go_back(_posted(job)))
    return _to_sheet(rework.survey_again(_posted(job)))


@routes.post("/conditions")
def conditions(job: str) -> ResponseReturnValue:
    """The day and the conditions of the survey as left."""
    draft, typed = _posted(job), {key: request.form[key] for key in _OF_THE_DAY if key in request.form}
    saved = draft.write(draft.edited(fields.stored_values(draft.model, typed, _OF_THE_DAY)))
    if wrong := Adviser(saved).beside(saved.fault(), _OF_THE_DAY).keys() & _OF_THE_DAY:
        return redirect(url_for("job.details", job=job, _anchor=min(wrong)), 303)
    return redirect(came_from(url_for(".page", job=job)), 303)


@routes.route("/as-found", methods=["GET", "POST"])
def found(job: str) -> ResponseReturnValue:
    draft, error = open_draft(job), ""
    if request.method == "POST":
        try:
            return _onward(as_found.correct(_posted(job), request.form, request.form.get("reason", "")))
        except InputError as refusal:
            error = str(refusal)
    sheet, unit = as_found.found_sheet(draft), scale_of(draft.values).unit.symbol
    return render_template(
        "as_found.html", job=draft, sheet=sheet, unit=unit, error=error
    ), 400 if error else 200
