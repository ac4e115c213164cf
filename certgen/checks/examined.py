"""A survey as the checks see it, whatever its lines are called and whatever they lie on."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from certgen.checks.claim import Claim
from certgen.job.sections import Calibration
from certgen.metrology.uncertainty.monte_carlo import Array
from certgen.reading.survey import Survey
from certgen.surveys.blunders.noise import Noise, noise_of
from certgen.surveys.budget import Measurand
from certgen.surveys.repeatability import Repeatability
from certgen.surveys.rises import Rises, rise_per_unit
from certgen.surveys.settings import InstrumentKeys, InstrumentUncertainty


@dataclass(frozen=True)
class Examined:
    """`result_of` gives the result, in metres, of other rises, and `misfit_of` how badly their lines meet.

    `unit` is the certificate's.
    """

    survey: Survey
    rises: Rises
    keys: InstrumentKeys
    given: InstrumentUncertainty
    calibration: Calibration
    repeatability: Repeatability
    measurand: Measurand
    claim: Claim
    unit: str
    result_of: Callable[[Array], float]
    misfit_of: Callable[[Array], float] | None = None

    @cached_property
    def noise(self) -> Noise:
        """Only a survey of lines has it."""
        stated = self.keys.repeatability
        return noise_of(self.survey, self.rises.in_survey_unit(stated) if stated else None)

    def change_to(self, means: Mapping[str, Array]) -> Array:
        """What other mean readings on some lines, in the standard direction, would add to the rises."""
        rises, keys = self.rises, self.keys
        return keys.sign * np.concatenate(
            [
                (means.get(line, own) - own) * rise_per_unit(self.survey, keys, rises.step_lengths[line])
                for line, own in rises.averaged.means.items()
            ]
        )

    def matters(self, means: Mapping[str, Array]) -> bool:
        """Whether such other readings could change what the certificate claims."""
        claim, value = self.claim, self.result_of(self.rises.values + self.change_to(means))
        return claim.has_local or claim.is_moved_by(value) or claim.loses_best_grade_at(value)
