"""What is drawn while a survey is typed: where its lines lie, and their profiles so far."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate, takewhile
from typing import Any

from certgen.errors import InputError
from certgen.inputs.document import validate
from certgen.inputs.quantities import Quantity, Unit, parse_quantity
from certgen.kinds.surface_plate.model.pattern import Pattern, line_pattern
from certgen.surveys.readings import ReadingKeys
from certgen.web import documents
from certgen.web.drafts import Draft
from certgen.web.sheet import Sheet, standard_name
from certgen.web.store import JOB_FILE
from certgen.wording.rounding import UNIT_SIZES, format_distance


@dataclass(frozen=True)
class Layout:
    """`plate` is the plate's size in metres, along the pattern's length and width."""

    pattern: Pattern
    plate: tuple[float, float]
    unit: Unit
    sign: int
    is_inch: bool

    @property
    def height_unit(self) -> str:
        return "µin" if self.is_inch else "µm"

    @property
    def borders(self) -> tuple[float, float]:
        return (self.plate[0] - self.pattern.length) / 2, (self.plate[1] - self.pattern.width) / 2

    @property
    def caption(self) -> str:
        length, width, end, side = map(
            self._distance, (self.pattern.length, self.pattern.width, *self.borders)
        )
        return f"{length} × {width}; borders {end} at the ends, {side} at the sides"

    @property
    def diagonal_fit(self) -> str:
        walked = self.pattern.diagonal + self.pattern.diagonal_misfit
        return (
            f"a diagonal is {self._distance(self.pattern.diagonal)}; its steps make {self._distance(walked)}"
        )

    def _distance(self, metres: float) -> str:
        unit = "in" if self.is_inch else "mm"
        return f"{format_distance(metres, unit)} {unit}"

    def lines(self, sheet: Sheet) -> list[dict[str, Any]]:
        def place(station: int) -> list[float]:
            return [self.pattern.x[station] + self.borders[0], self.pattern.y[station] + self.borders[1]]

        def walk(line: str) -> dict[str, Any]:
            stations = self.pattern.lines[standard_name(line)]
            ends = [place(stations.start), place(stations.stop - 1)]
            start, end = ends if line in self.pattern.lines else ends[::-1]
            return {"name": line, "from": start, "to": end}

        return [walk(line) for line in sheet.lines]

    def profiles(self, sheet: Sheet) -> dict[str, dict[str, Any]]:
        return {
            line: {
                "profile": self._profile(line, readings),
                "earlier": [
                    self._profile(line, attempt.readings[: len(readings)])
                    for attempt in sheet.attempts
                    if attempt.line == line
                ],
            }
            for line, readings in sheet.lines.items()
        }

    def _profile(self, line: str, readings: Sequence[str]) -> list[float]:
        """Heights up to the first gap, from the chord through their ends, in `height_unit`."""
        step = self.pattern.step_lengths[standard_name(line)]
        rise = self.sign * self.unit.si * (step if self.unit.is_angle else 1.0)
        taken = [float(text) for text in takewhile(lambda text: text not in ("", "-"), readings)]
        mean = sum(taken) / max(len(taken), 1)
        sums = accumulate((reading - mean for reading in taken), initial=0.0)
        return [round(total * rise / UNIT_SIZES[self.height_unit], 6) for total in sums]


def lay_out(job: Draft, sheet: Sheet) -> Layout:
    """Needs only the unit and the steps, so that a slip elsewhere in the job does not stop the typing."""
    table = documents.read(job.files, JOB_FILE)["measurement"]
    own = {key: value for key, value in table.items() if key in ReadingKeys.model_fields}
    keys = validate(ReadingKeys, own, JOB_FILE, ("measurement",))
    if not keys.step:
        raise InputError("this key is missing", key="measurement.step", remedy='Add it, as in "80 mm"')
    others = (step.si if step else None for step in (keys.width_step, keys.diagonal_step))
    pattern = line_pattern("union-jack", sheet.steps, keys.step.si, *others)

    sides: list[Quantity] = []
    with suppress(KeyError, ValueError):
        sides = [parse_quantity(job.values[f"item.{side}"], "length") for side in ("length", "width")]
    length, width = sorted((side.si for side in sides), reverse=pattern.length >= pattern.width) or (0.0, 0.0)
    return Layout(
        pattern,
        (max(length, pattern.length), max(width, pattern.width)),
        keys.unit,
        sign=-1 if table.get("sign") == -1 else 1,
        is_inch=(sides[0] if sides else keys.step).is_inch,
    )
