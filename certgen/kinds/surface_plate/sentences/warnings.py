"""A plate's own warnings: how its lines lie, what was not measured, and lines that do not meet."""

from certgen.wording.notices import Concern
from certgen.wording.phrases import Advice, Phrase

# Geometry

_CHECK_STEPS = Advice(
    "Check the step counts, {key:measurement.diagonal_step} and {key:measurement.diagonal_placement}."
)
OTHER_PLACEMENT = Concern(
    "geometry",
    Phrase(
        "The diagonals are taken as centred. Had they started in a corner, the flatness would be {other} and "
        "not {reported}."
    ),
    Advice("Say how they lay, with {key:measurement.diagonal_placement}."),
)
MEET_FROM_START = Concern(
    "geometry",
    Phrase(
        "The lines do not meet as closely as they should with the diagonals centred, and would if those had "
        "started in a corner."
    ),
    Advice("Say how they lay, with {key:measurement.diagonal_placement}."),
)
SPREAD_DIFFERS = Concern(
    "geometry",
    Phrase(
        "The stations are taken as spread evenly between the nodes. With each where the feet stood, the "
        "flatness is {other} and not {reported}."
    ),
    Advice('Set {key:evaluation.stations} to "placed", unless the paper\'s method was agreed.'),
)
DIAGONAL_SHORT = Concern(
    "geometry",
    Phrase(
        "A diagonal ends {gap} short of a corner, which is more than one step, so that corner's height is "
        "extrapolated."
    ),
    _CHECK_STEPS,
)
DIAGONAL_OFF_PLATE = Concern(
    "geometry",
    Phrase(
        "With the stated steps, a diagonal would leave the plate by {gap}, so it cannot have lain as assumed."
    ),
    _CHECK_STEPS,
)
DIAGONAL_MISFIT = Concern(
    "geometry",
    Phrase(
        "A diagonal was walked for {walked}, but the pattern's diagonal is {diagonal}: more than one step "
        "apart."
    ),
    _CHECK_STEPS,
)
GLANCING = Concern(
    "geometry",
    Phrase(
        "Lines {first} and {second} cross at a glancing angle, under {angle}, so they are not tied to each "
        "other there."
    ),
    Advice("Check where they lie. Lay lines so that they cross more steeply."),
)

# The unmeasured border

ESTIMATE = Phrase(
    "Only {length} × {width} of the plate was measured. Out to a border of {border}, its flatness is "
    "estimated at {estimate}."
)
ESTIMATE_ON_A_DISC = Phrase(
    "The stations lie within a circle of {diameter}. Out to a border of {border}, the plate's flatness is "
    "estimated at {estimate}."
)
WOULD_MISS_GRADE = Phrase("That would not meet grade {grade}.")
MEASURE_FURTHER = Advice(
    "Measure nearer the edges, or agree another {key:conformity.border} with the customer."
)
CHECK_SIZE = Advice("Check {key:measurement.step} and the plate's size.")
BOW_UNSEEN = Concern(
    "area",
    Phrase("These stations cannot show every bow of the plate, so its flatness may be larger."),
    Advice("Measure at least three rows of three stations, across the whole plate."),
)
DIP = Concern(
    "dip",
    Advice(
        "The repeat reading of {value} is out of keeping with the lines, along which a gauge would range "
        "over about {expected}. A worn spot may lie between them, and the flatness would then be larger."
    ),
    Advice("Find where the gauge dipped, and measure a further line through that spot."),
)

# Drift

DRIFT_UNSEEN = Concern(
    "drift",
    Phrase(
        "Without diagonals, drift cannot be told from twist, and it is not in U. A drift of only {drift} a "
        "line could change the verdict."
    ),
    Advice("Give {key:uncertainty.drift}, use {key:measurement.drift_check}, or measure the diagonals."),
)

# Closure

NO_SPARE_LINE = Advice("Measure one more line that crosses the others.")
PAST_CLOSURE_LIMIT = Concern(
    "closure",
    Phrase("Line {line} misses the centre by {error}, past the closure limit of {limit}."),
    Advice("Look for a blunder, and measure again."),
)
SIGN_FLIPPED = Concern(
    "sign",
    Phrase(
        "The sign of line {first} is probably flipped: the lines do not meet, and would with its sign "
        "reversed."
    ),
    Advice(
        "Check the direction of travel, the line's name and which way the instrument faced, or measure it "
        "again. No reading was changed."
    ),
)
SOME_SIGN_FLIPPED = Concern(
    "sign",
    Phrase(
        "The sign of line {lines} is probably flipped: the lines do not meet, and would with one of these "
        "reversed. The data cannot tell which."
    ),
    Advice(
        "Check the direction of travel, the line's name and which way the instrument faced, or measure them "
        "again, {first} first."
    ),
)
LINE_AT_FAULT = Concern(
    "remeasure",
    Phrase("The lines do not meet as closely as they should, and would without line {first}."),
    Advice("Measure it again."),
)
SOME_LINE_AT_FAULT = Concern(
    "remeasure",
    Phrase(
        "The lines do not meet as closely as they should. A fault in line {lines} would explain it, and the "
        "data cannot tell which."
    ),
    Advice("Measure these again."),
)
ANY_LINE_AT_FAULT = Concern(
    "remeasure",
    Phrase(
        "The lines do not meet as closely as they should, and the data cannot tell which line is at fault."
    ),
    Advice(
        "Check {key:measurement.repeatability} and let the plate and the instrument settle, then measure all "
        "lines again."
    ),
)

# Units

TOO_COARSE = Phrase(
    "The flatness is more than the coarsest grade of surface plate allows, so the unit is probably wrong."
)
TOO_FINE = Phrase(
    "The flatness is less than any plate of this size is made to, so the unit is probably wrong."
)
CHECK_STEP_UNIT = Advice(
    "Check {key:measurement.unit}: that the readings are in {unit}, and that they are steps, not running "
    "heights."
)
CHECK_HEIGHT_UNIT = Advice(
    "Check {key:measurement.unit}: that the heights are in {unit}, and not another unit."
)

# A first row of zeros

MAY_BE_READING = Phrase("The first row was taken as the starting station, but may be a zeroed first reading.")
MAY_BE_STATION = Phrase(
    "The first row of zeros was taken as a reading, but may only mark the starting station."
)
SET_READING = Advice('What suggests it: {signs}. If so, set {key:measurement.first_row} to "reading".')
SET_STATION = Advice(
    'What suggests it: {signs}. If so, set {key:measurement.first_row} to "station"; if not, to "reading".'
)
NO_BORDER = Advice("the pattern leaves no border on the plate")
WOULD_FIT_BETTER = Advice("the diagonals misfit by {now} steps, and would by {then}")
ALL_ODD = Advice("every line has an odd number of steps")
JUMP_AFTER_ZERO = Advice("the readings jump after the zero")
