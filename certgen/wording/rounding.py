"""Lengths as they are printed. Rounding is decimal, so that 2.675 µm is not taken for 2.67499…"""

from decimal import ROUND_HALF_UP, Context, Decimal

UNIT_SIZES = {"µm": 1e-6, "µin": 2.54e-8, "in": 0.0254}
DISTANCE_SIZES = {"mm": 1e-3, "in": 0.0254}
# Positions go with heights in the same system of units.
DISTANCE_UNITS = {"µm": "mm", "µin": "in", "in": "in"}

_WIDE = Context(prec=200)
# Finer than this, a length is a computation's rounding error.
_MOST_DECIMALS = {"µm": 4, "µin": 4, "in": 10}


def as_decimal(number: float) -> Decimal:
    """The number without the last digits that converting units leaves behind."""
    return Decimal(f"{number:.13g}")


def fine_unit(unit: str) -> str:
    """For the lab's own pictures, whose scales have no room for decimal inches."""
    return "µin" if unit == "in" else unit


def cleaned(number: float) -> float:
    """For a file of numbers, in which 10 µm must not read 9.999999999999999e-06."""
    return float(f"{number:.14g}")


def in_unit(metres: float, unit: str) -> Decimal:
    return as_decimal(metres / UNIT_SIZES[unit])


def rounded(number: Decimal, decimals: int, rounding: str = ROUND_HALF_UP) -> Decimal:
    """Round to a decimal place; −1 is the tens."""
    return number.quantize(Decimal(1).scaleb(-decimals), rounding, _WIDE)


def significant_decimals(number: Decimal, digits: int) -> int:
    """The decimal place of the last of `digits` significant digits, once rounded: 0.996 becomes 1.0."""
    return digits - 1 - Context(digits, ROUND_HALF_UP).plus(number).adjusted() if number else 0


def exact_decimals(number: Decimal) -> int:
    """The fewest decimals that print the number in full."""
    return len(f"{number:f}".partition(".")[2].rstrip("0"))


def format_decimal(number: Decimal) -> str:
    """Without an exponent, with a true minus, and with none before a zero."""
    return ("−" if number < 0 else "") + f"{number.copy_abs():f}"


def format_length(metres: float, unit: str, decimals: int | None = None) -> str:
    """The number of `unit`s, without the unit; by default to three significant digits or to a whole one."""
    number = in_unit(metres, unit)
    if decimals is None:
        most = _MOST_DECIMALS[unit]
        is_zero = not rounded(number, most)
        decimals = 0 if is_zero else min(max(significant_decimals(number, 3), 0), most)
    return format_decimal(rounded(number, decimals))


def format_distance(metres: float, unit: str) -> str:
    """A distance on a plate, without its unit: to 0.01 "mm" or 0.001 "in", and with no trailing zeros."""
    number = rounded(as_decimal(metres / DISTANCE_SIZES[unit]), 3 if unit == "in" else 2)
    return format_decimal(number.normalize())
