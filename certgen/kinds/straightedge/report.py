"""The text and pictures of templates/kinds/straightedge.html."""

import math
from typing import Any

from matplotlib.figure import Figure

from certgen.drawing import svg
from certgen.drawing.histogram import histogram
from certgen.drawing.palette import ACCENT, MUTED
from certgen.kinds import sentences as shared
from certgen.kinds.kind import Picture
from certgen.kinds.straightedge import sentences
from certgen.kinds.straightedge.details import LineDetails, LineEvaluation
from certgen.kinds.straightness.zone import Curve, zone_figure
from certgen.metrology.conformity.printing import printed
from certgen.metrology.geometry.lines import LINES
from certgen.wording.phrases import Length, Number, Numeral
from certgen.wording.rounding import DISTANCE_SIZES, DISTANCE_UNITS, format_distance, format_length

# More would fill pages that nobody reads; the attached readings hold them all.
_PRINTED_STATIONS = 101
_PRINTED_RUNS = 8


def profile(evaluation: LineEvaluation) -> Figure:
    """The heights about the reference line, with each run's own if there are several."""
    details, job = evaluation.details, evaluation.job
    result, along = evaluation.results[0], DISTANCE_UNITS[job.unit]
    places, tilt = details.positions / DISTANCE_SIZES[along], details.deviations - details.heights
    runs = [own for own in details.run_heights if own is not None] if len(details.runs) > 1 else []
    curves = [Curve(places, own + tilt, MUTED, width=0.3) for own in runs]
    curves.append(Curve(places, details.deviations, ACCENT, "o", 1.1))
    return zone_figure(curves, result, along, job.unit, job.translator)


def report(evaluation: LineEvaluation) -> dict[str, Any]:
    details, job, unit = evaluation.details, evaluation.job, evaluation.job.unit
    result, summary = evaluation.results[0], details.simulation.summary
    decimals = printed(result.value, result.budget, result.verdict, unit).decimals

    def height(metres: float | None) -> Numeral:
        return Numeral("–" if metres is None else format_length(metres, unit, decimals))

    runs = zip(details.runs, details.run_straightness(), strict=True)
    grades = job.data.specification.grades
    is_printed = len(details.positions) <= _PRINTED_STATIONS and len(details.runs) <= _PRINTED_RUNS
    return {
        "profile": svg(profile(evaluation)),
        "as_found": report(evaluation.as_found) if evaluation.as_found else None,
        "stretch": details.stretch_text(unit),
        "supports": job.settings.measurement.supports,
        "line": details.line,
        "lines": LINES,
        "runs": [
            {"name": f"{number} ({run.name})", "straightness": {line: height(own[line]) for line in LINES}}
            for number, (run, own) in enumerate(runs, 1)
        ],
        "straightness": {line: height(fit.straightness) for line, fit in details.fits.items()},
        "length": Numeral(f"{format_distance(job.data.length, DISTANCE_UNITS[unit])} {DISTANCE_UNITS[unit]}"),
        "step": Numeral(job.settings.measurement.step),
        "reading_uncertainty": details.reading_uncertainty.text(details.survey, unit),
        "limits": {sentences.GRADE(grade=grade): limit.value for grade, limit in grades.items()},
        "histogram": svg(
            histogram(summary, result.value, unit, shared.SIMULATED_STRAIGHTNESS(), translator=job.translator)
        ),
        "simulation": {
            "trials": summary.trials,
            "seed": str(details.seed),
            "deviation": Length(summary.standard_deviation, unit),
            "interval": Numeral(f"{height(summary.interval[0])} … {height(summary.interval[1])} {unit}"),
            "is_guarded": job.settings.evaluation.bias == "guarded",
        },
        "position_unit": DISTANCE_UNITS[unit],
        "reading_unit": details.survey.unit,
        "is_sign_reversed": job.settings.measurement.sign < 0,
        "stations": _stations(details, unit, decimals) if is_printed else None,
    }


def _stations(details: LineDetails, unit: str, decimals: int) -> list[list[Numeral | Number]]:
    """Each reading stands as it was recorded, beside the station at the B end of its step."""
    places = max(0, -math.floor(math.log10(details.survey.last_digit) + 1e-9))
    columns = [[math.nan, *(run.readings[::-1] if run.is_return else run.readings)] for run in details.runs]
    return [
        [
            Numeral(format_distance(position, DISTANCE_UNITS[unit])),
            *(Numeral("") if math.isnan(value) else Number(value + 0.0, f".{places}f") for value in readings),
            Numeral(format_length(height, unit, decimals)),
            Numeral(format_length(deviation, unit, decimals)),
        ]
        for position, height, deviation, *readings in zip(
            details.positions, details.heights, details.deviations, *columns, strict=True
        )
    ]


def pictures(evaluation: LineEvaluation) -> list[Picture]:
    return [Picture("Profile", "about the reference line, greatly magnified", svg(profile(evaluation)))]
