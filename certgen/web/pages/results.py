"""A job's results, advice and surface."""

from typing import Any

import numpy as np
from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from certgen import kinds
from certgen.conformity.printing import Printed, printed
from certgen.errors import InputError
from certgen.evaluation import Evaluation, Result
from certgen.evaluation.statement import statement
from certgen.kinds.surface_plate.assessment.details import PlateDetails
from certgen.kinds.surface_plate.report.figures.interpolation import surface
from certgen.web.doubts import doubts
from certgen.web.drafts import open_draft
from certgen.web.pages.job import blocked
from certgen.web.pages.readings import editable_sheet
from certgen.wording.rounding import UNIT_SIZES, format_length

routes = Blueprint("results", __name__, url_prefix="/jobs/<job>/results")

_GRID_COLUMNS, _GRID_ROWS = 57, 43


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
    unit, details = evaluation.job.unit, evaluation.details
    if isinstance(details, PlateDetails):
        flatness, sheet = evaluation.results[0], None if is_as_found else editable_sheet(draft)
        pictures: dict[str, Any] = {
            "closure": {line: format_length(error, unit) for line, error in details.closure.items()},
            "surface": _surface(details, flatness.budget.expanded_uncertainty, unit),
            "lines": sheet and [("", "Choose a line"), *((line, line) for line in sheet.lines)],
        }
    else:
        pictures = {"closure": {}, "report": kinds.find(evaluation.job.kind).report(evaluation)}
    return render_template(
        "results.html",
        job=draft,
        evaluation=evaluation,
        unit=unit,
        results=_printed(evaluation),
        as_found=evaluation.as_found and _printed(evaluation.as_found),
        is_as_found=is_as_found,
        doubts=doubts(notice.code for notice in evaluation.warnings),
        statement=statement(evaluation),
        **pictures,
    )


def _printed(evaluation: Evaluation) -> list[tuple[Result, Printed]]:
    unit = evaluation.job.unit
    return [(each, printed(each.value, each.budget, each.verdict, unit)) for each in evaluation.results]


def _surface(details: PlateDetails, uncertainty: float, unit: str) -> dict[str, Any]:
    """Positions in metres and heights in `unit`; a height outside the measured area is None."""
    pattern, heights = details.pattern, details.deviations / UNIT_SIZES[unit]
    x, y, z = surface(pattern.x, pattern.y, heights, _GRID_COLUMNS, _GRID_ROWS)
    return {
        "x": x[0].tolist(),
        "y": y[:, 0].tolist(),
        "z": [[None if np.isnan(height) else height for height in row] for row in z.round(6).tolist()],
        "stations": np.column_stack([pattern.x, pattern.y, heights]).round(6).tolist(),
        "unit": unit,
        "leastRange": uncertainty / UNIT_SIZES[unit],
    }
