"""The size of a label, as its box gives it."""

import re
from dataclasses import dataclass
from typing import Annotated

from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

from certgen.job.quantities.parsing import parse_quantity, typed_text

_EXAMPLE = "62 x 29 mm"
# In millimetres. Less than this holds no legible label.
_SHORTEST, _LEAST_AREA, _LONGEST = 19.0, 950.0, 210.0


@dataclass(frozen=True)
class Size:
    """In millimetres."""

    width: float
    height: float

    def __str__(self) -> str:
        return f"{self.width:g} x {self.height:g} mm"


def label_size(given: object) -> Size:
    """Width by height. One unit at the end serves both."""
    if isinstance(given, Size):
        return given
    sides = re.split(r"\s*[x×]\s*", typed_text(given, _EXAMPLE), flags=re.IGNORECASE)
    if len(sides) != 2:
        raise ValueError(f'give the width and the height, as in "{_EXAMPLE}" or "2.25 x 1.25 in"')
    second = parse_quantity(sides[1], "length")
    first = parse_quantity(f"{sides[0]} {second.unit}" if sides[0][-1:].isdigit() else sides[0], "length")
    width, height = round(first.si * 1000, 3), round(second.si * 1000, 3)
    if min(width, height) < _SHORTEST or width * height < _LEAST_AREA or max(width, height) > _LONGEST:
        raise ValueError(
            f"labels go from 50 x 19 mm or 38 x 25 mm, up to {_LONGEST:g} mm a side. Check the size"
        )
    return Size(width, height)


LabelSize = Annotated[
    Size,
    PlainValidator(label_size),
    PlainSerializer(str, return_type=str),
    WithJsonSchema({"type": "string"}),
]
