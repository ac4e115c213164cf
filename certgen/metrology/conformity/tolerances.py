"""A plate's tolerances under a standard, in decimal arithmetic: 18 × 24 in has a diagonal of exactly 30."""

from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_HALF_UP, Decimal
from functools import lru_cache

from certgen.job.quantities.parsing import Quantity
from certgen.metrology.conformity import tolerance_sentences as sentences
from certgen.metrology.conformity.standard import Figures, Formula, Row, Standard
from certgen.wording.phrases import Listed, Message, Numeral, Text
from certgen.wording.rounding import UNIT_SIZES, as_decimal

_MILLIMETRES = {"in": Decimal("25.4"), "mm": Decimal(1), "m": Decimal(1000)}
_TOLERANCE_UNITS = {"in": "µin", "mm": "µm"}


@dataclass(frozen=True)
class PlateSize:
    """The nominal sides in millimetres, and the unit whose figures apply: "in" only if both came in it.

    A round plate's sides are both its diameter, which also stands for its diagonal.
    """

    short: Decimal
    long: Decimal
    unit: str
    is_round: bool = False

    @classmethod
    def round(cls, diameter: Quantity) -> "PlateSize":
        return replace(cls.of(diameter, diameter), is_round=True)

    @classmethod
    def of(cls, length: Quantity, width: Quantity) -> "PlateSize":
        short, long = sorted(as_decimal(side.si * 1000) for side in (length, width))
        return cls(short, long, "in" if length.is_inch and width.is_inch else "mm")

    @property
    def diagonal_squared(self) -> Decimal:
        return self.long**2 if self.is_round else self.short**2 + self.long**2


@dataclass(frozen=True)
class Tolerance:
    """A limit in metres, and where it came from. It `is_borrowed` if a metric plate took an inch row.

    It `is_adapted` if a round plate took the formula for rectangular ones.
    """

    value: float
    source: Text
    is_borrowed: bool = False
    is_adapted: bool = False


def flatness_tolerance(standard: Standard, grade: str, size: PlateSize) -> Tolerance:
    """The table's value for a listed size, else the formula's."""
    index = standard.data.grades.index(grade)
    figures, unit = _figures(standard, size)
    table, table_unit = figures.table, unit
    if not table and standard.data.inch:
        table, table_unit = standard.data.inch.table, "in"
    row = _nearest_row(table, table_unit, size, standard.data.size_match_percent)
    if row is None:
        value, steps = _apply(figures.formula, index, size, _TOLERANCE_UNITS[unit])
        return replace(_tolerance(standard, grade, value, unit, steps), is_adapted=size.is_round)
    listed = f"Ø {_plain(row.diameter)}" if row.diameter else " × ".join(map(_plain, row.sides))
    origin = [sentences.TABLE_ROW(size=_figure(listed, table_unit))]
    return _tolerance(standard, grade, row.tolerance[index], table_unit, origin, table_unit != unit)


def repeat_reading_tolerance(standard: Standard, grade: str, size: PlateSize) -> Tolerance | None:
    """The value for the first band that holds the diagonal; None if the standard sets none."""
    figures, unit = _figures(standard, size)
    bounds: dict[str, Numeral] = {}
    for band in figures.repeat_reading:
        if band.diagonal is None or size.diagonal_squared <= (band.diagonal * _MILLIMETRES[unit]) ** 2:
            bounds |= {"most": _figure(band.diagonal, unit)} if band.diagonal else {}
            origin = [sentences.BANDS["least" in bounds, "most" in bounds](**bounds)]
            return _tolerance(
                standard, grade, band.tolerance[standard.data.grades.index(grade)], unit, origin
            )
        bounds = {"least": _figure(band.diagonal, unit)}
    return None


def local_flatness_tolerance(standard: Standard, grade: str) -> Tolerance | None:
    local = standard.data.local_flatness
    if local is None:
        return None
    value = local.tolerance[standard.data.grades.index(grade)]
    return _tolerance(standard, grade, value, "mm", [sentences.ANY_AREA(area=local.area)])


def excluded_border(standard: Standard, size: PlateSize) -> tuple[float, float] | None:
    """The narrowest and the widest strip along the edges that the standard leaves out, in metres."""
    border = standard.data.method.border
    if border is None:
        return None
    least = border.least.si if border.least else 0.0
    if border.percent is None:
        return least, border.most.si
    width = min(max(float(size.short) / 1000 * border.percent / 100, least), border.most.si)
    return width, width


def least_border(standard: Standard | None, size: PlateSize) -> float:
    """The strip that need not be measured, in metres: the standard's narrowest, else 1 in or 25 mm."""
    excluded = excluded_border(standard, size) if standard else None
    return excluded[0] if excluded else 0.0254 if size.unit == "in" else 0.025


def _figures(standard: Standard, size: PlateSize) -> tuple[Figures, str]:
    if size.unit == "in" and standard.data.inch:
        return standard.data.inch, "in"
    return standard.data.metric, "mm"


@lru_cache(maxsize=16)
def _nearest_row(table: tuple[Row, ...], unit: str, size: PlateSize, percent: Decimal) -> Row | None:
    def departure(row: Row) -> Decimal:
        listed = sorted(side * _MILLIMETRES[unit] for side in row.sides)
        return max(abs(size.short / listed[0] - 1), abs(size.long / listed[1] - 1))

    row = min((row for row in table if bool(row.diameter) == size.is_round), key=departure, default=None)
    return row if row and departure(row) * 100 <= percent else None


def _apply(formula: Formula, index: int, size: PlateSize, unit: str) -> tuple[Decimal, list[Message]]:
    """The formula's value in `unit` for one grade, and its steps."""
    symbol, squared = ("D", size.diagonal_squared) if formula.measure == "diagonal" else ("L", size.long**2)
    symbol = "D" if size.is_round else symbol
    squared /= _MILLIMETRES[formula.measure_unit] ** 2
    measure = squared.sqrt()
    if formula.measure_round_up:
        measure = _to_multiple(measure, formula.measure_round_up, ROUND_CEILING)
        squared = measure**2
    value = formula.constant + formula.linear * measure + formula.quadratic * squared
    terms = [(formula.constant, ""), (formula.linear, f" {symbol}"), (formula.quadratic, f" {symbol}²")]
    expression = " + ".join(f"{_plain(factor)}{power}" for factor, power in terms if factor)
    steps = [
        sentences.FORMULAS["diameter" if size.is_round else formula.measure, bool(formula.measure_round_up)](
            formula=_figure(expression, unit),
            size=_figure(f"{float(measure):.5g}", formula.measure_unit),
            multiple=_figure(formula.measure_round_up or "", formula.measure_unit),
        )
    ]
    if formula.round_up:
        value = _to_multiple(value, formula.round_up, ROUND_CEILING)
        steps.append(sentences.ROUNDED_UP(multiple=_figure(formula.round_up, unit)))
    if formula.factors[index] != 1:
        value *= formula.factors[index]
        steps.append(sentences.TIMES(factor=Numeral(_plain(formula.factors[index]))))
    if formula.round_nearest:
        step = formula.round_nearest[index]
        value = max(step, _to_multiple(value, step, ROUND_HALF_UP))
        steps.append(sentences.TO_NEAREST(multiple=_figure(step, unit)))
    return value, steps


def _to_multiple(number: Decimal, step: Decimal, rounding: str) -> Decimal:
    return (number / step).to_integral_value(rounding) * step


def _plain(number: Decimal) -> str:
    return f"{number.normalize():f}"


def _figure(number: Decimal | str, unit: str) -> Numeral:
    return Numeral(f"{number if isinstance(number, str) else _plain(number)} {unit}")


def _tolerance(
    standard: Standard,
    grade: str,
    value: Decimal,
    size_unit: str,
    origin: list[Message],
    is_borrowed: bool = False,
) -> Tolerance:
    own = [sentences.OWN_FILE(file=standard.lab_file)] if standard.lab_file else []
    source = sentences.SOURCE(edition=standard.data.edition, grade=grade, origin=Listed(origin + own, None))
    metres = value * as_decimal(UNIT_SIZES[_TOLERANCE_UNITS[size_unit]])
    return Tolerance(float(metres), source, is_borrowed)
