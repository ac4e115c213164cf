"""What is said of an edge that a coordinate measuring machine probed."""

from certgen.kinds.sentences import SCATTER_OF_THE_RUNS
from certgen.wording.notices import Concern
from certgen.wording.phrases import Advice, Phrase

PROBED = Phrase("The edge was probed on a coordinate measuring machine at {points} points over {length}.")
FILTERED = Phrase("The profile was smoothed by a Gaussian filter (ISO 16610-21) with a cut-off of {cutoff}.")
UNFILTERED = Phrase("The profile was not filtered.")
CUTOFF = Phrase("Cut-off of the Gaussian filter")
POSITION_IN = Phrase("Position ({unit})")
ADD_TO_POSITIONS = Phrase("Add to the positions ({unit})")
MEAN_OF_THE_RUNS = Phrase("The result is the mean of {runs} runs.")

METHODS = {
    "formula": Phrase("Two-point formula"),
    "gum": Phrase("GUM, all points"),
    "monte_carlo": Phrase("Monte Carlo"),
    "error_ellipse": Phrase("Error-ellipse Monte Carlo"),
    "experiment": SCATTER_OF_THE_RUNS,
}
SCATTER_LINES = {
    "monte_carlo": Phrase("Probing noise (Monte Carlo)"),
    "error_ellipse": Phrase("Probing noise (Error-ellipse Monte Carlo)"),
    "experiment": SCATTER_OF_THE_RUNS,
}

RUNS_AVERAGED = Phrase("One run", plural="Mean of {count} runs")
OF_A_POINT = Phrase("u of a point")
OF_A_RUN = Phrase("u of a run: {method}")
CORRELATION = Phrase("Correlation of x and y")

PROBING = Phrase("Probing")
THE_EDGE = Phrase("The edge")
UNCERTAINTY_OF_ONE_RUN = Phrase("u of one run")

SHORT_RUNS = Concern(
    "geometry",
    Phrase(
        "Run {runs} covers less than {share} of the longest run, so it may miss form that the others see, "
        "and lower the mean.",
        plural="Runs {runs} cover less than {share} of the longest run, so they may miss form that the "
        "others see, and lower the mean.",
    ),
    Advice("Check for missing points."),
)
RUNS_DISAGREE = Concern(
    "repeatability",
    Phrase(
        "The runs scatter more than the uncertainty of a point explains: run {run} gives {value} against a "
        "median of {median}. The budget uses the runs' scatter."
    ),
    Advice("Check the runs for dirt or a mistyped point."),
)
DIGITS_ALONE = Concern(
    "repeatability",
    Phrase(
        "Nothing tells the repeatability, and many digits are no evidence of accuracy, so U is not known."
    ),
    Advice("Probe the repeated point anew, or state {key:measurement.point_uncertainty} in its place."),
)
