"""A job's results, advice and pictures."""

from contextlib import suppress
from typing import Any

import numpy as np
from flask import Blueprint, g, render_template, request
from flask.typing import ResponseReturnValue

from certgen import kinds
from certgen.errors import InputError
from certgen.evaluation import Evaluation, Result, is_about_as_found
from certgen.evaluation.statement import statement
from certgen.kinds.kind import Picture
from certgen.kinds.workbench.survey_entry import Surface
from certgen.lab.entry import rework
from certgen.lab.entry.dropping import cell_report_of
from certgen.lab.entry.files import editable_sheet
from certgen.lab.jobs import previous_certificate
from certgen.lab.worker_pool import calculate
from certgen.metrology.conformity.printing import Printed, printed
from certgen.reading.typed_sheet.model import Sheet
from certgen.web.app_context import open_draft
from certgen.web.forms.advice import Adviser, blocked
from certgen.wording.rounding import UNIT_SIZES, fine_unit, format_length

routes = Blueprint("results", __name__, url_prefix="/jobs/<job>/results")

_HEIGHT_STEP = 1e-4


@routes.get("")
def page(job: str) -> ResponseReturnValue:
    draft = open_draft(job)
    try:
        evaluation = draft.evaluate()
    except InputError as error:
        return blocked(draft, error)
    is_as_found = False
    if evaluation.as_found and request.args.get("survey") == "as-found":
        evaluation, is_as_found = evaluation.as_found, True
    unit, entry = evaluation.job.unit, draft.entry
    sheet = None if is_as_found else editable_sheet(draft)
    readouts = entry.readouts(evaluation) if entry else {}
    suspects = _suspect_runs(evaluation, sheet) if sheet else []
    g.adviser = Adviser(draft)
    return render_template(
        "results.html",
        job=draft,
        evaluation=evaluation,
        unit=unit,
        results=printed_results(evaluation),
        as_found=evaluation.as_found and printed_results(evaluation.as_found),
        is_as_found=is_as_found,
        statement=statement(evaluation),
        readouts={label: format_length(value, unit) for label, value in readouts.items()},
        lines=sheet and [("", "Choose a line"), *((name, name) for name in sheet.runs)],
        suspects=suspects,
        has_dip=sheet
        and any(each.code == "dip" and not is_about_as_found(each) for each in evaluation.warnings),
        suspect_step=_suspect_step(evaluation) if len(suspects) == 1 else None,
        has_wear_map=kinds.find(evaluation.job.kind).wear_map is not None,
        can_be_lapped=rework.can_be_lapped(draft) and not is_as_found and evaluation.decision != "pass",
        last=None if is_as_found else previous_certificate.record_before(draft, evaluation),
        cell_report=cell_report_of(draft),
    )


@routes.get("/ahead")
def ahead(job: str) -> ResponseReturnValue:
    """A sheet that is full asks for this, so that its results are ready before they are wanted."""
    with suppress(InputError):
        open_draft(job).evaluate()
    return "", 204


@routes.get("/pictures")
def pictures(job: str) -> ResponseReturnValue:
    """These, the lapping map and the wear map come after the page, so that the verdict waits for none."""
    draft = open_draft(job)
    evaluation = draft.evaluate()
    if evaluation.as_found and request.args.get("survey") == "as-found":
        evaluation = evaluation.as_found
    surface = draft.entry.surface(evaluation) if draft.entry else None
    return render_template(
        "pictures.html",
        job=draft,
        surface=surface and _drawn(surface, evaluation),
        pictures=() if surface else calculate(_pictures, evaluation),
    )


@routes.get("/lapping")
def lapping(job: str) -> ResponseReturnValue:
    source = calculate(rework.lapping_map, open_draft(job).evaluate())
    return render_template("picture.html", source=source, words="Where lapping must take off, and how much")


@routes.get("/wear")
def wear(job: str) -> ResponseReturnValue:
    draft, source, cause = open_draft(job), None, None
    try:
        source = previous_certificate.wear_map(draft, draft.evaluate())
    except InputError as error:
        cause = f"There is no wear map: {error}"
    return render_template(
        "picture.html", source=source, words="The change in height since last time", cause=cause
    )


def _suspect_step(evaluation: Evaluation) -> int | None:
    """In the line of `_suspect_runs`, if one reading is all that must be taken again."""
    return next((notice.step for notice in evaluation.warnings if notice.lines), None)


def _suspect_runs(evaluation: Evaluation, sheet: Sheet) -> list[str]:
    """Those of the first line that a warning names. The survey as found cannot be measured again."""
    named = (line for each in evaluation.warnings if not is_about_as_found(each) for line in each.lines)
    line = next(named, None)
    return [name for name, run in sheet.runs.items() if run.line == line]


def printed_results(evaluation: Evaluation) -> list[tuple[Result, Printed]]:
    unit = evaluation.job.unit
    return [(each, printed(each.value, each.budget, each.verdict, unit)) for each in evaluation.results]


def _pictures(evaluation: Evaluation) -> list[Picture]:
    return kinds.find(evaluation.job.kind).pictures(evaluation)


def _drawn(surface: Surface, evaluation: Evaluation) -> dict[str, Any]:
    """Positions in metres and heights in the job's unit; a height outside the measured area is None.

    Those of the grid are counts of `zStep`, since whole numbers are much quicker to write.
    """
    flatness, unit = evaluation.results[0], fine_unit(evaluation.job.unit)
    size, text = UNIT_SIZES[unit], printed(flatness.value, flatness.budget, flatness.verdict, unit)
    counts = (np.nan_to_num(surface.z) / size / _HEIGHT_STEP).round().astype(np.int64)
    return {
        "x": surface.x.tolist(),
        "y": surface.y.tolist(),
        "counts": np.where(np.isnan(surface.z), np.array(None), counts).tolist(),
        "zStep": _HEIGHT_STEP,
        "stations": (surface.stations / [1, 1, size]).round(6).tolist(),
        "unit": unit,
        "flatness": text.value,
        "leastRange": flatness.budget.expanded_uncertainty / size,
    }
