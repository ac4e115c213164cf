"""The figures and finished text of a plate's certificate."""

from typing import Any

from matplotlib.figure import Figure

from certgen.drawing import svg
from certgen.drawing.histogram import histogram
from certgen.drawing.result_bars import result_bars
from certgen.kinds.surface_plate.assessment.description import marked_distance
from certgen.kinds.surface_plate.assessment.details import PlateDetails, PlateEvaluation
from certgen.kinds.surface_plate.assessment.gauges import AnyPlateEvaluation, is_surveyed
from certgen.kinds.surface_plate.job.loading import Plate
from certgen.kinds.surface_plate.model.flatness import PLANES
from certgen.kinds.surface_plate.report import sentences
from certgen.kinds.surface_plate.report.figures.maps import found_and_left_map, height_map, lapping_map
from certgen.kinds.surface_plate.report.figures.profiles import profiles
from certgen.kinds.surface_plate.report.figures.surface import PlateSurface, surface_of
from certgen.kinds.surface_plate.report.figures.view_3d import exaggeration, view_3d
from certgen.kinds.surface_plate.report.tables import MOST_POINTS, height_tables, line_table, reading_tables
from certgen.kinds.surface_plate.sentences.method import METHOD_NAMES, PLANE_NAMES
from certgen.metrology.conformity.printing import printed
from certgen.metrology.conformity.rules import within
from certgen.wording.phrases import PLAIN, Distance, Length, Number, Numeral
from certgen.wording.rounding import format_length

_FULL_MAP, _LEAST_MAP = 112.0, 54.0
# Height and width, in millimetres, beside the short form's text.
_SHORT_MAP = (62.0, 102.0)


def figure(evaluation: AnyPlateEvaluation) -> Figure:
    job, results = evaluation.job, evaluation.results
    if not is_surveyed(evaluation):
        return result_bars(results, results[0].label, job.unit, job.translator)
    if is_surveyed(earlier := evaluation.as_found):
        return found_and_left_map(surface_of(earlier, job.translator), surface_of(evaluation))
    return height_map(surface_of(evaluation))


def report(evaluation: AnyPlateEvaluation) -> dict[str, Any]:
    """What templates/kinds/surface_plate.html prints."""
    if not is_surveyed(evaluation):
        return {"is_surveyed": False}
    details, job = evaluation.details, evaluation.job
    settings, unit = job.settings, job.unit
    surface = surface_of(evaluation)
    content: dict[str, Any] = {
        "is_surveyed": True,
        "as_found": None,
        "as_found_date": settings.as_found and settings.as_found.date,
        "area": _area(details.plate, unit),
        "is_round": surface.edge.is_round,
        "largest_circle": details.largest_circle and marked_distance(details.largest_circle.diameter, unit),
        "has_outline": details.plate.outline is not None,
        "has_lines": bool(details.pattern.lines),
        "plane": PLANE_NAMES[details.plane](),
        "plane_code": details.plane,
        "reading_unit": details.survey.unit,
        "is_sign_reversed": settings.measurement.sign == -1,
        "closure_limit": _length(details.closure_limit, unit),
    }
    found = surface_of(earlier, job.translator) if is_surveyed(earlier := evaluation.as_found) else None
    if found:
        content["both_maps"] = svg(found_and_left_map(found, surface, _cover_height(evaluation)))
    if settings.is_short:
        drawn = height_map(surface, _FULL_MAP) if found else height_map(surface, *_SHORT_MAP)
        return content | {"map": svg(drawn), "has_narrow_figure": not found, "as_found": bool(found)}
    content |= {
        **_survey(evaluation, surface, _FULL_MAP if found else _cover_height(evaluation)),
        "topography": svg(view_3d(surface)),
        "exaggeration": Number(float(f"{exaggeration(surface):.2g}"), ",.0f"),
        "profiles": [svg(each) for each in profiles(surface)],
        "lapping": _lapping(evaluation, surface),
        "limits": {
            sentences.GRADE(grade=grade): limit for grade, limit in details.judgement.grade_limits.items()
        },
        "simulation": _simulation(evaluation, max(surface.decimals + 1, 0)),
    }
    if found and is_surveyed(earlier):
        content["as_found"] = _survey(earlier, found, _FULL_MAP)
    return content


def _area(plate: Plate, unit: str) -> Numeral:
    pattern = plate.pattern
    if not pattern.has_frame and (circle := plate.measured_circle):
        return Numeral(f"Ø {PLAIN.say(marked_distance(circle, unit))}")
    said = marked_distance if pattern.name == "lines" else Distance
    return Numeral(" × ".join(PLAIN.say(said(side, unit)) for side in (pattern.length, pattern.width)))


def _cover_height(evaluation: PlateEvaluation) -> float:
    """The map's room on page 1, in millimetres. The lengths of names and remarks do not change it."""
    job = evaluation.job
    taken = (
        12 * (job.paper == "Letter")
        + 28 * (len(job.translator.languages) > 1)
        + 36 * bool(evaluation.as_found)
    )
    return max(_FULL_MAP - taken - 7 * min(len(evaluation.doubts), 3), _LEAST_MAP)


def _length(metres: float, unit: str, decimals: int | None = None) -> Numeral:
    return Numeral(format_length(metres, unit, decimals))


def _survey(evaluation: PlateEvaluation, surface: PlateSurface, map_height: float) -> dict[str, Any]:
    """What is printed of a survey, whether as found or as left."""
    details, unit = evaluation.details, evaluation.job.unit
    decimals = surface.decimals
    # A digit more than U allows, since methods are compared on the same readings.
    finer = max(decimals, 0) + 1
    planes = [plane for plane in PLANES if plane in details.flatness[details.method]]
    points = 0 if details.pattern.lines else len(details.heights)
    return {
        "map": svg(height_map(surface, map_height)),
        "planes": [(plane, PLANE_NAMES[plane]()) for plane in planes],
        "methods": [
            (
                METHOD_NAMES[method](),
                [
                    (
                        _length(values[plane], unit, finer),
                        (method, plane) == (details.method, details.plane),
                    )
                    for plane in planes
                ],
            )
            for method, values in details.flatness.items()
        ],
        "has_moody": "moody" in details.flatness,
        "closure": [
            (
                line,
                _length(error, unit, finer),
                _length(details.closure_uncertainty[line], unit, finer),
            )
            for line, error in details.closure.items()
        ],
        "reading_uncertainty": details.reading_uncertainty_text(unit),
        "closure_estimate": _closure_estimate(details),
        "lines": line_table(details, unit),
        "readings": reading_tables(details),
        "heights": height_tables(details, unit, max(decimals, 0)),
        "unlisted_points": max(points - MOST_POINTS, 0),
    }


def _closure_estimate(details: PlateDetails) -> Numeral | None:
    reading, survey = details.reading_uncertainty, details.survey
    if reading.from_closure is None:
        return None
    size, unit = (survey.unit_size, survey.unit) if survey.is_angle else (1e-6, "µrad")
    # Readings that close exactly leave only rounding error.
    estimate = round(reading.from_closure, 12) / size
    return Numeral(f"{estimate:.3g} {unit} (ν = {reading.closure_degrees_of_freedom})")


def _lapping(evaluation: PlateEvaluation, surface: PlateSurface) -> dict[str, str | None] | None:
    flatness, unit = evaluation.results[0], evaluation.job.unit
    verdict = flatness.verdict
    # A guard band as wide as the tolerance leaves no height that lapping could aim for.
    if not verdict or verdict.acceptance_limit <= 0 or within(flatness.value, verdict.acceptance_limit):
        return None
    text = printed(flatness.value, flatness.budget, verdict, unit)
    return {
        "map": svg(lapping_map(surface, verdict.acceptance_limit)),
        "limit": text.acceptance_limit,
    }


def _simulation(evaluation: PlateEvaluation, decimals: int) -> dict[str, Any]:
    details, unit = evaluation.details, evaluation.job.unit
    simulation, summary = details.simulation, details.simulation.summary
    low, high = (format_length(end, unit, decimals) for end in summary.interval)
    value = evaluation.results[0].value
    return {
        "histogram": svg(
            histogram(summary, value, unit, sentences.WITH_NOISE(), translator=evaluation.job.translator)
        ),
        "facts": [
            (sentences.TRIALS(), Number(summary.trials, ",")),
            (sentences.STANDARD_DEVIATION(), Length(summary.standard_deviation, unit, decimals)),
            (sentences.LINEAR_PROPAGATION(), Length(details.gum[details.plane], unit, decimals)),
            (sentences.INTERVAL(), Numeral(f"{low} … {high} {unit}")),
            (sentences.BIAS(), Length(simulation.bias, unit, decimals)),
            (sentences.GUARDED_BIAS(), Length(simulation.guarded_bias, unit, decimals)),
        ],
        "has_enough_trials": summary.has_enough_trials,
        "is_gum_validated": details.is_gum_validated,
    }
