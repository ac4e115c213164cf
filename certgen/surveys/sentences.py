"""What is said of a survey's repeatability, its budget lines and its blunders."""

from certgen.wording.notices import Concern
from certgen.wording.phrases import Advice, Phrase

# Repeatability

READING_UNKNOWN = Phrase("not known", context="uncertainty")
READING_SOURCES = {
    "stated": Phrase("{value}, as stated"),
    "repeats": Phrase("{value}, from the repeats"),
    "closure": Phrase("{value}, from the closure"),
    "resolution": Phrase("{value}, from the resolution"),
}
RUNS_SCATTER_MORE = Concern(
    "repeatability",
    Phrase(
        "The repeated runs scatter by {scatter} a reading, more than the stated {stated} allows, so the "
        "uncertainty rests on the runs."
    ),
    Advice("Check the instrument, or state a larger value."),
)
LINES_MEET_WORSE = Concern(
    "closure",
    Phrase(
        "The lines meet worse than a repeatability of {expected} allows, so the uncertainty rests on the "
        "closure estimate, {found} a reading."
    ),
    Advice("Look for a blunder or for drift, and measure again."),
)
ROUGH_BETWEEN_STATIONS = Advice(
    "The surface is rough enough to explain that, because the lines cross between their stations. A shorter "
    "step would give a smaller uncertainty."
)
CLOSURE_ALONE = Concern(
    "repeatability",
    Phrase(
        "Only the closure tells the repeatability. That makes U large, yet on a very flat plate it covers "
        "the true value less often than 95 %."
    ),
    Advice("State {key:measurement.repeatability}, or measure the lines twice, to reduce U."),
)
RESOLUTION_ALONE = Concern(
    "repeatability",
    Phrase("Nothing tells the repeatability, so U allows for the resolution alone and may be too small."),
    Advice("State {key:measurement.repeatability}."),
)
DIGITS_ALONE = Concern(
    "repeatability",
    Phrase(
        "Nothing tells the repeatability, and many digits are no evidence of accuracy, so U is not known."
    ),
    Advice("State {key:measurement.repeatability}."),
)

# The budget

NOISE = Phrase("Reading noise")
BIAS = Phrase("Bias from noise")
SCALE = Phrase("Instrument scale")
STEP = Phrase("Step length")
THERMAL = Phrase("Thermal gradient")
DRIFT = Phrase("Drift")
DRIFT_FIT = Phrase("Drift correction")
SUPPORT_TILT = Phrase("Tilt of the support")
FEET = Phrase("Feet off the stations")
EARTH = Phrase("Earth's curvature")
CURVATURE_REMOVED = Phrase(
    "The Earth's curvature was corrected: a level shows a true plane of this size as a bowl {depth} deep."
)
MAYBE_A_LEVEL = Concern(
    "curvature",
    Phrase(
        "The instrument is not named. If it was a level, the result is {corrected} once the Earth's "
        "curvature is corrected."
    ),
    Advice("Give {key:measurement.instrument}."),
)
USUAL_LINES = {
    "scale": Phrase("the instrument's scale"),
    "step": Phrase("the step length"),
    "thermal_gradient": Phrase("a thermal gradient"),
    "drift": Phrase("the instrument's drift"),
}
OMITTED_LINES = Concern(
    "budget",
    Advice("The budget has no line for {effects}."),
    Advice("Give {keys}; zero says that it is negligible."),
)
NOT_IN_U = Phrase("These effects are not in the uncertainty: {effects}.")
SCALE_CORRECTED = Phrase("Each reading was multiplied by the instrument's scale correction, {factor}.")
FEET_APART = Phrase("The instrument's feet were {feet} apart. The slope over them was taken as the step's.")
# By whether the bias is the guarded one.
SCATTER_NOTE = Phrase(
    "Scatter in the readings tends to make an item look slightly worse than it is. "
    "The uncertainty allows for that."
)
DRIFT_REMOVED = Phrase(
    "The first line was measured again at the end. It showed a drift of {rate} during each line, which was "
    "removed from all readings."
)

# Blunders within one run. {run} is its name as walked, with its number where the line has several.

WRAPPED = Concern(
    "wrap",
    Phrase(
        "The readings jump from {before} to {after} on line {run}, and stay under 60″: the minutes were "
        "probably dropped."
    ),
    Advice("Enter minutes and seconds on every line, as in 5:03.2, or measure {lines} again."),
)
AT_LIMIT = Concern(
    "stuck",
    Phrase("Several readings on {lines} stop at {value}, as at the end of the instrument's range."),
    Advice("Choose a wider range or set the zero anew, and measure {lines} again."),
)
STUCK = Concern(
    "stuck",
    Phrase(
        "The reading is stuck at {value} in steps {first} to {last}, on line {run}, while others scatter."
    ),
    Advice(
        "Check that the instrument is within its range and that no cell was copied, and measure line {line} "
        "again."
    ),
)
NEVER_CHANGES = Concern(
    "stuck",
    Phrase("No line's readings change at all."),
    Advice("Check that the instrument responds, and measure again."),
)
TWINS = Concern(
    "twin",
    Phrase("The lines {lines} have the very same readings, which noise would not allow."),
    Advice("Check that no column was entered twice, and measure the missing line."),
)
SPIKE = Concern(
    "spike",
    Phrase(
        "Step {step} of line {run} is a spike: it reads {reading}, about {size} away from what its "
        "neighbours suggest."
    ),
    Advice("Look for a typing error or dirt under a foot, and measure line {line} again."),
)
STATION_OFF = Concern(
    "spike",
    Phrase(
        "One station of line {run} is a spike: steps {step} and {next} are off in opposite ways, by about "
        "{size}."
    ),
    Advice("Look for dirt or a pit where those two steps meet, and measure line {line} again."),
)
MAY_BE_THE_SURFACE = Advice(
    "Other lines bend about as sharply, so it may be the surface. Without it, the verdict is the same and "
    "the result moves by less than U. A second run of the line would tell."
)
# After the first few of a kind, by code.
_CHECK_INSTRUMENT = Advice("Check the instrument.")
MORE_ALIKE = {
    code: Concern(code, Phrase("The same holds for {lines}."), _CHECK_INSTRUMENT)
    for code in ("wrap", "stuck", "twin", "spike", "rough", "sign", "run")
}

# Blunders between the runs of a line

RUN_SIGN = Phrase("The sign of run {number} of line {line} is opposite to that of run {other}.")
RUN_SPIKE = Phrase(
    "There is a spike: at its step {step} alone, run {number} of line {line} disagrees with run {other}."
)
RUN_STATION = Phrase(
    "There is a spike: at the station after its step {step}, run {number} of line {line} disagrees with "
    "run {other}."
)
RUN_SCATTER = Phrase(
    "Run {number} of line {line} disagrees with run {other}, by {ratio} times the usual scatter."
)
CHECK_DIRECTION = Advice("Check each run's direction and name.")
DELETE_RUN = Advice("Its repeats agree with each other. Delete that run, or measure line {line} again.")
EITHER_RUN = Advice("The data cannot tell which is right: measure line {line} again.")
