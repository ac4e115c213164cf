"""Laser ball bar surveys: where a machine's tool stood, by trilateration from three sockets."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from certgen.kinds.ball_bar.sentences import TITLE
from certgen.kinds.kind import Kind, Picture

if TYPE_CHECKING:
    from certgen.inputs.files import JobFiles, SourceFile
    from certgen.kinds.ball_bar.details import SurveyDetails, SurveyEvaluation
    from certgen.kinds.ball_bar.job import Settings, Survey, SurveyJob
    from certgen.uncertainty.checks import ReferenceCheck
    from certgen.uncertainty.monte_carlo import Progress


class BallBar(Kind["Settings", "Survey", "SurveyDetails"]):
    name = "ball-bar"
    title = TITLE()

    @property
    def settings(self) -> type[Settings]:
        from certgen.kinds.ball_bar.job import Settings

        return Settings

    def starter(self) -> dict[str, str]:
        from certgen.kinds.ball_bar.starter import starter

        return starter()

    def load(self, settings: Settings, files: JobFiles, lab_files: Mapping[str, SourceFile]) -> Survey:
        from certgen.kinds.ball_bar.job import load

        return load(settings, files)

    def evaluate(self, job: SurveyJob, progress: Progress | None) -> SurveyEvaluation:
        from certgen.kinds.ball_bar.evaluation import evaluate

        return evaluate(job, progress)

    def report(self, evaluation: SurveyEvaluation) -> Mapping[str, Any]:
        from certgen.kinds.ball_bar.report import report

        return report(evaluation)

    def pictures(self, evaluation: SurveyEvaluation) -> list[Picture]:
        from certgen.kinds.ball_bar.report import pictures

        return pictures(evaluation)

    def reference_checks(self) -> Iterable[ReferenceCheck]:
        from certgen.kinds.ball_bar.reference import checks

        return checks()
