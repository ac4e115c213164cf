"""What the readings alone can show. The slips are made as people make them, in tests/simulated/slips.py."""

import re

import numpy as np
import pytest

import certgen
from certgen import kinds
from tests.simulated import slips


def notice(evaluation, code):
    return next(each for each in evaluation.warnings if each.code == code)


def result_without(found):
    return float(re.search(r"(?:result is|be about) ([\d.]+) µm", found.message)[1])


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        ("unit", "arcsec"),
        ("signs", "minus signs"),
        ("differences", "differences"),
        ("new zeros", "zeroed"),
    ],
)
def test_a_slip_is_named_with_the_result_without_it(plate, slip, words):
    evaluation = plate(lambda runs: slips.SLIPS[slip](runs, np.random.default_rng(5)))
    found = notice(evaluation, "smoothness")
    assert (
        words in str(found.finding) and found.is_refused(strict=True) and not found.is_refused(strict=False)
    )
    assert result_without(found) == pytest.approx(4, abs=0.5)


@pytest.mark.parametrize("is_edge", [False, True])
@pytest.mark.parametrize("shape", ["bowl", "twist", "wave"])
def test_a_repeatability_stated_at_twice_the_truth_is_no_doubt(shape, is_edge, outcome):
    walked = slips.walk(np.random.default_rng(8), 0.4, shape, is_edge)
    walked.tables["measurement"]["repeatability"] = f"{2 * walked.noise} µrad"
    assert outcome(kinds.evaluate(walked.job()), "smoothness") == "agrees"


def test_a_coarse_display_may_hide_the_noise(plate, outcome):
    def in_tens(runs):
        return [
            (name, np.round(np.arange(readings.size) * 10.0 + 10 * number))
            for number, (name, readings) in enumerate(runs)
        ]

    assert outcome(plate(in_tens), "smoothness") == "agrees"


def test_the_one_reading_that_the_result_hangs_on_is_named(examples):
    folder = examples / "plate-level-metric"
    files = {name: (folder / name).read_bytes() for name in ("job.toml", "readings.csv")}
    files["job.toml"] = files["job.toml"].replace(b'lab = "../lab.toml"', b"evaluation = {trials = 1000}")
    files["readings.csv"] = files["readings.csv"].replace(b",18.1,", b",1.1,")
    found = notice(certgen.evaluate(kinds.load_bundle(files)), "reading")
    assert found.is_doubt and found.lines == ("CG",) and "Step 7 of line CG reads 1.1 µrad" in found.message
    assert result_without(found) == pytest.approx(2.6, abs=0.3)


def ripple(x, y):
    """Its second differences over 100 mm range over 2.8 µm along x."""
    return 1e-6 * np.cos(2 * np.pi * x / 0.5) + 0 * y


@pytest.mark.parametrize(
    ("reading", "tables", "expected"),
    [
        ("0.00009 µin", {}, "disagrees"),
        ("0.002 µm", {}, "disagrees"),
        (["-0.00004 µin", "0.00005 µin"], {}, "disagrees"),
        ("0.00009 in", {}, "agrees"),
        ("0 µm", {}, "agrees"),
        ("0.1 µm", {}, "agrees"),
        ("0.1 µm", {"surface": ripple}, "disagrees"),
        ("1 µm", {"surface": ripple}, "agrees"),
    ],
)
def test_a_repeat_reading_that_cannot_be_true(plate, outcome, reading, tables, expected):
    evaluation = plate(measurement={"repeat_reading": reading}, **tables)
    assert (outcome(evaluation, "gauge"), "gauge" in evaluation.doubts) == (expected, expected == "disagrees")


def test_a_gauge_alone_is_checked_too():
    job = 'kind = "surface-plate"\nmeasurement = {repeat_reading = "0.00009 µin"}'
    assert kinds.evaluate(kinds.load_bundle({"job.toml": job.encode()})).doubts == ["gauge"]


def test_arc_seconds_stated_as_microradians_mostly_show_through_waves(outcome):
    outcomes = []
    for generator in map(np.random.default_rng, range(10)):
        walked = slips.walk(generator, 1.3, "wave")
        walked.runs = slips.SLIPS["unit"](walked.runs, generator)
        outcomes.append(outcome(kinds.evaluate(walked.job()), "smoothness"))
    assert outcomes.count("disagrees") >= 7
