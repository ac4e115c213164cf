"""The straightness of an edge, from points probed on a coordinate measuring machine."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from certgen.kinds.kind import Kind, Picture
from certgen.kinds.sentences import STRAIGHTNESS

if TYPE_CHECKING:
    from certgen.inputs.files import JobFiles, SourceFile
    from certgen.kinds.straightness.details import EdgeDetails, EdgeEvaluation
    from certgen.kinds.straightness.job import Edge, EdgeJob, Settings
    from certgen.uncertainty.checks import ReferenceCheck
    from certgen.uncertainty.monte_carlo import Progress


class Straightness(Kind["Settings", "Edge", "EdgeDetails"]):
    name = "straightness"
    title = STRAIGHTNESS()

    @property
    def settings(self) -> type[Settings]:
        from certgen.kinds.straightness.job import Settings

        return Settings

    def starter(self) -> dict[str, str]:
        from certgen.kinds.straightness.job import starter

        return starter()

    def load(self, settings: Settings, files: JobFiles, lab_files: Mapping[str, SourceFile]) -> Edge:
        from certgen.kinds.straightness.job import load

        return load(settings, files)

    def evaluate(self, job: EdgeJob, progress: Progress | None) -> EdgeEvaluation:
        from certgen.kinds.straightness.evaluation import evaluate

        return evaluate(job, progress)

    def report(self, evaluation: EdgeEvaluation) -> Mapping[str, Any]:
        from certgen.kinds.straightness.report import report

        return report(evaluation)

    def pictures(self, evaluation: EdgeEvaluation) -> list[Picture]:
        from certgen.kinds.straightness.report import pictures

        return pictures(evaluation)

    def reference_checks(self) -> Iterable[ReferenceCheck]:
        from certgen.kinds.straightness.reference import checks

        return checks()
