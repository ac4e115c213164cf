"""Where a survey or its verdict departs from what the standard asks."""

from collections.abc import Iterator, Sequence

import numpy as np

from certgen.evaluation import Result
from certgen.job.materials import material_named
from certgen.job.sections import Item
from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.kinds.surface_plate.sentences import verdict as sentences
from certgen.metrology.conformity.rules import within
from certgen.metrology.conformity.standard import Standard
from certgen.metrology.conformity.tolerances import PlateSize, excluded_border
from certgen.wording.notices import Notice
from certgen.wording.phrases import Distance, Listed, Message, Number, Numeral

# A border is marked out with a rule, so it is no nearer than this to its nominal width, in metres.
_BORDER_SLACK = 0.5e-3


def plane_departures(standard: Standard, plane: str) -> Iterator[Message]:
    if (asked := standard.data.method.plane) and plane != asked:
        yield sentences.OTHER_PLANE(standard=standard.data.name, asked=asked, used=plane)


def acceptance_departures(standard: Standard, grade: str, results: Sequence[Result]) -> Iterator[Message]:
    name, asked = standard.data.name, standard.data.method.acceptance
    verdicts = {result.name: result.verdict for result in results if result.verdict}
    if not (asked and verdicts) or grade not in asked.grades:
        return
    ratio, verdict = Number(asked.ratio), next(iter(verdicts.values()))
    if verdict.rule != asked.rule:
        yield sentences.OTHER_RULE(
            standard=name, asked=asked.rule, ratio=ratio, grade=grade, used=verdict.rule
        )
    for result in results:
        if result.verdict and not result.budget.contributions:
            yield sentences.UNKNOWN_RATIO(standard=name, ratio=ratio, grade=grade, result=result.label)
        elif result.verdict and not within(asked.ratio, result.verdict.ratio):
            yield sentences.LOWER_RATIO[result.name](standard=name, ratio=ratio, grade=grade)


def material_notices(standard: Standard, item: Item) -> Iterator[Notice]:
    """A description is no statement of the material, but must not contradict the standard unnoticed."""
    name, asked = standard.data.name, standard.data.method.material
    if asked and item.material and item.made_of != asked:
        yield sentences.OTHER_MATERIAL(
            standard=name, asked=sentences.MATERIALS[asked](), material=item.material
        )
    elif asked and not item.material and material_named(item.description) not in (None, asked):
        yield sentences.OTHER_DESCRIPTION(standard=name, asked=sentences.MATERIALS[asked]())


def layout_departures(standard: Standard, size: PlateSize, pattern: Pattern) -> Iterator[Message]:
    name, asked, steps = standard.data.name, standard.data.method, pattern.steps

    def distance(metres: float) -> Distance:
        return Distance(metres, size.unit)

    if asked.even_steps and (
        odd := [line for line in steps if steps[line] % 2 and line not in pattern.free_lines]
    ):
        yield sentences.ODD_STEPS(standard=name, lines=Listed(odd, None))
    if short := [line for line, count in steps.items() if count + 1 < asked.fewest_stations]:
        yield sentences.FEW_STATIONS(standard=name, fewest=asked.fewest_stations, lines=Listed(short, None))
    longest = max(pattern.step_lengths.values(), default=0.0)
    if asked.longest_step and not within(longest, asked.longest_step.si):
        yield sentences.LONG_STEPS(
            standard=name, asked=Numeral(asked.longest_step), longest=distance(longest)
        )
    misfit = abs(pattern.diagonal_misfit)
    if asked.crossing and not within(misfit, asked.crossing.si):
        yield sentences.LINES_MISS(standard=name, asked=Numeral(asked.crossing), misfit=distance(misfit))
    if excluded := excluded_border(standard, size):
        least, most = excluded
        ends = (float(size.long) / 1000 - max(pattern.length, pattern.width)) / 2
        sides = (float(size.short) / 1000 - min(pattern.length, pattern.width)) / 2
        if size.is_round:
            # A frame is centred on the plate, and other places count from the square around it.
            radius = float(size.long) / 2000
            centre = complex(*pattern.centre) if pattern.has_frame else radius * (1 + 1j)
            ends = sides = radius - float(np.abs(pattern.places - centre).max())
        if not all(least - _BORDER_SLACK <= border <= most + _BORDER_SLACK for border in (ends, sides)):
            yield sentences.OTHER_BORDER[size.is_round, least != most](
                standard=name,
                least=distance(least),
                most=distance(most),
                ends=distance(ends),
                sides=distance(sides),
            )
