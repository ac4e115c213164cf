"""The headings of a plate's tables. The pages' own sentences are in templates/kinds/surface_plate.html."""

from certgen.wording.phrases import Phrase

GRADE = Phrase("Grade {grade}")
STEP = Phrase("Step", context="of a line")
STATION = Phrase("Station")
HEIGHT = Phrase("Height")
WITH_NOISE = Phrase("Flatness with simulated noise added")
TRIALS = Phrase("Trials")
STANDARD_DEVIATION = Phrase("Standard deviation")
INTERVAL = Phrase("95 % of trials, noise alone")
BIAS = Phrase("Mean shift of the trials")
GUARDED_BIAS = Phrase("Bias, on the safe side")
LINEAR_PROPAGATION = Phrase("By linear propagation")
