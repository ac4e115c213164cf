"""Lays out a Union Jack before the survey, and says what uncertainty to expect. Lengths are in metres."""

import json
import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from certgen.conformity.rules import USUAL_RATIO, within
from certgen.conformity.standard import Standard, find_standard
from certgen.conformity.tolerances import PlateSize, Tolerance, excluded_border, flatness_tolerance
from certgen.errors import InputError
from certgen.evaluation import micrometres
from certgen.inputs.quantities import Quantity
from certgen.kinds.surface_plate.assessment.departures import layout_departures
from certgen.kinds.surface_plate.assessment.verdict import borrowed_row_notices
from certgen.kinds.surface_plate.job.starter import starter
from certgen.kinds.surface_plate.model.flatness import simulate_flatness
from certgen.kinds.surface_plate.model.methods import height_map
from certgen.kinds.surface_plate.model.pattern import Pattern, line_pattern
from certgen.surveys.lines import UNION_JACK_LINES, direction
from certgen.surveys.readings.keys import MAXIMUM_STEPS
from certgen.wording.notices import Notice
from certgen.wording.rounding import format_distance, format_length

_DEFAULT_STANDARD = "ASME B89.3.7"
# The border of ISO 8512-2 keeps the feet off the edge where nothing else sets one.
_DEFAULT_BORDER_STANDARD = "ISO 8512-2"
_SIMULATED_SURVEYS = 7
_TRIALS = 1000
_NOTABLE_MISFIT = 0.02  # of the diagonal


@dataclass(frozen=True)
class Plan:
    """A pattern centred on the plate, its long side across. `uncertainty` is the U to expect from noise."""

    length: Quantity
    width: Quantity
    step: Quantity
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
    def ratio(self) -> float | None:
        return self.tolerance.value / self.uncertainty if self.tolerance and self.uncertainty else None

    @property
    def runs_needed(self) -> int | None:
        """The runs of every line that reach 4:1, since averaging n of them divides the noise by √n."""
        return None if self.ratio is None else math.ceil((USUAL_RATIO / self.ratio) ** 2)

    @property
    def warnings(self) -> tuple[Notice, ...]:
        notices = self._misfit_notices()
        if self.standard:
            departures = layout_departures(self.standard, self.size, self.pattern)
            notices += [Notice("geometry", sentence) for sentence in departures]
            notices += borrowed_row_notices(self.tolerance, self.standard) if self.tolerance else ()
        return tuple(notices)

    def _misfit_notices(self) -> list[Notice]:
        diagonal, step = self.pattern.diagonal, self.step.si
        misfit = self.pattern.diagonal_misfit / diagonal
        if abs(misfit) <= _NOTABLE_MISFIT:
            return []
        # An even curvature sags as the square of the length walked.
        message = (
            f"A diagonal misfit of {100 * abs(misfit):.0f} % changes the curvature seen along it by about "
            f"{100 * abs((1 + misfit) ** 2 - 1):.0f} %. If the feet can be moved, use the diagonal step."
        )
        nearest = round(diagonal / step)
        if nearest != self.steps["AH"] and nearest * step - diagonal <= min(self.borders):
            message += (
                f" If not, {nearest} steps miss by only {self.distance(abs(nearest * step - diagonal))}."
            )
        return [Notice("geometry", message)]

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
                f"{distance(abs(pattern.diagonal_misfit))}; a diagonal step of "
                f"{distance(self.diagonal_step)} would remove this misfit"
            )
        lines = [
            ("Plate", f"{self.length} × {self.width}"),
            (
                "Steps",
                f"{steps['AC']} across, {steps['AG']} back to front, {steps['AH']} diagonal, of {self.step}",
            ),
            ("Area measured", f"{distance(pattern.length)} × {distance(pattern.width)}"),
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
            "tolerance_um": micrometres(self.tolerance.value if self.tolerance else None),
            "expanded_uncertainty_um": micrometres(self.uncertainty),
            "ratio": self.ratio,
            "runs_needed": self.runs_needed,
            "warnings": [{"code": notice.code, "message": notice.message} for notice in self.warnings],
        }

    def job_files(self) -> dict[str, str]:
        """The job and the empty sheet of `certgen new`, with all that the plan knows filled in."""
        values = {
            "length": self.length,
            "width": self.width,
            "unit": self.reading_unit,
            "step": self.step,
            "repeatability": self.repeatability,
            "standard": self.standard and self.standard.data.name,
            "grade": self.grade,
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


def plan_survey(
    length: Quantity,
    width: Quantity,
    step: Quantity,
    *,
    repeatability: Quantity | None = None,
    standard: str | None = None,
    grade: str | None = None,
    border: Quantity | None = None,
    reading_unit: str | None = None,
) -> Plan:
    """The largest Union Jack that leaves the `border`. An InputError's `key` is the argument at fault.

    A grade without a standard is ASME's. Readings are by default in the unit of the repeatability,
    else in arc seconds on an inch plate and in µrad on a metric one.
    """
    width, length = sorted((width, length), key=lambda side: side.si)
    size = PlateSize.of(length, width)
    if repeatability and not repeatability.si:
        raise InputError("must be greater than zero", key="repeatability", remedy="Give that of one reading")
    try:
        found = find_standard(standard or _DEFAULT_STANDARD, {}) if standard or grade else None
        grade = found.grade(grade) if found and grade else None
    except InputError as error:
        error.key = error.key and error.key.removeprefix("conformity.")
        raise
    least_border = border.si if border else _least_border(found, size)
    is_even = bool(found and found.data.method.even_steps)
    pattern = _lay_out(length, width, step, least_border, is_even)
    usual_unit = repeatability.unit if repeatability else "arcsec" if size.unit == "in" else "µrad"
    return Plan(
        length=length,
        width=width,
        step=step,
        pattern=pattern,
        reading_unit=reading_unit or usual_unit,
        repeatability=repeatability,
        standard=found,
        grade=grade,
        tolerance=flatness_tolerance(found, grade, size) if found and grade else None,
        uncertainty=_expected_uncertainty(pattern, repeatability, found) if repeatability else None,
    )


def _least_border(standard: Standard | None, size: PlateSize) -> float:
    if not (standard and standard.data.method.border):
        standard = find_standard(_DEFAULT_BORDER_STANDARD, {})
    return min(excluded_border(standard, size) or (0.0,))


def _lay_out(length: Quantity, width: Quantity, step: Quantity, border: float, is_even: bool) -> Pattern:
    across, deep = (_side_steps(side.si - 2 * border, step.si, is_even) for side in (length, width))
    if deep < 2:
        raise InputError(
            f"two steps of {step} do not fit across {width} with a border of {border * 1e3:.3g} mm",
            key="step",
            remedy="Check the units, or use a shorter step",
        )
    exact = math.hypot(across, deep)
    # A diagonal is centred on the plate, so its ends may pass the corners by half of the border.
    room = exact * min((length.si - border) / across, (width.si - border) / deep) / step.si
    near = [count for count in (math.floor(exact), math.floor(exact) + 1) if within(count, room)]
    diagonal = min(near, key=lambda count: (count != exact, count % 2))
    if is_even:
        diagonal -= diagonal % 2
    if diagonal > MAXIMUM_STEPS:
        raise InputError(
            f"a diagonal would take {diagonal:,} steps of {step}, past the limit of {MAXIMUM_STEPS:,} a line",
            key="step",
            remedy="Check the units, or use a longer step",
        )
    counts = {"length": across, "width": deep, "diagonal": diagonal}
    return line_pattern("union-jack", {line: counts[direction(line)] for line in UNION_JACK_LINES}, step.si)


def _side_steps(room: float, step: float, is_even: bool) -> int:
    """An even count puts a station on the middle node. That is not worth a third of the side: 3 stays 3."""
    count = math.floor(round(room / step, 9))
    return count if count == 3 and not is_even else count - count % 2


def _expected_uncertainty(pattern: Pattern, repeatability: Quantity, standard: Standard | None) -> float:
    """The median U = 2√(guarded bias² + s²) of simulated surveys of a flat plate, whose bias is largest."""
    plane = standard.plane if standard else "MZPL"
    rise = repeatability.si * (pattern.step_lengths["AC"] if repeatability.is_angle else 1.0)
    sigmas = np.full(sum(pattern.steps.values()), rise)
    heights = height_map(pattern, "least-squares", sigmas)
    noise = np.random.default_rng(1).normal(0, sigmas, (_SIMULATED_SURVEYS, len(sigmas)))
    simulations = [
        simulate_flatness(heights, surface, sigmas, _TRIALS, seed, (plane,))[plane]
        for seed, surface in enumerate(heights.apply(noise))
    ]
    return 2 * float(
        np.median([math.hypot(each.guarded_bias, each.summary.standard_deviation) for each in simulations])
    )
