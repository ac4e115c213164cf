"""The bar's bending under its own weight, as a stepped beam that rests on its two balls.

Source: Canning, Ziegert and Schmitz (2007), section 3.1.1. Units are SI.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from certgen.kinds.ball_bar.model.trilateration import Array

GRAVITY = 9.80665  # m/s², the standard value

Values = Array | float


@dataclass(frozen=True)
class Section:
    """One step of the beam: its weight in N/m and its bending stiffness EI in N·m²."""

    weight: float
    stiffness: float

    @classmethod
    def tube(cls, diameter: float, bore: float, density: float, modulus: float) -> "Section":
        """w = ρg·π(D² − d²)/4 and EI = E·π(D⁴ − d⁴)/64, from metres, kg/m³ and pascals."""
        return cls(
            weight=density * GRAVITY * math.pi * (diameter**2 - bore**2) / 4,
            stiffness=modulus * math.pi * (diameter**4 - bore**4) / 64,
        )


@dataclass(frozen=True)
class Bend:
    """How a step's far end lies against the tangent at its near end: m and rad, upward positive."""

    rise: Values
    turn: Values


def bends(sections: Sequence[Section], lengths: Sequence[Values]) -> list[Bend]:
    """Each step's bend when the bar is level.

    Castigliano's theorem, with a dummy force and a dummy moment at the step's far end, gives
    rise = ∫ M (l − x)/EI dx and turn = ∫ M/EI dx, where M = M₀ + V₀x − wx²/2 along the step.
    """
    span: Values = 0.0
    weight_moment: Values = 0.0  # about the far ball
    for section, length in zip(reversed(sections), reversed(lengths), strict=True):
        weight_moment = weight_moment + section.weight * length * (span + length / 2)
        span = span + length
    shear = weight_moment / span
    moment: Values = 0.0
    result = []
    for section, length in zip(sections, lengths, strict=True):
        weight = section.weight * length
        compliance = length / section.stiffness
        result.append(
            Bend(
                rise=compliance * length * (moment / 2 + length * (shear / 6 - weight / 24)),
                turn=compliance * (moment + length * (shear / 2 - weight / 6)),
            )
        )
        moment = moment + length * (shear - weight / 2)
        shear = shear - weight
    return result
