"""The figures and finished text of a plate's certificate."""

from typing import Any

from certgen.conformity.printing import printed
from certgen.conformity.rules import within
from certgen.drawing.canvas import png, svg
from certgen.drawing.histogram import histogram
from certgen.kinds.surface_plate.assessment.details import METHODS, PlateDetails, PlateEvaluation
from certgen.kinds.surface_plate.assessment.wording import MOODY_CLOSURE_LIMIT, distance
from certgen.kinds.surface_plate.model.flatness import PLANES
from certgen.kinds.surface_plate.report.figures.maps import height_map, lapping_map
from certgen.kinds.surface_plate.report.figures.profiles import profiles
from certgen.kinds.surface_plate.report.figures.relief import Relief, relief_of
from certgen.kinds.surface_plate.report.figures.topography import exaggeration, topography
from certgen.kinds.surface_plate.report.tables import MOST_POINTS, height_tables, reading_tables
from certgen.wording.rounding import format_length


def report(evaluation: PlateEvaluation) -> dict[str, Any]:
    """What templates/kinds/surface_plate.html prints."""
    details, unit = evaluation.details, evaluation.job.unit
    settings = evaluation.job.settings
    relief, decimals = relief_of(details, unit), _decimals(evaluation)
    earlier = evaluation.as_found
    closure_limit = settings.evaluation.closure_limit
    return {
        **_survey(evaluation, relief),
        "as_found": earlier and _survey(earlier, relief_of(earlier.details, unit)),
        "as_found_date": settings.as_found and settings.as_found.date,
        "area": " × ".join(distance(side, unit) for side in (details.pattern.length, details.pattern.width)),
        "has_outline": details.plate_size is not None,
        "has_lines": bool(details.pattern.lines),
        "plane": f"{PLANES[details.plane]} plane",
        "reading_unit": details.survey.unit,
        "is_sign_reversed": settings.measurement.sign == -1,
        "closure_limit": format_length(closure_limit.si if closure_limit else MOODY_CLOSURE_LIMIT, unit),
        "topography": png(topography(relief)),
        "exaggeration": f"{float(f'{exaggeration(relief):.2g}'):,.0f}".replace(",", "\u202f"),
        "profiles": [svg(figure) for figure in profiles(relief)],
        "lapping": _lapping(evaluation, relief, decimals),
        "limits": {f"Grade {grade}": limit for grade, limit in details.judgement.grade_limits.items()},
        "simulation": _simulation(evaluation, decimals + 1),
    }


def _decimals(evaluation: PlateEvaluation) -> int:
    """Those of the flatness as printed, so that one number never appears in two forms."""
    flatness = evaluation.results[0]
    return printed(flatness.value, flatness.budget, flatness.verdict, evaluation.job.unit).decimals


def _survey(evaluation: PlateEvaluation, relief: Relief) -> dict[str, Any]:
    """What is printed of a survey, whether as found or as left."""
    details, unit = evaluation.details, evaluation.job.unit
    decimals = _decimals(evaluation)
    # A digit more than U allows, since methods are compared on the same readings.
    finer = max(decimals, 0) + 1
    planes = [plane for plane in PLANES if plane in details.flatness[details.method]]
    points = 0 if details.pattern.lines else len(details.heights)
    return {
        "map": svg(height_map(relief, decimals)),
        "planes": [(plane, PLANES[plane]) for plane in planes],
        "methods": [
            (
                METHODS[method][0].upper() + METHODS[method][1:],
                [
                    (
                        format_length(values[plane], unit, finer),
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
                format_length(error, unit, finer),
                format_length(details.closure_uncertainty[line], unit, finer),
            )
            for line, error in details.closure.items()
        ],
        "reading_uncertainty": details.reading_uncertainty_text(unit),
        "closure_estimate": _closure_estimate(details),
        "readings": reading_tables(details),
        "heights": height_tables(details, unit, max(decimals, 0)),
        "unlisted_points": max(points - MOST_POINTS, 0),
    }


def _closure_estimate(details: PlateDetails) -> str | None:
    reading, survey = details.reading_uncertainty, details.survey
    if reading.from_closure is None:
        return None
    size, unit = (survey.unit_size, survey.unit) if survey.is_angle else (1e-6, "µrad")
    # Readings that close exactly leave only rounding error.
    estimate = round(reading.from_closure, 12) / size
    return f"{estimate:.3g} {unit}, with ν = {reading.closure_degrees_of_freedom}"


def _lapping(evaluation: PlateEvaluation, relief: Relief, decimals: int) -> dict[str, str] | None:
    flatness, unit = evaluation.results[0], evaluation.job.unit
    verdict = flatness.verdict
    # A guard band as wide as the tolerance leaves no height that lapping could aim for.
    if not verdict or verdict.acceptance_limit <= 0 or within(flatness.value, verdict.acceptance_limit):
        return None
    text = printed(flatness.value, flatness.budget, verdict, unit)
    return {
        "map": svg(lapping_map(relief, verdict.acceptance_limit, max(decimals, 0))),
        "limit": str(text.acceptance_limit),
    }


def _simulation(evaluation: PlateEvaluation, decimals: int) -> dict[str, Any]:
    details, unit = evaluation.details, evaluation.job.unit
    simulation, summary = details.simulation, details.simulation.summary

    def length(*metres: float) -> str:
        return f"{' to '.join(format_length(each, unit, max(decimals, 0)) for each in metres)} {unit}"

    figure = histogram(summary, evaluation.results[0].value, unit, "Flatness with simulated noise added")
    return {
        "histogram": svg(figure),
        "facts": [
            ("Trials", f"{summary.trials:,}".replace(",", "\u202f") + f", seed {details.seed}"),
            ("Standard deviation", length(summary.standard_deviation)),
            ("95 % of trials", length(*summary.interval)),
            ("Bias", f"{length(simulation.bias)}; guarded, {length(simulation.guarded_bias)}"),
            ("Linear propagation", length(details.gum[details.plane])),
        ],
        "has_enough_trials": summary.has_enough_trials,
        "is_gum_validated": details.is_gum_validated,
    }
