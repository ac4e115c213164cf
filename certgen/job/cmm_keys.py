"""What the jobs of a coordinate measuring machine share: the `mpe` key, and the range of coordinates."""

import math
from typing import Annotated, Literal

from pydantic import Field

from certgen.job.key_types import Section
from certgen.job.quantities.parsing import Length, Ratio
from certgen.wording.phrases import Numeral

LONGEST_COORDINATE = 1e4  # metres

_RECTANGULAR = math.sqrt(3)


class PermissibleError(Section):
    """The limit constant + per_length·L of a length's error, and the divisor that makes it standard."""

    constant: Length
    per_length: Ratio | None = None
    divisor: Annotated[float, Field(ge=1, le=10, strict=True)] = _RECTANGULAR

    def limit(self, length: float) -> float:
        """The limit in metres, for a coordinate difference of either sign."""
        return self.constant.si + (self.per_length.si * abs(length) if self.per_length else 0.0)

    def standard_uncertainty(self, length: float) -> float:
        return self.limit(length) / self.divisor

    @property
    def distribution(self) -> Literal["rectangular", "normal"]:
        """√3, also typed as 1.73, makes the limit a half-width; any other divisor is a coverage factor."""
        return "rectangular" if abs(self.divisor - _RECTANGULAR) < 0.005 else "normal"

    def stated(self, limit: str) -> Numeral:
        """A limit as a budget shows it, with the divisor where the distribution does not imply it."""
        return Numeral(
            f"±{limit}" if self.distribution == "rectangular" else f"{limit} (k = {self.divisor:g})"
        )

    def __str__(self) -> str:
        return f"{self.constant} + {self.per_length}" if self.per_length else str(self.constant)
