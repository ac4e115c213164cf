"""Lines and obstacles that a technician places on a plate. Places are x + iy in metres."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from certgen.errors import InputError
from certgen.job.quantities.parsing import parse_quantity
from certgen.kinds.surface_plate.assessment.checks.geometry import glancing_notices
from certgen.kinds.surface_plate.assessment.description import marked_distance
from certgen.kinds.surface_plate.job.free_lines import EDGE_SLACK, check_lines
from certgen.kinds.surface_plate.job.loading import border_of, judged_area
from certgen.kinds.surface_plate.job.settings import MAXIMUM_OBSTACLES, ObstacleKeys, Settings
from certgen.kinds.surface_plate.job.shape import edges_of, outline_of, spelt_distance, spelt_place
from certgen.kinds.surface_plate.model import proposals
from certgen.kinds.surface_plate.model.gaps import largest_circle
from certgen.kinds.surface_plate.model.line import Line
from certgen.kinds.surface_plate.model.methods import parallel_lines
from certgen.kinds.surface_plate.model.outline import Obstacle, Outline
from certgen.kinds.surface_plate.model.ties import Ties
from certgen.kinds.surface_plate.planning.marking_out import where
from certgen.kinds.surface_plate.workbench.geometry import on_the_plate, settings_of, steps_between
from certgen.kinds.workbench.placing import (
    FIRST_PLACE,
    LINES_KEY,
    SECOND_PLACE,
    Placed,
    PlacedLine,
    Placing,
    Texts,
)
from certgen.reading.survey_keys import MAXIMUM_FREE_LINES, MAXIMUM_STEPS
from certgen.reading.tables.cells import is_number


class _Survey:
    """A job's plate and its sheet's lines, in the pattern's coordinates."""

    def __init__(self, values: Texts, steps: Mapping[str, int]) -> None:
        self.settings = settings_of(values)
        self.pattern, self.outline = on_the_plate(self.settings, dict(steps))
        self.unit, self.corner = self.settings.distance_unit, self.outline.edge.corner
        self.judged = judged_area(self.outline, border_of(self.settings, None)) or self.outline
        is_shared = values.get("measurement.common_reference") == "true"
        self.zeros = parallel_lines(self.pattern) if is_shared else {}

    @property
    def step(self) -> float:
        assert self.settings.measurement.step
        return self.settings.measurement.step.si

    def fields_of(self, line: Line) -> dict[str, str]:
        ends = (proposals.to_a_mark(end - self.corner, self.unit) for end in (line.first, line.last))
        texts = [text for end in ends for text in spelt_place(end, self.unit)]
        return dict(zip((*FIRST_PLACE, *SECOND_PLACE), texts, strict=True))


class PlatePlacing(Placing):
    def placed(self, values: Texts, steps: Mapping[str, int]) -> Placed:
        survey = _Survey(values, steps)
        pattern, edge, unit = survey.pattern, survey.outline.edge, survey.unit
        gap = largest_circle(pattern, survey.judged)
        centre = gap.centre - survey.corner
        return Placed(
            unit=unit,
            step=survey.step,
            lines=tuple(
                PlacedLine(name, where(line.first, edge, unit), where(line.last, edge, unit), line.steps)
                for name, line in pattern.free_lines.items()
            ),
            obstacles=tuple(_in_words(each, survey.outline, unit) for each in survey.outline.obstacles),
            gap=(centre.real, centre.imag, gap.diameter),
            gap_words=spelt_distance(marked_distance(gap.diameter, unit).metres, unit),
            remarks=tuple(notice.message for notice in glancing_notices(pattern)),
            is_loose=bool(pattern.free_lines) and not Ties(pattern.lines, survey.zeros).is_rigid,
        )

    def new_line(
        self, values: Texts, steps: Mapping[str, int], typed: Texts, taken: Collection[str]
    ) -> tuple[dict[str, object], int]:
        survey = _Survey(values, steps)
        first, last = (_place(typed, fields, survey.unit) for fields in (FIRST_PLACE, SECOND_PLACE))
        count = steps_between(first, last, survey.step)
        if not proposals.FEWEST_STEPS <= count <= MAXIMUM_STEPS:
            raise InputError(
                f"A line has from 2 to {MAXIMUM_STEPS:,} steps, and there is room for {count:,} of "
                f"{survey.settings.measurement.step} between these places."
            )
        if len(survey.pattern.free_lines) >= MAXIMUM_FREE_LINES:
            raise InputError(f"The job already has the limit of {MAXIMUM_FREE_LINES} lines that it places.")
        name, line = (
            proposals.next_name(taken),
            Line.towards(survey.corner + first, survey.corner + last, survey.step, count),
        )
        # Rounding the count up must not carry a line off the plate that was meant to end on it.
        beyond = survey.outline.edge.beyond([survey.corner + last, line.last])
        if beyond[0] <= EDGE_SLACK < beyond[1] and count > proposals.FEWEST_STEPS:
            line = replace(line, steps=count - 1)
        pattern = survey.pattern.with_lines({**survey.pattern.lines, name: line})
        check_lines(pattern, survey.outline, survey.settings.item, survey.unit, LINES_KEY)
        ends = {"from": spelt_place(first, survey.unit), "towards": spelt_place(last, survey.unit)}
        return {"name": name, **ends}, line.steps

    def new_obstacle(self, values: Texts, typed: Texts) -> dict[str, object]:
        settings = settings_of(values)
        unit = settings.distance_unit
        first, second = (_place(typed, fields, unit) for fields in (FIRST_PLACE, SECOND_PLACE))
        entry: dict[str, object]
        if typed.get("shape") == "round":
            diameter = proposals.to_a_mark(2 * abs(second - first), unit).real
            entry = {"centre": spelt_place(first, unit), "diameter": spelt_distance(diameter, unit)}
        else:
            diameter = min(abs((second - first).real), abs((second - first).imag))
            entry = {"corners": [spelt_place(first, unit), spelt_place(second, unit)]}
        if diameter < EDGE_SLACK:
            raise InputError("These two places leave the obstacle no area.")
        entry |= {"step_over": True} if typed.get("step_over") else {}
        _check_obstacle(settings, ObstacleKeys.model_validate(entry))
        return entry

    def line_through(self, values: Texts, steps: Mapping[str, int], typed: Texts) -> dict[str, str]:
        survey = _Survey(values, steps)
        spot = survey.corner + _place(typed, FIRST_PLACE, survey.unit)
        if not survey.outline.holds(spot):
            raise InputError("That place is off the plate, or on an obstacle.")
        # A spot in the border, or beside an obstacle, is reached by giving up the margins.
        for room in (survey.judged.within(0.0, proposals.CLEARANCE), survey.outline):
            if line := proposals.line_through(survey.pattern.lines, room, survey.step, spot):
                return survey.fields_of(line)
        raise InputError("No line of two steps or more fits through that place.")

    def tying_line(self, values: Texts, steps: Mapping[str, int]) -> dict[str, str]:
        survey = _Survey(values, steps)
        room = survey.judged.within(0.0, proposals.CLEARANCE)
        line = proposals.tying_line(survey.pattern.lines, room, survey.step, survey.zeros)
        return survey.fields_of(line) if line else {}


def _place(typed: Texts, fields: tuple[str, str], unit: str) -> complex:
    """A bare number is in the plate's unit."""
    lengths = []
    for field in fields:
        if not (text := typed.get(field, "").strip()):
            raise InputError("Tap the plate, or type this distance.", key=field)
        try:
            lengths.append(parse_quantity(f"{text} {unit}" if is_number(text) else text, "signed length").si)
        except ValueError as error:
            raise InputError(str(error), key=field) from error
    return complex(*lengths)


def _check_obstacle(settings: Settings, keys: ObstacleKeys) -> None:
    item = settings.item.model_copy(update={"obstacle": (*settings.item.obstacle, keys)})
    if len(item.obstacle) > MAXIMUM_OBSTACLES:
        raise InputError(f"The plate already has the limit of {MAXIMUM_OBSTACLES} obstacles.")
    if not (edges := edges_of(item)):
        raise InputError("Give the plate's size first.", key="item.length")
    outline_of(item, edges[0])


def _in_words(obstacle: Obstacle, outline: Outline, unit: str) -> str:
    sides = spelt_place(obstacle.size, unit)
    size = f"Ø {sides[0]}" if obstacle.is_round else " × ".join(sides)
    stepped = "; the feet step over it" * obstacle.is_sunk
    return f"{size}, centred at {where(obstacle.centre, outline.edge, unit)}{stepped}"
