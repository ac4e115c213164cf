"""What is said of how a job's files were read.

A finding is printed for the customer, so only its advice may name a file, a sheet, a heading or a cell.
"""

from certgen.wording.notices import Concern
from certgen.wording.phrases import Advice, Phrase

GUESSED_ENCODING = Concern(
    "encoding",
    Advice("{file} is not UTF-8, so its code page is a guess. Read as {code_page}, it says {names}."),
    Advice(
        'If that is garbled, save the file as UTF-8, or start the job with encoding = "cp1250" or the like.'
    ),
)
GUESSED_FILE_NAMES = Concern(
    "encoding",
    Advice(
        "The names inside {file} are not UTF-8, so their code page is a guess. They were read as {names}."
    ),
    Advice("If that is garbled, name the folder itself, or pack it again with UTF-8 names."),
)
DERIVED = Concern(
    "derived",
    Phrase("Numbers that were computed from the readings were left out."),
    Advice("In {file}, they are {cells}. To confirm it, list them in {key:measurement.ignore}."),
)
UNUSED_COLUMN = Concern(
    "column",
    Phrase("A column of numbers beside the readings was not used."),
    Advice(
        "The numbers under {heading} in {file} stand in {cells}. If they are readings, map them or correct "
        "the heading; if not, list it in {key:measurement.ignore}."
    ),
)
SPLITTING_COLUMN = Concern(
    "column",
    Phrase("A column divides the readings into groups, which were evaluated together."),
    Advice(
        "It is the column {heading} of {file}. "
        "If they belong together, list the column in {key:measurement.ignore}."
    ),
)
CUT_SHORT = Concern(
    "shape",
    Phrase("The last row of the readings is cut short, so readings may be missing."),
    Advice("See row {row} of {file}, and check that the file was saved whole."),
)
ROWS_APART = Concern(
    "shape",
    Phrase("Some numbers stand apart from the others, but were taken as readings."),
    Advice(
        "They are in {cells} of {file}. "
        "If they are readings, close the gap; if not, list the cells in {key:measurement.ignore}."
    ),
)
COPIED_RUN = Concern(
    "copy",
    Phrase("A run only copies another, and was left out."),
    Advice("In {file}, see {cells}. Check that each run was really measured."),
)
UNUSED_SHEET = Concern(
    "column",
    Phrase("Another sheet of numbers was not used."),
    Advice("It is {file}. If they are not readings, name the right sheet in {key:measurement.sheet}."),
)
EDGE_IN_SPACE = Concern(
    "geometry",
    Phrase(
        "The edge was probed in x, y and z. Its straightness is that in the plane in which it deviates most."
    ),
    Advice("To choose the plane for {file}, name its two columns in {key:measurement.columns}."),
)
EDGE_IN_NO_PLANE = Concern(
    "column",
    Phrase("The edge was probed in x, y and z, and deviates in two directions. The worse one was evaluated."),
    Advice("If one is only the probe's path, choose two columns of {file} in {key:measurement.columns}."),
)
ZERO_CORNERS = Concern(
    "shape",
    Phrase("The corners of the height map are all zero, and were taken as heights."),
    Advice("If {file} has 0 where nothing was probed, empty those cells, or map 0 as a missing value."),
)
FILLER_AS_HEIGHT = Concern(
    "shape",
    Phrase("Several heights are exactly {value} and break the surface, but were taken as measured."),
    Advice("If {file} has that number where nothing was probed, map it as a missing value."),
)
COUNTED_MARGINS = Concern(
    "shape",
    Phrase("The margins of the height map may only count its rows and columns, but were taken as positions."),
    Advice("State the spacing of {file} as {key:measurement.step}."),
)
