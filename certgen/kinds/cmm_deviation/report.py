"""The text and pictures of templates/kinds/cmm_deviation.html."""

from typing import Any

from certgen.conformity.printing import printed
from certgen.drawing import svg
from certgen.evaluation import Result
from certgen.inputs.quantities import Unit
from certgen.kinds.cmm_deviation import figures
from certgen.kinds.cmm_deviation.details import DeviationEvaluation, Finding
from certgen.kinds.cmm_deviation.models import formula
from certgen.wording.rounding import as_decimal, exact_decimals, format_decimal, format_length, rounded

# With more, the table of results fills the first page.
_RESULTS_IN_AN_OVERVIEW = 10
_MOST_DECIMALS = 7


def report(evaluation: DeviationEvaluation) -> dict[str, Any]:
    details, unit = evaluation.details, evaluation.job.unit
    measurement, simulation = details.settings.measurement, details.settings.evaluation
    has_overview = len(evaluation.results) <= _RESULTS_IN_AN_OVERVIEW
    return {
        "overview": svg(figures.overview(evaluation.results, unit)) if has_overview else None,
        "position_unit": str(measurement.unit),
        "characteristics": [
            _characteristic(finding, result, measurement.unit, unit)
            for finding, result in zip(details.findings, evaluation.results, strict=True)
        ],
        "distribution": measurement.mpe.distribution,
        "trials": f"{simulation.trials:,}",
        "seed": simulation.seed,
    }


def _characteristic(finding: Finding, result: Result, position: Unit, unit: str) -> dict[str, Any]:
    characteristic = finding.characteristic
    keys, model = characteristic.keys, characteristic.model
    typed = (as_decimal(value) for name in characteristic.points for value in keys.points[name])
    decimals = min(max(map(exact_decimals, typed)), _MOST_DECIMALS)

    def coordinate(metres: float) -> str:
        return format_decimal(rounded(as_decimal(metres / position.si), decimals))

    def length(metres: float) -> str:
        return format_length(metres, unit)

    probed = finding.probed_deviation
    text = printed(result.value, result.budget, result.verdict, unit)
    return {
        "name": finding.name,
        "title": model.title,
        "roles": model.roles,
        "normal": formula(model.normal),
        "plane_point": finding.distance.plane_point,
        "points": [[name, *map(coordinate, point)] for name, point in characteristic.points.items()],
        "distance": f"{coordinate(abs(finding.distance.value))} {position}" if model.is_position else None,
        "nominal": keys.nominal_distance and str(keys.nominal_distance),
        "probed": None if probed is None else f"{format_length(probed, unit, text.decimals)} {unit}",
        "measured": keys.measured and str(keys.measured),
        "choices": ", ".join(
            f"{choice.plane_point} {length(finding.factor * choice.uncertainty)}"
            for choice in finding.choices
        ),
        "gum": length(finding.gum),
        "simulated": length(finding.simulated),
        "interval": " to ".join(map(length, finding.errors.interval)),
        "agrees": finding.agrees,
        "sketch": svg(figures.sketch(finding)),
    }
