"""A planned Union Jack. Lengths are in metres."""

from dataclasses import dataclass
from typing import Any

from certgen.job.quantities.parsing import Quantity
from certgen.kinds.surface_plate.job.starter import starter
from certgen.kinds.surface_plate.planning import sentences
from certgen.kinds.surface_plate.planning.plan import Plan, per_cent, spelt, unit_of
from certgen.kinds.surface_plate.planning.union_jack import MUCH_UNMEASURED, Room
from certgen.metrology.conformity.rules import within
from certgen.wording.notices import Notice
from certgen.wording.rounding import format_distance


@dataclass(frozen=True)
class UnionJackPlan(Plan):
    """A pattern centred on the plate, its long side across. `room` is what lies within the border."""

    length: Quantity
    width: Quantity
    room: Room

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

    def _area_notices(self) -> list[Notice]:
        if within(self.unmeasured, MUCH_UNMEASURED):
            return []
        share, step = per_cent(self.unmeasured), self.better_step
        if step is None:
            return [sentences.UNMEASURED(share=share)]
        rest = per_cent(self.room.unmeasured(step))
        return [sentences.UNMEASURED_WITH_A_STEP(share=share, step=spelt(step, self.step), rest=rest)]

    def _layout_summary(self) -> list[tuple[str, str]]:
        steps, pattern, distance = self.steps, self.pattern, self.distance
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
        return [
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
        ]

    def _layout_dict(self) -> dict[str, Any]:
        return {
            "area_mm": {"length": self.pattern.length * 1e3, "width": self.pattern.width * 1e3},
            "border_mm": {"ends": self.borders[0] * 1e3, "sides": self.borders[1] * 1e3},
            "diagonal_misfit_mm": self.pattern.diagonal_misfit * 1e3,
            "diagonal_step_mm": self.diagonal_step * 1e3,
            "diagonal_start_mm": {"end": self.diagonal_start[0] * 1e3, "side": self.diagonal_start[1] * 1e3},
            "unmeasured_share": self.unmeasured,
            "suggested_step_mm": self.better_step and self.better_step * 1e3,
        }

    def _starter(self) -> tuple[dict[str, str], dict[str, object]]:
        return starter(), {"length": self.length, "width": self.width, "diagonal_placement": "centred"}
