"""A text may give the readings in a multiple of a unit, as "Reading (0.01 mm/m)" and "in tenths" do."""

import math
import re
from collections.abc import Sequence

import numpy as np

from certgen.job.quantities.units import Unit, find_unit
from certgen.reading.tables.headings import DIVISION

_FRACTIONS = {"ten": 0.1, "hundred": 0.01, "thousand": 1e-3, "million": 1e-6}
# What a bare factor may be of, in metres or radians.
_WHOLE_UNITS = (1.0, 1e-3, 0.0254)
# No reading counts in more. "Reading (100 mm)" gives the step, and "Reading (180°)" the level's attitude.
_COARSEST = 2e-4
# "Readings in 0.1 arcsec" names a unit, where "resolution 0.1 arcsec" only gives a quantity.
_SCALED = re.compile(
    r"\b(?:units?[ :=]*|(?P<subject>readings?|values?|angles?|slopes?|messwerte?|heights?|deviations?|[yz])"
    r"(?: \d)?(?: are)? ?(?:in(?: units of)? |(?P<bracket>[(\[])|(?=[x×*/] ?\d)))"
    r"(?P<scale>(?P<times>(?-i:[x×*/]) ?)?(?:1/(?P<divisor>10{1,6})|10\^?(?P<power>-\d)"
    rf"|(?P<number>\d{{0,4}}\.?\d{{1,7}}(?:e-\d)?)|(?P<word>{'|'.join(_FRACTIONS)})ths?)"
    r"(?: of(?: an?)?)? ?(?P<unit>[^\d()\[\]]*?))[)\]. ]*$",
    re.IGNORECASE,
)


def other_scale(clause: str, units: Sequence[Unit], readings: Sequence[float]) -> str | None:
    """The multiple that a clause ends in, unless it is one of the job's `units`."""
    match = _SCALED.search(clause)
    if not match or (units[0].is_angle and re.match("[hdyz]", match["subject"] or "", re.IGNORECASE)):
        return None
    factor = _factor(match)
    if match["unit"]:
        base = find_unit(match["unit"], angles=units[0].is_angle) or find_unit(match["unit"])
        if base is None or (match["bracket"] and not 0 < factor * base.si < _COARSEST):
            return None
        sizes = [factor * base.si]
    else:
        # "Reading (2)" and "Reading x2" count runs.
        is_factor = match["word"] or (match["times"] and factor not in (0, 1) and not math.log10(factor) % 1)
        if not is_factor or units[0].symbol == DIVISION:
            return None
        sizes = [whole * each for whole in _WHOLE_UNITS for each in (factor, 1 / factor)]
    if any(math.isclose(size, unit.si, rel_tol=1e-3) for size in sizes for unit in units):
        return None
    if match["bracket"] and match["unit"] and _is_resolution(sizes[0] / units[0].si, readings):
        return None
    return match["scale"]


def _factor(match: re.Match[str]) -> float:
    if match["word"]:
        return _FRACTIONS[match["word"].lower()]
    if match["divisor"]:
        return 1 / int(match["divisor"])
    return float(match["number"] or f"1e{match['power']}")


def _is_resolution(size: float, readings: Sequence[float]) -> bool:
    """Counts of tenths would be whole numbers, where readings to a tenth are not."""
    values = np.array(readings)
    return bool(size and (values % 1).any() and np.allclose(values / size, np.round(values / size), rtol=0))
