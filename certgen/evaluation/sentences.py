"""What is said of a job of any kind."""

from certgen.wording.notices import Concern
from certgen.wording.phrases import Advice, Phrase

AS_FOUND = Phrase("As found: {sentence}")
AN_INSTRUMENT = Phrase("An instrument")
OVERDUE = Concern("overdue", Phrase("{instrument} was overdue on {day}: it was due on {due}."))
UNUSUAL_TEMPERATURE = Concern(
    "conditions",
    Phrase("{temperature} is outside {lowest} to {highest} °C."),
    Advice("Check {key:calibration.temperature} and its unit."),
)
LOW_RATIO = Concern(
    "ratio",
    Advice("{result}: the tolerance is {ratio} times the expanded uncertainty, under the usual 4:1."),
    Advice("Reduce the largest budget line, or agree a guard band with the customer."),
)
UNCERTAINTY_PAST_TOLERANCE = Concern(
    "uncertainty",
    Phrase("{result}: the expanded uncertainty is larger than the tolerance, so conformity cannot be shown."),
)
TOO_FEW_TRIALS = Concern(
    "trials",
    Advice("{trials} trials are too few for the Monte Carlo results to settle (JCGM 101, 7.9)."),
    Advice("Set {key:evaluation.trials} to {needed}."),
)
