"""Each characteristic's deviation, with its budget and verdict."""

import math
from collections.abc import Iterator

from certgen.evaluation import Evaluation, Result
from certgen.evaluation.plausibility import trials_notices
from certgen.kinds.cmm_deviation import sentences
from certgen.kinds.cmm_deviation.assumptions import breaches, misses_tilt, uncorrected, unprobed
from certgen.kinds.cmm_deviation.details import DeviationDetails, DeviationEvaluation, Finding
from certgen.kinds.cmm_deviation.job import DeviationJob, Settings
from certgen.kinds.cmm_deviation.propagation import distances, simulate_errors
from certgen.metrology.conformity.rules import decide
from certgen.metrology.uncertainty.budget import Budget, Contribution, lab_line
from certgen.metrology.uncertainty.monte_carlo import Progress, summarise
from certgen.wording.notices import Notice
from certgen.wording.phrases import Length, Listed, Number, Numeral, Paragraph, Text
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
    results = tuple(_result(finding, settings, job.unit) for finding in findings)
    warnings = [
        notice
        for finding, result in zip(findings, results, strict=True)
        for notice in (*_warnings(finding, job.unit), *_broken_assumptions(finding, result, job))
    ]
    return Evaluation(
        job=job,
        results=results,
        details=DeviationDetails(settings, tuple(findings)),
        method=_method(job),
        warnings=(*warnings, *unsettled[:1]),
        not_assessed=tuple(_limits_of_the_statement(findings)),
        notes=(settings.thermal.note(),) if any(each.model.is_position for each in job.data) else (),
    )


def _method(job: DeviationJob) -> Paragraph:
    mpe, models = job.settings.measurement.mpe, [characteristic.model for characteristic in job.data]
    return Paragraph(
        sentences.METHOD(),
        sentences.OF_A_POSITION() if any(model.is_position for model in models) else None,
        sentences.OF_A_FLATNESS() if any(model.is_form for model in models) else None,
        sentences.OF_A_FEATURE() if any(each.keys.feature for each in job.data) else None,
        sentences.FROM_THE_MACHINE(mpe=Numeral(mpe), divisor=Number(mpe.divisor, ".4g")),
    )


def _result(finding: Finding, settings: Settings, unit: str) -> Result:
    """A line for each component, |sensitivity|·u in metres (JCGM 100, 5.1.3); a position's are doubled.

    Where the simulation scatters more than that law says, the excess √(s² − u²) is a line too.
    """
    mpe = settings.measurement.mpe
    lines = [
        Contribution(
            sentences.COMPONENT(vector=part.vector, axis=part.axis),
            abs(finding.factor * part.sensitivity) * part.uncertainty,
            distribution=mpe.distribution,
            stated=mpe.stated(f"{format_length(mpe.limit(part.value), unit)} {unit}"),
            sensitivity=finding.factor * part.sensitivity,
        )
        for part in finding.distance.components
    ]
    if not finding.agrees and finding.simulated > finding.gum:
        excess = math.sqrt(finding.simulated**2 - finding.gum**2)
        lines.append(Contribution(sentences.NON_LINEARITY(), excess))
    if finding.characteristic.model.is_position:
        lines += settings.thermal.lines(finding.factor * abs(finding.distance.value))
    lines += [
        lab_line(line, finding.value, finding.factor)
        for line in settings.uncertainty.contribution
        if line.concerns(finding.name)
    ]
    budget = Budget(tuple(lines), settings.capability(finding.name, finding.characteristic.span))
    tolerance, rule = finding.characteristic.keys.tolerance, settings.conformity
    verdict = decide(finding.value, tolerance.si, budget, rule) if tolerance else None
    return Result(finding.name, finding.label, finding.value, budget, verdict)


def _broken_assumptions(finding: Finding, result: Result, job: DeviationJob) -> Iterator[Notice]:
    verdict, settings = result.verdict, job.settings
    for breach in (
        *breaches(finding, settings.measurement.mpe.limit(0.0), job.unit),
        *uncorrected(finding, settings.thermal, job.unit),
        *unprobed(finding, job.unit),
    ):
        is_decisive = verdict is not None and any(
            decide(value, verdict.tolerance, result.budget, settings.conformity).decision != verdict.decision
            for value in breach.others
        )
        if is_decisive or not breach.is_slight:
            yield breach.notice.decisive(is_decisive)


def _warnings(finding: Finding, unit: str) -> Iterator[Notice]:
    characteristic, name = finding.characteristic, finding.name
    if unused := sorted(characteristic.keys.points.keys() - characteristic.points.keys()):
        yield sentences.UNUSED_POINTS(
            name=name,
            count=len(unused),
            points=Listed(unused),
            model=characteristic.model_name,
            roles=characteristic.model.roles,
        )
    probed = finding.probed_deviation
    if probed is not None and probed > finding.value + 2 * finding.gum:
        yield sentences.PAST_THE_MEASURED_VALUE(
            name=name, probed=Length(probed, unit), value=Length(finding.value, unit)
        )
    if not finding.agrees:
        yield sentences.NOT_LINEAR(
            name=name, simulated=Length(finding.simulated, unit), gum=Length(finding.gum, unit)
        )


def _limits_of_the_statement(findings: list[Finding]) -> Iterator[Text]:
    probed = [finding.name for finding in findings if not finding.characteristic.keys.measured]
    if len(probed) == len(findings):
        yield sentences.PROBED_POINTS_ONLY()
    elif len(probed) > _NAMES_LISTED:
        yield sentences.PROBED_POINTS_MOSTLY()
    elif probed:
        yield sentences.PROBED_POINTS_ONLY_FOR(names=Listed(sentences.QUOTED(name=name) for name in probed))
    if lined := [finding.name for finding in findings if misses_tilt(finding.characteristic)]:
        named = [sentences.QUOTED(name=name) for name in lined[:_NAMES_LISTED]]
        yield sentences.TILT_UNSEEN(
            names=Listed([*named, "…"], None) if lined[_NAMES_LISTED:] else Listed(named)
        )
