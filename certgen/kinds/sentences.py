"""What more than one kind says."""

from certgen.metrology.geometry.lines import Line
from certgen.wording.notices import Concern
from certgen.wording.phrases import Advice, Phrase

STRAIGHTNESS = Phrase("Straightness")
LINE_NAMES: dict[Line, Phrase] = {
    "LSLI": Phrase("Least-squares line (LSLI)"),
    "MZLI": Phrase("Minimum-zone line (MZLI)"),
    "EPLI": Phrase("End-point line (EPLI)"),
}
MEASURED_FROM: dict[Line, Phrase] = {
    "LSLI": Phrase("Straightness is the range of the distances from the least-squares line (LSLI)."),
    "MZLI": Phrase("Straightness is the range of the distances from the minimum-zone line (MZLI)."),
    "EPLI": Phrase("Straightness is the range of the distances from the end-point line (EPLI)."),
}
REFERENCE_LINE = Phrase("Reference line")
NOT_THE_MINIMUM_ZONE = Phrase(
    "ISO 1101 defines straightness by the minimum zone; the line used here never gives a smaller value."
)
BIAS = Phrase("Bias from noise")
SCATTER_OF_THE_RUNS = Phrase("Scatter of the runs")
RANGE = Phrase("{low} to {high}")
POINT = Phrase("Point")
RUNS = Phrase("Runs")
RUN = Phrase("Run {name}")

ZONE = Phrase("Zone")
TOLERANCE = Phrase("Tolerance")
ALONG_THE_EDGE = Phrase("Along the edge")
ABOVE_THE_LOWEST_POINT = Phrase("Above the lowest point")
SIMULATED_STRAIGHTNESS = Phrase("Simulated straightness")

MACHINE = Phrase("Machine's permissible error")
NO_MACHINE_ERROR = Concern(
    "budget",
    Advice("The budget leaves out the machine's own error, which repeated probing cannot show."),
    Advice("Give its maximum permissible error as {key:measurement.mpe}."),
)
MACHINE_LEFT_OUT = Phrase("U does not include the measuring machine's own systematic error.")
