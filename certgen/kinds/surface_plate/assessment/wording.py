"""What a plate's evaluation says about its method and its survey."""

from collections.abc import Mapping

from certgen.conformity.rules import within
from certgen.kinds.surface_plate.assessment.details import PlateDetails
from certgen.kinds.surface_plate.job.loading import Plate
from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.surveys.lines import DIAGONALS, direction
from certgen.wording.notices import Notice
from certgen.wording.rounding import DISTANCE_UNITS, format_distance, format_length

MOODY_CLOSURE_LIMIT = 100 * 2.54e-8
_LEAST_COVER = 2 / 3  # of each side

_INSTRUMENTS = {
    "level": " with a level",
    "autocollimator": " with an autocollimator",
    "laser": " with a laser interferometer",
    "cmm": " on a coordinate measuring machine",
}
_METHODS = {
    "moody": "Heights follow Moody's classical method (1955)",
    "least-squares": "Heights are a least-squares fit of all lines",
    "common-reference": "Heights are a least-squares fit of all lines, with one zero for parallel lines",
    "direct": "Heights are taken as measured",
}
_PLANES = {
    "EDPL": "the range of the heights from the plane parallel to both diagonals' end points (EDPL)",
    "LSPL": "the range of the heights from their least-squares plane (LSPL)",
    "MZPL": "the distance between the two closest parallel planes that enclose all stations (MZPL)",
}


def distance(metres: float, unit: str) -> str:
    return f"{format_distance(metres, DISTANCE_UNITS[unit])} {DISTANCE_UNITS[unit]}"


def method_text(plate: Plate, details: PlateDetails, unit: str) -> str:
    pattern, options = plate.pattern, plate.settings.evaluation
    instrument = _INSTRUMENTS.get(plate.settings.measurement.instrument or "", "")
    area = f"{distance(pattern.length, unit)} × {distance(pattern.width, unit)}"
    if pattern.lines:
        name = "Union Jack" if pattern.name == "union-jack" else "grid"
        steps = {
            direction(line): f"{count} steps of {distance(pattern.step_lengths[line], unit)}"
            for line, count in pattern.steps.items()
        }
        ways = {"length": "across", "width": "front to back", "diagonal": "on a diagonal"}
        listed = ", ".join(f"{steps[key]} {way}" for key, way in ways.items() if key in steps)
        survey = f"A {name} of {len(pattern.lines)} lines was measured{instrument} over {area}: {listed}."
    else:
        survey = f"{len(pattern.x)} heights were measured{instrument} over {area}."
    heights = _METHODS[details.method]
    if details.method == "moody":
        heights += ", with each centre line shifted by its closure error" * options.shift_centre_lines
    elif pattern.lines:
        heights += ", weighted by their uncertainties" * options.weighted
        heights += " (Haitjema, Metrology 6, 27, 2026)" * (pattern.name == "union-jack")
    return f"{survey} {heights}. The flatness FLTt is {_PLANES[details.plane]}."


def bias_note(plate: Plate) -> str:
    is_guarded = plate.settings.evaluation.bias == "guarded"
    surface = "a third of the measured surface (the guarded bias)" if is_guarded else "the measured surface"
    return (
        "Noise makes a flatness err on the high side. The value is not corrected; the bias, simulated "
        f"about {surface}, is part of U."
    )


def diagonal_misfit(pattern: Pattern, unit: str) -> tuple[str, ...]:
    """A finding, if the diagonals miss their corners by more than a step."""
    diagonal = next((line for line in DIAGONALS if line in pattern.lines), None)
    if not diagonal or within(abs(pattern.diagonal_misfit), pattern.step_lengths[diagonal]):
        return ()
    return (
        f"A diagonal was walked for {distance(pattern.diagonal + pattern.diagonal_misfit, unit)}, but the "
        f"pattern's diagonal is {distance(pattern.diagonal, unit)}: more than one step apart. Its stations "
        "are spread evenly between the corners.",
    )


def unmeasured_part(plate: Plate, unit: str) -> tuple[str, ...]:
    """A finding, if the pattern leaves out far more than a border: often a step or a size mistyped."""
    sides = (plate.pattern.length, plate.pattern.width)
    if not plate.size or min(sides[0] / plate.size[0], sides[1] / plate.size[1]) >= _LEAST_COVER:
        return ()
    area, whole = (" × ".join(distance(side, unit) for side in pair) for pair in (sides, plate.size))
    return (f"Only {area} of the {whole} plate was measured; the rest was not assessed.",)


def closure_notices(plate: Plate, closure: Mapping[str, float], unit: str) -> tuple[Notice, ...]:
    stated = plate.settings.evaluation.closure_limit
    limit = stated.si if stated else MOODY_CLOSURE_LIMIT
    errors = [
        f"{line} misses the centre by {format_length(abs(error), unit)} {unit}"
        for line, error in closure.items()
        if not within(abs(error), limit)
    ]
    if not errors:
        return ()
    message = (
        f"Line {' and line '.join(errors)}, past {'the stated' if stated else 'the customary'} "
        f"closure limit of {format_length(limit, unit)} {unit}. Look for a blunder, and measure again."
    )
    return (Notice("closure", message),)
