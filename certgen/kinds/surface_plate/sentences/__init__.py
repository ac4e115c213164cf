"""All that is said of a plate, as phrases. Its figures, report and plan keep their own."""

from certgen.wording.phrases import Phrase

TITLE = Phrase("Surface plate flatness")
