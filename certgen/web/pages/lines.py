"""Placing lines and obstacles on an item, by taps or by coordinates."""

from collections.abc import Mapping
from typing import Any

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from certgen.errors import InputError
from certgen.kinds.workbench.placing import FIRST_PLACE, LINES_KEY, SECOND_PLACE
from certgen.lab.entry import layouts, placing
from certgen.lab.entry.files import require_sheet
from certgen.lab.jobs.drafts import Draft
from certgen.lab.workspace.folders import StaleRevision
from certgen.web.app_context import open_draft
from certgen.web.forms import sheet_view
from certgen.web.forms.advice import blocked

routes = Blueprint("lines", __name__, url_prefix="/jobs/<job>/lines")

_TOOLS = ("line", "obstacle", "dip")


@routes.get("")
def page(job: str) -> ResponseReturnValue:
    """`tool` is what a tap does. A dip that was pointed at becomes a line to confirm."""
    draft, tool = open_draft(job), request.args.get("tool", "line")
    if tool not in _TOOLS:
        abort(400, "There is no such tool.")
    if tool != "dip" or FIRST_PLACE[0] not in request.args:
        return _shown(draft, tool, {})
    try:
        steps = require_sheet(draft).steps
        proposed = placing.placing_of(draft).line_through(draft.values, steps, request.args)
    except InputError as error:
        return _shown(draft, tool, request.args, error)
    return _shown(draft, "line", proposed, proposal="This line has a station where the gauge dipped.")


@routes.post("")
def change(job: str) -> ResponseReturnValue:
    draft, form = open_draft(job, request.form["revision"]), request.form
    tool = "obstacle" if form["change"].endswith("obstacle") else "line"
    try:
        match form["change"]:
            case "add-line":
                saved, name = placing.add_line(draft, form)
                # Where all else is measured, the new line is the next thing to walk.
                if saved.sheet and saved.sheet.unfinished == [name] and not saved.fault():
                    return redirect(url_for("readings.page", job=job, line=name), 303)
            case "remove-line":
                placing.remove_line(draft, form["name"])
            case "add-obstacle":
                placing.add_obstacle(draft, form)
            case "remove-obstacle":
                placing.remove_obstacle(draft, form.get("number", 0, type=int))
            case "lay-out":
                layouts.lay_out_again(draft, require_sheet(draft))
            case _:
                abort(400, "There is no such change.")
    except StaleRevision:
        raise
    except InputError as error:
        return _shown(draft, tool, form, error)
    return redirect(url_for(".page", job=job, tool=tool), 303)


def _shown(
    job: Draft, tool: str, typed: Mapping[str, str], error: InputError | None = None, proposal: str = ""
) -> ResponseReturnValue:
    try:
        offered, sheet = placing.placing_of(job), require_sheet(job)
    except InputError as refusal:
        return blocked(job, refusal)
    fault, placed = placing.placing_fault(job), None
    data: dict[str, Any] = {}
    try:
        assert job.entry
        placed, chart = offered.placed(job.values, sheet.steps), job.entry.chart(job.values, sheet)
        data = {"chart": sheet_view.chart_data(chart), "lines": chart.lines, "steps": sheet.steps}
        data |= {"gap": placed.gap, "step": placed.step, "unit": placed.unit, "tool": tool}
    except InputError as unplaced:
        if unplaced.key != LINES_KEY:
            return blocked(job, unplaced)
        fault = unplaced
    if placed and placed.is_loose and tool == "line" and not typed:
        typed = offered.tying_line(job.values, sheet.steps)
        proposal = "This line would tie the loose ones." * bool(typed)
    field = error.key if error and error.key in (*FIRST_PLACE, *SECOND_PLACE) else ""
    return render_template(
        "lines.html",
        job=job,
        sheet=sheet,
        placed=placed,
        data=data,
        tool=tool,
        typed=typed,
        proposal=proposal,
        errors={field: _sentence(error.explanation)} if error else {},
        fault=fault and _sentence(f"{fault.cause}."),
    ), 400 if error else 200


def _sentence(text: str) -> str:
    return text[0].upper() + text[1:]
