"""What is said of the shape of a survey's readings."""

from certgen.wording.notices import Concern
from certgen.wording.phrases import Advice, Phrase

LOOK_LIKE_HEIGHTS = Concern(
    "shape",
    Phrase("The readings look like running heights, but were taken as one rise a step."),
    Advice('If they are heights, set {key:measurement.values} to "heights"; if not, to "steps".'),
)
RUNS_TOO_ALIKE = Concern(
    "copy",
    Phrase("The repeated runs agree better than the instrument's resolution allows."),
    Advice("Check that each run was really measured, and {key:measurement.resolution}."),
)
SIMULATED = Concern(
    "simulated",
    Phrase("Some readings are simulated: they were not measured on this item."),
    Advice("Measure them with a real instrument."),
)
