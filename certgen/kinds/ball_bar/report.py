"""The finished text and pictures for templates/kinds/ball_bar.html."""

from typing import Any

import numpy as np

from certgen.drawing import svg
from certgen.drawing.histogram import histogram
from certgen.kinds.ball_bar.details import (
    POSITION_DECIMALS,
    POSITION_UNITS,
    SurveyDetails,
    SurveyEvaluation,
    format_fixed,
    source_label,
)
from certgen.kinds.ball_bar.figures import error_bars, uncertainty_map
from certgen.kinds.ball_bar.model_file import ModelFile
from certgen.kinds.ball_bar.overview import magnification, overview
from certgen.kinds.ball_bar.readings import AXES
from certgen.wording.rounding import UNIT_SIZES, format_length

_DECIMALS = {"µm": 2, "µin": 0}


def report(evaluation: SurveyEvaluation) -> dict[str, Any]:
    details = evaluation.details
    survey = evaluation.job.data
    measurement, unit = evaluation.job.settings.measurement, evaluation.job.unit
    comparison = details.comparison
    chart = uncertainty_map(survey, details.positions, unit)
    sizes = _sizes(survey.model_file) if survey.model_file else {}
    content: dict[str, Any] = {
        "is_compared": comparison is not None,
        "has_model": survey.model_file is not None,
        "has_runs": details.runs > 1,
        "overview": svg(overview(details, survey.base, unit)),
        "magnification": f"{magnification(details):,.0f}",
        "error_bars": svg(error_bars(details, unit)),
        "map": chart and svg(chart),
        "survey": [
            *details.findings(unit),
            ("Base lengths", ", ".join(f"{name} = {length}" for name, length in measurement.base)),
        ],
        "trials": f"{details.trials:,}",
        "seed": details.seed,
        "gum_difference": format_length(
            np.abs(details.simulated.uncertainty - details.gum).max(), unit, _DECIMALS[unit]
        ),
        "sources": [
            {
                "name": source_label(effect.name),
                "size": sizes.get(effect.name, f"σ {measurement.length_uncertainty}"),
                "uncertainty": format_length(effect.uncertainty, unit, _DECIMALS[unit] + 1),
                "mean_error": format_length(effect.mean_error, unit, _DECIMALS[unit] + 1),
                "share": f"{100 * details.share(effect):.1f} %",
                "bar": round(100 * details.share(effect)),
            }
            for effect in details.sources
        ],
        "points": _points(details, unit),
    }
    if comparison:
        fit = comparison.simulated
        value = evaluation.results[0].value
        content["histogram"] = svg(histogram(fit.summary, value, unit, "Simulated volumetric error"))
        low, high = (format_length(end, unit) for end in fit.summary.interval)
        content["simulation"] = [
            ("Standard deviation", f"{format_length(fit.summary.standard_deviation, unit)} {unit}"),
            ("95 % of trials", f"{low} to {high} {unit}"),
            ("Bias", f"{format_length(fit.bias, unit)} {unit}"),
            ("Guarded bias", f"{format_length(fit.guarded_bias, unit)} {unit}"),
        ]
    return content


def _sizes(keys: ModelFile) -> dict[str, str]:
    bar, middle, inner = keys.bar, keys.middle_tube, keys.inner_tube
    return {
        "tube-rotation": f"σ {middle.rotation} (middle), {inner.rotation} (inner)",
        "tube-straightness": f"σ {middle.straightness} (middle), {inner.straightness} (inner)",
        "bearing-play": f"{bar.bearing_play} when level",
        "sag": f"{bar.modulus_gpa:g} GPa, {bar.density_kg_m3:g} kg/m³",
        "beam-misalignment": f"σ {bar.beam_misalignment}",
        "heat": f"σ {bar.heat}",
        "interferometer": f"σ {bar.interferometer}",
        "initialisation": f"σ {keys.fixture.offset}",
        "base-expansion": f"{keys.base.expansion}, ±{keys.base.temperature_change}",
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
                f"Commanded ({symbol})",
                comparison.commanded,
                size,
                min(next(exact, 7), POSITION_DECIMALS[symbol]),
            ),
            (f"Deviation ({unit})", comparison.deviations, *small),
            (f"Standard uncertainty ({unit})", comparison.simulated.uncertainty, *small),
            (f"Distance ({unit})", comparison.distances[:, None], *small),
        ]
    else:
        groups = [
            (f"Position ({symbol})", details.positions, size, POSITION_DECIMALS[symbol]),
            (f"u by Monte Carlo ({unit})", details.simulated.uncertainty, *small),
            (f"u by GUM ({unit})", details.gum, *small),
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
