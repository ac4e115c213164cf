"""Lays out a survey before it is walked. Lengths are in metres."""

from collections.abc import Mapping
from typing import Any, TypedDict, Unpack

from certgen.errors import InputError
from certgen.job.files import SourceFile
from certgen.job.quantities.parsing import Quantity
from certgen.kinds.surface_plate.job.layout import MAXIMUM_STATIONS
from certgen.kinds.surface_plate.job.settings import Item
from certgen.kinds.surface_plate.job.shape import edges_of, outline_of
from certgen.kinds.surface_plate.model.outline import Outline, Shape
from certgen.kinds.surface_plate.model.pattern import Pattern, free_pattern, line_pattern
from certgen.kinds.surface_plate.model.proposals import FEWEST_STEPS
from certgen.kinds.surface_plate.planning.any_lines import lay_out_lines
from certgen.kinds.surface_plate.planning.lines_plan import LinesPlan
from certgen.kinds.surface_plate.planning.plan import spelt, unit_of
from certgen.kinds.surface_plate.planning.union_jack import Room
from certgen.kinds.surface_plate.planning.union_jack_plan import UnionJackPlan
from certgen.metrology.conformity.standard import find_standard
from certgen.metrology.conformity.tolerances import (
    PlateSize,
    excluded_border,
    least_border,
)
from certgen.reading.line_directions import UNION_JACK_LINES, direction
from certgen.reading.survey_keys import MAXIMUM_STEPS

# An inch is much of a small plate. This standard's border still keeps the feet off the edge.
_SMALL_PLATES_BORDER = "ISO 8512-2"
_DEFAULT_STANDARD = "ASME B89.3.7"


class Options(TypedDict, total=False):
    """A grade without a standard is ASME's.

    Readings are by default in the unit of the repeatability, else in arc seconds on an inch plate and in
    µrad on a metric one.
    """

    repeatability: Quantity | None
    standard: str | None
    grade: str | None
    border: Quantity | None
    reading_unit: str | None
    lab_files: Mapping[str, SourceFile] | None


def plan_plate(item: Item, step: Quantity, **options: Unpack[Options]) -> UnionJackPlan | LinesPlan:
    """For an item whose size is stated. An InputError's `key` is the argument at fault."""
    if item.length and item.width and not item.obstacle:
        return plan_survey(item.length, item.width, step, **options)
    assert item.plate_size
    common, margin = _common(item.plate_size, step, options)
    outline = outline_of(item, edges_of(item)[0])
    judged = outline.within(margin)
    return LinesPlan(
        **common, judged=judged, pattern=_free_pattern(item, judged, step), item=item, outline=outline
    )


def plan_survey(
    length: Quantity, width: Quantity, step: Quantity, **options: Unpack[Options]
) -> UnionJackPlan:
    """The largest Union Jack that leaves the border of a bare rectangle."""
    width, length = sorted((width, length), key=lambda side: side.si)
    common, margin = _common(PlateSize.of(length, width), step, options)
    is_even = bool(common["standard"] and common["standard"].data.method.even_steps)
    room = Room(length.si - 2 * margin, width.si - 2 * margin, is_even)
    pattern = _pattern(room, step, width)
    judged = Outline(Shape(complex(*pattern.centre), complex(room.length, room.width)))
    return UnionJackPlan(**common, judged=judged, pattern=pattern, length=length, width=width, room=room)


def _common(size: PlateSize, step: Quantity, options: Options) -> tuple[dict[str, Any], float]:
    """What every plan holds, and the border that applies."""
    repeatability, border = options.get("repeatability"), options.get("border")
    name, grade = options.get("standard"), options.get("grade")
    if repeatability and not repeatability.si:
        raise InputError("must be greater than zero", key="repeatability", remedy="Give that of one reading")
    try:
        found = (
            find_standard(name or _DEFAULT_STANDARD, options.get("lab_files") or {})
            if name or grade
            else None
        )
        grade = found.grade(grade) if found and grade else None
    except InputError as error:
        error.key = error.key and error.key.removeprefix("conformity.")
        if error.key == "grade" and not name:
            error.cause = f"no standard is named, and {error.cause}"
            error.remedy = f"Name the grade's standard. Otherwise c{(error.remedy or '')[1:]}"
        raise
    margin = border.si if border else least_border(found, size)
    is_prescribed = border or (found and excluded_border(found, size))
    if not is_prescribed and float(size.short) / 1000 - 2 * margin < FEWEST_STEPS * step.si:
        margin = min(margin, least_border(find_standard(_SMALL_PLATES_BORDER, {}), size))
    usual_unit = repeatability.unit if repeatability else "arcsec" if size.unit == "in" else "µrad"
    common = {
        "size": size,
        "step": step,
        "border": border,
        "reading_unit": options.get("reading_unit") or usual_unit,
        "repeatability": repeatability,
        "standard": found,
        "grade": grade,
    }
    return common, margin


def _free_pattern(item: Item, judged: Outline, step: Quantity) -> Pattern:
    longest = judged.edge.size.real if judged.edge.is_round else abs(judged.edge.size)
    if judged.edge.narrowest <= FEWEST_STEPS * step.si * (1.01 if judged.edge.is_round else 1 - 1e-9):
        raise InputError(
            f"two steps of {step} do not fit across the {item.across} plate within its border",
            key="step",
            remedy="Check the units, or use a shorter step or a narrower border",
        )
    too_many = InputError(
        f"steps of {step} would take more than the limit of {MAXIMUM_STATIONS:,} stations",
        key="step",
        remedy="Check the units, or use a longer step",
    )
    if longest / step.si > MAXIMUM_STEPS:
        raise too_many
    assert item.plate_size
    if not (lines := lay_out_lines(judged, step.si, item.plate_size.unit)):
        raise InputError(
            f"no lines of {step} steps can be tied together on what is left of the plate",
            key="obstacle" if item.obstacle else "step",
            remedy="Use a shorter step. If the feet can step over an obstacle, as over a slot, say so. A "
            "plate that obstacles cut into parts needs a survey of each",
        )
    if len((pattern := free_pattern(lines)).x) > MAXIMUM_STATIONS:
        raise too_many
    return pattern


def _pattern(room: Room, step: Quantity, width: Quantity) -> Pattern:
    layout = room.lay_out(step.si)
    if layout is None:
        better = room.better_step(step.si, unit_of(step))
        raise InputError(
            f"two steps of {step} do not fit across {width} "
            f"with a border of {spelt((width.si - room.width) / 2, width)}",
            key="step",
            remedy=f"Check the units, or use a step of {spelt(better, step)} or a narrower border"
            if better
            else "Check the units, and the border",
        )
    if layout.diagonal > MAXIMUM_STEPS:
        raise InputError(
            f"a diagonal would take {layout.diagonal:,} steps of {step}, "
            f"past the limit of {MAXIMUM_STEPS:,} a line",
            key="step",
            remedy="Check the units, or use a longer step",
        )
    counts = {"length": layout.across, "width": layout.deep, "diagonal": layout.diagonal}
    steps = {line: counts[direction(line)] for line in UNION_JACK_LINES}
    return line_pattern("union-jack", steps, step.si, placement="centred")
