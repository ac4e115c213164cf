"""A plate's evaluation, from its readings to its verdict. docs/methods.md follows the same order."""

from certgen.checks.gauge import gauge_check
from certgen.evaluation import Evaluation
from certgen.evaluation.plausibility import trials_notices
from certgen.kinds import sentences as shared
from certgen.kinds.surface_plate.assessment import verdict
from certgen.kinds.surface_plate.assessment.budget import flatness_budget, measurand_of
from certgen.kinds.surface_plate.assessment.checks import examine, reading_checks
from certgen.kinds.surface_plate.assessment.checks.area import check_area
from certgen.kinds.surface_plate.assessment.checks.dip import dip_notices
from certgen.kinds.surface_plate.assessment.checks.geometry import geometry_notices
from certgen.kinds.surface_plate.assessment.closure import closure_errors, closure_test
from certgen.kinds.surface_plate.assessment.description import describe
from certgen.kinds.surface_plate.assessment.details import PlateEvaluation, details_of
from certgen.kinds.surface_plate.assessment.gauges import AnyPlateEvaluation, evaluate_gauges
from certgen.kinds.surface_plate.assessment.local_flatness import local_flatness
from certgen.kinds.surface_plate.assessment.rework import with_rework
from certgen.kinds.surface_plate.assessment.surface import propagate_noise, surface_of
from certgen.kinds.surface_plate.job.loading import Plate, PlateJob
from certgen.kinds.surface_plate.job.settings import Settings
from certgen.kinds.surface_plate.sentences.verdict import FROM_THE_STATIONS
from certgen.metrology.uncertainty.monte_carlo import Progress
from certgen.surveys.budget import omission_notices, survey_notes
from certgen.surveys.curvature import curvature_notes, curvature_notices
from certgen.surveys.repeatability import choose_repeatability
from certgen.surveys.sentences import SCATTER_NOTE


def evaluate(job: PlateJob, progress: Progress | None = None) -> AnyPlateEvaluation:
    def evaluated(measured: Plate | Settings) -> AnyPlateEvaluation:
        if isinstance(measured, Settings):
            return evaluate_gauges(job, measured)
        return evaluate_plate(job, measured, progress)

    as_left, as_found = evaluated(job.data.as_left), job.data.as_found
    return with_rework(as_left, evaluated(as_found)) if as_found else as_left


def evaluate_plate(job: PlateJob, plate: Plate, progress: Progress | None = None) -> PlateEvaluation:
    settings, survey = plate.settings, plate.survey

    # Heights and flatness
    surface = surface_of(plate, plate.model)

    # The uncertainty of a reading, then of the flatness
    repeatability = choose_repeatability(survey, settings.measurement, plate.rises, closure_test(plate))
    noise = propagate_noise(plate, surface, repeatability.value, progress)
    measurand = measurand_of(plate, surface)
    budget = flatness_budget(plate, surface, measurand, noise, repeatability)
    local = local_flatness(plate, surface, measurand, noise, repeatability)
    lacks_mpe = settings.measurement.lacks_mpe

    # The verdict
    def judge(flatness: float) -> verdict.Judgement:
        return verdict.judge(settings, plate.specification, plate.pattern, flatness, budget, local)

    judgement = judge(surface.flatness.value)

    # What could overturn it
    examined = examine(plate, surface, repeatability, measurand, judgement.claim, job.unit)
    area = check_area(plate, surface, judgement, judge, job.unit)
    closure = closure_errors(plate, noise.sigmas, noise.shared)
    checks = (
        area.check,
        *reading_checks(plate, examined, closure),
        gauge_check(judgement.results[1:], job.unit, examined),
    )
    warnings = (
        *geometry_notices(plate, judgement, judge, job.unit),
        *dip_notices(judgement.results, plate.rises, job.unit),
        *verdict.local_notices(judgement, plate.specification, job.unit),
        *curvature_notices(plate.rises, examined.result_of, examined.claim.is_changed_by, job.unit),
        *repeatability.warnings,
        *([shared.NO_MACHINE_ERROR()] if lacks_mpe else ()),
        *omission_notices(survey, settings.measurement, settings.uncertainty),
        *trials_notices(noise.simulations[plate.plane].summary),
        *judgement.warnings,
    )

    return Evaluation(
        job=job,
        results=judgement.results,
        details=details_of(plate, surface, repeatability, noise, closure, judgement, area),
        method=describe(plate, job.unit),
        warnings=warnings,
        requirement=judgement.requirement,
        grade=judgement.best_grade,
        is_grade_undecided=judgement.is_grade_undecided,
        not_assessed=(*area.not_assessed, *judgement.not_assessed),
        departures=judgement.departures,
        notes=(
            *verdict.gauge_notes(settings),
            *survey_notes(survey, settings.measurement, settings.uncertainty, plate.rises),
            *curvature_notes(plate.rises, job.unit),
            *([shared.MACHINE_LEFT_OUT()] if lacks_mpe else ()),
            *([FROM_THE_STATIONS()] if judgement.is_local_from_stations else ()),
            SCATTER_NOTE(),
        ),
    ).checked(*checks)
