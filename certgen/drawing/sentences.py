"""The labels of the figures that every kind shares."""

from certgen.wording.phrases import Phrase

TOLERANCE = Phrase("Tolerance")
MEASURED = Phrase("Measured")
MOST_TRIALS = Phrase("95 % of trials, noise alone")
