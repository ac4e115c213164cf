"""The text and pictures of templates/kinds/straightness.html."""

import math
from typing import Any

import numpy as np

from certgen.conformity.printing import printed
from certgen.drawing import svg
from certgen.drawing.histogram import histogram
from certgen.geometry.lines import LINE_NAMES, LINES
from certgen.kinds.straightness import figures
from certgen.kinds.straightness.details import METHODS, EdgeDetails, EdgeEvaluation
from certgen.wording.rounding import as_decimal, format_length, significant_decimals

# More points than this would fill pages that nobody reads; the attached readings hold them all.
_PRINTED_POINTS = 60
_PRINTED_RUNS = 12


def report(evaluation: EdgeEvaluation) -> dict[str, Any]:
    details, unit = evaluation.details, evaluation.job.unit
    (result,) = evaluation.results
    text = printed(result.value, result.budget, result.verdict, unit)
    method, scatter, probings = details.settings.evaluation, details.edge.scatter, details.edge.repeated_point
    first, simulation = details.reported_profiles[0], details.simulation
    position = details.settings.measurement.unit
    length_decimals = max(0, significant_decimals(as_decimal(details.length / position.si), 4))

    def length(metres: float) -> str:
        return format_length(metres, unit, text.decimals)

    return {
        "line": details.line,
        "line_name": LINE_NAMES[details.line],
        "lines": LINES,
        "position_unit": str(position),
        "runs": [
            {
                "name": run.name,
                "points": len(run.x),
                "length": f"{fits[details.line].length / position.si:.{length_decimals}f}",
                "straightness": {line: length(fits[line].straightness) for line in LINES},
            }
            for run, fits in zip(details.edge.runs, details.profiles, strict=True)
        ],
        "means": {line: length(details.mean(line)) for line in LINES},
        "direction": f"{round(math.degrees(first.angle), 1) % 180:.1f}°",
        "probings": None if probings is None else len(probings),
        "scatter": {
            "x": format_length(scatter.x, unit),
            "y": format_length(scatter.y, unit),
            "across": format_length(scatter.across(first.angle), unit),
            "correlation": f"{scatter.correlation:g}".replace("-", "−"),
        },
        "simulation": {
            "name": METHODS[details.propagation],
            "trials": f"{method.trials:,}",
            "seed": method.seed,
            "confidence": f"{method.confidence * 100:g} %",
            "interval": [length(end) for end in simulation.summary.interval],
            "has_enough_trials": simulation.summary.has_enough_trials,
            "is_normal": simulation.normality.is_normal,
            "jarque_bera": f"{simulation.normality.statistic:.1f}",
            "validates_gum": details.is_gum_validated,
            "bias": method.bias,
        },
        "deviations": _deviations(details, unit, text.decimals),
        "figures": {
            "profiles": svg(figures.profiles(details, text, unit)),
            "repeated_point": svg(figures.repeated_point(details, unit)),
            "histogram": svg(
                histogram(
                    simulation.summary, first.straightness, unit, "Simulated straightness", height_mm=36
                )
            ),
            "methods": svg(figures.methods(details, unit)),
        },
    }


def _deviations(details: EdgeDetails, unit: str, decimals: int) -> dict[str, Any] | None:
    """One column a run, with its points in order along the edge."""
    fits = details.reported_profiles
    longest = max(len(fitted.along) for fitted in fits)
    if longest > _PRINTED_POINTS or len(fits) > _PRINTED_RUNS:
        return None
    columns = [
        [format_length(value, unit, decimals) for value in fitted.deviations[np.argsort(fitted.along)]]
        + [""] * (longest - len(fitted.along))
        for fitted in fits
    ]
    return {
        "headings": ["Point", *(f"Run {run.name}" for run in details.edge.runs)],
        "rows": [[number, *row] for number, row in enumerate(zip(*columns, strict=True), 1)],
    }
