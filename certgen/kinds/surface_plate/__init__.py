"""Flatness of a surface plate."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from certgen.kinds.kind import Kind, WearMap
from certgen.kinds.surface_plate.sentences import TITLE

if TYPE_CHECKING:
    from certgen.inputs.files import JobFiles, SourceFile
    from certgen.kinds.surface_plate.assessment.details import PlateDetails, PlateEvaluation
    from certgen.kinds.surface_plate.job.loading import PlateData, PlateJob
    from certgen.kinds.surface_plate.job.settings import Settings
    from certgen.kinds.surface_plate.sheet.offer import PlateSheets
    from certgen.uncertainty.checks import ReferenceCheck
    from certgen.uncertainty.monte_carlo import Progress


class SurfacePlate(Kind["Settings", "PlateData", "PlateDetails"]):
    name = "surface-plate"
    title = TITLE()

    @property
    def settings(self) -> type[Settings]:
        from certgen.kinds.surface_plate.job.settings import Settings

        return Settings

    def starter(self) -> dict[str, str]:
        from certgen.kinds.surface_plate.job.starter import starter

        return starter()

    def load(self, settings: Settings, files: JobFiles, lab_files: Mapping[str, SourceFile]) -> PlateData:
        from certgen.kinds.surface_plate.job.loading import load

        return load(settings, files, lab_files)

    def evaluate(self, job: PlateJob, progress: Progress | None) -> PlateEvaluation:
        from certgen.kinds.surface_plate.assessment.evaluation import evaluate

        return evaluate(job, progress)

    def report(self, evaluation: PlateEvaluation) -> Mapping[str, Any]:
        from certgen.kinds.surface_plate.report.content import report

        return report(evaluation)

    def reference_checks(self) -> Iterable[ReferenceCheck]:
        from certgen.kinds.surface_plate.reference import checks

        return checks()

    @property
    def wear_map(self) -> WearMap:
        from certgen.kinds.surface_plate.report.wear import change_map

        return change_map

    @property
    def sheets(self) -> PlateSheets:
        from certgen.kinds.surface_plate.sheet.offer import PlateSheets

        return PlateSheets()
