"""Every warning: its code, how grave it is, and its remedy. Nothing else classifies a code."""

from dataclasses import dataclass
from enum import StrEnum


class Gravity(StrEnum):
    # For the lab alone. What the customer needs of it stands elsewhere on the certificate.
    ADVICE = "advice"
    # Printed on the certificate.
    NOTE = "note"
    # Stands beside the verdict, wherever the verdict appears.
    DOUBT = "doubt"


class Refusal(StrEnum):
    """When `issue` refuses a warning, until it is accepted with a reason."""

    NEVER = "never"
    STRICT = "strict"
    ALWAYS = "always"
    # No reason will do.
    FINAL = "final"


@dataclass(frozen=True)
class Entry:
    """With `may_decide`, the warning is a doubt where it could change the decision, and else `gravity`."""

    code: str
    gravity: Gravity
    meaning: str
    remedy: str
    refusal: Refusal = Refusal.NEVER
    may_decide: bool = False


def _doubt(code: str, meaning: str, remedy: str, refusal: Refusal = Refusal.STRICT) -> Entry:
    return Entry(code, Gravity.DOUBT, meaning, remedy, refusal)


def _note(code: str, meaning: str, remedy: str, refusal: Refusal = Refusal.NEVER) -> Entry:
    return Entry(code, Gravity.NOTE, meaning, remedy, refusal)


def _advice(code: str, meaning: str, remedy: str, refusal: Refusal = Refusal.NEVER) -> Entry:
    return Entry(code, Gravity.ADVICE, meaning, remedy, refusal)


_READINGS = (
    _doubt(
        "closure",
        "The lines meet worse than the repeatability or the closure limit allows",
        "Look for a blunder or for drift, and measure again",
        Refusal.ALWAYS,
    ),
    _doubt("remeasure", "The lines do not meet", "Measure again the lines that it names"),
    _doubt(
        "sign",
        "A line or a run fits only with its sign flipped",
        "Check its direction and name, or measure it again",
    ),
    _doubt(
        "wrap",
        "The readings jump by about 60″: the minutes were dropped",
        "Enter minutes and seconds, as in 5:03.2",
    ),
    _doubt(
        "stuck",
        "One value repeats while the others scatter, or no reading ever changes",
        "Check the instrument's range, and measure the line again",
    ),
    _doubt(
        "twin",
        "Two lines have the very same readings",
        "Check that no column was entered twice, and measure the missing line",
    ),
    _doubt(
        "spike",
        "One reading or one station is far from its neighbours or its repeats",
        "Look for a typing error or dirt, and measure the line again",
    ),
    _note(
        "rough",
        "A rough surface may explain a spike that moves the result by less than U, or lines that meet badly",
        "Measure the line a second time, or with a shorter step, if you want to know more",
    ),
    _doubt(
        "smoothness",
        "The readings are smoother than their repeatability allows, or one slip would explain them",
        "Check the unit and how the readings were written down, and measure again",
    ),
    _doubt(
        "reading",
        "One reading stands apart from its neighbours, and the result may hang on it",
        "Take that reading again, or measure its line a second time",
    ),
    _doubt(
        "gauge",
        "A gauge reading is finer than any gauge resolves, or than the survey's own roughness allows",
        "Check its unit, and sweep the whole surface",
    ),
    _advice(
        "dip",
        "The repeat reading is more than the lines explain, so a worn spot may lie between them",
        "Measure a line through the place where the gauge dipped",
    ),
    _doubt("run", "A run disagrees with its repeats", "Delete that run, or measure the line again"),
    _doubt(
        "unit",
        "No real item has a result of this size",
        "Check the unit, and that the readings are steps and not running heights",
    ),
    _doubt(
        "first-row",
        "A first row of zeros may have been taken the wrong way",
        "Say whether it is a reading or only the first station",
    ),
    _doubt("column", "A column of numbers was not used", "Correct its heading, or say what it is"),
    _doubt(
        "copy",
        "A run only copies another, or the runs agree better than the resolution allows",
        "Check that each run was really measured",
    ),
    _doubt(
        "shape",
        "The step counts do not suit the item, or the readings look like running heights",
        "Check how the sheet was read",
    ),
    _doubt(
        "drift",
        "The drift is past its stated limit, or a grid without diagonals has a verdict that hangs on it",
        "Let the instrument settle; or state the drift, check it, or measure the diagonals",
    ),
    _doubt(
        "unchecked",
        "A gauge reading fell short as found, and was not taken again after lapping",
        "Take it on the lapped plate",
    ),
    _doubt(
        "measured",
        "A CMM's probed points alone deviate by more than the stated measured value",
        "Check the measured value and the points",
    ),
    _doubt(
        "mirrored",
        "A ball bar's points are a mirror image of the commanded ones",
        "Check the order of the base sockets and the axes' signs",
    ),
    _doubt(
        "outlier",
        "One point is much further off than the rest",
        "Check its readings and its commanded position",
    ),
    _doubt(
        "scatter",
        "The mean of a machine's runs passes, but a single run would not",
        "Look at the reversal and the repeatability, and have the machine corrected",
    ),
    _doubt(
        "margin",
        "A result passes, but with a conformance probability under 90 %",
        "Reduce the uncertainty, rework the item, or judge with a guard band",
    ),
    _doubt(
        "simulated",
        "Some readings came from the simulated instrument",
        "Measure them with a real one: simulated readings cannot be issued",
        Refusal.FINAL,
    ),
    _note(
        "derived",
        "Numbers that were computed from the readings were left out",
        "Check that none of them is a reading",
    ),
)
_SET_UP = (
    _note(
        "material",
        "The standard is for plates of another material",
        "Check the material, or judge against a standard that covers it",
    ),
    _advice("survey", "A plate's job has a step but no readings", "Name the readings, or remove the step"),
    _doubt(
        "instrument",
        "The job says something of an instrument that the register contradicts",
        "Correct the job, or the register",
    ),
    _doubt(
        "history",
        "An item that was not lapped passes with a far better result than its last",
        "Check the unit and the range; or say that it was lapped",
    ),
    _doubt(
        "span",
        "A known tilt reads wrong by more than its limit or with the wrong sign, or none confirms a scale "
        "correction of 0.9 or less",
        "Check the range, the unit, the feet, the sign and the scale correction",
    ),
    _doubt(
        "temperature",
        "The top and the bottom differ by more than the stated thermal gradient",
        "Let the item settle and measure again, or state the larger gradient",
    ),
    Entry(
        "geometry",
        Gravity.NOTE,
        "The lines or points do not lie as the method assumes",
        "Check the step counts and how the diagonals lay, or where the points were taken",
        Refusal.STRICT,
        may_decide=True,
    ),
    Entry(
        "area",
        Gravity.NOTE,
        "The part that was not measured could change the verdict, is large, or is of unknown size",
        "Measure nearer the edges, or check the step and the item's size",
        Refusal.STRICT,
        may_decide=True,
    ),
    Entry(
        "expansion",
        Gravity.NOTE,
        "A position was probed away from 20 °C, and was not corrected",
        "Say that the points are compensated, or give the part's expansion",
        Refusal.STRICT,
        may_decide=True,
    ),
    _doubt(
        "curvature",
        "The instrument is not named, and for a level the Earth's curvature would change the verdict",
        "Name the instrument",
    ),
    _doubt(
        "local",
        "The stations suggest that the local flatness is over its tolerance, but cannot show it",
        "Measure the marked area with a gauge",
    ),
    _note(
        "base-plane",
        "A ball bar's point lies near the plane of its base, where its height is unsure",
        "Move the base away from the points",
    ),
    _doubt("future", "The calibration is dated after today, or after its certificate", "Check the date"),
    _note("conditions", "The temperature is outside 5 to 40 °C", "Check its unit"),
    _note(
        "overdue", "An instrument was past its due date", "Check the dates of the equipment", Refusal.ALWAYS
    ),
)
_UNCERTAINTY = (
    Entry(
        "repeatability",
        Gravity.NOTE,
        "Only the closure or the resolution tells the noise, or the runs contradict the stated value. "
        "If only many digits tell it, U is not known",
        "State a true repeatability, or repeat the lines",
        Refusal.STRICT,
        may_decide=True,
    ),
    _note("resolution", "The readings have too few digits", "Record more digits"),
    _note(
        "uncertainty",
        "U is larger than the tolerance, so nothing can pass",
        "Check the stated uncertainties, and act on the other warnings",
    ),
    _doubt(
        "unbudgeted",
        "A missing budget line could, at an ordinary size, overturn the pass",
        "Give the values that it names; zero says that one is negligible",
    ),
    _advice("budget", "A usual budget line is missing", "Give the values that it names"),
    _advice("trials", "The Monte Carlo results have not settled", "Run as many trials as it says"),
    _advice(
        "ratio",
        "T/U is under 4",
        "Reduce the largest budget line, or agree a guard band with the customer",
    ),
    _advice(
        "tolerance",
        "A metric plate took an inch row of ASME's table, or a round plate a rectangular one's formula",
        "Check the value against your own copy of the standard",
    ),
)
_RECORD = (
    _note("policy", "The job breaks one of the lab's own rules", "Do what the rule asks", Refusal.ALWAYS),
    _advice(
        "specification",
        "A customer's tolerance names no source",
        "Name the drawing or the order that it comes from",
        Refusal.STRICT,
    ),
    _advice(
        "encoding",
        "A file is not UTF-8, so its code page is a guess",
        "Check the names as read, and save the file as UTF-8 or state its encoding",
    ),
    _advice(
        "language",
        "A lab's own catalogue lacks phrases, or holds some that are not used",
        "Compare it with a new one from certgen language",
    ),
    _advice(
        "date",
        "The calibration is dated years back, or the job's dates do not agree",
        "Check the dates",
        Refusal.STRICT,
    ),
    _advice(
        "clock",
        "The computer's date is before that of a certificate which was issued already",
        "Set the clock right",
        Refusal.STRICT,
    ),
    _advice(
        "duplicate",
        "The archive holds these readings already, under this serial or another",
        "Check the readings file, or amend the certificate that it names",
        Refusal.STRICT,
    ),
    _advice(
        "number",
        "A number given by hand jumps ahead of the series, or nearly fits it",
        "Check the number",
        Refusal.STRICT,
    ),
    _advice(
        "restored",
        "The archive is a copy, so customers may hold its next numbers",
        "State the last number that was really issued, with certgen resume",
        Refusal.STRICT,
    ),
    _advice(
        "amendment",
        "The job evidently belongs to another certificate or another item",
        "Check the number of the certificate to amend",
        Refusal.ALWAYS,
    ),
)

CATALOGUE = {entry.code: entry for entry in (*_READINGS, *_SET_UP, *_UNCERTAINTY, *_RECORD)}


def gravity_of(code: str, is_decisive: bool = False) -> Gravity:
    """A code that this release does not know, as in another release's record, is a doubt."""
    entry = CATALOGUE.get(code)
    return Gravity.DOUBT if entry is None or (entry.may_decide and is_decisive) else entry.gravity
