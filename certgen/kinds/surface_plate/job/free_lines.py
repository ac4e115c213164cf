"""Lines that lie where the job says, and the checks that they can, and that they see every shape."""

import json
from collections.abc import Mapping, Sequence

from certgen.errors import InputError
from certgen.job.quantities.places import as_complex
from certgen.kinds.surface_plate.job.settings import Item
from certgen.kinds.surface_plate.job.shape import counted_from, line_entry, spelt_distance, spelt_place
from certgen.kinds.surface_plate.model.line import Line
from certgen.kinds.surface_plate.model.outline import Outline, Shape
from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.kinds.surface_plate.model.proposals import CLEARANCE, marked, next_name, tying_line
from certgen.kinds.surface_plate.model.ties import Ties
from certgen.reading.survey_keys import FreeLine

MAXIMUM_FREE_CROSSINGS = 1000
# Coordinates are rounded, so a station on the very edge may seem this far past it, in metres.
EDGE_SLACK = 0.5e-3
_MOST_PROPOSED = 4


def free_lines(
    entries: Sequence[FreeLine], steps: Mapping[str, int], step: float, key: str
) -> dict[str, Line]:
    """From the plate's front left corner. `steps` are the counts that were read, and `key` is the list's."""
    for number, entry in enumerate(entries, 1):
        if entry.steps not in (None, steps[entry.name]):
            raise InputError(
                f"line {entry.name} has {steps[entry.name]} readings, but is to have {entry.steps} steps",
                key=f"{key}[{number}].steps",
                remedy="Look for a lost or a doubled reading. If the line was walked so, correct its steps",
            )
    return {
        entry.name: Line.towards(
            as_complex(entry.first),
            as_complex(entry.towards),
            entry.step.si if entry.step else step,
            steps[entry.name],
        )
        for entry in entries
    }


def check_lines(pattern: Pattern, outline: Outline | None, item: Item, unit: str, key: str) -> None:
    """That each lies on the plate, clear of the obstacles, and on no other."""
    keys = {name: f"{key}[{number}]" for number, name in enumerate(pattern.free_lines, 1)}
    if outline:
        for name, line in pattern.free_lines.items():
            _check_on_plate(name, line, outline.edge, item, unit, keys[name])
        for name, line in pattern.lines.items():
            _check_clear(name, line, outline, keys.get(name))
    if not keys:
        return
    ties = Ties(pattern.lines)
    for first, second in ties.overlaps:
        raise InputError(
            f"line {second} overlaps line {first}: they share one path for over half a step",
            key=keys[second],
            remedy=f"Check where it lies. If it is another run of {first}, call it {first} in the readings "
            "and remove this entry",
        )
    if len(ties.pairs) > MAXIMUM_FREE_CROSSINGS:
        raise InputError(
            f"the lines cross {len(ties.pairs):,} times, past the limit of {MAXIMUM_FREE_CROSSINGS:,} "
            "crossings for a survey with lines that the job places",
            key=key,
            remedy="Use fewer lines",
        )


def _check_on_plate(name: str, line: Line, edge: Shape, item: Item, unit: str, key: str) -> None:
    for verb, end in (("starts", line.first), (f"ends, after {line.steps} steps,", line.last)):
        if (gap := float(edge.beyond(end))) > EDGE_SLACK:
            raise InputError(
                f"line {name} {verb} at {', '.join(spelt_place(end - edge.corner, unit))}, which is "
                f"{spelt_distance(gap, unit)} off the {item.across} plate",
                key=key,
                remedy=f"Check from, towards, the step and the number of readings. {counted_from(item)}",
            )


def _check_clear(name: str, line: Line, outline: Outline, key: str | None) -> None:
    for number, obstacle in enumerate(outline.obstacles, 1):
        if obstacle.grown(-min(EDGE_SLACK, obstacle.narrowest / 4)).stops(line):
            hint = "" if obstacle.is_sunk else ". If the feet can step over it, give it step_over = true"
            raise InputError(
                f"line {name} {'has a station on' if obstacle.is_sunk else 'runs through'} obstacle {number}",
                key=key or f"item.obstacle[{number}]",
                remedy=f"Move the line, make two of it, or check where the obstacle lies{hint}",
            )


def unseen_shapes(
    pattern: Pattern, zeros: Mapping[str, str], judged: Outline, corner: complex, unit: str, key: str
) -> InputError:
    """The refusal of a survey that is not rigid. Places in it count from the plate's `corner`."""
    ties = Ties(pattern.lines, zeros)
    subject = f"line {ties.loose[0]} is" if len(ties.loose) == 1 else f"lines {', '.join(ties.loose)} are"
    glancing = "".join(
        f". {first} and {second} cross at too glancing an angle to tie each other"
        for first, second in ties.glancing[:_MOST_PROPOSED]
        if {first, second} & set(ties.loose)
    )
    entries = [
        line_entry(*each, corner, unit) for each in _tying(pattern, zeros, judged, corner, unit).items()
    ]
    proposed = "; ".join(
        ", ".join(f"{name} = {json.dumps(value)}" for name, value in entry.items()) for entry in entries
    )
    return InputError(
        f"this survey cannot see every shape of the plate: {subject} loose, with too few crossings to fix "
        f"{'its' if len(ties.loose) == 1 else 'their'} height and tilt{glancing}",
        key=key,
        remedy=f"Measure {'this line' if len(entries) == 1 else 'these lines'} too, to tie the survey "
        f"together, as a [[{key}]]: {proposed}"
        if entries
        else "Measure further lines, so that each crosses others at two places that are well apart",
    )


def _tying(
    pattern: Pattern, zeros: Mapping[str, str], judged: Outline, corner: complex, unit: str
) -> dict[str, Line]:
    """The few lines that would make it rigid; none if no few would."""
    lines, room = dict(pattern.lines), judged.within(0.0, CLEARANCE)
    step = min(pattern.step_lengths.values())
    for _ in range(_MOST_PROPOSED):
        if not (line := tying_line(lines, room, step, zeros)):
            break
        lines[next_name(lines)] = marked(line, corner, unit)
        if Ties(lines, zeros).is_rigid:
            return {name: line for name, line in lines.items() if name not in pattern.lines}
    return {}
