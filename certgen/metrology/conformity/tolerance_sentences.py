"""Where a standard's tolerance comes from: a reference, whose `origin` lists the steps below."""

from certgen.wording.phrases import Phrase

SOURCE = Phrase("{edition} grade {grade}, {origin}")
OWN_FILE = Phrase("from the laboratory's own file {file}")
TABLE_ROW = Phrase("table row {size}")
ANY_AREA = Phrase("any area of {area}")
# By whether the band has a lower and an upper limit.
BANDS = {
    (False, False): Phrase("table row for diagonals of any length"),
    (False, True): Phrase("table row for diagonals up to {most}"),
    (True, False): Phrase("table row for diagonals over {least}"),
    (True, True): Phrase("table row for diagonals over {least} and up to {most}"),
}
# By the plate's measure, and whether that is rounded up.
FORMULAS = {
    ("diagonal", False): Phrase("formula {formula} with D = {size} (diagonal)"),
    ("diagonal", True): Phrase("formula {formula} with D = {size} (diagonal rounded up to {multiple})"),
    ("diameter", False): Phrase("formula {formula} for rectangular plates, with D = {size} (diameter)"),
    ("diameter", True): Phrase(
        "formula {formula} for rectangular plates, with D = {size} (diameter rounded up to {multiple})"
    ),
    ("long side", False): Phrase("formula {formula} with L = {size} (long side)"),
    ("long side", True): Phrase("formula {formula} with L = {size} (long side rounded up to {multiple})"),
}
ROUNDED_UP = Phrase("rounded up to a multiple of {multiple}")
TIMES = Phrase("times {factor}")
TO_NEAREST = Phrase("to the nearest {multiple}")
