"""The standards' tolerances, typed apart from the data files so that a slip in either one shows."""

from collections.abc import Callable, Iterator

from certgen.job.quantities.parsing import parse_quantity
from certgen.metrology.conformity.standard import Standard, find_standard
from certgen.metrology.conformity.tolerances import (
    PlateSize,
    Tolerance,
    flatness_tolerance,
    local_flatness_tolerance,
    repeat_reading_tolerance,
)
from certgen.validation.reference_check import ReferenceCheck
from certgen.wording.rounding import UNIT_SIZES

Lookup = Callable[[Standard, str, PlateSize], Tolerance | None]
# Each plate's size, with its tolerances from the best grade on.
Rows = dict[str, tuple[float, ...]]

_GRADE_AA = {
    50: "12×12 12×18 18×18",
    100: "24×36",
    150: "24×48 36×36",
    200: "36×48 48×48",
    250: "36×60",
    300: "36×72 48×60",
    350: "48×72",
    500: "48×96",
    600: "72×96",
    700: "48×120",
    750: "60×120",
    1100: "72×144",
}
_GGG_METRIC: Rows = {
    "600×900 mm": (2.9, 5.7, 11.5),
    "1200×1800 mm": (8.5, 17.0, 33.9),
    "1200×2400 mm": (12.5, 25.0, 50.0),
    "1500×3000 mm": (18.5, 36.9, 73.9),
}
# Each plate's diagonal lies exactly on its band's limit, or above the last.
_REPEAT_READING: Rows = {
    "18×24 in": (35, 60, 110),
    "36×48 in": (45, 70, 120),
    "54×72 in": (60, 80, 160),
    "72×96 in": (75, 100, 200),
    "90×120 in": (90, 120, 240),
    "72×144 in": (100, 140, 280),
    "480×640 mm": (0.9, 1.5, 2.8),
    "900×1200 mm": (1.2, 1.8, 3.0),
    "1320×1760 mm": (1.5, 2.0, 4.0),
    "1800×2400 mm": (1.9, 2.5, 5.0),
    "2280×3040 mm": (2.3, 3.0, 6.0),
    "1800×3600 mm": (2.5, 3.5, 7.0),
}
_ISO: Rows = {
    "160×100 mm": (3, 6, 12, 25),
    "250×160 mm": (3.5, 7, 14, 27),
    "400×250 mm": (4, 8, 16, 32),
    "630×400 mm": (5, 10, 20, 39),
    "1000×630 mm": (6, 12, 24, 49),
    "1600×1000 mm": (8, 16, 33, 66),
    "2000×1000 mm": (9.5, 19, 38, 75),
    "2500×1600 mm": (11.5, 23, 46, 92),
    "250×250 mm": (3.5, 7, 15, 30),
    "400×400 mm": (4.5, 9, 17, 34),
    "630×630 mm": (5, 10, 21, 42),
    "1000×1000 mm": (7, 14, 28, 56),
}
_DIN: Rows = {"1000×630 mm": (4, 8, 20, 40, 80), "2000×1000 mm": (6, 12, 30, 60, 120)}


def checks() -> Iterator[ReferenceCheck]:
    asme = _inch_rows(_GRADE_AA | {80: "18×24 24×24", 180: "30×48"})
    ggg = _inch_rows(_GRADE_AA | {75: "18×24 24×24"}) | _GGG_METRIC
    for name, rows in (("ASME B89.3.7", asme), ("GGG-P-463c", ggg), ("ISO 8512-2", _ISO), ("DIN 876", _DIN)):
        yield from _table(name, "Flatness", flatness_tolerance, rows)
        if name in ("ASME B89.3.7", "GGG-P-463c"):
            yield from _table(name, "Repeat reading", repeat_reading_tolerance, _REPEAT_READING)
        elif name == "ISO 8512-2":
            yield from _table(
                name,
                "Local flatness",
                lambda standard, grade, _: local_flatness_tolerance(standard, grade),
                {"250×250 mm": (3.5, 7, 15, 30)},
            )


def _inch_rows(sizes_by_tolerance: dict[int, str]) -> Rows:
    """Grade A is twice AA, and B four times."""
    return {
        f"{size} in": (tolerance, 2 * tolerance, 4 * tolerance)
        for tolerance, sizes in sorted(sizes_by_tolerance.items())
        for size in sizes.split()
    }


def _table(name: str, quantity: str, lookup: Lookup, rows: Rows) -> Iterator[ReferenceCheck]:
    standard = find_standard(name, {})
    source = f"{standard.data.edition}. {standard.data.source}"
    for plate, expected in rows.items():
        sides, size_unit = plate.split()
        size = PlateSize.of(*(parse_quantity(f"{side} {size_unit}", "length") for side in sides.split("×")))
        unit = "µin" if size_unit == "in" else "µm"
        for grade, value in zip(standard.data.grades, expected, strict=True):
            tolerance = lookup(standard, grade, size)
            obtained = tolerance.value / UNIT_SIZES[unit] if tolerance else float("nan")
            case = f"{quantity}, {plate.replace('×', ' × ')}, grade {grade}"
            yield ReferenceCheck(case, source, value, obtained, 1e-9, unit)
