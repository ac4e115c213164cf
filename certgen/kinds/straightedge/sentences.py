"""What is said of a straightedge or a machine's way."""

from certgen.wording.notices import Concern
from certgen.wording.phrases import Advice, Phrase

WALKED = Phrase("The face was measured along one line, in {steps} steps of {step}.")
AVERAGED = Phrase("The readings of {runs} runs were averaged, each run with its own zero.")
SUMMED = Phrase("The heights are the running sum of the rises.")
SUPPORTED = Phrase("How the item was supported: {supports}.")
SUPPORTS_UNKNOWN = Phrase("How the item was supported was not recorded.")
SAG = Phrase("Its sag under its own weight is not corrected, so the result holds for that support only.")
OTHER_REQUIREMENTS = Phrase(
    "Only the straightness of the measured face was assessed, and none of the standard's other requirements."
)

GRADE = Phrase("Grade {grade}")
STANDARD_AND_GRADE = Phrase("{standard} grade {grade}")
WITH_OWN_TOLERANCE = Phrase("{requirement} (with the customer’s tolerance for local straightness)")
FROM_THE_TABLE = Phrase("{requirement}, table row {length}")
FROM_THE_FORMULA = Phrase("{requirement}, formula {formula} with L = {length}")

LOCAL = Phrase("Straightness in any {length}")
WORST_STRETCH = Phrase("Least straight stretch, from end A")
MEASURED_LENGTH = Phrase("Measured length")
ONE_READING = Phrase("u of one reading")

_CHECK_THE_UNIT = Advice(
    "Check that the readings are in {unit}, and that they are steps, not running heights."
)
TOO_COARSE = Concern(
    "unit",
    Phrase("The straightness is more than any straightedge or way has, so the unit is probably wrong."),
    _CHECK_THE_UNIT,
)
TOO_FINE = Concern(
    "unit",
    Phrase(
        "The straightness is less than any item of this length is made to, so the unit is probably wrong."
    ),
    _CHECK_THE_UNIT,
)
