"""Span, feet, scale, temperatures and missing budget lines, on a simulated bowl of 4 µm."""

import math
import re

import numpy as np
import pytest

from certgen.certificate.html import render_html
from certgen.errors import InputError
from tests.simulated import world


def said(evaluation, code):
    return next(notice.message for notice in evaluation.warnings if notice.code == code)


def line(evaluation, source):
    lines = evaluation.results[0].budget.contributions
    return next((each.value for each in lines if str(each.source) == source), None)


def test_a_sound_survey_has_no_doubt_and_says_what_was_not_checked(plate):
    evaluation = plate()
    made = {each.name for each in evaluation.checks if each.outcome == "agrees"}
    assert (evaluation.doubts, made) == ([], {"blunders", "smoothness", "closure", "area", "budget"})
    missing = {each.name for each in evaluation.checks if each.outcome == "not-made" and each.wanting}
    assert missing == {"instrument", "span", "history", "repeats", "drift", "temperature", "gauge"}


@pytest.mark.parametrize(
    ("keys", "span", "expected"),
    [
        ({}, {"reading": 260}, "agrees"),
        ({}, {"reading": 264}, "disagrees"),
        ({}, {"reading": 264, "within": "6 %"}, "agrees"),
        ({}, {"reading": 290, "before": 40}, "agrees"),
        ({}, {"reading": 51.6}, "disagrees"),
        ({}, {"reading": -250}, "disagrees"),
        ({"sign": -1}, {"reading": -250}, "agrees"),
        ({"scale_correction": 1.1}, {"reading": 227}, "agrees"),
        # 250 µrad is 51.6″, and 12.5 µm over 50 mm.
        ({"unit": "arcsec", "repeatability": "0.5 arcsec"}, {"reading": 51.6}, "agrees"),
        ({"unit": "µm", "feet": "50 mm", "repeatability": "0.5 µm"}, {"reading": 12.5}, "agrees"),
        ({"unit": "µm", "repeatability": "0.5 µm"}, {"reading": 12.5}, "disagrees"),
    ],
)
def test_a_known_tilt_goes_the_way_of_the_readings(plate, outcome, keys, span, expected):
    evaluation = plate(measurement=keys | {"span_check": {"tilt": "250 µrad"} | span})
    assert (outcome(evaluation, "span"), "span" in evaluation.doubts) == (expected, expected == "disagrees")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"span_check": {"tilt": "250 µrad", "reading": 250, "within": "60 %"}}, "20 %"),
        ({"span_check": {"tilt": "0 µrad", "reading": 0}}, "zero"),
        ({"scale_correction": 0.012}, "1.012"),
        ({"feet": "100 in"}, "units"),
    ],
)
def test_a_key_that_could_only_mislead_is_refused(plate, keys, words):
    with pytest.raises(InputError, match=words):
        plate(measurement=keys)


def test_a_per_cent_that_was_typed_as_the_factor_is_no_quiet_pass(plate):
    assert "span" in plate(measurement={"scale_correction": 0.8}).doubts
    assert not plate(measurement={"scale_correction": 0.992}).doubts
    confirmed = {"scale_correction": 0.8, "span_check": {"tilt": "200 µrad", "reading": 250}}
    assert "span" not in plate(measurement=confirmed).doubts


def test_a_length_is_the_rise_over_the_feet_and_the_correction_multiplies_it(plate):
    # A slope of 1 µrad rises 0.05 µm over 50 mm.
    def over_the_feet(runs):
        return [(name, np.round(readings * 0.05 / 1.25, 6)) for name, readings in runs]

    plain, keys = (
        plate(),
        {"unit": "µm", "feet": "50 mm", "scale_correction": 1.25, "repeatability": "0.02 µm"},
    )
    other = plate(over_the_feet, measurement=keys)
    assert other.results[0].value == pytest.approx(plain.results[0].value, rel=1e-6)
    assert line(other, "Reading noise") == pytest.approx(line(plain, "Reading noise"), rel=1e-4)
    assert line(plain, "Feet off the stations") is None and not other.doubts
    assert all(words in " ".join(map(str, other.notes)) for words in ("1.25", "50 mm"))


@pytest.mark.parametrize("feet", [0.05, 0.15])
def test_the_budget_holds_what_feet_off_the_stations_do_to_a_wave(plate, feet):
    def wave(x, y):
        return 2e-6 * np.cos(2 * np.pi * x / 0.8) + 0 * y

    def on_feet(runs):
        found = []
        for walk in world.union_jack(10, 8, 6, 0.1):
            middles, half = (
                (walk.places[1:] + walk.places[:-1]) / 2,
                np.diff(walk.places, axis=0) * feet / 0.2,
            )
            found.append(
                (walk.name, np.round((wave(*(middles + half).T) - wave(*(middles - half).T)) / feet * 1e6, 4))
            )
        return found

    evaluation = plate(on_feet, measurement={"feet": f"{feet} m"})
    estimate = line(evaluation, "Feet off the stations")
    assert abs(evaluation.results[0].value - 4e-6) == pytest.approx(estimate, rel=0.25)


@pytest.mark.parametrize(("instrument", "is_read"), [("level", True), ("differential-level", False)])
def test_a_stand_that_tilts_bends_each_line(plate, instrument, is_read):
    # A ramp of t over a line of length D sags it by t·D/8: 0.25 µm on the diagonal of 1 m.
    evaluation = plate(measurement={"instrument": instrument}, uncertainty={"support_tilt": "2 µrad"})
    found = line(evaluation, "Tilt of the support")
    assert found == (pytest.approx(0.25e-6 / math.sqrt(3), rel=0.2) if is_read else None)


@pytest.mark.parametrize(
    ("top", "limit", "expected"),
    [
        ("20.1 °C", "0.1 K", "agrees"),
        ("19.8 °C", "0.1 K", "disagrees"),
        ("68.5 °F", "0.1 K", "disagrees"),
        ("20.0 °C", None, "not-made"),
    ],
)
def test_the_top_and_the_bottom_against_the_stated_gradient(plate, outcome, top, limit, expected):
    temperatures = {"top_temperature": top, "bottom_temperature": "20.0 °C"}
    evaluation = plate(calibration=temperatures, uncertainty={"thermal_gradient": limit})
    assert outcome(evaluation, "temperature") == expected
    assert ("temperature" in evaluation.doubts) == (expected == "disagrees")


# A kelvin sags the plate by 8e-6 × 1² / (8 × 0.125) = 8 µm, and a µrad of drift by 1/8 µm.
@pytest.mark.parametrize(
    ("key", "zero", "margin", "size"),
    [
        ("thermal_gradient", "0 K", 2.0, "0.25 K"),
        ("drift", "0 µrad", 0.25, "2 µrad"),
        ("scale", "0 %", 0.08, "2 %"),
    ],
)
def test_a_missing_line_that_could_overturn_the_pass_is_a_doubt_with_its_size(plate, key, zero, margin, size):
    def with_margin(margin, stated):
        tolerance = {"tolerance": f"{4 + margin} µm"}
        return plate(
            noise=0, measurement={"repeatability": None}, uncertainty={key: stated}, conformity=tolerance
        )

    assert size in said(with_margin(margin, None), "unbudgeted")
    assert "not in the uncertainty" in " ".join(map(str, with_margin(margin, None).notes))
    for evaluation in (
        with_margin(margin, zero),
        with_margin(margin * 1.6, None),
        with_margin(-margin, None),
    ):
        assert "unbudgeted" not in evaluation.doubts


def test_the_remedy_for_a_gradient_names_the_thickness_that_it_needs(plate):
    tables = {"uncertainty": {"thermal_gradient": None}, "conformity": {"tolerance": "5 µm"}}
    assert "give thickness" in said(plate(item={"thickness": None}, **tables), "unbudgeted")
    assert "thickness" not in said(plate(**tables), "unbudgeted")


def test_a_measured_gradient_is_an_ordinary_one(plate):
    tables = {"uncertainty": {"thermal_gradient": None}, "conformity": {"tolerance": "8 µm"}}
    warm = {"top_temperature": "21 °C", "bottom_temperature": "20 °C"}
    assert (plate(**tables).doubts, plate(calibration=warm, **tables).doubts) == ([], ["unbudgeted"])


@pytest.mark.parametrize(("drift", "expected"), [(0.4, "agrees"), (2.0, "disagrees")])
def test_a_measured_drift_against_its_limit(plate, outcome, drift, expected):
    def repeated(runs):
        name, first = runs[0]
        return [*runs, (name, np.round(first + 8 * drift + np.random.default_rng(1).normal(0, 0.5, 10), 2))]

    assert outcome(plate(repeated, measurement={"drift_check": True}), "drift") == expected


@pytest.mark.parametrize(("grade", "doubts"), [("A", []), ("AA", ["area"])])
def test_the_unmeasured_border_is_a_doubt_only_for_the_grade_that_is_judged(plate, grade, doubts):
    """The grid has 3.25 µm and the plate about 4.7 µm, where grade AA allows 3.5 µm and grade A 7 µm."""
    evaluation = plate(
        surface=lambda x, y: 1.3e-5 * (x * x + y * y),
        walks=world.grid(10, 8, 6, 0.1),
        item={"length": "1000 mm", "width": "750 mm"},
        conformity={"tolerance": None, "specification": None, "standard": "ASME B89.3.7", "grade": grade},
    )
    assert (evaluation.decision, evaluation.grade, evaluation.doubts) == ("pass", "AA", doubts)


def test_a_thickness_alone_is_not_printed_as_the_size(plate):
    evaluation = plate(item={"length": None, "width": None})
    words = " ".join(re.sub("<[^>]+>", " ", render_html(evaluation)).split())
    assert evaluation.doubts == ["area"]
    assert "Thickness 125 mm" in words and "Size 125" not in words
