"""The text and pictures of templates/kinds/cmm_deviation.html."""

from typing import Any

from matplotlib.figure import Figure

from certgen.drawing import svg
from certgen.drawing.result_bars import result_bars
from certgen.evaluation import Result
from certgen.job.quantities.parsing import Unit
from certgen.kinds.cmm_deviation import figures, sentences
from certgen.kinds.cmm_deviation.details import DeviationEvaluation, Finding
from certgen.kinds.cmm_deviation.models import formula
from certgen.kinds.kind import Picture
from certgen.metrology.conformity.printing import printed
from certgen.wording.phrases import Length, Numeral
from certgen.wording.rounding import as_decimal, exact_decimals, format_decimal, format_length, rounded

# With more, the table of results fills the first page.
_RESULTS_IN_AN_OVERVIEW = 10
_MOST_DECIMALS = 7


def pictures(evaluation: DeviationEvaluation) -> list[Picture]:
    if overview := _overview(evaluation):
        return [Picture("Deviations", "each ± U, against its tolerance if it has one", overview)]
    return [Picture("Points", one.name, svg(figures.sketch(one))) for one in evaluation.details.findings]


def _overview(evaluation: DeviationEvaluation) -> str | None:
    if len(evaluation.results) > _RESULTS_IN_AN_OVERVIEW:
        return None
    return svg(figure(evaluation))


def figure(evaluation: DeviationEvaluation) -> Figure:
    return result_bars(
        evaluation.results, sentences.DEVIATION(), evaluation.job.unit, evaluation.job.translator
    )


def report(evaluation: DeviationEvaluation) -> dict[str, Any]:
    details, unit = evaluation.details, evaluation.job.unit
    measurement, simulation = details.settings.measurement, details.settings.evaluation
    return {
        "overview": _overview(evaluation),
        "position_unit": str(measurement.unit),
        "characteristics": [
            _characteristic(finding, result, measurement.unit, unit)
            for finding, result in zip(details.findings, evaluation.results, strict=True)
        ],
        "distribution": measurement.mpe.distribution,
        "trials": simulation.trials,
        "seed": str(simulation.seed),
    }


def _characteristic(finding: Finding, result: Result, position: Unit, unit: str) -> dict[str, Any]:
    characteristic = finding.characteristic
    keys, model = characteristic.keys, characteristic.model
    typed = (as_decimal(value / position.si) for point in characteristic.points.values() for value in point)
    decimals = min(max(map(exact_decimals, typed)), _MOST_DECIMALS)

    def coordinate(metres: float) -> Numeral:
        return Numeral(format_decimal(rounded(as_decimal(metres / position.si), decimals)))

    def length(metres: float) -> Numeral:
        return Numeral(format_length(metres, unit))

    low, high = map(length, finding.errors.interval)
    distance = Numeral(f"{coordinate(abs(finding.distance.value))} {position}")
    probed = finding.probed_deviation
    text = printed(result.value, result.budget, result.verdict, unit)
    return {
        "name": finding.name,
        "title": model.title,
        "roles": model.roles,
        "normal": formula(model.normal),
        "plane_point": finding.distance.plane_point,
        "points": [[name, *map(coordinate, point)] for name, point in characteristic.points.items()],
        "distance": distance if model.is_position else None,
        "correction": finding.correction and Length(finding.correction, unit),
        "feature_points": len(characteristic.feature) if keys.feature else None,
        "nominal": keys.nominal_distance and Numeral(keys.nominal_distance),
        "probed": None if probed is None else Length(probed, unit, text.decimals),
        "measured": keys.measured and Numeral(keys.measured),
        "choices": Numeral(
            " · ".join(
                f"{one.plane_point} {length(finding.factor * one.uncertainty)}" for one in finding.choices
            )
        ),
        "is_form": model.is_form,
        "gum": length(finding.gum),
        "simulated": length(finding.simulated),
        "interval": Numeral(f"{low} … {high}"),
        "agrees": finding.agrees,
        "sketch": svg(figures.sketch(finding)),
    }
