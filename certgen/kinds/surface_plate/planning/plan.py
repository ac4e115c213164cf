"""A planned survey: its figures, its advice and its job. Lengths are in metres."""

import json
import math
import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from certgen.evaluation import micrometres
from certgen.job.quantities.parsing import Quantity
from certgen.kinds.surface_plate.assessment.departures import layout_departures
from certgen.kinds.surface_plate.assessment.description import marked_distance
from certgen.kinds.surface_plate.assessment.verdict import borrowed_row_notices
from certgen.kinds.surface_plate.model.gaps import Circle, largest_circle
from certgen.kinds.surface_plate.model.methods import height_map
from certgen.kinds.surface_plate.model.outline import Outline
from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.kinds.surface_plate.model.simulation import Trials, simulate_flatness
from certgen.metrology.conformity.rules import USUAL_RATIO
from certgen.metrology.conformity.standard import Standard
from certgen.metrology.conformity.tolerances import PlateSize, Tolerance, flatness_tolerance
from certgen.wording.notices import Notice
from certgen.wording.phrases import Number
from certgen.wording.rounding import DISTANCE_SIZES, format_distance, format_length

_SIMULATED_SURVEYS = 7
_TRIALS = 1000


@dataclass(frozen=True)
class Plan(ABC):
    """`border` is the one that was asked for, if any.

    `judged` is the plate within the border that applies, in the pattern's coordinates.
    """

    size: PlateSize
    step: Quantity
    border: Quantity | None
    judged: Outline
    pattern: Pattern
    reading_unit: str
    repeatability: Quantity | None
    standard: Standard | None
    grade: str | None

    @abstractmethod
    def _area_notices(self) -> list[Notice]: ...

    @abstractmethod
    def _layout_summary(self) -> list[tuple[str, str]]: ...

    @abstractmethod
    def _layout_dict(self) -> dict[str, Any]: ...

    @abstractmethod
    def _starter(self) -> tuple[dict[str, str], dict[str, object]]:
        """The files to fill in, and the values that only this layout has."""

    @property
    def steps(self) -> dict[str, int]:
        return self.pattern.steps

    @cached_property
    def largest_circle(self) -> Circle:
        return largest_circle(self.pattern, self.judged)

    @property
    def tolerance(self) -> Tolerance | None:
        return (
            flatness_tolerance(self.standard, self.grade, self.size) if self.standard and self.grade else None
        )

    @cached_property
    def uncertainty(self) -> float | None:
        """The median U = 2√(guarded bias² + s²) of simulated surveys of a flat plate, the most biased."""
        if not self.repeatability:
            return None
        plane = self.standard.plane if self.standard else "MZPL"
        rise = self.repeatability.si * (self.step.si if self.repeatability.is_angle else 1.0)
        sigmas = np.full(sum(self.steps.values()), rise)
        heights = height_map(self.pattern, "least-squares", sigmas)
        noise = np.random.default_rng(1).normal(0, sigmas, (_SIMULATED_SURVEYS, len(sigmas)))
        simulations = [
            simulate_flatness(Trials(heights, sigmas, _TRIALS, seed), surface, (plane,))[plane]
            for seed, surface in enumerate(heights.apply(noise))
        ]
        return 2 * float(
            np.median(
                [math.hypot(each.guarded_bias, each.summary.standard_deviation) for each in simulations]
            )
        )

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

    def distance(self, metres: float) -> str:
        """A distance on the plate, in the plate's own unit."""
        return f"{format_distance(metres, self.size.unit)} {self.size.unit}"

    def summary(self) -> tuple[tuple[str, str], ...]:
        """Labelled lines for the terminal and the worksheet."""
        unit = "µin" if self.size.unit == "in" else "µm"
        circle = marked_distance(self.largest_circle.diameter, self.size.unit).metres
        lines = [
            *self._layout_summary(),
            ("Largest gap", f"a circle of {self.distance(circle)} that no line touches"),
            ("Readings", f"{sum(self.steps.values())}, in {self.reading_unit}"),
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
            **self._layout_dict(),
            "largest_circle": self.largest_circle.to_dict(),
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
        files, values = self._starter()
        values |= {
            "unit": self.reading_unit,
            "step": self.step,
            "repeatability": self.repeatability,
            "standard": self.standard and self.standard.data.name,
            "grade": self.grade,
            "border": self.border,
            "standards": standards,
        }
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


def per_cent(share: float) -> Number:
    return Number(100 * share, ".0f", "%")
