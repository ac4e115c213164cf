"""The units of a lab's own budget lines, and the check that each multiplies out to a length."""

import math
import re
from dataclasses import dataclass
from typing import Annotated

from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

from certgen.job.quantities import units
from certgen.job.quantities.parsing import (
    Quantity,
    as_on_a_keyboard,
    parse_quantity,
    split_number,
    typed_text,
)

_LARGEST = 1e9
_LARGEST_FACTOR = 1e6
_SHARES = {symbol: units.RATIOS[symbol] for symbol in ("%", "ppm")}
# Units convert within one of these. Any other unit only cancels against its own spelling.
_DIMENSIONS = {
    "length": units.LENGTHS,
    "angle": units.ANGLES,
    "temperature": units.TEMPERATURE_DIFFERENCES,
    "share": _SHARES,
}


@dataclass(frozen=True)
class Measure:
    """A unit, with its size in SI units. One that certgen does not know is a dimension of its own."""

    symbol: str
    dimension: str
    size: float

    @classmethod
    def of(cls, spelling: str) -> "Measure":
        if not spelling.isprintable():
            raise ValueError("the unit holds a control character; type it again")
        # "%RH" is a humidity, and no share of anything.
        if not re.search(r"%\s*\w", spelling):
            for dimension, known in _DIMENSIONS.items():
                if symbol := units.find_symbol(spelling, known):
                    return cls(symbol, dimension, known[symbol])
        return cls(spelling, f"in {''.join(spelling.split())}", 1.0)


@dataclass(frozen=True)
class Amount:
    """A `number` of some `unit`, and for a sensitivity what it is `per`, with the text as typed."""

    number: float
    unit: Measure
    text: str
    per: Measure | None = None

    def __str__(self) -> str:
        return self.text

    @property
    def si(self) -> float:
        return self.number * self.unit.size


@dataclass(frozen=True)
class Effect:
    """What one `per` of a line's value adds to the result: `size` metres, or that share if `is_relative`.

    Where `per` is None, the value is a length and `size` a pure number.
    """

    size: float
    per: str | None
    is_relative: bool = False


def _value(typed: object) -> Amount:
    if isinstance(typed, Amount):
        return typed
    text = typed_text(typed, "0.1 µm")
    split = split_number(as_on_a_keyboard(text))
    # A bare number gets a length's message, and ″ and ′ are inches and feet.
    if split is None or not split[1] or re.match(r"""["']|ft""", split[1]):
        return _length(parse_quantity(text, "small length"))
    number, unit = split[0], Measure.of(split[1])
    if unit.dimension == "length":
        return _length(parse_quantity(text, "small length"))
    if not 0 <= number <= _LARGEST:
        raise ValueError(f"{text!r} is negative or out of range; check the number")
    return Amount(number, unit, text)


def _length(quantity: Quantity) -> Amount:
    unit = Measure.of(quantity.unit)
    return Amount(quantity.si / unit.size, unit, quantity.text)


def _sensitivity(typed: object) -> Amount | float:
    if isinstance(typed, Amount):
        return typed
    text = typed_text(typed, "0.5 µm/K")
    number, spelling = split_number(as_on_a_keyboard(text)) or (math.nan, "")
    if not abs(number) <= _LARGEST_FACTOR:
        raise ValueError(f'{text!r} is no sensitivity, or is out of range; write it like 0.5 or "0.5 µm/K"')
    if not spelling:
        return number
    above, *below = re.split(r"\s*/\s*|\s+per\s+", spelling, maxsplit=1)
    unit = Measure.of("in" if above == '"' else above)
    if unit.dimension not in ("length", "share"):
        raise ValueError(
            f'{text!r} gives no length; write a length or a per cent per unit of the value, like "0.5 µm/K"'
        )
    per = Measure.of(re.sub(r"^\((.*)\)$", r"\1", below[0])) if below else None
    return Amount(number, unit, text, per)


def effect(value: Amount, sensitivity: Amount | float) -> Effect:
    """Cancel the value's unit against the sensitivity's, or raise ValueError if no length remains."""
    unit = value.unit
    if not isinstance(sensitivity, Amount):
        if unit.dimension == "length":
            return Effect(sensitivity, None)
        if unit.dimension == "share":
            return Effect(sensitivity * unit.size, unit.symbol, is_relative=True)
        raise ValueError(
            f"the value {value} is not a length or a per cent of the result. Check its unit, or say what it "
            f'does to the result, as in sensitivity = "0.5 µm/{_divisor(unit)}"'
        )
    if unit.dimension == "length" and value.text.endswith(('"', "″", "”")) and sensitivity.per:
        raise ValueError(f'the value {value} may be inches or arc seconds. Write "in" or "arcsec"')
    is_relative, per = sensitivity.unit.dimension == "share", sensitivity.per
    if per and per.dimension == unit.dimension:
        return Effect(sensitivity.si * unit.size / per.size, _divisor(unit), is_relative)
    if not per and is_relative and unit.dimension == "length":
        return Effect(sensitivity.si, None)
    # An angle or a share times a length is a length.
    if not per and not is_relative and unit.dimension in ("angle", "share"):
        return Effect(sensitivity.si * unit.size, _divisor(unit))
    raise ValueError(
        f"the value {value} times the sensitivity {sensitivity} is not a length. "
        f'Give the sensitivity per unit of the value, as in "0.5 µm/{_divisor(unit)}"'
    )


def _divisor(unit: Measure) -> str:
    return f"({unit.symbol})" if "/" in unit.symbol else unit.symbol


def _as_typed(amount: Amount | float) -> str | float:
    return amount.text if isinstance(amount, Amount) else amount


_AS_TYPED = PlainSerializer(_as_typed)
_SCHEMA = WithJsonSchema({"type": "string"})
Value = Annotated[Amount, PlainValidator(_value), _AS_TYPED, _SCHEMA]
Sensitivity = Annotated[Amount | float, PlainValidator(_sensitivity), _AS_TYPED, _SCHEMA]
