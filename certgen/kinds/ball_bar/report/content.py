"""The finished text and pictures for templates/kinds/ball_bar.html."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from certgen.drawing import svg
from certgen.drawing.histogram import histogram
from certgen.kinds import sentences as shared
from certgen.kinds.ball_bar import sentences
from certgen.kinds.ball_bar.details import (
    POSITION_DECIMALS,
    POSITION_UNITS,
    SurveyDetails,
    SurveyEvaluation,
    format_fixed,
    source_label,
)
from certgen.kinds.ball_bar.model.axes import AXES
from certgen.kinds.ball_bar.model.volume import simulated_distances
from certgen.kinds.ball_bar.model_file import ModelFile
from certgen.kinds.ball_bar.report.figures import distributions, error_bars
from certgen.kinds.ball_bar.report.maps import mean_error_map, uncertainty_map
from certgen.kinds.ball_bar.report.overview import magnification, overview
from certgen.kinds.kind import Picture
from certgen.wording.phrases import Length, Number, Numeral, Text
from certgen.wording.rounding import UNIT_SIZES, format_length

_DECIMALS = {"µm": 2, "µin": 0, "in": 6}


def figure(evaluation: SurveyEvaluation) -> Figure:
    job = evaluation.job
    return overview(evaluation.details, job.data.base, job.unit, job.translator)


def pictures(evaluation: SurveyEvaluation) -> list[Picture]:
    details, job = evaluation.details, evaluation.job
    set_up = svg(figure(evaluation))
    found = [
        Picture("Sockets and points", "the set-up, and what was found at each point", set_up),
        Picture(
            "Each point", "x, y and z with error bars", svg(error_bars(details, job.unit, job.translator))
        ),
    ]
    if curves := _distributions(evaluation):
        found.append(Picture("Errors", "measured, beside those that the ball bar alone would cause", curves))
    return found


def _distributions(evaluation: SurveyEvaluation) -> str | None:
    details, job = evaluation.details, evaluation.job
    if not details.comparison:
        return None
    simulated = simulated_distances(job.data.model, job.data.base, details.positions, details.seed)
    return svg(distributions(simulated, details.comparison.distances, job.unit, job.translator))


def report(evaluation: SurveyEvaluation) -> dict[str, Any]:
    details = evaluation.details
    survey, translator = evaluation.job.data, evaluation.job.translator
    measurement, unit = evaluation.job.settings.measurement, evaluation.job.unit
    comparison = details.comparison
    chart = uncertainty_map(survey, details.positions, unit, translator)
    mean_errors = mean_error_map(survey, details.positions, details.seed, unit, translator)
    sizes = _sizes(survey.model_file) if survey.model_file else {}
    content: dict[str, Any] = {
        "is_compared": comparison is not None,
        "has_model": survey.model_file is not None,
        "has_runs": details.runs > 1,
        "overview": svg(overview(details, survey.base, unit, translator)),
        "magnification": round(magnification(details)),
        "error_bars": svg(error_bars(details, unit, translator)),
        "map": chart and svg(chart),
        "mean_error_map": mean_errors and svg(mean_errors),
        "distributions": _distributions(evaluation),
        "survey": [
            *details.findings(unit),
            (
                source_label("base-lengths"),
                Numeral("; ".join(f"{name} = {size}" for name, size in measurement.base)),
            ),
        ],
        "axes": [
            [each.label, each.text(unit), Number(each.budget.coverage_factor, ".2f")]
            for each in details.axis_errors
        ],
        "has_reversal": any(each.fault == "reversal" for each in details.axis_errors),
        "trials": details.trials,
        "seed": str(details.seed),
        "gum_difference": Length(
            np.abs(details.simulated.uncertainty - details.gum).max(), unit, _DECIMALS[unit]
        ),
        "sources": [
            {
                "name": source_label(effect.name),
                "size": sizes.get(effect.name, Numeral(f"σ {measurement.length_uncertainty}")),
                "uncertainty": format_fixed(effect.uncertainty / UNIT_SIZES[unit], _DECIMALS[unit] + 1),
                "mean_error": format_fixed(effect.mean_error / UNIT_SIZES[unit], _DECIMALS[unit] + 1),
                "share": Number(100 * details.share(effect), ".1f", "%"),
                "bar": round(100 * details.share(effect)),
            }
            for effect in details.sources
        ],
        "points": _points(details, unit),
    }
    if comparison:
        fit = comparison.simulated
        value = evaluation.results[0].value
        content["histogram"] = svg(
            histogram(fit.summary, value, unit, sentences.SIMULATED_ERROR(), translator=translator)
        )
        low, high = (format_length(end, unit) for end in fit.summary.interval)
        content["simulation"] = [
            (sentences.STANDARD_DEVIATION(), Length(fit.summary.standard_deviation, unit)),
            (sentences.MOST_TRIALS(), Numeral(f"{low} … {high} {unit}")),
            (shared.BIAS(), Length(fit.bias, unit)),
            (sentences.GUARDED_BIAS(), Length(fit.guarded_bias, unit)),
        ]
    return content


def _sizes(keys: ModelFile) -> dict[str, Text]:
    bar, middle, inner = keys.bar, keys.middle_tube, keys.inner_tube
    both = sentences.OF_BOTH_TUBES
    return {
        "tube-rotation": both(middle=Numeral(middle.rotation), inner=Numeral(inner.rotation)),
        "tube-straightness": both(middle=Numeral(middle.straightness), inner=Numeral(inner.straightness)),
        "bearing-play": sentences.WHEN_LEVEL(angle=Numeral(bar.bearing_play)),
        "sag": Numeral(f"{bar.modulus_gpa:g} GPa, {bar.density_kg_m3:g} kg/m³"),
        "beam-misalignment": Numeral(f"σ {bar.beam_misalignment}"),
        "heat": Numeral(f"σ {bar.heat}"),
        "interferometer": Numeral(f"σ {bar.interferometer}"),
        "initialisation": Numeral(f"σ {keys.fixture.offset}"),
        "base-expansion": Numeral(f"{keys.base.expansion}, ±{keys.base.temperature_change}"),
    }


def _points(details: SurveyDetails, unit: str) -> dict[str, Any]:
    """The table of points: a heading over each group of columns, and a row for each point."""
    symbol, size = POSITION_UNITS[unit]
    small = (UNIT_SIZES[unit], _DECIMALS[unit])
    comparison = details.comparison
    if comparison:
        # Commanded positions are mostly round numbers.
        scaled = comparison.commanded / size
        exact = (
            places for places in range(7) if np.allclose(scaled, scaled.round(places), rtol=0, atol=1e-9)
        )
        groups = [
            (
                sentences.COMMANDED(unit=symbol),
                comparison.commanded,
                size,
                min(next(exact, 7), POSITION_DECIMALS[symbol]),
            ),
            (sentences.DEVIATION_IN(unit=unit), comparison.deviations, *small),
            (sentences.UNCERTAINTY_AFTER_THE_FIT(unit=unit), comparison.simulated.uncertainty, *small),
            (sentences.DISTANCE_IN(unit=unit), comparison.distances[:, None], *small),
        ]
    else:
        groups = [
            (sentences.POSITION(unit=symbol), details.positions, size, POSITION_DECIMALS[symbol]),
            (sentences.BY_MONTE_CARLO(unit=unit), details.simulated.uncertainty, *small),
            (sentences.BY_GUM(unit=unit), details.gum, *small),
        ]
    return {
        "groups": [
            {"title": title, "axes": AXES if values.shape[1] == 3 else ()} for title, values, _, _ in groups
        ],
        "rows": [
            {
                "name": name,
                "is_worst": comparison is not None and index == comparison.worst,
                "cells": [
                    format_fixed(value / scale, decimals)
                    for _, values, scale, decimals in groups
                    for value in values[index]
                ],
            }
            for index, name in enumerate(details.names)
        ],
    }
