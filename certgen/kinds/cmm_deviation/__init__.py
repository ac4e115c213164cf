"""Form, orientation and position deviations, from the fewest points that define them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from certgen.kinds.cmm_deviation.sentences import TITLE
from certgen.kinds.kind import Kind, Picture

if TYPE_CHECKING:
    from certgen.inputs.files import JobFiles, SourceFile
    from certgen.kinds.cmm_deviation.details import DeviationDetails, DeviationEvaluation
    from certgen.kinds.cmm_deviation.job import Characteristics, DeviationJob, Settings
    from certgen.uncertainty.checks import ReferenceCheck
    from certgen.uncertainty.monte_carlo import Progress


class CmmDeviation(Kind["Settings", "Characteristics", "DeviationDetails"]):
    name = "cmm-deviation"
    title = TITLE()

    @property
    def settings(self) -> type[Settings]:
        from certgen.kinds.cmm_deviation.job import Settings

        return Settings

    def starter(self) -> dict[str, str]:
        from certgen.kinds.cmm_deviation.job import starter

        return starter()

    def load(
        self, settings: Settings, files: JobFiles, lab_files: Mapping[str, SourceFile]
    ) -> Characteristics:
        from certgen.kinds.cmm_deviation.job import load

        return load(settings, files)

    def evaluate(self, job: DeviationJob, progress: Progress | None) -> DeviationEvaluation:
        from certgen.kinds.cmm_deviation.evaluation import evaluate

        return evaluate(job, progress)

    def report(self, evaluation: DeviationEvaluation) -> Mapping[str, Any]:
        from certgen.kinds.cmm_deviation.report import report

        return report(evaluation)

    def pictures(self, evaluation: DeviationEvaluation) -> list[Picture]:
        from certgen.kinds.cmm_deviation.report import pictures

        return pictures(evaluation)

    def reference_checks(self) -> Iterable[ReferenceCheck]:
        from certgen.kinds.cmm_deviation.reference import checks

        return checks()
