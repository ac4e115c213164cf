"""Straightedges and machine ways: one line of a level's or an autocollimator's readings."""

from certgen.kinds.kind import Kind
from certgen.kinds.sentences import STRAIGHTNESS
from certgen.kinds.straightedge import report, starter
from certgen.kinds.straightedge.evaluation import evaluate
from certgen.kinds.straightedge.job import Settings, load
from certgen.kinds.straightedge.survey_entry import EdgeEntry

KIND = Kind(
    name="straightedge",
    title=STRAIGHTNESS(),
    settings=Settings,
    starter=starter.starter,
    load=lambda settings, files, lab_files: load(settings, files),
    evaluate=evaluate,
    report=report.report,
    figure=report.profile,
    pictures=report.pictures,
    entry=EdgeEntry(),
)
