"""One bow, read in every unit. It is 4 µm high, over four steps of 100 mm."""

import math
from collections.abc import Iterator

from certgen.validation.jobs.running import as_printed, evaluated, length, value
from certgen.validation.reference_check import ReferenceCheck

_INCH = 0.0254
ANGLES = {
    "arcsec": math.pi / 648_000,
    "arcmin": math.pi / 10_800,
    "deg": math.pi / 180,
    **dict.fromkeys(("rad", "in/in"), 1.0),
    **dict.fromkeys(("mrad", "mm/m", "µm/mm"), 1e-3),
    **dict.fromkeys(("µrad", "µm/m", "µin/in"), 1e-6),
    "in/ft": 1 / 12,
    "µin/ft": 1e-6 / 12,
    "in/10in": 0.1,
}
LENGTHS = {
    "m": 1.0,
    "cm": 1e-2,
    "mm": 1e-3,
    "µm": 1e-6,
    "nm": 1e-9,
    "ft": 12 * _INCH,
    "in": _INCH,
    "thou": 1e-3 * _INCH,
    "µin": 1e-6 * _INCH,
}
_RISES, _STEP = (3e-6, 1e-6, -1e-6, -3e-6), 0.1
_SOURCE = "Closed form, with 1 in = 25.4 mm and 1″ = π/648000: a bow of 4 µm over four steps of 100 mm"


def checks() -> Iterator[ReferenceCheck]:
    sizes = {unit: size * _STEP for unit, size in ANGLES.items()} | LENGTHS
    for unit, size in sizes.items():
        step = f"{_STEP / LENGTHS[unit]:.11g} {unit}" if unit in LENGTHS else "100 mm"
        keys = {"readings": "readings.csv", "unit": unit, "step": step, "repeatability": "0.1 µrad"}
        readings = {"AB": [rise / size for rise in _RISES]}
        found = evaluated("straightedge", readings, keys)
        yield value(f"Readings in {unit}", _SOURCE, 4, found)
        if unit in LENGTHS:
            measured = found.to_dict()["details"]["length_mm"]
            yield ReferenceCheck(f"Steps in {unit}: the length", _SOURCE, 400, measured, 1e-6, "mm")
    keys = {"readings": "readings.csv", "unit": "µrad", "step": "100 mm", "resolution": "0.001 µrad"}
    line = {"contribution": [{"source": "Reference", "value": "0.254 µm"}]}
    for unit, printed, uncertainty in (
        ("µm", "4.00", "0.51"),
        ("µin", "157", "20"),
        ("in", "0.000157", "0.000020"),
    ):
        found = evaluated(
            "straightedge",
            {"AB": [rise * 1e7 for rise in _RISES]},
            keys | {"repeatability": "0.001 µrad"},
            uncertainty=line,
            certificate={"unit": unit},
        )
        yield from as_printed(
            f"u = 0.254 µm, in {unit}", _SOURCE, found, value=printed, uncertainty=uncertainty
        )
    yield length(
        "u = 0.254 µm: U in the JSON",
        _SOURCE,
        0.508,
        found.to_dict()["results"][0]["expanded_uncertainty_um"],
    )
