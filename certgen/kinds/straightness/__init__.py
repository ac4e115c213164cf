"""The straightness of an edge, from points probed on a coordinate measuring machine."""

from certgen.kinds.kind import Kind
from certgen.kinds.sentences import STRAIGHTNESS
from certgen.kinds.straightness import report
from certgen.kinds.straightness.evaluation import evaluate
from certgen.kinds.straightness.job import Settings, load, starter

KIND = Kind(
    name="straightness",
    title=STRAIGHTNESS(),
    settings=Settings,
    starter=starter,
    load=lambda settings, files, lab_files: load(settings, files),
    evaluate=evaluate,
    report=report.report,
    figure=report.profiles,
    pictures=report.pictures,
)
