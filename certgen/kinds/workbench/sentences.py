"""What the workbench calls an item until someone gives a better description."""

from certgen.wording.phrases import Phrase

SURFACE_PLATE = Phrase("Surface plate")
STRAIGHTEDGE = Phrase("Straightedge")
