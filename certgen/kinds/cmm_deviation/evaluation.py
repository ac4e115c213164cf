"""Each characteristic's deviation, with its budget and verdict."""

import math
from collections.abc import Iterator

from certgen.conformity.rules import decide
from certgen.evaluation import Evaluation, Result
from certgen.evaluation.plausibility import trials_notices
from certgen.evaluation.statement import listed
from certgen.kinds.cmm_deviation.details import DeviationDetails, DeviationEvaluation, Finding
from certgen.kinds.cmm_deviation.job import DeviationJob, Settings
from certgen.kinds.cmm_deviation.propagation import distances, simulate_errors
from certgen.uncertainty.budget import Contribution, complete_budget
from certgen.uncertainty.monte_carlo import Progress, summarise
from certgen.wording.notices import Notice
from certgen.wording.rounding import format_length

_NAMES_LISTED = 6


def evaluate(job: DeviationJob, progress: Progress | None = None) -> DeviationEvaluation:
    settings = job.settings
    mpe, trials = settings.measurement.mpe, settings.evaluation.trials
    findings = []
    for done, characteristic in enumerate(job.data, 1):
        model = characteristic.model
        choices = distances(model, characteristic.points, mpe)
        errors = simulate_errors(model, choices[0], mpe, trials, settings.evaluation.seed)
        findings.append(Finding(characteristic, tuple(choices), summarise(model.factor * errors)))
        if progress:
            progress(done * trials, len(job.data) * trials)
    unsettled = [notice for finding in findings for notice in trials_notices(finding.errors)]
    return Evaluation(
        job=job,
        results=tuple(_result(finding, settings, job.unit) for finding in findings),
        details=DeviationDetails(settings, tuple(findings)),
        method=(
            "The points were probed on a coordinate measuring machine. Each deviation is modelled as the "
            "distance of a point S from a plane that the other points define; a position deviation is twice "
            "that distance's departure from its nominal. The uncertainty follows from the machine's maximum "
            f"permissible error, {mpe}, applied to each coordinate difference "
            f"and divided by {mpe.divisor:.4g}."
        ),
        warnings=(
            *(notice for finding in findings for notice in _warnings(finding, job.unit)),
            *unsettled[:1],
        ),
        not_assessed=tuple(_limits_of_the_statement(findings)),
    )


def _result(finding: Finding, settings: Settings, unit: str) -> Result:
    mpe = settings.measurement.mpe
    lines = [
        Contribution(
            f"{part.vector}, {part.axis} component",
            abs(finding.factor * part.sensitivity) * part.uncertainty,
            distribution=mpe.distribution,
            stated=f"±{format_length(mpe.limit(part.value), unit)} {unit}",
            sensitivity=finding.factor * part.sensitivity,
        )
        for part in finding.distance.components
    ]
    if not finding.agrees and finding.simulated > finding.gum:
        excess = math.sqrt(finding.simulated**2 - finding.gum**2)
        lines.append(Contribution("Non-linearity, by Monte Carlo", excess))
    budget = complete_budget(lines, settings, finding.characteristic.span)
    tolerance = finding.characteristic.keys.tolerance
    value = finding.value
    verdict = decide(value, tolerance.si, budget, settings.conformity) if tolerance else None
    return Result(finding.name, finding.name, value, budget, verdict)


def _warnings(finding: Finding, unit: str) -> Iterator[Notice]:
    characteristic = finding.characteristic
    if unused := sorted(characteristic.keys.points.keys() - characteristic.points.keys()):
        yield Notice(
            "geometry",
            f"{finding.name}: the model {characteristic.model_name} makes no use of point "
            f"{', '.join(unused)}. Check the model, which takes {characteristic.model.roles}.",
        )
    probed = finding.probed_deviation
    if probed is not None and probed > finding.value + 2 * finding.gum:
        yield Notice(
            "measured",
            f"{finding.name}: the probed points alone deviate by {format_length(probed, unit)} {unit}, more "
            f"than the machine's own result of {format_length(finding.value, unit)} {unit}. Check both.",
        )
    if not finding.agrees:
        yield Notice(
            "geometry",
            f"{finding.name}: Monte Carlo gives a standard uncertainty of "
            f"{format_length(finding.simulated, unit)} {unit} and the linear budget "
            f"{format_length(finding.gum, unit)} {unit}; the larger is used. The points define their plane "
            "poorly: probe them farther apart.",
        )


def _limits_of_the_statement(findings: list[Finding]) -> Iterator[str]:
    probed = [finding.name for finding in findings if not finding.characteristic.keys.measured]
    if probed:
        if len(probed) == len(findings):
            subject = "The statement"
        elif len(probed) <= _NAMES_LISTED:
            subject = f"For {listed([f'“{name}”' for name in probed])}, the statement"
        else:
            subject = "Except where a value is marked as the machine's own result, the statement"
        yield f"{subject} concerns the probed points only: form error between them was not assessed."
