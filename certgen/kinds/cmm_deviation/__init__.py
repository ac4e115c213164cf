"""Form, orientation and position deviations, from the fewest points that define them."""

from certgen.kinds.cmm_deviation import report
from certgen.kinds.cmm_deviation.evaluation import evaluate
from certgen.kinds.cmm_deviation.job import Settings, load, starter
from certgen.kinds.cmm_deviation.sentences import TITLE
from certgen.kinds.kind import Kind

KIND = Kind(
    name="cmm-deviation",
    title=TITLE(),
    settings=Settings,
    starter=starter,
    load=lambda settings, files, lab_files: load(settings, files),
    evaluate=evaluate,
    report=report.report,
    figure=report.figure,
    pictures=report.pictures,
)
