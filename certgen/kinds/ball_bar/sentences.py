"""What is said of a ball bar survey."""

from certgen.wording.notices import Concern
from certgen.wording.phrases import Advice, Phrase

TITLE = Phrase("Volumetric positioning by laser ball bar")
VOLUMETRIC_ERROR = Phrase("Volumetric error")

REPEATABILITY = Phrase("Repeatability", context="of a machine")
FAULTS = {
    "scale": Phrase("Scale of {axes}"),
    "squareness": Phrase("Squareness of {axes}"),
    "reversal": Phrase("Reversal of {axes}"),
}

MEASURED = Phrase(
    "A laser ball bar measured from three sockets on the machine's table to one at its tool, at one point.",
    plural="A laser ball bar measured from three sockets on the machine's table to one at its tool, at "
    "{count} points.",
)
AVERAGED = Phrase("The lengths of {runs} runs were averaged.")
TRILATERATED = Phrase("The coordinates follow by trilateration (Canning, Ziegert and Schmitz, 2007).")
FITTED = Phrase(
    "They were turned and shifted, but not scaled, onto the commanded positions by least squares. "
    "The volumetric error is the largest distance that remains."
)
REPEATED = Phrase(
    "The repeatability is twice the root mean square distance of a visit from its point's mean position, "
    "reversal included, less the ball bar's own scatter."
)
MEASURED_POINTS_ONLY = Phrase(
    "The volumetric error concerns the measured points only, at the temperature of the survey."
)
COORDINATES_ONLY = Phrase("No commanded positions were given, so the coordinates are the only results.")
NO_SCATTER_IN_U = Phrase(
    "The survey has one run, which cannot show the machine's own scatter. That scatter is not in U, "
    "unless the budget names it."
)
NO_SCATTER_IN_COORDINATES = Phrase(
    "The survey has one run, so the machine's own scatter is not in the coordinates' uncertainty."
)

LENGTHS = Phrase("Ball bar lengths, by Monte Carlo")
GUARDED_BIAS = Phrase("Bias from noise, guarded")
SCATTER_OF_THE_BAR = Phrase("Ball bar's share of the scatter")
SOURCES = {
    "tool-lengths": Phrase("Lengths to the tool"),
    "base-lengths": Phrase("Base lengths"),
    "tube-rotation": Phrase("Tube rotation"),
    "tube-straightness": Phrase("Tube straightness"),
    "bearing-play": Phrase("Bearing play"),
    "sag": Phrase("Sag"),
    "beam-misalignment": Phrase("Beam misalignment"),
    "heat": Phrase("Heat in the unseen length"),
    "interferometer": Phrase("Interferometer"),
    "initialisation": Phrase("Initialisation socket off line"),
    "base-expansion": Phrase("Base expansion"),
}
OF_BOTH_TUBES = Phrase("σ {middle} (middle), {inner} (inner)")
WHEN_LEVEL = Phrase("{angle} when level")

POINTS = Phrase("Points")
RUNS = Phrase("Runs")
POINT = Phrase("Point {name}")
WORST_POINT = Phrase("Worst point")
ITS_DEVIATION = Phrase("Its deviation, machine's axes")
WORST_RUN = Phrase("Largest distance in a single run")
LARGEST_OF_A_DEVIATION = Phrase("Largest u of a deviation, machine's axes")
LARGEST_OF_A_COORDINATE = Phrase("Largest u of a coordinate, sockets' frame")
MAIN_SOURCE = Phrase("Main source")

COMMANDED = Phrase("Commanded ({unit})")
DEVIATION_IN = Phrase("Deviation ({unit})")
UNCERTAINTY_AFTER_THE_FIT = Phrase("u, machine's axes ({unit})")
DISTANCE_IN = Phrase("Distance ({unit})")
POSITION = Phrase("Position ({unit})")
BY_MONTE_CARLO = Phrase("u by Monte Carlo ({unit})")
BY_GUM = Phrase("u by GUM ({unit})")
STANDARD_DEVIATION = Phrase("Standard deviation")
MOST_TRIALS = Phrase("95 % of trials, noise alone")

SIMULATED_ERROR = Phrase("Simulated volumetric error")
SIMULATED_BARS = Phrase("± 2u, simulated")
BARS_OF_THE_RUNS = Phrase("± 2s of the runs")
DEVIATION = Phrase("Deviation")
MEAN_ERROR = Phrase("Simulated mean error")
PLAN = Phrase("Plan", context="a view from above")
SECTION = Phrase("Section", context="a cut through a volume")
OF_A_POSITION = Phrase("u of a position")
MEAN_ERROR_KEY = Phrase("Mean error")
FROM_COMMANDED = Phrase("Distance from commanded")
SIZE_OF_THE_ERROR = Phrase("Size of the error")
SHARE_OF_POINTS = Phrase("Share of points")
SIMULATED_CURVE = Phrase("Simulated, ball bar alone")
MEASURED_CURVE = Phrase("Measured")

AND_MORE = Phrase("{names} and {more} more")
NEAR_THE_BASE = Concern(
    "base-plane",
    Phrase(
        "At point {names} the tool is near the base plane, where the uncertainty of z grows without bound: "
        "no length rises by {slope}°, and u(z) reaches {largest}.",
        plural="At points {names} the tool is near the base plane, where the uncertainty of z grows without "
        "bound: no length rises by {slope}°, and u(z) reaches {largest}.",
    ),
    Advice("Lower the sockets, or leave such points out."),
)
NO_UNCERTAINTY = Concern(
    "budget",
    Advice("The lengths are given no uncertainty."),
    Advice("State the ball bar's own as {key:measurement.length_uncertainty}."),
)
ONE_RUN = Concern(
    "budget",
    Advice("One run cannot show the machine's own scatter, so that is not in U."),
    Advice("Repeat the survey, or add the machine's repeatability as {key:uncertainty.contribution}."),
)
RUNS_WOULD_FAIL = Concern(
    "scatter",
    Phrase(
        "The verdict holds only for the mean of the runs. In a single run the tool stood up to {worst} from "
        "its commanded position."
    ),
    Advice("Look at the reversal and the repeatability, and have the machine corrected."),
)
FEW_DIGITS = Concern(
    "resolution",
    Phrase("The lengths are written to {digit}, and that rounding alone is more than their uncertainty."),
    Advice("Give more digits, or state a larger one."),
)
MIRRORED = Concern(
    "mirrored",
    Phrase(
        "The measured points are a mirror image of the commanded ones, which makes the volumetric error "
        "meaningless."
    ),
    Advice(
        "If the sockets were numbered clockwise as seen from the tool, swap L2 with L3 and L12 with L13; "
        "otherwise check the sign of each commanded axis."
    ),
)
_CHECK_THE_POINT = Advice(
    "Check its lengths and its commanded position, the order of L1, L2 and L3, and the base lengths."
)
GROSS_OUTLIER = Concern(
    "outlier",
    Phrase("Point {name} is {distance} from its commanded position, which is over 1 mm."),
    _CHECK_THE_POINT,
)
OUTLIER = Concern(
    "outlier",
    Phrase("Point {name} is {distance} from its commanded position, which is over ten times the median."),
    _CHECK_THE_POINT,
)
