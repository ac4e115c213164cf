"""Deliberate faults, each of which `validate` must catch with a wrong figure, and not only with an error."""

from decimal import ROUND_DOWN
from functools import partial

import pytest

from certgen.evaluation import sentences
from certgen.job.quantities import units
from certgen.kinds.ball_bar import evaluation as ball_bar
from certgen.kinds.cmm_deviation.models import Model
from certgen.kinds.surface_plate.model.flatness import Planes
from certgen.kinds.surface_plate.model.line import Course
from certgen.metrology.conformity import rules, tolerances
from certgen.metrology.uncertainty import budget
from certgen.reading.survey import Run
from certgen.surveys import curvature, rises
from certgen.validation import record
from certgen.validation.jobs import documents
from certgen.validation.jobs import units as unit_cases
from certgen.wording import rounding

UNITS, PLATES, OTHERS, BUDGETS, DOCUMENTS = (
    f"Whole jobs: {name}"
    for name in ("units", "plates", "the other kinds", "budgets and verdicts", "documents read back")
)


def after(change):
    """Spoils what a function returns."""
    return lambda sound: lambda *given, **named: change(sound(*given, **named))


def widened(tolerance):
    return tolerances.Tolerance(1.05 * tolerance.value, tolerance.source)


def always(argument):
    """Makes a method ignore its last argument."""
    return lambda sound: lambda *given: sound(*given[:-1], argument)


# The subject that must show it, where it sits, and the faulty thing made from the sound one.
FAULTS = {
    "an arc second ten times too small": (UNITS, units.ANGLES, "arcsec", lambda size: size / 10),
    "the same, on a plate": (PLATES, units.ANGLES, "arcsec", lambda size: size / 10),
    "a printed microinch of 25 nm": (UNITS, rounding.UNIT_SIZES, "µin", lambda size: 25e-9),
    "every rise with the wrong sign": (PLATES, rises, "rise_per_unit", after(lambda rise: -rise)),
    "a return run with its sign kept": (
        PLATES,
        Run,
        "forward",
        lambda sound: property(lambda run: run.readings[::-1] if run.is_return else run.readings),
    ),
    "stations spread and not placed": (PLATES, Course, "walked", always("spread")),
    "least squares for the minimum zone": (PLATES, Planes, "flatness", always("LSPL")),
    "a tolerance 5 % too wide": (PLATES, tolerances, "flatness_tolerance", after(widened)),
    "the Earth's curvature added": (OTHERS, curvature, "EARTH_RADIUS", lambda radius: -radius),
    "a position not doubled": (OTHERS, Model, "factor", lambda sound: 1.0),
    "a machine's deviations halved": (OTHERS, ball_bar, "deviations", after(lambda found: found / 2)),
    "a coverage factor of 2 for any ν": (BUDGETS, budget, "t_quantile", after(lambda factor: 2.0)),
    "a rectangular limit divided by 2": (BUDGETS, budget.DIVISORS, "rectangular", lambda divisor: 2.0),
    "digits cut off and not rounded": (
        BUDGETS,
        rounding.rounded,
        "__defaults__",
        lambda sound: (ROUND_DOWN,),
    ),
    "a value 2 % over that passes": (
        BUDGETS,
        rules,
        "within",
        lambda sound: lambda value, limit: sound(value, 1.02 * limit),
    ),
    "a failure worded as a pass": (
        BUDGETS,
        sentences.VERDICT_ON_TOLERANCE,
        "fail",
        lambda sound: sentences.VERDICT_ON_TOLERANCE["pass"],
    ),
    "a DCC in the wrong unit": (
        DOCUMENTS,
        documents,
        "render_dcc",
        after(lambda text: text.replace(b"\\metre", b"\\milli\\metre")),
    ),
}


def first_mismatch(subject):
    return next((check for check in record.checks_of(subject) if not check.agrees), None)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_deliberate_fault_is_caught(fault, monkeypatch):
    subject, place, name, spoil = FAULTS[fault]
    if isinstance(place, dict):
        monkeypatch.setitem(place, name, spoil(place[name]))
    else:
        monkeypatch.setattr(place, name, spoil(getattr(place, name)))
    mismatch = first_mismatch(subject)
    assert mismatch and mismatch.expected != "no error"


def test_cases_that_break_off_are_a_mismatch(monkeypatch):
    monkeypatch.setattr(documents, "render_dcc", partial(divmod, 1))
    assert record.row(first_mismatch(DOCUMENTS))[2].startswith("TypeError")


def test_no_unit_lacks_its_case():
    assert (unit_cases.ANGLES.keys(), unit_cases.LENGTHS.keys()) == (
        units.ANGLES.keys(),
        units.LENGTHS.keys(),
    )
