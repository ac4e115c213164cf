"""Where a survey or its verdict departs from what the standard asks, in sentences for the certificate."""

from collections.abc import Iterator

from certgen.conformity.rules import Verdict, within
from certgen.conformity.standard import Standard
from certgen.conformity.tolerances import PlateSize, excluded_border
from certgen.kinds.surface_plate.model.flatness import PLANES
from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.wording.rounding import format_distance

# A border is marked out with a rule, so it is no nearer than this to its nominal width, in metres.
_BORDER_SLACK = 0.5e-3


def verdict_departures(
    standard: Standard, grade: str | None, plane: str, verdict: Verdict | None
) -> Iterator[str]:
    name, asked = standard.data.name, standard.data.method
    if asked.plane and plane != asked.plane:
        yield (
            f"{name} measures from the {PLANES[asked.plane]} plane ({asked.plane}); this flatness is from "
            f"the {PLANES[plane]} plane ({plane})."
        )
    acceptance = asked.acceptance
    if verdict and acceptance and grade in acceptance.grades:
        request = (
            f"{name} asks for {acceptance.rule} acceptance at T/U of {acceptance.ratio:g}:1 for grade {grade}"
        )
        if verdict.rule != acceptance.rule:
            yield f"{request}; the rule “{verdict.rule}” was used."
        if not within(acceptance.ratio, verdict.ratio):
            yield f"{request}; the ratio for flatness is lower."


def layout_departures(standard: Standard, size: PlateSize, pattern: Pattern) -> Iterator[str]:
    name, asked, steps = standard.data.name, standard.data.method, pattern.steps

    def distance(metres: float) -> str:
        return f"{format_distance(metres, size.unit)} {size.unit}"

    if asked.even_steps and (odd := [line for line, count in steps.items() if count % 2]):
        yield f"{name} asks for even step counts; they are odd on {', '.join(odd)}."
    if short := [line for line, count in steps.items() if count + 1 < asked.fewest_stations]:
        yield (
            f"{name} asks for {asked.fewest_stations} or more stations a line; "
            f"there are fewer on {', '.join(short)}."
        )
    longest = max(pattern.step_lengths.values(), default=0.0)
    if asked.longest_step and not within(longest, asked.longest_step.si):
        yield f"{name} asks for steps of up to {asked.longest_step}; the longest is {distance(longest)}."
    misfit = abs(pattern.diagonal_misfit)
    if asked.crossing and not within(misfit, asked.crossing.si):
        yield (
            f"{name} asks that lines meet within {asked.crossing}; the diagonals' steps miss the "
            f"distance between the corners by {distance(misfit)}."
        )
    if excluded := excluded_border(standard, size):
        least, most = excluded
        ends = (float(size.long) / 1000 - max(pattern.length, pattern.width)) / 2
        sides = (float(size.short) / 1000 - min(pattern.length, pattern.width)) / 2
        if not all(least - _BORDER_SLACK <= border <= most + _BORDER_SLACK for border in (ends, sides)):
            span = (
                distance(most)
                if least == most
                else f"{format_distance(least, size.unit)} to {distance(most)}"
            )
            yield (
                f"{name} excludes a border of {span}; the survey leaves out {distance(ends)} at the ends "
                f"and {distance(sides)} at the sides."
            )
