"""Straightedges and machine ways: one line of a level's or an autocollimator's readings."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from certgen.kinds.kind import Kind, Picture
from certgen.kinds.sentences import STRAIGHTNESS

if TYPE_CHECKING:
    from certgen.inputs.files import JobFiles, SourceFile
    from certgen.kinds.straightedge.details import LineDetails, LineEvaluation
    from certgen.kinds.straightedge.job import LineJob, Settings, SurveyedLine
    from certgen.kinds.straightedge.sheet import EdgeSheets
    from certgen.uncertainty.checks import ReferenceCheck
    from certgen.uncertainty.monte_carlo import Progress


class Straightedge(Kind["Settings", "SurveyedLine", "LineDetails"]):
    name = "straightedge"
    title = STRAIGHTNESS()

    @property
    def settings(self) -> type[Settings]:
        from certgen.kinds.straightedge.job import Settings

        return Settings

    def starter(self) -> dict[str, str]:
        from certgen.kinds.straightedge.starter import starter

        return starter()

    def load(self, settings: Settings, files: JobFiles, lab_files: Mapping[str, SourceFile]) -> SurveyedLine:
        from certgen.kinds.straightedge.job import load

        return load(settings, files)

    def evaluate(self, job: LineJob, progress: Progress | None) -> LineEvaluation:
        from certgen.kinds.straightedge.evaluation import evaluate

        return evaluate(job, progress)

    def report(self, evaluation: LineEvaluation) -> Mapping[str, Any]:
        from certgen.kinds.straightedge.report import report

        return report(evaluation)

    @property
    def sheets(self) -> EdgeSheets:
        from certgen.kinds.straightedge.sheet import EdgeSheets

        return EdgeSheets()

    def pictures(self, evaluation: LineEvaluation) -> list[Picture]:
        from certgen.drawing import svg
        from certgen.kinds.straightedge.report import profile

        return [Picture("Profile", "about the reference line, greatly magnified", svg(profile(evaluation)))]

    def reference_checks(self) -> Iterable[ReferenceCheck]:
        from certgen.kinds.straightedge.reference import checks

        return checks()
