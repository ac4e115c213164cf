"""The labels of a plate's pictures."""

from certgen.wording.phrases import Phrase

FRONT_EDGE = Phrase("FRONT", context="the plate's front edge")
HEIGHT = Phrase("Height")
TO_REMOVE = Phrase("To remove", context="by lapping")
HIGHEST = Phrase("Highest", context="station")
LOWEST = Phrase("Lowest", context="station")
MEASURED_LINE = Phrase("Measured line")
MEASURED_POINT = Phrase("Measured point")

DIAGONAL = Phrase("diagonal", context="a line of the plate")
BACK = Phrase("back", context="side of the plate")
FRONT = Phrase("front", context="side of the plate")
LEFT = Phrase("left", context="side of the plate")
RIGHT = Phrase("right", context="side of the plate")
CENTRE_ACROSS = Phrase("centre, across", context="a line of the plate")
CENTRE_BACK_TO_FRONT = Phrase("centre, back to front", context="a line of the plate")
WORST_AREA = Phrase("Least flat area")
OBSTACLE = Phrase("Obstacle", context="on the plate")
START = Phrase("start", context="of a line")
END = Phrase("end", context="of a line")
