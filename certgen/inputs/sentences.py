"""What is said of how a job's files were read."""

from certgen.wording.notices import Concern
from certgen.wording.phrases import Advice, Phrase

GUESSED_ENCODING = Concern(
    "encoding",
    Advice("{file} is not UTF-8, so its code page is a guess. Read as {code_page}, it says {names}."),
    Advice("If that is garbled, save the file as UTF-8."),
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
    Phrase("Numbers in {file} that were computed from the readings were left out."),
    Advice("They are {cells}. To confirm it, list them in {key:measurement.ignore}."),
)
UNUSED_COLUMN = Concern(
    "column",
    Phrase("The numbers under {heading} in {file} were not used."),
    Advice(
        "They stand in {cells}. If they are readings, correct the heading; "
        "if not, list it in {key:measurement.ignore}."
    ),
)
SPLITTING_COLUMN = Concern(
    "column",
    Phrase("The column {heading} of {file} divides the rows into groups, which were evaluated together."),
    Advice("If they belong together, list the column in {key:measurement.ignore}."),
)
CUT_SHORT = Concern(
    "shape",
    Phrase("The last row of {file}, row {row}, is cut short, so readings may be missing."),
    Advice("Check that the file was saved whole."),
)
ROWS_APART = Concern(
    "shape",
    Phrase("The numbers in {cells} of {file} stand apart from the others, but were taken as readings."),
    Advice("If they are readings, close the gap; if not, list the cells in {key:measurement.ignore}."),
)
COPIED_RUN = Concern(
    "copy",
    Phrase("A run in {file} only copies another, and was left out."),
    Advice("See {cells}. Check that each run was really measured."),
)
UNUSED_SHEET = Concern(
    "column",
    Phrase("The numbers in {file} were not used."),
    Advice("If they are not readings, name the right sheet in {key:measurement.sheet}."),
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
