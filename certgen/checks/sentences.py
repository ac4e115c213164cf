"""What the checks find, and how to make one that is missing."""

from certgen.wording.notices import Concern
from certgen.wording.phrases import Advice, Phrase

# How much was measured

SIZE_UNKNOWN = Phrase("The item's size is not stated, so nothing shows that enough of it was measured.")
GIVE_SIZE = Advice("Give {keys}.")
ENDS_UNMEASURED = Phrase(
    "Only {measured} of the item's {length} were measured. If its curvature continues to {border} from "
    "each end, its straightness is about {estimate}."
)
MEASURE_ENDS = Advice("Measure nearer the ends, or check {key:item.length} and the measured length.")
WOULD_NOT_PASS = Phrase("That would not pass.")
MAY_NOT_PASS = Phrase("That is too near the tolerance to be sure that the whole item conforms.")
TOO_LITTLE_MEASURED = Phrase("Less than two thirds of a side is too little to show that the whole conforms.")

# The span

MAKE_SPAN_CHECK = Advice(
    "Before the survey, read the instrument, put a shim of known thickness under its leading foot, and read "
    "it again. Give {key:measurement.span_check.tilt} and both readings."
)
SPAN_SIZE = Concern(
    "span",
    Phrase("A known tilt of {tilt} was read as {read}, which is off by more than {within}."),
    Advice(
        "Check the instrument's range, {key:measurement.unit}, {key:measurement.feet} and "
        "{key:measurement.scale_correction}. Every reading is off by as much."
    ),
)
LARGE_CORRECTION = Concern(
    "span",
    Phrase("The scale correction {factor} makes every reading much smaller, and no known tilt confirms it."),
    Advice("It is a factor, so +0.8 % is 1.008. If it is right, give {key:measurement.span_check}."),
)
SPAN_SIGN = Concern(
    "span",
    Phrase("A known tilt of {tilt} was read as {read}, with the wrong sign."),
    Advice(
        "Check {key:measurement.sign} and which way the instrument faced. The surface may be upside down."
    ),
)

# Temperature and drift

TAKE_TEMPERATURES = Advice(
    "Measure the item's top and underside, and give {key:calibration.top_temperature} and "
    "{key:calibration.bottom_temperature}."
)
STATE_GRADIENT = Advice(
    "Give the limit to hold the temperatures against, {key:uncertainty.thermal_gradient}."
)
GRADIENT_PAST_LIMIT = Concern(
    "temperature",
    Phrase("The top and the bottom differ by {difference}, but the uncertainty allows for only {limit}."),
    Advice("Let the item settle and measure again, or raise {key:uncertainty.thermal_gradient}."),
)
MAKE_DRIFT_CHECK = Advice(
    "Measure the first line again at the end, on the same zero, and set {key:measurement.drift_check}."
)
DRIFT_PAST_LIMIT = Concern(
    "drift",
    Phrase(
        "The instrument drifted by {rate} a line, past its stated limit of {limit}. The correction holds "
        "only if that drift was steady."
    ),
    Advice("Let the instrument settle, and measure again."),
)
REPEAT_A_LINE = Advice("Measure a line a second time, best in the other direction.")

# The budget

UNCERTAINTY_UNKNOWN = Advice("The uncertainty is not known.")
NO_PASS_TO_GUARD = Advice("There is no pass that a missing line could overturn.")
UNBUDGETED = Concern(
    "unbudgeted",
    Phrase("The uncertainty has no line for an effect that could overturn the verdict: {effects}."),
    Advice("Give {keys}; zero says that it is negligible."),
)
THICKNESS_ASSUMED = Advice("The thickness is a guess, so give {key:item.thickness} too.")
SCALE_OF = Phrase("an error of {size} in the instrument's scale")
DRIFT_OF = Phrase("a drift of {size} during a line")
GRADIENT_OF = Phrase("a difference of {size} between the top and the bottom")
GRADIENT_IF_THICK = Phrase(
    "a difference of {size} between the top and the bottom, were they {thickness} apart"
)

# Smoothness

TOO_FEW_STEPS = Advice("It needs a line of at least {fewest} steps, with no gap.")
TOO_SMOOTH = Phrase(
    "The readings scatter by only {scatter} about smooth lines, which a repeatability of {stated} does not "
    "allow."
)
IN_OTHER_UNIT = Phrase("If they are in {unit}, the result is {result}.")
CHECK_SCALE = Advice(
    "Check {key:measurement.unit}, the instrument's range and {key:measurement.repeatability}. A return run "
    "shows the true scatter."
)
SLIP = Concern(
    "smoothness",
    Phrase("{slip} Without that slip, the result would be about {result}."),
    Advice("No reading was changed. Correct the readings from your notes, or measure {lines} again."),
)
DROPPED_SIGNS = Phrase("The readings of {lines} look as if their minus signs were dropped.")
DIFFERENCES = Phrase("The readings of {lines} look like differences, each from the reading before it.")
END_OF_RANGE = Phrase("The readings of {lines} look as if they stopped at the end of the instrument's range.")
NEW_ZERO = Phrase("The readings of {lines} look as if the instrument was zeroed again on the way.")
ONE_READING = Phrase("Step {step} of line {run} reads {reading}, where its neighbours suggest {expected}.")
HANGS_ON = Concern(
    "reading",
    Phrase("{reading} The result hangs on this one reading, and would be about {result} without it."),
    Advice("It may be true. Take step {step} again, or measure line {run} a second time to confirm it."),
)
STANDS_APART = Concern(
    "reading", Phrase("{reading} The result would be about {result} without it."), HANGS_ON.advice
)

# A gauge

TAKE_REPEAT_READING = Advice(
    "Sweep the surface with a repeat gauge, and give {key:measurement.repeat_reading}."
)
UNRESOLVED = Concern(
    "gauge",
    Phrase("{result}: no gauge resolves {value}, so the unit is probably wrong."),
    Advice("Type the unit that the dial shows, as in 0.00009 in."),
)
RULED_OUT = Concern(
    "gauge",
    Phrase(
        "The repeat reading is {value}, but the surveyed lines alone would move a gauge by {least} or more."
    ),
    Advice("Check the unit of {key:measurement.repeat_reading}, and sweep the whole surface."),
)

# The register and the archive

OPEN_THE_ARCHIVE = Advice("It needs the lab's archive: give --archive.")
REGISTER_INSTRUMENT = Advice(
    "Enter the instrument and its unit in the register. The job finds it by {key:equipment.serial}."
)
FIGURES = {
    "unit": Phrase("Unit", context="instrument"),
    "resolution": Phrase("Resolution", context="instrument"),
    "feet": Phrase("Distance between the feet", context="instrument"),
    "scale_correction": Phrase("Scale correction", context="instrument"),
    "sign": Phrase("Sign", context="instrument"),
}
OTHER_FIGURE = Concern(
    "instrument",
    Phrase("{figure}: {stated} was used, but the lab's register has {registered} for instrument {serial}."),
    Advice("Check how the instrument was set. Correct {name}, or the register."),
)
_CHECK_PAPERS = Advice(
    "Look at its certificate. Correct {key:equipment.certificate} and {key:equipment.due}, or the register."
)
OTHER_DUE = Concern(
    "instrument",
    Phrase("{instrument} is stated as due on {stated}, but the lab's register has {registered}."),
    _CHECK_PAPERS,
)
OTHER_CERTIFICATE = Concern(
    "instrument",
    Phrase(
        "{instrument} is stated with certificate {stated}, but the lab's register has {registered} for "
        "that day."
    ),
    _CHECK_PAPERS,
)
NONE_IN_FORCE = Concern(
    "instrument",
    Phrase("The lab's register has no certificate of {instrument} that held on that day."),
    _CHECK_PAPERS,
)
LAPPED_SINCE = Advice("The item was lapped, so its last result says nothing of this one.")
NO_LAST_RESULT = Advice("The archive has no earlier result of this item. An imported one would do.")
_CHECK_IMPROVEMENT = Advice(
    "Check {key:measurement.unit} and the instrument's range. If it was lapped since, set "
    "{key:calibration.lapped}."
)
FAR_BETTER = Concern(
    "history",
    Phrase(
        "The item measured {then} on {day} and is not known to have been lapped since, yet measures {now}."
    ),
    _CHECK_IMPROVEMENT,
)
PASS_AFTER_FAIL = Concern(
    "history",
    Phrase(
        "The item failed at {then} on {day} and is not known to have been lapped since, yet passes at {now}."
    ),
    _CHECK_IMPROVEMENT,
)
