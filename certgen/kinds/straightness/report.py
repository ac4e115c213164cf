"""The text and pictures of templates/kinds/straightness.html."""

import math
from itertools import zip_longest
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from certgen.drawing import svg
from certgen.drawing.histogram import histogram
from certgen.kinds import sentences as shared
from certgen.kinds.kind import Picture
from certgen.kinds.straightness import figures, sentences
from certgen.kinds.straightness.details import EdgeDetails, EdgeEvaluation
from certgen.kinds.straightness.sentences import METHODS
from certgen.metrology.conformity.printing import printed
from certgen.metrology.geometry.lines import LINES
from certgen.wording.phrases import Length, Number, Numeral, Text, Value
from certgen.wording.rounding import as_decimal, format_length, significant_decimals

# More points than this would fill pages that nobody reads; the attached readings hold them all.
_PRINTED_POINTS = 60
_PRINTED_COLUMNS = 13
# Runs that are spaced alike, to this share of the edge's length, share one column of positions.
_SAME_PLACE = 0.005


def pictures(evaluation: EdgeEvaluation) -> list[Picture]:
    return [
        Picture("Profile", "each run about its reference line, greatly magnified", svg(profiles(evaluation)))
    ]


def profiles(evaluation: EdgeEvaluation) -> Figure:
    (result,), job = evaluation.results, evaluation.job
    return figures.profiles(evaluation.details, result, job.unit, job.translator)


def report(evaluation: EdgeEvaluation) -> dict[str, Any]:
    details, unit, translator = evaluation.details, evaluation.job.unit, evaluation.job.translator
    (result,) = evaluation.results
    text = printed(result.value, result.budget, result.verdict, unit)
    method, scatter, probings = details.settings.evaluation, details.edge.scatter, details.edge.repeated_point
    first, simulation = details.reported_profiles[0], details.simulation
    position = details.settings.measurement.unit_along
    length_decimals = max(0, significant_decimals(as_decimal(details.length / position.si), 4))

    def length(metres: float) -> Numeral:
        return Numeral(format_length(metres, unit, text.decimals))

    return {
        "line": details.line,
        "line_name": shared.LINE_NAMES[details.line](),
        "lines": LINES,
        "cutoff": method.cutoff and Numeral(method.cutoff),
        "position_unit": str(position),
        "runs": [
            {
                "name": run.name,
                "points": run.probed,
                "length": Number(fits[details.line].length / position.si, f".{length_decimals}f"),
                "straightness": {line: length(fits[line].straightness) for line in LINES},
            }
            for run, fits in zip(details.edge.runs, details.profiles, strict=True)
        ],
        "means": {line: length(details.mean(line)) for line in LINES},
        "direction": Numeral(f"{round(math.degrees(first.angle), 1) % 180:.1f}°"),
        "probings": None if probings is None else len(probings),
        "scatter": {
            "x": Length(scatter.x, unit),
            "y": Length(scatter.y, unit),
            "across": Length(scatter.across(first.angle), unit),
            "correlation": Number(round(scatter.correlation, 2) + 0.0),
        },
        "simulation": {
            "name": METHODS[details.propagation](),
            "trials": method.trials,
            "seed": str(method.seed),
            "confidence": Number(method.confidence * 100, unit="%"),
            "interval": Numeral(f"{' … '.join(map(length, simulation.summary.interval))} {unit}"),
            "has_enough_trials": simulation.summary.has_enough_trials,
            "is_normal": simulation.normality.is_normal,
            "jarque_bera": Number(simulation.normality.statistic, ".1f"),
            "validates_gum": details.is_gum_validated,
            "bias": method.bias,
        },
        "deviations": _deviations(details, unit, text.decimals, length_decimals),
        "figures": {
            "profiles": svg(profiles(evaluation)),
            "repeated_point": svg(figures.repeated_point(details, unit, translator)),
            "histogram": svg(
                histogram(
                    simulation.summary,
                    first.straightness,
                    unit,
                    shared.SIMULATED_STRAIGHTNESS(),
                    translator=translator,
                    height_mm=40,
                )
            ),
            "methods": svg(figures.methods(details, unit, translator)),
        },
    }


def _deviations(details: EdgeDetails, unit: str, decimals: int, along_decimals: int) -> dict[str, Any] | None:
    """A column for each run, in order along the edge, after the positions of all runs or else its own."""
    position, places = details.settings.measurement.unit_along, details.places
    ordered, longest = [np.sort(along) - along.min() for along in places], max(map(len, places))
    is_shared = all(len(along) == longest for along in ordered) and (
        np.ptp(ordered, axis=0).max() <= _SAME_PLACE * details.length
    )
    if longest > _PRINTED_POINTS or len(places) + (1 if is_shared else len(places)) > _PRINTED_COLUMNS:
        return None
    columns: list[tuple[Text, list[Value]]] = []
    for run, fitted, along in zip(details.edge.runs, details.reported_profiles, places, strict=True):
        if not (is_shared and columns):
            shown = (np.mean(ordered, axis=0) if is_shared else np.sort(along)) / position.si
            heading = sentences.POSITION_IN(unit=str(position))
            columns.append((heading, [Number(each, f".{along_decimals}f") for each in shown]))
        heights = fitted.deviations[np.argsort(along)]
        columns.append(
            (shared.RUN(name=run.name), [Numeral(format_length(each, unit, decimals)) for each in heights])
        )
    headings, cells = zip(*columns, strict=True)
    rows: list[list[Value]] = [
        [number, *row] for number, row in enumerate(zip_longest(*cells, fillvalue=""), 1)
    ]
    starts = np.array([along.min() for along in places])
    if is_shared and starts.max() > _SAME_PLACE * details.length:
        offsets = (Number(each / position.si, f".{along_decimals}f") for each in starts)
        rows.insert(0, [sentences.ADD_TO_POSITIONS(unit=str(position)), "", *offsets])
    return {"headings": [shared.POINT(), *headings], "rows": rows}
