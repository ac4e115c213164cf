"""A plate that was read with a gauge and not surveyed."""

from dataclasses import dataclass
from typing import Any, TypeGuard

from certgen.checks.gauge import gauge_check
from certgen.evaluation import Evaluation, Table
from certgen.kinds.surface_plate.assessment.details import PlateDetails, PlateEvaluation
from certgen.kinds.surface_plate.assessment.verdict import gauge_notes, judge_gauges
from certgen.kinds.surface_plate.job.loading import PlateData, PlateJob
from certgen.kinds.surface_plate.job.settings import Settings
from certgen.kinds.surface_plate.sentences import verdict as sentences
from certgen.wording.phrases import Text, Value


@dataclass(frozen=True)
class NoSurvey:
    """In place of a survey's details. `settings` hold the gauge readings, as found or as left."""

    settings: Settings

    def to_dict(self) -> dict[str, Any]:
        return {"method": None, "best_grade": None}

    def tables(self, unit: str) -> tuple[Table, ...]:
        return ()

    def summary(self, unit: str) -> tuple[tuple[Text, Value], ...]:
        return ()


AnyPlateEvaluation = Evaluation[Settings, PlateData, PlateDetails | NoSurvey]


def is_surveyed(evaluation: AnyPlateEvaluation | None) -> TypeGuard[PlateEvaluation]:
    return evaluation is not None and isinstance(evaluation.details, PlateDetails)


def settings_of(evaluation: AnyPlateEvaluation) -> Settings:
    details = evaluation.details
    return details.settings if isinstance(details, NoSurvey) else details.plate.settings


def evaluate_gauges(job: PlateJob, settings: Settings) -> AnyPlateEvaluation:
    judgement, stated = judge_gauges(settings, job.data.specification), job.settings.measurement
    is_forgotten = stated.readings is None and stated.step is not None
    return Evaluation(
        job=job,
        results=judgement.results,
        details=NoSurvey(settings),
        subject=sentences.GAUGE_SUBJECT(),
        method=sentences.GAUGE_METHOD(),
        warnings=(*judgement.warnings, *([sentences.NO_READINGS()] if is_forgotten else [])),
        requirement=judgement.requirement,
        not_assessed=judgement.not_assessed,
        departures=judgement.departures,
        notes=gauge_notes(settings),
    ).checked(gauge_check(judgement.results, job.unit))
