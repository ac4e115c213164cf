"""Why a plate's result can differ from the first release's. Only the lab reads these."""

from certgen.wording.phrases import Advice

DIAGONALS = Advice(
    "The stations now stand where the feet stood: the diagonals miss the distance between the corners by "
    "{misfit}."
)
ODD_LINES = Advice("The stations now stand where the feet stood: an odd line has none at its middle.")
DRIFT = Advice("Drift under a common reference is now budgeted as the twist that it causes.")
REPEATS = Advice("Under a common reference, a repeated run now has a zero of its own.")
TILT = Advice("The flatness of a tilted face is now taken square to it.")
