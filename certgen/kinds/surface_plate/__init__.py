"""Flatness of a surface plate."""

from certgen.kinds.kind import Kind
from certgen.kinds.surface_plate.assessment.evaluation import evaluate
from certgen.kinds.surface_plate.job.loading import load
from certgen.kinds.surface_plate.job.settings import Settings
from certgen.kinds.surface_plate.job.starter import starter
from certgen.kinds.surface_plate.report import content
from certgen.kinds.surface_plate.report.wear import change_map
from certgen.kinds.surface_plate.sentences import TITLE
from certgen.kinds.surface_plate.workbench.survey_entry import PlateEntry

KIND = Kind(
    name="surface-plate",
    title=TITLE(),
    settings=Settings,
    starter=starter,
    load=load,
    evaluate=evaluate,
    report=content.report,
    figure=content.figure,
    wear_map=change_map,
    entry=PlateEntry(),
)
