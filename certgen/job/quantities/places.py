"""A place on an item, as two lengths from its front left corner."""

from typing import Annotated, Any

from pydantic import BeforeValidator

from certgen.job.quantities.parsing import Quantity, SignedLength


def _is_a_pair(value: Any) -> Any:
    if not (isinstance(value, list | tuple) and len(value) == 2):
        raise ValueError(
            'a place is two lengths, from the left edge and from the front one, as in ["50 mm", "250 mm"]'
        )
    return value


Place = Annotated[tuple[SignedLength, SignedLength], BeforeValidator(_is_a_pair)]


def as_complex(place: tuple[Quantity, Quantity]) -> complex:
    """x + iy, in metres."""
    return complex(place[0].si, place[1].si)
