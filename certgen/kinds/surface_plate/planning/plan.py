"""A planned Union Jack: its figures, its advice and its job. Lengths are in metres."""

import json
import math
import re
from dataclasses import dataclass
from typing import Any

from certgen.evaluation import micrometres
from certgen.job.quantities.parsing import Quantity
from certgen.kinds.surface_plate.assessment.departures import layout_departures
from certgen.kinds.surface_plate.assessment.verdict import borrowed_row_notices
from certgen.kinds.surface_plate.job.starter import starter
from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.kinds.surface_plate.planning import sentences
from certgen.kinds.surface_plate.planning.layout import MUCH_UNMEASURED, Room
from certgen.metrology.conformity.rules import USUAL_RATIO, within
from certgen.metrology.conformity.standard import Standard
from certgen.metrology.conformity.tolerances import PlateSize, Tolerance
from certgen.wording.notices import Notice
from certgen.wording.phrases import Number
from certgen.wording.rounding import DISTANCE_SIZES, format_distance, format_length


@dataclass(frozen=True)
class Plan:
    """A pattern centred on the plate, its long side across. `uncertainty` is the U to expect from noise.

    `border` is the one that was asked for, if any; `room` is what lies within the one that applies.
    """

    length: Quantity
    width: Quantity
    step: Quantity
    border: Quantity | None
    room: Room
    pattern: Pattern
    reading_unit: str
    repeatability: Quantity | None
    standard: Standard | None
    grade: str | None
    tolerance: Tolerance | None
    uncertainty: float | None

    @property
    def steps(self) -> dict[str, int]:
        return self.pattern.steps

    @property
    def size(self) -> PlateSize:
        return PlateSize.of(self.length, self.width)

    @property
    def borders(self) -> tuple[float, float]:
        """At each end, and at each long side."""
        return (self.length.si - self.pattern.length) / 2, (self.width.si - self.pattern.width) / 2

    @property
    def diagonal_step(self) -> float:
        """The step that would take a diagonal exactly from corner to corner."""
        return self.pattern.diagonal / self.steps["AH"]

    @property
    def diagonal_fits(self) -> bool:
        return format_distance(self.pattern.diagonal_misfit, self.size.unit) == "0"

    @property
    def diagonal_start(self) -> tuple[float, float]:
        """How far a centred diagonal's first station lies from the nearest end and long side."""
        reach = 1 + self.pattern.diagonal_misfit / self.pattern.diagonal
        return (
            (self.length.si - reach * self.pattern.length) / 2,
            (self.width.si - reach * self.pattern.width) / 2,
        )

    @property
    def unmeasured(self) -> float:
        return self.room.unmeasured(self.step.si)

    @property
    def better_step(self) -> float | None:
        if within(self.unmeasured, MUCH_UNMEASURED):
            return None
        return self.room.better_step(self.step.si, unit_of(self.step))

    @property
    def ratio(self) -> float | None:
        return self.tolerance.value / self.uncertainty if self.tolerance and self.uncertainty else None

    @property
    def runs_needed(self) -> int | None:
        """The runs of every line that reach 4:1, since averaging n of them divides the noise by √n."""
        return None if self.ratio is None else math.ceil((USUAL_RATIO / self.ratio) ** 2)

    @property
    def warnings(self) -> tuple[Notice, ...]:
        notices = self._area_notices()
        if self.standard:
            departures = layout_departures(self.standard, self.size, self.pattern)
            notices += [Notice("geometry", sentence) for sentence in departures]
            notices += borrowed_row_notices(self.tolerance, self.standard) if self.tolerance else ()
        return tuple(notices)

    def _area_notices(self) -> list[Notice]:
        if within(self.unmeasured, MUCH_UNMEASURED):
            return []
        share, step = _per_cent(self.unmeasured), self.better_step
        if step is None:
            return [sentences.UNMEASURED(share=share)]
        rest = _per_cent(self.room.unmeasured(step))
        return [sentences.UNMEASURED_WITH_A_STEP(share=share, step=spelt(step, self.step), rest=rest)]

    def distance(self, metres: float) -> str:
        """A distance on the plate, in the plate's own unit."""
        return f"{format_distance(metres, self.size.unit)} {self.size.unit}"

    def summary(self) -> tuple[tuple[str, str], ...]:
        """Labelled lines for the terminal and the worksheet."""
        steps, pattern, distance = self.steps, self.pattern, self.distance
        unit = "µin" if self.size.unit == "in" else "µm"
        diagonal = f"{distance(pattern.diagonal)}, which {steps['AH']} steps "
        if self.diagonal_fits:
            diagonal += "fit"
        else:
            diagonal += (
                f"{'pass' if pattern.diagonal_misfit > 0 else 'fall short of'} by "
                f"{distance(abs(pattern.diagonal_misfit))}; centred, it starts "
                f"{distance(self.diagonal_start[0])} from the end and "
                f"{distance(self.diagonal_start[1])} from the side"
            )
        lines = [
            ("Plate", f"{self.length} × {self.width}"),
            (
                "Steps",
                f"{steps['AC']} across, {steps['AG']} back to front, {steps['AH']} diagonal, of {self.step}",
            ),
            (
                "Area measured",
                f"{distance(pattern.length)} × {distance(pattern.width)}: "
                f"{100 * (1 - self.unmeasured):.0f} % "
                f"of the plate within a border of {distance((self.width.si - self.room.width) / 2)}",
            ),
            ("Borders", f"{distance(self.borders[0])} at each end, {distance(self.borders[1])} at each side"),
            ("Diagonal", diagonal),
            ("Readings", f"{sum(steps.values())}, in {self.reading_unit}"),
        ]
        if self.tolerance:
            lines.append(
                ("Tolerance", f"{format_length(self.tolerance.value, unit)} {unit}: {self.tolerance.source}")
            )
        if self.uncertainty:
            expected = f"{format_length(self.uncertainty, unit)} {unit}"
            lines.append(("U to expect", f"about {expected} (k = 2), from noise alone on a very flat plate"))
        if self.ratio is not None:
            reach = "is within reach" if self.runs_needed == 1 else "is not within reach of one run"
            remedy = "" if self.runs_needed == 1 else f"; it takes {self.runs_needed:,} runs of every line"
            lines.append(("T/U", f"{math.floor(self.ratio * 10) / 10:.1f}, so 4:1 {reach}{remedy}"))
        return tuple(lines)

    def to_dict(self) -> dict[str, Any]:
        return {
            "steps": self.steps,
            "area_mm": {"length": self.pattern.length * 1e3, "width": self.pattern.width * 1e3},
            "border_mm": {"ends": self.borders[0] * 1e3, "sides": self.borders[1] * 1e3},
            "diagonal_misfit_mm": self.pattern.diagonal_misfit * 1e3,
            "diagonal_step_mm": self.diagonal_step * 1e3,
            "diagonal_start_mm": {"end": self.diagonal_start[0] * 1e3, "side": self.diagonal_start[1] * 1e3},
            "unmeasured_share": self.unmeasured,
            "suggested_step_mm": self.better_step and self.better_step * 1e3,
            "tolerance_um": micrometres(self.tolerance.value if self.tolerance else None),
            "expanded_uncertainty_um": micrometres(self.uncertainty),
            "ratio": self.ratio,
            "runs_needed": self.runs_needed,
            "warnings": [{"code": notice.code, "message": notice.message} for notice in self.warnings],
        }

    def job_files(self, standards: str | None = None) -> dict[str, str]:
        """The job and the empty sheet of `certgen new`, with all that the plan knows filled in.

        `standards` is the job's path to the lab's own tables.
        """
        values = {
            "length": self.length,
            "width": self.width,
            "unit": self.reading_unit,
            "step": self.step,
            "diagonal_placement": "centred",
            "repeatability": self.repeatability,
            "standard": self.standard and self.standard.data.name,
            "grade": self.grade,
            "border": self.border,
            "standards": standards,
        }
        files = starter()
        for key, value in values.items():
            if value is not None:
                files["job.toml"] = _filled(files["job.toml"], key, str(value))
        return files


def _filled(job: str, key: str, text: str) -> str:
    """Set the first line for `key`, commented out or not, and keep the remark beside it in its column."""
    line = f"{key} = {json.dumps(text, ensure_ascii=False)}"
    pattern = rf'(?m)^(?:# )?{key} = "[^"]*" *'
    return re.sub(
        pattern, lambda old: f"{line} ".ljust(len(old[0])) if old[0].endswith(" ") else line, job, count=1
    )


def unit_of(length: Quantity) -> str:
    return "in" if length.is_inch else "mm"


def spelt(metres: float, like: Quantity) -> str:
    """In full, since a step that is rounded up may no longer fit."""
    unit = unit_of(like)
    return f"{metres / DISTANCE_SIZES[unit]:g} {unit}"


def _per_cent(share: float) -> Number:
    return Number(100 * share, ".0f", "%")
