"""For the report's figures, until they take their distances as data."""

from certgen.kinds.surface_plate.assessment.closure import MOODY_CLOSURE_LIMIT
from certgen.wording.rounding import DISTANCE_UNITS, format_distance

__all__ = ["MOODY_CLOSURE_LIMIT", "distance"]


def distance(metres: float, unit: str) -> str:
    return f"{format_distance(metres, DISTANCE_UNITS[unit])} {DISTANCE_UNITS[unit]}"
