"""A unit of any pint registry, spelt as a job spells it. The job's own checks then judge its dimension."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

from certgen.job.quantities import units

_LISTS = (units.LENGTHS, units.ANGLES, units.RATIOS, units.TEMPERATURE_DIFFERENCES, units.EXPANSIONS)
_SYMBOLS = {
    "meter": "m",
    "centimeter": "cm",
    "millimeter": "mm",
    "micrometer": "µm",
    "micron": "µm",
    "nanometer": "nm",
    "foot": "ft",
    "inch": "in",
    "thou": "thou",
    "microinch": "µin",
    "radian": "rad",
    "milliradian": "mrad",
    "microradian": "µrad",
    "degree": "deg",
    "arcminute": "arcmin",
    "arcsecond": "arcsec",
    "kelvin": "K",
    "millikelvin": "mK",
    "degree_Celsius": "°C",
    "delta_degree_Celsius": "°C",
    "degree_Fahrenheit": "°F",
    "delta_degree_Fahrenheit": "°F",
    # To a machinist it is a thousandth of an inch, but to pint an angle. No job reads this spelling.
    "mil": "[mil]",
    "percent": "%",
    "ppm": "ppm",
    "month": "months",
    "year": "years",
}
# By its root units, what a unit that no list has is converted to, and the size of that in those units.
_INSTEAD: dict[tuple[tuple[str, int], ...], tuple[str, float]] = {
    (("meter", 1),): ("mm", 1e-3),
    (("radian", 1),): ("µrad", 1e-6),
    (): ("µm/m", 1e-6),
    (("kelvin", -1),): ("ppm/K", 1e-6),
}


@dataclass(frozen=True)
class Spelling:
    """One of the unit is `size` of `symbol`. `exact` spells the unit itself."""

    symbol: str
    size: float
    exact: str


class Measured(NamedTuple):
    """One number of a pint quantity."""

    number: float
    unit: Spelling

    def converted(self, factor: float = 1.0) -> float:
        """In `unit.symbol`, times `factor`, and without the noise that converting adds to its last digits."""
        factor *= self.unit.size
        return self.number if factor == 1 else float(f"{self.number * factor:.14g}")

    def as_typed(self) -> str | float:
        """As a job file would have it. A pure number stays one."""
        return f"{self.converted():.15g} {self.unit.symbol}" if self.unit.symbol else self.number


def spelling_of(unit: Any) -> Spelling:
    # Units of two registries raise an error when they are compared, so the registry's own class goes first.
    return _spelling(id(type(unit)), unit)


@lru_cache(maxsize=256)
def _spelling(registry: int, unit: Any) -> Spelling:
    one = 1 * unit
    parts = [(_symbol(one, name), power) for name, power in one.unit_items()]
    above = "·".join(_raised(symbol, power) for symbol, power in parts if power > 0)
    below = [_raised(symbol, -power) for symbol, power in parts if power < 0]
    exact = "/".join([above or "1", *below]) if parts else ""
    if exact and "[mil]" not in exact and not any(exact in listed for listed in _LISTS):
        root = one.to_root_units()
        if instead := _INSTEAD.get(tuple(root.unit_items())):
            return Spelling(instead[0], float(root.magnitude) / instead[1], exact)
    return Spelling(exact, 1.0, exact)


def _raised(symbol: str, power: float) -> str:
    return symbol if power == 1 else f"{symbol}^{float(power):g}"


def _symbol(one: Any, name: str) -> str:
    if name in _SYMBOLS:
        return _SYMBOLS[name]
    symbol = format(type(one)(1, name).units, "~C")
    # A job reads "min" as arc minutes and "C" as °C, but pint means a time and a charge.
    return f"[{name}]" if any(units.find_symbol(symbol, listed) for listed in _LISTS) else symbol
