"""A gauge's result: given as it is, or as the raw readings whose range it is."""

import re
from dataclasses import dataclass
from typing import Annotated

from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

from certgen.job.quantities.parsing import Quantity, parse_quantity

MAXIMUM_READINGS = 1000
# A form gives a list as one text. A comma after a digit is a decimal mark.
_SEPARATOR = re.compile(r";|(?<=[^\d\s]),")


@dataclass(frozen=True)
class GaugeRange(Quantity):
    """The highest less the lowest of `readings`, which is empty if only the range was given."""

    readings: tuple[Quantity, ...] = ()


def gauge_range(given: object) -> GaugeRange:
    if isinstance(given, GaugeRange):
        return given
    if isinstance(given, str) and _SEPARATOR.search(given):
        given = [part for part in _SEPARATOR.split(given) if part.strip()]
    if not isinstance(given, list | tuple):
        stated = parse_quantity(given, "range")
        return GaugeRange(stated.si, stated.unit, stated.text)
    if not 2 <= len(given) <= MAXIMUM_READINGS:
        raise ValueError(
            f'a range needs 2 to {MAXIMUM_READINGS} readings, as in ["-10 µin", "25 µin"]. '
            "Give the range itself without brackets"
        )
    readings = tuple(parse_quantity(each, "signed length") for each in given)
    sizes = [reading.si for reading in readings]
    return GaugeRange(max(sizes) - min(sizes), readings[0].unit, "; ".join(map(str, readings)), readings)


GaugeReading = Annotated[
    GaugeRange,
    PlainValidator(gauge_range),
    PlainSerializer(str, return_type=str),
    WithJsonSchema({"anyOf": [{"type": "string"}, {"type": "array", "items": {"type": "string"}}]}),
]
