"""The labels of the figures that every kind shares."""

from certgen.wording.phrases import Phrase

TOLERANCE = Phrase("Tolerance")
AS_FOUND = Phrase("As found")
AS_LEFT = Phrase("As left")
MEASURED = Phrase("Measured")
MOST_TRIALS = Phrase("95 % of trials, noise alone")
