"""How a plate was measured and evaluated, and the labels of what was found."""

from certgen.wording.phrases import Phrase

METHOD_NAMES = {
    "moody": Phrase("Classical Moody"),
    "least-squares": Phrase("Least squares"),
    "common-reference": Phrase("Common reference"),
    "direct": Phrase("Direct heights"),
}
PLANE_NAMES = {
    "EDPL": Phrase("Diagonal-endpoint plane"),
    "LSPL": Phrase("Least-squares plane"),
    "MZPL": Phrase("Minimum-zone plane"),
}

PATTERNS = {
    "union-jack": Phrase("A Union Jack of {number} lines was measured over {length} × {width}."),
    "grid": Phrase("A grid of {number} lines was measured over {length} × {width}."),
    "lines": Phrase("{number} lines were measured over {length} × {width}."),
    "points": Phrase("{number} heights were measured over {length} × {width}."),
}
LINES_IN_A_CIRCLE = Phrase("{number} lines were measured within a circle of {diameter}.")
FURTHER_LINES = Phrase(
    "A further line, {lines}, was measured too.", plural="The further lines {lines} were measured too."
)
STEPS_OF = Phrase("The steps were {step} long.")
INSTRUMENTS = {
    "level": Phrase("The instrument was a level."),
    "differential-level": Phrase("The instrument was a differential pair of levels."),
    "autocollimator": Phrase("The instrument was an autocollimator."),
    "laser": Phrase("The instrument was a laser interferometer."),
    "cmm": Phrase("The instrument was a coordinate measuring machine."),
}
STEPS = Phrase("The steps were {across} × {length_step} across and {deep} × {width_step} front to back.")
DIAGONALS_FIT = Phrase("The diagonals, of {steps} × {step}, reach from corner to corner.")
DIAGONALS_SPREAD = Phrase(
    "The diagonals, of {steps} × {step}, miss the distance between the corners by {gap}; their stations are "
    "taken as spread evenly from corner to corner."
)
# By placement, and whether they are too long.
DIAGONALS_PLACED = {
    ("centred", False): Phrase(
        "The diagonals, of {steps} × {step}, are centred and stop {gap} short of each corner."
    ),
    ("centred", True): Phrase(
        "The diagonals, of {steps} × {step}, are centred and pass each corner by {gap}."
    ),
    ("from-start", False): Phrase(
        "The diagonals, of {steps} × {step}, start in one corner and stop {gap} short of the other."
    ),
    ("from-start", True): Phrase(
        "The diagonals, of {steps} × {step}, start in one corner and pass the other by {gap}."
    ),
}
CENTRING_ASSUMED = Phrase("That they were centred is assumed, as it was not recorded.")
POINTS_CENTRED = Phrase(
    "The points' coordinates do not count from the plate's front left corner, so they are taken as "
    "centred on it."
)
FACE_TILTED = Phrase(
    "The face is tilted by {angle} from the xy plane. Heights are square to it, and count towards "
    "positive {axis}."
)
HEIGHTS = {
    "moody": Phrase("Heights follow Moody's classical method (1955)."),
    "least-squares": Phrase("Heights are a least-squares fit of all lines."),
    "common-reference": Phrase(
        "Heights are a least-squares fit of all lines, with one zero for parallel lines."
    ),
    "direct": Phrase("Heights are taken as measured."),
}
ZERO_BY_DIRECTION = Phrase("Each direction of travel has a zero of its own.")
SHIFTED = Phrase("Each centre line is shifted by its closure error.")
WEIGHTED = Phrase("The lines are weighted by their uncertainties.")
TIED_AT_CROSSINGS = Phrase("Lines are tied where they cross, and each step is weighted by its uncertainty.")
END_POINTS_OF_LINES = Phrase(
    "Those end points are the stations nearest to the corners of the rectangle around all the lines."
)
HAITJEMA = Phrase("The fit follows Haitjema, Metrology 6, 27 (2026).")
FLATNESS_IS = {
    "EDPL": Phrase(
        "The flatness FLTt is the range of the heights from the plane parallel to both diagonals' end points "
        "(EDPL)."
    ),
    "LSPL": Phrase("The flatness FLTt is the range of the heights from their least-squares plane (LSPL)."),
    "MZPL": Phrase(
        "The flatness FLTt is the distance between the two closest parallel planes that enclose all stations "
        "(MZPL)."
    ),
}

# Results and budget lines
RESULTS = {
    "flatness": Phrase("Flatness"),
    "repeat-reading": Phrase("Repeat reading"),
    "local-flatness": Phrase("Local flatness"),
}
GAUGE_READING = Phrase("Gauge reading")
INTERPOLATION = Phrase("Interpolation at the nodes")

# The summary
METHOD = Phrase("Method")
REFERENCE_PLANE = Phrase("Reference plane")
CLOSURE_ERRORS = Phrase("Closure errors")
READING_UNCERTAINTY = Phrase("Reading uncertainty")
BORDER_ESTIMATE = Phrase("Estimate out to the border")
LARGEST_CIRCLE = Phrase("Largest unmeasured circle")
BEST_GRADE = Phrase("Best grade met")
NO_GRADE = Phrase("none", context="grade")
GRADE_UNDECIDED = Phrase("none can be decided", context="grade")
NAMED = Phrase("{name} {value}")

# The workbook
HEIGHTS_TITLE = Phrase("Heights")
LINES_TITLE = Phrase("Lines")
FIRST_STATION = Phrase("First station, {axis} ({unit})")
LAST_STATION = Phrase("Last station, {axis} ({unit})")
STEP_IN = Phrase("Step length ({unit})")
STEPS_COUNT = Phrase("Number of steps")
READINGS_TITLE = Phrase("Readings")
LINE = Phrase("Line")
RUN = Phrase("Run")
STATION = Phrase("Station")
STEP = Phrase("Step")
HEIGHT_IN = Phrase("Height ({unit})")
UNCERTAINTY_IN = Phrase("Standard uncertainty ({unit})")
DEVIATION_IN = Phrase("Above the lowest point, {plane} ({unit})")
READING_IN = Phrase("Reading ({unit})")
