"""What a plan says to the lab."""

from certgen.wording.notices import Concern
from certgen.wording.phrases import Advice

_UNMEASURED = Advice(
    "Whole steps leave {share} of the plate within its border unmeasured, "
    "so a bowl or a twist would read about that much too flat."
)
UNMEASURED = Concern("area", _UNMEASURED)
UNMEASURED_WITH_A_STEP = Concern("area", _UNMEASURED, Advice("A step of {step} would leave {rest}."))
LITTLE_SEEN = Concern(
    "area",
    Advice("These stations may see only {share} of a {shape}, so the plate could read that much too flat."),
    Advice("Use a shorter step, or add lines where the plan leaves gaps."),
)
